//! Sends a document to a file, the clipboard or a printer.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::Problem;
use crate::export::{Document, FileFormat, Screen};
use crate::files::{
    check_destination, clipboard_text, copy_to_clipboard, print_document, save_document,
};
use crate::tui::context::Context;
use crate::tui::dialogs::ask_destination;
use crate::tui::widgets::Form;
use crate::tui::worker::Slot;

pub(super) fn screen(cx: &Context) -> Screen {
    Screen {
        columns: 100,
        lines: usize::MAX,
        glyphs: cx.glyphs,
    }
}

pub fn copy(cx: &mut Context, document: Arc<Document>) {
    let screen = screen(cx);
    cx.worker.start(Slot::Foreground, "Copying", move |job| {
        let text = clipboard_text(&document, screen);
        job.deliver(
            move |cx| match copy_to_clipboard(&text, &mut std::io::stdout()) {
                Ok(()) => cx.say("Sent to your terminal's clipboard"),
                Err(problem) => cx.fail(&problem),
            },
        );
        Ok(())
    });
}

/// Suggests a file's name from the first words of a title.
pub(super) fn file_name(title: &str, extension: &str) -> String {
    let words = title
        .split(|letter: char| !letter.is_alphanumeric())
        .filter(|word| !word.is_empty());
    format!(
        "{}.{extension}",
        words.take(5).collect::<Vec<_>>().join("-").to_lowercase()
    )
}

pub(super) fn say_written(cx: &mut Context, path: &Path) {
    let full_path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    cx.say(format!("Wrote {}", full_path.display()));
}

/// Refuses to start an output while another is under way, which it would cancel.
pub fn check_no_output_is_running(cx: &Context) -> Result<(), Problem> {
    if cx.worker.is_running(Slot::Output) {
        return Err(
            Problem::new("an earlier report or export is still being written")
                .remedy("Try again when it is done"),
        );
    }
    Ok(())
}

/// Asks for a file's name, and writes it in the background. An existing file needs a second Enter.
pub fn export(cx: &mut Context, document: Arc<Document>, extension: &str) {
    let name = file_name(&document.title, extension);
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
        .workspace
        .as_ref()
        .and_then(|workspace| workspace.file.source.path())
        .map(Path::to_owned);
    ask_destination(cx, "Export", &name, form, move |path, _, cx| {
        check_destination(path, schedule.as_deref().as_slice())?;
        document.suits(FileFormat::of(path)?)?;
        check_no_output_is_running(cx)?;
        let path = path.to_owned();
        let (document, schedule, screen) = (Arc::clone(&document), schedule.clone(), screen(cx));
        cx.worker.start(Slot::Output, "Writing", move |job| {
            let inputs = schedule.as_deref();
            save_document(&document, &path, inputs.as_slice(), screen, &job.control)?;
            job.deliver(move |cx| say_written(cx, &path));
            Ok(())
        });
        Ok(())
    });
}

pub fn send_to_printer(cx: &mut Context, document: Arc<Document>) {
    if let Err(problem) = check_no_output_is_running(cx) {
        return cx.fail(&problem);
    }
    let screen = screen(cx);
    cx.worker.start(Slot::Output, "Printing", move |job| {
        let reply = print_document(&document, screen)?;
        job.deliver(move |cx| cx.say(format!("Sent to the printer. {reply}")));
        Ok(())
    });
}
