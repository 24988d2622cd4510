//! Editing the risk model. It holds no rule: typed text is read as a table's would be.

mod apply_template;
mod draft;
mod editor;
mod inherit;
mod register;
mod relations;
mod sheet;
mod sheets;
mod tables;
mod templates;

use super::commands::Command;
use super::context::Context;
use super::dialogs::Message;
use super::session;
use super::views::Companion;
use crate::Problem;
use crate::view::Kind;
use editor::Editor;
pub use register::register;

/// Those that every view of an open project has.
pub const PROJECT_COMMANDS: [Command; 7] = [
    Command::Save,
    Command::Undo,
    Command::Redo,
    Command::Templates,
    Command::ImportTables,
    Command::ExportTables,
    Command::SaveCopy,
];

pub fn project_command(command: Command, cx: &mut Context) {
    match command {
        Command::Save => session::save(cx, |_| {}),
        Command::SaveCopy => session::save_copy(cx, |_| {}),
        Command::Undo => session::undo(cx),
        Command::Redo => session::redo(cx),
        Command::Templates => templates::manage(cx),
        Command::ImportTables => tables::import(cx),
        Command::ExportTables => tables::export(cx),
        _ => {}
    }
}

/// What goes with the grid that edits this kind of subject.
pub fn editor(kind: Kind) -> Box<dyn Companion> {
    Box::new(Editor::new(match kind {
        Kind::Rows => &sheets::Activities,
        Kind::Resources => &sheets::Rates,
        Kind::Calendars => &sheets::Calendars,
    }))
}

fn show_warnings(cx: &mut Context, warnings: &[Problem]) {
    if !warnings.is_empty() {
        let paragraphs = warnings.iter().map(Problem::sentence).collect();
        cx.push(Message::new("Not everything was used", paragraphs));
    }
}
