//! Scenarios: named lists of changes to the plan, keyed by id so that they carry over to the next export.

use crate::Problem;
use crate::schedule::WHOLE_PROJECT;
use crate::text::grouped;

/// Every project has a scenario with this name, which removes its hard constraints.
pub const WITHOUT_HARD_CONSTRAINTS: &str = "Without hard constraints";
/// Comparisons and lists give this name to the plan that no scenario has changed.
pub const FILE_PLAN: &str = "The file's plan";
/// This value of a change's constraint removes the hard constraints and keeps the others.
pub const NOT_HARD: &str = "not hard";

pub const MAX_SCENARIOS: usize = 50;
pub const MAX_CHANGES: usize = 2_000;

/// A change is kept as it was written, because `80%` or `5d` has its meaning only in one export.
/// A blank value changes nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ScenarioChange {
    /// This id or rule chooses the activities. A change that only mitigates risks needs none.
    pub activity: String,
    pub remaining: String,
    pub constraint: String,
    pub add_predecessors: String,
    pub remove_predecessors: String,
    pub calendar: String,
    pub mitigate: String,
}

impl ScenarioChange {
    pub fn changes_activities(&self) -> bool {
        let values = [
            &self.remaining,
            &self.constraint,
            &self.add_predecessors,
            &self.remove_predecessors,
            &self.calendar,
        ];
        values.iter().any(|value| !value.is_empty())
    }

    pub fn is_blank(&self) -> bool {
        !self.changes_activities() && self.mitigate.is_empty()
    }

    /// Names the change with this index for a message, as in `scenario 'Fast', change 2 (A100)`.
    pub fn describe(&self, scenario: &str, index: usize) -> String {
        let text = format!("scenario '{scenario}', change {}", index + 1);
        if self.activity.is_empty() {
            text
        } else {
            format!("{text} ({})", self.activity)
        }
    }
}

/// The changes are applied in order, so a later one wins.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Scenario {
    pub changes: Vec<ScenarioChange>,
}

impl Scenario {
    pub(super) fn without_hard_constraints() -> Self {
        let change = ScenarioChange {
            activity: WHOLE_PROJECT.to_owned(),
            constraint: NOT_HARD.to_owned(),
            ..ScenarioChange::default()
        };
        Self {
            changes: vec![change],
        }
    }

    pub fn check_size(&self) -> Result<(), Problem> {
        if self.changes.len() <= MAX_CHANGES {
            return Ok(());
        }
        let most = grouped(MAX_CHANGES as u64);
        Err(
            Problem::new(format!("a scenario can have at most {most} changes"))
                .remedy("Use a rule, such as Trade=MEP, to change many activities at once"),
        )
    }
}
