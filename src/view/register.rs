//! The risk register as tables: one that the importer reads back, and a brief one to look at.

use super::{Format, Heading, Table, exact};
use crate::analysis::{Study, Value};
use crate::risk::{Exposure, Impact, ImpactUnit, Probability, Risk};
use crate::text::trimmed;

pub(super) const TITLES: [&str; 23] = [
    "risk",
    "name",
    "activities",
    "correlations",
    "notes",
    "confidence",
    "probability",
    "distribution",
    "optimistic",
    "most_likely",
    "pessimistic",
    "cost_optimistic",
    "cost_most_likely",
    "cost_pessimistic",
    "mitigated_probability",
    "mitigated_distribution",
    "mitigated_optimistic",
    "mitigated_most_likely",
    "mitigated_pessimistic",
    "mitigated_cost_optimistic",
    "mitigated_cost_most_likely",
    "mitigated_cost_pessimistic",
    "mitigation_cost",
];

/// The model's risks, and with `offered` those that only the schedule lists.
pub fn register_risks(study: &Study, offered: bool) -> Vec<(String, Risk)> {
    let own = study
        .model()
        .risks
        .iter()
        .map(|(id, risk)| (id, risk.clone()));
    own.chain(study.offered_risks().filter(|_| offered))
        .map(|(id, risk)| (id.clone(), risk))
        .collect()
}

/// A mitigated fixed impact fills all three cells, since a blank one there means unchanged.
fn exposure_cells(exposure: &Exposure, is_mitigated: bool) -> Vec<String> {
    let points = |impact: Option<Impact>| {
        let text = |impact: Impact| {
            impact.points().map(|point| {
                point
                    .or(impact.points()[1].filter(|_| is_mitigated))
                    .map(|value| exact(value) + impact.unit.suffix())
                    .unwrap_or_default()
            })
        };
        impact.map(text).unwrap_or_default()
    };
    let shape = exposure
        .time
        .and_then(|time| Some(time.estimate()?.points().shape.name()));
    let head = [
        exposure
            .probability
            .map(|chance| exact(chance.percent()) + "%")
            .unwrap_or_default(),
        shape.unwrap_or_default().to_owned(),
    ];
    [&head[..], &points(exposure.time), &points(exposure.cost)].concat()
}

/// One row under [`TITLES`].
pub fn risk_cells(id: &str, risk: &Risk) -> Vec<String> {
    let confidence = [risk.before.time, risk.mitigated.time]
        .into_iter()
        .flatten()
        .find_map(|time| Some(time.estimate()?.points().confidence));
    let mut cells = vec![
        id.to_owned(),
        risk.name.clone(),
        risk.activities.join("; "),
        risk.correlations
            .as_ref()
            .map(ToString::to_string)
            .unwrap_or_default(),
        risk.notes.clone(),
        confidence
            .filter(|&percent| percent < 100.0)
            .map(|percent| exact(percent) + "%")
            .unwrap_or_default(),
    ];
    cells.extend(
        [
            exposure_cells(&risk.before, false),
            exposure_cells(&risk.mitigated, true),
        ]
        .concat(),
    );
    cells.push(
        Some(risk.mitigation_cost)
            .filter(|&cost| cost != 0.0)
            .map(exact)
            .unwrap_or_default(),
    );
    cells
}

/// A row for each of [`register_risks`].
pub fn register_overview(study: &Study, offered: bool, format: &Format) -> Table {
    let money = |money: f64| format.brief(&Value::Money(money));
    let impact = |impact: Option<Impact>| {
        impact.map(|impact| {
            let text = |value: f64| {
                if impact.unit == ImpactUnit::Money {
                    money(value)
                } else {
                    trimmed(value, 2)
                }
            };
            Vec::from_iter(impact.points().into_iter().flatten().map(text)).join("/")
                + impact.unit.suffix()
        })
    };
    let row = |(id, risk): &(String, Risk)| {
        let chance = |exposure: &Exposure| exposure.probability.map(Probability::percent);
        let after = [
            chance(&risk.mitigated).map(super::percentage),
            impact(risk.mitigated.time),
            impact(risk.mitigated.cost),
            (risk.mitigation_cost != 0.0).then(|| format!("for {}", money(risk.mitigation_cost))),
        ];
        vec![
            Value::text(id),
            Value::text(&risk.name),
            chance(&risk.before).map_or(Value::Empty, Value::Percent),
            Value::text(impact(risk.before.time).unwrap_or_default()),
            Value::text(impact(risk.before.cost).unwrap_or_default()),
            Value::text(Vec::from_iter(after.into_iter().flatten()).join(" ")),
            Value::text(&risk.notes),
            Value::text(risk.activities.join("; ")),
        ]
    };
    Table {
        headings: vec![
            Heading::text("risk", "Risk"),
            Heading::text("name", "Name"),
            Heading::figure("probability", "Chance"),
            Heading::figure("time", "Time"),
            Heading::figure("cost", "Cost"),
            Heading::text("mitigated", "Mitigated"),
            Heading::text("notes", "Notes"),
            Heading::text("activities", "Activities"),
        ],
        rows: register_risks(study, offered).iter().map(row).collect(),
    }
}
