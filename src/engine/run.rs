//! Shares a run's blocks among threads, with progress and cancelling.

use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

use super::lanes::{BLOCK, Mask};
use super::sample::Streams;
use crate::Problem;

/// This is the most iterations in one run.
pub const MAX_ITERATIONS: usize = 100_000_000;

/// Fewer threads are used when their working memory together would pass this.
const MEMORY_BUDGET: usize = 1 << 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    /// A run has from 1 to [`MAX_ITERATIONS`] iterations.
    pub iterations: usize,
    pub seed: u64,
    /// `None` uses all the cores. The results do not depend on the number of threads.
    pub threads: Option<NonZeroUsize>,
}

/// Lets another thread watch a run, and stop it.
#[derive(Debug, Default)]
pub struct Control {
    /// This is the share that is done, as the bits of an `f64`.
    done: AtomicU64,
    cancelled: AtomicBool,
    /// A task of many passes gives the part of its progress that the present pass covers.
    stage: Mutex<Option<Range<f64>>>,
}

impl Control {
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }

    /// Returns the share that is done, from 0 to 1, of the present pass over the iterations or of
    /// the task that it is a stage of.
    pub fn progress(&self) -> f64 {
        let stage = self.stage();
        let Range { start, end } = stage.clone().unwrap_or(0.0..1.0);
        start + (end - start) * f64::from_bits(self.done.load(Relaxed))
    }

    /// Makes the next pass cover only `stage` of the progress. With `None`, a pass covers all of it.
    pub fn set_stage(&self, stage: Option<Range<f64>>) {
        let mut present = self.stage();
        if stage.is_some() {
            self.done.store(0, Relaxed);
        }
        *present = stage;
    }

    /// Begins a pass, with nothing done.
    pub fn start_pass(&self) {
        self.done.store(0, Relaxed);
    }

    /// Notes that at least this share of the present pass is done.
    pub fn advance(&self, share: f64) {
        self.done.fetch_max(share.to_bits(), Relaxed);
    }

    fn stage(&self) -> MutexGuard<'_, Option<Range<f64>>> {
        self.stage.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// This says why a run gave no result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stopped {
    Cancelled,
    Failed(Problem),
}

impl From<Problem> for Stopped {
    fn from(problem: Problem) -> Self {
        Self::Failed(problem)
    }
}

/// A batch is one block's share of a run.
#[derive(Clone, Copy, Debug)]
pub(super) struct Batch {
    /// This is the number of the iteration in the first lane.
    pub first: usize,
    /// This is the number of lanes that belong to the run. Only the last block has fewer than all.
    pub count: usize,
    /// This is the mask of those lanes, which are the first `count`.
    pub counted: Mask,
    pub streams: Streams,
    pub round: Round,
}

/// A round is a series of blocks that may run in any order. A round begins only when the round before
/// it has ended, so a tally may rearrange itself between rounds and still not depend on the threads.
#[derive(Clone, Copy, Debug)]
pub(super) struct Round {
    /// The first round has the number zero.
    pub number: u32,
    /// This is the number of the round's first iteration.
    pub first: usize,
    /// This is the number of iterations in the whole run.
    pub iterations: usize,
}

/// This says how a run is divided into rounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rounds {
    One,
    /// The rounds have 1, 4, 8 and 16 blocks, and go on doubling. Histograms need these rounds.
    Growing,
}

impl Rounds {
    /// Returns each round of a run, with the numbers of its blocks.
    pub fn of(self, iterations: usize) -> Vec<(Round, Range<usize>)> {
        let (blocks, mut rounds, mut start) = (iterations.div_ceil(BLOCK), Vec::new(), 0);
        while start < blocks {
            let number = rounds.len() as u32;
            let length = match self {
                Self::One => blocks,
                Self::Growing if number == 0 => 1,
                Self::Growing => 2 << number,
            };
            let round = Round {
                number,
                first: start * BLOCK,
                iterations,
            };
            rounds.push((round, start..blocks.min(start + length)));
            start += length;
        }
        rounds
    }
}

/// Gives every block to one of the workers that `make_worker` makes, and returns those workers.
pub(super) fn run_blocks<W: Send>(
    settings: &Settings,
    control: &Control,
    bytes_per_worker: usize,
    make_worker: impl Fn() -> W + Sync,
    work: impl Fn(&mut W, &Batch) -> Result<(), Problem> + Sync,
) -> Result<Vec<W>, Stopped> {
    run_rounds(
        settings,
        Rounds::One,
        control,
        bytes_per_worker,
        make_worker,
        work,
    )
}

/// Does the same as [`run_blocks`], one round after another.
pub(super) fn run_rounds<W: Send>(
    settings: &Settings,
    rounds: Rounds,
    control: &Control,
    bytes_per_worker: usize,
    make_worker: impl Fn() -> W + Sync,
    work: impl Fn(&mut W, &Batch) -> Result<(), Problem> + Sync,
) -> Result<Vec<W>, Stopped> {
    let blocks = settings.iterations.div_ceil(BLOCK);
    let wanted = settings
        .threads
        .or_else(|| std::thread::available_parallelism().ok());
    let fit_in_memory = MEMORY_BUDGET / bytes_per_worker.max(1);
    let wanted = wanted.map_or(1, NonZeroUsize::get);
    let threads = wanted.min(blocks).min(fit_in_memory).max(1);
    let (next, finished) = (AtomicUsize::new(0), AtomicUsize::new(0));
    control.start_pass();
    let run_thread = |worker: &mut Option<W>, round: Round, end: usize| {
        let worker = worker.get_or_insert_with(&make_worker);
        loop {
            let block = next.fetch_add(1, Relaxed);
            if control.is_cancelled() {
                return Err(Stopped::Cancelled);
            } else if block >= end {
                return Ok(());
            }
            let count = BLOCK.min(settings.iterations - block * BLOCK);
            let batch = Batch {
                first: block * BLOCK,
                count,
                counted: Mask::first(count),
                streams: Streams::new(settings.seed, block),
                round,
            };
            if let Err(problem) = work(worker, &batch) {
                // The other threads find no more blocks, and stop too.
                next.store(blocks, Relaxed);
                return Err(problem.into());
            }
            let share = (finished.fetch_add(1, Relaxed) + 1) as f64 / blocks as f64;
            control.advance(share);
        }
    };
    let pool = (threads > 1).then(|| rayon::ThreadPoolBuilder::new().num_threads(threads).build());
    let mut workers: Vec<Option<W>> = (0..threads).map(|_| None).collect();
    for (round, blocks) in rounds.of(settings.iterations) {
        next.store(blocks.start, Relaxed);
        let run = |worker: &mut Option<W>| run_thread(worker, round, blocks.end);
        match &pool {
            Some(Ok(pool)) => {
                pool.install(|| workers.par_iter_mut().with_max_len(1).try_for_each(run))?;
            }
            // Where no more threads can be started, this one does the work.
            _ => run(&mut workers[0])?,
        }
    }
    Ok(workers.into_iter().flatten().collect())
}
