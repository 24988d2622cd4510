//! Finds what a forecast left out or may have misread, and which of its figures that affects.
//!
//! The summary, the title bar, the report, the joint confidence chart and the JSON all read this one
//! list. The list comes from the model and the run's counts, so it needs no further simulation.

mod cost;
mod finish;
mod register;

pub(super) use register::listed_risks_warning;

use super::{Forecast, JointSamples};
use crate::Problem;
use crate::engine::Quantity;

/// A figure is said to vary little when less than this percentage of its work or cost can vary.
const SMALL_SHARE: f64 = 20.0;
/// A shorter run can give the same result in every iteration by chance.
const MIN_ITERATIONS: usize = 30;
/// A sentence names at most this many activities or rows.
const MAX_NAMES: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Affects {
    Finish,
    Cost,
    Both,
}

/// An omission is one thing that the reader of a figure must know in order to trust it.
#[derive(Clone, Debug)]
pub struct Omission {
    affects: Affects,
    /// The label is a few words, for the title bar.
    pub label: String,
    pub problem: Problem,
}

impl Omission {
    pub fn affects(&self, quantity: Quantity) -> bool {
        match self.affects {
            Affects::Finish => quantity != Quantity::Cost,
            Affects::Cost => quantity == Quantity::Cost,
            Affects::Both => true,
        }
    }

    /// Returns the whole text, with a full stop.
    pub fn sentence(&self) -> String {
        format!("{}.", self.problem.sentence().trim_end_matches('.'))
    }
}

#[derive(Clone, Debug, Default)]
pub struct NotModelled {
    /// The omissions of each figure are in order of importance.
    omissions: Vec<Omission>,
    /// No draw changed these figures although work is left, so their chances would mean nothing.
    fixed: Vec<Quantity>,
}

impl NotModelled {
    pub fn of(forecast: &Forecast) -> Self {
        let mut found = Self::default();
        if forecast.network().project().has_work_left() {
            found.check_finish(forecast);
            found.check_cost(forecast);
            found.check_register(forecast);
        }
        found
    }

    fn add(&mut self, affects: Affects, label: impl Into<String>, problem: Problem) {
        self.omissions.push(Omission {
            affects,
            label: label.into(),
            problem,
        });
    }

    pub fn all(&self) -> &[Omission] {
        &self.omissions
    }

    pub fn sentences(&self) -> Vec<String> {
        self.omissions.iter().map(Omission::sentence).collect()
    }

    pub fn affecting(&self, quantity: Quantity) -> impl Iterator<Item = &Omission> {
        (self.omissions.iter()).filter(move |omission| omission.affects(quantity))
    }

    /// Returns false if the project's finish or cost was not modelled, so that no chance of it may be given.
    pub fn has_chance(&self, quantity: Quantity) -> bool {
        !self.fixed.contains(&quantity)
    }

    /// Returns the label of a figure's most important omission, and counts the others.
    pub fn label(&self, quantity: Quantity) -> Option<String> {
        let mut omissions = self.affecting(quantity);
        let first = &omissions.next()?.label;
        Some(match omissions.count() {
            0 => first.clone(),
            others => format!("{first}, {others} more"),
        })
    }

    /// Says why a row has no joint confidence, if its finish or its cost was not modelled.
    pub fn joint_refusal(&self, forecast: &Forecast, joint: &JointSamples) -> Option<String> {
        let (pairs, first) = (joint.pairs(), joint.pairs().first()?);
        let is_judged =
            pairs.len() >= MIN_ITERATIONS && forecast.network().planned[joint.row].has_work_left();
        let reason = if !self.has_chance(Quantity::Cost)
            || (is_judged && pairs.iter().all(|pair| pair.1 == first.1))
        {
            "cost risk was not modelled"
        } else if (joint.row == forecast.root() && !self.has_chance(Quantity::EarlyFinish))
            || (is_judged && pairs.iter().all(|pair| pair.0 == first.0))
        {
            "the finish cannot vary"
        } else {
            return None;
        };
        Some(format!("No joint confidence is given, because {reason}"))
    }

    /// Returns the warnings that are not already in this list.
    pub fn other_warnings(&self, mut warnings: Vec<Problem>) -> Vec<Problem> {
        warnings.retain(|warning| self.omissions.iter().all(|own| own.problem != *warning));
        warnings
    }
}

/// Writes a share that is below [`SMALL_SHARE`].
fn small_share(percent: f64) -> String {
    if percent < 0.1 {
        "less than 0.1%".to_owned()
    } else {
        format!("only {}%", crate::text::trimmed(percent, 1))
    }
}
