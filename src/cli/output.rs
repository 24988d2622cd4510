//! Where results, warnings and progress go.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use clap::ValueEnum;
use indicatif::{ProgressBar, ProgressStyle};

use super::args::{OutputArgs, OutputFormat};
use super::settings;
use crate::Problem;
use crate::engine::{Control, Stopped};
use crate::export::{Screen, write_csv, write_json_table, write_xlsx};
use crate::store::{io_problem, write_atomically};
use crate::view::{Format, Table};

/// A destination that has been checked, before any long work is done for it.
pub struct Output<'a> {
    pub format: OutputFormat,
    path: Option<&'a Path>,
}

impl OutputArgs {
    /// Refuses to replace any of `inputs`.
    pub fn checked<'a>(&'a self, inputs: &[&Path]) -> Result<Output<'a>, Problem> {
        let path = self.output.as_deref();
        if let Some(path) = path {
            crate::files::check_destination(path, inputs)?;
        }
        let implied = |path: &Path| {
            let extension = path
                .extension()
                .map_or("text".into(), |extension| extension.to_string_lossy());
            OutputFormat::from_str(&extension, true).map_err(|_| {
                Problem::new(format!("the extension .{extension} names no format"))
                    .in_file(path.display())
                    .remedy("Add --format")
            })
        };
        let format = self.format.map(Ok).or(path.map(implied)).transpose()?;
        if format == Some(OutputFormat::Xlsx) && path.is_none() && io::stdout().is_terminal() {
            return Err(Problem::new("this format cannot be shown on a terminal")
                .remedy("Add --output FILE"));
        }
        Ok(Output {
            format: format.unwrap_or(OutputFormat::Text),
            path,
        })
    }
}

impl Output<'_> {
    pub const STANDARD: Self = Self {
        format: OutputFormat::Text,
        path: None,
    };

    pub fn write(
        &self,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Problem> {
        if let Some(path) = self.path {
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

    pub fn lines(&self, lines: &[String]) -> Result<(), Problem> {
        self.write(|out| lines.iter().try_for_each(|line| writeln!(out, "{line}")))
    }

    pub fn table(&self, table: &Table, format: &Format) -> Result<(), Problem> {
        match self.format {
            OutputFormat::Text => self.lines(&table.lines(format, 48)),
            OutputFormat::Csv => self.write(|out| write_csv(table, out)),
            OutputFormat::Json => self.write(|out| write_json_table(table, out)),
            OutputFormat::Xlsx => self.write(|out| write_xlsx(&[("Table", table)], true, out)),
        }
    }

    /// A terminal's own width, within reason; otherwise 80 columns, so that output can be compared.
    pub fn screen(&self) -> Screen {
        let on_terminal = self.path.is_none() && io::stdout().is_terminal();
        let columns = crossterm::terminal::size().ok().filter(|_| on_terminal);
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
