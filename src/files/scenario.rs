//! Makes the study of a scenario from the study of the file's plan.

use std::sync::Arc;

use crate::Problem;
use crate::analysis::{ScenarioInForce, Study};
use crate::columns::ColumnError;
use crate::import::{ChangeProblem, DerivedSchedule, derive_schedule};
use crate::risk::{Scenario, ScenarioChange};
use crate::view::constraint_in_words;

impl Study {
    /// Returns the study of one of the model's scenarios, with no forecast. Fails on a loop.
    pub fn in_scenario(&self, typed_name: &str) -> Result<Self, Problem> {
        let (name, scenario) = self.model().find_scenario(typed_name)?;
        (scenario.check_size()).map_err(|problem| problem.about(format!("scenario '{name}'")))?;
        match self.try_scenario(name, &scenario) {
            Ok((study, _)) => Ok(study),
            Err(problem) => Err(problem.named(name, &scenario)),
        }
    }

    /// Returns the study of a scenario that need not be in the model, with its changes' warnings.
    pub fn try_scenario(
        &self,
        name: &str,
        scenario: &Scenario,
    ) -> Result<(Self, Vec<ChangeProblem>), ChangeProblem> {
        let plan = self.file_plan();
        let derived = derive(&plan, name, scenario)?;
        let warnings = derived.warnings.clone();
        match study_of(&plan, name, scenario, derived) {
            Ok(study) => Ok((study, warnings)),
            Err(problem) => Err(find_cause(&plan, name, scenario, problem)),
        }
    }
}

fn derive(plan: &Study, name: &str, scenario: &Scenario) -> Result<DerivedSchedule, ChangeProblem> {
    let schedule = &plan.network.schedule;
    derive_schedule(name, scenario, schedule, plan.outline(), &plan.assumptions)
}

fn study_of(
    plan: &Study,
    name: &str,
    scenario: &Scenario,
    derived: DerivedSchedule,
) -> Result<Study, Problem> {
    let mut in_force = ScenarioInForce {
        scenario: scenario.clone(),
        mitigated: derived.mitigated,
        removed_constraints: Vec::new(),
        warnings: Vec::new(),
    };
    for (row, constraint) in derived.removed_constraints {
        let (id, words) = (plan.schedule().id(row), constraint_in_words(&constraint));
        in_force.removed_constraints.push(format!("{id} ({words})"));
    }
    for warning in derived.warnings {
        in_force.warnings.push(warning.named(name, scenario));
    }
    plan.with_derived_schedule(&Arc::new(derived.schedule), in_force)
}

/// Finds by bisection the first change with which the scenario cannot be scheduled. Every trial
/// keeps all the removals of links, so a loop that a later change opens again is not blamed.
fn find_cause(
    plan: &Study,
    name: &str,
    scenario: &Scenario,
    mut problem: Problem,
) -> ChangeProblem {
    let (mut sound, mut failing) = (0, scenario.changes.len());
    while sound + 1 < failing {
        let middle = usize::midpoint(sound, failing);
        let mut trial = scenario.clone();
        for change in &mut trial.changes[middle..] {
            *change = ScenarioChange {
                activity: change.activity.clone(),
                remove_predecessors: change.remove_predecessors.clone(),
                ..ScenarioChange::default()
            };
        }
        let derived = derive(plan, name, &trial);
        match derived.map(|derived| study_of(plan, name, &trial, derived)) {
            Ok(Err(earlier)) => (failing, problem) = (middle, earlier),
            Ok(Ok(_)) | Err(_) => sound = middle,
        }
    }
    ChangeProblem {
        index: sound,
        error: ColumnError::from(problem),
    }
}
