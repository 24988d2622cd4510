//! Finds which links drive, and what drives one row, in the plan and in a forecast.

use std::collections::HashMap;
use std::hash::Hash;

use super::Forecast;
use crate::engine::{
    Control, LinkTo, MAX_PATH_ITERATIONS, Network, Replay, Settings, Stopped,
    dates_in_other_projects,
};
use crate::schedule::{ActivityIndex, Row, Span};

/// These figures say when a link or an activity drives.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Drives {
    pub in_plan: bool,
    /// This is the percentage of the iterations. There is none without a forecast.
    pub percent: Option<f64>,
}

/// This table says when each of a set of links or activities drives.
#[derive(Debug)]
pub struct DrivingFigures<K> {
    pub drives: HashMap<K, Drives>,
    /// The percentages come from this many of the forecast's first iterations.
    pub iterations: Option<usize>,
}

/// These are the facts about a project's links that the schedule itself does not give.
#[derive(Debug)]
pub struct LinkFigures {
    pub driving: DrivingFigures<LinkTo>,
    pub dates_in_other_projects: HashMap<Row, Span>,
}

/// Returns the figures of every link that limits remaining work.
pub fn link_figures(
    network: &Network,
    forecast: Option<&Forecast>,
    control: &Control,
) -> Result<LinkFigures, Stopped> {
    Ok(LinkFigures {
        driving: replay(network, forecast, |replay| {
            replay.count_driving_links(control)
        })?,
        dates_in_other_projects: dates_in_other_projects(network),
    })
}

/// Returns the unfinished activities that are on a driving chain to the finish of `target`.
pub fn driving_activities(
    target: Row,
    network: &Network,
    forecast: Option<&Forecast>,
    control: &Control,
) -> Result<DrivingFigures<ActivityIndex>, Stopped> {
    replay(network, forecast, |replay| {
        replay.count_driving_activities(target, control)
    })
}

/// Joins what `count` finds in the plan with what it finds in the forecast.
fn replay<K: Copy + Eq + Hash>(
    network: &Network,
    forecast: Option<&Forecast>,
    count: impl Fn(Replay<'_>) -> Result<HashMap<K, u64>, Stopped>,
) -> Result<DrivingFigures<K>, Stopped> {
    let mut figures = DrivingFigures {
        drives: HashMap::<K, Drives>::new(),
        iterations: None,
    };
    for (key, count) in count(Replay::Plan(network))? {
        figures.drives.entry(key).or_default().in_plan = count > 0;
    }
    let Some(forecast) = forecast else {
        return Ok(figures);
    };
    let iterations = forecast.iterations().min(MAX_PATH_ITERATIONS);
    let settings = Settings {
        iterations,
        ..forecast.outcome.settings
    };
    figures.iterations = Some(iterations);
    for drives in figures.drives.values_mut() {
        drives.percent = Some(0.0);
    }
    for (key, count) in count(Replay::Simulation(&forecast.outcome.model, settings))? {
        let percent = 100.0 * count as f64 / iterations as f64;
        figures.drives.entry(key).or_default().percent = Some(percent);
    }
    Ok(figures)
}
