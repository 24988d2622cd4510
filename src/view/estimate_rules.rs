//! The tables of estimates that are given by rule: all the rules, and the values of one code.

use std::collections::{BTreeMap, BTreeSet};

use super::{Heading, Table};
use crate::analysis::{Study, Value};
use crate::risk::{Entry, EstimateSource, Selection, Uncertainty, value_pattern};
use crate::schedule::{ActivityIndex, FieldIndex, Row};
use crate::text::plain_spaces;

/// One value of a code, with the activities that have it.
pub struct CodeValue {
    pub value: String,
    /// This rule chooses the value. If the model has the rule already, this is the model's spelling.
    pub rule: String,
    pub activities: BTreeSet<ActivityIndex>,
}

/// Returns the values of a code in alphabetical order. Letter case is ignored, as it is in a rule.
pub fn code_values(study: &Study, code: FieldIndex) -> Vec<CodeValue> {
    let schedule = study.schedule();
    let mut spellings = BTreeMap::new();
    for own in study.model().rules.iter() {
        spellings.insert(own.rule.to_lowercase(), &own.rule);
    }
    let mut values = BTreeMap::new();
    for index in study.outline().activities() {
        let value = schedule.field(Row::Activity(index), code).unwrap_or("");
        if value.trim().is_empty() {
            continue;
        }
        let new = || {
            let mut rule = format!("{}={}", schedule[code], value_pattern(value));
            if let Some(&stored) = spellings.get(&rule.to_lowercase()) {
                rule.clone_from(stored);
            }
            CodeValue {
                value: value.to_owned(),
                rule,
                activities: BTreeSet::new(),
            }
        };
        let key = plain_spaces(value).to_lowercase();
        values
            .entry(key)
            .or_insert_with(new)
            .activities
            .insert(index);
    }
    values.into_values().collect()
}

/// Describes the values of an entry in a few words.
pub fn entry_in_words(entry: &Entry) -> String {
    let words = |uncertainty: Uncertainty| match uncertainty.estimate() {
        Some(estimate) => estimate.in_percent(),
        None => "no uncertainty".to_owned(),
    };
    let mut parts = Vec::new();
    parts.extend(entry.duration.map(words));
    parts.extend(entry.correlations.as_ref().map(ToString::to_string));
    parts.extend(entry.cost.map(|cost| format!("cost {}", words(cost))));
    if let Some(sources) = &entry.cost_correlations {
        parts.push(format!("cost correlations {sources}"));
    }
    parts.join(", ")
}

fn table_of(first: Heading) -> Table {
    Table {
        headings: vec![
            first,
            Heading::figure("activities", "Activities"),
            Heading::figure("in_force", "In force"),
            Heading::text("template", "Template"),
            Heading::text("estimate", "Estimate"),
        ],
        rows: Vec::new(),
    }
}

fn row_of(study: &Study, label: &str, rule: &str, chosen: &BTreeSet<ActivityIndex>) -> Vec<Value> {
    let entry = study.model().rules.entry(rule);
    let mut in_force = Value::Empty;
    if entry.duration.is_some() {
        let takes_it = |&&index: &&ActivityIndex| {
            let source = study.assumptions.duration_source(Row::Activity(index));
            study.schedule()[index].can_vary()
                && matches!(source, Some(EstimateSource::Rule(own)) if own.rule == rule)
        };
        in_force = Value::Count(chosen.iter().filter(takes_it).count() as u64);
    }
    vec![
        Value::text(label),
        Value::Count(chosen.len() as u64),
        in_force,
        Value::text(entry.template.as_deref().unwrap_or("")),
        Value::text(entry_in_words(&entry)),
    ]
}

/// Returns a row for each of the model's rules, earliest first.
pub fn rules_grid(study: &Study) -> Table {
    let mut table = table_of(Heading::text("rule", "Rule"));
    for own in study.model().rules.iter() {
        let selection = Selection::or_nothing(&own.rule, study.schedule(), study.outline());
        let chosen = selection.activities(study.outline());
        table
            .rows
            .push(row_of(study, &own.rule, &own.rule, &chosen));
    }
    table
}

/// Returns a row for each of [`code_values`].
pub fn code_grid(study: &Study, code: FieldIndex) -> Table {
    let mut table = table_of(Heading::text("value", &study.schedule()[code]));
    for own in code_values(study, code) {
        let row = row_of(study, &own.value, &own.rule, &own.activities);
        table.rows.push(row);
    }
    table
}
