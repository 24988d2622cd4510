//! A schedule from a table with a row for each activity.

use std::collections::HashMap;

use super::columns::{Column, Kind};
use super::{RiskTable, Table, TableRow, predecessors};
use crate::Problem;
use crate::import::dates::DayEdge;
use crate::import::draft::Draft;
use crate::import::quantities::{Amount, Length};
use crate::import::warnings::Warnings;
use crate::import::{ImportOptions, Imported, calendars, folded, unreadable};
use crate::schedule::{
    Activity, ActivityIndex, ActivityKind, Assignment, CalendarIndex, Constraint, Expense, Instant,
    MINUTES_PER_DAY, ProjectIndex, ResourceKind, Row, Shifts, Tool, WHOLE_PROJECT, WbsIndex,
    WorkMinutes,
};

/// Columns of other tools' exports that a user may expect to move dates.
const NOT_SCHEDULED: [&str; 9] = [
    "successors",
    "actualstart",
    "actualfinish",
    "complete",
    "percentcomplete",
    "lag",
    "constrainttype",
    "primaryconstraint",
    "outlinelevel",
];

/// The first table with durations is the schedule. The others come back as risk tables.
pub fn schedule(
    mut tables: Vec<Table>,
    options: &ImportOptions,
    warnings: Warnings,
) -> Result<Imported, Problem> {
    let is_keyed = |table: &Table| table.kind() == Kind::Activities;
    let Some(place) = tables
        .iter()
        .position(|table| is_keyed(table) && table.has(Column::Duration))
    else {
        let cause = match tables.iter().any(is_keyed) {
            true => "the table has no duration column, so it is not a schedule",
            false => {
                "the file is not a schedule: it is not from P6 or MS Project, and has no row of column titles with id and duration"
            }
        };
        let remedy = "Give a .xer, .xml or .mpp file, or a table with those columns; a table of estimates goes after --risk";
        return Err(Problem::new(cause).remedy(remedy));
    };
    let table = tables.remove(place);
    let mut reader = Reader {
        draft: Draft::new(Tool::Table, warnings),
        elements: HashMap::new(),
        ids: HashMap::with_capacity(table.lines.len()),
    };
    reader.draft.reserve(table.lines.len());
    reader
        .read(&table, options)
        .map_err(|problem| table.locate(problem))?;
    let mut imported = reader.draft.finish()?;
    imported.tables.extend(RiskTable::within_schedule(table));
    imported
        .tables
        .extend(tables.into_iter().map(RiskTable::new));
    Ok(imported)
}

struct Reader<'a> {
    draft: Draft,
    elements: HashMap<(WbsIndex, &'a str), WbsIndex>,
    ids: HashMap<&'a str, ActivityIndex>,
}

impl<'a> Reader<'a> {
    fn read(&mut self, table: &'a Table, options: &ImportOptions) -> Result<(), Problem> {
        let office = Shifts::office_hours();
        self.draft.schedule.calendars = vec![
            calendars::weekly("5d", 5, &office),
            calendars::weekly("6d", 6, &office),
            calendars::weekly("7d", 7, &office),
            calendars::weekly("24h", 7, &Shifts::new([(0, MINUTES_PER_DAY)])),
        ];
        let root = (self.draft)
            .add_project(&options.name, "", CalendarIndex::new(0), Instant::BEGINNING)
            .root;
        let custom: HashMap<usize, &str> = table.header.unknown().collect();
        let mut rows = Vec::new();
        for row in table.rows() {
            let Some(id) = row.text(Column::Id).filter(|_| !is_remark(row)) else {
                self.skip(row)?;
                continue;
            };
            let index = self
                .add_activity(row, id, root)
                .map_err(|problem| named(row, problem))?;
            for place in 0..row.line.cells.len() {
                if let Some((title, value)) = custom.get(&place).zip(row.at(place)) {
                    (self.draft).set_field(
                        Row::Activity(index),
                        &place.to_string(),
                        title,
                        value.to_owned(),
                    )?;
                }
            }
            rows.push((index, row));
        }
        if rows.is_empty() {
            return Err(Problem::new("the table has no activities")
                .remedy("Add a row for each, below the column titles"));
        }
        for (index, row) in rows {
            let links = row.read(Column::Predecessors, |text| {
                predecessors::links(
                    text,
                    index,
                    &self.ids,
                    &self.draft.schedule,
                    table.decimal_mark,
                )
            });
            for link in links
                .map_err(|problem| named(row, problem))?
                .into_iter()
                .flatten()
            {
                self.draft.add_link(link)?;
            }
        }
        self.set_start(options);
        for (_, title) in table.header.unknown() {
            let name = folded(title);
            if NOT_SCHEDULED.contains(&name.as_str())
                || (name.starts_with("pred") && !table.has(Column::Predecessors))
            {
                let cause = "columns that are kept as custom fields, and move no dates";
                self.draft.warnings.add(cause, title);
            }
        }
        Ok(())
    }

    /// Headings, notes and totals are passed over, but not work that lacks an id.
    fn skip(&mut self, row: TableRow) -> Result<(), Problem> {
        if !is_remark(row) && row.text(Column::Duration).is_some() {
            let problem = Problem::new("the row has a duration but no id");
            return Err(row.locate(problem.remedy("Give it an id, or delete it")));
        }
        let cause = "rows that are not activities are left out";
        self.draft
            .warnings
            .add(cause, format!("line {}", row.line.number));
        Ok(())
    }

    fn add_activity(
        &mut self,
        row: TableRow<'a>,
        id: &'a str,
        root: WbsIndex,
    ) -> Result<ActivityIndex, Problem> {
        if id == WHOLE_PROJECT || self.ids.contains_key(id) {
            return Err(
                Problem::new("this id is already in use").remedy("Give each activity its own")
            );
        }
        let order = row.line.number as u32;
        let mut wbs = root;
        let path = row.text(Column::Wbs).unwrap_or_default();
        for code in path
            .split('/')
            .map(str::trim)
            .filter(|code| !code.is_empty())
        {
            let parent = wbs;
            wbs = match self.elements.get(&(parent, code)) {
                Some(&known) => known,
                None => self.draft.add_wbs(parent, code, code, order)?,
            };
            self.elements.insert((parent, code), wbs);
        }
        let calendar = row
            .read(Column::Calendar, calendar)?
            .unwrap_or(CalendarIndex::new(0));
        let length = length(row)?;
        let duration = length.on(&self.draft.schedule[calendar])?;
        let mut activity = Activity {
            name: row.text(Column::Name).unwrap_or(id).to_owned(),
            order,
            elapsed: length.elapsed,
            ..Activity::new(id.to_owned(), ProjectIndex::new(0), wbs, calendar, duration)
        };
        if duration == WorkMinutes::ZERO {
            activity.kind = ActivityKind::Milestone;
        }
        let start = row.date(Column::Start, DayEdge::Start)?;
        activity
            .constraints
            .extend(start.map(Constraint::StartOnOrAfter));
        let (fixed, per_day) = (
            self.money(row, Column::Cost)?,
            self.money(row, Column::CostPerDay)?,
        );
        activity
            .expenses
            .extend(fixed.map(|remaining_cost| Expense {
                actual_cost: 0.0,
                remaining_cost,
            }));
        let index = self.draft.add_activity(activity)?;
        let schedule = &mut self.draft.schedule;
        let days =
            f64::from(duration.0) / f64::from(schedule.minutes_per_day(Row::Activity(index)));
        schedule.activities[index.get()]
            .assignments
            .extend(per_day.map(|rate| Assignment {
                resource: None,
                kind: ResourceKind::Labour,
                rate_table: None,
                actual_cost: 0.0,
                remaining_cost: rate * days,
                stint: None,
            }));
        self.ids.insert(id, index);
        Ok(index)
    }

    /// The first currency named is the table's, and no other may follow.
    fn money(&mut self, row: TableRow, column: Column) -> Result<Option<f64>, Problem> {
        let Some((value, currency)) = row.money(column)? else {
            let cell = row
                .table
                .header
                .place(column)
                .and_then(|place| row.at(place));
            if cell.is_some_and(|text| text.contains(char::is_alphabetic)) {
                let id = row.text(Column::Id).unwrap_or_default();
                self.draft
                    .warnings
                    .add("costs marked as not available count as zero", id);
            }
            return Ok(None);
        };
        let known = &mut self.draft.schedule.currency;
        if known.is_empty() {
            currency.clone_into(known);
        } else if !currency.is_empty() && currency != known {
            let cause = format!("this cost is in {currency}, but earlier ones are in {known}");
            return Err(Problem::new(cause).remedy("Give every cost in one currency"));
        }
        Ok(Some(value))
    }

    fn set_start(&mut self, options: &ImportOptions) {
        let schedule = &mut self.draft.schedule;
        let constraints = schedule
            .activities
            .iter()
            .flat_map(|activity| &activity.constraints);
        let starts = constraints.filter_map(|constraint| match constraint {
            Constraint::StartOnOrAfter(start) => Some(*start),
            _ => None,
        });
        let start = options
            .start
            .or(starts.min())
            .unwrap_or(options.today.start());
        schedule.projects[0].start = start;
        schedule.projects[0].data_date = Some(start);
    }
}

/// A row of totals, a comment, or a sentence on its own.
fn is_remark(row: TableRow) -> bool {
    let mut filled = row.line.cells.iter().filter(|cell| !cell.is_empty());
    let first = filled.next().map_or("", String::as_str);
    let is_total = matches!(folded(first).as_str(), "total" | "totals" | "grandtotal");
    let is_prose = first.starts_with(['#', '`']) || first.contains(' ');
    (is_total && row.text(Column::Predecessors).is_none()) || (is_prose && filled.next().is_none())
}

fn named(row: TableRow, problem: Problem) -> Problem {
    row.locate(problem.about(format!(
        "activity {}",
        row.text(Column::Id).unwrap_or_default()
    )))
}

fn length(row: TableRow) -> Result<Length, Problem> {
    let cause = match row.amount(Column::Duration)? {
        Some(Amount::Time(length)) if length.count >= 0.0 => return Ok(length),
        Some(Amount::Time(_)) => "the duration is negative",
        Some(Amount::Percent(_)) => "the duration is a percentage",
        None => "it has no duration",
    };
    Err(Problem::new(cause).remedy("Write it like 10d, or 0d for a milestone"))
}

fn calendar(text: &str) -> Result<CalendarIndex, Problem> {
    let name = folded(text);
    let place = match name
        .trim_end_matches("week")
        .trim_end_matches("work")
        .trim_end_matches('s')
    {
        "5" | "5d" | "5day" | "standard" => 0,
        "6" | "6d" | "6day" => 1,
        "7" | "7d" | "7day" => 2,
        "24" | "24h" | "24hr" | "24hour" | "247" | "24x7" => 3,
        _ => return Err(unreadable(text, "a calendar").remedy("Use 5d, 6d, 7d or 24h")),
    };
    Ok(CalendarIndex::new(place))
}
