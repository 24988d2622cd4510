//! These kernels do the arithmetic of the forward and backward passes.

use fearless_simd::prelude::*;
use fearless_simd::{i32x8, i32x16, mask32x8};

use super::mask::MaskBytes;
use super::{BLOCK, GROUP, Mask, kernel};
use crate::engine::tick::{LATEST, Shift, Tick};

/// This says how a bound compared, in working time, with the latest one before it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Comparison {
    pub equal_or_later: Mask,
    pub later: Mask,
}

kernel!(
    /// `bound = max(bound, shift(source))`.
    pub fn raise<S: Simd>(_simd: S, bound: &mut [Tick], source: &[Tick], shift: Shift) {
        for (bound, &source) in bound.iter_mut().zip(source) {
            *bound = shift.apply(source).max(*bound);
        }
    }
);

kernel!(
    /// `bound = min(bound, shift(source))`.
    pub fn lower<S: Simd>(_simd: S, bound: &mut [Tick], source: &[Tick], shift: Shift) {
        for (bound, &source) in bound.iter_mut().zip(source) {
            *bound = shift.apply(source).min(*bound);
        }
    }
);

kernel!(
    /// Does what [`raise`] does, and returns how the source compared with the bound.
    pub fn raise_and_compare<S: Simd>(
        simd: S,
        bound: &mut [Tick],
        source: &[Tick],
        shift: Shift,
    ) -> Comparison {
        let (mut earlier, mut later) = (MaskBytes::default(), MaskBytes::default());
        let (wide_bounds, last_bounds) = bound.as_chunks_mut::<{ 2 * GROUP }>();
        let (wide_sources, last_sources) = source.as_chunks::<{ 2 * GROUP }>();
        let bits = (earlier.as_chunks_mut::<2>().0.iter_mut()).zip(later.as_chunks_mut::<2>().0);
        for ((bound, source), (earlier, later)) in
            wide_bounds.iter_mut().zip(wide_sources).zip(bits)
        {
            let so_far = i32x16::from_slice(simd, bound);
            let offered = (i32x16::from_slice(simd, source) | shift.or) + shift.add;
            *earlier = (so_far.simd_gt(offered | 1).to_bitmask() as u16).to_le_bytes();
            *later = (offered.simd_gt(so_far | 1).to_bitmask() as u16).to_le_bytes();
            so_far.max(offered).store_slice(bound);
        }
        // A row of one group, such as the deterministic schedule's, is narrower than a vector.
        for (lane, (so_far, &source)) in last_bounds.iter_mut().zip(last_sources).enumerate() {
            let (offered, group) = (shift.apply(source), 2 * wide_bounds.len());
            earlier[group] |= u8::from(*so_far > offered | 1) << lane;
            later[group] |= u8::from(offered > *so_far | 1) << lane;
            *so_far = offered.max(*so_far);
        }
        Comparison {
            equal_or_later: !Mask::from_bytes(&earlier),
            later: Mask::from_bytes(&later),
        }
    }
);

kernel!(
    /// Returns the lanes where no working time lies between `a` and `b`.
    pub fn same_position<S: Simd>(simd: S, a: &[Tick], b: &[Tick]) -> Mask {
        let mut same = MaskBytes::default();
        let pairs = a.chunks_exact(GROUP).zip(b.chunks_exact(GROUP));
        for ((a, b), same) in pairs.zip(&mut same) {
            let (a, b) = (i32x8::from_slice(simd, a), i32x8::from_slice(simd, b));
            *same = (a | 1).simd_eq(b | 1).to_bitmask() as u8;
        }
        Mask::from_bytes(&same)
    }
);

kernel!(
    /// Puts `filler` in the lanes that `keep` leaves out.
    pub fn keep_only<S: Simd>(simd: S, lanes: &mut [i32], keep: &Mask, filler: i32) {
        for (group, lanes) in lanes.chunks_exact_mut(GROUP).enumerate() {
            let kept = mask32x8::from_bitmask(simd, keep.group(group));
            let values = kept.select(i32x8::from_slice(simd, lanes), i32x8::splat(simd, filler));
            values.store_slice(lanes);
        }
    }
);

kernel!(
    /// `target = shift(source)`.
    pub fn shifted<S: Simd>(_simd: S, target: &mut [Tick], source: &[Tick], shift: Shift) {
        for (target, &source) in target.iter_mut().zip(source) {
            *target = shift.apply(source);
        }
    }
);

kernel!(
    /// Shifts each lane by its own number of minutes.
    pub fn shift_each<S: Simd>(_simd: S, lanes: &mut [Tick], minutes: &[i32]) {
        for (tick, &minutes) in lanes.iter_mut().zip(minutes) {
            *tick = Shift::by(minutes).apply(*tick);
        }
    }
);

kernel!(
    /// `minutes = to - from + extra`, in working minutes.
    pub fn between<S: Simd>(_simd: S, minutes: &mut [i32], from: &[Tick], to: &[Tick], extra: i32) {
        for ((minutes, from), to) in minutes.iter_mut().zip(from).zip(to) {
            *minutes = (to >> 1) - (from >> 1) + extra;
        }
    }
);

kernel!(
    /// Sets early dates from a start bound. `snap` is 1 to move a start past a break.
    pub fn place_early<S: Simd>(
        _simd: S,
        start: &mut [Tick],
        finish: &mut [Tick],
        bound: &[Tick],
        duration: &[i32],
        snap: i32,
    ) {
        let lanes = start.iter_mut().zip(finish).zip(bound).zip(duration);
        for (((start, finish), bound), duration) in lanes {
            *start = (bound | snap).min(LATEST);
            *finish = ((*start & !1) + 2 * duration).max(*start).min(LATEST);
        }
    }
);

kernel!(
    /// Moves start bounds later to meet finish bounds, then earlier to meet the caps.
    pub fn move_start<S: Simd>(
        _simd: S,
        start: &mut [Tick],
        finish_bound: &[Tick],
        duration: &[i32],
        start_cap: &[Tick],
        finish_cap: &[Tick],
    ) {
        let caps = start_cap.iter().zip(finish_cap);
        let lanes = start.iter_mut().zip(finish_bound).zip(duration).zip(caps);
        for (((start, finish), duration), (start_cap, finish_cap)) in lanes {
            let wanted = (*start).max(finish - 2 * duration);
            *start = wanted.min(*start_cap).min(finish_cap - 2 * duration);
        }
    }
);

kernel!(
    /// A finish bound that lies across a break from the finish is kept, as P6 keeps it.
    pub fn keep_finish_after_break<S: Simd>(_simd: S, finish: &mut [Tick], bound: &[Tick]) {
        for (finish, &bound) in finish.iter_mut().zip(bound) {
            *finish |= i32::from(bound == *finish | 1);
        }
    }
);

kernel!(
    /// Returns the sum of the chosen lanes' positions, after they are shifted.
    pub fn total<S: Simd>(_simd: S, lanes: &[Tick], shift: Shift, chosen: &Mask) -> i64 {
        let position = |&tick: &Tick| i64::from(shift.apply(tick) >> 1);
        if *chosen == Mask::ALL {
            lanes.iter().map(position).sum()
        } else {
            chosen.lanes().map(|lane| position(&lanes[lane])).sum()
        }
    }
);

kernel!(
    /// Applies `shift`, then keeps the result between two limits.
    pub fn shift_and_clamp<S: Simd>(
        _simd: S,
        lanes: &mut [i32],
        shift: Shift,
        least: i32,
        most: i32,
    ) {
        for value in lanes {
            *value = shift.apply(*value).max(least).min(most);
        }
    }
);

kernel!(
    pub fn fill<S: Simd>(_simd: S, lanes: &mut [i32], value: i32) {
        lanes.fill(value);
    }
);

kernel!(
    /// Returns the lanes where `a` is greater than `b`.
    pub fn greater<S: Simd>(simd: S, a: &[i32], b: &[i32]) -> Mask {
        let mut greater = MaskBytes::default();
        let pairs = a.chunks_exact(GROUP).zip(b.chunks_exact(GROUP));
        for ((a, b), greater) in pairs.zip(&mut greater) {
            let (a, b) = (i32x8::from_slice(simd, a), i32x8::from_slice(simd, b));
            *greater = a.simd_gt(b).to_bitmask() as u8;
        }
        Mask::from_bytes(&greater)
    }
);

kernel!(
    /// Sets the latest bounds with which work stays within two limits, for any duration from `least` to
    /// `most`. Each bound gives up a tick, because a start can move past a break.
    pub fn limit_bounds<S: Simd>(
        _simd: S,
        start: &mut [Tick],
        finish: &mut [Tick],
        start_limit: &[Tick; BLOCK],
        finish_limit: &[Tick; BLOCK],
        least: &[i32; BLOCK],
        most: &[i32; BLOCK],
    ) {
        let (start, finish) = (&mut start[..BLOCK], &mut finish[..BLOCK]);
        for lane in 0..BLOCK {
            start[lane] = start_limit[lane].min(finish_limit[lane] - 2 * most[lane]) - 1;
            finish[lane] = (start_limit[lane] + 2 * least[lane]).min(finish_limit[lane]) - 1;
        }
    }
);

/// A packed leeway counts in steps of 2^this many ticks.
const LEEWAY_SHIFT: u32 = 6;

kernel!(
    /// Writes the smaller of the distances from a start and from a finish to their limits, rounded down
    /// so that it takes half the memory.
    pub fn pack_leeway<S: Simd>(
        _simd: S,
        packed: &mut [i16; BLOCK],
        start: &[Tick],
        finish: &[Tick],
        start_limit: &[Tick; BLOCK],
        finish_limit: &[Tick; BLOCK],
    ) {
        let (start, finish) = (&start[..BLOCK], &finish[..BLOCK]);
        for lane in 0..BLOCK {
            let leeway = (start_limit[lane] - start[lane]).min(finish_limit[lane] - finish[lane]);
            packed[lane] = (leeway >> LEEWAY_SHIFT).clamp(-1, i16::MAX.into()) as i16;
        }
    }
);

kernel!(
    pub fn unpack_leeway<S: Simd>(_simd: S, leeway: &mut [Tick; BLOCK], packed: &[i16; BLOCK]) {
        for (leeway, &packed) in leeway.iter_mut().zip(packed) {
            *leeway = Tick::from(packed) << LEEWAY_SHIFT;
        }
    }
);

kernel!(
    /// Returns the lanes in which either of two dates has moved, unless neither is later by more than an
    /// `ignored` number of ticks that is zero or more.
    pub fn moved<S: Simd>(simd: S, new: [&[Tick]; 2], old: [&[Tick]; 2], ignored: &[Tick]) -> Mask {
        let mut moved = MaskBytes::default();
        for (group, moved) in moved.iter_mut().enumerate().take(new[0].len() / GROUP) {
            let load = |lanes: &[Tick]| i32x8::from_slice(simd, &lanes[group * GROUP..][..GROUP]);
            let (first, second) = (load(new[0]) - load(old[0]), load(new[1]) - load(old[1]));
            let matters = first.max(second).max(0).simd_gt(load(ignored));
            *moved = (matters & (first | second).simd_ne(0)).to_bitmask() as u8;
        }
        Mask::from_bytes(&moved)
    }
);

kernel!(
    /// Lowers the limits on a start and a finish, for work that a what-if may put before the date `step`.
    /// Work that ends before that date must go on doing so. Other work gets limits that it cannot keep,
    /// so that none of its moves is ignored.
    pub fn limit_by_step<S: Simd>(
        _simd: S,
        limits: [&mut [Tick; BLOCK]; 2],
        step: &[Tick; BLOCK],
        own_finish: &[Tick],
        earliest: [&[Tick]; 2],
    ) {
        let [start_limit, finish_limit] = limits;
        let (own_finish, start, finish) = (
            &own_finish[..BLOCK],
            &earliest[0][..BLOCK],
            &earliest[1][..BLOCK],
        );
        for lane in 0..BLOCK {
            let (may_start_before, ends_before) =
                (start[lane] < step[lane], own_finish[lane] < step[lane]);
            let (latest_start, latest_finish) = if !may_start_before {
                (LATEST, LATEST)
            } else if ends_before {
                (LATEST, step[lane] - 1)
            } else {
                (start[lane] - 1, finish[lane] - 1)
            };
            start_limit[lane] = start_limit[lane].min(latest_start);
            finish_limit[lane] = finish_limit[lane].min(latest_finish);
        }
    }
);
