//! The estimates table: a row for an activity, a WBS element or the whole project.

use std::collections::HashSet;

use super::columns::Column;
use super::lists::{branches, correlations};
use super::points::{About, COST, ESTIMATE, uncertainty};
use super::risk::Merge;
use super::{Table, TableRow};
use crate::Problem;
use crate::import::record::Field;
use crate::risk::{Key, Uncertainty};
use crate::schedule::Row;

pub const COLUMNS: [Column; 11] = [
    Column::Distribution,
    Column::Optimistic,
    Column::MostLikely,
    Column::Pessimistic,
    Column::Confidence,
    Column::Template,
    Column::Correlations,
    Column::Branches,
    Column::CostOptimistic,
    Column::CostMostLikely,
    Column::CostPessimistic,
];

pub fn merge(table: &Table, is_schedule: bool, merge: &mut Merge) -> Result<(), Problem> {
    let mut seen = HashSet::with_capacity(table.lines.len());
    for cells in table.rows() {
        if COLUMNS.iter().all(|&column| cells.text(column).is_none()) {
            continue;
        }
        let id = cells.text(Column::Id);
        let Some(row) = id.and_then(|id| merge.outline.find(id)) else {
            if !is_schedule {
                merge.warnings.add(
                    "estimates for ids that are not in the project are left out",
                    cells.name(),
                );
            }
            continue;
        };
        if !seen.insert(row) {
            merge.warnings.add(
                "ids with more than one row take the last",
                merge.schedule.id(row),
            );
        }
        merge_row(cells, row, merge)
            .map_err(|problem| cells.locate(problem.about(merge.schedule.describe(row))))?;
    }
    Ok(())
}

fn merge_row(cells: TableRow, row: Row, merge: &mut Merge) -> Result<(), Problem> {
    let (schedule, key) = (merge.schedule, Key::of(merge.schedule, row));
    let mut entry = merge.model.entry(&key).cloned().unwrap_or_default();
    let template = cells.read(Column::Template, |name| merge.templates.find(name));
    match (template, duration(cells, row, merge)?) {
        (Ok(Some(template)), None) => template.apply(&mut entry),
        (Err(unknown), None) => return Err(unknown),
        (Ok(None), None) => {}
        // Values stand without their template, which a colleague may not have.
        (template, Some(duration)) => {
            let differs = template
                .is_ok_and(|template| template.is_some_and(|t| t.duration != Some(duration)));
            entry.template = cells
                .text(Column::Template)
                .filter(|_| !differs)
                .map(str::to_owned);
            entry.duration = Some(duration);
        }
    }
    entry.correlations = cells
        .read(Column::Correlations, correlations)?
        .or(entry.correlations);
    let untimed = row.activity().map(|index| schedule[index].untimed_cost());
    entry.cost = uncertainty(cells, COST, About::Money(untimed), merge)?.or(entry.cost);
    let checked = |text: &str| {
        let read = branches(text)?;
        if let Some((branches, activity)) = read.as_ref().zip(row.activity()) {
            branches.rows(schedule, merge.outline, activity)?;
        }
        Ok(read)
    };
    entry.branches = cells
        .read(Column::Branches, checked)?
        .unwrap_or(entry.branches);
    merge.model.set_entry(key, entry).map(drop)
}

fn duration(cells: TableRow, row: Row, merge: &mut Merge) -> Field<Uncertainty> {
    let read = uncertainty(cells, ESTIMATE, About::Duration(row), merge);
    let can_vary = row
        .activity()
        .is_none_or(|index| merge.schedule[index].can_vary());
    if can_vary || matches!(read, Ok(None | Some(Uncertainty::Certain))) {
        return read;
    }
    // Last month's table must still load when some of its work has since finished.
    let cause = "estimates have no effect on work that is complete or cannot vary";
    merge.warnings.add(cause, merge.schedule.id(row));
    Ok(read.unwrap_or_default())
}
