//! Typed fields of an XER row, a database row or an XML element, with errors that name the line and the field.

use super::connection::{Columns, QueryRow, QueryRows};
use super::dates::{DayEdge, parse_date};
use super::quantities::{plain_number, work_minutes};
use super::xml::Element;
use super::{unreadable, xer};
use crate::Problem;
use crate::schedule::{Instant, Span, WorkMinutes};

/// A key names a field in XER and in XML. A name is empty if that format lacks the field.
pub trait Key: Copy {
    fn xer_name(self) -> &'static str;
    fn xml_name(self) -> &'static str;
}

/// A single name is a field that only XML has.
impl Key for &'static str {
    fn xer_name(self) -> &'static str {
        ""
    }

    fn xml_name(self) -> &'static str {
        self
    }
}

/// A pair is the name in XER and then the name in XML.
impl Key for (&'static str, &'static str) {
    fn xer_name(self) -> &'static str {
        self.0
    }

    fn xml_name(self) -> &'static str {
        self.1
    }
}

/// A record is one XER row with its table, one database row with its columns, or one XML element.
#[derive(Clone, Copy)]
pub enum Record<'a> {
    Xer(&'a xer::XerTable<'a>, &'a xer::XerRow<'a>),
    Database(&'a Columns, &'a QueryRow),
    Xml(&'a Element<'a>),
}

/// A field that may be absent, and may be unreadable.
pub type Field<T> = Result<Option<T>, Problem>;

impl<'a> Record<'a> {
    pub fn all_of(table: &'a QueryRows) -> impl Iterator<Item = Self> {
        (table.rows.iter()).map(|row| Self::Database(&table.columns, row))
    }

    pub fn get(self, key: impl Key) -> Option<&'a str> {
        match self {
            Self::Xer(table, row) => table.value(row, key.xer_name()),
            Self::Database(columns, row) => columns.value(row, key.xer_name()),
            Self::Xml(element) => element.value(key.xml_name()),
        }
    }

    /// Returns the text as the user typed it, or an empty string if the field is absent.
    pub fn text(self, key: impl Key) -> String {
        let text = self.get(key).unwrap_or_default();
        match self {
            Self::Xer(..) => xer::unescaped(text),
            Self::Database(..) | Self::Xml(_) => text.to_owned(),
        }
    }

    pub fn flag(self, key: impl Key) -> Option<bool> {
        match self.get(key)? {
            "Y" | "y" | "1" | "true" | "True" | "TRUE" => Some(true),
            "N" | "n" | "0" | "false" | "False" | "FALSE" => Some(false),
            _ => None,
        }
    }

    /// Returns true if a flag is present and on.
    pub fn is(self, key: impl Key) -> bool {
        self.flag(key) == Some(true)
    }

    /// Parses a field, and adds the field's name and line to any error.
    pub fn read<T>(
        self,
        key: impl Key,
        parse: impl FnOnce(&str) -> Result<T, Problem>,
    ) -> Field<T> {
        self.get(key).map(parse).transpose().map_err(|problem| {
            let name = match self {
                Self::Xer(..) | Self::Database(..) => key.xer_name(),
                Self::Xml(_) => key.xml_name(),
            };
            let line = match self {
                Self::Xml(element) => element.child(name).map_or(0, |child| child.line),
                Self::Xer(_, row) => row.line,
                Self::Database(..) => 0,
            };
            problem.in_field(name).at_line(line)
        })
    }

    pub fn number(self, key: impl Key) -> Field<f64> {
        self.read(key, number)
    }

    /// Reads a number, and returns zero if the field is absent.
    pub fn amount(self, key: impl Key) -> Result<f64, Problem> {
        Ok(self.number(key)?.unwrap_or(0.0))
    }

    pub fn integer(self, key: impl Key) -> Field<i32> {
        Ok(self.number(key)?.map(|number| number as i32))
    }

    /// Reads a length of time whose unit is `minutes_each` minutes.
    pub fn time(self, key: impl Key, minutes_each: f64) -> Field<WorkMinutes> {
        self.read(key, |text| work_minutes(number(text)? * minutes_each))
    }

    pub fn date(self, key: impl Key) -> Field<Instant> {
        match self.get(key) {
            Some("NA") => Ok(None),
            _ => self.read(key, |text| parse_date(text, DayEdge::Start)),
        }
    }

    pub fn span(self, start: impl Key, finish: impl Key) -> Field<Span> {
        Ok(span(self.date(start)?, self.date(finish)?))
    }

    /// Adds this record's line to a problem that has none.
    pub fn locate(self, problem: Problem) -> Problem {
        match self {
            Self::Xer(_, row) => problem.at_line(row.line),
            Self::Database(..) => problem,
            Self::Xml(element) => problem.at_line(element.line),
        }
    }
}

/// Returns a span if both dates are present.
pub fn span(start: Option<Instant>, finish: Option<Instant>) -> Option<Span> {
    let (start, finish) = start.zip(finish)?;
    Some(Span {
        start,
        finish: finish.max(start),
    })
}

fn number(text: &str) -> Result<f64, Problem> {
    plain_number(text).ok_or_else(|| unreadable(text, "a number").remedy("Export the file again"))
}
