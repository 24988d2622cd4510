//! The one type for errors and warnings about an input.

use std::fmt;

/// An error or a warning in a scheduler's words. It says where the problem is, what is wrong, and
/// what to do about it.
///
/// The `Display` form is one line, with no control characters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem(Box<Parts>);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Parts {
    file: Option<String>,
    sheet: Option<String>,
    line: Option<usize>,
    subject: Option<String>,
    field: Option<String>,
    cause: String,
    remedy: Option<String>,
    /// The message gives only the first few of these names.
    whole_list: Vec<String>,
}

impl Problem {
    /// Creates a problem. The `cause` is a lower-case clause with no full stop.
    pub(crate) fn new(cause: impl Into<String>) -> Self {
        Self(Box::new(Parts {
            cause: cause.into(),
            ..Parts::default()
        }))
    }

    /// Creates a problem whose cause ends with a list of at most `at_most` of the names.
    pub(crate) fn listing<S: AsRef<str>>(cause: &str, names: &[S], at_most: usize) -> Self {
        let list = crate::text::listed(names, at_most);
        Self::new(format!("{cause}: {list}")).with_whole_list(names, at_most)
    }

    /// Keeps all the names for the report, if the message has room for only `shown` of them.
    pub(crate) fn with_whole_list<S: AsRef<str>>(mut self, names: &[S], shown: usize) -> Self {
        if names.len() > shown {
            self.0.whole_list = names.iter().map(|name| name.as_ref().to_owned()).collect();
        }
        self
    }

    /// Returns every name of the list that the message shortens, or nothing if it shortens none.
    pub(crate) fn whole_list(&self) -> &[String] {
        &self.0.whole_list
    }

    /// Names the file, unless an inner layer already has.
    pub(crate) fn in_file(mut self, file: impl fmt::Display) -> Self {
        self.0.file.get_or_insert_with(|| file.to_string());
        self
    }

    pub(crate) fn names_a_file(&self) -> bool {
        self.0.file.is_some()
    }

    /// Names the line, counted from 1, unless an inner layer already has. Line 0 is ignored.
    pub(crate) fn at_line(mut self, line: usize) -> Self {
        if line > 0 {
            self.0.line.get_or_insert(line);
        }
        self
    }

    /// Names the thing concerned, such as `activity A1030`, unless an inner layer already has.
    pub(crate) fn about(mut self, subject: impl Into<String>) -> Self {
        self.0.subject.get_or_insert_with(|| subject.into());
        self
    }

    /// Names the column or field, unless an inner layer already has.
    pub(crate) fn in_field(mut self, field: impl Into<String>) -> Self {
        self.0.field.get_or_insert_with(|| field.into());
        self
    }

    /// Removes and returns the name of the field, for a form that shows the problem beside the
    /// field.
    pub(crate) fn take_field(&mut self) -> Option<String> {
        self.0.field.take()
    }

    /// Removes the subject, for a screen that already shows what the problem is about.
    pub(crate) fn without_subject(mut self) -> Self {
        self.0.subject = None;
        self
    }

    /// Removes the file's name, for a message that already gives it.
    pub(crate) fn without_file(mut self) -> Self {
        self.0.file = None;
        self
    }

    /// Removes the remedy, for a reader who does not use the program.
    pub(crate) fn without_remedy(mut self) -> Self {
        self.0.remedy = None;
        self
    }

    /// Returns the message with a capital first letter, unless it begins with a file name.
    pub(crate) fn sentence(&self) -> String {
        if self.names_a_file() {
            self.to_string()
        } else {
            crate::text::capitalised(&self.to_string())
        }
    }

    /// Names the sheet of a workbook, unless an inner layer already has.
    pub(crate) fn in_sheet(mut self, sheet: &str) -> Self {
        self.0.sheet.get_or_insert_with(|| format!("sheet {sheet}"));
        self
    }

    /// Says what to do about the problem. The `remedy` is a capitalised sentence with no full stop.
    pub(crate) fn remedy(mut self, remedy: impl Into<String>) -> Self {
        self.0.remedy = Some(remedy.into());
        self
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Parts {
            file,
            sheet,
            line,
            subject,
            field,
            cause,
            remedy,
            whole_list: _,
        } = &*self.0;
        let line = line.map(|line| format!("line {line}"));
        let location: Vec<&str> = [file, sheet, &line, subject, field]
            .into_iter()
            .filter_map(Option::as_deref)
            .collect();
        let mut text = location.join(", ");
        if !text.is_empty() {
            text.push_str(": ");
        }
        text.push_str(cause);
        if let Some(remedy) = remedy {
            text = format!("{text}. {remedy}.");
        }
        f.write_str(&crate::text::printable(&text))
    }
}

impl std::error::Error for Problem {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_as_one_safe_line() {
        let problem = Problem::new("the duration is \u{1b}[2J")
            .about("activity A")
            .at_line(3)
            .at_line(9)
            .in_file("plan.csv")
            .remedy("Write it as 10d");
        assert_eq!(
            problem.to_string(),
            "plan.csv, line 3, activity A: the duration is \u{fffd}[2J. Write it as 10d."
        );
    }
}
