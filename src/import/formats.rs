//! The one table of file formats, and how a file's format is recognised.

use std::borrow::Cow;
use std::path::Path;

use encoding_rs::Encoding;

use super::archive::Archive;
use super::errors::unsupported_format;
use super::imported::Imported;
use super::options::ImportOptions;
use super::table::{self, ColumnChoices, RiskTable, Sheet, SheetStart, WorkbookKind};
use super::warnings::Warnings;
use super::xml::{self, Element};
use super::{decode, msp, p6};
use crate::Problem;
use crate::limits::check_file_size;

/// A family of schedule files, such as the files of one scheduling tool.
struct FileFormat {
    /// Messages and help use this phrase for the format.
    description: &'static str,
    /// The file browser shows files with these extensions. Reading never depends on the extension.
    extensions: &'static [&'static str],
    readers: &'static [FormatReader],
}

/// A reader says how to recognise a file from its content, and which function reads the file.
enum FormatReader {
    /// The file begins with these bytes.
    Binary(&'static [u8], ReadBytes),
    /// The decoded text begins with this prefix.
    Text(&'static str, ReadText),
    /// The file is XML, and its root element has this name.
    Xml(&'static str, ReadXml),
}

type ReadBytes = fn(&[u8], &ImportOptions, Warnings) -> Result<Imported, Problem>;
type ReadText = fn(&str, &ImportOptions, Warnings) -> Result<Imported, Problem>;
type ReadXml = fn(&Element, &ImportOptions, Warnings) -> Result<Imported, Problem>;

/// Reading, the file browser, the help and the error messages all use this table.
const FORMATS: &[FileFormat] = &[
    FileFormat {
        description: "a P6 export",
        extensions: &["xer", "xml"],
        readers: &[
            FormatReader::Text("ERMHDR", p6::from_xer),
            FormatReader::Xml("APIBusinessObjects", p6::from_xml),
        ],
    },
    FileFormat {
        description: "an MS Project file",
        extensions: &["xml", "mpp"],
        readers: &[
            FormatReader::Xml("Project", msp::read),
            FormatReader::Binary(COMPOUND_FILE, read_mpp),
        ],
    },
    FileFormat {
        description: "a table",
        extensions: &["csv", "xlsx", "xlsm", "xls", "ods"],
        // A table has no signature of its own. Any file that no reader claims is tried as a table.
        readers: &[],
    },
    FileFormat {
        description: "an archive that holds one of these",
        extensions: &["zip"],
        // An archive is unpacked before any reader sees it.
        readers: &[],
    },
    FileFormat {
        description: "a P6 database",
        extensions: DATABASE_EXTENSIONS,
        // A database is read through a connection, so its bytes come here only by mistake.
        readers: &[FormatReader::Binary(SQLITE_FILE, refuse_database)],
    },
];

const DATABASE_EXTENSIONS: &[&str] = &["db"];

/// A SQLite database begins this way.
pub const SQLITE_FILE: &[u8] = b"SQLite format 3\0";

/// Microsoft's compound file begins this way: `.mpp`, but also `.xls` and any encrypted workbook.
const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0";

/// A zip archive begins this way, and so do `.xlsx`, `.xlsm` and `.ods`.
const ZIP_ARCHIVE: &[u8] = b"PK\x03\x04";

/// Returns true if schedule files can have this extension, in any letter case.
pub fn is_schedule_extension(extension: &std::ffi::OsStr) -> bool {
    let mut known = FORMATS.iter().flat_map(|format| format.extensions);
    known.any(|known| extension.eq_ignore_ascii_case(known))
}

/// Returns true for the extension of a database, which many files of other kinds have too.
pub fn is_database_extension(extension: &std::ffi::OsStr) -> bool {
    (DATABASE_EXTENSIONS.iter()).any(|known| extension.eq_ignore_ascii_case(known))
}

fn refuse_database(_: &[u8], _: &ImportOptions, _: Warnings) -> Result<Imported, Problem> {
    let problem = Problem::new("a database cannot be read from an archive or a pipe");
    Err(problem.remedy("Give the path of the database file itself"))
}

/// Lists the formats for a message or for help: `a P6 export (.xer or .xml), ... or a table (...)`.
pub fn format_list() -> String {
    let mut list = String::new();
    for (index, format) in FORMATS.iter().enumerate() {
        if index + 1 == FORMATS.len() {
            list += " or ";
        } else if index > 0 {
            list += ", ";
        }
        let mut extensions = format.extensions.join(", .");
        if let Some(last) = extensions.rfind(',') {
            extensions.replace_range(last..=last, " or");
        }
        list += &format!("{} (.{extensions})", format.description);
    }
    list
}

fn readers() -> impl Iterator<Item = &'static FormatReader> {
    FORMATS.iter().flat_map(|format| format.readers)
}

/// Reads a schedule in any supported format. The content decides the format.
pub fn read_schedule(bytes: &[u8], options: &ImportOptions) -> Result<Imported, Problem> {
    let mut warnings = Warnings::default();
    let bytes = &unpacked(bytes)?;
    match recognise(bytes, options.encoding, &options.columns, &mut warnings)? {
        Content::Binary(read) => read(bytes, options, warnings),
        Content::Text(text, read) => read(&text, options, warnings),
        Content::Xml(text) => read_xml(&xml::parse(&text)?, options, warnings),
        Content::Sheets(sheets) => {
            let tables = table::tables(sheets, &options.columns, &mut warnings)?;
            table::schedule(tables, options, warnings)
        }
    }
}

fn read_xml(
    root: &Element,
    options: &ImportOptions,
    warnings: Warnings,
) -> Result<Imported, Problem> {
    for reader in readers() {
        if let FormatReader::Xml(name, read) = reader
            && *name == root.name
        {
            return read(root, options, warnings);
        }
    }
    Err(not_a_known_format(&format!(
        "XML that begins with <{}>",
        root.name
    )))
}

#[cfg(feature = "mpp")]
fn read_mpp(
    bytes: &[u8],
    options: &ImportOptions,
    warnings: Warnings,
) -> Result<Imported, Problem> {
    if let Some(converted) = options.convert_mpp.and_then(|convert| convert(bytes)) {
        return msp::read(&super::mpp::decode(&converted)?, options, warnings);
    }
    msp::read(&super::mpp::elements(bytes)?, options, warnings)
}

#[cfg(not(feature = "mpp"))]
fn read_mpp(_: &[u8], _: &ImportOptions, _: Warnings) -> Result<Imported, Problem> {
    let problem = Problem::new("this build cannot read .mpp or other binary Office files");
    Err(problem
        .remedy("Save it from MS Project as XML, or install schedrisk with its feature 'mpp'"))
}

/// Reads every table in a file given with `--risk`.
pub fn read_risk_tables(bytes: &[u8], options: &ImportOptions) -> Result<Vec<RiskTable>, Problem> {
    let mut warnings = Warnings::default();
    let bytes = &unpacked(bytes)?;
    let Content::Sheets(sheets) =
        recognise(bytes, options.encoding, &options.columns, &mut warnings)?
    else {
        let cause = "the file is not a table of risk data";
        return Err(Problem::new(cause).remedy("Give a CSV file or a workbook"));
    };
    let tables = table::tables(sheets, &options.columns, &mut warnings)?;
    table::risk_tables(tables, warnings)
}

/// Reads a table of finished projects. Returns each one's ratio of actual to planned duration, and warnings.
pub fn read_duration_ratios(bytes: &[u8]) -> Result<(Vec<f64>, Vec<Problem>), Problem> {
    let mut warnings = Warnings::default();
    let bytes = &unpacked(bytes)?;
    let Content::Sheets(sheets) = recognise(bytes, None, &ColumnChoices::default(), &mut warnings)?
    else {
        let cause = "the file is not a table of planned and actual durations";
        return Err(Problem::new(cause).remedy("Give a CSV file or a workbook"));
    };
    let ratios = table::duration_ratios(&sheets, &mut warnings)?;
    Ok((ratios, warnings.finish()))
}

/// Reads the first rows of each visible sheet, even if no title is known. Only a table has sheets.
pub fn read_sheet_starts(
    bytes: &[u8],
    encoding: Option<&'static Encoding>,
    choices: &ColumnChoices,
) -> Result<Vec<SheetStart>, Problem> {
    match recognise(
        &unpacked(bytes)?,
        encoding,
        choices,
        &mut Warnings::default(),
    )? {
        Content::Sheets(mut sheets) => {
            table::join_p6_sheets(&mut sheets, &mut Warnings::default())?;
            Ok(sheets.into_iter().filter_map(SheetStart::of).collect())
        }
        Content::Binary(_) | Content::Text(..) | Content::Xml(_) => Ok(Vec::new()),
    }
}

/// Returns the one export in a zip archive. Any other file, such as a workbook, comes back as it is.
fn unpacked(bytes: &[u8]) -> Result<Cow<'_, [u8]>, Problem> {
    check_file_size(bytes.len() as u64)?;
    if bytes.starts_with(ZIP_ARCHIVE) {
        let mut archive = Archive::open(bytes)?;
        if WorkbookKind::of_archive(&mut archive).is_none() {
            let may_be_export = |path: &str| {
                Path::new(path)
                    .extension()
                    .is_some_and(|own| is_schedule_extension(own) && !is_database_extension(own))
            };
            return archive.only_export(may_be_export).map(Cow::Owned);
        }
    }
    Ok(Cow::Borrowed(bytes))
}

/// The first bytes of a file show which of these kinds it is.
enum Content<'a> {
    Binary(ReadBytes),
    Text(Cow<'a, str>, ReadText),
    Xml(Cow<'a, str>),
    /// A workbook has its sheets, and any other text has one sheet.
    Sheets(Vec<Sheet>),
}

fn workbook_kind(bytes: &[u8]) -> Result<Option<WorkbookKind>, Problem> {
    if bytes.starts_with(COMPOUND_FILE) {
        return Ok(WorkbookKind::of_compound_file(bytes));
    }
    if !bytes.starts_with(ZIP_ARCHIVE) {
        return Ok(None);
    }
    match WorkbookKind::of_archive(&mut Archive::open(bytes)?) {
        None => Err(unsupported_format("an archive inside an archive")
            .remedy("Unpack both, and give the file inside")),
        kind => Ok(kind),
    }
}

fn recognise<'a>(
    bytes: &'a [u8],
    encoding: Option<&'static Encoding>,
    choices: &ColumnChoices,
    warnings: &mut Warnings,
) -> Result<Content<'a>, Problem> {
    if let Some(kind) = workbook_kind(bytes)? {
        let sheets = kind.read(bytes)?.into_iter().map(Sheet::from);
        return Ok(Content::Sheets(sheets.collect()));
    }
    for reader in readers() {
        if let FormatReader::Binary(signature, read) = reader
            && bytes.starts_with(signature)
        {
            return Ok(Content::Binary(*read));
        }
    }
    match bytes {
        [b'%', b'P', b'D', b'F', ..] => return Err(not_a_known_format("a PDF document")),
        [0x1f, 0x8b, ..] => return Err(not_a_known_format("a gzip archive")),
        [b'M', b'P', b'X', b',' | b';', ..] => {
            return Err(not_a_known_format("in the old MPX format"));
        }
        _ => {}
    }
    let text = decode::decode(bytes, encoding, warnings);
    let start = text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
    for reader in readers() {
        if let FormatReader::Text(prefix, read) = reader
            && start.starts_with(prefix)
        {
            return Ok(Content::Text(text, *read));
        }
    }
    let is_binary = |c: char| c < ' ' && !c.is_whitespace() && c != '\u{1a}';
    if start.is_empty() {
        Err(Problem::new("the file is empty").remedy("Export or copy it again"))
    } else if start.starts_with('<') {
        Ok(Content::Xml(text))
    } else if start.chars().take(512).filter(|&c| is_binary(c)).count() > 16 {
        Err(not_a_known_format("binary data"))
    } else {
        Ok(Content::Sheets(vec![table::from_text(&text, choices)?]))
    }
}

fn not_a_known_format(what: &str) -> Problem {
    unsupported_format(what).remedy(format!("Give {}", format_list()))
}
