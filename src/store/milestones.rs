//! The stored form of the key milestones.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::entries::load_instant;
use crate::Problem;
use crate::risk::{Key, MilestoneEntry};

#[derive(Serialize, Deserialize)]
enum StoredKey {
    Project,
    Wbs(String),
    Activity(String),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredMilestone {
    row: StoredKey,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    required: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    damages_per_day: Option<f64>,
}

pub(super) fn store_milestones(milestones: &BTreeMap<Key, MilestoneEntry>) -> Vec<StoredMilestone> {
    let store = |(key, entry): (&Key, &MilestoneEntry)| StoredMilestone {
        row: match key.clone() {
            Key::Project => StoredKey::Project,
            Key::Wbs(id) => StoredKey::Wbs(id),
            Key::Activity(id) => StoredKey::Activity(id),
        },
        required: entry.required.map(|date| date.to_string()),
        damages_per_day: entry.damages_per_day,
    };
    milestones.iter().map(store).collect()
}

pub(super) fn load_milestones(
    stored: Vec<StoredMilestone>,
) -> Result<BTreeMap<Key, MilestoneEntry>, Problem> {
    let mut milestones = BTreeMap::new();
    for milestone in stored {
        let key = match milestone.row {
            StoredKey::Project => Key::Project,
            StoredKey::Wbs(id) => Key::Wbs(id),
            StoredKey::Activity(id) => Key::Activity(id),
        };
        let about = |problem: Problem| problem.about(format!("key milestone {}", key.id()));
        let required = milestone.required.as_deref().map(load_instant);
        let entry = MilestoneEntry {
            required: required.transpose().map_err(about)?,
            damages_per_day: milestone.damages_per_day,
        };
        entry.check().map_err(about)?;
        milestones.insert(key, entry);
    }
    Ok(milestones)
}
