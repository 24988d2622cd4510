//! These kernels spread a sum of money evenly over working time.

use super::{BLOCK, kernel};
use crate::engine::graph::NodeEnds;
use crate::engine::tick::{EARLIEST, LATEST, Tick};

/// In each lane, a payment runs from its start for its length in ticks, at its rate for each tick.
#[repr(align(64))]
pub struct Payment {
    starts: [Tick; BLOCK],
    lengths: [i32; BLOCK],
    rates: [f64; BLOCK],
}

impl Payment {
    pub fn new() -> Self {
        Self {
            starts: [0; BLOCK],
            lengths: [0; BLOCK],
            rates: [0.0; BLOCK],
        }
    }
}

kernel!(
    /// Spreads `money` between two dates. Where they have no working time between them, all is paid at
    /// the finish. Returns the earliest start and the latest finish of the lanes that have any money.
    pub fn spread<S: Simd>(
        _simd: S,
        payment: &mut Payment,
        dates: NodeEnds<&[Tick]>,
        money: &[f64],
    ) -> (Tick, Tick) {
        let (mut earliest, mut latest) = (LATEST, EARLIEST);
        let width = money.len().min(BLOCK);
        let (starts, finishes) = (&dates.start[..width], &dates.finish[..width]);
        for lane in 0..width {
            let (start, finish) = (starts[lane] & !1, finishes[lane] & !1);
            // A period ends on an even tick, so no period ends inside this one tick.
            let is_point = finish <= start;
            let finish = if is_point { finishes[lane] } else { finish };
            let start = if is_point { finish - 1 } else { start };
            (payment.starts[lane], payment.lengths[lane]) = (start, finish - start);
            payment.rates[lane] = money[lane] / f64::from(finish - start);
            // The range is found with masks, because a choice would keep the loop from using vectors.
            let is_free = -i32::from(money[lane] == 0.0);
            earliest = earliest.min(start & !is_free | LATEST & is_free);
            latest = latest.max(finish & !is_free | EARLIEST & is_free);
        }
        (earliest, latest)
    }
);

kernel!(
    /// Adds the part of the payment that falls before `ends` to `paid`.
    pub fn add_paid<S: Simd>(_simd: S, paid: &mut [f64], payment: &Payment, ends: &[Tick]) {
        let spans = payment.starts.iter().zip(&payment.lengths);
        let lanes = paid.iter_mut().zip(ends).zip(spans).zip(&payment.rates);
        for (((paid, end), (start, &length)), rate) in lanes {
            *paid += rate * f64::from((end - start).max(0).min(length));
        }
    }
);
