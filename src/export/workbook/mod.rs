//! A report as a workbook. The first sheet has its words, with links to a sheet for each table and
//! each chart.

mod charts;
mod series;

use std::io::{self, Write};

use rust_xlsxwriter::{Format as CellFormat, FormatAlign, Url, Workbook, Worksheet, XlsxError};

use super::document::{Block, Document};
use super::xlsx::{MAX_SHEET_NAME, TableStyle, cell_text, fill_sheet};
use crate::chart::Chart;
use crate::text::wrapped;
use crate::view::Table;

const FIRST_SHEET: &str = "Report";
/// The text of the first sheet is this many characters wide.
const TEXT_WIDTH: usize = 110;
const LINE_HEIGHT: f64 = 15.0;
/// Excel allows no taller row.
const MAX_ROW_HEIGHT: f64 = 409.0;

pub fn write_report(document: &Document, out: &mut dyn Write) -> io::Result<()> {
    out.write_all(&build(document).map_err(io::Error::other)?)
}

fn build(document: &Document) -> Result<Vec<u8>, XlsxError> {
    let mut report = ReportBook {
        text: Worksheet::new(),
        next_row: 0,
        sheets: Vec::new(),
        heading: "Summary",
    };
    report.text.set_name(FIRST_SHEET)?;
    report.text.set_screen_gridlines(false);
    report.text.set_landscape().set_print_fit_to_pages(1, 0);
    report.text.set_column_width(0, TEXT_WIDTH as f64)?;
    report.add_text(&document.title, heading_format(14))?;
    report.add_text(&document.subtitle, CellFormat::new())?;
    for block in &document.blocks {
        report.add(block, &document.format.currency)?;
    }
    let mut workbook = Workbook::new();
    workbook.push_worksheet(report.text);
    for sheet in report.sheets {
        workbook.push_worksheet(sheet);
    }
    workbook.save_to_buffer()
}

fn heading_format(size: u8) -> CellFormat {
    let bold = CellFormat::new().set_bold();
    bold.set_font_size(size).set_font_color("#17406f")
}

struct ReportBook<'a> {
    text: Worksheet,
    next_row: u32,
    /// These sheets follow the sheet of text.
    sheets: Vec<Worksheet>,
    /// The latest heading names the next sheet.
    heading: &'a str,
}

impl<'a> ReportBook<'a> {
    fn add(&mut self, block: &'a Block, currency: &str) -> Result<(), XlsxError> {
        match block {
            Block::Heading(text) => {
                self.heading = text;
                self.next_row += 1;
                self.add_text(text, heading_format(12))
            }
            Block::Subheading(text) => {
                self.heading = text;
                self.add_text(text, heading_format(11))
            }
            Block::Note(text) => self.add_text(text, CellFormat::new().set_italic()),
            Block::KeyFigures(figures) => {
                for own in figures {
                    self.add_text(&own.in_one_line(), CellFormat::new().set_bold())?;
                }
                Ok(())
            }
            Block::PageBreak => Ok(()),
            Block::Lead(text) => self.add_text(text, CellFormat::new().set_bold()),
            Block::Paragraph(text) => self.add_text(text, CellFormat::new()),
            Block::Bullets(lines) | Block::Listing { lines, .. } => {
                for line in lines {
                    self.add_text(line, CellFormat::new().set_indent(1))?;
                }
                Ok(())
            }
            Block::Table(table) => self.add_table(table, currency),
            Block::Chart(chart) => self.add_chart(chart),
        }
    }

    fn add_text(&mut self, text: &str, format: CellFormat) -> Result<(), XlsxError> {
        let format = format.set_text_wrap().set_align(FormatAlign::Top);
        let (row, text) = (self.next_row, cell_text(text));
        self.text.write_string_with_format(row, 0, &text, &format)?;
        // Excel does not fit a row to its text until the user edits the row.
        let lines = wrapped(&text, TEXT_WIDTH).len().max(1) as f64;
        let height = (lines * LINE_HEIGHT + 5.0).min(MAX_ROW_HEIGHT);
        self.text.set_row_height(row, height)?;
        self.next_row += 1;
        Ok(())
    }

    fn add_table(&mut self, table: &Table, currency: &str) -> Result<(), XlsxError> {
        let label = format!("Table: {}", self.heading);
        let sheet = self.add_sheet("", &label)?;
        fill_sheet(sheet, table, TableStyle::Report { currency })
    }

    fn add_chart(&mut self, chart: &Chart) -> Result<(), XlsxError> {
        if charts::can_draw(chart) {
            let sheet = self.add_sheet(" chart", &format!("Chart: {}", chart.title))?;
            return charts::fill_sheet(sheet, chart);
        }
        let reason = charts::in_place_of(chart);
        self.add_text(&format!("{}: {reason}", chart.title), CellFormat::new())
    }

    /// Adds a sheet that is named after the heading, and links to it from the text.
    fn add_sheet(&mut self, suffix: &str, label: &str) -> Result<&mut Worksheet, XlsxError> {
        let name = self.unused_name(suffix);
        // The text of a link is short, so the cell is then written again with the whole label.
        let link = Url::new(format!("internal:'{name}'!A1")).set_text(&name);
        self.text.write_url(self.next_row, 0, link)?;
        self.add_text(label, CellFormat::new().set_hyperlink())?;
        let mut sheet = Worksheet::new();
        sheet.set_name(name)?.set_landscape();
        sheet.set_print_fit_to_pages(1, 0);
        Ok(self.sheets.push_mut(sheet))
    }

    fn unused_name(&self, suffix: &str) -> String {
        let words = self.heading.split(|letter: char| !letter.is_alphanumeric());
        let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
        // Excel keeps the name "History" for itself.
        let mut taken = vec![FIRST_SHEET.to_lowercase(), "history".to_owned()];
        taken.extend(self.sheets.iter().map(|sheet| sheet.name().to_lowercase()));
        let mut ending = suffix.to_owned();
        let mut number = 1;
        loop {
            let mut name = words.join(" ");
            while name.encode_utf16().count() + ending.len() > MAX_SHEET_NAME {
                name.truncate(
                    name.rfind(' ')
                        .unwrap_or(name.floor_char_boundary(name.len() - 1)),
                );
            }
            let name = format!("{name}{ending}").trim().to_owned();
            if !name.is_empty() && !taken.contains(&name.to_lowercase()) {
                return name;
            }
            number += 1;
            ending = format!("{suffix} {number}");
        }
    }
}
