//! These kernels turn the bounds of the backward pass into dates.

use super::kernel;
use crate::engine::graph::NodeEnds;
use crate::engine::tick::{LATEST, Shift, Tick};

kernel!(
    /// `bound = min(LATEST, shift(source))`.
    pub fn set_bound<S: Simd>(_simd: S, bound: &mut [Tick], source: &[Tick], shift: Shift) {
        for (bound, &source) in bound.iter_mut().zip(source) {
            *bound = shift.apply(source).min(LATEST);
        }
    }
);

kernel!(
    /// Places work as late as its `bounds` allow, with the duration of its `early` dates. `snap` is 1
    /// to move a finish to before a break.
    pub fn place<S: Simd>(
        _simd: S,
        start: &mut [Tick],
        finish: &mut [Tick],
        bounds: NodeEnds<&[Tick]>,
        early: NodeEnds<&[Tick]>,
        snap: i32,
    ) {
        let bounds = bounds.start.iter().zip(bounds.finish);
        let early = early.start.iter().zip(early.finish);
        for (((start, finish), bounds), early) in
            start.iter_mut().zip(finish).zip(bounds).zip(early)
        {
            let ((&start_bound, &finish_bound), (early_start, early_finish)) = (bounds, early);
            let ticks = (early_finish & !1) - (early_start & !1);
            *finish = (finish_bound.min(start_bound + ticks) & !snap).max(0);
            *start = ((*finish | 1) - ticks).min(start_bound).min(*finish).max(0);
        }
    }
);

kernel!(
    /// Sets the free finish to the later of `finish` and `limit`.
    pub fn free_finish<S: Simd>(_simd: S, free: &mut [Tick], finish: &[Tick], limit: &[Tick]) {
        for ((free, &finish), &limit) in free.iter_mut().zip(finish).zip(limit) {
            *free = finish.max(limit);
        }
    }
);
