//! Reads each key milestone against its required date.
#![allow(dead_code)]

use super::{CONTINGENCY_PERCENTILE, Distribution, Forecast, Hazard, Study, Value, planned_value};
use crate::engine::Quantity;
use crate::risk::{KeyMilestone, MilestoneOrigin, RequiredDate};
use crate::schedule::Row;

const FINISH: Quantity = Quantity::EarlyFinish;

/// These are the key milestones of a study, in the order of the outline. There is always at least one.
#[derive(Clone, Debug)]
pub struct KeyMilestones {
    pub origin: MilestoneOrigin,
    pub all: Vec<MilestoneResult>,
}

/// These are the figures of one key milestone. A forecast's figure is missing until there is a forecast.
#[derive(Clone, Debug)]
pub struct MilestoneResult {
    pub row: Row,
    pub required: Option<RequiredDate>,
    pub damages_per_day: f64,
    /// This is the planned finish, or the actual finish of a finished row.
    pub plan: Value,
    pub is_finished: bool,
    pub p50: Value,
    pub p80: Value,
    /// This is the percentage of the row's active iterations that meet the required date.
    pub chance: Option<f64>,
    /// This is the working time from P80 to the required date. A negative margin means that P80 is late.
    pub margin: Value,
    /// A finished row has no distribution.
    pub distribution: Option<Distribution>,
    /// A hazard that holds the date makes the chance say nothing about the work before it.
    pub held_by: Option<Hazard>,
}

impl Study {
    /// Returns the key milestones, with the figures of the latest forecast.
    pub fn key_milestones(&self) -> KeyMilestones {
        let list = &self.assumptions.milestones;
        KeyMilestones {
            origin: list.origin,
            all: (list.all.iter())
                .map(|milestone| MilestoneResult::new(self, milestone))
                .collect(),
        }
    }
}

impl KeyMilestones {
    /// Returns the sentence that says how the list was chosen, unless the analyst starred it.
    pub fn origin_note(&self) -> Option<&'static str> {
        match self.origin {
            MilestoneOrigin::Starred => None,
            MilestoneOrigin::Chosen => {
                Some("No key milestone is starred, so these were chosen from the schedule.")
            }
        }
    }
}

impl MilestoneResult {
    pub fn new(study: &Study, milestone: &KeyMilestone) -> Self {
        let (row, planned) = (milestone.row, &study.network.planned[milestone.row]);
        let mut result = Self {
            row,
            required: milestone.required,
            damages_per_day: milestone.damages_per_day,
            plan: planned_value(&study.network, row, FINISH),
            is_finished: planned.early.is_some() && !planned.has_work_left(),
            p50: Value::Empty,
            p80: Value::Empty,
            chance: None,
            margin: Value::Empty,
            distribution: None,
            held_by: held_by(study, row),
        };
        if let Some(forecast) = &study.forecast {
            result.read(forecast);
        }
        result
    }

    fn read(&mut self, forecast: &Forecast) {
        let percentile = |percent| forecast.percentile(self.row, FINISH, percent);
        self.p50 = percentile(50.0).unwrap_or_default();
        self.p80 = percentile(CONTINGENCY_PERCENTILE).unwrap_or_default();
        self.distribution = forecast.distribution(self.row, FINISH);
        let Some(required) = self.required else {
            return;
        };
        let margin = forecast.difference(self.row, &self.p80, &self.required_value());
        self.margin = margin.unwrap_or_default();
        if let Some(distribution) = &self.distribution {
            self.chance = distribution.chance_by(required.date);
        } else if let Some(finish) = self.p80.instant() {
            self.chance = Some(if finish <= required.date { 100.0 } else { 0.0 });
        }
    }

    /// Returns the required date as a value that is ready to be formatted.
    pub fn required_value(&self) -> Value {
        (self.required).map_or(Value::Empty, |required| Value::Finish(required.date))
    }

    /// Returns the sentence that must be shown beside the chance, if there is one.
    pub fn warning(&self) -> Option<&'static str> {
        Some(match self.held_by? {
            Hazard::Manual => {
                "A manually scheduled task holds this date, so its chance ignores earlier delay."
            }
            _ => "A hard constraint holds this date, so its chance ignores earlier delay.",
        })
    }
}

/// Returns the hazard that fixes a row's finish, or the finish of an activity that ends a WBS element.
fn held_by(study: &Study, row: Row) -> Option<Hazard> {
    let finish = |row: Row| study.network.planned[row].early.map(|span| span.finish);
    let last_activities: Vec<Row> = match row {
        Row::Activity(_) => vec![row],
        Row::Wbs(element) => (study.outline().below(element))
            .filter(|&part| finish(part) == finish(row))
            .collect(),
    };
    let mut hazards = (last_activities.into_iter())
        .filter_map(Row::activity)
        .flat_map(|activity| study.hazards(activity));
    hazards.find(|hazard| matches!(hazard, Hazard::HardConstraint | Hazard::Manual))
}
