//! Converts ticks from one working time to another.
//!
//! Between shift boundaries the mapping is a slide or a constant, so a table with one cell for each
//! granule (the largest step that all boundaries share, often an hour) is exact. It covers the
//! dates met so far, and grows when a draw runs past it.

use std::ops::Range;
use std::sync::Arc;

use super::lanes::cache::PrefetchWindow;
use super::lanes::lookup::{
    self, AT_BREAK, AtBreaks, Cell, ConversionTable, Divisor, IN_BREAK, cell_with,
};
use super::lanes::vectors::LookupRows;
use super::lanes::{GROUP, sums};
use super::tick::{Pass, Tick, minute_of};
use crate::schedule::{Instant, WorkingTime, gcd};

/// A table never grows past this size. Lanes that it does not cover are worked out one by one.
const MAX_CELLS: i32 = Divisor::QUOTIENT_LIMIT;

/// A piece of the mapping takes a tick to `tick + slide`, but not past the position of any break that
/// the target is in.
#[derive(Clone, Copy, Debug)]
struct Piece {
    slide: i32,
    in_break: Option<i32>,
}

impl Piece {
    fn map(self, tick: Tick) -> Tick {
        let slid = tick + self.slide;
        self.in_break
            .map_or(slid, |position| slid.clamp(2 * position, 2 * position + 1))
    }
}

/// This says where an instant lies in the target's working time.
#[derive(Clone, Copy, Debug)]
struct TargetPosition {
    position: i32,
    /// Work last stopped at this instant, which is the instant itself inside a shift.
    finish: Instant,
    next_work: Instant,
    next_break: Instant,
}

impl TargetPosition {
    fn at(time: &WorkingTime, now: Instant) -> Self {
        let position = time.position(now);
        let (next_work, next_break) = time.rest_of_shift(position);
        Self {
            position,
            finish: time.finish_at(position),
            next_work,
            next_break,
        }
    }

    /// Moves on to a later instant. `shifts` are those that follow the next break.
    fn advance(&mut self, now: Instant, shifts: &mut impl Iterator<Item = (Instant, Instant)>) {
        while self.next_work < now {
            self.finish = self.next_break.min(now);
            self.position += self.finish.0 - self.next_work.0;
            self.next_work = self.finish;
            if self.next_work == self.next_break {
                (self.next_work, self.next_break) =
                    shifts.next().unwrap_or((Instant::END, Instant::END));
            }
        }
    }
}

#[derive(Debug)]
pub struct Conversion {
    from: Arc<WorkingTime>,
    to: Arc<WorkingTime>,
    pass: Pass,
    resolution_minutes: i32,
    ticks_per_cell: Divisor,
    first_cell: i32,
    cells: Vec<Cell>,
    window: PrefetchWindow,
}

impl Conversion {
    pub fn new(from: &Arc<WorkingTime>, to: &Arc<WorkingTime>, pass: Pass) -> Self {
        let resolution_minutes = gcd(from.resolution_minutes(), to.resolution_minutes());
        Self {
            from: Arc::clone(from),
            to: Arc::clone(to),
            pass,
            resolution_minutes,
            ticks_per_cell: Divisor::new(2 * resolution_minutes),
            first_cell: 0,
            cells: Vec::new(),
            window: PrefetchWindow::default(),
        }
    }

    pub fn restart_prefetching(&mut self) {
        self.window = PrefetchWindow::default();
    }

    /// Converts the lanes. Returns those that land at a break, if the table has told that.
    pub fn convert(&mut self, lanes: &mut [Tick], rows: &mut LookupRows) -> Option<AtBreaks> {
        let mut at_breaks = AtBreaks::default();
        if let (vectors, []) = lanes.as_chunks_mut()
            && let Some(read) =
                lookup::convert(vectors, &mut at_breaks, &self.table(), self.pass, rows)
        {
            self.window.widen(&self.cells, read);
            return Some(at_breaks);
        }
        let (low, high) = sums::range(lanes);
        if low < high && lanes.len() > GROUP && self.cover(minute_of(low), minute_of(high)) {
            return self.convert(lanes, rows);
        }
        // Lanes that the table cannot reach mostly hold one value, which stands for no bound.
        let (table, mut last) = (self.table(), None);
        for tick in lanes {
            *tick = match (table.map(*tick, self.pass), last) {
                (Some(mapped), _) => mapped,
                (None, Some((known, mapped))) if known == *tick => mapped,
                _ => {
                    let minute = minute_of(*tick);
                    let shift = self.from.rest_of_shift(minute);
                    let (piece, _) =
                        self.piece(minute, shift, TargetPosition::at(&self.to, shift.0));
                    let mapped = piece.map(*tick);
                    last = Some((*tick, mapped));
                    mapped
                }
            };
        }
        None
    }

    fn table(&self) -> ConversionTable<'_> {
        ConversionTable {
            cells: &self.cells,
            first_tick: 2 * self.first_cell * self.resolution_minutes + 1,
            ticks_per_cell: self.ticks_per_cell,
        }
    }

    /// Extends the table over two working minutes, with room to spare, unless that is too far.
    /// Returns true if the table has grown.
    fn cover(&mut self, low: i32, high: i32) -> bool {
        let (mut first, mut last) = (
            low.div_euclid(self.resolution_minutes),
            high.div_euclid(self.resolution_minutes),
        );
        let covered = self.first_cell..self.first_cell + self.cells.len() as i32;
        let spare = (last - first).max(covered.len() as i32 / 2).max(256);
        if covered.is_empty() || first < covered.start {
            first -= spare;
        } else {
            first = covered.start;
        }
        if covered.is_empty() || last >= covered.end {
            last += spare;
        } else {
            last = covered.end - 1;
        }
        let too_far = last - first >= MAX_CELLS.min((1 << 27) / self.resolution_minutes);
        if too_far || (first..last + 1) == covered {
            return false;
        }
        let mut cells = Vec::with_capacity((last - first + 1) as usize);
        if !covered.is_empty() {
            self.add_cells(&mut cells, first..covered.start);
            cells.extend_from_slice(&self.cells);
        }
        let next = first + cells.len() as i32;
        self.add_cells(&mut cells, next..last + 1);
        (self.first_cell, self.cells) = (first, cells);
        true
    }

    /// Appends the cells with these numbers, by going through both calendars' shifts together.
    fn add_cells(&self, cells: &mut Vec<Cell>, mut numbers: Range<i32>) {
        let resolution = self.resolution_minutes;
        while !numbers.is_empty() {
            let mut shift = self.from.rest_of_shift(numbers.start * resolution);
            let mut target = TargetPosition::at(&self.to, shift.0);
            let mut source_shifts = self.from.shifts_from(numbers.start * resolution).skip(1);
            let mut target_shifts = self.to.shifts_from(target.position).skip(1).peekable();
            while !numbers.is_empty() {
                let minute = numbers.start * resolution;
                let (piece, minutes) = self.piece(minute, shift, target);
                let count = (self.ticks_per_cell.divide(2 * minutes) as i32).max(1);
                let end = Instant(shift.0.0 + count * resolution);
                let (first_anchor, at_break) = match self.pass {
                    Pass::Forward => (
                        2 * minute + 1,
                        (target.finish < target.next_work).then_some(0),
                    ),
                    Pass::Backward => {
                        let goes_on = target_shifts.peek().is_some_and(|next| next.0 == end);
                        (
                            2 * (minute + resolution),
                            (end == target.next_break && !goes_on).then_some(count - 1),
                        )
                    }
                };
                cells.extend((0..count.min(numbers.len() as i32)).map(|index| {
                    let cell = cell_with(piece.map(first_anchor + 2 * index * resolution));
                    if piece.in_break.is_some() {
                        cell | IN_BREAK | AT_BREAK
                    } else if at_break == Some(index) {
                        cell | AT_BREAK
                    } else {
                        cell
                    }
                }));
                numbers.start += count;
                shift.0 = end;
                if shift.0 >= shift.1 {
                    // The source has no shifts outside its calendar, so each cell there begins afresh.
                    let Some(next) = source_shifts.next() else {
                        break;
                    };
                    shift = next;
                }
                target.advance(shift.0, &mut target_shifts);
            }
        }
    }

    /// Returns the mapping from working minute `minute` on, and the number of minutes that it holds
    /// for. `shift` is the rest of the source's shift from that minute.
    #[inline]
    fn piece(
        &self,
        minute: i32,
        shift: (Instant, Instant),
        target: TargetPosition,
    ) -> (Piece, i32) {
        let (now, shift_end) = shift;
        let TargetPosition {
            position,
            next_work,
            next_break,
            ..
        } = target;
        let (first_tick, finish, start) = (2 * minute + 1, 2 * position, 2 * position + 1);
        if next_work == now && shift_end > now && next_break > now {
            let piece = Piece {
                slide: start - first_tick,
                in_break: None,
            };
            return (piece, shift_end.min(next_break).0 - now.0);
        }
        // The target is in a break. Only the break's own ends escape being moved across it.
        let minutes = (shift_end.min(next_work).0 - now.0).max(1);
        let slide = match self.pass {
            Pass::Forward => finish + i32::from(now > target.finish) - first_tick,
            Pass::Backward => {
                finish + i32::from(now.0 + minutes >= next_work.0) - 2 * (minute + minutes)
            }
        };
        let piece = Piece {
            slide,
            in_break: Some(position),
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
        let rows = &mut LookupRows::default();
        for (from, to) in times.iter().flat_map(|a| times.iter().map(move |b| (a, b))) {
            for pass in [Pass::Forward, Pass::Backward] {
                let mut conversion = Conversion::new(from, to, pass);
                let middle = tick_at(from, at("2026-01-09 12:00"), pass);
                // The ticks move outwards from the middle, so that the table has to grow both ways.
                for first in (0..40).map(|step| middle + 256 * step / 2 * (1 - step % 2 * 2)) {
                    let ticks: Vec<Tick> = (first..first + 256).collect();
                    let (mut lanes, mut alone) = (ticks.clone(), ticks.clone());
                    let at_breaks = conversion.convert(&mut lanes, rows).unwrap();
                    for (lane, &tick) in lanes.iter().enumerate() {
                        if (tick & 1 == 1) == (pass == Pass::Forward) {
                            let is_at_break = to.finish_at(tick >> 1) < to.start_at(tick >> 1);
                            assert_eq!(at_breaks[lane / 16] >> (lane % 16) & 1 == 1, is_at_break);
                        }
                    }
                    // A group on its own makes no table.
                    let mut untabled = Conversion::new(from, to, pass);
                    for group in alone.chunks_mut(GROUP) {
                        untabled.convert(group, rows);
                    }
                    assert_eq!(lanes, alone);
                    for (tick, carried) in ticks.into_iter().zip(lanes) {
                        let exact = tick_at(to, instant_of(from, tick), pass);
                        assert_eq!(instant_of(to, carried), instant_of(to, exact));
                    }
                }
            }
        }
    }
}
