//! The stored form of a scenario's change.

use serde::{Deserialize, Serialize};

use crate::risk::ScenarioChange;

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct StoredChange {
    #[serde(skip_serializing_if = "String::is_empty")]
    activity: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    remaining: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    constraint: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    add_predecessors: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    remove_predecessors: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    calendar: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    mitigate: String,
}

impl StoredChange {
    pub(super) fn new(change: &ScenarioChange) -> Self {
        let ScenarioChange {
            activity,
            remaining,
            constraint,
            add_predecessors,
            remove_predecessors,
            calendar,
            mitigate,
        } = change.clone();
        Self {
            activity,
            remaining,
            constraint,
            add_predecessors,
            remove_predecessors,
            calendar,
            mitigate,
        }
    }

    pub(super) fn load(self) -> ScenarioChange {
        ScenarioChange {
            activity: self.activity,
            remaining: self.remaining,
            constraint: self.constraint,
            add_predecessors: self.add_predecessors,
            remove_predecessors: self.remove_predecessors,
            calendar: self.calendar,
            mitigate: self.mitigate,
        }
    }
}
