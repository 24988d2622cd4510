//! The cells of a workbook as text, in one form for every kind of workbook file.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use crate::Problem;
use crate::import::table::rows::{TextLine, leading_spaces};
use crate::limits::{Budget, SHEETS, TABLE_CELLS, TABLE_COLUMNS, UNPACKED_BYTES};

/// One level of indent or of row grouping counts as this many spaces.
const SPACES_IN_A_LEVEL: usize = 2;

/// The line is counted from 1, as the spreadsheet shows it, and the column from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

pub enum CellValue {
    /// The file stores no value for the cell.
    Missing,
    Text(String),
    /// A number has its value, and its text with any unit.
    Number(f64, String),
    /// An error has the text that the spreadsheet shows, such as `#REF!`.
    Error(String),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    Typed,
    Formula,
}

/// A reason why a cell's text may not be the value that the user sees.
#[derive(Clone, Copy, PartialEq)]
pub enum Doubt {
    FormulaWithNoValue,
    /// A program that cannot calculate may store zero for every formula.
    FormulaWithZero,
    /// Another such program stores empty text.
    FormulaWithBlank,
    Error,
}

#[derive(Default)]
pub struct Worksheet {
    pub name: String,
    pub is_hidden: bool,
    /// Each line that is not blank has its cells here, under its number.
    rows: BTreeMap<usize, Vec<String>>,
    /// Each indented cell has its number of spaces here.
    indents: BTreeMap<Position, usize>,
    /// Each line that is in a group of rows has its depth here.
    pub outline_levels: BTreeMap<usize, usize>,
    /// Each merged area has its first and its last cell.
    pub merged_areas: Vec<(Position, Position)>,
    /// These cells have their text from a merged cell above them.
    pub copies: BTreeSet<Position>,
    pub hidden_lines: Vec<RangeInclusive<usize>>,
    pub doubts: BTreeMap<Position, Doubt>,
    /// These cells hold numbers whose point could be taken to group thousands.
    pub three_decimals: BTreeSet<Position>,
}

impl Worksheet {
    pub fn named(name: String) -> Self {
        Self {
            name,
            ..Self::default()
        }
    }

    /// Removes the sheet's text, and returns it as the lines of a table.
    pub fn take_lines(&mut self) -> Vec<TextLine> {
        let mut lines = Vec::new();
        for (number, cells) in std::mem::take(&mut self.rows) {
            let at = |column: usize| Position {
                line: number,
                column,
            };
            let indents = self.indents.range(at(0)..=at(usize::MAX));
            let mut indents: Vec<(usize, usize)> = indents
                .map(|(cell, &spaces)| (cell.column, spaces))
                .collect();
            if indents.is_empty()
                && let Some(level) = self.outline_levels.get(&number)
                && let Some(column) = cells
                    .iter()
                    .position(|cell| cell.contains(char::is_alphabetic))
            {
                indents.push((column, SPACES_IN_A_LEVEL * level));
            }
            lines.push(TextLine {
                number,
                cells,
                indents,
            });
        }
        lines
    }

    /// Adds the indent of a cell's style to the spaces before its text.
    pub fn indent(&mut self, position: Position, levels: u8) {
        if levels > 0 {
            *self.indents.entry(position).or_default() += SPACES_IN_A_LEVEL * usize::from(levels);
        }
    }

    /// Returns a cell's name as a spreadsheet writes it, such as `Risks!C4`.
    pub fn cell_name(&self, position: Position) -> String {
        format!(
            "{}!{}{}",
            self.name,
            column_letters(position.column),
            position.line
        )
    }
}

/// Returns the letters that a spreadsheet shows above the column with this index.
pub fn column_letters(index: usize) -> String {
    rust_xlsxwriter::utility::column_number_to_name(index.min(TABLE_COLUMNS.most) as u16)
}

/// A workbook that is being read. Its sheets share the limits on cells and text.
pub struct Workbook {
    sheets: Vec<Worksheet>,
    /// The file tells the spreadsheet to calculate every formula when it opens.
    pub asks_for_calculation: bool,
    /// The file's format has no way to leave a value out, and no spreadsheet has calculated the file.
    pub stores_blank_for_no_value: bool,
    /// Some formula has a stored value other than zero or empty text.
    has_calculated_formula: bool,
    cells: Budget,
    text_bytes: Budget,
}

impl Workbook {
    pub fn new() -> Self {
        Self {
            sheets: Vec::new(),
            asks_for_calculation: false,
            stores_blank_for_no_value: false,
            has_calculated_formula: false,
            cells: Budget::new(TABLE_CELLS),
            text_bytes: Budget::new(UNPACKED_BYTES),
        }
    }

    pub fn set_cell(
        &mut self,
        sheet: &mut Worksheet,
        position: Position,
        value: &CellValue,
        origin: Origin,
    ) -> Result<(), Problem> {
        let (text, doubt) = match (value, origin) {
            (CellValue::Missing, Origin::Typed) => return Ok(()),
            (CellValue::Missing, Origin::Formula) => ("", Some(Doubt::FormulaWithNoValue)),
            (CellValue::Error(text), _) => (text.as_str(), Some(Doubt::Error)),
            (CellValue::Number(0.0, text), Origin::Formula) => {
                (text.as_str(), Some(Doubt::FormulaWithZero))
            }
            (CellValue::Text(text), Origin::Formula) if text.is_empty() => {
                ("", Some(Doubt::FormulaWithBlank))
            }
            (CellValue::Text(text) | CellValue::Number(_, text), _) => (text.trim(), None),
        };
        self.cells.spend(1)?;
        if let Some(doubt) = doubt {
            sheet.doubts.insert(position, doubt);
        } else if origin == Origin::Formula {
            self.has_calculated_formula = true;
        }
        if matches!(value, CellValue::Number(..))
            && let Some((_, decimals)) = text.rsplit_once('.')
            && decimals.bytes().take_while(u8::is_ascii_digit).count() == 3
        {
            sheet.three_decimals.insert(position);
        }
        if text.is_empty() {
            return Ok(());
        }
        if let CellValue::Text(typed) = value
            && typed.starts_with(char::is_whitespace)
        {
            sheet.indents.insert(position, leading_spaces(typed));
        }
        let row = sheet.rows.entry(position.line).or_default();
        self.write(row, position.column, text)
    }

    fn write(&mut self, row: &mut Vec<String>, column: usize, text: &str) -> Result<(), Problem> {
        TABLE_COLUMNS.check(column.saturating_add(1))?;
        self.text_bytes.spend(text.len())?;
        self.cells.spend(column.saturating_sub(row.len()))?;
        row.resize(row.len().max(column + 1), String::new());
        text.clone_into(&mut row[column]);
        Ok(())
    }

    /// Adds a sheet that has all its cells. A merged cell is copied to each of its rows that is not blank.
    pub fn add_sheet(&mut self, mut sheet: Worksheet) -> Result<(), Problem> {
        SHEETS.check(self.sheets.len() + 1)?;
        for &(first, last) in &sheet.merged_areas {
            let source = sheet.rows.get(&first.line);
            let text = match source.and_then(|row| row.get(first.column)) {
                Some(text) if !text.is_empty() && last.line > first.line => text.clone(),
                _ => continue,
            };
            for (&line, row) in sheet.rows.range_mut(first.line + 1..=last.line) {
                self.cells.spend(1)?;
                self.write(row, first.column, &text)?;
                let copy = Position { line, ..first };
                sheet.copies.insert(copy);
                if sheet.three_decimals.contains(&first) {
                    sheet.three_decimals.insert(copy);
                }
            }
        }
        sheet.hidden_lines.sort_by_key(|lines| *lines.start());
        self.sheets.push(sheet);
        Ok(())
    }

    /// Returns the sheets. A formula's zero or blank is believed if the workbook has been calculated.
    pub fn finish(mut self) -> Vec<Worksheet> {
        for sheet in &mut self.sheets {
            sheet.doubts.retain(|_, doubt| match doubt {
                Doubt::FormulaWithZero => self.asks_for_calculation || !self.has_calculated_formula,
                Doubt::FormulaWithBlank => !self.has_calculated_formula,
                Doubt::FormulaWithNoValue | Doubt::Error => true,
            });
            for doubt in sheet.doubts.values_mut() {
                if self.stores_blank_for_no_value && *doubt == Doubt::FormulaWithBlank {
                    *doubt = Doubt::FormulaWithNoValue;
                }
            }
        }
        self.sheets
    }
}

pub fn damaged(error: impl std::fmt::Display) -> Problem {
    Problem::new(format!("the workbook is damaged or cut off: {error}"))
        .remedy("Save it again, as xlsx or CSV")
}

pub fn has_password() -> Problem {
    Problem::new("the workbook is protected by a password").remedy("Save a copy with no password")
}
