//! One project's risk model, keyed by id so that it carries over to the next export.

use std::collections::BTreeMap;

use super::{Estimate, Unit};
use crate::Problem;
use crate::schedule::{Row, Schedule};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Uncertainty {
    /// The planned value is taken as it stands.
    Certain,
    Estimated(Estimate),
}

impl Uncertainty {
    pub fn estimate(&self) -> Option<&Estimate> {
        match self {
            Self::Certain => None,
            Self::Estimated(estimate) => Some(estimate),
        }
    }
}

/// What the analyst has said about one row. What is `None` is inherited.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Entry {
    /// Of the remaining duration. Absolute values are working minutes.
    pub duration: Option<Uncertainty>,
    /// The template that `duration` was copied from.
    pub template: Option<String>,
}

/// Names a row in a way that outlives one export of the schedule.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Key {
    Project,
    Wbs(String),
    Activity(String),
}

impl Key {
    pub fn of(schedule: &Schedule, row: Row) -> Self {
        match row {
            Row::Activity(index) => Self::Activity(schedule[index].id.clone()),
            Row::Wbs(index) if schedule[index].parent.is_none() => Self::Project,
            Row::Wbs(index) => Self::Wbs(schedule[index].id.clone()),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct RiskModel {
    entries: BTreeMap<Key, Entry>,
}

impl RiskModel {
    pub fn entry(&self, key: &Key) -> Option<&Entry> {
        self.entries.get(key)
    }

    /// Replaces a row's entry, and returns the one it had.
    pub fn set_entry(&mut self, key: Key, entry: Entry) -> Result<Entry, Problem> {
        let estimate = entry.duration.as_ref().and_then(Uncertainty::estimate);
        let absolute = estimate.is_some_and(|estimate| estimate.points().unit != Unit::Percent);
        if absolute && !matches!(key, Key::Activity(_)) {
            let cause = "an estimate that is handed down to many activities must be in percent";
            return Err(Problem::new(cause).remedy("Write its values like 90% and 125%"));
        }
        let previous = match entry == Entry::default() {
            true => self.entries.remove(&key),
            false => self.entries.insert(key, entry),
        };
        Ok(previous.unwrap_or_default())
    }
}
