//! The tables of an XER file: tab-separated rows under named columns.

use std::collections::HashMap;
use std::ops::Range;

use super::cut_off;
use crate::Problem;
use crate::limits::{Budget, XER_ROWS};

pub struct Xer<'a> {
    /// This is the whole header line.
    pub header: &'a str,
    /// The header line gives this currency code.
    pub currency: &'a str,
    /// Several tables may have the same name.
    pub tables: Vec<XerTable<'a>>,
    /// The `%E` line begins at this offset in the text.
    pub end: usize,
}

pub struct XerTable<'a> {
    pub name: &'a str,
    /// The table takes up this part of the text, from its `%T` line to the next table.
    pub range: Range<usize>,
    /// This map gives each column's index by its name in lower case.
    columns: HashMap<String, usize>,
    pub rows: Vec<XerRow<'a>>,
}

pub struct XerRow<'a> {
    pub line: usize,
    /// The row takes up this part of the text, with its line end.
    pub range: Range<usize>,
    text: &'a str,
    /// Each entry is the offset of the tab before a field.
    tabs: Box<[u32]>,
}

impl<'a> XerTable<'a> {
    /// Returns a field of one of this table's rows, unless the field is blank or absent.
    pub fn value(&self, row: &XerRow<'a>, column: &str) -> Option<&'a str> {
        let text = row.text[self.range_in_row(row, column)?].trim();
        if text.is_empty() { None } else { Some(text) }
    }

    /// Returns the part of the whole text that a field takes up, unless the field is absent.
    pub fn field_range(&self, row: &XerRow, column: &str) -> Option<Range<usize>> {
        let range = self.range_in_row(row, column)?;
        let start = row.range.start + range.start;
        Some(start..start + row.text[range].trim_end_matches('\r').len())
    }

    pub fn column_index(&self, column: &str) -> Option<usize> {
        self.columns.get(column).copied()
    }

    pub fn column_count(&self) -> usize {
        self.columns.values().max().map_or(0, |last| last + 1)
    }

    fn range_in_row(&self, row: &XerRow, column: &str) -> Option<Range<usize>> {
        let index = self.column_index(column)?;
        let start = *row.tabs.get(index)? as usize + 1;
        let end = (row.tabs.get(index + 1)).map_or(row.text.len(), |&tab| tab as usize);
        Some(start..end)
    }
}

pub fn parse(text: &str) -> Result<Xer<'_>, Problem> {
    let mut xer = Xer {
        header: "",
        currency: "",
        tables: Vec::new(),
        end: 0,
    };
    let mut rows = Budget::new(XER_ROWS);
    let line_end = if text.contains('\n') { '\n' } else { '\r' };
    let mut offset = 0;
    for (line, text) in (1..).zip(text.split(line_end)) {
        let range = offset..offset + text.len() + 1;
        offset = range.end;
        if let Some(table) = xer.tables.last_mut() {
            table.range.end = range.start;
        }
        let mut fields = text.split('\t').map(str::trim);
        match (fields.next().unwrap_or_default(), xer.tables.last_mut()) {
            ("ERMHDR", _) => (xer.header, xer.currency) = (text, fields.nth(7).unwrap_or_default()),
            ("%T", _) => {
                rows.spend(1)?;
                xer.tables.push(XerTable {
                    name: fields.next().unwrap_or_default(),
                    range,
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
                let tabs = tabs.map(|(offset, _)| offset).collect();
                table.rows.push(XerRow {
                    line,
                    range,
                    text,
                    tabs,
                });
            }
            ("%R" | "%F", _) => {
                let cause = "the XER file is damaged: a %T or %F line is missing above this line";
                return Err(Problem::new(cause).at_line(line).remedy("Export it again"));
            }
            ("%E" | "%E\u{1a}", _) => {
                xer.end = range.start;
                return Ok(xer);
            }
            _ => {}
        }
    }
    Err(cut_off("the last line of an XER file must be %E"))
}

/// Returns a text field as the user typed it.
pub fn unescaped(text: &str) -> String {
    text.replace("\"\"", "\"").replace("\u{7f}\u{7f}", "\n")
}
