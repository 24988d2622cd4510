//! Checks the table on a sheet for cells whose text may not be what the user sees or means.

use super::cells::{Doubt, Position, Worksheet};
use crate::Problem;
use crate::columns::{Column, ColumnKind};
use crate::import::table::rows::{TextLine, TextTable};
use crate::import::warnings::Warnings;

impl Worksheet {
    /// Looks only at the columns that are read. A formula whose value is certainly unknown is an error.
    pub fn review(&self, table: &mut TextTable, warnings: &mut Warnings) -> Result<(), Problem> {
        let known = table.header.known().to_vec();
        table
            .lines
            .retain(|line| !self.only_continues(line, &known));
        for row in table.rows() {
            for &(column, index) in &known {
                let position = Position {
                    line: row.line.number,
                    column: index,
                };
                if self.doubts.contains_key(&position) && !row.line.is_total() {
                    self.review_cell(position, column, warnings)
                        .map_err(|problem| row.locate_in(column, problem))?;
                }
            }
        }
        self.warn_of_merged_numbers(table, warnings);
        self.warn_of_hidden_rows(table, warnings);
        self.mark_decimals(table);
        Ok(())
    }

    /// Returns the error for a sheet that may have no table only because its formulas have no values.
    pub fn uncalculated(&self) -> Option<Problem> {
        let mut doubts = self.doubts.iter();
        let (&position, _) = doubts.find(|(_, doubt)| **doubt == Doubt::FormulaWithNoValue)?;
        Some(self.no_value(position))
    }

    fn no_value(&self, position: Position) -> Problem {
        let cell = self.cell_name(position);
        Problem::new(format!("the formula in {cell} has no stored value"))
            .remedy("Open the workbook in Excel or LibreOffice, let it calculate, and save it")
    }

    /// Says whether a line is only the lower part of a record whose id or name is merged over it.
    fn only_continues(&self, line: &TextLine, known: &[(&Column, usize)]) -> bool {
        let mut has_merged_name = false;
        for &(column, index) in known {
            let position = Position {
                line: line.number,
                column: index,
            };
            if self.copies.contains(&position) {
                has_merged_name |= matches!(column.kind, ColumnKind::Name);
            } else if line.cells.get(index).is_some_and(|cell| !cell.is_empty()) {
                return false;
            }
        }
        has_merged_name
    }

    fn review_cell(
        &self,
        position: Position,
        column: &Column,
        warnings: &mut Warnings,
    ) -> Result<(), Problem> {
        let cause = match self.doubts[&position] {
            Doubt::FormulaWithNoValue => return Err(self.no_value(position)),
            // No activity begins on day zero, so this zero stands for a value that was never calculated.
            Doubt::FormulaWithZero if matches!(column.kind, ColumnKind::Date) => {
                return Err(self.no_value(position));
            }
            Doubt::FormulaWithZero | Doubt::FormulaWithBlank => {
                "formulas that may never have been calculated are read as their stored zero or blank (save the workbook in Excel or LibreOffice to calculate them)"
            }
            Doubt::Error => "cells that show an error, such as #REF!, have no value to read",
        };
        warnings.add(cause, self.cell_name(position));
        Ok(())
    }

    fn warn_of_merged_numbers(&self, table: &TextTable, warnings: &mut Warnings) {
        let known = table.header.known().iter();
        let numeric = known.filter(|(column, _)| column.is_numeric());
        let numeric: Vec<usize> = numeric.map(|&(_, index)| index).collect();
        for &(first, last) in &self.merged_areas {
            let below =
                &table.lines[table.lines.partition_point(|line| line.number < first.line)..];
            let has_value = below.first().is_some_and(|line| {
                let cell = line.cells.get(first.column);
                line.number == first.line && cell.is_some_and(|cell| !cell.is_empty())
            });
            if !has_value || !numeric.contains(&first.column) {
                continue;
            }
            if below.get(1).is_some_and(|next| next.number <= last.line) {
                let cause =
                    "numbers that are merged over several rows are read in full on each row";
                warnings.add(cause, self.cell_name(first));
            }
            let covered = first.column + 1..=last.column;
            if numeric.iter().any(|index| covered.contains(index)) {
                let cause =
                    "numbers that are merged over several columns are read only in the first";
                warnings.add(cause, self.cell_name(first));
            }
        }
    }

    fn warn_of_hidden_rows(&self, table: &TextTable, warnings: &mut Warnings) {
        let mut hidden = self.hidden_lines.iter().peekable();
        for line in &table.lines {
            while hidden.next_if(|lines| *lines.end() < line.number).is_some() {}
            if hidden
                .peek()
                .is_some_and(|lines| lines.contains(&line.number))
            {
                let cause = "rows that are hidden or filtered out are read like the others";
                warnings.add(cause, format!("sheet {} line {}", self.name, line.number));
            }
        }
    }

    /// A cell that holds a number is never ambiguous, and a fourth decimal makes its text say so.
    fn mark_decimals(&self, table: &mut TextTable) {
        for &(column, index) in table.header.known() {
            if !column.is_numeric() {
                continue;
            }
            for line in &mut table.lines {
                let position = Position {
                    line: line.number,
                    column: index,
                };
                if self.three_decimals.contains(&position)
                    && let Some(text) = line.cells.get_mut(index)
                    && let Some(last) = text.rfind(|c: char| c.is_ascii_digit())
                {
                    text.insert(last + 1, '0');
                }
            }
        }
    }
}
