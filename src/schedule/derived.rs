//! What a schedule that a scenario has derived knows of the file's own schedule.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Row, Schedule};

/// A derived schedule has the same rows and calendars as the file's, at the same indexes.
#[derive(Clone, Debug, PartialEq)]
pub struct Derivation {
    pub scenario: String,
    pub file_plan: Arc<Schedule>,
    /// These rows have another duration, constraint, calendar or predecessor than in the file.
    pub changed: BTreeSet<Row>,
}

impl Schedule {
    /// Returns the name of the scenario that derived this schedule, if one did.
    pub fn scenario(&self) -> Option<&str> {
        Some(&self.derivation.as_ref()?.scenario)
    }

    /// Returns the schedule as the file has it.
    pub fn file_plan(&self) -> &Self {
        match &self.derivation {
            Some(derivation) => &derivation.file_plan,
            None => self,
        }
    }

    pub fn is_changed(&self, row: Row) -> bool {
        (self.derivation.as_ref()).is_some_and(|derivation| derivation.changed.contains(&row))
    }
}
