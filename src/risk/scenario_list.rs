//! Finds, adds and checks the scenarios of a risk model.

use super::{
    FILE_PLAN, MAX_CHANGES, MAX_SCENARIOS, RiskModel, Scenario, Selection, WITHOUT_HARD_CONSTRAINTS,
};
use crate::Problem;
use crate::schedule::{Outline, Schedule};
use crate::text::listed;

impl RiskModel {
    /// Returns the scenario with exactly this name. The model's own wins over the ready-made one.
    pub fn scenario(&self, name: &str) -> Option<Scenario> {
        match self.scenarios.get(name) {
            None if name == WITHOUT_HARD_CONSTRAINTS => Some(Scenario::without_hard_constraints()),
            own => own.cloned(),
        }
    }

    /// Returns the names of the model's scenarios, and then the name of the ready-made one.
    pub fn scenario_names(&self) -> Vec<&str> {
        let mut names: Vec<&str> = self.scenarios.keys().map(String::as_str).collect();
        if !self.scenarios.contains_key(WITHOUT_HARD_CONSTRAINTS) {
            names.push(WITHOUT_HARD_CONSTRAINTS);
        }
        names
    }

    /// Finds a scenario by a typed name, which may differ in letter case or have dashes for spaces.
    pub fn find_scenario(&self, typed: &str) -> Result<(&str, Scenario), Problem> {
        let folded = |name: &str| name.trim().to_lowercase().replace('-', " ");
        let names = self.scenario_names();
        let mut matches = names.clone();
        if names.contains(&typed) {
            matches.retain(|name| *name == typed);
        } else {
            matches.retain(|name| folded(name) == folded(typed));
        }
        if let [name] = matches[..]
            && let Some(scenario) = self.scenario(name)
        {
            return Ok((name, scenario));
        }
        Err(Problem::new(format!("there is no scenario '{typed}'"))
            .remedy(format!("Use one of: {}", listed(&names, MAX_SCENARIOS))))
    }

    /// Adds or replaces a scenario, unless that would pass a limit.
    pub fn set_scenario(&mut self, name: &str, scenario: Scenario) -> Result<(), Problem> {
        scenario.check_size()?;
        if name.is_empty() || name.eq_ignore_ascii_case(FILE_PLAN) {
            return Err(Problem::new("a scenario needs a name of its own")
                .remedy("Give it a name such as Second crew"));
        }
        if !self.scenarios.contains_key(name) && self.scenarios.len() >= MAX_SCENARIOS {
            let cause = format!("a project can have at most {MAX_SCENARIOS} scenarios");
            return Err(Problem::new(cause).remedy("Delete a scenario that you no longer need"));
        }
        self.scenarios.insert(name.to_owned(), scenario);
        Ok(())
    }

    /// Returns a warning for each scenario that changes activities which this export lacks.
    pub fn scenario_warnings(&self, schedule: &Schedule, outline: &Outline) -> Vec<Problem> {
        let mut warnings = Vec::new();
        for (name, scenario) in &self.scenarios {
            let mut missing = Vec::new();
            for change in scenario.changes.iter().take(MAX_CHANGES) {
                let text = &change.activity;
                if change.changes_activities()
                    && (Selection::or_nothing(text, schedule, outline).warning(text)).is_some()
                {
                    missing.push(text);
                }
            }
            if !missing.is_empty() {
                let cause =
                    "changes to activities that are not in the schedule are kept, but not used";
                warnings
                    .push(Problem::listing(cause, &missing, 5).about(format!("scenario '{name}'")));
            }
        }
        warnings
    }
}
