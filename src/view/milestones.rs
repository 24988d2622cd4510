//! The key milestones as a short table, with the sentences that must be read beside it.

use std::collections::BTreeMap;

use super::{Format, Heading, Table, TrackRecordLabels, percentage};
use crate::analysis::{KeyMilestones, MilestoneResult, Study, Value};
use crate::risk::MilestoneOrigin;
use crate::schedule::Row;
use crate::text::{clipped, listed, width};

/// Returns the words for a key milestone where there is no room for both its id and its name.
pub fn milestone_name(study: &Study, row: Row) -> &str {
    match study.schedule().name(row) {
        _ if row == study.root() => "Project finish",
        "" => study.schedule().id(row),
        name => name,
    }
}

/// Returns the chance of the required date, with a mark if a warning applies to it.
pub fn milestone_chance(milestone: &MilestoneResult) -> String {
    let mark = if milestone.warning().is_some() {
        "!"
    } else {
        ""
    };
    match milestone.chance {
        Some(chance) if milestone.is_finished && chance > 0.0 => "met".to_owned(),
        Some(_) if milestone.is_finished => "missed".to_owned(),
        chance => chance.map(percentage).unwrap_or_default() + mark,
    }
}

pub struct MilestoneLines {
    pub heading: String,
    /// Each milestone has the model's line, and then any line of the track record.
    pub milestones: Vec<Vec<String>>,
}

/// Returns a milestone's figures by the track record, for the six columns from Required to Margin.
fn track_record_cells(milestone: &MilestoneResult, format: &Format) -> Option<Vec<Value>> {
    let figures = milestone.track_record.as_ref()?;
    Some(vec![
        Value::Empty,
        Value::Empty,
        figures.p50.clone(),
        figures.p80.clone(),
        figures.chance.map_or(Value::Empty, Value::Percent),
        Value::text(format.signed(&figures.margin)),
    ])
}

/// Returns the table of key milestones. Names are cut so that a line fits `columns`.
pub fn milestone_lines(
    study: &Study,
    milestones: &KeyMilestones,
    format: &Format,
    columns: usize,
) -> MilestoneLines {
    const MIN_NAME_COLUMNS: usize = 12;
    let mut table = Table::default();
    for title in ["Required", "Plan", "P50", "P80", "Chance", "Margin"] {
        table.headings.push(Heading::figure(title, title));
    }
    for milestone in &milestones.all {
        table.rows.push(vec![
            milestone.required_value(),
            milestone.plan.clone(),
            milestone.p50.clone(),
            milestone.p80.clone(),
            Value::text(milestone_chance(milestone)),
            Value::text(format.signed(&milestone.margin)),
        ]);
        table.rows.extend(track_record_cells(milestone, format));
    }
    let figure_lines = table.lines(format, usize::MAX);
    let figure_columns = figure_lines
        .iter()
        .map(|line| width(line))
        .max()
        .unwrap_or(0);
    let room = columns
        .saturating_sub(figure_columns + 2)
        .max(MIN_NAME_COLUMNS);
    let title = match milestones.origin {
        MilestoneOrigin::Starred => "Key milestone",
        MilestoneOrigin::Chosen => "Chosen (no stars)",
    };
    table
        .headings
        .insert(0, Heading::text("name", &clipped(title, room)));
    let has_room_for_id = |milestone: &MilestoneResult| {
        milestone.row == study.root() || width(&study.schedule().title(milestone.row)) <= room
    };
    let shows_ids = milestones.all.iter().all(has_room_for_id);
    let mut names = Vec::new();
    for milestone in &milestones.all {
        let name = if shows_ids && milestone.row != study.root() {
            study.schedule().title(milestone.row)
        } else {
            clipped(milestone_name(study, milestone.row), room)
        };
        names.push(name);
        if milestone.track_record.is_some() {
            names.push(clipped(
                &format!(" {}", TrackRecordLabels::of(study).line),
                room,
            ));
        }
    }
    for (cells, name) in table.rows.iter_mut().zip(names) {
        cells.insert(0, Value::text(name));
    }
    let mut lines = table.lines(format, usize::MAX).into_iter();
    let heading = lines.next().unwrap_or_default();
    let own_lines = |milestone: &MilestoneResult| {
        let count = 1 + usize::from(milestone.track_record.is_some());
        lines.by_ref().take(count).collect()
    };
    MilestoneLines {
        heading,
        milestones: milestones.all.iter().map(own_lines).collect(),
    }
}

/// Returns each warning once, after the ids of the milestones that it applies to.
pub fn milestone_warnings(study: &Study, milestones: &KeyMilestones) -> Vec<String> {
    let mut ids: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for milestone in &milestones.all {
        if let Some(warning) = milestone.warning() {
            ids.entry(warning)
                .or_default()
                .push(study.schedule().id(milestone.row));
        }
    }
    let sentence = |(warning, ids): (&str, Vec<&str>)| format!("{}: {warning}", listed(&ids, 5));
    ids.into_iter().map(sentence).collect()
}

/// Says how damages are counted, if any key milestone has them.
pub fn damages_note(study: &Study, format: &Format) -> Option<String> {
    let in_plan = study.damages_in_plan()?;
    let mut note = "The forecast cost includes damages, and the planned cost does not.".to_owned();
    if in_plan > 0.0 {
        let money = format.brief(&Value::Money(in_plan));
        note += &format!(" The plan's own dates already incur {money}.");
    }
    Some(note)
}

/// Draws a milestone's range in `columns` characters, on a scale of its own.
pub fn range_bar(milestone: &MilestoneResult, columns: usize) -> String {
    let Some(distribution) = &milestone.distribution else {
        return String::new();
    };
    let at = |percent: f64| distribution.percentile(percent).instant();
    let (plan, required) = (
        milestone.plan.instant(),
        milestone.required_value().instant(),
    );
    // Each entry is drawn over the entries before it.
    let layers = [
        ('░', at(10.0), at(90.0)),
        ('█', milestone.p50.instant(), milestone.p80.instant()),
        ('•', plan, plan),
        ('│', required, required),
    ];
    let ends = || {
        layers
            .iter()
            .flat_map(|&(_, from, to)| [from, to])
            .flatten()
    };
    let (Some(first), Some(last), Some(last_column)) =
        (ends().min(), ends().max(), columns.checked_sub(1))
    else {
        return String::new();
    };
    let columns_per_minute = last_column as f64 / f64::from((last.0 - first.0).max(1));
    let mut cells = vec!['·'; columns];
    for (symbol, from, to) in layers {
        if let (Some(from), Some(to)) = (from, to) {
            let [from, to] = [from, to]
                .map(|at| (f64::from(at.0 - first.0) * columns_per_minute).round() as usize);
            cells[from..=to].fill(symbol);
        }
    }
    cells.into_iter().collect()
}

pub const RANGE_BAR_LEGEND: &str =
    "░ P10 to P90  █ P50 to P80  • plan  │ required  Each bar has its own scale.";
