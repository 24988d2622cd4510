//! The last project that was open, and each project's last results.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Stored;

/// A schedule file's full path, or a sample's name, and a project's id.
pub type ProjectKey = (String, String);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LastResults {
    /// Of the schedule and the risk data that they were run on.
    pub fingerprint: String,
    pub iterations: usize,
    pub seed: u64,
    /// Labels with their figures, as they were shown.
    pub figures: Vec<(String, String)>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Recent {
    version: u32,
    pub last: Option<ProjectKey>,
    pub results: BTreeMap<ProjectKey, LastResults>,
}

impl Recent {
    pub const FILE: &str = "recent.ron";
}

impl super::Home {
    /// Empty if it cannot be read, since it only saves the user some steps.
    pub fn recent(&self) -> Recent {
        self.data
            .load(Recent::FILE)
            .ok()
            .flatten()
            .unwrap_or_default()
    }
}

impl Default for Recent {
    fn default() -> Self {
        Self {
            version: Self::VERSION,
            last: None,
            results: BTreeMap::new(),
        }
    }
}

impl Stored for Recent {
    const WHAT: &'static str = "list of recent results";
    const VERSION: u32 = 1;
    const DEPTH: usize = 3;
}
