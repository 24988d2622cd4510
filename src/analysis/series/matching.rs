//! Finds the same work in two exports, although activities are renamed and ids are changed or used again.

use std::collections::{HashMap, HashSet};

use crate::analysis::Study;
use crate::schedule::{ActivityIndex, Row};

/// This many WBS elements above an activity can help to tell it from others with its name.
const MAX_WBS_LEVELS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MatchBasis {
    IdAndName,
    /// The id changed, and no other unmatched activity has the name, at least in that part of the WBS.
    Name,
    /// The name changed, but the work is recognisably the same.
    Id,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Match {
    pub earlier: ActivityIndex,
    pub later: ActivityIndex,
    pub basis: MatchBasis,
}

/// Returns the pairs of activities that are the same work. No activity is in two pairs.
pub fn match_activities(earlier: &Study, later: &Study) -> Vec<Match> {
    let (before, after) = (earlier.schedule(), later.schedule());
    let mut matches = Vec::new();
    let mut add = |earlier, later, basis| {
        matches.push(Match {
            earlier,
            later,
            basis,
        });
    };
    let mut unmatched: HashSet<ActivityIndex> = earlier.outline().activities().collect();
    let mut waiting = Vec::new();
    for index in later.outline().activities() {
        if let Some(same_id) = earlier.outline().find_activity(&after[index].id)
            && is_same_name(&before[same_id].name, &after[index].name)
            && unmatched.remove(&same_id)
        {
            add(same_id, index, MatchBasis::IdAndName);
        } else {
            waiting.push(index);
        }
    }

    // A name that is repeated, such as one on every floor, is told apart by the WBS elements above it.
    for levels in 0..=MAX_WBS_LEVELS {
        let earlier_names = unique_names(earlier, unmatched.iter().copied(), levels);
        let mut pairs = Vec::new();
        for (name, index) in unique_names(later, waiting.iter().copied(), levels) {
            if let Some(&same_name) = earlier_names.get(&name) {
                pairs.push((index, same_name));
            }
        }
        pairs.sort_by_key(|(index, _)| index.get());
        let matched: HashSet<ActivityIndex> = pairs.iter().map(|(index, _)| *index).collect();
        waiting.retain(|index| !matched.contains(index));
        for (index, same_name) in pairs {
            unmatched.remove(&same_name);
            add(same_name, index, MatchBasis::Name);
        }
    }

    for index in waiting {
        if let Some(same_id) = earlier.outline().find_activity(&after[index].id)
            && is_renamed(earlier, same_id, later, index)
            && unmatched.remove(&same_id)
        {
            add(same_id, index, MatchBasis::Id);
        }
    }
    matches
}

fn is_same_name(first: &str, second: &str) -> bool {
    first == second || plain_name(first) == plain_name(second)
}

/// Returns a name without the differences of letter case and spacing.
pub(super) fn plain_name(name: &str) -> String {
    let words: Vec<&str> = name.split_whitespace().collect();
    words.join(" ").to_lowercase()
}

/// Returns each name that exactly one of the activities has. A name is followed by those of up to
/// `levels` WBS elements above it, but never by the project's.
fn unique_names(
    study: &Study,
    activities: impl Iterator<Item = ActivityIndex>,
    levels: usize,
) -> HashMap<Vec<String>, ActivityIndex> {
    let schedule = study.schedule();
    let (mut found, mut repeated) = (HashMap::new(), Vec::new());
    for index in activities {
        if schedule[index].name.trim().is_empty() {
            continue;
        }
        let mut names = vec![plain_name(&schedule[index].name)];
        let mut element = &schedule[schedule[index].wbs];
        while let Some(parent) = element.parent
            && names.len() <= levels
        {
            names.push(plain_name(&element.name));
            element = &schedule[parent];
        }
        if found.insert(names.clone(), index).is_some() {
            repeated.push(names);
        }
    }
    for names in repeated {
        found.remove(&names);
    }
    found
}

/// Returns true if two activities with one id and different names are the same work.
fn is_renamed(earlier: &Study, first: ActivityIndex, later: &Study, second: ActivityIndex) -> bool {
    let (before, after) = (&earlier.schedule()[first], &later.schedule()[second]);
    if before.is_started() && before.actual_start == after.actual_start {
        return true;
    }
    if before.is_started() && !after.is_started() {
        return false;
    }
    let (old_words, new_words) = (words(&before.name), words(&after.name));
    if 2 * old_words.intersection(&new_words).count() >= old_words.len().min(new_words.len()) {
        return true;
    }
    before.original_duration == after.original_duration
        && earlier.schedule().name(Row::Wbs(before.wbs))
            == later.schedule().name(Row::Wbs(after.wbs))
}

fn words(name: &str) -> HashSet<String> {
    let parts = name.split(|letter: char| !letter.is_alphanumeric());
    parts
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::series::played::study_of;

    #[test]
    fn renamed_and_renumbered_work_is_matched_and_a_reused_id_is_not() {
        let study = |rows: &str| study_of(&format!("id,name,duration,start\n{rows}"));
        let earlier = study("A,Dig,5d,2026-01-05\nB,Pour slab,5d\nC,Paint,5d\nD,Roof,5d\n");
        let later =
            study("A,Dig,9d,2026-01-05\nB,Pour east slab,7d\nC,Order lift,30d\nX,Roof,5d\n");
        let mut found = Vec::new();
        for pair in match_activities(&earlier, &later) {
            let (before, after) = (
                &earlier.schedule()[pair.earlier],
                &later.schedule()[pair.later],
            );
            found.push((before.id.as_str(), after.id.as_str(), pair.basis));
        }
        let wanted = [
            ("A", "A", MatchBasis::IdAndName),
            ("D", "X", MatchBasis::Name),
            ("B", "B", MatchBasis::Id),
        ];
        assert_eq!(found, wanted);
    }

    #[test]
    fn renumbered_work_with_a_repeated_name_is_matched_by_its_wbs_element() {
        let study = |rows: &str| study_of(&format!("id,name,wbs,duration\n{rows}"));
        let earlier = study("A,Paint,Floor 1,5d\nB,Paint,Floor 2,6d\n");
        let later = study("X,PAINT,Floor 2,6d\nY,Paint,Floor 1,5d\n");
        let matches = match_activities(&earlier, &later);
        let ids = |pair: &Match| {
            earlier.schedule()[pair.earlier].id.clone() + &later.schedule()[pair.later].id
        };
        assert_eq!(matches.iter().map(ids).collect::<Vec<_>>(), ["BX", "AY"]);
    }
}
