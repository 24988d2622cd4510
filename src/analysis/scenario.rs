//! What a scenario does in one export, apart from its derived schedule.

use std::collections::BTreeSet;

use crate::Problem;
use crate::risk::{Mitigations, Scenario};
use crate::text::counted;

/// What the study of a scenario keeps beside its derived schedule.
#[derive(Clone, Debug)]
pub struct ScenarioInForce {
    pub scenario: Scenario,
    /// The scenario mitigates these risks, as well as those that the user has chosen.
    pub mitigated: BTreeSet<String>,
    /// Each text names a hard constraint that the scenario removes, with its activity.
    pub removed_constraints: Vec<String>,
    /// These warnings are about changes that have no effect in this export.
    pub warnings: Vec<Problem>,
}

impl ScenarioInForce {
    /// Returns the user's choice of mitigations together with the scenario's own.
    pub(super) fn mitigations_with(&self, chosen: &Mitigations) -> Mitigations {
        match chosen {
            Mitigations::Off if !self.mitigated.is_empty() => {
                Mitigations::Only(self.mitigated.clone())
            }
            Mitigations::Only(ids) => Mitigations::Only(ids | &self.mitigated),
            Mitigations::Off | Mitigations::All => chosen.clone(),
        }
    }

    /// Describes the scenario, which has changed this many rows.
    pub(super) fn in_words(&self, changed: usize) -> String {
        let mut parts = Vec::new();
        if changed > 0 {
            parts.push(format!(
                "changes {}",
                counted(changed, "activity", "activities")
            ));
        }
        if !self.mitigated.is_empty() {
            let ids: Vec<&str> = self.mitigated.iter().map(String::as_str).collect();
            parts.push(format!("mitigates {}", ids.join(", ")));
        }
        let removed = &self.removed_constraints;
        if !removed.is_empty() {
            let count = counted(removed.len(), "hard constraint", "hard constraints");
            parts.push(format!("removes {count}: {}", removed.join(", ")));
        }
        if parts.is_empty() {
            parts.push("changes nothing".to_owned());
        }
        parts.join(" and ")
    }
}
