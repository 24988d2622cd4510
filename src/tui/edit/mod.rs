//! Edits the risk model. No modelling rule is here: forms are built from the column tables, and
//! typed text is read by the same code as a table in a file.

mod apply_template;
mod by_code;
mod column_form;
mod draft;
mod editor;
mod inherit;
mod milestones;
mod records;
mod register;
mod relations;
mod rules;
mod scale;
mod scenario_changes;
mod scenarios;
mod tables;
mod target;
mod team_folder;
mod templates;

use super::commands::Command;
use super::view::Bindings;
pub use editor::open_grid;
pub use milestones::{edit_milestone, toggle_star};
pub use team_folder::choose_team_folder;

/// Binds the editing commands that work in every view of an open project.
pub fn bind<V>(bindings: &mut Bindings<V>) {
    bindings.action(Command::Register, register::register);
    bindings.action(Command::Templates, templates::manage);
    bindings.action(Command::EstimateByCode, by_code::choose_code);
    bindings.action(Command::EstimateRules, rules::open);
    bindings.action(Command::Scenarios, scenarios::open);
    bindings.action(Command::ImportTables, tables::import);
    bindings.action(Command::ExportTables, tables::export);
}
