//! The risk register for people to read: a full grid for the screen, and a brief table for a report.

use super::records::value_in;
use super::risk_tables::{RiskRows, range_in_words, register_risks, table_scope};
use super::{Format, Heading, Table, percentage};
use crate::analysis::{Study, Value};
use crate::columns::{About, Column, register};
use crate::engine::DelayCounts;
use crate::risk::{Apply, Exposure, Impact, ImpactUnit, Risk, RiskStatus, RiskType, StrikeMode};
use crate::text::{counted, trimmed};

/// Returns the register with a row for each of [`register_risks`], and numbers that sort as numbers.
///
/// The id and the name come first, then the figures and the grades, then the other text. A column that no risk
/// uses is not shown, except for the name, the probability, and the words that classify a risk.
pub fn register_grid(study: &Study) -> Table {
    let risks = register_risks(study, RiskRows::All);
    let (mut figures, mut grades, mut words) = (Vec::new(), Vec::new(), Vec::new());
    // The numbers of a closed risk or of an opportunity would mislead on a screen too narrow to say so.
    let mut first = vec![&register::ID, &register::NAME];
    if risks.iter().any(|(_, risk)| !risk.status.can_happen()) {
        first.push(&register::STATUS);
    }
    if risks
        .iter()
        .any(|(_, risk)| risk.kind == RiskType::Opportunity)
    {
        first.push(&register::TYPE);
    }
    for column in register::TABLE.value_columns() {
        if first.contains(&column) {
            continue;
        } else if column.is_numeric() {
            figures.push(column);
        } else if register::BEFORE.figures_and_grades().contains(&column) {
            grades.push(column);
        } else {
            words.push(column);
        }
    }
    let columns = [first, figures, grades, words].concat();
    let heading = |column: &&Column| {
        if column.is_numeric() {
            Heading::figure(column.key, column.heading)
        } else {
            Heading::text(column.key, column.heading)
        }
    };
    let table = Table {
        headings: columns.iter().map(heading).collect(),
        rows: risks
            .iter()
            .map(|(id, risk)| grid_row(study, &columns, id, risk))
            .collect(),
    };
    let mut shown = vec![
        register::ID.key,
        register::NAME.key,
        register::PROBABILITY.key,
        register::TYPE.key,
        register::STATUS.key,
        register::OWNER.key,
        register::CATEGORY.key,
    ];
    for (index, column) in columns.iter().enumerate() {
        if table.rows.iter().any(|row| row[index] != Value::Empty) {
            shown.push(column.key);
        }
    }
    table.only(&shown)
}

fn grid_row(study: &Study, columns: &[&Column], id: &str, risk: &Risk) -> Vec<Value> {
    let scope = table_scope(study, About::Other);
    let value = |&column: &&Column| {
        if column == register::TABLE.key {
            return Value::text(id);
        }
        // A table leaves the usual type and status blank, but a filter must be able to find them.
        if *column == register::TYPE {
            return Value::text(risk.kind.name());
        } else if *column == register::STATUS {
            return Value::text(risk.status.name());
        }
        value_in(&register::TABLE, scope, risk, column)
    };
    columns.iter().map(value).collect()
}

/// Describes an impact in one cell, as in `5d to 20d, most likely 10d`.
fn impact_summary(impact: Option<Impact>, format: &Format) -> String {
    let Some(impact) = impact else {
        return String::new();
    };
    let text = |size: f64| match impact.unit {
        ImpactUnit::Money => format.text(&Value::Money(size)),
        unit => trimmed(size, 2) + unit.suffix(),
    };
    range_in_words(
        impact
            .points()
            .map(|point| point.map(text).unwrap_or_default()),
    )
}

/// Describes the usual delay and then each activity's own, as in `10d; B 5d`.
fn delay_summary(risk: &Risk, format: &Format) -> String {
    let mut parts = vec![impact_summary(risk.before.time, format)];
    for (id, &delay) in &risk.activity_delays {
        parts.push(format!("{id} {}", impact_summary(Some(delay), format)));
    }
    parts.join("; ")
}

fn frequency_summary(exposure: &Exposure) -> String {
    let times = exposure
        .frequency
        .map(|frequency| format!("{} times", trimmed(frequency.mean(), 2)));
    times.unwrap_or_default()
}

/// Says what a risk's average delay does to its activities. The text is empty if it delays none.
pub fn delay_in_words(study: &Study, risk: &Risk) -> String {
    let risk = risk.on_scale(&study.model().scale);
    let Some(impact) = risk.before.time else {
        return String::new();
    };
    let DelayCounts { delayed, in_series } = DelayCounts::of(&study.network, &risk);
    if delayed == 0 {
        return String::new();
    }
    let activities = counted(delayed, "activity", "activities");
    if !risk.activity_delays.is_empty() {
        return format!("It changes {activities}, some by a delay of their own");
    }
    let mean = impact.mean();
    let about = if impact.estimate().is_some() {
        "about "
    } else {
        ""
    };
    let is_saving = risk.sign_of(&impact) * mean < 0.0;
    let (verb, later) = if is_saving {
        ("saves", "earlier")
    } else {
        ("adds", "later")
    };
    let times = |count: usize| trimmed(mean.abs() * count as f64, 1) + impact.unit.suffix();
    let effect = format!("It {verb} {about}{}", times(1));
    match risk.strike.apply {
        _ if delayed == 1 && risk.strike.apply != Apply::Once => {
            format!("{effect} on {activities}")
        }
        _ if impact.unit == ImpactUnit::Percent => format!("{effect} on each of {activities}"),
        Apply::Each => format!(
            "{effect} on each of {activities}, so they can end {} {later}",
            times(in_series)
        ),
        Apply::Spread => format!("{effect} in all, shared among {activities}"),
        Apply::Once => format!("{effect} once, at the end of its activities"),
    }
}

fn number_or_grade(number: String, grade: &str) -> Value {
    if number.is_empty() {
        Value::text(grade)
    } else {
        Value::text(number)
    }
}

/// Returns the notes after the words that change what the figures mean, as in `closed; See the survey`.
fn notes_summary(risk: &Risk) -> String {
    let mut parts = Vec::new();
    if risk.status != RiskStatus::default() {
        parts.push(risk.status.name().to_owned());
    }
    if risk.kind != RiskType::default() {
        parts.push(risk.kind.name().to_owned());
    }
    let strike = risk.strike;
    let modes = [
        strike.apply.chosen_name(),
        strike.occurs.chosen_name(),
        strike.combine.chosen_name(),
    ];
    parts.extend(modes.into_iter().flatten().map(str::to_owned));
    if let Some(percent) = strike.time_cost_correlation {
        parts.push(format!("time and cost correlated {}", percentage(percent)));
    }
    if !risk.grades.impact.is_empty() {
        parts.push(format!("impact {}", risk.grades.impact));
    }
    if !risk.notes.is_empty() {
        parts.push(risk.notes.clone());
    }
    parts.join("; ")
}

/// Describes what mitigation changes and what it costs, as in `10% 5d for $20,000`.
fn mitigation_summary(risk: &Risk, format: &Format) -> String {
    let mut parts = Vec::new();
    if let Some(probability) = risk.mitigated.probability {
        parts.push(percentage(probability.percent()));
    }
    parts.push(frequency_summary(&risk.mitigated));
    parts.push(
        risk.mitigated_grades
            .without_numbers(&risk.mitigated)
            .join(", "),
    );
    parts.push(impact_summary(risk.mitigated.time, format));
    parts.push(impact_summary(risk.mitigated.cost, format));
    if risk.mitigation_cost != 0.0 {
        parts.push(format!(
            "for {}",
            format.text(&Value::Money(risk.mitigation_cost))
        ));
    }
    parts.retain(|part| !part.is_empty());
    parts.join(" ")
}

/// Returns the register in few enough columns to fit a printed page.
pub fn register_overview(study: &Study, rows: RiskRows, format: &Format) -> Table {
    let row = |(id, risk): &(String, Risk)| {
        let (probability, grades) = (risk.before.probability, &risk.grades);
        vec![
            Value::text(id),
            Value::text(&risk.name),
            probability.map_or_else(
                || number_or_grade(frequency_summary(&risk.before), &grades.probability),
                |chance| Value::Percent(chance.percent()),
            ),
            number_or_grade(delay_summary(risk, format), &grades.time),
            number_or_grade(impact_summary(risk.before.cost, format), &grades.cost),
            Value::text(mitigation_summary(risk, format)),
            Value::text(&risk.owner),
            Value::text(&risk.category),
            Value::text(notes_summary(risk)),
            Value::text(risk.activities.join("; ")),
        ]
    };
    Table {
        headings: vec![
            Heading::text("risk", "Risk"),
            Heading::text("name", "Name"),
            Heading::figure("probability", "Chance"),
            Heading::text("time", "Delay"),
            Heading::text("cost", "Cost"),
            Heading::text("mitigated", "If mitigated"),
            Heading::text("owner", "Owner"),
            Heading::text("category", "Category"),
            Heading::text("notes", "Notes"),
            Heading::text("activities", "Activities"),
        ],
        rows: register_risks(study, rows).iter().map(row).collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::files::sample_study;
    use crate::risk::{RiskStatus, Templates};

    #[test]
    fn a_closed_risk_or_an_opportunity_brings_its_column_before_the_numbers() {
        let mut study = sample_study("tutorial");
        let third_title = |study: &Study| register_grid(study).headings[2].title.clone();
        let mut model = study.model().clone();
        model.risks.clear();
        model.risks.insert("R".to_owned(), Risk::default());
        for (status, kind, title) in [
            (RiskStatus::Open, RiskType::Threat, "Chance"),
            (RiskStatus::Open, RiskType::Opportunity, "Type"),
            (RiskStatus::Closed, RiskType::Threat, "Status"),
        ] {
            let risk = model.risks.get_mut("R").unwrap();
            (risk.status, risk.kind) = (status, kind);
            study.set_model(model.clone(), &Templates::built_in());
            assert_eq!(third_title(&study), title);
        }
    }
}
