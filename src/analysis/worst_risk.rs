//! Finds the risk without which the P80 finish is lowest, and tries few risks in full to do so.
//!
//! Each risk has a lower bound on its result. A risk whose bound is above the best result so far cannot
//! win, so the choice is the same as if every risk were tried.

use std::cmp::Ordering;

use super::Forecast;
use super::full_analysis::pairs_at_once;
use super::reruns::{Overrun, Reruns};
use crate::engine::{Control, Quantity, Removals, Samples, Stopped, Tick};

/// The first bounds use only the iterations above this percentile, because few others can reach P80.
const BOUNDED_FROM_PERCENT: usize = 72;

/// A candidate is one of the risks that are left, with the results without it.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    /// This is the risk's position among those that are left.
    pub position: usize,
    pub without: Overrun,
}

impl Candidate {
    /// The lowest P80 comes first. The lower mean breaks a tie, and then the order of the register does.
    fn compare(&self, other: &Self) -> Ordering {
        (self.without.p80.total_cmp(&other.without.p80))
            .then(self.without.mean.total_cmp(&other.without.mean))
            .then(self.position.cmp(&other.position))
    }
}

/// Returns a candidate for each result, with the best first.
pub(super) fn candidates(results: Vec<Overrun>) -> Vec<Candidate> {
    let mut candidates = Vec::new();
    for (position, without) in results.into_iter().enumerate() {
        candidates.push(Candidate { position, without });
    }
    candidates.sort_by(Candidate::compare);
    candidates
}

pub(super) struct WorstRiskSearch<'a> {
    forecast: &'a Forecast,
    removals: Removals<'a>,
    /// The first bounds use only the iterations that finish at this tick or later.
    bounded_from: Tick,
}

impl<'a> WorstRiskSearch<'a> {
    /// Returns `None` if the network allows no bounds.
    pub fn new(forecast: &'a Forecast) -> Option<Self> {
        let outcome = &forecast.outcome;
        Some(Self {
            forecast,
            removals: Removals::new(&outcome.model, outcome.settings)?,
            bounded_from: bounded_from(outcome.targets()),
        })
    }

    /// Removes a risk for good. The index is in the forecast's model.
    pub fn remove(&mut self, index: usize) {
        self.removals.remove(index);
    }

    /// Returns the one of the risks with these `indexes` without which P80 is lowest.
    pub fn worst_risk(
        &mut self,
        indexes: &[usize],
        reruns: &mut Reruns<'_>,
    ) -> Result<Option<Candidate>, Stopped> {
        let (forecast, target) = (self.forecast, self.forecast.targets().schedule);
        let read_p80 =
            |samples: &Samples| Overrun::at_p80(forecast, target, Quantity::EarlyFinish, samples);
        let control = reruns.begin_stage(indexes.len());
        let rough = candidates(self.bounds(indexes, self.bounded_from, control, read_p80)?);
        let Some(lowest) = rough.first().map(|first| first.without.p80) else {
            return Ok(None);
        };
        // The mean breaks a tie, so risks that tie need bounds from all the iterations.
        let (mut contenders, others): (Vec<Candidate>, Vec<Candidate>) = rough
            .into_iter()
            .partition(|candidate| candidate.without.p80 == lowest);
        if contenders.len() > 1 {
            self.tighten(&mut contenders, indexes, reruns)?;
        }
        let worst = self.try_in_full(None, &contenders, indexes, reruns)?;
        let mut contenders = others;
        contenders.retain(|candidate| !is_beaten(candidate, worst));
        self.tighten(&mut contenders, indexes, reruns)?;
        self.try_in_full(worst, &contenders, indexes, reruns)
    }

    fn overrun(&self, samples: &Samples) -> Overrun {
        let target = self.forecast.targets().schedule;
        Overrun::of(self.forecast, target, Quantity::EarlyFinish, samples)
    }

    /// Returns what `read` makes of each risk's lower bounds.
    fn bounds(
        &self,
        indexes: &[usize],
        from: Tick,
        control: &Control,
        read: impl Fn(&Samples) -> Overrun,
    ) -> Result<Vec<Overrun>, Stopped> {
        let mut bounds = Vec::new();
        for batch in indexes.chunks(2 * pairs_at_once(self.forecast.iterations())) {
            bounds.extend(
                self.removals
                    .lower_bounds(batch, from, control)?
                    .iter()
                    .map(&read),
            );
        }
        Ok(bounds)
    }

    /// Gives the contenders bounds from all the iterations, and puts the best first.
    fn tighten(
        &self,
        contenders: &mut [Candidate],
        indexes: &[usize],
        reruns: &mut Reruns<'_>,
    ) -> Result<(), Stopped> {
        let chosen: Vec<usize> = contenders
            .iter()
            .map(|candidate| indexes[candidate.position])
            .collect();
        for (candidate, bound) in contenders.iter_mut().zip(self.bounds(
            &chosen,
            0,
            reruns.begin_stage(0),
            |samples| self.overrun(samples),
        )?) {
            candidate.without = bound;
        }
        contenders.sort_by(Candidate::compare);
        Ok(())
    }

    /// Tries each contender whose bound could beat the `worst` risk so far, and returns the worst of all.
    fn try_in_full(
        &mut self,
        mut worst: Option<Candidate>,
        contenders: &[Candidate],
        indexes: &[usize],
        reruns: &mut Reruns<'_>,
    ) -> Result<Option<Candidate>, Stopped> {
        for &(mut candidate) in contenders {
            if is_beaten(&candidate, worst) {
                continue;
            }
            let samples = self
                .removals
                .without(indexes[candidate.position], reruns.begin_stage(0))?;
            candidate.without = self.overrun(&samples);
            if !is_beaten(&candidate, worst) {
                worst = Some(candidate);
                self.bounded_from = bounded_from(&samples);
            }
        }
        Ok(worst)
    }
}

fn is_beaten(candidate: &Candidate, worst: Option<Candidate>) -> bool {
    worst.is_some_and(|worst| worst.compare(candidate).is_lt())
}

fn bounded_from(samples: &Samples) -> Tick {
    let mut finishes: Vec<Tick> = samples.finishes().flatten().collect();
    if finishes.is_empty() {
        return 0;
    }
    let rank = finishes.len() * BOUNDED_FROM_PERCENT / 100;
    *finishes.select_nth_unstable(rank).1
}
