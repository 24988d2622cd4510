//! Finds the activities that take a delay which counts once: those that hold back no other of the set.

use std::collections::HashSet;

use super::activity_index;
use crate::schedule::{ActivityEnd, Schedule};

/// Returns true if a path leads from the finish of `index` to the start of another of the `chosen`.
/// The network must have no progress and no constraint that overrides links.
pub fn holds_back_another(schedule: &Schedule, chosen: &[usize], index: usize) -> bool {
    let is_point = |index: usize| schedule.activities[index].remaining_duration.0 == 0;
    let mut waiting = vec![(index, true)];
    if is_point(index) {
        waiting.push((index, false));
    }
    let mut seen = HashSet::new();
    while let Some((from, is_finish)) = waiting.pop() {
        if !seen.insert((from, is_finish)) {
            continue;
        }
        for link in &schedule.links {
            let (from_end, to_end) = link.kind.ends();
            if activity_index(link.predecessor) != from
                || (from_end == ActivityEnd::Finish) != is_finish
            {
                continue;
            }
            let to = activity_index(link.successor);
            if !chosen.contains(&to) {
                waiting.extend([(to, true), (to, false)]);
            } else if to_end == ActivityEnd::Start || is_point(to) {
                return true;
            } else {
                waiting.push((to, true));
            }
        }
    }
    false
}
