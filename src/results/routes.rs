//! Describes a risk path by where it parts from the most similar path before it.

use std::collections::HashSet;

use crate::analysis::{RiskPath, Study};
use crate::schedule::{ActivityIndex, Row};
use crate::text::counted;

/// Describes `path` so that it cannot be mistaken for any of the `earlier` paths, which are numbered from 1.
pub fn route(path: &RiskPath, earlier: &[RiskPath], study: &Study) -> String {
    let own = path.activities.as_slice();
    let members: HashSet<_> = own.iter().collect();
    let shared = |other: &RiskPath| {
        other
            .activities
            .iter()
            .filter(|index| members.contains(index))
            .count()
    };
    let nearest = earlier
        .iter()
        .enumerate()
        .rev()
        .max_by_key(|(_, other)| shared(other));
    let Some((index, other)) = nearest else {
        return format!("Runs through {}.", stretch(own, study));
    };
    let (number, other) = (index + 1, other.activities.as_slice());
    let head = own.iter().zip(other).take_while(|(a, b)| a == b).count();
    let ends = own[head..].iter().rev().zip(other[head..].iter().rev());
    let tail = ends.take_while(|(a, b)| a == b).count();
    let title = |index: ActivityIndex| study.schedule().title(Row::Activity(index));

    let mut sentences = Vec::new();
    if head > 0 {
        sentences.push(format!(
            "Follows path {number} as far as {}.",
            title(own[head - 1])
        ));
    }
    let (middle, skipped) = (
        &own[head..own.len() - tail],
        &other[head..other.len() - tail],
    );
    if !middle.is_empty() {
        sentences.push(format!("Runs through {}.", stretch(middle, study)));
    } else if !skipped.is_empty() {
        sentences.push(format!("Leaves out {}.", stretch(skipped, study)));
    }
    if tail > 0 {
        sentences.push(format!(
            "Joins path {number} at {}.",
            title(own[own.len() - tail])
        ));
    }
    sentences.join(" ")
}

/// Names the first, the longest and the last of a chain of activities.
fn stretch(activities: &[ActivityIndex], study: &Study) -> String {
    let title = |&index: &ActivityIndex| study.schedule().title(Row::Activity(index));
    let [first, between @ .., last] = activities else {
        return activities.first().map(title).unwrap_or_default();
    };
    let duration =
        |index: &&ActivityIndex| study.network.planned[Row::Activity(**index)].duration.0;
    match between.iter().max_by_key(duration) {
        None => format!("{} and {}", title(first), title(last)),
        Some(longest) => format!(
            "{}, from {} by way of {} to {}",
            counted(activities.len(), "activity", "activities"),
            title(first),
            title(longest),
            title(last)
        ),
    }
}
