//! The difference between two risk models: what undo, recovery and merging work with.

use std::collections::{BTreeMap, BTreeSet};

use super::entry::Merger;
use super::{RiskModel, Rules};

/// A change holds only the entries that differ, so its size is that of the edit. If any rule
/// differs, the change holds all the rules, because their order matters.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Change {
    pub before: RiskModel,
    pub after: RiskModel,
}

/// Returns the items of `own` that `other` does not have, or has with another value.
fn differing<K: Ord + Clone, V: PartialEq + Clone>(
    own: &BTreeMap<K, V>,
    other: &BTreeMap<K, V>,
) -> BTreeMap<K, V> {
    // Both maps are in order of key, so one pass over each is enough.
    let mut others = other.iter().peekable();
    let mut found = BTreeMap::new();
    for (key, value) in own {
        while others.next_if(|(other_key, _)| *other_key < key).is_some() {}
        if others.peek() != Some(&(key, value)) {
            found.insert(key.clone(), value.clone());
        }
    }
    found
}

fn keys_of_both<'a, K: Ord, V>(a: &'a BTreeMap<K, V>, b: &'a BTreeMap<K, V>) -> BTreeSet<&'a K> {
    a.keys().chain(b.keys()).collect()
}

/// Repeats a change on items that are replaced whole. Returns the keys that had a conflict.
fn merge_whole_items<K: Ord + Clone, V: Clone + PartialEq>(
    own: &mut BTreeMap<K, V>,
    before: &BTreeMap<K, V>,
    after: &BTreeMap<K, V>,
) -> Vec<K> {
    let mut conflicts = Vec::new();
    for key in keys_of_both(before, after) {
        let mut merger = Merger::default();
        match merger.value(own.get(key), before.get(key), after.get(key)) {
            Some(item) => own.insert(key.clone(), item.clone()),
            None => own.remove(key),
        };
        if merger.has_conflict {
            conflicts.push(key.clone());
        }
    }
    conflicts
}

/// Returns the items of `source` that have a key in `wanted`.
fn items_at<K: Ord + Clone, V: Clone>(
    wanted: &BTreeMap<K, V>,
    source: &BTreeMap<K, V>,
) -> BTreeMap<K, V> {
    let item = |key: &K| Some((key.clone(), source.get(key)?.clone()));
    wanted.keys().filter_map(item).collect()
}

impl Change {
    pub fn between(before: &RiskModel, after: &RiskModel) -> Self {
        let only = |own: &RiskModel, other: &RiskModel| RiskModel {
            entries: differing(&own.entries, &other.entries),
            rules: if own.rules == other.rules {
                Rules::default()
            } else {
                own.rules.clone()
            },
            rates: differing(&own.rates, &other.rates),
            weather: differing(&own.weather, &other.weather),
            risks: differing(&own.risks, &other.risks),
            scale: differing(&own.scale, &other.scale),
            milestones: differing(&own.milestones, &other.milestones),
            scenarios: differing(&own.scenarios, &other.scenarios),
        };
        Self {
            before: only(before, after),
            after: only(after, before),
        }
    }

    /// Counts the rows, rules, resources, calendars, risks, grades, key milestones and scenarios that
    /// the change concerns.
    pub fn size(&self) -> usize {
        let Self { before, after } = self;
        keys_of_both(&before.entries, &after.entries).len()
            + Rules::changed(&before.rules, &after.rules).len()
            + keys_of_both(&before.rates, &after.rates).len()
            + keys_of_both(&before.weather, &after.weather).len()
            + keys_of_both(&before.risks, &after.risks).len()
            + keys_of_both(&before.scale, &after.scale).len()
            + keys_of_both(&before.milestones, &after.milestones).len()
            + keys_of_both(&before.scenarios, &after.scenarios).len()
    }

    pub fn reversed(self) -> Self {
        Self {
            before: self.after,
            after: self.before,
        }
    }

    /// Repeats the change on `model`, and leaves every other value alone.
    ///
    /// Returns the ids where `model` had changed the same value in another way. This change wins there.
    pub fn apply(&self, model: &mut RiskModel) -> Vec<String> {
        let Self { before, after } = self;
        let mut conflicts = Vec::new();
        for key in keys_of_both(&before.entries, &after.entries) {
            let entry_in = |model: &RiskModel| model.entry(key).cloned().unwrap_or_default();
            let mut merger = Merger::default();
            let entry = merger.entry(entry_in(model), entry_in(before), entry_in(after));
            model.put_entry(key.clone(), entry);
            if merger.has_conflict {
                conflicts.push(key.id().to_owned());
            }
        }
        conflicts.extend(model.rules.merge(&before.rules, &after.rules));
        for id in keys_of_both(&before.rates, &after.rates) {
            let rate_in = |model: &RiskModel| model.rates.get(id).cloned().unwrap_or_default();
            let mut merger = Merger::default();
            let rate = merger.rate(rate_in(model), rate_in(before), rate_in(after));
            model.set_rate(id, rate);
            if merger.has_conflict {
                conflicts.push(id.clone());
            }
        }
        conflicts.extend(merge_whole_items(
            &mut model.weather,
            &before.weather,
            &after.weather,
        ));
        conflicts.extend(merge_whole_items(
            &mut model.risks,
            &before.risks,
            &after.risks,
        ));
        conflicts.extend(merge_whole_items(
            &mut model.scale,
            &before.scale,
            &after.scale,
        ));
        conflicts.extend(merge_whole_items(
            &mut model.scenarios,
            &before.scenarios,
            &after.scenarios,
        ));
        for key in merge_whole_items(&mut model.milestones, &before.milestones, &after.milestones) {
            conflicts.push(key.id().to_owned());
        }
        conflicts
    }

    /// Returns what `base` has for everything that this change altered or removed.
    pub fn base_entries(&self, base: &RiskModel) -> RiskModel {
        RiskModel {
            entries: items_at(&self.before.entries, &base.entries),
            rules: if self.before.rules == self.after.rules {
                Rules::default()
            } else {
                base.rules.clone()
            },
            rates: items_at(&self.before.rates, &base.rates),
            weather: items_at(&self.before.weather, &base.weather),
            risks: items_at(&self.before.risks, &base.risks),
            scale: items_at(&self.before.scale, &base.scale),
            milestones: items_at(&self.before.milestones, &base.milestones),
            scenarios: items_at(&self.before.scenarios, &base.scenarios),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::risk::{Correlations, Entry, Key, Templates};

    fn with_template(mut model: RiskModel, id: &str, template: &str) -> RiskModel {
        let templates = Templates::built_in();
        let apply = |entry: &mut Entry| templates.find(template).unwrap().apply(entry);
        model.update(Key::Activity(id.into()), apply).unwrap();
        model
    }

    #[test]
    fn it_holds_only_what_differs_and_reverses_exactly() {
        let before = with_template(
            with_template(RiskModel::default(), "A", "None"),
            "B",
            "None",
        );
        let after = with_template(with_template(before.clone(), "B", "Low risk"), "C", "None");
        let (change, mut model) = (Change::between(&before, &after), before.clone());
        assert_eq!((change.size(), change.after.entries().count()), (2, 2));
        assert!(change.apply(&mut model).is_empty() && model == after);
        assert!(change.reversed().apply(&mut model).is_empty() && model == before);
    }

    #[test]
    fn a_merge_keeps_their_other_parts_and_names_the_conflicts() {
        let base = RiskModel::default();
        let mine = with_template(
            with_template(base.clone(), "A", "Low risk"),
            "B",
            "Low risk",
        );
        let (mut theirs, a) = (
            with_template(base.clone(), "B", "None"),
            Key::Activity("A".into()),
        );
        let uncorrelate = |entry: &mut Entry| entry.correlations = Some(Correlations::default());
        theirs.update(a.clone(), uncorrelate).unwrap();
        assert_eq!(Change::between(&base, &mine).apply(&mut theirs), ["B"]);
        let merged = theirs.entry(&a).unwrap();
        assert!(merged.duration.is_some() && merged.correlations.is_some());
    }
}
