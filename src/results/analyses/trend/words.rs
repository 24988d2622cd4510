//! The sentences of a trend, and the names of the parts of a split.

use crate::analysis::{MilestoneSplit, MilestoneTrend, Part, Split, Trend, Value};
use crate::results::wording::working_days;
use crate::schedule::Row;
use crate::text::{capitalised, counted, grouped};
use crate::view::{Format, percentage};

pub const TITLE: &str = "Trend";
pub const ONE_UPDATE: &str = "Only one update was found, and a trend needs two or more";

/// Returns the name that JSON and CSV use, which never changes.
pub fn part_key(part: Part) -> &'static str {
    match part {
        Part::Progress => "progress",
        Part::Durations => "durations",
        Part::AddedWork => "added_work",
        Part::Logic => "logic",
        Part::RemovedWork => "removed_work",
        Part::Constraints => "constraints",
        Part::Calendars => "calendars",
        Part::Other => "other",
        Part::RiskModel => "risk_model",
    }
}

pub fn part_name(part: Part) -> &'static str {
    match part {
        Part::Progress => "Progress",
        Part::Durations => "Durations",
        Part::AddedWork => "Added work",
        Part::Logic => "Logic",
        Part::RemovedWork => "Removed work",
        Part::Constraints => "Constraints",
        Part::Calendars => "Calendars",
        Part::Other => "Other changes",
        Part::RiskModel => "Risk model",
    }
}

fn subject(trend: &Trend, row: Row) -> String {
    if row == trend.latest().root() {
        return "the project".to_owned();
    }
    trend.latest().schedule().title(row)
}

fn data_date(trend: &Trend, update: usize, format: &Format) -> String {
    format.text(&Value::Date(trend.series.updates()[update].data_date))
}

pub fn basis(trend: &Trend) -> String {
    format!(
        "Each update has {} with seed {}. The move is the change in P80 since the update before, and \
         the margin is the working time from P80 to the required date. The ID * is the whole project",
        counted(trend.settings.iterations, "iteration", "iterations"),
        trend.settings.seed
    )
}

fn move_in_words(moved: &Value) -> String {
    let days = moved.number().unwrap_or_default();
    if days == 0.0 {
        return "unchanged".to_owned();
    }
    let direction = if days > 0.0 { "later" } else { "earlier" };
    format!("{} {direction}", working_days(moved))
}

/// Returns the three causes of a move, as in `progress +5d, plan +2d, risk model 0d`.
fn causes(split: &MilestoneSplit, format: &Format) -> String {
    let mut clauses = Vec::new();
    for (name, moved) in [
        ("progress", split.part(Part::Progress)),
        ("changes to the plan", split.sum(Part::is_of_plan)),
        ("changes to the risk model", split.part(Part::RiskModel)),
    ] {
        if moved.number() != Some(0.0) {
            clauses.push(format!("{name} {}", format.signed(&moved)));
        }
    }
    if clauses.is_empty() {
        return String::new();
    }
    format!(" ({})", clauses.join(", "))
}

/// Says how far one milestone's P80 moved between the two updates of a split, and why.
pub fn movement(trend: &Trend, split: &Split, index: usize, format: &Format) -> Option<String> {
    let own = split.milestones[index].as_ref()?;
    Some(format!(
        "From {} to {}, P80 of {} is {}{}",
        data_date(trend, split.later - 1, format),
        data_date(trend, split.later, format),
        subject(trend, trend.milestones[index].row),
        move_in_words(&own.total()),
        causes(own, format)
    ))
}

/// Says how the changes were measured, and what could not be measured.
pub fn split_notes(split: &Split) -> Vec<String> {
    let mut notes = Vec::new();
    if split.change_count > 0 {
        let mut note = format!(
            "Each change was simulated alone, with {}, so the effects need not add up",
            counted(split.measured_iterations, "iteration", "iterations")
        );
        if split.measured_count < split.change_count {
            note += &format!(
                ". Only {} of the {} changes were measured alone, but the parts include them all",
                grouped(split.measured_count as u64),
                grouped(split.change_count as u64)
            );
        }
        notes.push(note);
    }
    for &part in &split.joined_parts {
        notes.push(format!(
            "The part '{}' is counted in the next part, because its step could not be scheduled. \
             Old and new links together may form a loop",
            part_name(part)
        ));
    }
    notes
}

/// Says what a reader must know about one milestone's chances.
pub fn milestone_notes(trend: &Trend, milestone: &MilestoneTrend, format: &Format) -> Vec<String> {
    let (mut notes, subject) = (Vec::new(), subject(trend, milestone.row));
    let points = || milestone.points.iter().flatten();
    let mut required: Vec<_> = points().filter_map(|point| point.required).collect();
    required.dedup();
    if let [first, .., last] = required[..] {
        notes.push(format!(
            "The required date of {subject} was first {} and is now {}. Each chance is for the date of its own update",
            format.text(&Value::Finish(first)),
            format.text(&Value::Finish(last))
        ));
    }
    let warnings: Vec<_> = points()
        .filter_map(|point| point.simulated.warning.as_deref())
        .collect();
    if let Some(warning) = warnings.last() {
        notes.push(format!(
            "{}, in {}: {}",
            capitalised(&subject),
            counted(warnings.len(), "update", "updates"),
            warning.trim_end_matches('.')
        ));
    }
    notes
}

/// Says how each key milestone has changed since the update before. If there are more than `count`,
/// the project and those that moved furthest are named.
pub fn first_page(trend: &Trend, split: &Split, count: usize, format: &Format) -> String {
    let mut named: Vec<_> = trend.milestones.iter().zip(&split.milestones).collect();
    let omitted = named.len().saturating_sub(count);
    if omitted > 0 {
        named.sort_by_key(|(milestone, own)| {
            let days = own.as_ref().and_then(|own| own.total().number());
            let size = days.unwrap_or_default().abs().round() as i64;
            (milestone.row != trend.latest().root(), -size)
        });
        named.truncate(count);
    }
    let mut sentences = Vec::new();
    for (milestone, own) in named {
        let subject = subject(trend, milestone.row);
        let (before, after) = (
            &milestone.points[split.later - 1],
            &milestone.points[split.later],
        );
        let (Some(before), Some(after), Some(own)) = (before, after, own) else {
            sentences.push(format!("{subject} has no date in one of the two updates"));
            continue;
        };
        if after.is_finished {
            sentences.push(format!(
                "{subject} finished on {}",
                format.text(&after.plan)
            ));
            continue;
        }
        let mut sentence = format!("P80 of {subject} is {}", move_in_words(&own.total()));
        if milestone.row == trend.latest().root() {
            sentence += &causes(own, format);
        }
        if let (Some(from), Some(to)) = (before.simulated.chance, after.simulated.chance)
            && percentage(from) != percentage(to)
        {
            sentence += &format!(
                ", and its chance went from {} to {}",
                percentage(from),
                percentage(to)
            );
        }
        sentences.push(sentence);
    }
    if omitted > 0 {
        let others = counted(omitted, "other key milestone", "other key milestones");
        sentences.push(format!("The section '{}' has {others}", TITLE));
    }
    let since = data_date(trend, split.later - 1, format);
    format!("Since the update of {since}, {}", sentences.join(". "))
}
