//! What the reader of a P6 database needs from a connection. The caller supplies it, and does the I/O.

use std::collections::HashMap;

use crate::Problem;
use crate::limits::{DATABASE_BYTES, DATABASE_ROWS};

/// A connection is open for reading only. The caller makes sure that the rows are of one state of
/// the database.
pub trait Connection {
    /// Returns a table's name as a query must write it, with any schema prefix, or `None` if there is
    /// no such table. `name` is P6's name in capitals, such as `TASK`.
    fn table(&mut self, name: &str) -> Result<Option<String>, Problem>;

    /// Runs a `SELECT`, and binds one of the `values` to each `?` in it. Each `?` must be in an `IN` list.
    /// The result names its columns even if it has no rows.
    fn query(&mut self, sql: &str, values: &[BoundValue]) -> Result<QueryRows, Problem>;
}

/// A bound value goes to the database apart from the text of the query.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum BoundValue {
    Integer(i64),
    Text(String),
}

impl BoundValue {
    /// Returns the value of a key that was read from a cell.
    pub(super) fn of_key(key: &str) -> Self {
        key.parse()
            .map_or_else(|_| Self::Text(key.to_owned()), Self::Integer)
    }
}

/// The result of a query is rows of text under named columns.
#[derive(Debug, Default)]
pub struct QueryRows {
    pub(super) columns: Columns,
    pub(super) rows: Vec<QueryRow>,
    pub(super) bytes: usize,
}

/// The columns map each name, in lower case, to its index in a row.
#[derive(Clone, Debug, Default)]
pub struct Columns(HashMap<String, usize>);

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct QueryRow {
    text: String,
    /// Each entry is the offset in the text at which a cell ends.
    ends: Vec<u32>,
}

impl Columns {
    pub fn has(&self, column: &str) -> bool {
        self.0.contains_key(column)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    /// Returns a cell, unless it is null, blank or absent.
    pub fn value<'a>(&self, row: &'a QueryRow, column: &str) -> Option<&'a str> {
        let index = *self.0.get(column)?;
        let end = *row.ends.get(index)? as usize;
        let start = index.checked_sub(1).map_or(0, |before| row.ends[before]) as usize;
        let text = &row.text[start..end];
        if text.is_empty() { None } else { Some(text) }
    }
}

impl QueryRows {
    /// Starts a result that has these columns, in any letter case.
    pub fn new<S: AsRef<str>>(columns: impl IntoIterator<Item = S>) -> Self {
        let names = columns
            .into_iter()
            .map(|name| name.as_ref().to_ascii_lowercase());
        Self {
            columns: Columns(names.zip(0..).collect()),
            ..Self::default()
        }
    }

    /// Adds the rows of another result, which has the same columns or no rows.
    pub(super) fn append(&mut self, mut other: Self) -> Result<(), Problem> {
        if self.rows.is_empty() {
            self.columns = other.columns;
        }
        self.rows.append(&mut other.rows);
        self.bytes += other.bytes;
        DATABASE_BYTES.check(self.bytes)?;
        DATABASE_ROWS.check(self.rows.len())
    }

    /// Adds a row, or fails if the result is now too large. A null is empty text, a date is like
    /// `2026-01-05 08:00:00`, and a blob is its bytes as UTF-8. Trailing NULs are removed here.
    pub fn push<S: AsRef<str>>(
        &mut self,
        cells: impl IntoIterator<Item = S>,
    ) -> Result<(), Problem> {
        let mut row = QueryRow::default();
        for cell in cells {
            let text = cell.as_ref().trim_end_matches('\0').trim();
            self.bytes += text.len() + size_of::<u32>();
            DATABASE_BYTES.check(self.bytes)?;
            row.text += text;
            row.ends.push(row.text.len() as u32);
        }
        self.rows.push(row);
        DATABASE_ROWS.check(self.rows.len())
    }
}
