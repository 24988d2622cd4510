//! Adds lanes of money to tallies, as whole numbers of quanta.

use super::selected::SelectedLanes;
use crate::Problem;
use crate::engine::lanes::{BLOCK, sums};
use crate::engine::outcome::Spread;
use crate::engine::run::Batch;
use crate::engine::tally::{Moments, Quantised};

pub(super) fn cost_too_large() -> Problem {
    Problem::new("a cost is too large to add up")
        .remedy("Check the cost and rate estimates for a wrong unit")
}

#[derive(Clone)]
pub(super) struct MoneyCounter {
    quantum: f64,
    overflowed: bool,
}

impl MoneyCounter {
    pub fn new(quantum: f64) -> Self {
        Self {
            quantum,
            overflowed: false,
        }
    }

    /// Fails if any cost so far was too large to count.
    pub fn check(&self) -> Result<(), Problem> {
        if self.overflowed {
            Err(cost_too_large())
        } else {
            Ok(())
        }
    }

    /// Returns the sum of the products of two costs, in quanta squared.
    pub fn sum_of_products(&self, a: &[f64], b: &[f64], batch: &Batch) -> i128 {
        let product = sums::dot(&a[..batch.count], &b[..batch.count]) / self.quantum.powi(2);
        // Stopping short of the type's limit leaves room for the sum over all blocks.
        product.clamp(-1e32, 1e32) as i128
    }

    /// Adds every counted lane to `moments`. Returns the lanes as whole numbers, unless they are too large.
    pub fn add_moments(
        &mut self,
        moments: &mut Moments,
        cost: &[f64],
        batch: &Batch,
    ) -> Option<Quantised> {
        let whole = Quantised::new(&cost[..batch.count], self.quantum);
        match &whole {
            Some(whole) => {
                moments.add(&whole.lanes[..batch.count], 0, whole.shift_up);
            }
            None => self.overflowed = true,
        }
        whole
    }

    /// Adds every counted lane to the moments, and the selected lanes to the histogram. Returns how many
    /// of the selected lanes are within the planned cost.
    pub fn add_spread(
        &mut self,
        spread: &mut Spread,
        cost: &[f64],
        batch: &Batch,
        selected: &mut SelectedLanes,
    ) -> u64 {
        let Some(whole) = &self.add_moments(&mut spread.moments, cost, batch) else {
            return 0;
        };
        if whole.shift_up == 0 {
            let lanes = selected.of(&whole.lanes);
            spread.histogram.add(lanes, sums::range(lanes), batch.round);
            return sums::count_up_to(lanes, 0).into();
        }
        // One large cost has made the whole block's lanes coarse, so the histogram takes exact quanta.
        let lanes: [i32; BLOCK] = std::array::from_fn(|lane| lane as i32);
        let in_quanta = |&lane: &i32| (cost[lane as usize] / self.quantum).round() as i64;
        let quanta: Vec<i64> = selected.of(&lanes).iter().map(in_quanta).collect();
        spread.histogram.add_wide(&quanta, batch.round);
        quanta.iter().filter(|&&quanta| quanta <= 0).count() as u64
    }
}
