//! The updates of one project in order of data date, with their activities matched.

mod data_date;
mod grouping;
mod matching;
#[cfg(test)]
pub mod played;

use super::Study;
use crate::schedule::{ActivityIndex, Instant};
pub use data_date::{DataDateBasis, effective_data_date};
pub use grouping::{Signature, group_by_project};
pub use matching::{Match, MatchBasis, match_activities};

/// An update is one export of the project.
#[derive(Clone, Debug)]
pub struct Update {
    /// Messages and tables call the file by this name.
    pub file: String,
    /// Progress is known up to this date.
    pub data_date: Instant,
    pub study: Study,
}

/// This is what later updates say about an activity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    Finished(Instant),
    /// The activity was last seen at this data date, and had not finished.
    UnfinishedAt(Instant),
}

/// A series follows each piece of work from update to update. An update is matched only with the one
/// before it, so a later update never changes what is known about an earlier one.
#[derive(Clone, Debug)]
pub struct Series {
    updates: Vec<Update>,
    /// Each activity of each update has the number of its piece of work.
    work: Vec<Vec<Option<usize>>>,
    /// Each piece of work has the first update that holds it, and its index there and in each later one.
    appearances: Vec<(usize, Vec<ActivityIndex>)>,
    /// Each update has its matches with the one before it.
    matches: Vec<Vec<Match>>,
}

impl Series {
    /// The updates must be in order of data date.
    pub fn new(updates: Vec<Update>) -> Self {
        let mut work: Vec<Vec<Option<usize>>> = Vec::new();
        let mut appearances: Vec<(usize, Vec<ActivityIndex>)> = Vec::new();
        let mut matches = Vec::new();
        for (number, update) in updates.iter().enumerate() {
            let mut own = vec![None; update.study.schedule().activities.len()];
            let mut found = Vec::new();
            if let Some(before) = number.checked_sub(1) {
                found = match_activities(&updates[before].study, &update.study);
                for pair in &found {
                    own[pair.later.get()] = work[before][pair.earlier.get()];
                }
            }
            for activity in update.study.outline().activities() {
                let piece = *own[activity.get()].get_or_insert_with(|| {
                    appearances.push((number, Vec::new()));
                    appearances.len() - 1
                });
                appearances[piece].1.push(activity);
            }
            work.push(own);
            matches.push(found);
        }
        Self {
            updates,
            work,
            appearances,
            matches,
        }
    }

    /// Returns the series with another study of its last export, such as one with other risk data.
    pub fn with_last_study(&self, study: Study) -> Self {
        let mut series = self.clone();
        if let Some(last) = series.updates.last_mut() {
            last.study = study;
        }
        series
    }

    pub fn updates(&self) -> &[Update] {
        &self.updates
    }

    /// Returns an update's matches with the update before it. The first update has none.
    pub fn matches(&self, update: usize) -> &[Match] {
        &self.matches[update]
    }

    /// Finds an activity of the update `from` in the update `to`, which may be earlier or later.
    pub fn follow(&self, from: usize, activity: ActivityIndex, to: usize) -> Option<ActivityIndex> {
        let (first, indexes) = &self.appearances[self.work[from][activity.get()]?];
        indexes.get(to.checked_sub(*first)?).copied()
    }

    /// Returns what the updates up to `known` say about an activity of the update `from`. The result is
    /// `None` if none of the later ones holds it.
    pub fn fate(&self, from: usize, activity: ActivityIndex, known: usize) -> Option<Fate> {
        let (first, indexes) = &self.appearances[self.work[from][activity.get()]?];
        let last = known.min(first + indexes.len() - 1);
        if last <= from {
            return None;
        }
        let update = &self.updates[last];
        Some(
            match update.study.schedule()[indexes[last - first]].actual_finish {
                Some(finish) => Fate::Finished(finish),
                None => Fate::UnfinishedAt(update.data_date),
            },
        )
    }
}
