//! A risk model as the tables that import reads back.

use std::collections::HashMap;

use super::{Format, Heading, Table};
use crate::analysis::{Study, Value};
pub use crate::columns::RiskTableKind;
use crate::columns::{
    About, Cells, Column, ColumnTable, EstimateColumns, Scope, estimates, milestones, rates,
    register, scale, scenarios, weather,
};
use crate::risk::{
    Entry, GradeScale, Key, RateEntry, Risk, RuleEntry, ScenarioChange, Selection, WeatherInput,
    grades_in_order,
};
use crate::schedule::{ResourceIndex, Row};
use crate::text::counted;

/// Which rows a table of risk data has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RiskRows {
    /// The table has only the rows that have values of their own.
    Edited,
    /// The table also has a row, ready to fill in, for everything that could have values.
    All,
}

/// Returns the scope in which a row of one of a study's tables is read and written.
pub fn table_scope(study: &Study, about: About) -> Scope<'_> {
    Scope::new(study.schedule(), study.outline(), about)
}

/// Returns the model's risks by id. [`RiskRows::All`] adds the risks that only the schedule lists.
pub fn register_risks(study: &Study, rows: RiskRows) -> Vec<(String, Risk)> {
    let mut risks: Vec<(String, Risk)> = study.model().risks.clone().into_iter().collect();
    if rows == RiskRows::All {
        risks.extend(study.offered_risks().map(|(id, risk)| (id.clone(), risk)));
    }
    risks
}

/// Returns a whole row of a table: the record's cells, its key and its caption.
fn row_cells<T>(
    study: &Study,
    table: &ColumnTable<T>,
    about: About,
    key: &str,
    record: &T,
) -> Cells {
    let mut cells = Cells::of(table, table_scope(study, about), record);
    cells.set(table.key, key);
    if let Some(caption) = table.caption {
        match about {
            About::Row(row) => cells.set(caption, study.schedule().name(row)),
            About::Resource(resource) => cells.set(caption, &study.schedule()[resource].name),
            About::Other => {}
        }
    }
    cells
}

fn entry_row(study: &Study, row: Row, entry: &Entry) -> Cells {
    let key = Key::of(study.schedule(), row);
    row_cells(study, &estimates::TABLE, About::Row(row), key.id(), entry)
}

fn rule_row(study: &Study, own: &RuleEntry) -> Cells {
    row_cells(
        study,
        &estimates::TABLE,
        About::Other,
        &own.rule,
        &own.entry,
    )
}

fn estimate_rows(study: &Study, wanted: RiskRows) -> Vec<Cells> {
    let mut rows = Vec::new();
    for row in study.outline().rows() {
        let is_complete = row
            .activity()
            .is_some_and(|index| study.schedule()[index].is_complete());
        if let Some(entry) = study.assumptions.own(row) {
            rows.push(entry_row(study, row, entry));
        } else if wanted == RiskRows::All && !is_complete {
            rows.push(entry_row(study, row, &Entry::default()));
        }
    }
    rows.extend(study.model().rules.iter().map(|own| rule_row(study, own)));
    // An entry is kept even when its row is no longer in the schedule.
    for (key, entry) in study.model().entries() {
        if key.row(study.outline()).is_none() {
            rows.push(row_cells(
                study,
                &estimates::TABLE,
                About::Other,
                key.id(),
                entry,
            ));
        }
    }
    rows
}

fn rate_rows(study: &Study, wanted: RiskRows) -> Vec<Cells> {
    let (schedule, model) = (study.schedule(), study.model());
    let rate_row = |id: &str, entry: &RateEntry| {
        let about = match schedule.resources.iter().position(|own| own.id == id) {
            Some(index) => About::Resource(ResourceIndex::new(index)),
            None => About::Other,
        };
        row_cells(study, &rates::TABLE, about, id, entry)
    };
    let mut rows: Vec<Cells> = model
        .rates
        .iter()
        .map(|(id, entry)| rate_row(id, entry))
        .collect();
    if wanted == RiskRows::All {
        for resource in study.resources.all() {
            let id = &schedule[resource].id;
            if !model.rates.contains_key(id) {
                rows.push(rate_row(id, &RateEntry::default()));
            }
        }
    }
    rows
}

fn weather_rows(study: &Study, wanted: RiskRows) -> Vec<Cells> {
    let weather_row =
        |name: &str, input| row_cells(study, &weather::TABLE, About::Other, name, &input);
    let mut rows = Vec::new();
    for (name, weather) in &study.model().weather {
        rows.push(weather_row(name, weather.input()));
    }
    if wanted == RiskRows::All {
        for &calendar in &study.resources.calendars {
            let name = &study.schedule()[calendar].name;
            if !study.model().weather.contains_key(name) {
                rows.push(weather_row(name, WeatherInput::default()));
            }
        }
    }
    rows
}

fn register_rows(study: &Study, wanted: RiskRows) -> Vec<Cells> {
    let risks = register_risks(study, wanted).into_iter();
    let risk_row =
        |(id, risk): (String, Risk)| row_cells(study, &register::TABLE, About::Other, &id, &risk);
    risks.map(risk_row).collect()
}

fn grade_rows(study: &Study, grades: &GradeScale) -> Vec<Cells> {
    let mut rows = Vec::new();
    for (name, bands) in grades_in_order(grades) {
        rows.push(row_cells(study, &scale::TABLE, About::Other, name, bands));
    }
    rows
}

fn milestone_rows(study: &Study) -> Vec<Cells> {
    let mut rows = Vec::new();
    for (key, entry) in &study.model().milestones {
        let about = key.row(study.outline()).map_or(About::Other, About::Row);
        rows.push(row_cells(study, &milestones::TABLE, about, key.id(), entry));
    }
    rows
}

fn scenario_rows(study: &Study) -> Vec<Cells> {
    let mut rows = Vec::new();
    for (name, scenario) in &study.model().scenarios {
        let row = |change: &ScenarioChange| {
            row_cells(study, &scenarios::TABLE, About::Other, name, change)
        };
        rows.extend(scenario.changes.iter().map(row));
        if scenario.changes.is_empty() {
            rows.push(row(&ScenarioChange::default()));
        }
    }
    rows
}

/// Returns any scale as a table that import reads.
pub fn scale_table(study: &Study, grades: &GradeScale) -> Table {
    table_of(RiskTableKind::Scale, grade_rows(study, grades))
}

/// Returns one table of a study's risk data, as text that import reads back to the same values.
pub fn risk_table(study: &Study, kind: RiskTableKind, rows: RiskRows) -> Table {
    let rows = match kind {
        RiskTableKind::Estimates => estimate_rows(study, rows),
        RiskTableKind::Rates => rate_rows(study, rows),
        RiskTableKind::Weather => weather_rows(study, rows),
        RiskTableKind::Register => register_rows(study, rows),
        RiskTableKind::Milestones => milestone_rows(study),
        RiskTableKind::Scenarios => scenario_rows(study),
        RiskTableKind::Scale => grade_rows(study, &study.model().scale),
    };
    table_of(kind, rows)
}

fn table_of(kind: RiskTableKind, rows: Vec<Cells>) -> Table {
    let columns = kind.columns();
    let heading = |column: &&Column| Heading::text(column.key, column.key);
    let values = |cells: Cells| cells.texts(&columns).into_iter().map(Value::text).collect();
    Table {
        headings: columns.iter().map(heading).collect(),
        rows: rows.into_iter().map(values).collect(),
    }
}

/// Writes a lowest, a most likely and a highest value, as in `8d to 15d, most likely 10d`. Any may be empty.
pub fn range_in_words([low, likely, high]: [String; 3]) -> String {
    match (low.is_empty() && high.is_empty(), likely.is_empty()) {
        (true, _) => likely,
        (false, true) => format!("{low} to {high}"),
        (false, false) => format!("{low} to {high}, most likely {likely}"),
    }
}

/// Returns a cell as it was typed, unless it is a bare number, which is a sum of money.
fn money_cell(text: &str, format: &Format) -> String {
    match text.parse() {
        Ok(money) => format.text(&Value::Money(money)),
        Err(_) => text.to_owned(),
    }
}

/// Describes a range in one cell, as in `8d to 15d, most likely 10d (triangular, 80% confidence)`.
fn range_summary(cells: &Cells, range: &EstimateColumns, text: impl Fn(&str) -> String) -> String {
    let points = range_in_words(range.points().map(|column| text(cells.get(column))));
    let mut remarks = vec![
        range
            .shape
            .map_or("", |column| cells.get(&column))
            .to_owned(),
    ];
    let confidence = range.confidence.map_or("", |column| cells.get(&column));
    if !confidence.is_empty() {
        remarks.push(format!("{confidence} confidence"));
    }
    remarks.retain(|remark| !remark.is_empty());
    if points.is_empty() || remarks.is_empty() {
        points + &remarks.join(", ")
    } else {
        format!("{points} ({})", remarks.join(", "))
    }
}

/// Returns the estimates for unfinished work, for a report. Those that are alike share a row.
/// Import cannot read this table.
pub fn estimates_overview(study: &Study, format: &Format) -> Table {
    /// A group of more than this many is listed by id, without names.
    const MAX_NAMED: usize = 3;
    let mut groups: Vec<([String; 6], Vec<[String; 2]>)> = Vec::new();
    let mut indexes = HashMap::new();
    let mut add_row = |cells: Cells, name: String| {
        let values = [
            range_summary(&cells, &estimates::RANGE, str::to_owned),
            range_summary(&cells, &estimates::COST_RANGE, |text| {
                money_cell(text, format)
            }),
            cells.get(&estimates::CORRELATIONS).to_owned(),
            cells.get(&estimates::BRANCHES).to_owned(),
            cells.get(&estimates::COST_CORRELATIONS).to_owned(),
            money_cell(cells.get(&estimates::OVERHEAD_PER_DAY), format),
        ];
        let index = *indexes.entry(values.clone()).or_insert(groups.len());
        if index == groups.len() {
            groups.push((values, Vec::new()));
        }
        groups[index]
            .1
            .push([cells.get(estimates::TABLE.key).to_owned(), name]);
    };
    for row in study.outline().rows() {
        if let Some(entry) = study.assumptions.own(row)
            && study.network.planned[row].has_work_left()
        {
            add_row(
                entry_row(study, row, entry),
                study.schedule().name(row).to_owned(),
            );
        }
    }
    for own in study.model().rules.iter() {
        let chosen = Selection::or_nothing(&own.rule, study.schedule(), study.outline());
        let count = counted(
            chosen.activities(study.outline()).len(),
            "activity",
            "activities",
        );
        add_row(rule_row(study, own), format!("({count})"));
    }
    let mut rows = Vec::new();
    for (values, members) in groups {
        let is_named = members.len() <= MAX_NAMED;
        let title = |[id, name]: [String; 2]| if is_named { format!("{id} {name}") } else { id };
        let titles: Vec<String> = members.into_iter().map(title).collect();
        let cells = std::iter::once(titles.join("; ")).chain(values);
        rows.push(cells.map(Value::text).collect());
    }
    let headings = vec![
        Heading::text("id", "Applies to"),
        Heading::text("duration", "Duration"),
        Heading::text("cost", "Cost"),
        Heading::text("correlations", "Correlations"),
        Heading::text("branches", "Branches"),
        Heading::text("cost_correlations", "Cost correlations"),
        Heading::text("overhead_per_day", "Overhead per day"),
    ];
    Table { headings, rows }
}

/// Returns the edited rows of a table under the labels that people see, and not under the keys.
pub fn labelled_risk_table(study: &Study, kind: RiskTableKind) -> Table {
    let mut table = risk_table(study, kind, RiskRows::Edited);
    for (heading, column) in table.headings.iter_mut().zip(kind.columns()) {
        heading.title = column.label.to_owned();
    }
    table
}

/// Returns the weather table with each calendar's loss in words.
pub fn weather_overview(study: &Study, format: &Format) -> Table {
    let mut table = labelled_risk_table(study, RiskTableKind::Weather);
    let index_of = |key: &str| table.headings.iter().position(|heading| heading.key == key);
    if let Some(calendar) = index_of(weather::TABLE.key.key)
        && let Some(loss) = index_of(weather::LOSS.key)
    {
        for row in &mut table.rows {
            if let Some(own) = study.model().weather.get(&format.text(&row[calendar])) {
                row[loss] = Value::text(own.loss().in_words());
            }
        }
    }
    table.retitled(&[
        (weather::LOSS.key, "Time lost"),
        ("autocorrelation", "Tendency to persist"),
    ])
}
