//! Scenarios and their changes as tables for people to read.

use super::risk_tables::table_scope;
use super::{Heading, Table};
use crate::analysis::{Study, Value};
use crate::columns::scenarios::{ACTIVITY, TABLE};
use crate::columns::{About, Cells};
use crate::risk::{FILE_PLAN, Scenario, ScenarioChange};

/// Returns `None` for the file's plan, and then each scenario's name, as [`scenarios_grid`] lists them.
pub fn scenario_choices(study: &Study) -> Vec<Option<&str>> {
    let mut choices = vec![None];
    choices.extend(study.model().scenario_names().into_iter().map(Some));
    choices
}

pub fn change_cells(study: &Study, change: &ScenarioChange) -> Cells {
    Cells::of(&TABLE, table_scope(study, About::Other), change)
}

/// Describes a change, as in `A100: remaining 12d, constraint none`.
pub fn change_in_words(study: &Study, change: &ScenarioChange) -> String {
    let mut parts = Vec::new();
    for (column, text) in change_cells(study, change).iter() {
        if *column != ACTIVITY && !text.is_empty() {
            parts.push(format!("{} {text}", column.label.to_lowercase()));
        }
    }
    if change.activity.is_empty() {
        parts.join(", ")
    } else {
        format!("{}: {}", change.activity, parts.join(", "))
    }
}

pub fn scenarios_grid(study: &Study) -> Table {
    let mut rows = Vec::new();
    for name in scenario_choices(study) {
        let scenario = name.and_then(|name| study.model().scenario(name));
        let changes = scenario.unwrap_or_default().changes;
        let mut words = Vec::new();
        for change in &changes {
            words.push(change_in_words(study, change));
        }
        if name.is_some_and(|name| !study.model().scenarios.contains_key(name)) {
            words = vec!["Ready made".to_owned()];
        }
        let is_in_force = name == study.schedule().scenario();
        rows.push(vec![
            Value::text(name.unwrap_or(FILE_PLAN)),
            Value::text(if is_in_force { "yes" } else { "" }),
            Value::Count(changes.len() as u64),
            Value::text(crate::text::listed(&words, 3)),
        ]);
    }
    let headings = vec![
        Heading::text("scenario", "Scenario"),
        Heading::text("in_force", "In force"),
        Heading::figure("changes", "Changes"),
        Heading::text("summary", "Summary"),
    ];
    Table { headings, rows }
}

pub fn changes_grid(study: &Study, scenario: &Scenario) -> Table {
    let columns = TABLE.value_columns();
    let mut table = Table::default();
    table.headings.push(Heading::figure("change", "No."));
    for column in &columns {
        table
            .headings
            .push(Heading::text(column.key, column.heading));
    }
    for (number, change) in (1..).zip(&scenario.changes) {
        let mut row = vec![Value::Count(number)];
        let texts = change_cells(study, change).texts(&columns);
        row.extend(texts.into_iter().map(Value::text));
        table.rows.push(row);
    }
    table
}

impl Table {
    /// Adds a last column with the name of the study's scenario, if it has one, because a file of
    /// data has no subtitle.
    pub fn naming_scenario(mut self, study: &Study) -> Self {
        if let Some(name) = study.schedule().scenario() {
            self.headings
                .push(Heading::text("scenario_in_force", "Scenario"));
            for row in &mut self.rows {
                row.push(Value::text(name));
            }
        }
        self
    }
}
