//! Takes what is on screen out of the terminal: to a file, the clipboard or a printer.

mod destinations;
mod preview;
mod report;
mod report_view;
mod write_back;

pub use destinations::check_no_output_is_running;
pub use report::report;
pub use write_back::write_back;

use std::sync::Arc;

use super::commands::Command;
use super::context::Context;
use super::view::View;
use super::worker::Slot;
use crate::export::Document;
use crate::workspace::Workspace;

type SendDocument = fn(&mut Context, Arc<Document>);

/// These commands are offered wherever the view has a document.
pub const DESTINATIONS: [(Command, SendDocument); 3] = [
    (Command::Export, export),
    (Command::Copy, destinations::copy),
    (Command::Print, preview::show),
];

/// Makes a view's document in the background, and hands it to `send`. Rough figures are refused,
/// because a table of data has no room for their label.
pub fn send_document(view: &dyn View, send: SendDocument, cx: &mut Context) {
    if view.is_rough() {
        return cx.refuse(
            "These figures are rough. Only final figures can be exported, copied or printed",
        );
    }
    if cx.workspace.as_ref().is_some_and(Workspace::is_rough) {
        let run = cx.keymap.label(Command::Run);
        return cx.refuse(format!(
            "The forecast is rough, so it cannot be exported, copied or printed. Wait for it, or press {run}"
        ));
    }
    let Some(make) = view.document(cx) else {
        return cx.refuse("There is nothing here yet");
    };
    cx.worker.start(Slot::Foreground, "Preparing", move |job| {
        let document = Arc::new(make());
        job.deliver(move |cx| send(cx, document));
        Ok(())
    });
}

fn export(cx: &mut Context, document: Arc<Document>) {
    let has_table = document.tables().next().is_some();
    destinations::export(cx, document, if has_table { "xlsx" } else { "png" });
}
