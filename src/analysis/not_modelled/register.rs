//! Finds risks that are not simulated, and impacts that probably do not mean what the analyst meant.

use std::collections::BTreeSet;

use super::{Affects, MAX_NAMES, NotModelled};
use crate::Problem;
use crate::analysis::Forecast;
use crate::engine::RiskReach;
use crate::risk::{Apply, Impact, ImpactUnit, Occurs, Risk, RiskModel};
use crate::schedule::{ActivityIndex, ProjectIndex, Row, Schedule};
use crate::text::trimmed;

/// Names the risks in the schedule's own register that the model lacks, if there are any.
pub fn listed_risks_warning(
    schedule: &Schedule,
    project: ProjectIndex,
    model: &RiskModel,
) -> Option<Problem> {
    let mut ids = Vec::new();
    for (id, risk) in model.offered_risks(schedule, project) {
        if risk.status.can_happen() {
            ids.push(id);
        }
    }
    if ids.is_empty() {
        return None;
    }
    let cause =
        "risks in the schedule's own register have grades, not numbers, and are not simulated";
    Some(Problem::listing(cause, &ids, MAX_NAMES).remedy(
        "Accept a scale in the register view or with 'schedrisk risk scale', or give them numbers",
    ))
}

/// Each doubt lists the risks that raise it, so that a large register still gives few sentences.
#[derive(Default)]
struct Doubts {
    in_series: Vec<String>,
    absorbed: Vec<String>,
    time_factors: Vec<String>,
    cost_factors: Vec<String>,
    time_savings: Vec<String>,
    cost_savings: Vec<String>,
}

impl NotModelled {
    pub(super) fn check_register(&mut self, forecast: &Forecast) {
        let (model, assumptions) = (&forecast.outcome.model, &forecast.assumptions);
        let project = forecast.network().outline.project;
        let listed = listed_risks_warning(forecast.schedule(), project, &assumptions.model);
        for problem in listed.into_iter().chain(model.warnings.iter().cloned()) {
            self.add(Affects::Both, "risks left out", problem);
        }
        let mut doubts = Doubts::default();
        for reach in model.risk_reaches() {
            let risk = &*assumptions.model.risks[reach.id].on_scale(&assumptions.model.scale);
            let exposure = risk.exposure(assumptions.is_mitigated(reach.id));
            if exposure.chance().is_none_or(|chance| chance == 0.0) {
                continue;
            }
            if let Some(time) = exposure.time {
                doubts.check_time(forecast, &reach, risk, time);
            }
            if let Some(cost) = exposure.cost {
                doubts.check_cost(forecast, reach.id, risk, cost);
            }
        }
        self.add_doubts(doubts);
    }

    fn add_doubts(&mut self, doubts: Doubts) {
        const AS_EXTRA: &str = "Write a factor like x1.3, or only the extra part, like 30%";
        const REDUCE: &str = "Check the size of the saving, and its activities";
        let kinds = [
            (
                doubts.in_series,
                Affects::Finish,
                "a time impact is given in full to each of several activities in series",
                "If the delay happens once, set 'apply' to once or spread. If each activity has its own chance, set 'occurs' to separately",
            ),
            (
                doubts.absorbed,
                Affects::Finish,
                "a delay that counts once is lost in the float of the risk's last activities, although earlier ones have less float",
                "Name only the activities that would be delayed, or set 'apply' to spread",
            ),
            (
                doubts.time_factors,
                Affects::Finish,
                "a time impact looks like a factor, but is added to the duration",
                AS_EXTRA,
            ),
            (
                doubts.cost_factors,
                Affects::Cost,
                "a cost impact looks like a factor, but is added to the cost",
                AS_EXTRA,
            ),
            (
                doubts.time_savings,
                Affects::Finish,
                "an opportunity is larger than the work, so not all of its time can be saved",
                REDUCE,
            ),
            (
                doubts.cost_savings,
                Affects::Cost,
                "an opportunity is larger than the remaining cost of the work, but is saved in full",
                REDUCE,
            ),
        ];
        for (risks, affects, cause, remedy) in kinds {
            if !risks.is_empty() {
                let problem = Problem::listing(cause, &risks, MAX_NAMES);
                self.add(affects, "check the risks", problem.remedy(remedy));
            }
        }
    }
}

impl Doubts {
    fn check_time(
        &mut self,
        forecast: &Forecast,
        reach: &RiskReach<'_>,
        risk: &Risk,
        impact: Impact,
    ) {
        let (schedule, id) = (forecast.schedule(), reach.id);
        self.time_factors.extend(as_factor(id, impact));
        // The checks below assume that every activity has the same delay.
        if !risk.ids_with_own_delay().is_empty() {
            return;
        }
        let strikes_all_in_full =
            risk.strike.apply == Apply::Each && risk.strike.occurs == Occurs::Together;
        if impact.unit != ImpactUnit::Percent && strikes_all_in_full {
            let count = forecast.outcome.model.count_in_series(reach);
            let size = impact.mean();
            if count > 1 {
                let [each, all] = [size, size * count as f64].map(|size| written(size, impact));
                self.in_series.push(format!(
                    "risk {id} ({each} on {count} activities becomes {all})"
                ));
            }
        }
        if risk.strike.apply == Apply::Once && is_absorbed_at_the_end(forecast, reach, risk, impact)
        {
            self.absorbed.push(format!("risk {id}"));
        }
        let lowest = lowest_change(risk, impact);
        for (&index, share) in &reach.delayed {
            let (day, week) = schedule.day_and_week(Row::Activity(index));
            let work = f64::from(schedule[index].remaining_duration.0);
            let saved = if impact.unit == ImpactUnit::Percent {
                -lowest * work / 100.0
            } else {
                -lowest * share * impact.unit.minutes(day, week)
            };
            if saved > work {
                let (saving, activity) = (written(lowest, impact), &schedule[index].id);
                self.time_savings
                    .push(format!("risk {id} ({saving} on {activity})"));
                break;
            }
        }
    }

    fn check_cost(&mut self, forecast: &Forecast, id: &str, risk: &Risk, impact: Impact) {
        self.cost_factors.extend(as_factor(id, impact));
        let saving = -lowest_change(risk, impact);
        let is_too_large = if impact.unit == ImpactUnit::Percent {
            saving > 100.0
        } else {
            saving > 0.0 && saving > cost_of_work(forecast, risk)
        };
        if is_too_large {
            self.cost_savings.push(format!("risk {id}"));
        }
    }
}

/// Says whether the activities that take an average delay have the float for it, and another does not.
fn is_absorbed_at_the_end(
    forecast: &Forecast,
    reach: &RiskReach<'_>,
    risk: &Risk,
    impact: Impact,
) -> bool {
    let (schedule, delay) = (forecast.schedule(), risk.sign_of(&impact) * impact.mean());
    let lacks_float = |index: ActivityIndex| {
        let (day, week) = schedule.day_and_week(Row::Activity(index));
        let float = forecast.network().planned[Row::Activity(index)].total_float;
        float.is_some_and(|float| f64::from(float.0) < delay * impact.unit.minutes(day, week))
    };
    if delay <= 0.0 || impact.unit == ImpactUnit::Percent || reach.delayed.is_empty() {
        return false;
    }
    let mut named = open_rows(forecast, risk)
        .into_iter()
        .filter_map(Row::activity);
    !reach.delayed.keys().copied().any(lacks_float)
        && named.any(|index| schedule[index].can_vary() && lacks_float(index))
}

/// Returns the remaining cost of a risk's activities, or of the project if the risk names none.
fn cost_of_work(forecast: &Forecast, risk: &Risk) -> f64 {
    let cost = |row: Row| forecast.schedule().own_remaining_cost(row);
    open_rows(forecast, risk).into_iter().map(cost).sum()
}

/// Returns a risk's rows that have work left, or all the project's if the risk names none.
fn open_rows(forecast: &Forecast, risk: &Risk) -> BTreeSet<Row> {
    let outline = &forecast.network().outline;
    let mut rows = BTreeSet::new();
    if risk.activities.is_empty() {
        rows.extend(outline.rows());
    }
    for row in risk.rows(forecast.schedule(), outline) {
        rows.insert(row);
        if let Row::Wbs(element) = row {
            rows.extend(outline.below(element));
        }
    }
    rows.retain(|&row| forecast.network().planned[row].has_work_left());
    rows
}

/// Returns the least that an impact adds, which is negative for a saving.
fn lowest_change(risk: &Risk, impact: Impact) -> f64 {
    let ([optimistic, pessimistic], sign) = (impact.ends(), risk.sign_of(&impact));
    (sign * optimistic).min(sign * pessimistic)
}

fn written(size: f64, impact: Impact) -> String {
    format!("{}{}", trimmed(size, 1), impact.unit.suffix())
}

/// Describes a risk whose percentages are around 100%, as an estimate's are. A fixed 100% is the usual
/// way to say that work is done again, so it raises no doubt.
fn as_factor(id: &str, impact: Impact) -> Option<String> {
    let [lowest, highest] = impact.ends();
    let is_around_100 = (50.0..200.0).contains(&lowest) && highest >= 100.0;
    if impact.unit != ImpactUnit::Percent
        || impact.is_factor
        || !is_around_100
        || (lowest, highest) == (100.0, 100.0)
    {
        return None;
    }
    let points = impact.points().into_iter().flatten();
    let points: Vec<String> = points.map(|point| trimmed(point, 1)).collect();
    Some(format!("risk {id} ({}%)", points.join("/")))
}
