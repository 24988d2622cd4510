//! Takes what is on screen out of the terminal: to a file, the clipboard or a printer.

mod destinations;
mod preview;
mod report;
mod write_back;

pub use report::report;
pub use write_back::write_back;

use super::commands::Command;
use super::context::Context;
use crate::export::Document;
use preview::PreviewView;

type SendDocument = fn(&mut Context, Document);

/// These commands are offered wherever the view has a document.
pub const DESTINATIONS: [(Command, SendDocument); 3] = [
    (Command::Export, export),
    (Command::Copy, destinations::copy),
    (Command::Print, preview),
];

fn export(cx: &mut Context, document: Document) {
    let has_table = document.tables().next().is_some();
    destinations::export(cx, document, if has_table { "xlsx" } else { "png" });
}

fn preview(cx: &mut Context, document: Document) {
    cx.push(PreviewView::new(document, cx));
}
