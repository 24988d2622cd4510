//! Asks the workspace to edit, run and save the open project, and turns its outcomes into messages
//! and dialogs.

mod editing;
mod model_job;
mod run_dialog;
mod running;
mod saving;
mod warnings;

pub use editing::{change, edit, mitigate, offer_recovery, report_edit};
pub use model_job::with_working_copy;
pub use running::{follow_edit, refresh_live_forecast, run};
pub use saving::may_leave;

use super::commands::Command;
use super::view::Bindings;

/// Binds the commands that work in every view of an open project.
pub fn bind<V>(bindings: &mut Bindings<V>) {
    bindings.action(Command::Run, run_dialog::ask_for_options);
    bindings.action(Command::RunUntil, run_dialog::ask_for_precision);
    bindings.action(Command::Live, running::toggle_live_forecast);
    bindings.action(Command::Save, |cx| saving::save(cx, |_| {}));
    bindings.action(Command::SaveCopy, |cx| saving::save_copy(cx, |_| {}));
    bindings.action(Command::Undo, editing::undo);
    bindings.action(Command::Redo, editing::redo);
    bindings.action(Command::Mitigated, editing::toggle_mitigation);
    bindings.action(Command::Warnings, warnings::show);
}
