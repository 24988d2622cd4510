//! Prepares tables for a reader, and moves the long ones to the appendix.

use super::Report;
use super::sections::Section;
use crate::analysis::{Units, Value};
use crate::export::Block;
use crate::text::grouped;
use crate::view::Table;

/// A section shows a table of up to this many rows.
const MAX_ROWS: usize = 25;
/// A section shows this many rows of a longer table, and the appendix has the whole of it.
const LEADING_ROWS: usize = 10;

/// Rounds a table's money to whole units if any sum is large, so that all have one format, and its
/// durations to a tenth of a day.
fn round_figures(table: &mut Table) {
    let is_large = |value: &Value| matches!(value, Value::Money(money) if money.abs() >= 100.0);
    let has_large_sums = table.rows.iter().flatten().any(is_large);
    for value in table.rows.iter_mut().flatten() {
        match value {
            Value::Money(money) if has_large_sums => *money = money.round(),
            Value::Duration {
                minutes,
                units: Units { day, .. },
            } => {
                let tenth = f64::from(*day) / 10.0;
                *minutes = (*minutes / tenth).round() * tenth;
            }
            _ => {}
        }
    }
}

impl Report<'_> {
    /// Removes a table's empty columns, and rounds its figures. Returns `None` if it has no values.
    fn tidied(&self, mut table: Table) -> Option<Block> {
        for column in (0..table.headings.len()).rev() {
            if table.rows.iter().all(|row| row[column] == Value::Empty) {
                table.headings.remove(column);
                for row in &mut table.rows {
                    row.remove(column);
                }
            }
        }
        if !self.is_workbook {
            round_figures(&mut table);
        }
        (!table.headings.is_empty()).then_some(Block::Table(table))
    }

    pub(super) fn add_whole_table(&mut self, table: Table) {
        self.blocks.extend(self.tidied(table));
    }

    /// Adds a table to the present section. The appendix takes a long table, under `title`.
    pub(super) fn add_table(&mut self, title: &str, table: Table) {
        self.add_table_from(title, table, 0);
    }

    /// Works like [`Self::add_table`], but a long table leaves out the past, which ends at `current_row`.
    pub(super) fn add_table_from(&mut self, title: &str, table: Table, current_row: usize) {
        if table.rows.len() <= MAX_ROWS || self.is_workbook || !self.includes(Section::Appendix) {
            return self.add_whole_table(table);
        }
        let from_now = table.rows.iter().skip(current_row);
        let rows: Vec<_> = from_now.take(LEADING_ROWS).cloned().collect();
        let shown = match current_row {
            0 => format!("These are the first {LEADING_ROWS}"),
            _ => "This table begins at the status date".to_owned(),
        };
        self.add_whole_table(Table {
            headings: table.headings.clone(),
            rows,
        });
        let count = grouped(table.rows.len() as u64);
        self.add_note(format!(
            "{shown}. The appendix lists all {count}, under \"{title}\"."
        ));
        self.add_to_appendix(title, table);
    }

    /// Adds a table to the appendix. Returns false if the table has no values, and so was not added.
    pub(super) fn add_to_appendix(&mut self, title: &str, table: Table) -> bool {
        let Some(block) = self.tidied(table) else {
            return false;
        };
        self.appendix
            .extend([Block::Subheading(title.to_owned()), block]);
        true
    }
}
