//! The order of a sorted table's lines, within their hierarchy.

use std::cmp::Ordering;

use crate::analysis::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Ascending,
    Descending,
}

#[derive(Clone, Debug, PartialEq, PartialOrd)]
pub enum SortKey {
    Number(f64),
    /// Durations stand apart from percentages, which a column of estimates mixes them with.
    Days(f64),
    Text(String),
}

impl SortKey {
    /// Returns the key of a bar's length.
    pub fn distance(from: &Value, to: &Value) -> Option<Self> {
        Some(Self::Number((to.number()? - from.number()?).abs()))
    }

    /// Returns a key in which the digits in text count as numbers.
    pub fn natural(value: Value) -> Option<Self> {
        match value {
            Value::Text(text) => Some(Self::Text(natural(&text.to_lowercase()))),
            other => Self::of(other),
        }
    }

    /// A blank has no key.
    pub fn of(value: Value) -> Option<Self> {
        Some(match value {
            Value::Text(text) => Self::Text(text.to_lowercase()),
            Value::Flag(flag) => Self::Number(u8::from(flag).into()),
            Value::Duration { .. } => Self::Days(value.number()?),
            _ => Self::Number(value.number().filter(|number| !number.is_nan())?),
        })
    }
}

/// Returns text whose runs of digits sort as numbers, because each run is led by its length.
fn natural(mut text: &str) -> String {
    let mut key = String::with_capacity(text.len() + 4);
    while let Some(start) = text.find(|c: char| c.is_ascii_digit()) {
        let rest = text[start..].trim_start_matches(|c: char| c.is_ascii_digit());
        let digits = text[start..text.len() - rest.len()].trim_start_matches('0');
        key.push_str(&text[..start]);
        key.extend([
            '0',
            char::from(u8::try_from(digits.len()).unwrap_or(u8::MAX)),
        ]);
        key.push_str(digits);
        text = rest;
    }
    key + text
}

/// Sorts each line among its siblings, and returns the indexes in their new order. Each line must be
/// followed by its descendants.
/// Blanks come last in either direction, and ties stay as they were.
pub fn sibling_order(
    keys: &[Option<SortKey>],
    descendants: impl Fn(usize) -> usize,
    direction: Direction,
) -> Vec<usize> {
    let order = |&a: &usize, &b: &usize| match (&keys[a], &keys[b]) {
        (Some(a), Some(b)) if direction == Direction::Descending => {
            b.partial_cmp(a).unwrap_or(Ordering::Equal)
        }
        (Some(a), Some(b)) => a.partial_cmp(b).unwrap_or(Ordering::Equal),
        (a, b) => a.is_none().cmp(&b.is_none()),
    };
    let queue = |pending: &mut Vec<usize>, mut next: usize, end: usize| {
        let first = pending.len();
        while next < end {
            pending.push(next);
            next += 1 + descendants(next);
        }
        pending[first..].sort_by(order);
        pending[first..].reverse();
    };
    let (mut pending, mut indexes) = (Vec::new(), Vec::with_capacity(keys.len()));
    queue(&mut pending, 0, keys.len());
    while let Some(index) = pending.pop() {
        indexes.push(index);
        queue(&mut pending, index + 1, index + 1 + descendants(index));
    }
    indexes
}

#[cfg(test)]
mod tests {
    #[test]
    fn digits_sort_as_numbers() {
        let mut ids = ["a10", "b1", "a9.10", "a009.2", "a", "10", "2"];
        ids.sort_by_key(|id| super::natural(id));
        assert_eq!(ids, ["2", "10", "a", "a009.2", "a9.10", "a10", "b1"]);
    }
}
