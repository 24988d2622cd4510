//! The options that say where results go, and the writing of results there.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use clap::Args;

use super::headings;
use super::messages::warn;
use super::preferences::settings;
use crate::Problem;
use crate::export::{Block, Document, FileFormat, Screen, write_csv, write_workbook};
use crate::files::{
    check_destination, clipboard_text, copy_to_clipboard, export_risk_tables, print_document,
};
use crate::results::NamedTable;
use crate::store::{Target, io_problem, write_atomically, write_stream};
use crate::text::printable;
use crate::view::{Format, Table};

#[derive(Debug, Args)]
#[command(next_help_heading = headings::OUTPUT)]
pub struct OutputArgs {
    /// The format of the results [default: from the extension of --output, else text]
    #[arg(long, value_enum)]
    pub format: Option<FileFormat>,
    /// Write to a file in place of standard output
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Send the results to your terminal's clipboard instead, also over SSH
    #[arg(long, conflicts_with_all = ["output", "format", "print"], hide_short_help = true)]
    pub copy: bool,
    /// Send the results to the printer instead, through lp
    #[arg(long, conflicts_with_all = ["output", "format"], hide_short_help = true)]
    pub print: bool,
}

#[derive(Clone, Copy)]
enum Destination<'a> {
    Standard,
    File(&'a Path),
    Clipboard,
    Printer,
}

/// An output is a destination and a format that were checked before any long work began.
pub struct Output<'a> {
    pub format: FileFormat,
    destination: Destination<'a>,
}

impl OutputArgs {
    /// Checks the options, and refuses to replace any of `inputs`.
    pub fn checked<'a>(&'a self, inputs: &[&Path]) -> Result<Output<'a>, Problem> {
        let (destination, implied) = match self.output.as_deref() {
            Some(path) => {
                check_destination(path, inputs)?;
                (
                    Destination::File(path),
                    FileFormat::of(path).map_err(|problem| problem.in_file(path.display())),
                )
            }
            None if self.print => (Destination::Printer, Ok(FileFormat::Pdf)),
            None if self.copy => (Destination::Clipboard, Ok(FileFormat::Text)),
            None => (Destination::Standard, Ok(FileFormat::Text)),
        };
        let output = Output {
            format: self.format.map_or(implied, Ok)?,
            destination,
        };
        if output.format.is_binary() && output.is_terminal() {
            return Err(Problem::new("this format cannot be shown on a terminal")
                .remedy("Add --output FILE"));
        }
        Ok(output)
    }
}

impl Output<'_> {
    pub const STANDARD: Self = Self {
        format: FileFormat::Text,
        destination: Destination::Standard,
    };

    fn is_terminal(&self) -> bool {
        let is_standard = match self.destination {
            Destination::Standard => true,
            Destination::File(path) => Target::of(path) == Target::StandardOutput,
            Destination::Clipboard | Destination::Printer => false,
        };
        is_standard && io::stdout().is_terminal()
    }

    pub fn write(
        &self,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Problem> {
        if let Destination::File(path) = self.destination {
            return write_atomically(path, write);
        }
        write_stream(io::stdout().lock(), write)
            .map_err(|error| io_problem(Path::new("standard output"), "write", &error))
    }

    pub fn document(&self, document: &Document) -> Result<(), Problem> {
        document.suits(self.format)?;
        match self.destination {
            Destination::Printer => Self::STANDARD.lines(vec![
                printable(&print_document(document, self.screen())?).into_owned(),
            ]),
            Destination::Clipboard => {
                let terminal = std::fs::OpenOptions::new().write(true).open("/dev/tty");
                let mut terminal = terminal.map_err(|_| {
                    Problem::new("copying needs a terminal").remedy("Use --output FILE")
                })?;
                copy_to_clipboard(&clipboard_text(document, self.screen()), &mut terminal)
            }
            _ => self.write(|out| document.write(self.format, self.screen(), out)),
        }
    }

    pub fn lines(&self, lines: Vec<String>) -> Result<(), Problem> {
        self.document(&Document::single(
            String::new(),
            String::new(),
            Block::Listing { lines, headings: 0 },
            Format::default(),
        ))
    }

    pub fn table(&self, title: &str, table: Table, format: Format) -> Result<(), Problem> {
        self.document(&Document::single(
            title.to_owned(),
            String::new(),
            Block::Table(table),
            format,
        ))
    }

    /// Writes several tables. A workbook has a sheet for each. CSV holds one table, so each further
    /// table goes to a file beside the first, or is named in a warning if there is no file.
    pub fn tables(&self, tables: Vec<NamedTable>, inputs: &[&Path]) -> Result<(), Problem> {
        if self.format == FileFormat::Xlsx {
            let sheets: Vec<_> = tables
                .iter()
                .map(|named| (named.title, &named.table))
                .collect();
            return self.write(|out| write_workbook(&sheets, out));
        }
        if let Destination::File(path) = self.destination
            && tables.len() > 1
            && !Target::of(path).is_stream()
        {
            let files: Vec<_> = tables
                .into_iter()
                .map(|named| (named.key, named.table))
                .collect();
            return print_written(&export_risk_tables(&files, path, inputs)?);
        }
        let Some((first, others)) = tables.split_first() else {
            return Ok(());
        };
        for other in others {
            let cause = format!(
                "CSV holds one table, so the table '{}' is not shown",
                other.title
            );
            warn(&[Problem::new(cause).remedy("Add --output FILE to write every table")]);
        }
        self.write(|out| write_csv(&first.table, out))
    }

    /// Returns the terminal's size, with 80 to 120 columns and a line spare for the prompt. Any other
    /// destination counts as 80 by 24, so that outputs can be compared.
    pub fn screen(&self) -> Screen {
        // With no terminal to ask, crossterm would start `tput`.
        let (columns, lines) = self
            .is_terminal()
            .then(crossterm::terminal::size)
            .and_then(Result::ok)
            .unwrap_or_default();
        Screen {
            columns: usize::from(columns).clamp(80, 120),
            lines: usize::from(lines).max(24) - 1,
            glyphs: settings().drawing.glyphs(),
        }
    }
}

/// Tells the user which files were written. A stream is not named, because the line could end up
/// among its data.
pub fn print_written(paths: &[PathBuf]) -> Result<(), Problem> {
    let files = paths.iter().filter(|path| !Target::of(path).is_stream());
    let line = |path: &PathBuf| format!("Wrote {}", printable(&path.display().to_string()));
    Output::STANDARD.lines(files.map(line).collect())
}
