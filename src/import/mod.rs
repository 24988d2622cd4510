//! Bytes to a schedule or a risk table, plus warnings that name the line and the field.
//!
//! No format's codes leak past this module, and it does no I/O.

mod calendars;
mod dates;
mod decode;
mod draft;
mod guard;
mod limits;
#[cfg(feature = "mpp")]
mod mpp;
mod msp;
mod p6;
mod quantities;
mod record;
mod table;
#[cfg(test)]
mod tests;
mod warnings;
mod xer;
mod xml;

pub use dates::{DayEdge, parse_date};
pub use limits::check_file_size;
pub use quantities::{Amount, Length, parse_amount, parse_money, parse_tolerance};
pub use table::RiskTable;

use crate::Problem;
use crate::schedule::{Day, Schedule};
use std::borrow::Cow;
use warnings::Warnings;

/// What the user can say about a file that the file does not say itself.
#[derive(Clone, Debug)]
pub struct ImportOptions {
    /// The file's name without folder or extension: the id of a project that has none.
    pub name: String,
    /// Overrides the detected code page.
    pub encoding: Option<&'static encoding_rs::Encoding>,
    /// The start of a table schedule.
    pub start: Option<crate::schedule::Instant>,
    /// The start of a table schedule that gives no date at all.
    pub today: Day,
}

/// A schedule as read, with what could not be read.
#[derive(Debug)]
pub struct Imported {
    pub schedule: Schedule,
    /// The estimates that the file itself holds, to be applied like any other table.
    pub tables: Vec<RiskTable>,
    pub warnings: Vec<Problem>,
}

/// Reads a schedule in any supported format, told from the content.
pub fn read_schedule(bytes: &[u8], options: &ImportOptions) -> Result<Imported, Problem> {
    let mut warnings = Warnings::default();
    match recognise(bytes, options, &mut warnings)? {
        Content::Xer(text) => p6::from_xer(&xer::parse(&text)?, options, warnings),
        Content::Xml(text) => {
            let root = xml::parse(&text)?;
            match root.name {
                "APIBusinessObjects" => p6::from_xml(&root, options, warnings),
                "Project" => msp::read(&root, options, warnings),
                other => Err(foreign(&format!("XML that begins with <{other}>"))),
            }
        }
        Content::Delimited(text) => {
            let table = table::from_text(&text, &mut warnings)?;
            table::schedule(table.into_iter().collect(), options, warnings)
        }
        Content::Workbook => table::schedule(table::from_workbook(bytes)?, options, warnings),
        #[cfg(feature = "mpp")]
        Content::Compound => msp::read(&mpp::elements(bytes)?, options, warnings),
        #[cfg(not(feature = "mpp"))]
        Content::Compound => Err(Problem::new(
            "this build cannot read .mpp or other binary Office files",
        )
        .remedy("Save it from MS Project as XML, or install schedrisk with its feature 'mpp'")),
    }
}

/// Reads every table in a file given with `--risk`.
pub fn read_risk_tables(bytes: &[u8], options: &ImportOptions) -> Result<Vec<RiskTable>, Problem> {
    let mut warnings = Warnings::default();
    let tables = match recognise(bytes, options, &mut warnings)? {
        Content::Delimited(text) => Vec::from_iter(table::from_text(&text, &mut warnings)?),
        Content::Workbook => table::from_workbook(bytes)?,
        Content::Xer(_) | Content::Xml(_) | Content::Compound => {
            let cause = "the file is not a table of risk data";
            return Err(Problem::new(cause).remedy("Give a CSV or xlsx file"));
        }
    };
    table::risk_tables(tables, warnings)
}

enum Content<'a> {
    Xer(Cow<'a, str>),
    Xml(Cow<'a, str>),
    Delimited(Cow<'a, str>),
    /// A zip archive.
    Workbook,
    /// Microsoft's compound file: `.mpp`, but also `.xls` and any encrypted workbook.
    Compound,
}

fn recognise<'a>(
    bytes: &'a [u8],
    options: &ImportOptions,
    warnings: &mut Warnings,
) -> Result<Content<'a>, Problem> {
    check_file_size(bytes.len() as u64)?;
    match bytes {
        [b'P', b'K', 3, 4, ..] => return Ok(Content::Workbook),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => return Ok(Content::Compound),
        [b'%', b'P', b'D', b'F', ..] => return Err(foreign("a PDF document")),
        [0x1f, 0x8b, ..] => return Err(foreign("a gzip archive")),
        [b'M', b'P', b'X', b',' | b';', ..] => return Err(foreign("in the old MPX format")),
        _ => {}
    }
    let text = decode::decode(bytes, options.encoding, warnings);
    let start = text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
    let is_binary = |c: char| c < ' ' && !c.is_whitespace() && c != '\u{1a}';
    if start.is_empty() {
        Err(Problem::new("the file is empty").remedy("Export or copy it again"))
    } else if start.starts_with("ERMHDR") {
        Ok(Content::Xer(text))
    } else if start.starts_with('<') {
        Ok(Content::Xml(text))
    } else if start.chars().take(512).filter(|&c| is_binary(c)).count() > 16 {
        Err(foreign("binary data"))
    } else {
        Ok(Content::Delimited(text))
    }
}

/// The refusal of a file that is `what`.
fn foreign(what: &str) -> Problem {
    Problem::new(format!("the file is {what}, not a format that can be read")).remedy(
        "Give a P6 export (.xer or .xml), an MS Project file (.xml or .mpp) or a table (.csv or .xlsx)",
    )
}

/// The refusal of a file that stops short; `sign` says how that shows.
fn cut_off(sign: &str) -> Problem {
    Problem::new(format!("the file is cut off: {sign}")).remedy("Export or copy it again")
}

/// The refusal of a `value` that is not `what`, such as `a date`. Long values are shortened.
fn unreadable(value: &str, what: &str) -> Problem {
    let shown: String = value.chars().take(60).collect();
    let more = if shown.len() < value.len() { "..." } else { "" };
    Problem::new(format!("'{shown}{more}' is not {what}"))
}

/// Lower-case letters and digits only, so that spacing, case and punctuation do not count.
fn folded(text: &str) -> String {
    if text.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
        return text.to_ascii_lowercase();
    }
    let kept = text.chars().map(narrow).filter(|c| c.is_alphanumeric());
    kept.flat_map(char::to_lowercase).collect()
}

/// The ASCII form of a full-width character, which East Asian keyboards type by default.
fn narrow(c: char) -> char {
    match c {
        '！'..='～' => char::from((u32::from(c) - 0xfee0) as u8),
        _ => c,
    }
}
