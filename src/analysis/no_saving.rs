//! Says why the removal of a risk saves no time.

use std::collections::BTreeMap;

use super::{Forecast, RankedRisk};
use crate::engine::RiskReach;
use crate::risk::{Apply, ImpactUnit, Selection};
use crate::schedule::{ActivityIndex, Row};
use crate::text::listed;

/// A mean saving below this many days is shown as zero.
const ZERO_DAYS: f64 = 0.05;
const MAX_NAMES: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Cause {
    NoActivities,
    NoWorkLeft,
    FloatAtTheEnd,
    Float,
    ShortensOtherWork,
    NeverHappened,
    Hidden,
}

impl Cause {
    fn text(self) -> &'static str {
        match self {
            Self::NoActivities => "no activities are named. Add them in the register",
            Self::NoWorkLeft => "the activities have no work left that can be delayed",
            Self::FloatAtTheEnd => "'once' puts the delay where there is float. Try 'spread'",
            Self::Float => "the activities have more float than the delay",
            Self::ShortensOtherWork => "the work that gets shorter is not critical",
            Self::NeverHappened => "the event happened in no iteration",
            Self::Hidden => "other paths, risks or constraints set the finish",
        }
    }
}

/// The removal of each of these risks saves no time, for the same cause.
pub struct NoSaving {
    cause: Cause,
    ids: Vec<String>,
}

impl NoSaving {
    /// Returns a short sentence for the analyst, with any remedy.
    pub fn sentence(&self) -> String {
        format!(
            "0d for {}: {}",
            listed(&self.ids, MAX_NAMES),
            self.cause.text()
        )
    }

    /// Returns a sentence that names every risk, for a reader who does not use the program.
    pub fn report_sentence(&self) -> String {
        let reason = match self.cause {
            Cause::NoActivities => "the register does not say which work would be delayed",
            Cause::FloatAtTheEnd => "the delay is counted once, on work that has time to spare",
            Cause::Float => "the work has more time to spare than the delay",
            Cause::NeverHappened => "the event happened in no simulated outcome",
            cause => cause.text(),
        };
        format!(
            "Removing {} saves no time, because {reason}",
            self.ids.join(" or ")
        )
    }
}

/// Returns each cause, with the risks that have a time impact and yet save no time.
pub fn why_no_time_is_saved(forecast: &Forecast, ranking: &[RankedRisk]) -> Vec<NoSaving> {
    let reaches = forecast.outcome.model.risk_reaches();
    let mut ids_by_cause: BTreeMap<Cause, Vec<String>> = BTreeMap::new();
    for ranked in ranking {
        let time = &ranked.if_removed.time;
        let mut days = [&time.mean, &time.p80]
            .into_iter()
            .filter_map(|value| value.number());
        if days.all(|days| days.abs() < ZERO_DAYS)
            && let Some(reach) = reaches
                .iter()
                .find(|own| Some(own.id) == ranked.id.as_deref())
            && let Some(cause) = cause(forecast, reach, ranked)
        {
            ids_by_cause
                .entry(cause)
                .or_default()
                .push(reach.id.to_owned());
        }
    }
    let groups = ids_by_cause.into_iter();
    groups.map(|(cause, ids)| NoSaving { cause, ids }).collect()
}

/// Returns `None` for a risk that has only a cost, or whose delay is itself too small to show.
fn cause(forecast: &Forecast, reach: &RiskReach<'_>, ranked: &RankedRisk) -> Option<Cause> {
    let (assumptions, network) = (&forecast.assumptions, forecast.network());
    let schedule = forecast.schedule();
    let risk = assumptions.model.risks[reach.id].on_scale(&assumptions.model.scale);
    let impact = risk.exposure(assumptions.is_mitigated(reach.id)).time?;
    if risk.activities.is_empty() {
        return Some(Cause::NoActivities);
    } else if reach.delayed.is_empty() {
        return Some(Cause::NoWorkLeft);
    } else if ranked.percent_occurred == Some(0.0) {
        return Some(Cause::NeverHappened);
    }
    let minutes_on = |index: ActivityIndex| {
        let (day, week) = schedule.day_and_week(Row::Activity(index));
        let unit = match impact.unit {
            ImpactUnit::Percent => f64::from(schedule[index].remaining_duration.0) / 100.0,
            unit => unit.minutes(day, week),
        };
        risk.sign_of(&impact) * impact.mean() * unit
    };
    // A required finish gives every activity more or less float, so the project's own is taken off.
    let least_float = network.planned[forecast.root()]
        .total_float
        .map_or(0, |float| float.0);
    let has_float = |index: ActivityIndex| {
        let planned = &network.planned[Row::Activity(index)];
        let is_enough = |float: i32| f64::from(float - least_float) >= minutes_on(index);
        !planned.critical && planned.total_float.is_none_or(|float| is_enough(float.0))
    };
    let largest = reach.delayed.keys().map(|&index| minutes_on(index).abs());
    let days = largest.fold(0.0, f64::max) / f64::from(schedule.minutes_per_day(forecast.root()));
    if days * ranked.percent_occurred? / 100.0 < 2.0 * ZERO_DAYS {
        return None;
    }
    let is_about_project = forecast.targets().schedule == forecast.root();
    if !is_about_project || !reach.delayed.keys().copied().all(has_float) {
        return Some(Cause::Hidden);
    }
    let mut named = Vec::new();
    for text in &risk.activities {
        let selection = Selection::or_nothing(text, schedule, &network.outline);
        named.extend(selection.activities(&network.outline));
    }
    Some(if risk.sign_of(&impact) * impact.mean() < 0.0 {
        Cause::ShortensOtherWork
    } else if risk.strike.apply == Apply::Once && !named.into_iter().all(has_float) {
        Cause::FloatAtTheEnd
    } else {
        Cause::Float
    })
}
