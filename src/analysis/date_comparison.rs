//! Finds how our dates compare with those that the scheduling tool stored.

use std::collections::HashMap;

use super::date_causes::{Cause, CauseFinder};
use crate::Problem;
use crate::engine::{Network, Quantity};
use crate::schedule::{ActivityIndex, Instant, Logic, Row, Tool, WorkMinutes, WorkingTime};
use crate::text::{counted, grouped};

/// MS Project keeps tenths of a minute, so dates in whole minutes can drift from its dates by this much.
const MAX_DRIFT: WorkMinutes = WorkMinutes(2);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mismatch {
    pub date: Quantity,
    pub stored: Instant,
    pub computed: Instant,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Difference {
    pub activity: ActivityIndex,
    /// There is at least one date, and the early dates come first.
    pub dates: Vec<Mismatch>,
    pub cause: Cause,
}

#[derive(Clone, Debug)]
pub struct DateComparison {
    tool: Tool,
    /// The stored dates are those of the file's plan, so a scenario's dates are never compared with them.
    scenario: Option<String>,
    /// This many unfinished activities have stored dates.
    pub compared: usize,
    /// First causes come before their consequences, and drifts come last. Each group is in order of date.
    pub differences: Vec<Difference>,
    difference_indexes: HashMap<ActivityIndex, usize>,
    /// The project's finish is here only if it differs by more than a drift.
    pub finish: Option<Mismatch>,
}

/// Returns the activity's dates that differ, or `None` if the file has no dates to compare.
fn mismatches(network: &Network, index: ActivityIndex) -> Option<Vec<Mismatch>> {
    let (stored, planned) = (
        network.schedule[index].stored,
        &network.planned[Row::Activity(index)],
    );
    // MS Project's Start and Finish include levelling and as-late-as-possible, as ours do.
    let shown = stored
        .scheduled
        .filter(|&span| Some(span) == planned.early || stored.early_start.is_none());
    let (early_start, early_finish) = match shown {
        Some(span) => (Some(span.start), Some(span.finish)),
        None => (stored.early_start, stored.early_finish),
    };
    let dates = [
        (Quantity::EarlyStart, early_start),
        (Quantity::EarlyFinish, early_finish),
        (Quantity::LateStart, stored.late_start),
        (Quantity::LateFinish, stored.late_finish),
    ];
    let is_scenario = network.schedule.scenario().is_some();
    if is_scenario || !planned.has_work_left() || dates.iter().all(|(_, stored)| stored.is_none()) {
        return None;
    }
    let mut differing = Vec::new();
    for (date, stored) in dates {
        if let (Some(stored), Some(computed)) = (stored, planned.date(date))
            && stored != computed
        {
            differing.push(Mismatch {
                date,
                stored,
                computed,
            });
        }
    }
    Some(differing)
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum DateSide {
    Early,
    Late,
}

impl Mismatch {
    /// Returns true if more working time lies between the two dates than rounding can explain.
    pub(super) fn is_real(&self, time: &WorkingTime) -> bool {
        time.between(self.stored, self.computed).0.abs() > MAX_DRIFT.0
    }

    pub(super) fn side(&self) -> DateSide {
        match self.date {
            Quantity::EarlyStart | Quantity::EarlyFinish => DateSide::Early,
            _ => DateSide::Late,
        }
    }
}

impl DateComparison {
    pub fn new(network: &Network, logic: &Logic) -> Self {
        let schedule = &*network.schedule;
        let mut mismatched: HashMap<ActivityIndex, Vec<Mismatch>> = network
            .outline
            .activities()
            .filter_map(|index| Some((index, mismatches(network, index)?)))
            .collect();
        let compared = mismatched.len();
        let stored_finish = |(&index, dates): (&ActivityIndex, &Vec<Mismatch>)| {
            let differing = dates
                .iter()
                .find(|mismatch| mismatch.date == Quantity::EarlyFinish);
            differing
                .map(|mismatch| mismatch.stored)
                .or(network.planned[Row::Activity(index)].date(Quantity::EarlyFinish))
        };
        let computed_finish = |&index: &ActivityIndex| {
            network.planned[Row::Activity(index)].date(Quantity::EarlyFinish)
        };
        let finishes = mismatched
            .iter()
            .filter_map(stored_finish)
            .max()
            .zip(mismatched.keys().filter_map(computed_finish).max());
        let time = network.time_of(network.outline.root());
        let finish = finishes.map(|(stored, computed)| Mismatch {
            date: Quantity::EarlyFinish,
            stored,
            computed,
        });
        let finish = finish.filter(|finish| finish.is_real(time));
        mismatched.retain(|_, dates| !dates.is_empty());
        let finder = CauseFinder::new(network, logic, &mismatched, finish);
        let explain = |(&activity, dates): (&ActivityIndex, &Vec<Mismatch>)| Difference {
            activity,
            dates: dates.clone(),
            cause: finder.cause(activity, dates),
        };
        let mut differences: Vec<Difference> = mismatched.iter().map(explain).collect();
        differences.sort_by_key(|difference| {
            (
                difference.cause == Cause::Drift,
                !difference.cause.is_first(),
                difference.dates[0].side(),
                difference.dates[0].computed,
                difference.activity,
            )
        });
        Self {
            tool: schedule.tool,
            scenario: schedule.scenario().map(str::to_owned),
            compared,
            difference_indexes: differences
                .iter()
                .enumerate()
                .map(|(index, difference)| (difference.activity, index))
                .collect(),
            differences,
            finish,
        }
    }

    pub fn of(&self, activity: ActivityIndex) -> Option<&Difference> {
        self.differences
            .get(*self.difference_indexes.get(&activity)?)
    }

    pub fn matched(&self) -> usize {
        self.compared - self.differences.len()
    }

    /// Returns the number of activities that differ only by two working minutes or less.
    pub fn drifted(&self) -> usize {
        let differences = self.differences.iter();
        differences
            .filter(|difference| difference.cause == Cause::Drift)
            .count()
    }

    /// Returns a line like `Dates match P6 for 4,213 of 4,217 activities`. A table has no dates to match.
    pub fn line(&self) -> Option<String> {
        if let Some(name) = &self.scenario {
            return Some(format!(
                "Scenario '{name}': these dates are not the file's plan"
            ));
        }
        let (tool, all) = (
            self.tool.name(),
            counted(self.compared, "activity", "activities"),
        );
        let drifts = match self.drifted() {
            0 => String::new(),
            count => format!(
                ", and within two minutes for {} more",
                grouped(count as u64)
            ),
        };
        (self.tool != Tool::Table).then(|| match self.compared {
            0 => format!("The file has no dates from {tool} to compare with"),
            _ => format!(
                "Dates match {tool} for {} of {all}{drifts}",
                grouped(self.matched() as u64)
            ),
        })
    }

    pub fn warning(&self) -> Option<Problem> {
        let Mismatch {
            stored, computed, ..
        } = self.finish?;
        let cause = format!(
            "the planned finish is {computed} here, but {} stored {stored}",
            self.tool.name()
        );
        Some(Problem::new(cause).remedy("Run 'schedrisk check' to see where the dates differ"))
    }
}
