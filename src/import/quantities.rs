//! Numbers, durations, percentages and money, as people write them.

use super::limits::LARGEST_NUMBER;
use super::unreadable;
use crate::Problem;
use crate::risk::ImpactUnit;
use crate::schedule::{Calendar, MINUTES_PER_DAY, Row, Schedule, WorkMinutes};

/// A duration or a percentage.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Amount {
    /// `80%` is 80.
    Percent(f64),
    Time(Length),
}

/// A duration whose minutes depend on a calendar.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Length {
    pub count: f64,
    /// `None` for a bare number, which is days.
    unit: Option<TimeUnit>,
    /// Clock time, as in `3ed`.
    pub elapsed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum TimeUnit {
    Minute,
    Hour,
    Day,
    Week,
    Month,
}

impl Length {
    pub fn is_bare(self) -> bool {
        self.unit.is_none()
    }

    /// As a risk's impact, which each activity takes on its own calendar.
    pub fn as_impact(self) -> Result<(f64, ImpactUnit), Problem> {
        match self.unit.unwrap_or(TimeUnit::Day) {
            _ if self.elapsed => {
                Err(Problem::new("an impact cannot be in elapsed time").remedy("Write it like 10d"))
            }
            TimeUnit::Minute => Ok((self.count / 60.0, ImpactUnit::Hours)),
            TimeUnit::Hour => Ok((self.count, ImpactUnit::Hours)),
            TimeUnit::Day => Ok((self.count, ImpactUnit::Days)),
            TimeUnit::Week => Ok((self.count, ImpactUnit::Weeks)),
            TimeUnit::Month => Ok((4.0 * self.count, ImpactUnit::Weeks)),
        }
    }

    /// Its working minutes on `calendar`, or its clock minutes if it is elapsed.
    pub fn on(self, calendar: &Calendar) -> Result<WorkMinutes, Problem> {
        work_minutes(self.exactly_on(calendar))
    }

    /// Its minutes as a duration of `row`, not rounded.
    pub fn minutes(self, schedule: &Schedule, row: Row) -> Result<f64, Problem> {
        let elapsed = row.activity().is_some_and(|index| schedule[index].elapsed);
        if self.elapsed && !elapsed {
            let cause = "the value is in elapsed time, but the duration is in working time";
            return Err(Problem::new(cause).remedy("Write it like 10d"));
        }
        let minutes = Self { elapsed, ..self }.exactly_on(&schedule[schedule.calendar_of(row)]);
        work_minutes(minutes).map(|_| minutes)
    }

    fn exactly_on(self, calendar: &Calendar) -> f64 {
        let (day, week) = match self.elapsed {
            true => (MINUTES_PER_DAY, 7 * MINUTES_PER_DAY),
            false => (calendar.minutes_per_day, calendar.minutes_per_week),
        };
        let each = match self.unit.unwrap_or(TimeUnit::Day) {
            TimeUnit::Minute => 1,
            TimeUnit::Hour => 60,
            TimeUnit::Day => day,
            TimeUnit::Week => week,
            TimeUnit::Month if self.elapsed => 30 * day,
            TimeUnit::Month => 4 * week,
        };
        self.count * f64::from(each)
    }
}

/// Rounds to whole minutes, and refuses what the engine cannot hold.
pub fn work_minutes(minutes: f64) -> Result<WorkMinutes, Problem> {
    WorkMinutes::from_minutes(minutes).ok_or_else(|| {
        Problem::new("a duration or lag is longer than the limit of 200 years")
            .remedy("Check its value and unit")
    })
}

/// Reads `10d`, `2 wks`, `4h`, `80 %` and the like. A bare number is days.
pub fn parse_amount(text: &str) -> Result<Amount, Problem> {
    amount(text, Some('.'))
}

/// Reads a length of working time above zero.
pub fn parse_tolerance(text: &str) -> Result<Length, Problem> {
    match parse_amount(text)? {
        Amount::Time(length) if length.count > 0.0 && !length.elapsed => Ok(length),
        _ => Err(unreadable(text, "a working time above zero").remedy("Write it like 1d or 4h")),
    }
}

/// Reads `1200`, `$1,200.50`, `1.200,50 €`, `(300)`, `2.5M` and the like.
pub fn parse_money(text: &str) -> Result<f64, Problem> {
    money(text, Some('.')).map(|(value, _)| value)
}

/// `mark` is the decimal mark, where the file shows it. It only settles forms like `1,200`.
pub fn amount(text: &str, mark: Option<char>) -> Result<Amount, Problem> {
    let wrong = || {
        unreadable(text, "a duration or a percentage").remedy("Write it like 10d, 4h, 2w or 80%")
    };
    let (sign, digits, unit) = split_number(text).ok_or_else(wrong)?;
    let sign = sign_of(sign).ok_or_else(wrong)?;
    // Thousands are rare in a duration, so it takes more than the default to see them there.
    let mark = match digits.contains(',') {
        true => mark.filter(|&mark| mark == ','),
        false => mark.or(Some('.')),
    };
    let count = sign * number(digits, mark)?.ok_or_else(wrong)?;
    let unit = unit.trim_end_matches(['?', '.', ' ']).to_lowercase();
    let (elapsed, word) = match unit.strip_prefix("elapsed").or(unit.strip_prefix('e')) {
        Some(word) => (true, word.trim_start()),
        None => (false, unit.trim_start_matches("working ")),
    };
    let unit = match word {
        "%" | "percent" | "pct" if !elapsed => return Ok(Amount::Percent(count)),
        "" if !elapsed => None,
        "m" | "min" | "mins" | "minute" | "minutes" => Some(TimeUnit::Minute),
        "h" | "hr" | "hrs" | "hour" | "hours" => Some(TimeUnit::Hour),
        "d" | "dy" | "dys" | "day" | "days" | "wd" => Some(TimeUnit::Day),
        "w" | "wk" | "wks" | "week" | "weeks" => Some(TimeUnit::Week),
        "mo" | "mon" | "mons" | "month" | "months" => Some(TimeUnit::Month),
        _ => return Err(wrong()),
    };
    Ok(Amount::Time(Length {
        count,
        unit,
        elapsed,
    }))
}

/// The value, and the currency's symbol or code if it has one.
pub fn money(text: &str, mark: Option<char>) -> Result<(f64, &str), Problem> {
    let wrong = || unreadable(text, "an amount of money").remedy("Write it like 1200.50");
    let text = text.trim();
    // Excel's accounting format shows nothing as a dash.
    if text.trim_matches(|c: char| c.is_whitespace() || CURRENCY_SIGNS.contains(c)) == "-" {
        return Ok((0.0, ""));
    }
    let (before, digits, after) = split_number(text).ok_or_else(wrong)?;
    let negative = (before.contains('(') && after.contains(')'))
        || before.contains(['-', '−'])
        || after.ends_with('-');
    let around = |c: char| c.is_whitespace() || "()+-−".contains(c);
    let (before, after) = (before.trim_matches(around), after.trim_matches(around));
    let (scale, after) = match after {
        "k" | "K" => (1e3, ""),
        "m" | "M" => (1e6, ""),
        "bn" => (1e9, ""),
        _ => (1.0, after),
    };
    let currency = if before.is_empty() { after } else { before };
    if !is_currency(currency) || !(before.is_empty() || after.is_empty()) {
        return Err(wrong());
    }
    let mark = match currency {
        "$" | "£" | "¥" => mark.or(Some('.')),
        // Money seldom has three decimals, so `2.500` may well be thousands in any file.
        _ if digits.contains('.') => mark.filter(|&mark| mark == ','),
        _ => mark,
    };
    let value = scale * number(digits, mark)?.ok_or_else(wrong)?;
    Ok((if negative { -value } else { value }, currency))
}

const CURRENCY_SIGNS: &str = "$£€¥₹₽₩₪₺₫₦฿￥";

fn is_currency(text: &str) -> bool {
    let letters = text.trim_end_matches(|c| CURRENCY_SIGNS.contains(c));
    let capitals = letters.len() <= 3 && letters.bytes().all(|byte| byte.is_ascii_uppercase());
    let signed = letters.len() < text.len();
    (capitals && (signed || matches!(letters.len(), 0 | 3))) || matches!(text, "kr" | "zł" | "Kč")
}

fn sign_of(text: &str) -> Option<f64> {
    match text {
        "" | "+" => Some(1.0),
        "-" | "−" | "–" => Some(-1.0),
        _ => None,
    }
}

/// What comes before the number, the number, and what follows it.
fn split_number(text: &str) -> Option<(&str, &str, &str)> {
    let first = text.find(|c: char| c.is_ascii_digit())?;
    let last = text.rfind(|c: char| c.is_ascii_digit())?;
    let first = first - usize::from(text[..first].ends_with(['.', ',']));
    let (before, after) = (text[..first].trim(), text[last + 1..].trim());
    Some((before, &text[first..=last], after))
}

/// The decimal mark that some of `cells` prove and none contradicts.
pub fn decimal_mark<'a>(cells: impl Iterator<Item = &'a str>) -> Option<char> {
    let marked = cells.filter(|cell| cell.bytes().any(|byte| matches!(byte, b'.' | b',')));
    let mut proven = marked.filter_map(|cell| {
        let digits = split_number(cell)?.1;
        match (with_mark(digits, '.'), with_mark(digits, ',')) {
            (Some(_), None) => Some('.'),
            (None, Some(_)) => Some(','),
            _ => None,
        }
    });
    let first = proven.next()?;
    proven.all(|mark| mark == first).then_some(first)
}

/// `None` when it is no number; an error when it could be either of two.
fn number(digits: &str, mark: Option<char>) -> Result<Option<f64>, Problem> {
    if let Ok(whole) = digits.parse::<u32>() {
        return Ok(Some(whole.into()));
    }
    match (with_mark(digits, '.'), with_mark(digits, ','), mark) {
        (Some(one), Some(other), None) if one != other => {
            Err(Problem::new(format!("'{digits}' may be {one} or {other}"))
                .remedy("Write it with no thousands separator, and not with three decimals"))
        }
        (point, comma, Some(',')) => Ok(comma.or(point)),
        (point, comma, _) => Ok(point.or(comma)),
    }
}

/// The number if `mark` is its decimal mark and any other separator groups thousands.
fn with_mark(digits: &str, mark: char) -> Option<f64> {
    let (whole, fraction) = digits.split_once(mark).unwrap_or((digits, "0"));
    let groups: Vec<&str> = whole
        .split(|c: char| c.is_whitespace() || ".,'’".contains(c))
        .collect();
    let well_grouped = match groups[..] {
        [first, ref middle @ .., last] => {
            // Indian grouping has pairs in the middle.
            (1..=3).contains(&first.len())
                && !first.starts_with('0')
                && middle.iter().all(|group| matches!(group.len(), 2 | 3))
                && last.len() == 3
        }
        _ => true,
    };
    let plain = match digits.contains(mark) {
        true => format!("{}.{fraction}", groups.concat()),
        false => groups.concat(),
    };
    plain_number(&plain).filter(|_| well_grouped)
}

/// A number as a program writes it: no grouping, and either decimal mark.
pub fn plain_number(text: &str) -> Option<f64> {
    let value = text.parse().or_else(|_| text.replace(',', ".").parse());
    value
        .ok()
        .filter(|value: &f64| value.abs() < LARGEST_NUMBER)
}
