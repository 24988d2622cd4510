//! Reads OpenDocument workbooks, as LibreOffice writes them.
//!
//! The crate `calamine` can read their values, but not their units, merged cells or hidden rows.

use std::collections::HashSet;
use std::io::Read;
use std::ops::Range;

use quick_xml::events::{BytesStart, Event};

use super::cells::{CellValue, Origin, Position, Workbook, Worksheet, damaged, has_password};
use super::number_format::{Epoch, NumberFormat, hours};
use super::tags::{attribute, read_events};
use crate::Problem;
use crate::import::archive::Archive;
use crate::import::xml::resolve;
use crate::limits::{SHEET_ROWS, TABLE_COLUMNS};
use crate::text::trimmed;

/// A run of spaces is cut to this length, so that a few bytes cannot ask for much memory.
const MOST_SPACES: usize = 40;

pub fn read(archive: &mut Archive<'_>) -> Result<Workbook, Problem> {
    if let Some(mut part) = archive.part("META-INF/manifest.xml") {
        let mut manifest = String::new();
        if part.read_to_string(&mut manifest).is_ok() && manifest.contains("encryption-data") {
            return Err(has_password());
        }
    }
    let content = archive.part("content.xml");
    let mut reader = ContentReader {
        workbook: Workbook::new(),
        sheet: Worksheet::default(),
        style: String::new(),
        hidden_styles: HashSet::new(),
        next: Position { line: 1, column: 0 },
        row_repeats: 1,
        row: Vec::new(),
        cell: None,
        cell_depth: 0,
        paragraph_depth: 0,
    };
    let content = content.ok_or_else(|| damaged("'content.xml' is missing"))?;
    read_events(content, |event| reader.event(event))?;
    Ok(reader.workbook)
}

struct ContentReader {
    workbook: Workbook,
    sheet: Worksheet,
    /// This is the name of the last style that began.
    style: String,
    /// A sheet with one of these styles is hidden.
    hidden_styles: HashSet<String>,
    next: Position,
    /// The file writes equal rows once, with their number.
    row_repeats: usize,
    /// These are the cells of the present row that are not blank, each with its columns.
    row: Vec<(Range<usize>, CellValue, Origin)>,
    /// An open cell has its start tag, and the text that it shows if it has a paragraph.
    cell: Option<(BytesStart<'static>, Option<String>)>,
    /// This many elements are open inside the cell.
    cell_depth: usize,
    /// This many elements are open in the cell's own paragraph. A comment's paragraphs do not count.
    paragraph_depth: usize,
}

impl ContentReader {
    fn event(&mut self, event: Event<'_>) -> Result<(), Problem> {
        if self.cell.is_some() {
            return self.event_in_cell(event);
        }
        match event {
            Event::Start(tag) => self.start(tag),
            Event::End(tag) if tag.local_name().as_ref() == "table-row" => self.end_row()?,
            Event::End(tag) if tag.local_name().as_ref() == "table" => {
                self.workbook.add_sheet(std::mem::take(&mut self.sheet))?;
            }
            _ => {}
        }
        Ok(())
    }

    fn start(&mut self, tag: BytesStart<'_>) {
        let text = |name: &str| attribute(&tag, name).unwrap_or_default();
        match tag.local_name().as_ref() {
            "style" => self.style = text("name"),
            "table-properties" if text("display") == "false" => {
                self.hidden_styles.insert(self.style.clone());
            }
            "table" => {
                self.sheet.name = text("name");
                self.sheet.is_hidden = self.hidden_styles.contains(&text("style-name"));
                self.next.line = 1;
            }
            "table-row" => {
                self.next.column = 0;
                self.row_repeats = count(&tag, "number-rows-repeated");
                if matches!(text("visibility").as_str(), "collapse" | "filter") {
                    let last = self.next.line.saturating_add(self.row_repeats - 1);
                    self.sheet.hidden_lines.push(self.next.line..=last);
                }
            }
            "table-cell" | "covered-table-cell" => {
                self.cell = Some((tag.clone().into_owned(), None));
            }
            _ => {}
        }
    }

    fn event_in_cell(&mut self, event: Event<'_>) -> Result<(), Problem> {
        let Some((_, shown)) = &mut self.cell else {
            return Ok(());
        };
        match event {
            Event::Start(tag) => {
                let name = tag.local_name();
                if self.paragraph_depth > 0 {
                    self.paragraph_depth += 1;
                    let shown = shown.get_or_insert_default();
                    match name.as_ref() {
                        "s" => shown.push_str(&" ".repeat(count(&tag, "c").min(MOST_SPACES))),
                        "tab" | "line-break" => shown.push(' '),
                        _ => {}
                    }
                } else if self.cell_depth == 0 && name.as_ref() == "p" {
                    self.paragraph_depth = 1;
                    match shown {
                        Some(shown) => shown.push('\n'),
                        None => *shown = Some(String::new()),
                    }
                }
                self.cell_depth += 1;
            }
            Event::End(_) if self.cell_depth == 0 => return self.end_cell(),
            Event::End(_) => {
                self.cell_depth -= 1;
                self.paragraph_depth = self.paragraph_depth.saturating_sub(1);
            }
            Event::Text(text) if self.paragraph_depth > 0 => {
                shown.get_or_insert_default().push_str(&text.into_inner())
            }
            Event::GeneralRef(name) if self.paragraph_depth > 0 => {
                shown.get_or_insert_default().push_str(&resolve(&name))
            }
            _ => {}
        }
        Ok(())
    }

    fn end_cell(&mut self) -> Result<(), Problem> {
        let Some((tag, shown)) = self.cell.take() else {
            return Ok(());
        };
        let first = self.next;
        self.next.column = (first.column).saturating_add(count(&tag, "number-columns-repeated"));
        let last = Position {
            line: (first.line).saturating_add(count(&tag, "number-rows-spanned") - 1),
            column: (first.column).saturating_add(count(&tag, "number-columns-spanned") - 1),
        };
        if last != first {
            self.sheet.merged_areas.push((first, last));
        }
        let origin = match attribute(&tag, "formula") {
            Some(_) => Origin::Formula,
            None => Origin::Typed,
        };
        let value = value_of(&tag, shown);
        let is_blank = matches!(value, CellValue::Missing) && origin == Origin::Typed;
        // A merged cell hides whatever the cells that it covers hold.
        if is_blank || tag.local_name().as_ref() == "covered-table-cell" {
            return Ok(());
        }
        TABLE_COLUMNS.check(self.next.column)?;
        let columns = first.column..self.next.column;
        self.row.push((columns, value, origin));
        Ok(())
    }

    fn end_row(&mut self) -> Result<(), Problem> {
        let lines = self.next.line..self.next.line.saturating_add(self.row_repeats);
        self.next.line = lines.end;
        for (columns, value, origin) in self.row.drain(..) {
            SHEET_ROWS.check(lines.end - 1)?;
            for line in lines.clone() {
                for column in columns.clone() {
                    let position = Position { line, column };
                    (self.workbook).set_cell(&mut self.sheet, position, &value, origin)?;
                }
            }
        }
        Ok(())
    }
}

/// Reads an attribute that counts rows, columns or spaces. The count is at least one.
fn count(tag: &BytesStart<'_>, name: &str) -> usize {
    let stated = attribute(tag, name).and_then(|text| text.parse::<u32>().ok());
    stated.unwrap_or(1).max(1) as usize
}

fn value_of(tag: &BytesStart<'_>, shown: Option<String>) -> CellValue {
    let has_paragraph = shown.is_some();
    let shown = shown.unwrap_or_default();
    let kind = attribute(tag, "value-type").unwrap_or_default();
    let is_formula = attribute(tag, "formula").is_some();
    let is_error = shown.starts_with("Err:") || (shown.starts_with('#') && kind != "float");
    if is_formula && is_error {
        return CellValue::Error(shown);
    }
    let number = attribute(tag, "value").and_then(|text| text.parse::<f64>().ok());
    let stated = match (kind.as_str(), number) {
        ("percentage", Some(number)) => {
            return CellValue::Number(number, format!("{}%", trimmed(100.0 * number, 10)));
        }
        ("float" | "currency", Some(number)) => {
            let format = NumberFormat::from_shown(&shown, number);
            return CellValue::Number(number, format.text(number, Epoch::Year1900));
        }
        ("date", _) => attribute(tag, "date-value").map(|date| {
            let date = date.trim_end_matches("T00:00:00");
            date.replace('T', " ")
        }),
        ("time", _) => attribute(tag, "time-value").and_then(|time| days(&time).map(hours)),
        ("boolean", _) => attribute(tag, "boolean-value"),
        _ => None,
    };
    match stated {
        Some(text) => CellValue::Text(text),
        None if has_paragraph && (is_formula || !shown.is_empty()) => CellValue::Text(shown),
        None => attribute(tag, "string-value").map_or(CellValue::Missing, CellValue::Text),
    }
}

/// Reads a length of time such as `PT36H30M00S`, and returns it in days.
fn days(text: &str) -> Option<f64> {
    let (mut rest, mut days) = (text.strip_prefix('P')?.replace('T', ""), 0.0);
    for (letter, in_a_day) in [('D', 1.0), ('H', 24.0), ('M', 1440.0), ('S', 86400.0)] {
        if let Some((number, after)) = rest.split_once(letter) {
            days += number.parse::<f64>().ok()? / in_a_day;
            rest = after.to_owned();
        }
    }
    Some(days)
}
