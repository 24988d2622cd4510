//! A table of risk data that has been read from a file, and can be applied to a project.

use super::duration_units;
use super::merge::{Merge, TableSource};
use super::register::OtherSheets;
use super::rows::{TextLine, TextTable, find_header};
use crate::Problem;
use crate::columns::{ColumnKind, RiskTableKind, estimates, weather};
use crate::import::warnings::Warnings;
use crate::limits::{Budget, GRADES, RULE_CONDITIONS};
use crate::risk::{RiskModel, Templates, count_conditions};
use crate::schedule::{Outline, Schedule};

/// A table of risk data that is not yet tied to a schedule.
#[derive(Debug)]
pub struct RiskTable {
    table: TextTable,
    source: TableSource,
    /// The warnings from reading the file.
    warnings: Warnings,
    other_sheets: OtherSheets,
}

/// Returns a file's tables as risk data. The first table carries the file's warnings.
pub fn risk_tables(
    mut tables: Vec<TextTable>,
    warnings: Warnings,
) -> Result<Vec<RiskTable>, Problem> {
    for table in &mut tables {
        duration_units::apply_stated(table)?;
    }
    let mut tables: Vec<RiskTable> = RiskTable::of_sheets(tables);
    let Some(first) = tables.first_mut() else {
        let cause = "the file has no row of column titles with a key column";
        let remedy = "Begin the table with titles such as id, optimistic, most_likely, pessimistic, or use --column 'Their title=id'";
        return Err(Problem::new(cause).remedy(remedy));
    };
    first.warnings = warnings;
    Ok(tables)
}

fn has_estimates(table: &TextTable) -> bool {
    let columns = estimates::TABLE.value_columns();
    columns.iter().any(|column| table.header.has(column))
}

/// Refuses a table with too many grades or rules, before any grade is read or any rule is matched.
fn check_size(table: &TextTable, outline: &Outline) -> Result<(), Problem> {
    let mut rule_columns = Vec::new();
    for &(column, _) in table.header.known() {
        if matches!(column.kind, ColumnKind::Activities) || column == estimates::TABLE.key {
            rule_columns.push(column);
        }
    }
    let (mut grades, mut conditions) = (Budget::new(GRADES), Budget::new(RULE_CONDITIONS));
    for row in table.rows() {
        if table.header.kind == RiskTableKind::Scale {
            grades.spend(1).map_err(|problem| row.locate(problem))?;
        }
        for column in &rule_columns {
            row.read(column, |text| {
                conditions.spend(count_conditions(text, outline))
            })?;
        }
    }
    Ok(())
}

impl RiskTable {
    pub(super) fn new(table: TextTable) -> Self {
        Self {
            table,
            source: TableSource::OwnTable,
            warnings: Warnings::default(),
            other_sheets: OtherSheets::default(),
        }
    }

    /// Returns the tables of one file, so that a later register does not replace an earlier one.
    fn of_sheets(tables: Vec<TextTable>) -> Vec<Self> {
        let is_register = |table: &TextTable| table.header.kind == RiskTableKind::Register;
        let mut other_sheets = OtherSheets {
            has_register: tables.iter().filter(|table| is_register(table)).count() > 1,
            ..OtherSheets::default()
        };
        let mut sheets = Vec::new();
        for table in tables {
            let mut sheet = Self::new(table);
            if is_register(&sheet.table) {
                sheet.other_sheets = other_sheets.clone();
                other_sheets.add(&sheet.table);
            }
            sheets.push(sheet);
        }
        sheets
    }

    /// Returns a table that did not come from a file, such as a schedule's own fields. The first
    /// row has the titles, and problems name no line.
    pub fn from_rows(rows: Vec<Vec<String>>) -> Result<Self, Problem> {
        let line = |cells: Vec<String>| TextLine {
            number: 0,
            indents: Vec::new(),
            cells: cells.iter().map(|cell| cell.trim().to_owned()).collect(),
        };
        let lines: Vec<TextLine> = rows.into_iter().map(line).collect();
        let Some(header) = find_header(&lines, &[]) else {
            return Err(Problem::new("the table has no key column"));
        };
        TextTable::with_titles(None, lines, header, Some('.')).map(Self::new)
    }

    /// Returns the estimates of a table that is also the schedule, if it has any.
    pub(super) fn within_schedule(table: TextTable) -> Option<Self> {
        has_estimates(&table).then(|| Self {
            source: TableSource::Schedule,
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
        check_size(table, outline)?;
        let mut merge = Merge {
            schedule,
            outline,
            templates,
            model: model.clone(),
            warnings: Warnings::default(),
        };
        // In a table with a row for each month, an unknown title may be the name of a calendar.
        if self.source == TableSource::OwnTable && !table.header.has(&weather::MONTH) {
            table.header.warn_of_assumptions(&mut merge.warnings);
            table
                .header
                .warn_of_unknown(&mut merge.warnings, "are ignored");
            for (index, title) in table.header.unknown() {
                if !table.header.could_change_results(index) {
                    merge.warnings.add("unknown columns are ignored", title);
                }
            }
        }
        match table.header.kind {
            _ if table.lines.is_empty() => {
                merge.warnings.push(Problem::new("the table has no rows"));
            }
            RiskTableKind::Estimates if !has_estimates(table) => merge.warnings.push(
                Problem::new("the table has no estimate column, and is skipped")
                    .remedy("Add the columns optimistic, most_likely and pessimistic, or template"),
            ),
            RiskTableKind::Estimates => merge.estimates(table, self.source)?,
            RiskTableKind::Rates => merge.rates(table)?,
            RiskTableKind::Weather => merge.weather(table)?,
            RiskTableKind::Milestones => merge.milestones(table)?,
            RiskTableKind::Scenarios => merge.scenarios(table)?,
            RiskTableKind::Scale => merge.scale(table)?,
            RiskTableKind::Register => merge.register(table, &self.other_sheets)?,
        }
        *model = merge.model;
        let warnings = merge.warnings.finish().into_iter();
        let mut all = self.warnings.clone().finish();
        all.extend(warnings.map(|warning| table.locate(warning)));
        Ok(all)
    }
}
