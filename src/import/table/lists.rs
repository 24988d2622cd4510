//! Cells that hold a word from a list, or a list of items: ids, correlations, branches or weather.

use crate::Problem;
use crate::columns::{Choices, NONE};
use crate::import::quantities::plain_number;
use crate::import::{DayEdge, normalised, parse_date, unreadable, words};
use crate::risk::{Branches, Correlations, WeatherLoss};
use crate::schedule::Outline;

const MONTHS_REMEDY: &str = "Write the lost working days like Jan:5; Feb:4, or as twelve numbers \
    from January to December. A loss by week number is like 38:0%; 39:20%";

fn split_trimmed(text: &str, separator: char) -> impl Iterator<Item = &str> {
    let items = text.split(separator).map(str::trim);
    items.filter(|item| !item.is_empty())
}

pub fn items(text: &str) -> impl Iterator<Item = &str> {
    split_trimmed(text, ';')
}

/// Converts a bare number that can only be a percentage: `0.8` and `80` both mean 80%.
pub fn bare_percentage(number: f64) -> f64 {
    if number.abs() <= 1.0 {
        100.0 * number
    } else {
        number
    }
}

pub fn percentage(text: &str) -> Option<f64> {
    match text.trim().strip_suffix('%') {
        Some(percent) => plain_number(percent),
        None => plain_number(text).map(bare_percentage),
    }
}

/// Reads a factor such as `x1.3`, and returns the percentage that it adds.
pub fn factor_as_percent(text: &str) -> Option<f64> {
    let factor = plain_number(text.strip_prefix(['x', 'X', '×'])?.trim())?;
    // The rounding makes `x1.3` exactly the same as `30%`.
    (factor >= 0.0).then(|| ((factor - 1.0) * 1e11).round() / 1e9)
}

/// Returns the name that `text` stands for. Case, punctuation and a plural `s` do not count.
pub fn choice(text: &str, choices: &Choices) -> Result<&'static str, Problem> {
    let stem = |word: &str| normalised(word).trim_end_matches('s').to_owned();
    let (wanted, names) = (stem(text), (choices.names)());
    let own_spellings = names.iter().map(|&name| (name, name));
    for (spelling, name) in own_spellings.chain(choices.synonyms.iter().copied()) {
        if spelling == text || stem(spelling) == wanted || words::english(text) == Some(spelling) {
            return Ok(name);
        }
    }
    let (last, others) = names.split_last().unwrap_or((&"", &[]));
    Err(unreadable(text, choices.what).remedy(format!("Use {} or {last}", others.join(", "))))
}

/// Reads `A10; A20`. A comma or a new line also separates ids, unless it is part of an id or of a
/// rule's value.
pub fn activities(text: &str, outline: &Outline) -> Vec<String> {
    let mut ids = Vec::new();
    for item in items(text) {
        if outline.find(item).is_some() {
            ids.push(item.to_owned());
        } else {
            for line in item.lines() {
                if line.contains('=') {
                    ids.push(line.trim().to_owned());
                } else {
                    ids.extend(split_trimmed(line, ',').map(str::to_owned));
                }
            }
        }
    }
    ids
}

/// Reads `Site:50%; Vendor:-30%`, or `none`.
pub fn correlations(text: &str) -> Result<Correlations, Problem> {
    let mut sources = Vec::new();
    for item in items(text) {
        if normalised(item) == NONE {
            continue;
        }
        // A name with `%,` in it is really two sources with a comma between them.
        if let Some((name, value)) = item.rsplit_once(':')
            && let Some(percent) = percentage(value)
            && !name.contains("%,")
        {
            sources.push((name.trim().to_owned(), percent));
        } else {
            let remedy = "Write sources like Site:50%; Vendor:-30%";
            return Err(unreadable(item, "a source with its correlation").remedy(remedy));
        }
    }
    Correlations::new(sources)
}

/// Reads `B:1; C:3` or `B:2026-01-14; C`. The word `none` removes the branches.
pub fn branches(text: &str) -> Result<Option<Branches>, Problem> {
    if normalised(text) == NONE {
        return Ok(None);
    }
    let mut branches = Vec::new();
    for item in items(text) {
        let (id, value) = item.split_once(':').unwrap_or((item, ""));
        branches.push((id.trim().to_owned(), value.trim()));
    }
    let weight = |value: &str| plain_number(value.trim_end_matches('%'));
    if branches.iter().any(|(_, value)| weight(value).is_some()) {
        let weighted = branches
            .into_iter()
            .map(|(id, value)| (id, weight(value).unwrap_or(0.0)));
        return Branches::by_chance(weighted.collect()).map(Some);
    }
    let mut dated = Vec::new();
    for (id, value) in branches {
        if value.is_empty() {
            dated.push((id, None));
        } else {
            dated.push((id, Some(parse_date(value, DayEdge::End)?)));
        }
    }
    Branches::by_date(dated).map(Some)
}

/// Reads a loss by week number, or lost days by month: `Jan:5; Feb:4`, or twelve numbers.
pub fn weather_loss(text: &str) -> Result<WeatherLoss, Problem> {
    let mut numbers: Vec<&str> = text.split([' ', '\t', ';']).collect();
    numbers.retain(|number| !number.is_empty());
    if let [only] = numbers[..] {
        numbers = only.split(',').collect();
    }
    let number = |text: &&str| plain_number(text.trim_end_matches(','));
    if let Some(days) = numbers.iter().map(number).collect::<Option<Vec<f64>>>()
        && days.len() > 2
    {
        if days.len() != 12 {
            let cause = format!("there are {} numbers, but a year has 12 months", days.len());
            return Err(Problem::new(cause).remedy(MONTHS_REMEDY));
        }
        return Ok(WeatherLoss::DaysByMonth((1..).zip(days).collect()));
    }
    if !text.starts_with(char::is_alphabetic) {
        return weekly_loss(text).map(WeatherLoss::PercentByWeek);
    }
    let mut months = Vec::new();
    for item in items(text) {
        let (name, days) = item.split_once([':', '=', ' ']).unwrap_or((item, ""));
        let (Some(month), Ok(days)) = (words::month(name), lost_days(days)) else {
            return Err(unreadable(item, "a month with its lost days").remedy(MONTHS_REMEDY));
        };
        months.push((month, days));
    }
    Ok(WeatherLoss::DaysByMonth(months))
}

/// Reads `4.5`, `4.5d` or `4.5 days`. Contracts also write the number in brackets.
pub fn lost_days(text: &str) -> Result<f64, Problem> {
    let text = text.trim();
    let bare = text.trim_start_matches('(').trim_end_matches(')');
    let mut numbers = ["days", "day", "d", ""].into_iter();
    let number = numbers.find_map(|unit| plain_number(bare.strip_suffix(unit)?.trim()));
    number.ok_or_else(|| {
        unreadable(text, "a number of days").remedy("Write the lost working days like 4.5")
    })
}

/// Reads `38:0%; 39:20%`. A percentage with no week holds all year.
fn weekly_loss(text: &str) -> Result<Vec<(u32, f64)>, Problem> {
    let mut losses = Vec::new();
    for item in items(text) {
        let (week, value) = item.split_once(':').unwrap_or(("1", item));
        let (Ok(week), Some(percent)) = (week.trim().parse(), percentage(value)) else {
            let remedy = "Write the weeks like 38:0%; 39:20%; 47:20%; 48:0%";
            return Err(unreadable(item, "a week with its loss").remedy(remedy));
        };
        losses.push((week, percent));
    }
    Ok(losses)
}
