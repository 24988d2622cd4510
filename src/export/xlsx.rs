//! Tables as a workbook, with real dates and numbers. Text is always written as text.

use std::io::{self, Write};

use chrono::{Datelike, Timelike};
use rust_xlsxwriter::{ExcelDateTime, Format as CellFormat, Workbook, Worksheet, XlsxError};

use crate::analysis::Value;
use crate::text::{clipped, width};
use crate::view::{Format, Table, plain_number, plain_text};

/// The most characters that a cell can hold.
const LONGEST_TEXT: usize = 32_000;

/// One sheet for each named table. Its first row has the keys, or else the titles.
pub fn write_xlsx(
    tables: &[(&str, &Table)],
    with_keys: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    let build = || {
        let mut workbook = Workbook::new();
        for (name, table) in tables {
            let sheet = workbook.add_worksheet();
            let name: String = name
                .chars()
                .filter(|c| c.is_alphanumeric() || *c == ' ')
                .take(31)
                .collect();
            sheet.set_name(if name.trim().is_empty() {
                "Table"
            } else {
                &name
            })?;
            fill(sheet, table, with_keys)?;
        }
        workbook.save_to_buffer()
    };
    out.write_all(&build().map_err(io::Error::other)?)
}

fn fill(sheet: &mut Worksheet, table: &Table, with_keys: bool) -> Result<(), XlsxError> {
    let numbers = |pattern: &str| CellFormat::new().set_num_format(pattern);
    let [date, percent, money, days] =
        ["yyyy-mm-dd hh:mm", "0.0%", "#,##0.00", "0.0#"].map(numbers);
    let mut widths: Vec<usize> = Vec::new();
    for (column, heading) in (0..).zip(&table.headings) {
        let title = clipped(
            if with_keys {
                &heading.key
            } else {
                &heading.title
            },
            LONGEST_TEXT,
        );
        sheet.write_string_with_format(0, column, &title, &CellFormat::new().set_bold())?;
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
                    let at = instant.date_time();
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
                _ => sheet.write_string(
                    row,
                    column,
                    clipped(&Format::default().text(value), LONGEST_TEXT),
                )?,
            };
            *widest = (*widest).max(width(&plain_text(value)) + if number == 0.0 { 0 } else { 4 });
        }
    }
    for (column, widest) in (0..).zip(widths) {
        sheet.set_column_width(column, widest.min(60) as f64 + 1.0)?;
    }
    sheet.set_freeze_panes(1, 0)?;
    Ok(())
}
