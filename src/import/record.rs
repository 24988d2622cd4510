//! Typed fields of an XER row or an XML element, with errors that name the line and the field.

use super::dates::{DayEdge, parse_date};
use super::quantities::{plain_number, work_minutes};
use super::xml::Element;
use super::{unreadable, xer};
use crate::Problem;
use crate::schedule::{Instant, Span, WorkMinutes};

/// A field's name in XER and in XML. An empty name is a field that the format lacks.
pub trait Key: Copy {
    fn names(self) -> (&'static str, &'static str);
}

impl Key for &'static str {
    fn names(self) -> (&'static str, &'static str) {
        ("", self)
    }
}

impl Key for (&'static str, &'static str) {
    fn names(self) -> (&'static str, &'static str) {
        self
    }
}

#[derive(Clone, Copy)]
pub enum Record<'a> {
    Xer(&'a xer::Table<'a>, &'a xer::Row<'a>),
    Xml(&'a Element<'a>),
}

/// A field that may be absent, and may be unreadable.
pub type Field<T> = Result<Option<T>, Problem>;

impl<'a> Record<'a> {
    pub fn get(self, key: impl Key) -> Option<&'a str> {
        match self {
            Self::Xer(table, row) => table.value(row, key.names().0),
            Self::Xml(element) => element.value(key.names().1),
        }
    }

    /// What a user typed; empty when absent.
    pub fn text(self, key: impl Key) -> String {
        let text = self.get(key).unwrap_or_default();
        match self {
            Self::Xer(..) => xer::unescaped(text),
            Self::Xml(_) => text.to_owned(),
        }
    }

    pub fn flag(self, key: impl Key) -> Option<bool> {
        match self.get(key)? {
            "Y" | "y" | "1" | "true" | "True" | "TRUE" => Some(true),
            "N" | "n" | "0" | "false" | "False" | "FALSE" => Some(false),
            _ => None,
        }
    }

    /// Whether a flag is present and on.
    pub fn is(self, key: impl Key) -> bool {
        self.flag(key) == Some(true)
    }

    pub fn read<T>(
        self,
        key: impl Key,
        parse: impl FnOnce(&str) -> Result<T, Problem>,
    ) -> Field<T> {
        self.get(key).map(parse).transpose().map_err(|problem| {
            let name = match self {
                Self::Xer(..) => key.names().0,
                Self::Xml(_) => key.names().1,
            };
            let line = match self {
                Self::Xml(element) => element.child(name).map_or(0, |child| child.line),
                Self::Xer(_, row) => row.line,
            };
            on_line(problem.in_field(name), line)
        })
    }

    pub fn number(self, key: impl Key) -> Field<f64> {
        self.read(key, number)
    }

    /// A number that is zero when absent.
    pub fn amount(self, key: impl Key) -> Result<f64, Problem> {
        Ok(self.number(key)?.unwrap_or(0.0))
    }

    pub fn integer(self, key: impl Key) -> Field<i32> {
        Ok(self.number(key)?.map(|number| number as i32))
    }

    /// A length of time, in units of `minutes_each`.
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
            Self::Xer(_, row) => on_line(problem, row.line),
            Self::Xml(element) => on_line(problem, element.line),
        }
    }
}

/// Present when both ends are.
pub fn span(start: Option<Instant>, finish: Option<Instant>) -> Option<Span> {
    let (start, finish) = start.zip(finish)?;
    Some(Span {
        start,
        finish: finish.max(start),
    })
}

fn on_line(problem: Problem, line: usize) -> Problem {
    match line {
        0 => problem,
        _ => problem.at_line(line),
    }
}

fn number(text: &str) -> Result<f64, Problem> {
    plain_number(text).ok_or_else(|| unreadable(text, "a number").remedy("Export the file again"))
}
