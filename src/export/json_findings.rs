//! The parts of a run's JSON that are only there when asked for.

use serde_json::{Value as Json, json};

use super::json::{JsonOptions, json_value};
use crate::analysis::{
    Class, Distribution, Findings, Forecast, FullAnalysis, JOINT_LINES, Joint, Pair, Ranked,
    RiskPath, Saving, Value,
};
use crate::engine::Quantity;
use crate::schedule::Row;
use crate::view::Statistic;

fn percent(percent: f64) -> Json {
    json_value(&Value::Percent(percent))
}

pub fn histogram(distribution: &Distribution, options: JsonOptions<'_>) -> Json {
    let bar = |class: Class| json!({ "from": json_value(&class.from), "to": json_value(&class.to), "percent": percent(class.percent) });
    distribution
        .classes(options.interval)
        .into_iter()
        .map(bar)
        .collect()
}

pub fn joint(forecast: &Forecast, findings: &Findings, joint: &Joint) -> Json {
    let pair = |&(finish, cost): &Pair| {
        json!([
            json_value(&Value::Date(finish)),
            json_value(&Value::Money(cost))
        ])
    };
    let line = |level: f64| json!({ "percent": level, "points": joint.contour(level).iter().map(pair).collect::<Json>() });
    let centre = findings.centre(joint);
    let quadrants = centre
        .map(|centre| joint.quadrants(centre))
        .unwrap_or_default();
    json!({
        "id": json_value(&Value::text(forecast.schedule().id(joint.row))),
        "targets": centre.as_ref().map(pair),
        "both_met": percent(quadrants.both_met),
        "late_only": percent(quadrants.late_only),
        "over_cost_only": percent(quadrants.over_cost_only),
        "both_missed": percent(quadrants.both_missed),
        "lines": JOINT_LINES.map(line),
        "samples": joint.pairs().iter().map(pair).collect::<Json>(),
    })
}

pub fn full_analysis(
    forecast: &Forecast,
    analysis: &FullAnalysis,
    options: JsonOptions<'_>,
) -> Json {
    let mut object = json!({ "id": json_value(&Value::text(forecast.schedule().id(Row::Activity(analysis.activity)))) });
    for (key, quantity, both) in [
        ("finish", Quantity::EarlyFinish, &analysis.finish),
        ("cost", Quantity::Cost, &analysis.cost),
    ] {
        for (end, sampled) in ["optimistic", "pessimistic"].into_iter().zip(both) {
            let slot = &mut object[format!("{end}_{key}")];
            if let Some(sampled) = sampled {
                slot["mean"] = json_value(&forecast.at_mean(
                    forecast.target_of(quantity),
                    quantity,
                    sampled.mean,
                ));
                for &percent in options.percentiles {
                    slot[Statistic::Percentile(percent).key()] =
                        json_value(&sampled.distribution.percentile(percent));
                }
                slot["histogram"] = histogram(&sampled.distribution, options);
            }
        }
    }
    object
}

pub fn ranked(ranked: &Ranked) -> Json {
    let both =
        |[mean, p80]: &[Value; 2]| json!({ "mean": json_value(mean), "p80": json_value(p80) });
    let mitigation = |(saving, price): &(Saving, f64)| json!({ "delay": both(&saving.time), "cost": both(&saving.cost), "price": price });
    json!({
        "id": ranked.id.as_ref().map(|id| json_value(&Value::text(id))),
        "name": json_value(&Value::text(&ranked.name)),
        "percent_occurred": ranked.percent_occurred.map(percent),
        "delay": both(&ranked.removed.time),
        "cost": both(&ranked.removed.cost),
        "mitigation": ranked.mitigation.as_ref().map(mitigation),
    })
}

pub fn path(forecast: &Forecast, path: &RiskPath) -> Json {
    let ids = path
        .activities
        .iter()
        .map(|&index| json_value(&Value::text(&forecast.schedule()[index].id)));
    json!({ "percent": percent(path.percent), "activities": ids.collect::<Json>() })
}

pub fn sampling_error(forecast: &Forecast, percentiles: &[f64]) -> Json {
    let errors = |quantity: Quantity| -> Json {
        let error = |percent: f64| {
            forecast
                .sampling_error(forecast.root(), quantity, percent)
                .unwrap_or_default()
        };
        percentiles
            .iter()
            .map(|&percent| {
                (
                    Statistic::Percentile(percent).key(),
                    json_value(&error(percent)),
                )
            })
            .collect()
    };
    json!({ "early_finish": errors(Quantity::EarlyFinish), "cost": errors(Quantity::Cost) })
}
