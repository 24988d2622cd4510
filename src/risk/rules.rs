//! The estimates that are given by rule. Their order matters, because a later rule wins.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::entry::Merger;
use super::{Entry, Key};
use crate::Problem;

/// A rule is kept as it was written, so that it also chooses the next export's new activities.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct RuleEntry {
    pub rule: String,
    pub entry: Entry,
}

/// A model's rules, earliest first. No rule appears twice.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Rules {
    in_order: Vec<Arc<RuleEntry>>,
    /// The map holds the same rules as the list.
    by_text: BTreeMap<Arc<str>, Arc<RuleEntry>>,
}

/// The direction in which a rule is moved among the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shift {
    Earlier,
    Later,
}

impl Rules {
    pub fn iter(&self) -> impl Iterator<Item = &Arc<RuleEntry>> {
        self.in_order.iter()
    }

    fn index_of(&self, rule: &str) -> Option<usize> {
        let wanted = self.by_text.get(rule)?;
        self.iter().position(|own| Arc::ptr_eq(own, wanted))
    }

    fn contains(&self, rule: &str) -> bool {
        self.by_text.contains_key(rule)
    }

    /// Returns a rule's entry, which is blank if there is no such rule.
    pub fn entry(&self, rule: &str) -> Entry {
        let own = self.by_text.get(rule).map(|own| own.entry.clone());
        own.unwrap_or_default()
    }

    /// Replaces a rule's entry and makes it the latest rule. It takes what a WBS element can take,
    /// except an overhead.
    pub fn set(&mut self, rule: &str, entry: Entry) -> Result<(), Problem> {
        Key::Project.check_entry(&entry)?;
        if entry.overhead_per_day.is_some() {
            return Err(Problem::new("a rule cannot have an overhead")
                .remedy("Put the overhead on an activity, a WBS element or the project"));
        }
        self.put_last(rule, entry);
        Ok(())
    }

    /// Puts a rule in the position of the rule `old`, or at the end if there is no such rule.
    pub fn replace(&mut self, old: &str, rule: &str, entry: Entry) -> Result<(), Problem> {
        if rule != old && self.contains(rule) {
            return Err(Problem::new(format!("there is already a rule '{rule}'"))
                .remedy("Edit that rule, or change this one"));
        }
        let position = self.index_of(old);
        self.set(rule, entry)?;
        if rule != old {
            self.remove(old);
        }
        if let Some(position) = position
            && let Some(last) = self.index_of(rule)
        {
            self.in_order[position..=last].rotate_right(1);
        }
        Ok(())
    }

    pub fn remove(&mut self, rule: &str) {
        if let Some(index) = self.index_of(rule) {
            self.in_order.remove(index);
            self.by_text.remove(rule);
        }
    }

    /// Swaps a rule with its neighbour. Returns its new index, or `None` if it has no such neighbour.
    pub fn shift(&mut self, rule: &str, shift: Shift) -> Option<usize> {
        let index = self.index_of(rule)?;
        let other = match shift {
            Shift::Earlier => index.checked_sub(1)?,
            Shift::Later => index + 1,
        };
        if other == self.in_order.len() {
            return None;
        }
        self.in_order.swap(index, other);
        Some(other)
    }

    fn put_last(&mut self, rule: &str, entry: Entry) {
        self.remove(rule);
        if entry != Entry::default() {
            let rule = rule.to_owned();
            self.push(Arc::new(RuleEntry { rule, entry }));
        }
    }

    fn push(&mut self, own: Arc<RuleEntry>) {
        self.by_text
            .insert(own.rule.as_str().into(), Arc::clone(&own));
        self.in_order.push(own);
    }

    /// Lays `other` over these rules. Its rules become the latest.
    pub(super) fn overlay(&mut self, other: &Self) {
        for RuleEntry { rule, entry } in other.iter().map(Arc::as_ref) {
            let merged = Merger::default().entry(self.entry(rule), Entry::default(), entry.clone());
            self.put_last(rule, merged);
        }
    }

    /// Returns what must be laid over `base` to give these rules in this order.
    pub(super) fn diff_from(&self, base: &Self) -> Self {
        let same = self.iter().zip(base.iter()).take_while(|(a, b)| a == b);
        let mut difference = Self::default();
        for own in self.iter().skip(same.count()) {
            difference.push(Arc::clone(own));
        }
        difference
    }

    /// Returns the rules, in their order, that `other` also has.
    fn shared_with(&self, other: &Self) -> Vec<String> {
        let shared = self.iter().filter(|own| other.contains(&own.rule));
        shared.map(|own| own.rule.clone()).collect()
    }

    /// Returns the rules that differ between the two, in their values or their order.
    pub(super) fn changed(before: &Self, after: &Self) -> Vec<String> {
        let mut rules = Vec::new();
        for own in before.iter().chain(after.iter()) {
            if before.entry(&own.rule) != after.entry(&own.rule) {
                rules.push(own.rule.clone());
            }
        }
        let orders = (before.shared_with(after), after.shared_with(before));
        for (was, is) in orders.0.into_iter().zip(orders.1) {
            if was != is {
                rules.push(is);
            }
        }
        rules.sort();
        rules.dedup();
        rules
    }

    /// Repeats the change from `before` to `after`. Returns the rules that had a conflict.
    pub(super) fn merge(&mut self, before: &Self, after: &Self) -> Vec<String> {
        let mut conflicts = Vec::new();
        let mut merged = Self::default();
        for rule in self.merged_order(before, after) {
            let mut merger = Merger::default();
            let entry = merger.entry(self.entry(&rule), before.entry(&rule), after.entry(&rule));
            merged.put_last(&rule, entry);
            if merger.has_conflict {
                conflicts.push(rule);
            }
        }
        *self = merged;
        conflicts
    }

    /// Keeps the order of these rules, except where the change moved or added a rule.
    fn merged_order(&self, before: &Self, after: &Self) -> Vec<String> {
        let mut order: Vec<String> = self.iter().map(|own| own.rule.clone()).collect();
        let is_reordered = before.shared_with(after) != after.shared_with(before);
        if is_reordered {
            order.retain(|rule| !after.contains(rule));
        }
        // A rule goes just before the rule that follows it in `after`, or else to the end.
        let mut next = order.len();
        for own in after.in_order.iter().rev() {
            match order.iter().position(|rule| *rule == own.rule) {
                Some(index) => next = index,
                None => order.insert(next, own.rule.clone()),
            }
        }
        order
    }
}

#[cfg(test)]
mod tests {
    use crate::risk::{Change, Entry, RiskModel, Templates};

    fn model(rules: &[(&str, &str)]) -> RiskModel {
        let (mut model, templates) = (RiskModel::default(), Templates::built_in());
        for (rule, template) in rules {
            let mut entry = Entry::default();
            templates.find(template).unwrap().apply(&mut entry);
            model.rules.set(rule, entry).unwrap();
        }
        model
    }

    const A: (&str, &str) = ("A*", "Low risk");
    const B: (&str, &str) = ("B*", "High risk");
    const C: (&str, &str) = ("C*", "None");

    #[test]
    fn undo_and_redo_keep_the_order() {
        let lists: [&[_]; 6] = [
            &[],
            &[A, B],
            &[B, A],
            &[A, C, B],
            &[C],
            &[("A*", "None"), B],
        ];
        for before in lists.map(model) {
            for after in lists.map(model) {
                let (change, mut own) = (Change::between(&before, &after), before.clone());
                assert_eq!(change.size() == 0, before == after);
                assert!(change.apply(&mut own).is_empty());
                assert_eq!(own, after);
                assert!(change.reversed().apply(&mut own).is_empty());
                assert_eq!(own, before);
            }
        }
    }

    #[test]
    fn a_merge_keeps_their_order_and_names_the_conflicts() {
        let change = Change::between(&model(&[A, B]), &model(&[("A*", "None"), B, C]));
        let mut theirs = model(&[B, ("A*", "High risk")]);
        assert_eq!(change.apply(&mut theirs), ["A*"]);
        assert_eq!(theirs, model(&[B, ("A*", "None"), C]));
    }

    #[test]
    fn a_difference_laid_over_its_base_gives_the_same_order() {
        for own in [model(&[B, A]), model(&[A, C, B]), model(&[A, B])] {
            let mut base = model(&[A, B]);
            let difference = own.diff_from(&base);
            base.overlay(difference);
            assert_eq!(base, own);
        }
    }
}
