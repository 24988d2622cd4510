//! A row's estimate and risks in a few characters, such as `25/30/55d beta R2 30%`.

use super::{is_finished, percentage};
use crate::Problem;
use crate::analysis::{Study, Units};
use crate::columns::estimates::{CONFIDENCE, DISTRIBUTION, MOST_LIKELY, OPTIMISTIC, PESSIMISTIC};
use crate::columns::{Column, NONE};
use crate::risk::{Shape, Unit};
use crate::schedule::Row;
use crate::text::trimmed;

/// The key of the field that has a row's estimate and risks.
pub const BRIEF_ESTIMATE: &str = "estimate.brief";

/// Returns the duration estimate that holds for a row, or nothing if its duration cannot vary. The
/// triangular shape is the usual one, and is not named.
pub fn brief_estimate(study: &Study, row: Row) -> String {
    let activity = row.activity().map(|index| &study.schedule()[index]);
    if activity.is_some_and(|activity| !activity.can_vary()) {
        return String::new();
    }
    let Some(estimate) = study.assumptions.duration(row).value.estimate() else {
        return NONE.to_owned();
    };
    let points = estimate.points();
    let (factor, unit) = match (points.unit, activity) {
        (Unit::Absolute { .. }, Some(activity)) => {
            let minutes = estimate.factor(activity.remaining_duration.0.into());
            let day = Units::of(study.schedule(), row).day;
            (minutes / f64::from(day), "d")
        }
        _ => (estimate.factor(100.0), "%"),
    };
    let mut values = vec![points.optimistic];
    if points.shape.takes_most_likely() {
        let derived = || estimate.distribution().most_likely();
        values.push(points.most_likely.unwrap_or_else(derived));
    }
    values.push(points.pessimistic);
    let number = |value: f64| trimmed(value * factor, if value * factor < 1.0 { 2 } else { 1 });
    let numbers: Vec<String> = values.into_iter().map(number).collect();
    let mut text = numbers.join("/") + unit;
    if points.shape != Shape::Triangular {
        text += &format!(" {}", points.shape.name());
    }
    if points.confidence < 100.0 {
        text += &format!(" at {}%", trimmed(points.confidence, 1));
    }
    text
}

/// Lists a row's risks, each with the chance that it happens at least once.
fn brief_risks(study: &Study, row: Row) -> String {
    let (assumptions, model) = (&study.assumptions, study.model());
    let mut entries = Vec::new();
    for id in assumptions.risks_of(row, study.schedule(), study.outline()) {
        let chance = model.risks.get(id).and_then(|risk| {
            let risk = risk.on_scale(&model.scale);
            risk.exposure(assumptions.is_mitigated(id)).chance()
        });
        entries.push(match chance {
            Some(chance) => format!("{id} {}", percentage(100.0 * chance)),
            None => id.clone(),
        });
    }
    entries.join(", ")
}

/// Returns a row's estimate, followed by its risks. Finished work has neither.
pub(super) fn estimate_and_risks(study: &Study, row: Row) -> String {
    if is_finished(study, row) {
        return String::new();
    }
    let (estimate, risks) = (brief_estimate(study, row), brief_risks(study, row));
    format!("{estimate} {risks}").trim().to_owned()
}

/// Works like [`estimate_and_risks`], but leaves out an estimate that only repeats the WBS element above.
pub(super) fn without_repeated_estimate(study: &Study, row: Row) -> String {
    let own = study.assumptions.duration(row);
    let repeats = study.schedule().parent(row).is_some_and(|parent| {
        own.inherited && own.value == study.assumptions.duration(Row::Wbs(parent)).value
    });
    if repeats && !is_finished(study, row) {
        return brief_risks(study, row);
    }
    estimate_and_risks(study, row)
}

/// Splits a typed estimate into the text of each column that it gives. The last point's unit also
/// serves the points that have none.
pub fn split_brief_estimate(text: &str) -> Result<Vec<(&'static Column, String)>, Problem> {
    let refusal = || {
        Problem::new(format!("'{}' is not an estimate", text.trim()))
            .remedy("Type three points such as 90/100/125% or 25/30/55d, a shape, or both")
    };
    let parts: Vec<&str> = text.split('/').map(str::trim).collect();
    let joined = parts.join("/").to_lowercase();
    let mut words = joined.split_whitespace();
    let mut cells: Vec<(&'static Column, String)> = Vec::new();
    while let Some(word) = words.next() {
        if word == NONE || Shape::named(word).is_some() {
            cells.push((&DISTRIBUTION, word.to_owned()));
        } else if word == "at" {
            cells.push((&CONFIDENCE, words.next().ok_or_else(refusal)?.to_owned()));
        } else {
            let points: Vec<&str> = word.split('/').collect();
            let columns: &[&'static Column] = match points.len() {
                2 => &[&OPTIMISTIC, &PESSIMISTIC],
                3 => &[&OPTIMISTIC, &MOST_LIKELY, &PESSIMISTIC],
                _ => return Err(refusal()),
            };
            let is_digit = |letter: char| letter.is_ascii_digit();
            let unit = word.rsplit(is_digit).next().unwrap_or_default();
            for (&column, point) in columns.iter().zip(points) {
                if !point.contains(is_digit) {
                    return Err(refusal());
                }
                let suffix = if point.ends_with(is_digit) { unit } else { "" };
                cells.push((column, format!("{point}{suffix}")));
            }
        }
    }
    if cells.is_empty() {
        return Err(refusal());
    }
    Ok(cells)
}
