//! A schedule from a table with a row for each activity: our own, or another tool's export.
//!
//! `entries` reads the rows, with `row_dates`. `outline` finds the summaries among them, and `links`
//! finds the rows that the lists of `link_text` name. `build` makes the schedule, with `calendars`,
//! `constraints`, `progress` and `costs`. Last, `exported_dates` keeps the dates that no link explains.
//! `scenario` and `scenario_links` derive a schedule from changes that are written in the same way.

mod build;
mod calendars;
mod constraints;
mod costs;
mod entries;
mod exported_dates;
mod link_text;
mod links;
mod outline;
mod progress;
mod scenario;
mod scenario_links;

pub use scenario::{ChangeProblem, DerivedSchedule, derive_schedule};

use super::duration_units;
use super::risk_table::RiskTable;
use super::rows::TextTable;
use crate::Problem;
use crate::columns::RiskTableKind;
use crate::columns::schedule::{DURATION, ID, REMAINING_DURATION, is_schedule};
use crate::import::builder::ScheduleBuilder;
use crate::import::warnings::Warnings;
use crate::import::{ImportOptions, Imported};
use crate::schedule::Tool;

/// Reads the table that is most like a schedule. The others come back as risk tables.
pub fn schedule(
    mut tables: Vec<TextTable>,
    options: &ImportOptions,
    mut warnings: Warnings,
) -> Result<Imported, Problem> {
    for table in &mut tables {
        duration_units::apply_stated(table)?;
    }
    let mut table = tables.remove(index_of_schedule(&tables)?);
    duration_units::apply_general(&mut table, &mut warnings);
    let mut draft = ScheduleBuilder::new(Tool::Table, warnings);
    draft.reserve(table.lines.len());
    let ids = read(&table, options, &mut draft).map_err(|problem| table.locate(problem))?;
    let mut imported = draft.finish()?;
    if !table.header.has(&ID) {
        // The estimates in the table find their activities by id.
        let column = table.header.push(&ID);
        for (line, id) in ids {
            let cells = &mut table.lines[line].cells;
            cells.resize(column, String::new());
            cells.push(id);
        }
    }
    imported.tables.extend(RiskTable::within_schedule(table));
    imported
        .tables
        .extend(tables.into_iter().map(RiskTable::new));
    Ok(imported)
}

/// Returns the first table with ids and durations, or else the first that can do without them.
fn index_of_schedule(tables: &[TextTable]) -> Result<usize, Problem> {
    let lists_activities = |table: &TextTable| table.header.kind == RiskTableKind::Estimates;
    let candidates = tables.iter().enumerate().filter(|(_, table)| {
        lists_activities(table) && is_schedule(|column| table.header.has(column))
    });
    let best = candidates.min_by_key(|(_, TextTable { header, .. })| {
        let has_durations = header.has(&DURATION) || header.has(&REMAINING_DURATION);
        (!has_durations, !header.has(&ID))
    });
    if let Some((index, _)) = best {
        return Ok(index);
    }
    let cause = if tables.iter().any(lists_activities) {
        "the table has no duration column, and no start and finish, so it is not a schedule"
    } else {
        "the file is not a schedule: it is not from P6 or MS Project, and has no row of column titles with id and duration"
    };
    let remedy = "Export the schedule again, or add those titles. A table of estimates goes after --risk. To say what the columns are, use --column 'Their title=duration'";
    Err(Problem::new(cause).remedy(remedy))
}

/// Fills the draft, and returns the id of each line that was used, with the line's index.
fn read(
    table: &TextTable,
    options: &ImportOptions,
    draft: &mut ScheduleBuilder,
) -> Result<Vec<(usize, String)>, Problem> {
    let mut entries = entries::read(table, &mut draft.warnings)?;
    outline::arrange(table, &mut entries, &mut draft.warnings)?;
    let links = links::read(table, &mut entries, &mut draft.warnings)?;
    build::build(table, &entries, &links, options, draft)?;
    let ids = entries.into_iter().map(|entry| (entry.line, entry.id));
    Ok(ids.collect())
}
