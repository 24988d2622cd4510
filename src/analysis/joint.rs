//! Finds the chance of meeting both the finish target and the cost target.

use std::collections::BinaryHeap;

use super::Forecast;
use crate::engine::{Control, Detail, Quantity, Samples, Stopped, Targets};
use crate::schedule::{Instant, Row};

/// These joint confidence levels are drawn unless the user chooses others.
pub const JOINT_LINES: [f64; 3] = [50.0, 70.0, 90.0];

/// A pair is a finish and a cost.
pub type FinishAndCost = (Instant, f64);

/// These are the date and the cost that the user wants the project to meet.
#[derive(Clone, Copy, Debug, Default)]
pub struct TargetValues {
    pub date: Option<Instant>,
    pub cost: Option<f64>,
}

impl TargetValues {
    /// Returns the project's chance of meeting the values that were given, or `None` if neither was.
    pub fn chance(&self, forecast: &Forecast) -> Option<f64> {
        if self.date.is_none() && self.cost.is_none() {
            return None;
        }
        let targets = (
            self.date.unwrap_or(Instant::END),
            self.cost.unwrap_or(f64::INFINITY),
        );
        Some(
            JointSamples::of_project(forecast)
                .quadrants(targets)
                .both_met,
        )
    }

    /// Returns the point that divides a joint confidence plot. The median replaces a missing value.
    pub fn centre(&self, joint: &JointSamples) -> Option<FinishAndCost> {
        let (date, cost) = joint.medians()?;
        Some((self.date.unwrap_or(date), self.cost.unwrap_or(cost)))
    }
}

/// The samples are one row's finish and cost in each iteration in which it was active.
#[derive(Clone, Debug)]
pub struct JointSamples {
    pub row: Row,
    /// The pairs are sorted by finish.
    pairs: Vec<FinishAndCost>,
    /// A cost within this much of a target meets it. This is half the smallest sum that the engine counts.
    tolerance: f64,
}

/// The four shares are percentages of the iterations, and sum to 100.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Quadrants {
    pub both_met: f64,
    pub late_only: f64,
    pub over_cost_only: f64,
    pub both_missed: f64,
}

impl JointSamples {
    /// Replays the run to get a row's pairs, because a forecast keeps only the project's.
    pub fn of_row(forecast: &Forecast, row: Row, control: &Control) -> Result<Self, Stopped> {
        if row == forecast.root() {
            return Ok(Self::of_project(forecast));
        }
        let replay = forecast.replay(Targets::both(row), Detail::Headline, control)?;
        Ok(Self::from_samples(&replay, row, replay.outcome.targets()))
    }

    pub fn of_project(forecast: &Forecast) -> Self {
        Self::from_samples(forecast, forecast.root(), &forecast.outcome.project)
    }

    fn from_samples(forecast: &Forecast, row: Row, samples: &Samples) -> Self {
        let planned = &forecast.network().planned[row];
        let actual_finish = if planned.has_work_left() {
            None
        } else {
            planned.date(Quantity::EarlyFinish)
        };
        let mut pairs = Vec::new();
        for (finish, cost) in forecast.instants(samples).zip(&samples.cost) {
            if let Some(finish) = actual_finish.or(finish) {
                pairs.push((finish, planned.cost + cost));
            }
        }
        Self::new(row, pairs, forecast.outcome.model.quantum() / 2.0)
    }

    fn new(row: Row, mut pairs: Vec<FinishAndCost>, tolerance: f64) -> Self {
        pairs.sort_by_key(|(finish, _)| *finish);
        Self {
            row,
            pairs,
            tolerance,
        }
    }

    pub fn pairs(&self) -> &[FinishAndCost] {
        &self.pairs
    }

    /// Returns the median finish and the median cost, or `None` if the row was never active.
    pub fn medians(&self) -> Option<FinishAndCost> {
        let middle = self.pairs.len().checked_sub(1)? / 2;
        let mut costs: Vec<f64> = self.pairs.iter().map(|pair| pair.1).collect();
        Some((
            self.pairs[middle].0,
            *costs.select_nth_unstable_by(middle, f64::total_cmp).1,
        ))
    }

    /// Returns whether a pair is later than the target date, and whether it is over the target cost.
    pub fn misses(&self, pair: FinishAndCost, (date, cost): FinishAndCost) -> [bool; 2] {
        [pair.0 > date, pair.1 > cost + self.tolerance]
    }

    pub fn quadrants(&self, targets: FinishAndCost) -> Quadrants {
        let share = |wanted: [bool; 2]| {
            let inside = self
                .pairs
                .iter()
                .filter(|&&pair| self.misses(pair, targets) == wanted);
            100.0 * inside.count() as f64 / self.pairs.len().max(1) as f64
        };
        Quadrants {
            both_met: share([false, false]),
            late_only: share([true, false]),
            over_cost_only: share([false, true]),
            both_missed: share([true, true]),
        }
    }

    /// Returns the line on which the chance of meeting both targets is `percent`. Each point has the
    /// least cost that gives that chance by its date. Costs fall as dates rise.
    pub fn contour(&self, percent: f64) -> Vec<FinishAndCost> {
        let needed = ((percent / 100.0 * self.pairs.len() as f64 - 1e-6).ceil() as usize).max(1);
        let mut by_cost: Vec<usize> = (0..self.pairs.len()).collect();
        by_cost.sort_by(|&a, &b| self.pairs[a].1.total_cmp(&self.pairs[b].1));
        let mut rank = vec![0; self.pairs.len()];
        for (cost_rank, &pair_index) in by_cost.iter().enumerate() {
            rank[pair_index] = cost_rank;
        }
        // The heap holds the cheapest `needed` of the iterations finished so far, with the highest cost on top.
        let mut cheapest: BinaryHeap<usize> = BinaryHeap::new();
        let mut line: Vec<FinishAndCost> = Vec::new();
        for (&(finish, _), rank) in self.pairs.iter().zip(rank) {
            cheapest.push(rank);
            if cheapest.len() > needed {
                cheapest.pop();
            }
            if cheapest.len() == needed
                && let Some(&highest) = cheapest.peek()
            {
                let cost = self.pairs[by_cost[highest]].1;
                if line.last().is_none_or(|last| cost < last.1) {
                    line.pop_if(|last| last.0 == finish);
                    line.push((finish, cost));
                }
            }
        }
        line
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::schedule::WbsIndex;

    #[test]
    fn every_point_of_a_line_has_that_joint_confidence() {
        let grid = (0..400).map(|n| (Instant(n * 37 % 400), f64::from(n * 91 % 400)));
        let joint = JointSamples::new(Row::Wbs(WbsIndex::new(0)), grid.collect(), 0.005);
        let line = joint.contour(70.0);
        assert!(line.len() > 20);
        for point in line {
            let Quadrants {
                both_met,
                late_only,
                over_cost_only,
                both_missed,
            } = joint.quadrants(point);
            assert_eq!(both_met, 70.0);
            assert_eq!(both_met + late_only + over_cost_only + both_missed, 100.0);
        }
    }
}
