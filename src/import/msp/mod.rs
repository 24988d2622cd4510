//! Microsoft Project, from the elements of its XML format.

mod calendar;
mod costs;
mod fields;
mod inserted;
mod links;
mod recurrence;
mod tasks;
mod timing;

use std::collections::HashMap;

use super::builder::ScheduleBuilder;
use super::programs::program_named_in;
use super::quantities::{plain_number, work_minutes};
use super::record::Record;
use super::warnings::Warnings;
use super::xml::Element;
use super::{ImportOptions, Imported, unreadable, unsupported_format};
use crate::Problem;
use crate::limits::{Budget, CALENDAR_DAYS};
use crate::schedule::{
    CalendarIndex, FloatBasis, Instant, LagCalendar, Options, OutOfSequence, ProjectIndex, Row,
    Shifts, Tool, WbsIndex, WorkMinutes,
};

/// Project 2010 and all later versions state at least this `SaveVersion`.
const PROJECT_2010: i32 = 14;

/// A reader reads one `Project` element: the file's own, or a project that is inserted in it. The
/// reader maps that element's Unique IDs to indexes in the draft.
struct MspReader<'a, 'd> {
    root: &'a Element<'a>,
    draft: &'d mut ScheduleBuilder,
    project: ProjectIndex,
    /// The tasks go below this WBS element.
    top: WbsIndex,
    /// This text comes before each Unique ID, to keep the ids of inserted projects apart.
    id_prefix: String,
    /// A task that has no calendar of its own uses this one.
    calendar: CalendarIndex,
    calendars: HashMap<&'a str, CalendarIndex>,
    /// This list holds every task that was kept, in outline order.
    tasks: Vec<(Row, &'a Element<'a>)>,
    rows: HashMap<&'a str, Row>,
    insertions: Vec<Insertion<'a>>,
}

/// An insertion is a `Project` element inside a task. That task is the summary of the project's tasks.
struct Insertion<'a> {
    root: &'a Element<'a>,
    summary: WbsIndex,
    summary_id: String,
    /// This is the path of the project's own file.
    path: &'a str,
}

/// The predecessor of this link is in another project, so its Unique ID may belong to an unrelated
/// task here.
struct CrossProjectLink<'a> {
    record: Record<'a>,
    /// This external task has the predecessor's dates.
    stand_in: Option<Row>,
    successor: Row,
    /// This is the successor's element, and `id` names it.
    task: Record<'a>,
    id: String,
}

/// These links wait until every inserted project has been read.
#[derive(Default)]
struct CrossProjectLinks<'a> {
    links: Vec<CrossProjectLink<'a>>,
    /// Each project has its tasks here by row number, under the name of its file.
    projects: HashMap<String, HashMap<&'a str, Row>>,
}

impl<'a> MspReader<'a, '_> {
    /// Reads the project, and then the projects that are inserted in it. Links from other projects
    /// name this one by `path`.
    fn read_all(
        &mut self,
        path: &str,
        cross_links: &mut CrossProjectLinks<'a>,
        calendar_days: &mut Budget,
    ) -> Result<(), Problem> {
        self.read_tasks()?;
        self.read_links(cross_links)?;
        self.read_costs()?;
        self.read_fields()?;
        cross_links.add_tasks(path, &self.tasks);
        for insertion in std::mem::take(&mut self.insertions) {
            let mut reader = self.reader_of(&insertion, calendar_days)?;
            reader.read_all(insertion.path, cross_links, calendar_days)?;
        }
        Ok(())
    }
}

pub fn read(
    root: &Element,
    options: &ImportOptions,
    warnings: Warnings,
) -> Result<Imported, Problem> {
    if !["Tasks", "Calendars", "StartDate"]
        .iter()
        .any(|name| root.child(name).is_some())
    {
        let problem = unsupported_format("XML with no MS Project tasks");
        return Err(problem.remedy("Save the project from MS Project as XML"));
    }
    let record = Record::Xml(root);
    let mut draft = ScheduleBuilder::new(Tool::MsProject, warnings);
    let currency = record.get("CurrencySymbol").or(record.get("CurrencyCode"));
    draft.schedule.currency = currency.unwrap_or_default().to_owned();
    draft.schedule.written_by = written_by(root);
    let mut calendar_days = Budget::new(CALENDAR_DAYS);
    let definitions = calendar::define_all(root, &mut calendar_days)?;
    let calendars = draft.add_calendars(&definitions, &Shifts::office_hours())?;
    let first = (!calendars.is_empty()).then(|| CalendarIndex::new(0));
    let calendar = (record
        .get("CalendarUID")
        .and_then(|key| calendars.get(key).copied()))
    .unwrap_or_else(|| draft.fallback_calendar(first));
    // MS Project stores the name of the saved file as the project's name.
    let id = record.get("Name").unwrap_or(&options.name);
    let id = id.trim_end_matches(".xml").trim_end_matches(".mpp");
    let id = if id.is_empty() { &options.name } else { id };
    let from_finish = record.flag("ScheduleFromStart") == Some(false);
    let stored_finish = if from_finish {
        record.date("FinishDate")?
    } else {
        draft.warnings.warn_on_error(record.date("FinishDate"), id)
    };
    let version = record.integer("SaveVersion").ok().flatten();
    let project = draft.add_project(id, &record.text("Title"), calendar, start(root, options)?);
    project.data_date = record.date("StatusDate")?;
    project.stored_finish = stored_finish;
    project.options = Options {
        out_of_sequence: match record.flag("SplitsInProgressTasks") {
            Some(false) => OutOfSequence::ProgressOverride,
            _ => OutOfSequence::RetainedLogic,
        },
        lag_calendar: LagCalendar::Successor,
        total_float: FloatBasis::Smaller,
        open_ends_critical: record.is("MultipleCriticalPaths"),
        from_finish: from_finish && stored_finish.is_some(),
        started_tasks_give_no_slack: version.is_none_or(|version| version >= PROJECT_2010),
        ..Options::default()
    };
    let (top, project) = (project.root, ProjectIndex::new(0));
    let mut reader = MspReader {
        root,
        draft: &mut draft,
        project,
        top,
        id_prefix: String::new(),
        calendar,
        calendars,
        tasks: Vec::new(),
        rows: HashMap::new(),
        insertions: Vec::new(),
    };
    let mut cross_links = CrossProjectLinks::default();
    reader.read_all(id, &mut cross_links, &mut calendar_days)?;
    reader.finish_links(&cross_links)?;
    draft.finish()
}

/// Returns the program that wrote the file, if the file shows that it was not MS Project.
fn written_by(root: &Element) -> Option<String> {
    let mut authors = ["Author", "LastAuthor", "Company"].into_iter();
    if let Some(name) = authors.find_map(|name| program_named_in(root.value(name)?)) {
        return Some(name);
    }
    // MS Project gives early dates to every task that it has scheduled.
    let has = |name| {
        root.list("Tasks", "Task")
            .any(|task| task.value(name).is_some())
    };
    (has("Start") && !has("EarlyStart")).then(|| "another program".to_owned())
}

fn start(root: &Element, options: &ImportOptions) -> Result<Instant, Problem> {
    let starts = root
        .list("Tasks", "Task")
        .filter_map(|task| Record::Xml(task).date("Start").ok()?);
    let start = Record::Xml(root).date("StartDate")?;
    start
        .or(options.start)
        .or_else(|| starts.min())
        .ok_or_else(|| {
            Problem::new("the project has no start date").remedy("Give a start date with --start")
        })
}

/// Returns true if a `DurationFormat` or `LagFormat` means clock time.
fn is_elapsed(format: Option<i32>) -> bool {
    matches!(format.map(|code| code % 32), Some(4 | 6 | 8 | 10 | 12 | 20))
}

fn is_fixed_duration(task: Record) -> bool {
    task.get("Type") == Some("1")
}

/// Reads `PT40H0M0S`. The sign may come before the `P` or before a number.
pub fn minutes(text: &str) -> Result<f64, Problem> {
    let parse = || {
        let rest = text
            .trim_start_matches('-')
            .strip_prefix('P')?
            .replace('-', "");
        let (days, time) = rest.split_once('T').unwrap_or((&rest, ""));
        let mut minutes = 0.0;
        for (part, units) in [
            (days, &[('Y', 0.0), ('M', 0.0), ('D', 1440.0)]),
            (time, &[('H', 60.0), ('M', 1.0), ('S', 1.0 / 60.0)]),
        ] {
            for piece in part.split_inclusive(|c: char| c.is_ascii_alphabetic()) {
                let &(unit, unit_minutes) =
                    units.iter().find(|(unit, _)| piece.ends_with(*unit))?;
                // Years and months have no fixed length, so only zero of them can be read.
                let count = plain_number(piece.strip_suffix(unit)?)
                    .filter(|&n| unit_minutes > 0.0 || n == 0.0)?;
                minutes += count * unit_minutes;
            }
        }
        Some(if text.contains('-') {
            -minutes
        } else {
            minutes
        })
    };
    parse()
        .ok_or_else(|| unreadable(text, "a duration").remedy("Save the file from MS Project again"))
}

fn duration(text: &str) -> Result<WorkMinutes, Problem> {
    work_minutes(minutes(text)?)
}
