//! Follows each key milestone through the updates, and simulates each update.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::simulator::{Simulator, content_key};
use crate::analysis::{
    CONTINGENCY_PERCENTILE, MilestoneResult, Series, Study, Units, Value, planned_value,
};
use crate::engine::{Quantity, Settings, Stopped};
use crate::risk::{Assumptions, Key, KeyMilestone, MilestoneEntry, MilestoneList, MilestoneOrigin};
use crate::schedule::{Instant, Row};

pub(super) const FINISH: Quantity = Quantity::EarlyFinish;

/// The updates take this share of the progress, and a split takes the rest.
pub(super) const UPDATES_SHARE: f64 = 0.7;

pub struct Trend {
    pub series: Arc<Series>,
    pub settings: Settings,
    /// The project is first, and the latest update's key milestones follow.
    pub milestones: Vec<MilestoneTrend>,
    /// Each update has the study that was simulated, and the key of its content.
    pub(super) simulated: Vec<(Study, String)>,
}

pub struct MilestoneTrend {
    /// This is the milestone's row in the latest update.
    pub row: Row,
    /// Each update has a point, unless the update does not hold the milestone.
    pub points: Vec<Option<TrendPoint>>,
}

/// These are the figures of one milestone in one update.
#[derive(Clone, Debug, PartialEq)]
pub struct TrendPoint {
    /// This is the milestone's row in that update.
    pub row: Row,
    pub plan: Value,
    pub is_finished: bool,
    pub required: Option<Instant>,
    /// This is the working time from P80 to the required date.
    pub margin: Value,
    /// This is the working time from the P80 of the update before.
    pub moved: Value,
    pub simulated: SimulatedFigures,
}

/// These figures need a simulation, so they are kept in the cache.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SimulatedFigures {
    percentiles: Vec<(f64, Option<CachedDate>)>,
    pub chance: Option<f64>,
    /// The warning says why the chance means little.
    pub warning: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
enum CachedDate {
    Date(i32),
    Finish(i32),
}

impl CachedDate {
    fn of(value: Value) -> Option<Self> {
        match value {
            Value::Date(instant) => Some(Self::Date(instant.0)),
            Value::Finish(instant) => Some(Self::Finish(instant.0)),
            _ => None,
        }
    }
}

impl TrendPoint {
    /// Returns P50, P80, or one of the percentiles that the trend was asked for.
    pub fn percentile(&self, percent: f64) -> Value {
        let mut all = self.simulated.percentiles.iter();
        match all.find(|(own, _)| *own == percent) {
            Some((_, Some(CachedDate::Date(minutes)))) => Value::Date(Instant(*minutes)),
            Some((_, Some(CachedDate::Finish(minutes)))) => Value::Finish(Instant(*minutes)),
            _ => Value::Empty,
        }
    }

    pub fn p80(&self) -> Value {
        self.percentile(CONTINGENCY_PERCENTILE)
    }
}

impl Trend {
    /// Simulates every update with the same seed. `latest` is the study of the series' last update,
    /// with any edits that the user has made since the series was found.
    pub fn run(
        series: &Arc<Series>,
        latest: &Study,
        percents: &[f64],
        simulator: &Simulator<'_>,
    ) -> Result<Self, Stopped> {
        let mut percents = [percents, &[10.0, 50.0, CONTINGENCY_PERCENTILE, 90.0]].concat();
        percents.sort_by(f64::total_cmp);
        percents.dedup();
        let numbers: Vec<usize> = (0..series.updates().len()).collect();
        let latest = latest.file_plan();
        let mut rows = vec![latest.root()];
        for milestone in &latest.assumptions.milestones.all {
            if milestone.row != latest.root() {
                rows.push(milestone.row);
            }
        }
        let results = simulator.each(&numbers, 0.0..UPDATES_SHARE, |&number, settings| {
            let study = followed_study(series, number, &latest, &rows);
            let key = study_key(&study, settings);
            let figures = simulator.cached(&content_key(&(&key, &percents)), || {
                simulate(&study, &percents, settings, simulator)
            });
            match figures {
                Ok(figures) => Ok((study, key, figures)),
                Err(Stopped::Failed(problem)) => {
                    Err(problem.in_file(&series.updates()[number].file).into())
                }
                Err(cancelled) => Err(cancelled),
            }
        })?;
        let mut milestones = Vec::new();
        for row in rows {
            let mut points: Vec<Option<TrendPoint>> = Vec::new();
            for (number, (study, _, figures)) in results.iter().enumerate() {
                let own = follow(series, &latest, row, number);
                let mut all = study.assumptions.milestones.all.iter().zip(figures);
                let found = all.find(|(milestone, _)| Some(milestone.row) == own);
                let before = points.last().and_then(Option::as_ref);
                points.push(found.map(|(terms, figures)| point(study, terms, figures, before)));
            }
            milestones.push(MilestoneTrend { row, points });
        }
        let simulated = results.into_iter().map(|(study, key, _)| (study, key));
        Ok(Self {
            series: Arc::clone(series),
            settings: simulator.settings,
            milestones,
            simulated: simulated.collect(),
        })
    }

    /// Returns the latest update's study, which has the rows of [`Self::milestones`].
    pub fn latest(&self) -> &Study {
        &self.simulated[self.simulated.len() - 1].0
    }

    /// Returns the index of the milestone that has this row in the latest update.
    pub fn index_of(&self, row: Row) -> Option<usize> {
        self.milestones.iter().position(|own| own.row == row)
    }
}

/// Finds a row of the latest update in another update. A WBS element is found by its id, or else by a
/// name that no other element has.
fn follow(series: &Series, latest: &Study, row: Row, number: usize) -> Option<Row> {
    let study = &series.updates()[number].study;
    if let Row::Activity(activity) = row {
        let found = series.follow(series.updates().len() - 1, activity, number);
        return found.map(Row::Activity);
    }
    if let Some(found) = Key::of(latest.schedule(), row).row(study.outline()) {
        return Some(found);
    }
    let mut named = study.outline().rows().filter(|&own| {
        own.activity().is_none()
            && own != study.root()
            && study.schedule().name(own) == latest.schedule().name(row)
    });
    match (named.next(), named.next()) {
        (Some(only), None) => Some(only),
        _ => None,
    }
}

/// Returns an update's study, with the latest update's key milestones and choice of mitigations.
fn followed_study(series: &Series, number: usize, latest: &Study, rows: &[Row]) -> Study {
    let typed_date = |study: &Study, row: Row| {
        let key = Key::of(study.schedule(), row);
        study.model().milestones.get(&key)?.required
    };
    let mut study = if number + 1 == series.updates().len() {
        latest.clone()
    } else {
        series.updates()[number].study.clone()
    };
    let mut all = Vec::new();
    for &row in rows {
        if let Some(own) = follow(series, latest, row, number) {
            let entry = MilestoneEntry {
                required: typed_date(&study, own).or_else(|| typed_date(latest, row)),
                damages_per_day: None,
            };
            all.push(KeyMilestone::new(study.schedule(), own, entry));
        }
    }
    let mut assumptions = Assumptions::clone(&study.assumptions);
    assumptions.mitigations = latest.assumptions.mitigations.clone();
    assumptions.milestones = starred(all);
    study.assumptions = Arc::new(assumptions);
    study.forecast = None;
    study
}

/// Returns a list that makes a run keep every finish of these milestones.
pub(super) fn starred(all: Vec<KeyMilestone>) -> MilestoneList {
    MilestoneList {
        origin: MilestoneOrigin::Starred,
        all,
        left_out: Vec::new(),
    }
}

/// Returns a key of everything that a simulation of the study reads.
fn study_key(study: &Study, settings: Settings) -> String {
    let assumptions = &study.assumptions;
    content_key(&(
        study.schedule(),
        study.outline().project,
        &assumptions.model,
        assumptions.duration(study.root()),
        &assumptions.mitigations,
        &assumptions.milestones,
        (settings.iterations, settings.seed),
    ))
}

fn simulate(
    study: &Study,
    percents: &[f64],
    settings: Settings,
    simulator: &Simulator<'_>,
) -> Result<Vec<SimulatedFigures>, Stopped> {
    let study = study.clone().with_forecast(settings, simulator.control)?;
    let forecast = study.required_forecast()?;
    let mut figures = Vec::new();
    for milestone in &study.assumptions.milestones.all {
        let result = MilestoneResult::new(&study, milestone);
        let date = |percent| CachedDate::of(forecast.percentile(milestone.row, FINISH, percent)?);
        figures.push(SimulatedFigures {
            percentiles: percents.iter().map(|&own| (own, date(own))).collect(),
            chance: result.chance,
            warning: result.warning().map(str::to_owned),
        });
    }
    Ok(figures)
}

/// Returns the working time between two dates, on the calendar of one of the study's rows.
fn time_between(study: &Study, row: Row, from: Option<Instant>, to: Option<Instant>) -> Value {
    let (Some(from), Some(to)) = (from, to) else {
        return Value::Empty;
    };
    Units::of(study.schedule(), row).minutes(study.network.own_time(row).between(from, to).0)
}

fn point(
    study: &Study,
    terms: &KeyMilestone,
    figures: &SimulatedFigures,
    before: Option<&TrendPoint>,
) -> TrendPoint {
    let (row, planned) = (terms.row, &study.network.planned[terms.row]);
    let mut point = TrendPoint {
        row,
        plan: planned_value(&study.network, row, FINISH),
        is_finished: planned.early.is_some() && !planned.has_work_left(),
        required: terms.required.map(|required| required.date),
        margin: Value::Empty,
        moved: Value::Empty,
        simulated: figures.clone(),
    };
    let p80 = point.p80().instant();
    point.margin = time_between(study, row, p80, point.required);
    point.moved = time_between(study, row, before.and_then(|own| own.p80().instant()), p80);
    point
}
