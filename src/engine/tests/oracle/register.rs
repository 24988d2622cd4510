//! The risk register in one iteration: which risks happen, and what they add to time and cost.

use std::collections::HashMap;

use super::last_activities::holds_back_another;
use super::{Scheduled, activities_in};
use crate::risk::{
    Apply, Combine, Exposure, Impact, ImpactUnit, Occurs, Risk, RiskModel, Shape, Size, Strike,
    normal_cdf, normal_quantile,
};
use crate::schedule::{ActivityKind, Mode, Outline, Row, Schedule};

/// The frequencies in these tests are too low for a risk to happen more often than this.
pub const MOST_REPEATS: usize = 10;

#[derive(Clone, Copy)]
pub struct SizeScores {
    pub own: f64,
    pub cost: f64,
}

/// The independent standard normal scores of one iteration.
#[derive(Clone, Default)]
pub struct RiskScores {
    /// Each risk has scores under its id, and under each activity if it occurs separately. The first
    /// scores say whether it happens, and the others belong to its repeats.
    pub risks: HashMap<(String, Option<usize>), Vec<SizeScores>>,
    /// Each correlation source has a score, under its name.
    pub sources: HashMap<String, f64>,
}

impl RiskScores {
    fn correlated(&self, own: f64, risk: &Risk) -> f64 {
        let mut score = 0.0;
        let mut unexplained = 1.0;
        if let Some(correlations) = &risk.correlations {
            for (source, percent) in correlations.sources() {
                let weight = percent / 100.0;
                score += weight * self.sources[source];
                unexplained -= weight * weight;
            }
        }
        score + f64::sqrt(unexplained) * own
    }

    /// Returns the occurrences on one activity, or on all the risk's activities together.
    fn occurrences(
        &self,
        id: &str,
        risk: &Risk,
        exposure: Exposure,
        activity: Option<usize>,
    ) -> Vec<Occurrence> {
        let scores = &self.risks[&(id.to_owned(), activity)];
        let rank = normal_cdf(self.correlated(scores[0].own, risk));
        let correlation = risk.strike.time_cost_correlation.unwrap_or(100.0) / 100.0;
        let occurrence = |time_quantile: f64, cost_score: f64| Occurrence {
            activity,
            time_quantile,
            cost_quantile: normal_cdf(
                correlation * normal_quantile(time_quantile)
                    + f64::sqrt(1.0 - correlation * correlation) * cost_score,
            ),
        };
        let mut found = Vec::new();
        if let Some(frequency) = exposure.frequency {
            let (mut at_most, mut factorial) = (0.0, 1.0);
            for (count, repeat) in (0..).zip(&scores[1..]) {
                at_most += f64::exp(-frequency.mean()) * frequency.mean().powi(count) / factorial;
                factorial *= f64::from(count + 1);
                if rank > at_most {
                    found.push(occurrence(normal_cdf(repeat.own), repeat.cost));
                }
            }
        } else {
            let probability = exposure.probability.unwrap().percent() / 100.0;
            if rank > 1.0 - probability {
                found.push(occurrence(1.0 - (1.0 - rank) / probability, scores[0].cost));
            }
        }
        found
    }
}

/// An occurrence has the quantiles at which its impacts are taken.
pub struct Occurrence {
    /// The risk strikes this one activity, or else all of them.
    activity: Option<usize>,
    time_quantile: f64,
    cost_quantile: f64,
}

/// One risk of the register in one iteration.
pub struct DrawnRisk {
    /// The risk's activities that have work left are listed once each.
    pub activities: Vec<usize>,
    /// The risk's cost counts in this WBS element.
    pub element: Row,
    exposure: Exposure,
    pub strike: Strike,
    /// These activities take a part or the whole of the delay.
    pub delayed: Vec<usize>,
    /// These activities share the cost of a risk that occurs separately.
    struck: Vec<usize>,
    pub occurrences: Vec<Occurrence>,
    mitigation_cost: f64,
}

/// A run simulates the register either before or after its mitigations.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mitigation {
    Off,
    On,
}

/// Draws every risk but those whose activities have all finished.
pub fn draw_risks(
    schedule: &Schedule,
    outline: &Outline,
    model: &RiskModel,
    mitigation: Mitigation,
    scores: &RiskScores,
) -> Vec<DrawnRisk> {
    let mut drawn = Vec::new();
    for (id, risk) in &model.risks {
        let activities = unfinished_activities(schedule, outline, risk);
        if activities.is_empty() && !risk.activities.is_empty() {
            continue;
        }
        let mut exposure = risk.before;
        let mut mitigation_cost = 0.0;
        if mitigation == Mitigation::On {
            if risk.mitigated.probability.is_some() {
                (exposure.probability, exposure.frequency) = (risk.mitigated.probability, None);
            }
            exposure.time = risk.mitigated.time.or(exposure.time);
            exposure.cost = risk.mitigated.cost.or(exposure.cost);
            mitigation_cost = risk.mitigation_cost;
        }
        let mut delayed = Vec::new();
        if risk.has_delay() {
            delayed.clone_from(&activities);
            delayed.retain(|&index| can_be_delayed(schedule, risk, index));
        }
        if risk.strike.apply == Apply::Once && has_length_of_time(risk) {
            let chosen = delayed.clone();
            delayed.retain(|&index| !holds_back_another(schedule, &chosen, index));
        }
        let mut struck = delayed.clone();
        if struck.is_empty() {
            struck.clone_from(&activities);
        }
        let mut occurrences = Vec::new();
        if risk.strike.occurs == Occurs::Together || struck.is_empty() {
            occurrences = scores.occurrences(id, risk, exposure, None);
        } else {
            for &index in &struck {
                occurrences.extend(scores.occurrences(id, risk, exposure, Some(index)));
            }
        }
        drawn.push(DrawnRisk {
            element: lowest_common_element(schedule, &activities).unwrap_or(outline.root()),
            activities,
            exposure,
            strike: risk.strike,
            delayed,
            struck,
            occurrences,
            mitigation_cost,
        });
    }
    drawn
}

fn unfinished_activities(schedule: &Schedule, outline: &Outline, risk: &Risk) -> Vec<usize> {
    let mut found = Vec::new();
    for id in &risk.activities {
        for index in activities_in(schedule, outline.find(id).unwrap()) {
            let activity = &schedule.activities[index];
            if !activity.is_complete() && activity.mode != Mode::Inactive && !found.contains(&index)
            {
                found.push(index);
            }
        }
    }
    found
}

fn has_length_of_time(risk: &Risk) -> bool {
    let mut impacts = risk.before.time.iter().chain(&risk.mitigated.time);
    impacts.any(|impact| impact.unit != ImpactUnit::Percent)
}

/// A milestone is delayed only by a risk that names it, and not as part of a WBS element.
fn can_be_delayed(schedule: &Schedule, risk: &Risk, index: usize) -> bool {
    let activity = &schedule.activities[index];
    let is_named_milestone = activity.kind.is_milestone() && risk.activities.contains(&activity.id);
    is_ordinary_work(schedule, index) || (is_named_milestone && has_length_of_time(risk))
}

fn is_ordinary_work(schedule: &Schedule, index: usize) -> bool {
    let activity = &schedule.activities[index];
    activity.kind == ActivityKind::Task
        && activity.mode == Mode::Automatic
        && activity.remaining_duration.0 > 0
}

/// Returns the minutes in an activity's day and week.
fn day_and_week(schedule: &Schedule, index: usize) -> (f64, f64) {
    let activity = &schedule.activities[index];
    let calendar = &schedule[activity.calendar];
    if activity.elapsed {
        (24.0 * 60.0, 7.0 * 24.0 * 60.0)
    } else {
        (
            calendar.minutes_per_day.into(),
            calendar.minutes_per_week.into(),
        )
    }
}

fn lowest_common_element(schedule: &Schedule, activities: &[usize]) -> Option<Row> {
    let first = &schedule.activities[*activities.first()?];
    schedule.lineage(Row::Wbs(first.wbs)).find(|&element| {
        let members = activities_in(schedule, element);
        activities.iter().all(|index| members.contains(index))
    })
}

/// Returns an impact's value at a quantile, by the textbook formula for its shape.
fn size_at(impact: Impact, quantile: f64) -> f64 {
    let points = match &impact.size {
        Size::Fixed(value) => return *value,
        Size::Estimated(estimate) => estimate.points(),
    };
    let (low, high) = (points.optimistic, points.pessimistic);
    match points.shape {
        Shape::Uniform => low + quantile * (high - low),
        Shape::Triangular => {
            let peak = points.most_likely.unwrap();
            if quantile < (peak - low) / (high - low) {
                low + f64::sqrt(quantile * (high - low) * (peak - low))
            } else {
                high - f64::sqrt((1.0 - quantile) * (high - low) * (high - peak))
            }
        }
        shape => panic!("the oracle has no formula for a {} impact", shape.name()),
    }
}

/// The change that the risks of one iteration make to one activity's duration.
pub struct Delay {
    /// The duration is multiplied by this factor first.
    pub factor: f64,
    /// These working minutes are added afterwards.
    pub minutes: f64,
    /// Each parallel risk adds a share of the duration, and some minutes.
    pub parallel: Vec<(f64, f64)>,
    /// This many risks happened and had a time impact on the activity.
    pub risk_count: usize,
}

impl Delay {
    pub fn new(schedule: &Schedule, risks: &[DrawnRisk], index: usize) -> Self {
        let mut delay = Self {
            factor: 1.0,
            minutes: 0.0,
            parallel: Vec::new(),
            risk_count: 0,
        };
        let (day, week) = day_and_week(schedule, index);
        for risk in risks {
            let mut occurrences: Vec<&Occurrence> = risk.occurrences.iter().collect();
            occurrences.retain(|own| own.activity.is_none_or(|struck| struck == index));
            if let Some(impact) = risk.exposure.time
                && risk.delayed.contains(&index)
                && !occurrences.is_empty()
            {
                let size: f64 = occurrences
                    .iter()
                    .map(|own| size_at(impact, own.time_quantile))
                    .sum();
                let length = size * risk.share_of_delay(schedule, index);
                let (share, minutes) = match impact.unit {
                    ImpactUnit::Percent => (size / 100.0, 0.0),
                    ImpactUnit::Hours => (0.0, length * 60.0),
                    ImpactUnit::Days => (0.0, length * day),
                    ImpactUnit::Weeks => (0.0, length * week),
                    ImpactUnit::Money => panic!("a time impact cannot be in money"),
                };
                if risk.strike.combine == Combine::Parallel {
                    delay.parallel.push((share, minutes));
                } else {
                    delay.factor *= f64::max(1.0 + share, 0.0);
                    delay.minutes += minutes;
                }
                delay.risk_count += 1;
            }
        }
        delay
    }

    /// Returns the most that one more minute of the duration can add to the changed duration.
    pub fn largest_factor(&self) -> f64 {
        let shares = self.parallel.iter().map(|&(share, _)| share);
        self.factor * (1.0 + shares.fold(0.0, f64::max))
    }

    /// Returns the changed duration before it is rounded. At least one minute of work is left.
    pub fn applied_to(&self, minutes: i32) -> f64 {
        self.changed(minutes).max(1.0)
    }

    /// Returns a milestone's delay. An opportunity cannot make a milestone early.
    pub fn of_milestone(&self) -> i32 {
        self.changed(0).max(0.0).round() as i32
    }

    fn changed(&self, minutes: i32) -> f64 {
        let stretched = f64::from(minutes) * self.factor;
        let changes = self
            .parallel
            .iter()
            .map(|(share, minutes)| share * stretched + minutes);
        let longest = changes.clone().fold(0.0, f64::max);
        let saving = changes.fold(0.0, f64::min).max(-stretched);
        stretched + longest + saving + self.minutes
    }
}

impl DrawnRisk {
    fn share_of_delay(&self, schedule: &Schedule, index: usize) -> f64 {
        let days = |&index: &usize| {
            f64::from(schedule.activities[index].remaining_duration.0)
                / day_and_week(schedule, index).0
        };
        let total: f64 = self.delayed.iter().map(days).sum();
        match self.strike.apply {
            Apply::Each | Apply::Once => 1.0,
            Apply::Spread if total == 0.0 => 1.0 / self.delayed.len() as f64,
            Apply::Spread => days(&index) / total,
        }
    }

    /// Returns the size of the cost impact, added up over the occurrences.
    fn size_of_cost(&self, schedule: &Schedule, impact: Impact) -> f64 {
        let cost_of = |&index: &usize| schedule.activities[index].remaining_cost().abs();
        let total: f64 = self.struck.iter().map(cost_of).sum();
        let mut size = 0.0;
        for occurrence in &self.occurrences {
            let share = match occurrence.activity {
                None => 1.0,
                Some(index) if impact.unit == ImpactUnit::Percent && total > 0.0 => {
                    cost_of(&index) / total
                }
                Some(_) => 1.0 / self.struck.len() as f64,
            };
            size += share * size_at(impact, occurrence.cost_quantile);
        }
        size
    }

    /// Returns true if the risk has activities, and this iteration's branches skip them all.
    pub fn is_on_inactive_branch(&self, all: &[Option<Scheduled>]) -> bool {
        !self.activities.is_empty() && self.activities.iter().all(|&index| all[index].is_none())
    }

    /// Returns the risk's own cost, with the price of its mitigation.
    pub fn cost(&self, schedule: &Schedule, all: &[Option<Scheduled>]) -> f64 {
        let mut cost = self.mitigation_cost;
        if let Some(impact) = self.exposure.cost
            && !self.is_on_inactive_branch(all)
        {
            let size = self.size_of_cost(schedule, impact);
            if impact.unit == ImpactUnit::Percent {
                // A risk with no activities is a share of all the work that takes place.
                for (index, activity) in schedule.activities.iter().enumerate() {
                    let is_named = self.activities.is_empty() || self.activities.contains(&index);
                    if is_named && all[index].is_some() {
                        cost += size / 100.0 * activity.remaining_cost();
                    }
                }
            } else {
                cost += size;
            }
        }
        cost
    }
}
