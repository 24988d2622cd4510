//! Makes the WBS, the activities and the links of the schedule from the rows of the table.

use std::collections::HashMap;

use super::calendars::Calendars;
use super::entries::{Entry, Role};
use super::exported_dates;
use super::links::RowLink;
use super::progress::ProgressReader;
use super::{constraints, costs};
use crate::Problem;
use crate::columns::Column;
use crate::columns::schedule::{
    ACTIVE, ACTIVITY_TYPE, CALENDAR, COLUMNS, COST, COST_PER_DAY, DURATION, MILESTONE, NAME,
    NOT_BEFORE, PREDECESSOR_DETAILS, PREDECESSORS, REMAINING_DURATION, REMAINING_RESOURCE_COST,
    RESOURCE_COST, START, WBS,
};
use crate::import::builder::ScheduleBuilder;
use crate::import::quantities::{Amount, work_minutes};
use crate::import::table::rows::TextTable;
use crate::import::{ImportOptions, words};
use crate::schedule::{
    Activity, ActivityIndex, ActivityKind, Calendar, Instant, Lag, Link, Mode, ProjectIndex, Row,
    Schedule, WbsIndex, WorkMinutes, WorkingTime,
};

/// The schedule shows these columns itself. Every other is also kept as a custom field.
const SHOWN: [&Column; 12] = [
    &WBS,
    &DURATION,
    &REMAINING_DURATION,
    &PREDECESSORS,
    &PREDECESSOR_DETAILS,
    &CALENDAR,
    &START,
    &NOT_BEFORE,
    &COST,
    &COST_PER_DAY,
    &RESOURCE_COST,
    &REMAINING_RESOURCE_COST,
];

struct Builder<'a, 'd> {
    draft: &'d mut ScheduleBuilder,
    root: WbsIndex,
    /// This map holds the WBS elements that come from paths, by parent and code.
    elements: HashMap<(WbsIndex, &'a str), WbsIndex>,
    calendars: Calendars<'a>,
    progress: ProgressReader,
    /// Elapsed durations are measured on this time.
    clock: WorkingTime,
    has_summaries: bool,
}

pub fn build(
    table: &TextTable,
    entries: &[Entry],
    links: &[RowLink],
    options: &ImportOptions,
    draft: &mut ScheduleBuilder,
) -> Result<(), Problem> {
    if entries.iter().all(|entry| entry.role != Role::Activity) {
        return Err(Problem::new("the table has no activities")
            .remedy("Add a row for each activity, below the column titles"));
    }
    let calendar = Calendars::default_index();
    let mut builder = Builder {
        root: draft
            .add_project(&options.name, "", calendar, Instant::BEGINNING)
            .root,
        elements: HashMap::new(),
        calendars: Calendars::new(draft),
        progress: ProgressReader::new(entries, options.data_date, &mut draft.warnings),
        clock: WorkingTime::continuous(),
        has_summaries: entries.iter().any(|entry| entry.role == Role::Summary),
        draft,
    };
    let fields = custom_fields(table);
    let mut rows: Vec<Option<Row>> = Vec::with_capacity(entries.len());
    for entry in entries {
        let parent = match entry.parent.and_then(|parent| rows[parent]) {
            Some(Row::Wbs(parent)) => Some(parent),
            _ => None,
        };
        let row = builder
            .add(entry, parent)
            .map_err(|problem| entry.locate(problem))?;
        for &(column, title) in &fields {
            if let Some(row) = row
                && let Some(value) = entry.row.text_at(column)
            {
                builder
                    .draft
                    .set_field(row, &column.to_string(), title, value.to_owned())?;
            }
        }
        rows.push(row);
    }
    for link in links {
        add_link(link, &rows, draft).map_err(|problem| entries[link.successor].locate(problem))?;
    }
    costs::add_to_summaries(entries, &rows, draft)?;
    exported_dates::apply(table, entries, &rows, options, draft);
    table.header.warn_of_assumptions(&mut draft.warnings);
    table
        .header
        .warn_of_unknown(&mut draft.warnings, "are only kept as custom fields");
    Ok(())
}

/// Returns the index and the title of each column that is kept as a custom field.
fn custom_fields(table: &TextTable) -> Vec<(usize, &str)> {
    let mut fields: Vec<(usize, &str)> = table.header.unknown().collect();
    for column in COLUMNS {
        if !SHOWN.contains(&column) {
            fields.extend(
                table
                    .header
                    .index_of(column)
                    .zip(table.header.title(column)),
            );
        }
    }
    fields.sort_unstable();
    fields
}

impl<'a> Builder<'a, '_> {
    fn add(&mut self, entry: &Entry<'a>, parent: Option<WbsIndex>) -> Result<Option<Row>, Problem> {
        Ok(match entry.role {
            Role::Skipped => None,
            Role::Summary => Some(Row::Wbs(
                self.add_summary(entry, parent.unwrap_or(self.root))?,
            )),
            Role::Activity => {
                let wbs = match parent {
                    Some(parent) => parent,
                    None => self.element_at_path(entry)?,
                };
                Some(Row::Activity(self.add_activity(entry, wbs)?))
            }
        })
    }

    /// Adds a summary. Its code is its name, because tools renumber their rows.
    fn add_summary(&mut self, entry: &Entry, parent: WbsIndex) -> Result<WbsIndex, Problem> {
        let name = entry.row.text(&NAME).unwrap_or(&entry.id);
        let index = self
            .draft
            .add_wbs(parent, name, name, entry.row.line.number as u32)?;
        let draft = &mut *self.draft;
        let time = &draft.schedule[Calendars::default_index()].time;
        let constraints = constraints::read(entry, time, &mut draft.warnings);
        let element = &mut draft.schedule.wbs[index.get()];
        element.constraints = constraints;
        if !entry.id.is_empty() {
            element.unique_id = Some(entry.id.clone());
        }
        Ok(index)
    }

    /// Returns the element at a path such as `Site/Piles`, and adds any part of the path that is new.
    fn element_at_path(&mut self, entry: &Entry<'a>) -> Result<WbsIndex, Problem> {
        let path = entry.row.text(&WBS).unwrap_or_default();
        let mut element = self.root;
        // In an outline, a code such as `3` is the activity's own number.
        if self.has_summaries && path.chars().all(|c| c.is_ascii_digit() || c == '.') {
            return Ok(element);
        }
        for code in path.split('/').map(str::trim) {
            if code.is_empty() {
                continue;
            }
            let parent = element;
            element = match self.elements.get(&(parent, code)) {
                Some(&known) => known,
                None => self
                    .draft
                    .add_wbs(parent, code, code, entry.row.line.number as u32)?,
            };
            self.elements.insert((parent, code), element);
        }
        Ok(element)
    }

    fn add_activity(&mut self, entry: &Entry<'a>, wbs: WbsIndex) -> Result<ActivityIndex, Problem> {
        let row = entry.row;
        let calendar_index = (row.read(&CALENDAR, |name| self.calendars.find(name, self.draft))?)
            .unwrap_or(Calendars::default_index());
        let draft = &mut *self.draft;
        let calendar = &draft.schedule[calendar_index];
        let (duration, remaining) = durations(entry, calendar)?;
        let mut activity = Activity {
            name: row.text(&NAME).unwrap_or(&entry.id).to_owned(),
            order: row.line.number as u32,
            elapsed: entry
                .remaining
                .or(entry.duration)
                .is_some_and(|length| length.elapsed),
            calendar_assumed: Calendars::is_assumed(calendar_index),
            remaining_duration: remaining,
            constraints: constraints::read(entry, &calendar.time, &mut draft.warnings),
            ..Activity::new(
                entry.id.clone(),
                ProjectIndex::new(0),
                wbs,
                calendar_index,
                duration,
            )
        };
        let time = if activity.elapsed {
            &self.clock
        } else {
            &calendar.time
        };
        self.progress
            .apply(entry, &mut activity, time, &mut draft.warnings)?;
        if !activity.is_started() {
            activity.original_duration = remaining;
        }
        activity.kind = kind(entry, &activity);
        match row.text(&ACTIVE).map(words::yes_or_no) {
            Some(Some(false)) => {
                activity.mode = Mode::Inactive;
                draft
                    .warnings
                    .add("inactive tasks have no dates and no cost", &entry.id);
            }
            Some(None) => {
                let cause = "tasks whose Active is neither yes nor no are taken as active";
                draft.warnings.add(cause, &entry.id);
            }
            _ => {}
        }
        if !entry.has_length() && duration == WorkMinutes::ZERO && !is_marked_as_milestone(entry) {
            let cause = "rows whose dates have no working time between them are read as milestones";
            draft.warnings.add(cause, &entry.id);
        }
        let index = draft.add_activity(activity)?;
        costs::add_to_activity(entry, index, draft)?;
        Ok(index)
    }
}

fn is_marked_as_milestone(entry: &Entry) -> bool {
    let kind = entry.row.text(&ACTIVITY_TYPE).map(words::key);
    entry.row.text(&MILESTONE).and_then(words::yes_or_no) == Some(true)
        || kind.is_some_and(|kind| kind.contains("mile"))
}

/// Returns the whole duration and the remaining one. A row with neither takes them from its dates.
fn durations(entry: &Entry, calendar: &Calendar) -> Result<(WorkMinutes, WorkMinutes), Problem> {
    if let Some(whole) = entry.duration.or(entry.remaining) {
        let remaining = entry.remaining.unwrap_or(whole);
        if remaining.elapsed != whole.elapsed && remaining.count != 0.0 {
            let cause = "only one of the duration and the remaining duration is in elapsed time";
            return Err(Problem::new(cause).remedy("Write both in the same way"));
        }
        return Ok((whole.on(calendar)?, remaining.on(calendar)?));
    }
    let has_duration_column = entry.row.table.header.has(&DURATION);
    let duration = match (
        entry.start.or(entry.actual_start),
        entry.finish.or(entry.actual_finish),
    ) {
        _ if is_marked_as_milestone(entry) => WorkMinutes::ZERO,
        (Some(start), Some(finish)) => {
            if finish.instant.0 - i32::from(!finish.has_time) < start.instant.0 {
                let problem = Problem::new("the finish is before the start");
                return Err(problem.remedy("Correct one of the two dates"));
            }
            work_minutes(
                calendar
                    .time
                    .between(start.instant, finish.instant)
                    .0
                    .into(),
            )?
        }
        // P6 shows only one date for a milestone.
        (Some(_), None) | (None, Some(_)) if !has_duration_column => WorkMinutes::ZERO,
        _ => {
            let problem = Problem::new("it has no duration");
            return Err(problem.remedy("Write it like 10d, or 0d for a milestone"));
        }
    };
    Ok((duration, duration))
}

fn kind(entry: &Entry, activity: &Activity) -> ActivityKind {
    let stated = entry.row.text(&ACTIVITY_TYPE).map(words::key);
    match stated.as_deref() {
        Some("levelofeffort" | "loe" | "ttloe") => ActivityKind::LevelOfEffort,
        Some("wbssummary" | "ttwbs") => ActivityKind::WbsSummary,
        _ if activity.original_duration.max(activity.remaining_duration) > WorkMinutes::ZERO => {
            ActivityKind::Task
        }
        Some("startmilestone" | "ttmile") => ActivityKind::StartMilestone,
        Some("finishmilestone" | "ttfinmile") => ActivityKind::FinishMilestone,
        _ => ActivityKind::Milestone,
    }
}

fn add_link(
    link: &RowLink,
    rows: &[Option<Row>],
    draft: &mut ScheduleBuilder,
) -> Result<(), Problem> {
    let Some((predecessor, successor)) = rows[link.predecessor].zip(rows[link.successor]) else {
        return Ok(());
    };
    let lag = lag_of(link.lag, &draft.schedule, predecessor)?;
    draft.add_link(Link {
        predecessor,
        successor,
        kind: link.kind,
        lag,
    })
}

/// Puts a written lag on the predecessor's calendar.
pub fn lag_of(lag: Option<Amount>, schedule: &Schedule, predecessor: Row) -> Result<Lag, Problem> {
    Ok(match lag {
        None => Lag::Working(WorkMinutes::ZERO),
        Some(Amount::Percent(percent)) => Lag::Share {
            of_duration: percent / 100.0,
            elapsed: false,
        },
        Some(Amount::Time(length)) => {
            let minutes = length.on(&schedule[schedule.calendar_of(predecessor)])?;
            if length.elapsed {
                Lag::Elapsed(minutes)
            } else {
                Lag::Working(minutes)
            }
        }
    })
}
