//! Tables as CSV.

use std::io::{self, Write};

use crate::analysis::Value;
use crate::text::printable;
use crate::view::{Format, Table, plain_text};

/// Text that a spreadsheet would take for a formula gets an apostrophe before it.
fn inert(text: &str) -> String {
    let text = printable(text);
    // A negative amount, such as -6d or -10%, is no formula.
    let amount = text
        .strip_prefix('-')
        .map(|rest| rest.trim_end_matches(['%', 'm', 'h', 'd', 'w']));
    let is_amount = amount.is_some_and(|digits| digits.parse::<f64>().is_ok_and(f64::is_finite));
    match text.trim_start().starts_with(['=', '+', '-', '@']) && !is_amount {
        true => format!("'{text}"),
        false => text.into_owned(),
    }
}

pub fn write_csv(table: &Table, out: &mut dyn Write) -> io::Result<()> {
    // The crate's own conversion would hide a closed pipe inside another kind of error.
    let plain = |error: csv::Error| match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    };
    let mut writer = csv::Writer::from_writer(out);
    writer
        .write_record(table.headings.iter().map(|heading| inert(&heading.key)))
        .map_err(plain)?;
    for row in &table.rows {
        let cell = |value: &Value| match value {
            Value::Text(text) => inert(text),
            _ => plain_text(value),
        };
        writer.write_record(row.iter().map(cell)).map_err(plain)?;
    }
    writer.flush()
}

/// Titles and values as people read them, with tabs between.
pub fn write_tabbed(table: &Table, format: &Format, out: &mut dyn Write) -> io::Result<()> {
    let titles = table
        .headings
        .iter()
        .map(|heading| inert(&heading.title))
        .collect();
    let cell = |value: &Value| {
        if let Value::Text(text) = value {
            inert(text)
        } else {
            format.text(value)
        }
    };
    let rows = table
        .rows
        .iter()
        .map(|row| row.iter().map(cell).collect::<Vec<String>>());
    std::iter::once(titles)
        .chain(rows)
        .try_for_each(|cells| writeln!(out, "{}", cells.join("\t")))
}
