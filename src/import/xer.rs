//! The tables of an XER file: tab-separated rows under named columns.

use std::collections::HashMap;

use super::cut_off;
use super::limits::{Budget, XER_ROWS};
use crate::Problem;

pub struct Xer<'a> {
    /// The currency code in the header line.
    pub currency: &'a str,
    /// A name may come more than once.
    pub tables: Vec<Table<'a>>,
}

pub struct Table<'a> {
    pub name: &'a str,
    /// By lower-case name.
    columns: HashMap<String, usize>,
    pub rows: Vec<Row<'a>>,
}

pub struct Row<'a> {
    pub line: usize,
    text: &'a str,
    /// Where each field's leading tab is.
    tabs: Box<[u32]>,
}

impl<'a> Table<'a> {
    /// A field of one of its rows, unless it is blank or absent.
    pub fn value(&self, row: &Row<'a>, column: &str) -> Option<&'a str> {
        let place = *self.columns.get(column)?;
        let start = *row.tabs.get(place)? as usize + 1;
        let end = (row.tabs.get(place + 1)).map_or(row.text.len(), |&tab| tab as usize);
        Some(row.text[start..end].trim()).filter(|text| !text.is_empty())
    }
}

pub fn parse(text: &str) -> Result<Xer<'_>, Problem> {
    let mut xer = Xer {
        currency: "",
        tables: Vec::new(),
    };
    let mut rows = Budget::new(XER_ROWS);
    let line_end = if text.contains('\n') { '\n' } else { '\r' };
    for (line, text) in (1..).zip(text.split(line_end)) {
        let mut fields = text.split('\t').map(str::trim);
        match (fields.next().unwrap_or_default(), xer.tables.last_mut()) {
            ("ERMHDR", _) => xer.currency = fields.nth(7).unwrap_or_default(),
            ("%T", _) => {
                rows.spend(1)?;
                xer.tables.push(Table {
                    name: fields.next().unwrap_or_default(),
                    columns: HashMap::new(),
                    rows: Vec::new(),
                });
            }
            ("%F", Some(table)) if table.rows.is_empty() => {
                table.columns = fields.map(str::to_ascii_lowercase).zip(0..).collect();
            }
            ("%R", Some(table)) if !table.columns.is_empty() => {
                rows.spend(1)?;
                let tabs = (0..).zip(text.bytes()).filter(|&(_, byte)| byte == b'\t');
                let tabs = tabs.map(|(place, _)| place).collect();
                table.rows.push(Row { line, text, tabs });
            }
            ("%R" | "%F", _) => {
                let cause = "the XER is damaged: a %T or %F line is missing above this one";
                return Err(Problem::new(cause).at_line(line).remedy("Export it again"));
            }
            ("%E" | "%E\u{1a}", _) => return Ok(xer),
            _ => {}
        }
    }
    Err(cut_off("an XER ends with a line %E, and this one does not"))
}

/// A text field as the user typed it.
pub fn unescaped(text: &str) -> String {
    text.replace("\"\"", "\"").replace("\u{7f}\u{7f}", "\n")
}
