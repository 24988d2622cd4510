//! Completes the last term of a rule that is being typed.

use std::collections::{BTreeMap, HashMap};

use super::selection::AND;
use crate::schedule::{Attribute, Outline, Schedule};
use crate::text::counted;

const MAX_COMPLETIONS: usize = 200;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completion {
    /// This text takes the place of what has been typed of the term.
    pub text: String,
    pub description: String,
    /// The completion is a name such as `Trade=`, which a value must follow.
    pub needs_value: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Completions {
    /// Every completion follows this part of the typed text.
    pub kept: String,
    pub items: Vec<Completion>,
}

impl Completions {
    /// Offers names and ids for a term with no `=`, and the schedule's values for a term that has one.
    pub fn of(text: &str, schedule: &Schedule, outline: &Outline) -> Self {
        let alternative = text.rsplit(';').next().unwrap_or(text);
        let term = alternative.rsplit(AND).next().unwrap_or(alternative);
        let term = term.trim_start_matches([' ', '!']);
        let (typed, mut items) = match term.split_once('=') {
            Some((name, value)) => (value, values(name, value, schedule, outline)),
            None => (term, names_and_ids(term, schedule, outline)),
        };
        items.retain(|item| item.text != typed);
        Self {
            kept: text[..text.len() - typed.len()].to_owned(),
            items,
        }
    }
}

/// Returns the names that can stand before `=`, with the schedule's codes last.
pub fn attribute_names(schedule: &Schedule) -> Vec<&str> {
    let mut names = Vec::new();
    for (name, _) in Attribute::BUILT_IN {
        if schedule.find_field(name).is_err() {
            names.push(name);
        }
    }
    names.extend(schedule.fields.iter().map(String::as_str));
    names
}

fn names_and_ids(typed: &str, schedule: &Schedule, outline: &Outline) -> Vec<Completion> {
    let typed = typed.trim().to_lowercase();
    let fits = |text: &str| text.to_lowercase().contains(&typed);
    let mut items = Vec::new();
    for name in attribute_names(schedule) {
        if fits(name) {
            items.push(Completion {
                text: format!("{name}="),
                description: String::new(),
                needs_value: true,
            });
        }
    }
    for row in outline.rows() {
        if items.len() >= MAX_COMPLETIONS {
            break;
        }
        if fits(schedule.id(row)) || fits(schedule.name(row)) {
            items.push(Completion {
                text: schedule.id(row).to_owned(),
                description: schedule.name(row).to_owned(),
                needs_value: false,
            });
        }
    }
    items
}

fn values(name: &str, typed: &str, schedule: &Schedule, outline: &Outline) -> Vec<Completion> {
    let Ok(attribute) = Attribute::named(name.trim(), schedule) else {
        return Vec::new();
    };
    let mut counts: HashMap<&str, usize> = HashMap::new();
    for index in outline.activities() {
        let mut values = attribute.values(schedule, index);
        values.sort_unstable();
        values.dedup();
        for value in values {
            *counts.entry(value).or_default() += 1;
        }
    }
    // Values that begin with the typed text come first.
    let typed = typed.trim().to_lowercase();
    let mut found = BTreeMap::new();
    for (value, count) in counts {
        if !value.is_empty()
            && let Some(position) = value.to_lowercase().find(&typed)
        {
            found.insert((position > 0, value), count);
            if found.len() > MAX_COMPLETIONS {
                found.pop_last();
            }
        }
    }
    let completion = |((_, value), count)| Completion {
        text: value_pattern(value),
        description: counted(count, "activity", "activities"),
        needs_value: false,
    };
    found.into_iter().map(completion).collect()
}

/// Writes a value for a rule. A semicolon would end the term, so a star stands for it.
pub fn value_pattern(value: &str) -> String {
    value.trim().replace(';', "*")
}
