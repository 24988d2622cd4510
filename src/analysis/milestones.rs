//! Reads each key milestone against its required date.

use super::hazards::only_spans;
use super::{
    CONTINGENCY_PERCENTILE, Distribution, Forecast, Hazard, Study, Units, Value, planned_value,
};
use crate::engine::{Quantity, Targets};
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
    /// An unfinished row has these figures too, if the study has a track record.
    pub track_record: Option<TrackRecordFigures>,
}

/// These are a key milestone's figures by the project's track record.
#[derive(Clone, Debug)]
pub struct TrackRecordFigures {
    pub p50: Value,
    pub p80: Value,
    pub chance: Option<f64>,
    pub margin: Value,
}

impl TrackRecordFigures {
    fn new(study: &Study, milestone: &KeyMilestone) -> Option<Self> {
        let (record, row) = (study.track_record()?, milestone.row);
        let mut figures = Self {
            p50: record.finish(row, 50.0)?,
            p80: record.finish(row, CONTINGENCY_PERCENTILE)?,
            chance: None,
            margin: Value::Empty,
        };
        if let Some(required) = milestone.required {
            let time = study.network.own_time(row);
            let margin = time.between(figures.p80.instant()?, required.date);
            figures.margin = Units::of(study.schedule(), row).minutes(margin.0);
            figures.chance = record.chance_by(row, required.date);
        }
        Some(figures)
    }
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

    /// Returns the damages that the plan's own dates incur, or `None` if no key milestone has damages.
    pub fn damages_in_plan(&self) -> Option<f64> {
        let mut total = None;
        for milestone in &self.assumptions.milestones.all {
            if milestone.has_damages() {
                let finish = self.network.planned[milestone.row].date(FINISH);
                *total.get_or_insert(0.0) += finish.map_or(0.0, |at| milestone.damages_at(at));
            }
        }
        total
    }

    /// Returns the targets that make an analysis about `row`. The project and a finished row keep the
    /// `usual` targets. A WBS element has the finish of its last activity in the plan, and its own cost.
    pub fn targets_for(&self, row: Row, usual: Targets) -> Targets {
        let planned = &self.network.planned;
        if row == self.root() || !planned[row].has_work_left() {
            return usual;
        }
        let Row::Wbs(element) = row else {
            return Targets {
                schedule: row,
                ..usual
            };
        };
        let last = (self.outline().below(element))
            .filter(|&part| part.activity().is_some() && planned[part].has_work_left())
            .max_by_key(|&part| {
                (
                    !only_spans(self.schedule(), part),
                    planned[part].date(FINISH),
                )
            });
        Targets {
            schedule: last.unwrap_or(usual.schedule),
            cost: row,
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
            track_record: TrackRecordFigures::new(study, milestone),
        };
        if let Some(forecast) = &study.forecast {
            result.read(forecast);
        }
        result
    }

    fn read(&mut self, forecast: &Forecast) {
        let exact = forecast.milestone_finish(self.row);
        let percentile = |percent| match exact {
            Some(exact) => Some(exact.percentile(percent)),
            None => forecast.percentile(self.row, FINISH, percent),
        };
        self.p50 = percentile(50.0).unwrap_or_default();
        self.p80 = percentile(CONTINGENCY_PERCENTILE).unwrap_or_default();
        self.distribution = exact
            .cloned()
            .or_else(|| forecast.distribution(self.row, FINISH));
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
        let never_moved = (self.distribution.as_ref())
            .is_some_and(|own| own.count() > 1 && own.constant().is_some());
        match self.held_by {
            Some(Hazard::Manual) => Some(
                "A manually scheduled task holds this date, so its chance ignores earlier delay.",
            ),
            Some(_) => {
                Some("A hard constraint holds this date, so its chance ignores earlier delay.")
            }
            None if never_moved && self.chance.is_some() => {
                Some("This date never moved. Check the constraints and estimates before it.")
            }
            None => None,
        }
    }
}

/// Returns the hazard that fixes a row's finish, or the finish of an activity that ends a WBS element.
pub(super) fn held_by(study: &Study, row: Row) -> Option<Hazard> {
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
