//! Fields that a run gives.

use super::basis::{critical_predecessors, finish_basis, start_basis};
use super::{Spec, figure, text, words};
use crate::analysis::{Bar, Distribution, Forecast, Hazard, Study, Swing, Units, Value};
use crate::engine::Quantity::{self, Cost, EarlyFinish};
use crate::schedule::{ResourceIndex, Row};
use crate::view::Topic::{Criticality, Diagnostics, History, Sensitivity};
use crate::view::{Dimension, Statistic, Subject};

pub const FIELDS: &[Spec] = &[
    figure(
        Criticality,
        ["percent_critical", "Percent critical", "Crit"],
    )
    .of(Dimension::Percent)
    .row(|s, row| percent(run(s)?.percent_critical(row))),
    figure(
        Criticality,
        [
            "percent_critical_sensitivity",
            "Percent critical (sensitivity)",
            "Crit (sens)",
        ],
    )
    .of(Dimension::Percent)
    .row(|s, row| percent(run(s)?.percent_critical_sensitivity(row))),
    figure(Criticality, ["percent_active", "Percent active", "Active"])
        .of(Dimension::Percent)
        .row(|s, row| percent(run(s)?.percent_active(row))),
    figure(
        Criticality,
        [
            "chance_of_planned_finish",
            "Chance of the planned finish",
            "On time",
        ],
    )
    .of(Dimension::Percent)
    .row(|s, row| percent(run(s)?.chance_of_plan(row, EarlyFinish))),
    figure(
        Criticality,
        [
            "chance_of_planned_cost",
            "Chance of the planned cost",
            "On cost",
        ],
    )
    .of(Dimension::Percent)
    .row(|s, row| percent(run(s)?.chance_of_plan(row, Cost)))
    .resource(|s, resource| {
        let forecast = detailed(s)?;
        percent(Some(
            forecast
                .resource_tally(resource)
                .map_or(100.0, |tally| forecast.share(tally.on_budget)),
        ))
    }),
    figure(Criticality, ["merge_delay", "Merge delay", "Merge"])
        .of(Dimension::Duration)
        .row(|s, row| Some(Units::of(s.schedule(), row).minutes(run(s)?.merge_delay(row)?))),
    figure(
        Sensitivity,
        ["sensitivity_index", "Sensitivity index", "Index"],
    )
    .of(Dimension::Percent)
    .row(|s, row| percent(run(s)?.sensitivity_index(row))),
    figure(
        Sensitivity,
        [
            "sensitivity.optimistic_finish",
            "Optimistic finish of target",
            "Opt finish",
        ],
    )
    .of(Dimension::Date)
    .row(|s, row| target_at(s, bar(s, row)?, EarlyFinish, |swing| swing.optimistic)),
    figure(
        Sensitivity,
        [
            "sensitivity.pessimistic_finish",
            "Pessimistic finish of target",
            "Pess finish",
        ],
    )
    .of(Dimension::Date)
    .row(|s, row| target_at(s, bar(s, row)?, EarlyFinish, |swing| swing.pessimistic)),
    figure(
        Sensitivity,
        [
            "sensitivity.finish_swing",
            "Swing in the target's finish",
            "Swing",
        ],
    )
    .of(Dimension::Duration)
    .row(|s, row| swing(s, bar(s, row)?, EarlyFinish)),
    figure(
        Sensitivity,
        [
            "sensitivity.optimistic_cost",
            "Optimistic cost of target",
            "Opt cost",
        ],
    )
    .of(Dimension::Money)
    .row(|s, row| target_at(s, bar(s, row)?, Cost, |swing| swing.optimistic))
    .resource(|s, resource| {
        target_at(s, run(s)?.resource_bar(resource)?, Cost, |swing| {
            swing.optimistic
        })
    }),
    figure(
        Sensitivity,
        [
            "sensitivity.pessimistic_cost",
            "Pessimistic cost of target",
            "Pess cost",
        ],
    )
    .of(Dimension::Money)
    .row(|s, row| target_at(s, bar(s, row)?, Cost, |swing| swing.pessimistic))
    .resource(|s, resource| {
        target_at(s, run(s)?.resource_bar(resource)?, Cost, |swing| {
            swing.pessimistic
        })
    }),
    figure(
        Sensitivity,
        [
            "sensitivity.cost_swing",
            "Swing in the target's cost",
            "Cost swing",
        ],
    )
    .of(Dimension::Money)
    .row(|s, row| swing(s, bar(s, row)?, Cost))
    .resource(|s, resource| swing(s, run(s)?.resource_bar(resource)?, Cost)),
    text(
        Sensitivity,
        ["sensitivity.basis", "Sensitivity bar based on", "Basis"],
    )
    .row(|s, row| words(bar(s, row)?.basis.name()))
    .resource(|s, resource| words(run(s)?.resource_bar(resource)?.basis.name())),
    figure(
        Sensitivity,
        [
            "attributable_cost_variance",
            "Attributable cost variance",
            "Variance",
        ],
    )
    .of(Dimension::Percent)
    .row(|s, row| percent(run(s)?.attributable_variance(row)))
    .resource(|s, resource| percent(run(s)?.resource_variance(resource))),
    text(
        Diagnostics,
        [
            "critical_predecessors",
            "Critical predecessors",
            "Critical predecessors",
        ],
    )
    .row(critical_predecessors),
    text(
        Diagnostics,
        ["early_start_basis", "Early start basis", "Start basis"],
    )
    .row(start_basis),
    text(
        Diagnostics,
        ["early_finish_basis", "Early finish basis", "Finish basis"],
    )
    .row(finish_basis),
    text(Diagnostics, ["messages", "Log messages", "Messages"]).row(|s, row| {
        words(
            s.hazards(row.activity()?)
                .map(Hazard::message)
                .collect::<Vec<_>>()
                .join(". "),
        )
    }),
    text(
        Diagnostics,
        [
            "date_difference",
            "Why its dates differ from the stored ones",
            "Date difference",
        ],
    )
    .row(|s, row| {
        let difference = s.agreement.of(row.activity()?)?;
        words(difference.cause.describe(&s.network))
    }),
    figure(
        History,
        ["history.finished", "Finished activities", "Finished"],
    )
    .row(|s, row| {
        Some(Value::Count(s.history(row).0.len() as u64)).filter(|count| *count != Value::Count(0))
    }),
    figure(
        History,
        [
            "history.actual_over_expected",
            "Actual over expected duration",
            "Act/exp",
        ],
    )
    .of(Dimension::Percent)
    .row(|s, row| percent(s.history(row).mean())),
    figure(
        History,
        [
            "history.histogram",
            "Actual over expected duration, histogram",
            "Spread",
        ],
    )
    .row(|s, row| {
        Some(Value::Sketch(
            s.history(row)
                .distribution()
                .filter(|ratios| ratios.count() > 1)?
                .sketch(),
        ))
    }),
    figure(
        Diagnostics,
        ["simulated_at", "Date of the simulation", "Simulated"],
    )
    .of(Dimension::Date)
    .row(|s, _| s.simulated_at.map(Value::Date)),
    figure(
        Diagnostics,
        ["iterations", "Number of iterations", "Iterations"],
    )
    .row(|s, _| Some(Value::Count(run(s)?.iterations() as u64))),
];

pub fn run(study: &Study) -> Option<&Forecast> {
    study.forecast.as_deref()
}

fn detailed(study: &Study) -> Option<&Forecast> {
    run(study).filter(|forecast| forecast.outcome.details.is_some())
}

fn percent(percent: Option<f64>) -> Option<Value> {
    percent.map(Value::Percent)
}

pub fn simulated(
    study: &Study,
    subject: Subject,
    quantity: Quantity,
    statistic: Statistic,
) -> Option<Value> {
    let forecast = run(study)?;
    match (subject, statistic) {
        (Subject::Row(row), Statistic::Mean) => forecast.mean(row, quantity),
        (Subject::Row(row), Statistic::Sd) => forecast.sd(row, quantity),
        (Subject::Row(row), Statistic::Percentile(percent)) => {
            forecast.percentile(row, quantity, percent)
        }
        (Subject::Row(row), Statistic::Histogram) => {
            (forecast.constant(row, quantity)).or_else(|| {
                Some(Value::Sketch(
                    forecast.distribution(row, quantity)?.sketch(),
                ))
            })
        }
        (Subject::Resource(resource), _) if quantity == Cost => {
            resource_cost(study, resource, statistic)
        }
        _ => None,
    }
}

fn resource_cost(study: &Study, resource: ResourceIndex, statistic: Statistic) -> Option<Value> {
    let (forecast, planned) = (detailed(study)?, study.resources.planned_cost(resource)?);
    let Some(tally) = forecast.resource_tally(resource) else {
        return Some(Value::Money(if statistic == Statistic::Sd {
            0.0
        } else {
            planned
        }));
    };
    let (quantum, moments) = (forecast.outcome.plan.quantum(), tally.cost.moments);
    let distribution =
        || Distribution::from_bins(forecast.money_scale(planned), tally.cost.histogram.bins());
    match statistic {
        Statistic::Mean => Some(Value::Money(planned + quantum * moments.mean())),
        Statistic::Sd => Some(Value::Money(quantum * moments.variance().sqrt())),
        Statistic::Percentile(percent) => Some(distribution()?.percentile(percent)),
        Statistic::Histogram => {
            distribution().map(|d| d.constant().unwrap_or_else(|| Value::Sketch(d.sketch())))
        }
    }
}

fn bar(study: &Study, row: Row) -> Option<Bar> {
    run(study)?.bar(row.activity()?)
}

/// The target's mean with the estimate at one end.
fn target_at(study: &Study, bar: Bar, quantity: Quantity, end: fn(Swing) -> f64) -> Option<Value> {
    let (forecast, change) = (run(study)?, end(bar.swing(quantity)));
    let target = forecast.target_of(quantity);
    Some(forecast.at_mean(
        target,
        quantity,
        forecast.moments(target, quantity)?.0 + change,
    ))
}

/// A bar's length, if it is significant.
fn swing(study: &Study, bar: Bar, quantity: Quantity) -> Option<Value> {
    let (forecast, swing) = (run(study)?, bar.swing(quantity));
    forecast
        .is_significant(swing, quantity)
        .then(|| match quantity {
            Cost => Value::Money(swing.length()),
            _ => Units::of(study.schedule(), forecast.target_of(quantity)).minutes(swing.length()),
        })
}
