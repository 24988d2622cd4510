//! Where results, warnings and progress go.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::args::OutputArgs;
use super::settings;
use crate::Problem;
use crate::engine::{Control, Stopped};
use crate::export::FileFormat;
use crate::export::{Block, Document, Screen};
use crate::files::{check_destination, clipboard_text, copy_to_clipboard, print_document};
use crate::store::{io_problem, write_atomically};
use crate::text::printable;
use crate::view::{Format, Table};

#[derive(Clone, Copy)]
enum Destination<'a> {
    Standard,
    File(&'a Path),
    Clipboard,
    Printer,
}

/// A destination that has been checked, before any long work is done for it.
pub struct Output<'a> {
    pub format: FileFormat,
    destination: Destination<'a>,
}

impl OutputArgs {
    /// Refuses to replace any of `inputs`.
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
        match output.format.is_binary() && output.is_terminal() {
            true => Err(Problem::new("this format cannot be shown on a terminal")
                .remedy("Add --output FILE")),
            false => Ok(output),
        }
    }
}

impl Output<'_> {
    pub const STANDARD: Self = Self {
        format: FileFormat::Text,
        destination: Destination::Standard,
    };

    fn is_terminal(&self) -> bool {
        matches!(self.destination, Destination::Standard) && io::stdout().is_terminal()
    }

    pub fn write(
        &self,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Problem> {
        if let Destination::File(path) = self.destination {
            return write_atomically(path, write);
        }
        let mut out = BufWriter::new(io::stdout().lock());
        match write(&mut out).and_then(|()| out.flush()) {
            // Whoever closed the pipe has all that they wanted.
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(io_problem(Path::new("standard output"), "write", &error))
            }
            _ => Ok(()),
        }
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

    /// A terminal's own width, within reason; otherwise 80 columns, so that output can be compared.
    pub fn screen(&self) -> Screen {
        // With no terminal to ask, crossterm would start `tput`.
        let columns = self
            .is_terminal()
            .then(crossterm::terminal::size)
            .and_then(Result::ok);
        Screen {
            columns: columns.map_or(80, |(columns, _)| usize::from(columns).clamp(80, 120)),
            glyphs: settings().drawing.glyphs(),
        }
    }
}

/// A closed standard error is no reason to stop.
pub fn tell(kind: &str, problem: &Problem) {
    writeln!(io::stderr(), "{kind}: {problem}").ok();
}

pub fn warn(warnings: &[Problem]) {
    warnings.iter().for_each(|warning| tell("warning", warning));
}

/// Does `work`, with a progress bar on a terminal if it takes long enough to need one.
pub fn with_progress<T>(
    label: &'static str,
    work: impl FnOnce(&Control) -> Result<T, Stopped>,
) -> Result<T, Problem> {
    const STEPS: u64 = 1000;
    let control = Control::default();
    let (finished, watching) = channel::<()>();
    let result = std::thread::scope(|scope| {
        let control = &control;
        if io::stderr().is_terminal() {
            scope.spawn(move || {
                let still_running = |wait: u64| {
                    watching.recv_timeout(Duration::from_millis(wait))
                        == Err(RecvTimeoutError::Timeout)
                };
                if still_running(300) {
                    let style =
                        ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}% {elapsed:>4}");
                    let bar = ProgressBar::new(STEPS)
                        .with_message(label)
                        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
                    while still_running(80) {
                        bar.set_position((control.progress() * STEPS as f64) as u64);
                    }
                    bar.finish_and_clear();
                }
            });
        }
        let _finished = finished;
        work(control)
    });
    result.map_err(|stopped| match stopped {
        Stopped::Failed(problem) => problem,
        Stopped::Cancelled => Problem::new("the run was cancelled"),
    })
}
