//! When work can happen, and exact arithmetic between instants and working minutes.
//!
//! A *position* counts the working minutes before an instant. All instants across a break share
//! one position, which therefore has two forms: where work finished, and where it starts again.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::Span;
use super::time::{Day, Instant, MINUTES_PER_DAY, WorkMinutes};

/// A named calendar of the schedule.
#[derive(Clone, Debug, PartialEq)]
pub struct Calendar {
    pub name: String,
    /// `1d` means this many minutes. The number is above zero, and need not agree with the shifts.
    pub minutes_per_day: i32,
    /// `1w` means this many minutes. The number is above zero.
    pub minutes_per_week: i32,
    pub time: Arc<WorkingTime>,
}

impl Calendar {
    /// Converts `minutes` to a number of this calendar's days.
    pub fn days(&self, minutes: f64) -> f64 {
        minutes / f64::from(self.minutes_per_day)
    }
}

/// One day's working hours, as sorted and separate ranges of minutes since midnight.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Shifts(Arc<[(i32, i32)]>);

impl Shifts {
    /// Sorts and joins `(from, to)` ranges, and drops what is empty or outside the day.
    pub fn new(ranges: impl IntoIterator<Item = (i32, i32)>) -> Self {
        let mut ranges: Vec<(i32, i32)> = (ranges.into_iter())
            .map(|(from, to)| (from.max(0), to.min(MINUTES_PER_DAY)))
            .filter(|(from, to)| from < to)
            .collect();
        ranges.sort_unstable();
        ranges.dedup_by(|next, kept| {
            let touches = next.0 <= kept.1;
            if touches {
                kept.1 = kept.1.max(next.1);
            }
            touches
        });
        Self(ranges.into())
    }

    /// Returns the shifts 08:00 to 12:00 and 13:00 to 17:00.
    pub fn office_hours() -> Self {
        Self::new([(8 * 60, 12 * 60), (13 * 60, 17 * 60)])
    }

    pub fn ranges(&self) -> &[(i32, i32)] {
        &self.0
    }

    pub fn minutes(&self) -> i32 {
        self.minutes_before(MINUTES_PER_DAY)
    }

    fn minutes_before(&self, minute: i32) -> i32 {
        let worked = |&(from, to): &(i32, i32)| minute.clamp(from, to) - from;
        self.0.iter().map(worked).sum()
    }

    /// Returns the rest of the shift that contains the day's working minute number `worked`.
    fn rest_of_shift(&self, mut worked: i32) -> Option<(i32, i32)> {
        for &(from, to) in self.ranges() {
            if worked < to - from {
                return Some((from + worked, to));
            }
            worked -= to - from;
        }
        None
    }
}

/// A weekly pattern with dated exceptions. Equal working times compare equal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct WorkingTime {
    week: [Shifts; 7],
    /// Each entry counts the working minutes before a weekday. The last entry is the whole week.
    before_weekday: [i32; 8],
    exceptions: Vec<Exception>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Exception {
    day: Day,
    shifts: Shifts,
    /// The day begins at this position.
    position: i32,
    /// The exceptions up to and including this day add this many minutes to the weekly pattern.
    extra_minutes: i32,
}

impl WorkingTime {
    /// The `week` begins on Monday. If a day has several exceptions, the last one is used.
    pub fn new(week: [Shifts; 7], exceptions: impl IntoIterator<Item = (Day, Shifts)>) -> Self {
        let mut before_weekday = [0; 8];
        for (weekday, shifts) in week.iter().enumerate() {
            before_weekday[weekday + 1] = before_weekday[weekday] + shifts.minutes();
        }
        let mut time = Self {
            week,
            before_weekday,
            exceptions: Vec::new(),
        };
        let mut dated: Vec<(Day, Shifts)> = exceptions.into_iter().collect();
        dated.reverse();
        dated.sort_by_key(|(day, _)| *day);
        dated.dedup_by_key(|(day, _)| *day);
        let mut extra_minutes = 0;
        for (day, shifts) in dated {
            let usual = &time.week[day.weekday()];
            if shifts != *usual {
                let position = time.weekly_position(day) + extra_minutes;
                extra_minutes += shifts.minutes() - usual.minutes();
                time.exceptions.push(Exception {
                    day,
                    shifts,
                    position,
                    extra_minutes,
                });
            }
        }
        time
    }

    /// Creates a working time with the same shifts on the first `days` days of every week.
    pub fn weekly(days: usize, shifts: &Shifts) -> Self {
        let week = std::array::from_fn(|weekday| {
            if weekday < days {
                shifts.clone()
            } else {
                Shifts::default()
            }
        });
        Self::new(week, [])
    }

    /// Creates a working time in which every minute is worked, so that a position equals an
    /// instant.
    pub fn continuous() -> Self {
        Self::weekly(7, &Shifts::new([(0, MINUTES_PER_DAY)]))
    }

    pub fn has_work(&self) -> bool {
        self.minutes_per_week() > 0 || self.exceptions.iter().any(|e| e.shifts.minutes() > 0)
    }

    /// Returns the working minutes in a week with no exceptions.
    pub fn minutes_per_week(&self) -> i32 {
        self.before_weekday[7]
    }

    pub fn shifts_on(&self, day: Day) -> &Shifts {
        match self.exceptions.binary_search_by_key(&day, |e| e.day) {
            Ok(found) => &self.exceptions[found].shifts,
            Err(_) => &self.week[day.weekday()],
        }
    }

    /// Counts the working minutes before `instant`.
    pub fn position(&self, instant: Instant) -> i32 {
        let (day, minute) = (instant.day(), instant.minute_of_day());
        let passed = self.exceptions.partition_point(|e| e.day <= day);
        match self.exceptions[..passed].last() {
            Some(today) if today.day == day => today.position + today.shifts.minutes_before(minute),
            earlier => {
                let today = self.week[day.weekday()].minutes_before(minute);
                self.weekly_position(day) + earlier.map_or(0, |e| e.extra_minutes) + today
            }
        }
    }

    pub fn between(&self, from: Instant, to: Instant) -> WorkMinutes {
        WorkMinutes(self.position(to) - self.position(from))
    }

    /// Returns the latest instant at `position`, which is where work starts, such as Monday 08:00.
    pub fn start_at(&self, position: i32) -> Instant {
        self.rest_of_shift(position).0
    }

    /// Returns the earliest instant at `position`, which is where work finishes, such as Friday
    /// 17:00.
    pub fn finish_at(&self, position: i32) -> Instant {
        Instant(self.start_at(position - 1).0 + 1)
    }

    /// Moves `instant` by working time. A move forward ends at a finish, and a move back at a
    /// start.
    pub fn shift(&self, instant: Instant, by: WorkMinutes) -> Instant {
        match by.0.signum() {
            0 => instant,
            1 => self.finish_at(self.position(instant) + by.0),
            _ => self.start_at(self.position(instant) + by.0),
        }
    }

    /// Returns the start of working minute number `position`, and the end of its shift.
    ///
    /// A position that the calendar does not reach between [`Instant::BEGINNING`] and
    /// [`Instant::END`] gives an empty shift at that limit, which the engine reports.
    pub fn rest_of_shift(&self, position: i32) -> (Instant, Instant) {
        let passed = self.exceptions.partition_point(|e| e.position <= position);
        let earlier = self.exceptions[..passed].last();
        let in_exception = earlier.and_then(|e| {
            let shift = e.shifts.rest_of_shift(position - e.position)?;
            Some((e.day, shift))
        });
        let found = in_exception
            .or_else(|| self.weekly_shift(position - earlier.map_or(0, |e| e.extra_minutes)));
        match found {
            Some((day, (from, to))) => (Instant(day.start().0 + from), Instant(day.start().0 + to)),
            None if position < 0 => (Instant::BEGINNING, Instant::BEGINNING),
            None => (Instant::END, Instant::END),
        }
    }

    /// Returns [`Self::rest_of_shift`], and then each later shift. It gives nothing for a position that
    /// the calendar does not reach.
    pub fn shifts_from(&self, position: i32) -> impl Iterator<Item = (Instant, Instant)> {
        let (start, end) = self.rest_of_shift(position);
        let first = if start < end {
            start.day()
        } else {
            Instant::END.day()
        };
        let mut exceptions = &self.exceptions[self.exceptions.partition_point(|e| e.day < first)..];
        (first.0..Instant::END.day().0)
            .map(Day)
            .flat_map(move |day| {
                let shifts = match exceptions {
                    [exception, later @ ..] if exception.day == day => {
                        exceptions = later;
                        &exception.shifts
                    }
                    _ => &self.week[day.weekday()],
                };
                let at = move |minute: i32| Instant(day.start().0 + minute);
                (shifts.ranges().iter())
                    .map(move |&(from, to)| (at(from).max(start), at(to)))
                    .filter(|(from, to)| from < to)
            })
    }

    /// Returns the days whose hours differ from the weekly pattern, in order.
    pub fn exception_days(&self) -> impl Iterator<Item = Day> {
        self.exceptions.iter().map(|exception| exception.day)
    }

    /// Returns the largest number of minutes that divides a day and every shift boundary.
    pub fn resolution_minutes(&self) -> i32 {
        let days = (self.week.iter()).chain(self.exceptions.iter().map(|e| &e.shifts));
        (days.flat_map(Shifts::ranges))
            .fold(MINUTES_PER_DAY, |all, &(from, to)| gcd(gcd(all, from), to))
    }

    /// Returns the time when either calendar is working.
    pub fn union(&self, other: &Self) -> Self {
        self.combine(other, |a, b| {
            Shifts::new(a.ranges().iter().chain(b.ranges()).copied())
        })
    }

    /// Returns the time when both calendars are working.
    pub fn intersection(&self, other: &Self) -> Self {
        self.combine(other, |a, b| {
            let overlaps = |x: &(i32, i32)| {
                let (from, to) = *x;
                b.ranges().iter().map(move |y| (from.max(y.0), to.min(y.1)))
            };
            Shifts::new(a.ranges().iter().flat_map(overlaps))
        })
    }

    /// Returns this working time with no work during `pause`.
    pub fn without(&self, pause: Span) -> Self {
        let days = (pause.start.day().0..=pause.finish.day().0).map(Day);
        let outside = days.map(|day| {
            let [from, to] = [pause.start, pause.finish].map(|edge| edge.0 - day.start().0);
            (day, Shifts::new([(0, from), (to, MINUTES_PER_DAY)]))
        });
        self.intersection(&Self::new(Self::continuous().week, outside))
    }

    fn combine(&self, other: &Self, each_day: impl Fn(&Shifts, &Shifts) -> Shifts) -> Self {
        let week = std::array::from_fn(|day| each_day(&self.week[day], &other.week[day]));
        let days: BTreeSet<Day> = (self.exceptions.iter().chain(&other.exceptions))
            .map(|e| e.day)
            .collect();
        let combined = |day: Day| (day, each_day(self.shifts_on(day), other.shifts_on(day)));
        Self::new(week, days.into_iter().map(combined))
    }

    fn weekly_position(&self, day: Day) -> i32 {
        day.0.div_euclid(7) * self.minutes_per_week() + self.before_weekday[day.weekday()]
    }

    fn weekly_shift(&self, position: i32) -> Option<(Day, (i32, i32))> {
        let week = position.checked_div_euclid(self.minutes_per_week())?;
        if !(0..Instant::END.day().0 / 7).contains(&week) {
            return None;
        }
        let worked = position - week * self.minutes_per_week();
        let weekday = self.before_weekday.partition_point(|&b| b <= worked) - 1;
        let shift = self.week[weekday].rest_of_shift(worked - self.before_weekday[weekday])?;
        Some((Day(week * 7 + weekday as i32), shift))
    }
}

/// Returns the greatest common divisor.
pub fn gcd(a: i32, b: i32) -> i32 {
    if b == 0 { a } else { gcd(b, a % b) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::schedule::time::at;

    fn office() -> WorkingTime {
        let week = WorkingTime::weekly(5, &Shifts::office_hours()).week;
        let holiday = (at("2026-01-07 00:00").day(), Shifts::default());
        let saturday = (at("2026-01-17 00:00").day(), Shifts::new([(540, 690)]));
        WorkingTime::new(week, [holiday, saturday])
    }

    #[test]
    fn a_position_has_a_start_and_a_finish_form() {
        let time = office();
        let weekend = time.position(at("2026-01-10 12:00"));
        assert_eq!(time.finish_at(weekend), at("2026-01-09 17:00"));
        assert_eq!(time.start_at(weekend), at("2026-01-12 08:00"));
        let shifted = time.shift(at("2026-01-06 13:00"), WorkMinutes(480));
        assert_eq!(shifted, at("2026-01-08 12:00"));
    }

    #[test]
    fn positions_count_every_working_minute_once() {
        let time = office();
        let mut position = time.position(at("2026-01-01 00:00"));
        for minute in at("2026-01-01 00:00").0..at("2026-01-25 00:00").0 {
            let now = Instant(minute);
            assert_eq!(time.position(now), position);
            let mut ranges = time.shifts_on(now.day()).ranges().iter();
            if ranges.any(|&(from, to)| (from..to).contains(&now.minute_of_day())) {
                assert_eq!(time.start_at(position), now);
                position += 1;
            }
        }
        assert_eq!(time.resolution_minutes(), 30);
    }

    #[test]
    fn shifts_follow_one_another_from_any_position() {
        let time = office();
        let mut position = time.position(at("2026-01-05 14:10"));
        for (start, end) in time.shifts_from(position).take(40) {
            assert_eq!((start, end), time.rest_of_shift(position));
            position += end.0 - start.0;
        }
        assert!(time.start_at(position) > at("2026-02-01 00:00"));
        assert_eq!(time.shifts_from(-1).count(), 0);
        assert_eq!(time.shifts_from(time.position(Instant::END) - 1).count(), 1);
    }

    #[test]
    fn a_calendar_that_runs_out_stops_at_the_limits() {
        let one_day = (at("2026-01-07 00:00").day(), Shifts::office_hours());
        let time = WorkingTime::new(Default::default(), [one_day]);
        assert_eq!(time.start_at(0), at("2026-01-07 08:00"));
        assert_eq!(time.start_at(480), Instant::END);
        assert_eq!(time.start_at(-1), Instant::BEGINNING);
    }

    #[test]
    fn calendars_combine_day_by_day() {
        let mornings = WorkingTime::weekly(7, &Shifts::new([(360, 600)]));
        let week = |time: WorkingTime| time.between(at("2026-01-05 00:00"), at("2026-01-12 00:00"));
        assert_eq!(week(office().intersection(&mornings)).0, 4 * 120);
        assert_eq!(week(office().union(&mornings)).0, 4 * 600 + 3 * 240);
    }
}
