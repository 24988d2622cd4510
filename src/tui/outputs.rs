//! Takes what is on screen out of the terminal: to a file, the clipboard or a printer.

use std::path::{Path, PathBuf};

use super::commands::Command;
use super::context::Context;
use super::dialogs::ask_destination;
use super::views::PreviewView;
use super::widgets::Form;
use crate::analysis::{Findings, Thresholds};
use crate::export::{Document, FileFormat, Provenance, Report, Screen};
use crate::files::{
    check_destination, clipboard_text, copy_to_clipboard, print_document, save_document,
};
use crate::view::HistogramOptions;

/// Offered wherever the view has a document.
pub const COMMANDS: [Command; 3] = [Command::Export, Command::Copy, Command::Print];

fn screen(cx: &Context) -> Screen {
    Screen {
        columns: 100,
        glyphs: cx.glyphs,
    }
}

pub fn perform(command: Command, document: Document, cx: &mut Context) {
    match command {
        Command::Export => {
            let extension = if document.tables().next().is_some() {
                "xlsx"
            } else {
                "png"
            };
            export(cx, document, extension);
        }
        Command::Copy => match copy_to_clipboard(
            &clipboard_text(&document, screen(cx)),
            &mut std::io::stdout(),
        ) {
            Ok(()) => cx.say("Sent to your terminal's clipboard"),
            Err(problem) => cx.fail(&problem),
        },
        _ => cx.push(PreviewView::new(document, cx)),
    }
}

/// Asks for a file's name, and writes it in the background. An existing file needs a second Enter.
pub fn export(cx: &mut Context, document: Document, extension: &str) {
    let words = document
        .title
        .split(|letter: char| !letter.is_alphanumeric())
        .filter(|word| !word.is_empty());
    let name = format!(
        "{}.{extension}",
        words.take(5).collect::<Vec<_>>().join("-").to_lowercase()
    );
    let all = ["xlsx", "csv", "json", "png", "svg", "pdf", "html", "txt"];
    let suits = |extension: &&str| {
        FileFormat::of(&Path::new("a").with_extension(extension))
            .is_ok_and(|format| document.suits(format).is_ok())
    };
    let form = Form::default().note(format!(
        "Its extension chooses: {}",
        all.into_iter().filter(suits).collect::<Vec<_>>().join(", ")
    ));
    let schedule: Option<PathBuf> = cx
        .session
        .as_ref()
        .and_then(|session| session.opened.source.path())
        .map(Path::to_owned);
    ask_destination(cx, "Export", &name, form, move |path, _, cx| {
        check_destination(path, schedule.as_deref().as_slice())?;
        document.suits(FileFormat::of(path)?)?;
        let path = path.to_owned();
        let (document, schedule, screen) = (document.clone(), schedule.clone(), screen(cx));
        cx.worker.errand("Writing", move |job| {
            save_document(&document, &path, schedule.as_deref().as_slice(), screen)?;
            job.deliver(move |cx| {
                cx.say(format!(
                    "Wrote {}",
                    path.canonicalize().unwrap_or(path).display()
                ))
            });
            Ok(())
        });
        Ok(())
    });
}

pub fn send_to_printer(cx: &mut Context, document: Document) {
    let screen = screen(cx);
    cx.worker.errand("Printing", move |job| {
        let reply = print_document(&document, screen)?;
        job.deliver(move |cx| cx.say(format!("Sent to the printer. {reply}")));
        Ok(())
    });
}

pub fn report(cx: &mut Context) {
    let Some(session) = &cx.session else {
        return;
    };
    let study = session.study.clone();
    let Some(forecast) = study
        .forecast
        .clone()
        .filter(|forecast| forecast.outcome.details.is_some() && !study.is_stale())
    else {
        return cx.warn(format!(
            "A report needs a finished run of the present model. Press {}",
            cx.keymap.label(Command::Run)
        ));
    };
    let words = Vec::from_iter(
        forecast
            .assumptions
            .mitigated
            .then(|| "--mitigated".to_owned()),
    );
    let provenance = Provenance {
        caveat: session.is_dirty().then(|| "The run includes edits that had not been saved, which that command would leave out.".to_owned()),
        ..session.opened.provenance(&forecast, &[], &words)
    };
    let (interval, pinned, thresholds) = (
        session.options.interval,
        session.pinned.clone(),
        Thresholds::new(&cx.settings.thresholds),
    );
    cx.worker.errand("Preparing the report", move |job| {
        let findings = Findings {
            ranking: forecast.rank(&job.control)?,
            paths: forecast.paths(&job.control)?,
            health: study.health(&thresholds?),
            ..Findings::default()
        };
        let report = Report {
            study: &study,
            forecast: &forecast,
            findings: &findings,
            percentiles: &crate::analysis::HEADLINE_PERCENTILES,
            histograms: &HistogramOptions {
                interval,
                ..HistogramOptions::default()
            },
            provenance: &provenance,
            before: pinned
                .as_ref()
                .map(|(name, before)| (name.as_str(), &**before)),
        };
        let document = report.document();
        job.deliver(|cx| export(cx, document, "html"));
        Ok(())
    });
}
