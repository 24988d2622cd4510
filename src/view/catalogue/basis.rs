//! Says what set a row's dates, and how often.

use super::results::run;
use super::words;
use crate::analysis::{Study, Value};
use crate::schedule::{Constraint, Row};
use crate::view::DateFormat;
use crate::view::format::percentage;

/// `A (93%), B (7%)`, most frequent first. One that always holds needs no percentage.
fn shares(mut causes: Vec<(String, f64)>) -> Option<Value> {
    causes.retain(|(_, percent)| *percent > 0.0);
    causes.sort_by(|a, b| b.1.total_cmp(&a.1));
    let describe = |(cause, percent): &(String, f64)| match *percent >= 100.0 {
        true => cause.clone(),
        false => format!("{cause} ({})", percentage(*percent)),
    };
    let mut described: Vec<String> = causes.iter().map(describe).collect();
    described.dedup();
    words(described.join(", "))
}

pub fn critical_predecessors(study: &Study, row: Row) -> Option<Value> {
    let forecast = run(study)?;
    let share = |row: Row| {
        Some((
            study.schedule().id(row).to_owned(),
            forecast.percent_critical(row)?,
        ))
    };
    shares(
        study
            .logic
            .links_into(row)
            .iter()
            .filter_map(|link| share(link.predecessor))
            .collect(),
    )
}

/// Each linked row that drove a date, and the other causes, as shares of the active iterations.
fn basis(
    study: &Study,
    row: Row,
    links: &[(Row, u64)],
    others: Vec<(String, u64)>,
) -> Option<Value> {
    let active = run(study)?.tally(row)?.active.max(1) as f64;
    let links = links
        .iter()
        .map(|&(from, count)| (study.schedule().id(from).to_owned(), count));
    shares(
        links
            .chain(others)
            .map(|(cause, count)| (cause, 100.0 * count as f64 / active))
            .collect(),
    )
}

pub fn start_basis(study: &Study, row: Row) -> Option<Value> {
    let (schedule, counts) = (study.schedule(), run(study)?.basis(row)?);
    let activity = &schedule[row.activity()?];
    if activity.is_complete() || study.network.shows_actual_start(row) {
        return words("Actual start");
    }
    let project = &schedule[activity.project];
    let floor = project
        .data_date
        .filter(|_| schedule.tool != crate::schedule::Tool::MsProject);
    let held = activity
        .constraints
        .iter()
        .filter_map(|constraint| match constraint {
            Constraint::StartOnOrAfter(date)
            | Constraint::StartOn(date)
            | Constraint::MandatoryStart(date) => Some(*date),
            _ => None,
        });
    let dates = [
        (held.max().filter(|_| !activity.is_started()), "Constraint"),
        (activity.external_early_start, "External date"),
        (activity.resume, "Resume date"),
        (
            floor.filter(|&date| date > project.start || activity.is_started()),
            "Data date",
        ),
        (
            Some(project.start).filter(|_| !activity.is_started()),
            "Project start",
        ),
    ];
    let date_cause = match dates.into_iter().max_by_key(|(date, _)| *date) {
        _ if matches!(activity.mode, crate::schedule::Mode::Manual { .. }) => {
            "Manual date".to_owned()
        }
        Some((Some(date), "Constraint")) => format!("Constraint {}", DateFormat::Iso.date(date)),
        latest => latest.map_or("", |(_, cause)| cause).to_owned(),
    };
    let pulled = run(study)?
        .tally(row)?
        .active
        .saturating_sub(counts.start_from_start);
    basis(
        study,
        row,
        &counts.start,
        vec![
            (date_cause, counts.start_from_date),
            ("Early finish".to_owned(), pulled),
        ],
    )
}

pub fn finish_basis(study: &Study, row: Row) -> Option<Value> {
    let (activity, counts) = (&study.schedule()[row.activity()?], run(study)?.basis(row)?);
    if activity.is_complete() {
        return words("Actual finish");
    }
    let others = [
        ("Early start", counts.finish_from_start),
        ("Constraint", counts.finish_from_date),
    ];
    basis(
        study,
        row,
        &counts.finish,
        others
            .map(|(cause, count)| (cause.to_owned(), count))
            .into(),
    )
}
