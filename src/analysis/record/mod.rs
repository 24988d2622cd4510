//! Forecasts from each earlier update with only what was known then, and compares with what happened.
//!
//! Whether a forecast counts never depends on whether its work has finished. Early finishes are known
//! first, so counting them as they come would make every project look punctual.

#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::num::NonZeroUsize;

use super::hazards::only_spans;
use super::{Fate, Forecast, ForecastRequest, Series, Study, TrackRecord, Value, WorkKind};
use crate::engine::{Control, Detail, Quantity, Settings, Stopped, Targets};
use crate::risk::RiskModel;
use crate::schedule::{ActivityIndex, Day, Instant, Row};

/// Each earlier update is simulated this many times. Sampling errors cancel over the many finishes.
pub const RECORD_ITERATIONS: usize = 500;
/// The seed is fixed, so that the same updates always have the same record.
pub const RECORD_SEED: u64 = 1;
const PERCENTILES: [f64; 4] = [10.0, 50.0, 80.0, 90.0];

/// Each band of the look-ahead has its last calendar day and its name.
const LOOK_AHEAD_BANDS: [(i32, &str); 4] = [
    (31, "Up to 1 month ahead"),
    (92, "1 to 3 months ahead"),
    (183, "3 to 6 months ahead"),
    (i32::MAX, "Over 6 months ahead"),
];

/// This is what is known today about one finish.
#[derive(Clone, Copy, Debug)]
struct Outcome {
    finish: Option<Day>,
    /// Nothing is known about this day or any later one.
    first_unknown: Day,
}

/// A score adds up the results of one method's forecasts.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Score {
    /// This many forecasts have a P80 that has passed.
    pub p80_due: usize,
    p80_held: usize,
    /// This many forecasts have a P90 that has passed.
    pub band_due: usize,
    band_caught: usize,
    /// This many forecasts have a planned finish that has passed. Both methods have the same ones.
    pub planned_due: usize,
    total_loss: f64,
}

impl Score {
    /// Scores one forecast, which has a day for each of [`PERCENTILES`].
    fn of(days: [Day; 4], planned: Day, outcome: Outcome) -> Self {
        let [p10, _, p80, p90] = days;
        let limit = outcome.first_unknown;
        let actual = outcome.finish.unwrap_or(limit).min(limit);
        let mut score = Self::default();
        if p80 < limit {
            score.p80_due = 1;
            score.p80_held = usize::from(actual <= p80);
        }
        if p90 < limit {
            score.band_due = 1;
            score.band_caught = usize::from((p10..=p90).contains(&actual));
        }
        if planned < limit {
            score.planned_due = 1;
            // The forecast is cut off at the same day as the outcome, so the true percentile still loses least.
            for (day, percent) in days.into_iter().zip(PERCENTILES) {
                let (late, share) = (f64::from(actual.0 - day.min(limit).0), percent / 100.0);
                let loss = f64::max(share * late, (share - 1.0) * late);
                score.total_loss += loss / PERCENTILES.len() as f64;
            }
        }
        score
    }

    fn add(&mut self, other: Self) {
        self.p80_due += other.p80_due;
        self.p80_held += other.p80_held;
        self.band_due += other.band_due;
        self.band_caught += other.band_caught;
        self.planned_due += other.planned_due;
        self.total_loss += other.total_loss;
    }

    /// Returns the percentage of finishes that came by P80.
    pub fn percent_held(&self) -> Option<f64> {
        average(100.0 * self.p80_held as f64, self.p80_due)
    }

    /// Returns the percentage of finishes that came from P10 to P90.
    pub fn percent_caught(&self) -> Option<f64> {
        average(100.0 * self.band_caught as f64, self.band_due)
    }

    /// Returns the mean pinball loss, in calendar days.
    pub fn loss_days(&self) -> Option<f64> {
        average(self.total_loss, self.planned_due)
    }
}

fn average(total: f64, count: usize) -> Option<f64> {
    (count > 0).then(|| total / count as f64)
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Scores {
    pub model: Score,
    pub track_record: Score,
}

/// A group is a set of forecasts that is scored together. Tables list the groups in this order.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum RecordGroup {
    All,
    /// The plan had the finish at most this many calendar days ahead, and beyond the band before.
    LookAhead(i32, &'static str),
    Critical,
    Floating,
    /// The group has one WBS element, or one value of a code. The rest of the work has `None`.
    Part(Option<String>),
}

/// The record says how the forecasts from a project's earlier updates turned out.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Record {
    pub groups: BTreeMap<RecordGroup, Scores>,
    pub earlier_updates: usize,
    /// This many of the earlier updates had no risk data, so their model had the default estimates.
    pub updates_without_risk_data: usize,
    /// This many forecasts were of work that the next update no longer had.
    pub removed: usize,
}

impl Record {
    /// Scores every update before the last. The parts are the values of `code`, or else the main WBS elements.
    pub fn new(
        series: &Series,
        code: Option<&str>,
        threads: Option<NonZeroUsize>,
        control: &Control,
    ) -> Result<Self, Stopped> {
        let earlier_updates = series.updates().len().saturating_sub(1);
        let mut record = Self {
            earlier_updates,
            ..Self::default()
        };
        let parts = Parts::new(series, code);
        let result = (0..earlier_updates).try_for_each(|number| {
            let share = |count: usize| count as f64 / earlier_updates as f64;
            control.set_stage(Some(share(number)..share(number + 1)));
            let forecast = simulate(&series.updates()[number].study, threads, control)?;
            record.add_update(series, number, &forecast, &parts);
            Ok(())
        });
        control.set_stage(None);
        result.map(|()| record)
    }

    /// Returns the scores of all the work, or `None` if no forecast has fallen due.
    pub fn overall(&self) -> Option<Scores> {
        self.groups.get(&RecordGroup::All).copied()
    }

    fn add_update(&mut self, series: &Series, number: usize, forecast: &Forecast, parts: &Parts) {
        let (update, last) = (&series.updates()[number], self.earlier_updates);
        let (study, track_record) = (&update.study, TrackRecord::new(series, number));
        self.updates_without_risk_data += usize::from(*study.model() == RiskModel::default());
        for index in study.outline().activities() {
            let row = Row::Activity(index);
            if only_spans(study.schedule(), row) {
                continue;
            }
            let by_model = days(|percent| forecast.percentile(row, Quantity::EarlyFinish, percent));
            let by_track_record = days(|percent| track_record.finish(row, percent));
            let planned = super::planned_value(&study.network, row, Quantity::EarlyFinish);
            let (Some(kind), Some(by_model), Some(by_track_record), Some(planned)) = (
                track_record.kind(row),
                by_model,
                by_track_record,
                day_of(&planned),
            ) else {
                continue;
            };
            let outcome = match series.fate(number, index, last) {
                Some(Fate::Finished(finish)) => Outcome {
                    finish: day_of(&Value::Finish(finish)),
                    first_unknown: series.updates()[last].data_date.day(),
                },
                Some(Fate::UnfinishedAt(last_seen)) => Outcome {
                    finish: None,
                    first_unknown: last_seen.day(),
                },
                None => {
                    self.removed += 1;
                    continue;
                }
            };
            let model = Score::of(by_model, planned, outcome);
            let own = Score::of(by_track_record, planned, outcome);
            if model == Score::default() && own == Score::default() {
                continue;
            }
            let groups = [
                RecordGroup::All,
                look_ahead(planned.0 - update.data_date.day().0),
                match kind {
                    WorkKind::Critical => RecordGroup::Critical,
                    WorkKind::Floating => RecordGroup::Floating,
                },
                RecordGroup::Part(parts.of(series, number, index)),
            ];
            for group in groups {
                let scores = self.groups.entry(group).or_default();
                scores.model.add(model);
                scores.track_record.add(own);
            }
        }
    }
}

fn simulate(
    study: &Study,
    threads: Option<NonZeroUsize>,
    control: &Control,
) -> Result<Forecast, Stopped> {
    let request = ForecastRequest {
        settings: Settings {
            iterations: RECORD_ITERATIONS,
            seed: RECORD_SEED,
            threads,
        },
        targets: Targets::both(study.root()),
        detail: Detail::Everything,
    };
    Forecast::run_without_tornado(&study.network, &study.assumptions, request, control)
}

fn day_of(value: &Value) -> Option<Day> {
    match *value {
        Value::Finish(finish) => Some(Instant(finish.0 - 1).day()),
        _ => Some(value.instant()?.day()),
    }
}

fn days(percentile: impl Fn(f64) -> Option<Value>) -> Option<[Day; 4]> {
    let [p10, p50, p80, p90] = PERCENTILES.map(|percent| day_of(&percentile(percent)?));
    Some([p10?, p50?, p80?, p90?])
}

fn look_ahead(days: i32) -> RecordGroup {
    let index = LOOK_AHEAD_BANDS.partition_point(|&(last_day, _)| last_day < days);
    let (last_day, name) = LOOK_AHEAD_BANDS[index];
    RecordGroup::LookAhead(last_day, name)
}

/// The parts divide the work, so that the analyst sees whose estimates to doubt.
enum Parts {
    /// The parts are the WBS elements this many levels below the project.
    Wbs {
        depth: usize,
    },
    Code(String),
}

impl Parts {
    /// Without a code, the parts are the highest level of the WBS that has more than one element.
    fn new(series: &Series, code: Option<&str>) -> Self {
        if let Some(code) = code {
            return Self::Code(code.to_owned());
        }
        let mut counts: BTreeMap<usize, usize> = BTreeMap::new();
        if let Some(last) = series.updates().last() {
            for line in last.study.outline().lines() {
                if line.row.activity().is_none() {
                    *counts.entry(line.depth).or_default() += 1;
                }
            }
        }
        let divided = counts.into_iter().find(|&(_, count)| count > 1);
        Self::Wbs {
            depth: divided.map_or(1, |(depth, _)| depth),
        }
    }

    /// Names an activity's part in the latest update that holds it, so that a renamed part stays whole.
    fn of(&self, series: &Series, number: usize, index: ActivityIndex) -> Option<String> {
        let (study, row) = (number..series.updates().len()).rev().find_map(|later| {
            let row = Row::Activity(series.follow(number, index, later)?);
            Some((&series.updates()[later].study, row))
        })?;
        let schedule = study.schedule();
        match self {
            Self::Code(name) => {
                let field = schedule.find_field(name).ok()?;
                Some(schedule.field(row, field)?.to_owned())
            }
            Self::Wbs { depth } => {
                let elements: Vec<Row> = (schedule.lineage(row))
                    .take_while(|&above| above != study.root())
                    .filter(|above| above.activity().is_none())
                    .collect();
                let element = elements.into_iter().rev().take(*depth).next_back()?;
                Some(schedule.title(element))
            }
        }
    }
}
