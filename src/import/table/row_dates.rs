//! The dates on a row, and the order of day and month that the whole table shows.

use crate::Problem;
use crate::columns::schedule::{ACTUAL_FINISH, ACTUAL_START, DURATION, FINISH, START};
use crate::columns::{Column, ColumnKind};
use crate::import::calendars::weekly;
use crate::import::dates::{DateMark, DateOrder, DayEdge, date_in_order, order_of, split_mark};
use crate::import::quantities::Amount;
use crate::import::table::rows::{TableRow, TextTable};
use crate::import::words;
use crate::schedule::{Instant, MINUTES_PER_DAY, Shifts, WorkingTime};

/// A date in a cell.
#[derive(Clone, Copy, Debug)]
pub struct CellDate {
    /// A finish with no time of day is the midnight that ends its day.
    pub instant: Instant,
    pub has_time: bool,
    pub mark: Option<DateMark>,
}

impl CellDate {
    /// Returns the instant of a start. With no time of day, it is when that day's work begins.
    pub fn as_start(self, time: &WorkingTime) -> Instant {
        let first = time.start_at(time.position(self.instant));
        if self.has_time || first.day() != self.instant.day() {
            self.instant
        } else {
            first
        }
    }

    /// Returns the instant of a finish. With no time of day, it is when that day's work ends.
    pub fn as_finish(self, time: &WorkingTime) -> Instant {
        let last = time.finish_at(time.position(self.instant));
        if self.has_time {
            self.instant
        } else if self.instant.0 - last.0 < MINUTES_PER_DAY {
            last
        } else {
            Instant(self.instant.0 - 1)
        }
    }
}

/// This reader knows how one table writes its dates.
#[derive(Clone, Copy)]
pub struct DateReader {
    order: Option<DateOrder>,
    /// Some date has a time other than midnight. Otherwise `00:00` is only part of the format.
    has_times: bool,
}

impl DateReader {
    pub fn new(table: &TextTable) -> Self {
        let mut cells = Vec::new();
        for &(column, _) in table.header.known() {
            if matches!(column.kind, ColumnKind::Date) {
                cells.extend(table.rows().filter_map(|row| row.text(column)));
            }
        }
        let has_times = cells.iter().any(|text| {
            let date = date_in_order(text, DayEdge::Start, Some(DateOrder::DayFirst));
            date.is_ok_and(|date| date.minute_of_day() != 0)
        });
        let order = order_of(cells.into_iter()).or_else(|| order_from_durations(table, has_times));
        Self { order, has_times }
    }

    pub fn read(
        self,
        row: TableRow,
        column: &Column,
        edge: DayEdge,
    ) -> Result<Option<CellDate>, Problem> {
        if row.text(column).map(words::key).as_deref() == Some("notavailable") {
            return Ok(None);
        }
        row.read(column, |text| {
            let start = date_in_order(text, DayEdge::Start, self.order)?;
            let has_time =
                self.has_times && start == date_in_order(text, DayEdge::End, self.order)?;
            Ok(CellDate {
                instant: match edge {
                    DayEdge::End if !has_time => start.day().end(),
                    _ => start,
                },
                has_time,
                mark: split_mark(text).1,
            })
        })
    }
}

/// Returns the order in which the starts and finishes are as far apart as the durations say, if
/// only one order is like that.
fn order_from_durations(table: &TextTable, has_times: bool) -> Option<DateOrder> {
    let calendar = weekly("", 5, &Shifts::office_hours());
    let fitting_rows = |order: DateOrder| {
        let reader = DateReader {
            order: Some(order),
            has_times,
        };
        let fits = |row: TableRow, from: &Column, to: &Column| {
            let start = reader.read(row, from, DayEdge::Start).ok()??.instant;
            let finish = reader.read(row, to, DayEdge::End).ok()??.instant;
            let Amount::Time(length) = row.amount(&DURATION).ok()?? else {
                return None;
            };
            // A duration of one day fits either order, and so proves nothing.
            if finish.0 - start.0 <= MINUTES_PER_DAY {
                return None;
            }
            let duration = length.on(&calendar).ok()?.0;
            let shortest = calendar.time.between(start, finish).0 - 2 * calendar.minutes_per_day;
            let longest = if length.elapsed {
                finish.0 - start.0
            } else {
                (finish.day().0 - start.day().0 + 1) * calendar.minutes_per_day
            };
            Some((shortest..=longest).contains(&duration))
        };
        let rows = table.rows().filter(|&row| {
            fits(row, &START, &FINISH).or_else(|| fits(row, &ACTUAL_START, &ACTUAL_FINISH))
                == Some(true)
        });
        rows.count()
    };
    let day_first = fitting_rows(DateOrder::DayFirst);
    let month_first = fitting_rows(DateOrder::MonthFirst);
    if day_first > 2 * month_first {
        Some(DateOrder::DayFirst)
    } else if month_first > 2 * day_first {
        Some(DateOrder::MonthFirst)
    } else {
        None
    }
}
