//! Tables as a workbook, with real dates and numbers. Text is always written as text.

use std::io::{self, Write};

use chrono::{Datelike, Timelike};
use rust_xlsxwriter::{
    ExcelDateTime, Format as CellFormat, FormatAlign, Workbook, Worksheet, XlsxError,
};

use crate::analysis::Value;
use crate::schedule::Instant;
use crate::text::{truncated, width};
use crate::view::{Format, Table, plain_number, plain_text};

/// A cell cannot hold much more than this many characters.
const MAX_CELL_LENGTH: usize = 32_000;
const MAX_COLUMN_WIDTH: usize = 60;
pub(super) const MAX_SHEET_NAME: usize = 31;

/// The style says whom a sheet is for.
#[derive(Clone, Copy)]
pub(super) enum TableStyle<'a> {
    /// Scripts find a column by its key, and get each time of day.
    Data,
    /// People see each column's title, days without their times, and whole sums of money.
    Report { currency: &'a str },
}

/// Returns as much of a text as a cell can hold, without control characters.
pub(super) fn cell_text(text: &str) -> String {
    truncated(text, MAX_CELL_LENGTH)
}

/// Returns the number format of whole sums of money. Quotes keep the currency from being read as a code.
pub(super) fn money_pattern(currency: &str) -> String {
    let currency = truncated(&currency.replace(['"', '\\'], ""), 8);
    match width(&currency) {
        0 => "#,##0".to_owned(),
        1 => format!("\"{currency}\"#,##0"),
        _ => format!("\"{currency} \"#,##0"),
    }
}

/// Writes one sheet for each named table. The first row of a sheet has the keys of the columns.
pub fn write_workbook(tables: &[(&str, &Table)], out: &mut dyn Write) -> io::Result<()> {
    let build = || {
        let mut workbook = Workbook::new();
        for (name, table) in tables {
            let sheet = workbook.add_worksheet();
            let name: String = name
                .chars()
                .filter(|c| c.is_alphanumeric() || *c == ' ')
                .take(MAX_SHEET_NAME)
                .collect();
            sheet.set_name(if name.trim().is_empty() {
                "Table"
            } else {
                &name
            })?;
            fill_sheet(sheet, table, TableStyle::Data)?;
        }
        workbook.save_to_buffer()
    };
    out.write_all(&build().map_err(io::Error::other)?)
}

pub(super) fn fill_sheet(
    sheet: &mut Worksheet,
    table: &Table,
    style: TableStyle<'_>,
) -> Result<(), XlsxError> {
    let numbers = |pattern: &str| CellFormat::new().set_num_format(pattern);
    let [date, percent, money, days] = match style {
        TableStyle::Data => ["yyyy-mm-dd hh:mm", "0.0%", "#,##0.00", "0.0#"].map(numbers),
        TableStyle::Report { currency } => {
            ["d mmm yyyy", "0%", &money_pattern(currency), "0.0\"d\""].map(numbers)
        }
    };
    let is_report = matches!(style, TableStyle::Report { .. });
    let mut widths: Vec<usize> = Vec::new();
    for (column, heading) in (0..).zip(&table.headings) {
        let title = cell_text(if is_report {
            &heading.title
        } else {
            &heading.key
        });
        let mut format = CellFormat::new().set_bold();
        if is_report && heading.is_numeric {
            format = format.set_align(FormatAlign::Right);
        }
        sheet.write_string_with_format(0, column, &title, &format)?;
        widths.push(width(&title) + 2);
    }
    for (row, values) in (1..).zip(&table.rows) {
        for ((column, value), widest) in (0..).zip(values).zip(&mut widths) {
            let number = plain_number(value).unwrap_or_default();
            match value {
                Value::Empty => continue,
                Value::Flag(flag) => sheet.write_boolean(row, column, *flag)?,
                Value::Count(_) => sheet.write_number(row, column, number)?,
                Value::Percent(_) => {
                    sheet.write_number_with_format(row, column, number / 100.0, &percent)?
                }
                Value::Money(_) => sheet.write_number_with_format(row, column, number, &money)?,
                Value::Duration { .. } => {
                    sheet.write_number_with_format(row, column, number, &days)?
                }
                Value::Date(instant) | Value::Finish(instant) => {
                    // A report shows only the day, and a finish at midnight belongs to the day before.
                    let ends_day =
                        matches!(value, Value::Finish(_)) && instant.minute_of_day() == 0;
                    let at = Instant(instant.0 - i32::from(is_report && ends_day)).date_time();
                    let day = ExcelDateTime::from_ymd(
                        at.year() as u16,
                        at.month() as u8,
                        at.day() as u8,
                    )?;
                    sheet.write_datetime_with_format(
                        row,
                        column,
                        day.and_hms(at.hour() as u16, at.minute() as u8, 0)?,
                        &date,
                    )?
                }
                _ => {
                    let text = cell_text(&Format::default().text(value));
                    if is_report && width(&text) > MAX_COLUMN_WIDTH {
                        let wrap = CellFormat::new().set_text_wrap();
                        sheet.write_string_with_format(row, column, text, &wrap)?
                    } else {
                        sheet.write_string(row, column, text)?
                    }
                }
            };
            *widest = (*widest).max(width(&plain_text(value)) + if number == 0.0 { 0 } else { 4 });
        }
    }
    for (column, widest) in (0..).zip(widths) {
        sheet.set_column_width(column, widest.min(MAX_COLUMN_WIDTH) as f64 + 1.0)?;
    }
    sheet.set_freeze_panes(1, 0)?;
    Ok(())
}
