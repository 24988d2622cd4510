//! Finds the same work in two exports, although activities are renamed and ids are changed or used again.

use std::collections::{HashMap, HashSet};

use crate::analysis::Study;
use crate::schedule::{ActivityIndex, Row};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MatchBasis {
    IdAndName,
    /// The id changed, and no other unmatched activity of either export has the name.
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
            && before[same_id].name == after[index].name
            && unmatched.remove(&same_id)
        {
            add(same_id, index, MatchBasis::IdAndName);
        } else {
            waiting.push(index);
        }
    }

    let earlier_names = unique_names(earlier, unmatched.iter().copied());
    let later_names = unique_names(later, waiting.iter().copied());
    let mut still_waiting = Vec::new();
    for index in waiting {
        let name = after[index].name.as_str();
        if let Some(&same_name) = earlier_names.get(name)
            && later_names.contains_key(name)
        {
            unmatched.remove(&same_name);
            add(same_name, index, MatchBasis::Name);
        } else {
            still_waiting.push(index);
        }
    }

    for index in still_waiting {
        if let Some(same_id) = earlier.outline().find_activity(&after[index].id)
            && is_renamed(earlier, same_id, later, index)
            && unmatched.remove(&same_id)
        {
            add(same_id, index, MatchBasis::Id);
        }
    }
    matches
}

/// Returns each name that exactly one of the activities has.
fn unique_names(
    study: &Study,
    activities: impl Iterator<Item = ActivityIndex>,
) -> HashMap<&str, ActivityIndex> {
    let (mut found, mut repeated) = (HashMap::new(), vec![""]);
    for index in activities {
        let name = study.schedule()[index].name.as_str();
        if found.insert(name, index).is_some() {
            repeated.push(name);
        }
    }
    for name in repeated {
        found.remove(name);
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
}
