//! The sheets of a file before their titles are understood, and the table that each one holds.

use super::mapping::ColumnChoices;
use super::rows::{FoundHeader, TextLine, TextTable, find_header};
use super::workbook::Worksheet;
use crate::Problem;
use crate::import::warnings::Warnings;

/// A sheet with fewer known columns than this may be a list or a note beside the real table.
const COLUMNS_OF_A_REAL_TABLE: usize = 3;

/// The rows of a text file, or of one sheet of a workbook.
pub struct Sheet {
    /// A text file's sheet has no name.
    pub name: Option<String>,
    pub lines: Vec<TextLine>,
    pub form: SheetForm,
}

pub enum SheetForm {
    /// A text file has its separator. If it does not end with a line break, it has the number of cells
    /// in its last row too.
    Delimited {
        separator: u8,
        unfinished_width: Option<usize>,
    },
    /// The worksheet has all that is known about the cells besides their text.
    Worksheet(Box<Worksheet>),
}

impl From<Worksheet> for Sheet {
    fn from(mut worksheet: Worksheet) -> Self {
        Self {
            name: Some(worksheet.name.clone()),
            lines: worksheet.take_lines(),
            form: SheetForm::Worksheet(Box::new(worksheet)),
        }
    }
}

impl Sheet {
    pub fn is_hidden(&self) -> bool {
        matches!(&self.form, SheetForm::Worksheet(worksheet) if worksheet.is_hidden)
    }

    fn into_table(
        self,
        header: FoundHeader,
        warnings: &mut Warnings,
    ) -> Result<TextTable, Problem> {
        let default_mark = match self.form {
            // A file with a decimal comma has another separator.
            SheetForm::Delimited { separator, .. } => (separator == b',').then_some('.'),
            SheetForm::Worksheet(_) => Some('.'),
        };
        let mut table = TextTable::with_titles(self.name, self.lines, header, default_mark)?;
        match self.form {
            SheetForm::Delimited {
                separator,
                unfinished_width,
            } => check_widths(&table, separator, unfinished_width, warnings)?,
            SheetForm::Worksheet(worksheet) => worksheet.review(&mut table, warnings)?,
        }
        Ok(table)
    }
}

/// Joins the sheets of P6's workbook into one. Any other workbook stays as it is.
pub fn join_p6_sheets(sheets: &mut [Sheet], warnings: &mut Warnings) -> Result<(), Problem> {
    let mut lines: Vec<_> = sheets.iter_mut().map(|sheet| &mut sheet.lines).collect();
    super::p6_workbook::join(&mut lines, warnings)
}

/// Returns the table on each visible sheet that has one. A warning names the sheets that are skipped.
pub fn tables(
    mut sheets: Vec<Sheet>,
    choices: &ColumnChoices,
    warnings: &mut Warnings,
) -> Result<Vec<TextTable>, Problem> {
    join_p6_sheets(&mut sheets, warnings)?;
    let (mut tables, mut lesser_problems) = (Vec::new(), Vec::new());
    let mut uncalculated = None;
    // Among several sheets, one known word is a coincidence, such as `ID` in a list of instructions.
    let filled = sheets
        .iter()
        .filter(|sheet| !sheet.is_hidden() && !sheet.lines.is_empty());
    let fewest_known = filled.count().clamp(1, 2);
    for sheet in sheets {
        let name = sheet.name.clone().unwrap_or_default();
        let mapping = choices.for_sheet(sheet.name.as_deref(), &sheet.lines);
        let header = find_header(&sheet.lines, &mapping.pairs);
        let known = header
            .as_ref()
            .map_or(0, |(_, header)| header.known().len());
        if sheet.is_hidden() {
            if known > 1 {
                warnings.add("tables on hidden sheets are not read", name);
            }
        } else if known < fewest_known {
            if let SheetForm::Worksheet(worksheet) = &sheet.form {
                uncalculated = uncalculated.or(worksheet.uncalculated());
            }
            if !sheet.lines.is_empty() {
                warnings.add(
                    "sheets with no row of known column titles are skipped",
                    name,
                );
            }
        } else if let Some(header) = header {
            match sheet.into_table(header, warnings) {
                Ok(table) => {
                    if let Some(note) = mapping.note() {
                        warnings.push(table.locate(note));
                    }
                    tables.push(table);
                }
                Err(problem) if known < COLUMNS_OF_A_REAL_TABLE => {
                    lesser_problems.push((name, problem));
                }
                Err(problem) => return Err(problem),
            }
        }
    }
    let is_real = |table: &TextTable| table.header.known().len() >= COLUMNS_OF_A_REAL_TABLE;
    for (name, problem) in lesser_problems {
        if !tables.iter().any(is_real) {
            return Err(problem);
        }
        warnings.add("sheets that cannot be read as tables are skipped", name);
        warnings.push(problem);
    }
    match uncalculated {
        Some(problem) if tables.is_empty() => Err(problem),
        _ => Ok(tables),
    }
}

/// Refuses a row of a text file that is longer than its header, and warns of a last row that is short.
fn check_widths(
    table: &TextTable,
    separator: u8,
    unfinished_width: Option<usize>,
    warnings: &mut Warnings,
) -> Result<(), Problem> {
    let width = table.header.width();
    if let Some(line) = table.lines.iter().find(|line| line.cells.len() > width) {
        let cause = format!(
            "the row has {} cells, but the header has {width}",
            line.cells.len()
        );
        let remedy = format!(
            "Put double quotes around a value that contains '{}', or give each column a title",
            char::from(separator)
        );
        return Err(Problem::new(cause).at_line(line.number).remedy(remedy));
    }
    if let Some(last) = table.lines.last()
        && unfinished_width.is_some_and(|last_width| last_width < width)
    {
        let cause = "the last row is shorter than the header, so the file may be cut off";
        warnings.push(Problem::new(cause).at_line(last.number));
    }
    Ok(())
}
