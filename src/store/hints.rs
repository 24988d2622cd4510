//! Which first-time hints the user has seen.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Stored;

/// A hint is shown in at most this many runs of the program.
const MAX_SHOWINGS: u32 = 3;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SeenHints {
    version: u32,
    /// Each hint's name has the number of runs of the program that showed it.
    shown: BTreeMap<String, u32>,
}

impl SeenHints {
    pub const FILE: &str = "hints.ron";

    pub fn is_retired(&self, name: &str) -> bool {
        self.shown
            .get(name)
            .is_some_and(|&count| count >= MAX_SHOWINGS)
    }

    pub fn count_showing(&mut self, name: &str) {
        let count = self.shown.entry(name.to_owned()).or_default();
        *count = count.saturating_add(1);
    }

    pub fn retire(&mut self, name: &str) {
        self.shown.insert(name.to_owned(), MAX_SHOWINGS);
    }
}

impl Default for SeenHints {
    fn default() -> Self {
        Self {
            version: Self::VERSION,
            shown: BTreeMap::new(),
        }
    }
}

impl Stored for SeenHints {
    const WHAT: &'static str = "list of hints";
    const VERSION: u32 = 1;
    const DEPTH: usize = 2;
}
