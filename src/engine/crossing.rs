//! Carries ticks from one working time to another.
//!
//! Between shift boundaries the mapping is a slide or a constant, so a table with one cell for each
//! granule (the largest step that all boundaries share, often an hour) is exact. It covers the
//! dates met so far, and grows when a draw runs past it.

use std::sync::Arc;

use super::lanes::{GROUP, sums};
use super::tick::{Pass, Tick, minute_of};
use crate::schedule::{WorkingTime, gcd};

/// Beyond this, each lane is worked out on its own.
const MOST_CELLS: i32 = 1 << 21;

/// Maps a tick to `tick + slide`, but not past `limit` in the direction of the pass.
#[derive(Clone, Copy, Debug)]
struct Piece {
    slide: i32,
    limit: Tick,
}

impl Piece {
    #[inline(always)]
    fn map(self, tick: Tick, pass: Pass) -> Tick {
        match pass {
            Pass::Forward => (tick + self.slide).min(self.limit),
            Pass::Backward => (tick + self.slide).max(self.limit),
        }
    }
}

/// Divides numbers below 2^31 by a multiplication and a shift.
#[derive(Clone, Copy, Debug)]
pub struct Divisor {
    factor: u64,
    shift: u32,
}

impl Divisor {
    pub fn new(divisor: i32) -> Self {
        let shift = 31 + (divisor as u32).next_power_of_two().ilog2();
        Self {
            factor: (1_u64 << shift).div_ceil(divisor as u64),
            shift,
        }
    }

    /// A negative number gives a quotient too large to be a place in any table.
    #[inline(always)]
    pub fn divide(self, number: i32) -> usize {
        ((u64::from(number as u32) * self.factor) >> self.shift) as usize
    }
}

#[derive(Debug)]
pub struct Crossing {
    from: Arc<WorkingTime>,
    to: Arc<WorkingTime>,
    pass: Pass,
    granule: i32,
    ticks_per_cell: Divisor,
    first_cell: i32,
    cells: Vec<Piece>,
}

impl Crossing {
    pub fn new(from: &Arc<WorkingTime>, to: &Arc<WorkingTime>, pass: Pass) -> Self {
        let granule = gcd(from.granule(), to.granule());
        Self {
            from: Arc::clone(from),
            to: Arc::clone(to),
            pass,
            granule,
            ticks_per_cell: Divisor::new(2 * granule),
            first_cell: 0,
            cells: Vec::new(),
        }
    }

    pub fn carry(&mut self, lanes: &mut [Tick]) {
        let done = self.look_up(lanes);
        let rest = &mut lanes[done..];
        if rest.is_empty() {
            return;
        }
        let (low, high) = sums::range(rest);
        let exact = |this: &Self, tick: Tick| this.piece(minute_of(tick)).0.map(tick, this.pass);
        if low == high {
            rest.fill(exact(self, low));
        } else if rest.len() > GROUP && self.cover(minute_of(low), minute_of(high)) {
            self.look_up(rest);
        } else {
            rest.iter_mut().for_each(|tick| *tick = exact(self, *tick));
        }
    }

    /// Converts lanes until one falls outside the table, and returns how many it did.
    fn look_up(&self, lanes: &mut [Tick]) -> usize {
        let first_tick = 2 * self.first_cell * self.granule + 1;
        let (cells, divisor) = (&self.cells[..], self.ticks_per_cell);
        let mut run = |pass: Pass| {
            for (done, tick) in lanes.iter_mut().enumerate() {
                match cells.get(divisor.divide(*tick - first_tick)) {
                    Some(piece) => *tick = piece.map(*tick, pass),
                    None => return done,
                }
            }
            lanes.len()
        };
        // Two calls, so that each loop is compiled for its own direction.
        match self.pass {
            Pass::Forward => run(Pass::Forward),
            Pass::Backward => run(Pass::Backward),
        }
    }

    /// Extends the table over two working minutes, with room to spare, unless that is too far.
    fn cover(&mut self, low: i32, high: i32) -> bool {
        let (mut first, mut last) = (low.div_euclid(self.granule), high.div_euclid(self.granule));
        let held = self.first_cell..self.first_cell + self.cells.len() as i32;
        let spare = (last - first).max(held.len() as i32 / 2).max(256);
        (first, last) = match held.is_empty() {
            true => (first - spare, last + spare),
            false => (
                if first < held.start {
                    first - spare
                } else {
                    held.start
                },
                if last >= held.end {
                    last + spare
                } else {
                    held.end - 1
                },
            ),
        };
        if last - first >= MOST_CELLS.min((1 << 27) / self.granule) {
            return false;
        }
        let mut cells = Vec::with_capacity((last - first + 1) as usize);
        let mut cell = first;
        while cell <= last {
            if cell == held.start && !held.is_empty() {
                cells.extend_from_slice(&self.cells);
            } else {
                let (piece, minutes) = self.piece(cell * self.granule);
                let stop = if cell < held.start {
                    held.start.min(last + 1)
                } else {
                    last + 1
                };
                let count = (minutes / self.granule).clamp(1, stop - cell);
                cells.extend(std::iter::repeat_n(piece, count as usize));
            }
            cell = first + cells.len() as i32;
        }
        (self.first_cell, self.cells) = (first, cells);
        true
    }

    /// The mapping from working minute `minute` on, and the number of minutes that it holds for.
    fn piece(&self, minute: i32) -> (Piece, i32) {
        let (now, shift_end) = self.from.rest_of_shift(minute);
        let position = self.to.position(now);
        let (next_work, next_break) = self.to.rest_of_shift(position);
        let (first_tick, finish, start) = (2 * minute + 1, 2 * position, 2 * position + 1);
        if next_work == now && shift_end > now && next_break > now {
            let piece = Piece {
                slide: start - first_tick,
                limit: -self.pass.unbounded() * 2,
            };
            return (piece, shift_end.min(next_break).0 - now.0);
        }
        // The target is in a break. Only the break's own ends escape being moved across it.
        let minutes = (shift_end.min(next_work).0 - now.0).max(1);
        let piece = match self.pass {
            Pass::Forward => Piece {
                slide: finish + i32::from(now > self.to.finish_at(position)) - first_tick,
                limit: start,
            },
            Pass::Backward => Piece {
                slide: finish + i32::from(now.0 + minutes >= next_work.0) - 2 * (minute + minutes),
                limit: finish,
            },
        };
        (piece, minutes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::tick::{instant_of, tick_at};
    use crate::schedule::{Shifts, at};

    #[test]
    fn every_tick_lands_where_its_instant_does() {
        let times = [
            WorkingTime::weekly(5, &Shifts::office_hours()),
            WorkingTime::weekly(6, &Shifts::new([(450, 1020), (1380, 1440)])),
            WorkingTime::continuous(),
        ]
        .map(Arc::new);
        for (from, to) in times.iter().flat_map(|a| times.iter().map(move |b| (a, b))) {
            for pass in [Pass::Forward, Pass::Backward] {
                let mut crossing = Crossing::new(from, to, pass);
                let middle = tick_at(from, at("2026-01-09 12:00"), pass);
                // Outwards from the middle, so that the table has to grow both ways.
                for first in (0..40).map(|step| middle + 256 * step / 2 * (1 - step % 2 * 2)) {
                    let mut lanes: Vec<Tick> = (first..first + 256).collect();
                    crossing.carry(&mut lanes);
                    for (tick, carried) in (first..).zip(lanes) {
                        let exact = tick_at(to, instant_of(from, tick), pass);
                        assert_eq!(instant_of(to, carried), instant_of(to, exact));
                    }
                }
            }
        }
    }
}
