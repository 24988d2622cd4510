//! Finish and cost together: the chance of meeting both targets.

use std::collections::BinaryHeap;

use super::{Forecast, Request};
use crate::engine::{Control, Detail, Quantity, Stopped, Targets};
use crate::schedule::{Instant, Row};

/// The joint confidence levels that are drawn unless others are chosen.
pub const JOINT_LINES: [f64; 3] = [50.0, 70.0, 90.0];

/// A finish and a cost.
pub type Pair = (Instant, f64);

/// One row's finish and cost in each iteration in which it was active.
#[derive(Clone, Debug)]
pub struct Joint {
    pub row: Row,
    /// In order of finish.
    pairs: Vec<Pair>,
    /// Half the smallest sum of money that is told apart.
    tolerance: f64,
}

/// Percentages of the iterations, which sum to 100.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Quadrants {
    pub both_met: f64,
    pub late_only: f64,
    pub over_cost_only: f64,
    pub both_missed: f64,
}

impl Forecast {
    /// The project's pairs are at hand. Any other row's come from replaying the run.
    pub fn joint(&self, row: Row, control: &Control) -> Result<Joint, Stopped> {
        if row == self.root() {
            return Ok(self.project_joint());
        }
        let request = Request {
            settings: self.outcome.settings,
            targets: Targets::both(row),
            detail: Detail::Headline,
        };
        let replay = Self::run(self.network(), &self.assumptions, request, control)?;
        Ok(replay.pair_up(row, replay.outcome.targets()))
    }

    pub fn project_joint(&self) -> Joint {
        self.pair_up(self.root(), &self.outcome.project)
    }

    fn pair_up(&self, row: Row, samples: &crate::engine::Samples) -> Joint {
        let planned = &self.network().planned[row];
        let over = planned
            .date(Quantity::EarlyFinish)
            .filter(|_| !planned.has_work_left());
        let pair =
            |(finish, cost): (Option<Instant>, &f64)| Some((over.or(finish)?, planned.cost + cost));
        let pairs = self
            .instants(samples)
            .zip(&samples.cost)
            .filter_map(pair)
            .collect();
        Joint::new(row, pairs, self.outcome.plan.quantum() / 2.0)
    }
}

impl Joint {
    fn new(row: Row, mut pairs: Vec<Pair>, tolerance: f64) -> Self {
        pairs.sort_by_key(|(finish, _)| *finish);
        Self {
            row,
            pairs,
            tolerance,
        }
    }

    pub fn pairs(&self) -> &[Pair] {
        &self.pairs
    }

    /// The median finish and the median cost; `None` if the row was never active.
    pub fn medians(&self) -> Option<Pair> {
        let middle = self.pairs.len().checked_sub(1)? / 2;
        let mut costs: Vec<f64> = self.pairs.iter().map(|pair| pair.1).collect();
        Some((
            self.pairs[middle].0,
            *costs.select_nth_unstable_by(middle, f64::total_cmp).1,
        ))
    }

    /// Whether a pair is later than the targets, and whether it is dearer.
    pub fn misses(&self, pair: Pair, (date, cost): Pair) -> [bool; 2] {
        [pair.0 > date, pair.1 > cost + self.tolerance]
    }

    pub fn quadrants(&self, targets: Pair) -> Quadrants {
        let mut counts = [0_usize; 4];
        for [late, over] in self.pairs.iter().map(|&pair| self.misses(pair, targets)) {
            counts[usize::from(late) + 2 * usize::from(over)] += 1;
        }
        let [both_met, late_only, over_cost_only, both_missed] =
            counts.map(|count| 100.0 * count as f64 / self.pairs.len().max(1) as f64);
        Quadrants {
            both_met,
            late_only,
            over_cost_only,
            both_missed,
        }
    }

    /// The line on which the chance of meeting both is `percent`: for each later date, the least
    /// cost that gives it. Costs fall as dates rise.
    pub fn contour(&self, percent: f64) -> Vec<Pair> {
        let needed = ((percent / 100.0 * self.pairs.len() as f64 - 1e-6).ceil() as usize).max(1);
        let mut by_cost: Vec<usize> = (0..self.pairs.len()).collect();
        by_cost.sort_by(|&a, &b| self.pairs[a].1.total_cmp(&self.pairs[b].1));
        let mut rank = vec![0; self.pairs.len()];
        by_cost
            .iter()
            .enumerate()
            .for_each(|(place, &pair)| rank[pair] = place);
        // The cheapest `needed` of the iterations finished so far, dearest on top.
        let mut cheapest: BinaryHeap<usize> = BinaryHeap::new();
        let mut line: Vec<Pair> = Vec::new();
        for (&(finish, _), rank) in self.pairs.iter().zip(rank) {
            cheapest.push(rank);
            if cheapest.len() > needed {
                cheapest.pop();
            }
            if let Some(&dearest) = cheapest.peek().filter(|_| cheapest.len() == needed) {
                let cost = self.pairs[by_cost[dearest]].1;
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
        let joint = Joint::new(Row::Wbs(WbsIndex::new(0)), grid.collect(), 0.005);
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
