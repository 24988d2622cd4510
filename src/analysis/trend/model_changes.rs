//! Lists the differences between two risk models that can move a date.

use std::collections::BTreeSet;

use super::plan_changes::{Description, Part};
use crate::analysis::Study;
use crate::risk::{Change, Key, RiskModel};
use crate::schedule::Row;

/// An edit copies one item from the later model.
pub enum ModelEdit {
    Risk(String),
    Entry(Key),
    Weather(String),
    Rules,
    Scale,
}

impl ModelEdit {
    pub fn apply(&self, model: &mut RiskModel, later: &RiskModel) {
        match self {
            Self::Risk(id) => {
                model.risks.remove(id);
                if let Some(risk) = later.risks.get(id) {
                    model.risks.insert(id.clone(), risk.clone());
                }
            }
            Self::Entry(key) => {
                let entry = later.entry(key).cloned().unwrap_or_default();
                let accepted = model.set_entry(key.clone(), entry);
                accepted.expect("the later model has accepted the same entry");
            }
            Self::Weather(name) => model.set_weather(name, later.weather.get(name).cloned()),
            Self::Rules => model.rules = later.rules.clone(),
            Self::Scale => model.scale = later.scale.clone(),
        }
    }

    /// Returns true if the item names one of these activities, in either model.
    pub fn names_any(&self, ids: &BTreeSet<&str>, models: [&RiskModel; 2]) -> bool {
        match self {
            Self::Risk(id) => (models.into_iter().filter_map(|model| model.risks.get(id)))
                .flat_map(|risk| &risk.activities)
                .any(|named| ids.contains(named.as_str())),
            Self::Entry(key) => ids.contains(key.id()),
            Self::Weather(_) | Self::Rules | Self::Scale => false,
        }
    }
}

fn verb<T>(before: Option<T>, after: Option<T>) -> &'static str {
    match (before, after) {
        (None, _) => "added",
        (_, None) => "removed",
        _ => "changed",
    }
}

pub fn model_changes(earlier: &Study, later: &Study) -> Vec<(Description, ModelEdit)> {
    let Change { before, after } = Change::between(earlier.model(), later.model());
    let mut changes = Vec::new();
    let mut add = |words: String, priority: i64, edit: ModelEdit| {
        let description = Description {
            part: Part::RiskModel,
            words,
            priority,
        };
        changes.push((description, edit));
    };
    for id in (before.risks.keys().chain(after.risks.keys())).collect::<BTreeSet<_>>() {
        let (old, new) = (before.risks.get(id), after.risks.get(id));
        let title = format!("Risk {id} {}", new.or(old).map_or("", |risk| &risk.name));
        let words = format!("{}: {}", title.trim_end(), verb(old, new));
        add(words, i64::MAX, ModelEdit::Risk(id.clone()));
    }
    for name in (before.weather.keys().chain(after.weather.keys())).collect::<BTreeSet<_>>() {
        let verb = verb(before.weather.get(name), after.weather.get(name));
        let words = format!("Calendar {name}: weather {verb}");
        add(words, i64::MAX, ModelEdit::Weather(name.clone()));
    }
    if before.rules != after.rules {
        add(
            "Estimates by rule: changed".to_owned(),
            i64::MAX,
            ModelEdit::Rules,
        );
    }
    if before.scale != after.scale {
        add(
            "Scale of grades: changed".to_owned(),
            i64::MAX,
            ModelEdit::Scale,
        );
    }
    let entries = before.entries().chain(after.entries());
    for key in entries.map(|(key, _)| key).collect::<BTreeSet<_>>() {
        let row = key.row(later.outline());
        let title = row.map_or_else(|| key.id().to_owned(), |row| later.schedule().title(row));
        let priority = match row {
            Some(Row::Wbs(_)) => i64::MAX,
            _ => {
                let float = row.and_then(|row| later.network.planned[row].total_float);
                -i64::from(float.map_or(i32::MAX, |float| float.0))
            }
        };
        let words = format!(
            "{title}: estimate {}",
            verb(before.entry(key), after.entry(key))
        );
        add(words, priority, ModelEdit::Entry(key.clone()));
    }
    changes
}
