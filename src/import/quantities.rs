//! Numbers, durations, percentages and money, as people write them.

use super::words::{self, Clock, TimeUnit};
use super::{half_width, unreadable};
use crate::Problem;
use crate::limits::LARGEST_NUMBER;
use crate::risk::ImpactUnit;
use crate::schedule::{Calendar, MINUTES_PER_DAY, Row, Schedule, WorkMinutes};

/// A duration or a percentage.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Amount {
    /// `80%` is stored as 80.
    Percent(f64),
    Time(Length),
}

/// A duration whose minutes depend on a calendar.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Length {
    pub count: f64,
    /// A number written without a unit has `None` here, and means days.
    unit: Option<TimeUnit>,
    /// An elapsed length, such as `3ed`, is clock time.
    pub elapsed: bool,
    /// The later parts of a length such as `1w 2d 4h` add these days and minutes.
    more_days: f64,
    more_minutes: f64,
}

impl Length {
    pub fn is_bare(self) -> bool {
        self.unit.is_none()
    }

    /// Returns the ratio of two lengths, if both have the same single unit and so need no calendar.
    pub fn divided_by(self, other: Self) -> Option<f64> {
        let is_single = |length: Self| length.more_days == 0.0 && length.more_minutes == 0.0;
        let is_same_unit = self.unit == other.unit && self.elapsed == other.elapsed;
        (is_same_unit && is_single(self) && is_single(other)).then(|| self.count / other.count)
    }

    /// Converts the length to a risk's impact, which each activity measures on its own calendar.
    pub fn as_impact(self) -> Result<(f64, ImpactUnit), Problem> {
        if self.elapsed {
            return Err(
                Problem::new("an impact cannot be in elapsed time").remedy("Write it like 10d")
            );
        }
        if self.more_days != 0.0 || self.more_minutes != 0.0 {
            return Err(
                Problem::new("an impact cannot have two units").remedy("Write it like 2.5d")
            );
        }
        match self.unit.unwrap_or(TimeUnit::Day) {
            TimeUnit::Minute => Ok((self.count / 60.0, ImpactUnit::Hours)),
            TimeUnit::Hour => Ok((self.count, ImpactUnit::Hours)),
            TimeUnit::Day => Ok((self.count, ImpactUnit::Days)),
            TimeUnit::Week => Ok((self.count, ImpactUnit::Weeks)),
            TimeUnit::Month => Ok((4.0 * self.count, ImpactUnit::Weeks)),
        }
    }

    /// Returns the working minutes on `calendar`, or the clock minutes if the length is elapsed.
    pub fn on(self, calendar: &Calendar) -> Result<WorkMinutes, Problem> {
        work_minutes(self.exact_minutes(calendar))
    }

    /// Returns the minutes that this length means as a duration of `row`, without rounding.
    pub fn minutes(self, schedule: &Schedule, row: Row) -> Result<f64, Problem> {
        let elapsed = row.activity().is_some_and(|index| schedule[index].elapsed);
        if self.elapsed && !elapsed {
            let cause = "the value is in elapsed time, but the duration is in working time";
            return Err(Problem::new(cause).remedy("Write it like 10d"));
        }
        let minutes = Self { elapsed, ..self }.exact_minutes(&schedule[schedule.calendar_of(row)]);
        work_minutes(minutes)?;
        Ok(minutes)
    }

    fn exact_minutes(self, calendar: &Calendar) -> f64 {
        let (day, week) = if self.elapsed {
            (MINUTES_PER_DAY, 7 * MINUTES_PER_DAY)
        } else {
            (calendar.minutes_per_day, calendar.minutes_per_week)
        };
        let unit_minutes = match self.unit.unwrap_or(TimeUnit::Day) {
            TimeUnit::Minute => 1,
            TimeUnit::Hour => 60,
            TimeUnit::Day => day,
            TimeUnit::Week => week,
            TimeUnit::Month if self.elapsed => 30 * day,
            TimeUnit::Month => 4 * week,
        };
        self.count * f64::from(unit_minutes) + self.more_days * f64::from(day) + self.more_minutes
    }
}

/// Rounds to whole minutes, and refuses what the engine cannot hold.
pub fn work_minutes(minutes: f64) -> Result<WorkMinutes, Problem> {
    WorkMinutes::from_minutes(minutes).ok_or_else(|| {
        Problem::new("a duration or lag is longer than the limit of 200 years")
            .remedy("Check its value and unit")
    })
}

/// Reads values such as `10d`, `2 wks`, `4h` and `80 %`. A number without a unit means days.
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

/// Reads values such as `1200`, `$1,200.50`, `1.200,50 €`, `(300)` and `2.5M`.
pub fn parse_money(text: &str) -> Result<f64, Problem> {
    money(text, Some('.')).map(|(value, _)| value)
}

/// Reads a duration or a percentage. `mark` is the file's decimal mark, if that is known. The mark
/// only decides forms such as `1,200`.
pub fn amount(text: &str, mark: Option<char>) -> Result<Amount, Problem> {
    match length_in_parts(text, mark) {
        Some(length) => Ok(Amount::Time(length)),
        None => single_amount(text, mark),
    }
}

/// Reads a length in several units, largest first, such as `2d 4h`. A sign applies to all parts.
fn length_in_parts(text: &str, mark: Option<char>) -> Option<Length> {
    let (mut parts, mut start) = (Vec::new(), 0);
    let (mut has_number, mut has_unit) = (false, false);
    for (index, c) in text.char_indices() {
        if c.is_ascii_digit() && has_unit {
            parts.push(text[start..index].trim_end());
            (start, has_unit) = (index, false);
        }
        has_number |= c.is_ascii_digit();
        has_unit |= has_number && c.is_alphabetic();
    }
    let read = |part: &str| match single_amount(part, mark) {
        Ok(Amount::Time(length)) if !part.ends_with('-') => Some(length),
        _ => None,
    };
    let mut whole = read(parts.first()?)?;
    parts.push(&text[start..]);
    let (sign, mut last_unit) = (whole.count.signum(), whole.unit?);
    for part in &parts[1..] {
        let length = read(part)?;
        let (unit, count) = (length.unit?, sign * length.count);
        if unit >= last_unit || (length.elapsed && !whole.elapsed) {
            return None;
        }
        last_unit = unit;
        match unit {
            _ if whole.count == 0.0 => (whole.count, whole.unit) = (count, Some(unit)),
            TimeUnit::Minute => whole.more_minutes += count,
            TimeUnit::Hour => whole.more_minutes += 60.0 * count,
            TimeUnit::Day => whole.more_days += count,
            TimeUnit::Week | TimeUnit::Month => return None,
        }
    }
    Some(whole)
}

fn single_amount(text: &str, mark: Option<char>) -> Result<Amount, Problem> {
    let invalid = || {
        unreadable(text, "a duration or a percentage").remedy("Write it like 10d, 4h, 2w or 80%")
    };
    let (before, digits, unit) = split_number(text).ok_or_else(invalid)?;
    // Smartsheet writes `e3d` for elapsed time, and `~0` for a milestone.
    let sign = before.strip_suffix(['e', '~']).unwrap_or(before).trim_end();
    let sign = sign_of(sign).ok_or_else(invalid)?;
    // Durations seldom have thousands, so a default decimal point does not decide what a comma
    // means.
    let mark = if !digits.contains(',') {
        mark.or(Some('.'))
    } else if mark == Some(',') {
        mark
    } else {
        None
    };
    let count = sign * number(digits, mark)?.ok_or_else(invalid)?;
    let unit = unit.trim_end_matches(['?', '.', ' ']).to_lowercase();
    let (unit, clock) = match unit.as_str() {
        "%" | "percent" | "pct" if !before.ends_with('e') => return Ok(Amount::Percent(count)),
        "" => (None, Clock::Working),
        word => {
            let (unit, clock) = words::time_unit(word).ok_or_else(invalid)?;
            (Some(unit), clock)
        }
    };
    Ok(Amount::Time(Length {
        count,
        unit,
        elapsed: clock == Clock::Elapsed || before.ends_with('e'),
        more_days: 0.0,
        more_minutes: 0.0,
    }))
}

/// Reads an amount of money, and returns it with the currency's symbol or code, if it has one.
pub fn money(text: &str, mark: Option<char>) -> Result<(f64, &str), Problem> {
    let invalid = || unreadable(text, "an amount of money").remedy("Write it like 1200.50");
    let text = text.trim();
    // Excel's accounting format shows zero as a dash.
    if text.trim_matches(|c: char| c.is_whitespace() || CURRENCY_SIGNS.contains(c)) == "-" {
        return Ok((0.0, ""));
    }
    let (before, digits, after) = split_number(text).ok_or_else(invalid)?;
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
        return Err(invalid());
    }
    let mark = match currency {
        "$" | "£" | "¥" => mark.or(Some('.')),
        // Money seldom has three decimals, so `2.500` may mean thousands in any file.
        _ if digits.contains('.') => mark.filter(|&mark| mark == ','),
        _ => mark,
    };
    let value = scale * number(digits, mark)?.ok_or_else(invalid)?;
    Ok((if negative { -value } else { value }, currency))
}

pub const CURRENCY_SIGNS: &str = "$£€¥₹₽₩₪₺₫₦฿￥";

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

/// Splits `text` into what comes before the number, the number, and what follows it.
fn split_number(text: &str) -> Option<(&str, &str, &str)> {
    let first = text.find(|c: char| c.is_ascii_digit())?;
    let last = text.rfind(|c: char| c.is_ascii_digit())?;
    let first = first - usize::from(text[..first].ends_with(['.', ',']));
    let (before, after) = (text[..first].trim(), text[last + 1..].trim());
    Some((before, &text[first..=last], after))
}

/// Returns the decimal mark that some of the `cells` prove and that none contradicts.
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

/// Returns `None` if `digits` is not a number, and an error if it could be two different numbers.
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

/// Reads a number where `mark` is the decimal mark and any other separator groups thousands.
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
    if !well_grouped {
        return None;
    }
    if digits.contains(mark) {
        plain_number(&format!("{}.{fraction}", groups.concat()))
    } else {
        plain_number(&groups.concat())
    }
}

/// Reads an id that is a whole number. A program that holds ids as decimals writes `3.0` for `3`.
pub fn whole_id(text: &str) -> Option<u32> {
    let text: String = text.chars().map(half_width).collect();
    text.strip_suffix(".0").unwrap_or(&text).parse().ok()
}

/// Reads a number as a program writes it, with no grouping and with either decimal mark.
pub fn plain_number(text: &str) -> Option<f64> {
    let value = text.parse().or_else(|_| text.replace(',', ".").parse());
    value
        .ok()
        .filter(|value: &f64| value.abs() < LARGEST_NUMBER)
}
