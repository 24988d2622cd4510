//! Cells that hold a list of `name:value` items: correlations, branches and weather loss.

use crate::Problem;
use crate::import::quantities::plain_number;
use crate::import::{DayEdge, folded, parse_date, unreadable};
use crate::risk::{Branches, Correlations};

pub fn items(text: &str) -> impl Iterator<Item = &str> {
    text.split(';')
        .map(str::trim)
        .filter(|item| !item.is_empty())
}

/// `50%`, or a bare number: a fraction up to 1, and a percentage beyond.
fn percentage(text: &str) -> Option<f64> {
    match text.trim().strip_suffix('%') {
        Some(percent) => plain_number(percent),
        None => plain_number(text).map(|bare| {
            if bare.abs() <= 1.0 {
                100.0 * bare
            } else {
                bare
            }
        }),
    }
}

/// `Site:50%; Vendor:-30%`, or `none`.
pub fn correlations(text: &str) -> Result<Correlations, Problem> {
    let source = |item: &str| {
        let read = item
            .rsplit_once(':')
            .and_then(|(name, value)| Some((name.trim().to_owned(), percentage(value)?)));
        let read = read.filter(|(name, _)| !name.contains("%,"));
        read.ok_or_else(|| {
            unreadable(item, "a source with its correlation")
                .remedy("Write them like Site:50%; Vendor:-30%")
        })
    };
    Correlations::new(
        items(text)
            .filter(|item| folded(item) != "none")
            .map(source)
            .collect::<Result<_, _>>()?,
    )
}

/// `B:1; C:3` or `B:2026-01-14; C`. `none` takes an earlier table's branching away.
pub fn branches(text: &str) -> Result<Option<Branches>, Problem> {
    if folded(text) == "none" {
        return Ok(None);
    }
    fn arm(item: &str) -> (String, Option<&str>) {
        let (id, value) = item.split_once(':').unwrap_or((item, ""));
        (
            id.trim().to_owned(),
            Some(value.trim()).filter(|value| !value.is_empty()),
        )
    }
    let arms: Vec<(String, Option<&str>)> = items(text).map(arm).collect();
    let weight = |value: &Option<&str>| plain_number((*value)?.trim_end_matches('%'));
    if arms.iter().any(|(_, value)| weight(value).is_some()) {
        return Branches::by_chance(
            arms.iter()
                .map(|(id, value)| (id.clone(), weight(value).unwrap_or(0.0)))
                .collect(),
        )
        .map(Some);
    }
    let dated = |(id, value): (String, Option<&str>)| {
        Ok((
            id,
            value
                .map(|date| parse_date(date, DayEdge::End))
                .transpose()?,
        ))
    };
    Branches::by_date(
        arms.into_iter()
            .map(dated)
            .collect::<Result<_, Problem>>()?,
    )
    .map(Some)
}

/// `38:0%; 39:20%`. A lone percentage holds all year.
pub fn loss(text: &str) -> Result<Vec<(u32, f64)>, Problem> {
    let point = |item: &str| {
        let (week, value) = item.split_once(':').unwrap_or(("1", item));
        let read = week.trim().parse().ok().zip(percentage(value));
        read.ok_or_else(|| {
            unreadable(item, "a week with its loss")
                .remedy("Write them like 38:0%; 39:20%; 47:20%; 48:0%")
        })
    };
    items(text).map(point).collect()
}
