//! What the analyst has said about one row or one resource, and how two such entries are merged.

use super::{Branches, Correlations, Uncertainty};
use crate::Problem;
use crate::schedule::Instant;

/// What the analyst has said about one row. A field that is `None` is inherited.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Entry {
    /// The uncertainty of the remaining duration. Absolute values are working minutes.
    pub duration: Option<Uncertainty>,
    /// The template that `duration` was copied from.
    pub template: Option<String>,
    pub correlations: Option<Correlations>,
    /// The uncertainty of the remaining cost that does not depend on duration.
    pub cost: Option<Uncertainty>,
    /// Branches belong to their own activity, and are never inherited.
    pub branches: Option<Branches>,
    /// The correlations of the cost that `cost` describes.
    pub cost_correlations: Option<Correlations>,
    /// The money for each working day by which the row's span passes its planned span. An overhead
    /// belongs to its own row, and is never inherited.
    pub overhead_per_day: Option<f64>,
}

/// What the analyst has said about a resource's rates. A field that is `None` is inherited.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct RateEntry {
    /// The uncertainty of the rate. Absolute values are money per hour or per unit.
    pub rate: Option<Uncertainty>,
    pub correlations: Option<Correlations>,
}

/// Repeats one person's changes on another person's values, and notes any conflict.
#[derive(Default)]
pub(super) struct Merger {
    /// Both people changed the same value, in different ways.
    pub has_conflict: bool,
}

impl Merger {
    /// Returns `after` if it differs from `before`, and otherwise `own`.
    pub fn value<T: PartialEq>(&mut self, own: T, before: T, after: T) -> T {
        if before == after {
            return own;
        }
        self.has_conflict |= own != before && own != after;
        after
    }

    /// Merges entries field by field. Undo, recovery, saving and importing all depend on this.
    pub fn entry(&mut self, own: Entry, before: Entry, after: Entry) -> Entry {
        // A template's name describes the duration, so the two change together.
        let (duration, template) = self.value(
            (own.duration, own.template),
            (before.duration, before.template),
            (after.duration, after.template),
        );
        Entry {
            duration,
            template,
            correlations: self.value(own.correlations, before.correlations, after.correlations),
            cost: self.value(own.cost, before.cost, after.cost),
            branches: self.value(own.branches, before.branches, after.branches),
            cost_correlations: self.value(
                own.cost_correlations,
                before.cost_correlations,
                after.cost_correlations,
            ),
            overhead_per_day: self.value(
                own.overhead_per_day,
                before.overhead_per_day,
                after.overhead_per_day,
            ),
        }
    }

    pub fn rate(&mut self, own: RateEntry, before: RateEntry, after: RateEntry) -> RateEntry {
        RateEntry {
            rate: self.value(own.rate, before.rate, after.rate),
            correlations: self.value(own.correlations, before.correlations, after.correlations),
        }
    }
}

impl Entry {
    /// Sets a duration that did not come from a template.
    pub fn set_duration(&mut self, duration: Option<Uncertainty>) {
        self.duration = duration;
        self.template = None;
    }

    /// Fails if the overhead is negative, or is not a finite number.
    pub fn check_overhead(&self) -> Result<(), Problem> {
        let per_day = self.overhead_per_day.unwrap_or(0.0);
        if per_day < 0.0 || !per_day.is_finite() {
            return Err(Problem::new("an overhead must be zero or more")
                .remedy("Write the cost of one more working day, like 1500"));
        }
        Ok(())
    }
}

/// What the analyst has said about a starred row. A blank entry still stars the row.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct MilestoneEntry {
    /// This date is used in place of any date that the schedule requires.
    pub required: Option<Instant>,
    /// This money is paid for each 24 hours after the required date, pro rata.
    pub damages_per_day: Option<f64>,
}

impl MilestoneEntry {
    /// Fails if the damages are negative, or are not a finite number.
    pub fn check(&self) -> Result<(), Problem> {
        let per_day = self.damages_per_day.unwrap_or(0.0);
        if per_day < 0.0 || !per_day.is_finite() {
            return Err(Problem::new("damages must be zero or more")
                .remedy("Write the cost of being one day late, like 5000"));
        }
        Ok(())
    }
}
