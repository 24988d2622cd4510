//! Tables of risk data, and how each kind is merged into a risk model.

use super::columns::Kind;
use super::{Line, Table, estimates, rates, register, weather};
use crate::Problem;
use crate::import::warnings::Warnings;
use crate::risk::{RiskModel, Templates};
use crate::schedule::{Outline, Schedule};

/// A table of risk data, read but not yet tied to a schedule.
#[derive(Debug)]
pub struct RiskTable {
    table: Table,
    /// It is also the schedule, which has dealt with its other rows and columns.
    is_schedule: bool,
    /// From reading the file.
    warnings: Warnings,
}

pub fn risk_tables(tables: Vec<Table>, warnings: Warnings) -> Result<Vec<RiskTable>, Problem> {
    let mut tables: Vec<RiskTable> = tables.into_iter().map(RiskTable::new).collect();
    let Some(first) = tables.first_mut() else {
        return Err(
            Problem::new("the file has no row of column titles with a key column").remedy(
                "Begin the table with titles such as id, optimistic, most_likely, pessimistic",
            ),
        );
    };
    first.warnings = warnings;
    Ok(tables)
}

fn has_estimates(table: &Table) -> bool {
    estimates::COLUMNS.iter().any(|&column| table.has(column))
}

impl RiskTable {
    pub(super) fn new(table: Table) -> Self {
        Self {
            table,
            is_schedule: false,
            warnings: Warnings::default(),
        }
    }

    /// A table that did not come from a file: typed values, or a schedule's own fields. Its first
    /// row has the titles, and its problems name no line.
    pub fn from_rows(rows: Vec<Vec<String>>) -> Result<Self, Problem> {
        let line = |cells: Vec<String>| Line {
            number: 0,
            cells: cells.iter().map(|cell| cell.trim().to_owned()).collect(),
        };
        let table = Table::new(None, rows.into_iter().map(line).collect(), Some('.'))?;
        table
            .map(Self::new)
            .ok_or_else(|| Problem::new("the table has no key column"))
    }

    /// The estimates of a schedule table, if it has any.
    pub(super) fn within_schedule(table: Table) -> Option<Self> {
        has_estimates(&table).then(|| Self {
            is_schedule: true,
            ..Self::new(table)
        })
    }

    /// Merges the table into `model`, and returns its warnings. An error leaves `model` as it was.
    pub fn apply(
        &self,
        schedule: &Schedule,
        outline: &Outline,
        templates: &Templates,
        model: &mut RiskModel,
    ) -> Result<Vec<Problem>, Problem> {
        let table = &self.table;
        let mut merge = Merge {
            schedule,
            outline,
            templates,
            model: model.clone(),
            warnings: self.warnings.clone(),
        };
        if !self.is_schedule {
            for (_, title) in table.header.unknown() {
                merge
                    .warnings
                    .add("columns that are not known are left out", title);
            }
        }
        match table.kind() {
            _ if table.lines.is_empty() => {
                merge.warnings.push(Problem::new("the table has no rows"))
            }
            Kind::Activities if has_estimates(table) => {
                estimates::merge(table, self.is_schedule, &mut merge)?;
            }
            Kind::Activities => merge.warnings.push(
                Problem::new("the table has no estimate column, and is left out")
                    .remedy("Add the columns optimistic, most_likely and pessimistic, or template"),
            ),
            Kind::Rates => rates::merge(table, &mut merge)?,
            Kind::Weather => weather::merge(table, &mut merge)?,
            Kind::Register => register::merge(table, &mut merge)?,
        }
        *model = merge.model;
        Ok(merge
            .warnings
            .finish()
            .into_iter()
            .map(|warning| table.locate(warning))
            .collect())
    }
}

/// What a table is merged into, and with.
pub struct Merge<'a> {
    pub schedule: &'a Schedule,
    pub outline: &'a Outline,
    pub templates: &'a Templates,
    pub model: RiskModel,
    pub warnings: Warnings,
}
