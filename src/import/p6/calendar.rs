//! P6's calendars: XER's nested `clndr_data`, and P6 XML's elements.

use chrono::Weekday;

use crate::Problem;
use crate::import::calendars::{CalendarDefinition, shifts, weekday};
use crate::import::dates::time_of_day;
use crate::import::record::Record;
use crate::import::xml::Element;
use crate::schedule::{Day, Instant, MINUTES_PER_DAY, Shifts};

/// P6 counts days from 30 December 1899.
const DAYS_BEFORE_1900: i32 = 2;

/// P6 XML's exception from 00:00 to 23:59 is a whole working day, but some programs write a holiday in
/// that way. A doubt says how one such exception was read.
pub struct Doubt<'a> {
    pub calendar_key: &'a str,
    pub day: Day,
    pub warning: &'static str,
}

const READ_AS_WORK: &str =
    "calendar exceptions from 00:00 to 23:59 are read as 24 hours of work, but may be holidays";
const READ_AS_HOLIDAY: &str = "calendar exceptions from 00:00 to 23:59, on days that already have \
    24 hours of work, are read as holidays";

pub fn define<'a>(
    record: Record<'a>,
    doubts: &mut Vec<Doubt<'a>>,
) -> Result<CalendarDefinition<'a>, Problem> {
    let minutes = |key| record.number(key).ok().flatten().map(|hours| hours * 60.0);
    let mut definition = CalendarDefinition {
        key: record.get(("clndr_id", "ObjectId")).unwrap_or_default(),
        base: record.get(("base_clndr_id", "BaseCalendarObjectId")),
        name: record.text(("clndr_name", "Name")),
        minutes_per_day: minutes(("day_hr_cnt", "HoursPerDay")),
        minutes_per_week: minutes(("week_hr_cnt", "HoursPerWeek")),
        ..CalendarDefinition::default()
    };
    match record {
        Record::Xer(..) | Record::Database(..) => read_data(
            record.get(("clndr_data", "")).unwrap_or_default(),
            &mut definition,
        ),
        Record::Xml(element) => read_elements(element, &mut definition, doubts),
    }
    .map_err(|problem| record.locate(problem.about(format!("calendar {}", definition.name))))?;
    // A calendar that lists any weekday defines the whole week, so an unlisted day is not worked.
    if definition.week.iter().any(Option::is_some) {
        definition.week = definition
            .week
            .map(|day| day.or_else(|| Some(Shifts::default())));
    }
    Ok(definition)
}

/// A node is one `(0||name(attributes)(children))`, with the shifts found so far in its children.
pub struct DataNode<'a> {
    name: &'a str,
    attributes: &'a str,
    times: Vec<(i32, i32)>,
}

impl<'a> DataNode<'a> {
    /// Returns the name and the value of each attribute.
    pub fn pairs(&self) -> impl Iterator<Item = (&'a str, &'a str)> + use<'a> {
        let mut parts = self.attributes.split('|').map(str::trim);
        std::iter::from_fn(move || parts.next().zip(parts.next()))
    }

    fn attribute(&self, key: &str) -> Option<&'a str> {
        self.pairs()
            .find(|(k, _)| *k == key)
            .map(|(_, value)| value)
    }

    fn times(&self) -> Option<(i32, i32)> {
        time_of_day(self.attribute("s")?).zip(time_of_day(self.attribute("f")?))
    }

    fn day(&self) -> Option<Day> {
        let day = self
            .attribute("d")?
            .parse::<i32>()
            .ok()?
            .checked_sub(DAYS_BEFORE_1900)?;
        (0..Instant::END.day().0).contains(&day).then_some(Day(day))
    }
}

fn read_data(mut rest: &str, definition: &mut CalendarDefinition) -> Result<(), Problem> {
    let is_filler = |c: char| c.is_whitespace() || c.is_control();
    let mut open: Vec<DataNode> = Vec::new();
    loop {
        rest = rest.trim_start_matches(is_filler);
        if let Some((node, after)) = open_node(rest) {
            open.push(node);
            rest = after;
        } else if let Some(after) = rest.strip_prefix(')')
            && let Some(node) = open.pop()
        {
            rest = after.trim_start_matches(is_filler);
            rest = rest.strip_prefix(')').unwrap_or(rest);
            close_node(&node, &mut open, definition)?;
        } else {
            definition.damaged |= !open.is_empty();
            return Ok(());
        }
    }
}

/// Reads a node up to the start of its children, and also returns the remaining text.
pub fn open_node(text: &str) -> Option<(DataNode<'_>, &str)> {
    let (head, rest) = text.strip_prefix('(')?.split_once('(')?;
    let (attributes, rest) = rest.split_once(')')?;
    let node = DataNode {
        name: head.split_once("||")?.1.trim(),
        attributes,
        times: Vec::new(),
    };
    Some((node, rest.split_once('(')?.1))
}

/// Stores a finished node as a weekday, an exception or a shift, depending on its parents.
fn close_node(
    node: &DataNode,
    open: &mut [DataNode],
    definition: &mut CalendarDefinition,
) -> Result<(), Problem> {
    match open {
        [.., list] if list.name == "DaysOfWeek" => match node.name.parse().ok().and_then(weekday) {
            Some(day) => definition.week[day] = Some(shifts(&node.times)?),
            None => definition.damaged = true,
        },
        [.., list] if list.name == "Exceptions" => match node.day() {
            Some(day) => definition.exceptions.push((day, shifts(&node.times)?)),
            None => definition.damaged = true,
        },
        [.., list, day] if matches!(list.name, "DaysOfWeek" | "Exceptions") => match node.times() {
            Some(times) => day.times.push(times),
            None => definition.damaged |= !node.attributes.is_empty(),
        },
        _ => {}
    }
    Ok(())
}

fn read_elements<'a>(
    calendar: &Element,
    definition: &mut CalendarDefinition<'a>,
    doubts: &mut Vec<Doubt<'a>>,
) -> Result<(), Problem> {
    for day in calendar.list("StandardWorkWeek", "StandardWorkHours") {
        match day
            .value("DayOfWeek")
            .and_then(|name| name.parse::<Weekday>().ok())
        {
            Some(name) => definition.week[name as usize] = Some(work_times(day, definition)?),
            None => definition.damaged = true,
        }
    }
    for exception in calendar.list("HolidayOrExceptions", "HolidayOrException") {
        let Ok(Some(date)) = Record::Xml(exception).date("Date") else {
            definition.damaged = true;
            continue;
        };
        let hours = work_times(exception, definition)?;
        definition.exceptions.push((date.day(), hours));
    }
    // A calendar that writes a holiday with no hours does not also write one as a whole day.
    if (definition.exceptions.iter()).any(|(_, hours)| hours.minutes() == 0) {
        return Ok(());
    }
    let is_whole = |shifts: &Shifts| shifts.minutes() == MINUTES_PER_DAY;
    for (day, hours) in &mut definition.exceptions {
        if !is_whole(hours) {
            continue;
        }
        let mut warning = READ_AS_WORK;
        if definition.week[day.weekday()]
            .as_ref()
            .is_some_and(is_whole)
        {
            (*hours, warning) = (Shifts::default(), READ_AS_HOLIDAY);
        }
        doubts.push(Doubt {
            calendar_key: definition.key,
            day: *day,
            warning,
        });
    }
    Ok(())
}

fn work_times(day: &Element, definition: &mut CalendarDefinition) -> Result<Shifts, Problem> {
    let mut times = Vec::new();
    for shift in day
        .all("WorkTime")
        .filter(|shift| !shift.children.is_empty())
    {
        // `Finish` is the last minute worked, and its seconds must not round it up.
        let last = shift
            .value("Finish")
            .map(|text| text.get(..5).unwrap_or(text).trim_end_matches(':'));
        match shift
            .value("Start")
            .and_then(time_of_day)
            .zip(last.and_then(time_of_day))
        {
            // Other programs write the end of the shift itself, such as 17:00 in place of 16:59.
            Some((from, end)) if end % 5 == 0 => times.push((from, end)),
            Some((from, last)) => times.push((from, last + 1)),
            None => definition.damaged = true,
        }
    }
    shifts(&times)
}
