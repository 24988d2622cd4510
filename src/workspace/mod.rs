//! The open project: its risk model, undo, runs, saving, merging and recovery.
//!
//! A workspace knows no terminal and no view. Its methods return outcomes, and the interface turns
//! those into messages and dialogs.

mod cautions;
mod history;
mod reach;
mod recovery;
mod remembering;
mod runs;
mod saved;
mod saving;
mod series;
mod state;
#[cfg(test)]
mod tests;
mod working_copy;

pub use recovery::RecoveredEdits;
pub use runs::{Precision, RunLength, RunUpdate};
pub use saving::{Conflict, SaveOutcome};
pub use state::{OpenedProject, Revision, Workspace};
pub use working_copy::{EditOutcome, WorkingCopy};
