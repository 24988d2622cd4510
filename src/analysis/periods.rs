//! Divides time into calendar weeks, months, quarters or years.

use chrono::{Datelike, Days, Months, NaiveDate};

use crate::schedule::{Day, Instant, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PeriodLength {
    /// A week begins on Monday, and has its ISO 8601 number.
    Week,
    Month,
    Quarter,
    Year,
}

/// A period runs from one midnight to another.
#[derive(Clone, Debug)]
pub struct Period {
    /// The name is like `2026-W02`, `2026-01`, `2026-Q1` or `2026`.
    pub name: String,
    pub dates: Span,
}

impl PeriodLength {
    pub const ALL: [Self; 4] = [Self::Week, Self::Month, Self::Quarter, Self::Year];

    pub fn name(self) -> &'static str {
        match self {
            Self::Week => "week",
            Self::Month => "month",
            Self::Quarter => "quarter",
            Self::Year => "year",
        }
    }

    /// Returns the name of the period that holds `date`, its first day, and the first day after it.
    fn around(self, date: NaiveDate) -> (String, NaiveDate, NaiveDate) {
        let (name, months) = match self {
            Self::Week => {
                let monday = date - Days::new(date.weekday().num_days_from_monday().into());
                let name = date.format("%G-W%V").to_string();
                return (name, monday, monday + Days::new(7));
            }
            Self::Month => (date.format("%Y-%m").to_string(), 1),
            Self::Quarter => (format!("{}-Q{}", date.year(), date.month0() / 3 + 1), 3),
            Self::Year => (date.year().to_string(), 12),
        };
        let first = date - Days::new(date.day0().into()) - Months::new(date.month0() % months);
        (name, first, first + Months::new(months))
    }

    /// Returns the periods that cover `dates`. There is at least one.
    pub fn covering(self, dates: Span) -> Vec<Period> {
        let midnight = |date| Day::from_date(date).map_or(Instant::END, Day::start);
        let (mut periods, mut date) = (Vec::new(), dates.start.day().date());
        loop {
            let (name, first, next) = self.around(date);
            let (start, finish) = (midnight(first), midnight(next));
            periods.push(Period {
                name,
                dates: Span { start, finish },
            });
            if finish >= dates.finish.min(Instant::END) {
                return periods;
            }
            date = next;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::schedule::at;

    #[test]
    fn periods_follow_the_calendar_and_a_finish_at_midnight_begins_no_new_one() {
        let dates = Span {
            start: at("2026-12-23 08:00"),
            finish: at("2027-01-11 00:00"),
        };
        for (length, names, start) in [
            (PeriodLength::Week, "2026-W52 2026-W53 2027-W01", "12-21"),
            (PeriodLength::Month, "2026-12 2027-01", "12-01"),
            (PeriodLength::Quarter, "2026-Q4 2027-Q1", "10-01"),
            (PeriodLength::Year, "2026 2027", "01-01"),
        ] {
            let periods = length.covering(dates);
            let found: Vec<&str> = periods.iter().map(|period| &*period.name).collect();
            assert_eq!(found.join(" "), names);
            assert_eq!(periods[0].dates.start, at(&format!("2026-{start} 00:00")));
            assert_eq!(periods[0].dates.finish, periods[1].dates.start);
        }
    }
}
