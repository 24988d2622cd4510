//! The figures by which a scenario is compared with the file's plan.

use std::sync::Arc;

use super::{
    CONTINGENCY_PERCENTILE, Forecast, ForecastRequest, MilestoneResult, Study, Value, planned_value,
};
use crate::Problem;
use crate::engine::{Control, Detail, Quantity, Settings, Stopped, Targets};
use crate::risk::{KeyMilestone, MilestoneEntry};

pub struct ScenarioMilestone {
    pub result: MilestoneResult,
    /// This is the working time from the P80 of the file's plan to this P80.
    pub change: Value,
}

/// The file's plan has figures too, with no name and no changes.
pub struct ScenarioFigures {
    pub name: Option<String>,
    /// These words say what the scenario changes.
    pub words: Option<String>,
    pub warnings: Vec<Problem>,
    /// The project is always among the milestones, and every scenario lists them in the same order.
    pub milestones: Vec<ScenarioMilestone>,
    pub finish_p80: Value,
    pub finish_change: Value,
    pub planned_cost: Value,
    /// A cost that was not modelled has no P80.
    pub cost_p80: Value,
    pub cost_change: Value,
}

impl Study {
    /// Returns this study with a forecast, which is run unless the study already has one.
    pub fn with_forecast(mut self, settings: Settings, control: &Control) -> Result<Self, Stopped> {
        if self.forecast.is_none() {
            let request = ForecastRequest {
                settings,
                targets: Targets::both(self.root()),
                detail: Detail::Headline,
            };
            let forecast = Forecast::run(&self.network, &self.assumptions, request, control)?;
            self.forecast = Some(Arc::new(forecast));
        }
        Ok(self)
    }
}

fn milestones_and_project(study: &Study) -> Vec<MilestoneResult> {
    let mut results = study.key_milestones().all;
    if results.iter().all(|result| result.row != study.root()) {
        let plan = study.schedule().file_plan();
        let project = KeyMilestone::new(plan, study.root(), MilestoneEntry::default());
        results.push(MilestoneResult::new(study, &project));
    }
    results
}

fn project_p80(study: &Study, quantity: Quantity) -> Option<Value> {
    let forecast = study.forecast.as_ref()?;
    if quantity == Quantity::Cost
        && !(forecast.has_cost() && study.not_modelled().has_chance(quantity))
    {
        return None;
    }
    forecast.percentile(study.root(), quantity, CONTINGENCY_PERCENTILE)
}

impl ScenarioFigures {
    /// Reads the forecast of `study`, and measures its changes from the forecast of `plan`.
    pub fn new(study: &Study, plan: &Study) -> Result<Self, Problem> {
        let (forecast, name) = (plan.required_forecast()?, study.schedule().scenario());
        let change = |row, before: &Value, after: &Value| match name {
            Some(_) => forecast.difference(row, before, after).unwrap_or_default(),
            None => Value::Empty,
        };
        let mut milestones = Vec::new();
        let pairs = milestones_and_project(plan)
            .into_iter()
            .zip(milestones_and_project(study));
        for (before, result) in pairs {
            let change = change(result.row, &before.p80, &result.p80);
            milestones.push(ScenarioMilestone { result, change });
        }
        let [(finish_p80, finish_change), (cost_p80, cost_change)] =
            [Quantity::EarlyFinish, Quantity::Cost].map(|quantity| {
                let [before, after] =
                    [plan, study].map(|own| project_p80(own, quantity).unwrap_or_default());
                let moved = change(study.root(), &before, &after);
                (after, moved)
            });
        let mut warnings = Vec::new();
        if let Some((name, in_force)) = name.zip(study.scenario_in_force()) {
            warnings.clone_from(&in_force.warnings);
            // A changed link or calendar can leave a branch, a risk or the weather with nothing to act on.
            for warning in &study.required_forecast()?.outcome.model.warnings {
                if !forecast.outcome.model.warnings.contains(warning) {
                    warnings.push(warning.clone().in_file(format!("Scenario '{name}'")));
                }
            }
        }
        Ok(Self {
            name: name.map(str::to_owned),
            words: study.scenario_in_words(),
            warnings,
            milestones,
            finish_p80,
            finish_change,
            planned_cost: planned_value(&study.network, study.root(), Quantity::Cost),
            cost_p80,
            cost_change,
        })
    }
}
