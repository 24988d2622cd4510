//! Values as text: for people to read, and in the fixed forms that scripts rely on.

use super::Named;
use crate::analysis::{Thumbnail, Units, Value};
use crate::schedule::Instant;
use crate::text::{grouped, printable, trimmed};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum DateFormat {
    /// A date looks like `02 May 28`.
    #[default]
    DayMonthYear,
    /// A date looks like `02 May 28 17:00`.
    WithTime,
    /// A date looks like `Tue 02 May 2028`.
    WithWeekday,
    /// A date looks like `2 May 2028`.
    Long,
    /// A date looks like `2028-05-02`.
    Iso,
    /// A date looks like `2028-05-02 17:00`.
    IsoWithTime,
    /// A date looks like `02/05/28`.
    DayFirst,
    /// A date looks like `05/02/28`.
    MonthFirst,
}

impl DateFormat {
    pub(super) fn pattern(self) -> &'static str {
        match self {
            Self::DayMonthYear => "%d %b %y",
            Self::WithTime => "%d %b %y %H:%M",
            Self::WithWeekday => "%a %d %b %Y",
            Self::Long => "%-d %B %Y",
            Self::Iso => "%Y-%m-%d",
            Self::IsoWithTime => "%Y-%m-%d %H:%M",
            Self::DayFirst => "%d/%m/%y",
            Self::MonthFirst => "%m/%d/%y",
        }
    }

    pub fn date(self, instant: Instant) -> String {
        instant.date_time().format(self.pattern()).to_string()
    }

    /// With no time shown, a finish at midnight belongs to the day that it ends.
    pub fn finish(self, instant: Instant) -> String {
        let shows_time = matches!(self, Self::WithTime | Self::IsoWithTime);
        self.date(Instant(instant.0 - i32::from(!shows_time)))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum DurationUnit {
    Minutes,
    Hours,
    #[default]
    Days,
    Weeks,
}

impl Named for DateFormat {
    const NAMES: &[(Self, &str)] = &[
        (Self::DayMonthYear, "dd mmm yy"),
        (Self::WithTime, "dd mmm yy hh:mm"),
        (Self::WithWeekday, "ddd dd mmm yyyy"),
        (Self::Long, "d mmmm yyyy"),
        (Self::Iso, "yyyy-mm-dd"),
        (Self::IsoWithTime, "yyyy-mm-dd hh:mm"),
        (Self::DayFirst, "dd/mm/yy"),
        (Self::MonthFirst, "mm/dd/yy"),
    ];
}

impl Named for DurationUnit {
    const NAMES: &[(Self, &str)] = &[
        (Self::Days, "days"),
        (Self::Weeks, "weeks"),
        (Self::Hours, "hours"),
        (Self::Minutes, "minutes"),
    ];
}

impl DurationUnit {
    pub fn minutes(self, units: Units) -> i32 {
        match self {
            Self::Minutes => 1,
            Self::Hours => 60,
            Self::Days => units.day,
            Self::Weeks => units.week,
        }
    }

    pub fn letter(self) -> char {
        match self {
            Self::Minutes => 'm',
            Self::Hours => 'h',
            Self::Days => 'd',
            Self::Weeks => 'w',
        }
    }
}

const MULTIPLES: [(f64, &str); 4] = [(1e12, "T"), (1e9, "B"), (1e6, "M"), (1e3, "k")];

/// How values are shown to people.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Format {
    pub dates: DateFormat,
    pub durations: DurationUnit,
    /// The currency is a symbol or a code, and may be empty.
    pub currency: String,
}

/// Small numbers keep one or two decimals, and large numbers keep none.
fn rounded(number: f64) -> String {
    match number.abs() {
        1000.0.. => grouped(number.round() as i128),
        100.0.. => trimmed(number, 0),
        1.0.. => trimmed(number, 1),
        _ => trimmed(number, 2),
    }
}

impl Format {
    pub fn in_currency(currency: &str) -> Self {
        Self {
            currency: printable(currency).into_owned(),
            ..Self::default()
        }
    }

    pub fn text(&self, value: &Value) -> String {
        match value {
            Value::Empty => String::new(),
            Value::Text(text) => printable(text).into_owned(),
            Value::Flag(flag) => if *flag { "yes" } else { "no" }.to_owned(),
            Value::Count(count) => grouped(*count),
            Value::Percent(percent) => percentage(*percent),
            Value::Money(money) if money.abs() < 1000.0 && trimmed(*money, 2).contains('.') => {
                self.with_currency(*money < 0.0, &format!("{:.2}", money.abs()))
            }
            Value::Money(money) => {
                self.with_currency(money.round() < 0.0, &grouped(money.abs().round() as i128))
            }
            Value::Duration { minutes, units } => {
                let length = minutes / f64::from(self.durations.minutes(*units));
                format!("{}{}", rounded(length), self.durations.letter())
            }
            Value::Date(instant) => self.dates.date(*instant),
            Value::Finish(instant) => self.dates.finish(*instant),
            Value::Thumbnail(thumbnail) => thumbnail_text(thumbnail),
        }
    }

    /// Works like [`Self::text`], but gives large sums of money to four figures, like `$12.35M`.
    pub fn brief(&self, value: &Value) -> String {
        let Value::Money(money) = *value else {
            return self.text(value);
        };
        let is_reached = |(size, _): &(f64, &str)| money.abs() >= size * 0.99995;
        match MULTIPLES.into_iter().find(is_reached) {
            Some((size, letter)) if money.abs() >= 1e5 => {
                let scaled = money.abs() / size;
                let decimals = match scaled {
                    99.995.. => 1,
                    9.9995.. => 2,
                    _ => 3,
                };
                self.with_currency(money < 0.0, &format!("{scaled:.decimals$}{letter}"))
            }
            _ => self.text(value),
        }
    }

    /// Writes every digit of `money` for an axis, in the thousands or millions that suit `largest`.
    pub fn money_in_multiples(&self, money: f64, largest: f64) -> String {
        let multiple = MULTIPLES
            .into_iter()
            .find(|(size, _)| largest >= size.max(1e4) && money != 0.0);
        let (size, letter) = multiple.unwrap_or((1.0, ""));
        self.with_currency(
            money < 0.0,
            &format!("{}{letter}", trimmed(money.abs() / size, 9)),
        )
    }

    /// Writes a difference, in brief and with its sign.
    pub fn signed(&self, value: &Value) -> String {
        let text = self.brief(value);
        if text.starts_with('-') || text.is_empty() {
            text
        } else {
            format!("+{text}")
        }
    }

    fn with_currency(&self, negative: bool, digits: &str) -> String {
        let is_code = self
            .currency
            .chars()
            .last()
            .is_some_and(char::is_alphabetic);
        let (sign, space) = (
            if negative { "-" } else { "" },
            if is_code { " " } else { "" },
        );
        format!("{sign}{}{space}{digits}", self.currency)
    }
}

/// Rounds to a whole percent, but never shows an unlikely event as impossible, or a likely one as certain.
pub fn percentage(percent: f64) -> String {
    match percent {
        0.0 | 100.0 => format!("{}%", percent.abs()),
        0.0..0.1 => "<0.1%".to_owned(),
        99.9..100.0 if percent > 99.9 => ">99.9%".to_owned(),
        0.0..1.0 | 99.0..100.0 => format!("{}%", trimmed(percent, 1)),
        _ => format!("{}%", grouped(percent.round() as i128)),
    }
}

/// Works like [`percentage`], with words in place of the signs that do not suit a sentence.
pub fn percentage_in_words(percent: f64) -> String {
    percentage(percent)
        .replace('<', "less than ")
        .replace('>', "more than ")
}

fn thumbnail_text(thumbnail: &Thumbnail) -> String {
    const BLOCKS: [char; 9] = [' ', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
    thumbnail
        .iter()
        .map(|&height| BLOCKS[usize::from(height.min(8))])
        .collect()
}

/// Rounds a number for scripts: money to two decimals, and everything else to four.
pub fn plain_number(value: &Value) -> Option<f64> {
    let scale = if matches!(value, Value::Money(_)) {
        1e2
    } else {
        1e4
    };
    if value.instant().is_some() {
        return None;
    }
    let number = value.number()?;
    // Adding zero turns a negative zero into a plain one.
    Some((number * scale).round() / scale + 0.0)
}

/// Writes a value for scripts, with no unit.
pub fn plain_text(value: &Value) -> String {
    match value {
        Value::Date(instant) | Value::Finish(instant) => instant.to_string(),
        Value::Flag(flag) => flag.to_string(),
        _ => plain_number(value).map_or_else(
            || Format::default().text(value),
            |number| number.to_string(),
        ),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::schedule::at;

    #[test]
    fn values_read_as_a_scheduler_writes_them() {
        let format = Format::in_currency("$");
        let units = Units {
            day: 480,
            week: 2400,
        };
        let cases = [
            (Value::Money(-1_234_567.8), "-$1,234,568", "-$1.235M"),
            (Value::Money(999_960.0), "$999,960", "+$1.000M"),
            (Value::Money(12.5), "$12.50", "+$12.50"),
            (units.minutes(6000), "12.5d", "+12.5d"),
            (
                Value::Finish(at("2028-05-03 00:00")),
                "02 May 28",
                "+02 May 28",
            ),
        ];
        for (value, text, signed) in cases {
            assert_eq!(
                (&*format.text(&value), &*format.signed(&value)),
                (text, signed)
            );
        }
        assert_eq!(
            Format::in_currency("EUR").text(&Value::Money(5000.0)),
            "EUR 5,000"
        );
    }

    #[test]
    fn only_certainty_reads_as_certain() {
        let shown = [0.0, 0.01, 0.44, 12.3, 99.6, 99.99, 100.0, 2500.0].map(percentage);
        assert_eq!(
            shown,
            [
                "0%", "<0.1%", "0.4%", "12%", "99.6%", ">99.9%", "100%", "2,500%"
            ]
        );
    }

    #[test]
    fn a_sentence_has_no_signs_of_comparison() {
        assert_eq!(
            [0.01, 12.0, 99.99].map(percentage_in_words),
            ["less than 0.1%", "12%", "more than 99.9%"]
        );
    }
}
