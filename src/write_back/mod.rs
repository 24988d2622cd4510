//! Writes results into a copy of a schedule file. The module does no I/O.
//!
//! The copy is the original's bytes with a few edits, so all other data stays as it was.

mod document;
mod durations;
mod msp;
mod msp_durations;
mod msp_slots;
mod p6_durations;
mod p6_fields;
mod p6_xml;
mod request;
#[cfg(test)]
mod tests;
mod workbook;
mod xer;
mod xml;

use encoding_rs::Encoding;

use crate::Problem;
use crate::import::Warnings;
use document::{Document, Edits};
pub use request::{Column, Request, Values};
pub use workbook::import_workbook;

/// This is the copy, with what the user should know about it.
pub struct Patched {
    pub bytes: Vec<u8>,
    /// Each column has one slot here, such as `Date3` or `user_field_812`.
    pub slots: Vec<String>,
    pub warnings: Vec<Problem>,
}

/// Results can be written into these formats.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Xer,
    P6Xml,
    MsProjectXml,
}

/// Returns a copy of the file that holds the columns and the new remaining durations.
pub fn patch(request: &Request) -> Result<Patched, Problem> {
    let document = Document::new(request.original, request.encoding);
    let (mut edits, mut warnings) = (Edits::default(), Warnings::default());
    let write = match format_of(request.original, &document)? {
        Format::Xer => xer::write,
        Format::P6Xml => p6_xml::write,
        Format::MsProjectXml => msp::write,
    };
    let slots = write(request, &document, &mut edits, &mut warnings)?;
    Ok(Patched {
        bytes: document.edited(edits)?,
        slots,
        warnings: warnings.finish(),
    })
}

/// Returns the format of a file, or says why results cannot be written into a copy of the file.
pub fn check_format(
    original: &[u8],
    encoding: Option<&'static Encoding>,
) -> Result<Format, Problem> {
    format_of(original, &Document::new(original, encoding))
}

fn format_of(original: &[u8], document: &Document) -> Result<Format, Problem> {
    const EXPORT: &str = "Export the project as XER, P6 XML or MS Project XML, and open that file";
    let start = (document.text).trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
    let (what, remedy) = if original.starts_with(b"\xd0\xcf\x11\xe0") {
        (
            "an .mpp file or another binary Office file",
            "In MS Project, save the project as XML, and open that file",
        )
    } else if original.starts_with(b"PK\x03\x04") {
        (
            "a zip archive or a workbook",
            "Open the XER or XML file itself, after you unpack or export it",
        )
    } else if original.starts_with(b"SQLite format 3\0") {
        ("a database", EXPORT)
    } else if start.starts_with("ERMHDR") {
        return Ok(Format::Xer);
    } else if start.starts_with('<') {
        match xml::root_name(start).as_deref() {
            Some("APIBusinessObjects") => return Ok(Format::P6Xml),
            Some("Project") => return Ok(Format::MsProjectXml),
            _ => ("XML of this kind", EXPORT),
        }
    } else {
        ("a table", EXPORT)
    };
    Err(Problem::new(format!("results cannot be written into {what}")).remedy(remedy))
}
