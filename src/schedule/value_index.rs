//! Finds the activities that have a value, so that a rule need not read every activity.

use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use super::{ActivityIndex, Attribute, Schedule};
use crate::text::plain_spaces;

/// One value of an attribute, and the activities that have it.
pub struct IndexedValue {
    /// The text is in lower case, and its spaces are plain.
    pub text: String,
    /// The activities are in ascending order, and none appears twice.
    pub activities: Arc<[ActivityIndex]>,
}

/// An index lists each value of one attribute once, in the order of its text.
pub struct ValueIndex {
    values: Vec<IndexedValue>,
    /// Each value's text is one line here, because one long search is far quicker than many short ones.
    lines: String,
    line_ends: Vec<usize>,
}

impl ValueIndex {
    pub(super) fn new(
        attribute: Attribute,
        schedule: &Schedule,
        activities: impl Iterator<Item = ActivityIndex>,
    ) -> Self {
        let mut by_text: BTreeMap<String, Vec<ActivityIndex>> = BTreeMap::new();
        for index in activities {
            for value in attribute.values(schedule, index) {
                let text = plain_spaces(value).to_lowercase();
                by_text.entry(text).or_default().push(index);
            }
        }
        let mut values = Vec::with_capacity(by_text.len());
        let (mut lines, mut line_ends) = (String::new(), Vec::new());
        for (text, mut activities) in by_text {
            lines.push_str(&text);
            lines.push('\n');
            line_ends.push(lines.len());
            activities.sort_unstable();
            activities.dedup();
            let activities = activities.into();
            values.push(IndexedValue { text, activities });
        }
        Self {
            values,
            lines,
            line_ends,
        }
    }

    pub fn find(&self, text: &str) -> Option<&IndexedValue> {
        let found = (self.values).binary_search_by(|value| value.text.as_str().cmp(text));
        found.ok().map(|index| &self.values[index])
    }

    /// Returns the values that contain `part`, which must not be empty or hold a line break.
    pub fn containing(&self, part: &str) -> Vec<&IndexedValue> {
        let mut indexes = Vec::new();
        for (position, _) in self.lines.match_indices(part) {
            indexes.push(self.line_ends.partition_point(|&end| end <= position));
        }
        indexes.dedup();
        indexes.iter().map(|&index| &self.values[index]).collect()
    }

    pub fn starting_with(&self, prefix: &str) -> &[IndexedValue] {
        let later = &self.values[self.values.partition_point(|value| *value.text < *prefix)..];
        &later[..later.partition_point(|value| value.text.starts_with(prefix))]
    }
}

/// Keeps the index of each attribute from when it is first used. Clones share their indexes.
#[derive(Clone, Default)]
pub(super) struct ValueIndexes(Arc<Mutex<HashMap<Attribute, Arc<ValueIndex>>>>);

impl ValueIndexes {
    pub fn get_or_make(
        &self,
        attribute: Attribute,
        make: impl FnOnce() -> ValueIndex,
    ) -> Arc<ValueIndex> {
        let mut indexes = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        Arc::clone(indexes.entry(attribute).or_insert_with(|| Arc::new(make())))
    }
}

/// The indexes only repeat what the schedule holds, so they never make two outlines differ.
impl PartialEq for ValueIndexes {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl fmt::Debug for ValueIndexes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ValueIndexes").finish_non_exhaustive()
    }
}
