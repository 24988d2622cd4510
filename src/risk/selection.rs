//! The one grammar that chooses activities: an id, or a rule such as `Trade=MEP & !M2`.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::Problem;
use crate::limits::RULE_CONDITIONS;
use crate::schedule::{ActivityIndex, Attribute, Member, Outline, Row, Schedule, row_in_programme};
use crate::text::plain_spaces;

/// The spaces are part of this separator, so that `M&E` stays one word.
pub(super) const AND: &str = " & ";

/// An id or a value that itself contains [`AND`] is recognised if it has at most this many parts.
const MAX_PARTS: usize = 4;

/// What an id or a rule chooses in one export of the schedule.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Selection {
    /// The text is the exact id of this row.
    Row(Row),
    Rule {
        activities: BTreeSet<ActivityIndex>,
        /// The rule names these ids, which the project does not have.
        unknown_ids: Vec<String>,
    },
    /// The text has only ids, and the project has none of them.
    Unknown,
}

impl Selection {
    /// Reads an id or a rule, and finds what it chooses.
    pub fn of(text: &str, schedule: &Schedule, outline: &Outline) -> Result<Self, Problem> {
        if let Some(row) = outline.find(text) {
            return Ok(Self::Row(row));
        }
        if let Some(programme) = &schedule.programme
            && let Some((member, rest)) = schedule.member_named_in(text)
            && let Some(rule) = rest
                .strip_prefix('(')
                .and_then(|rest| rest.strip_suffix(')'))
        {
            return Ok(
                match Self::of(rule, &programme.separate, &member.outline)? {
                    Self::Row(row) => Self::Row(row_in_programme(row)),
                    selection => selection,
                },
            );
        }
        RULE_CONDITIONS.check(count_conditions(text, outline))?;
        let mut matcher = Matcher {
            schedule,
            outline,
            unknown_ids: Vec::new(),
            has_known_term: false,
        };
        let mut activities = BTreeSet::new();
        for alternative in plain_spaces(text).split(';').map(str::trim) {
            if !alternative.is_empty() {
                let chosen = matcher
                    .all_of(alternative)
                    .map_err(|problem| problem.about(format!("rule '{text}'")))?;
                if activities.is_empty() {
                    // Collecting a sorted list is far quicker than inserting each of its items.
                    activities = chosen.into_iter().collect();
                } else {
                    activities.extend(chosen);
                }
            }
        }
        if !matcher.has_known_term {
            return Ok(Self::Unknown);
        }
        Ok(Self::Rule {
            activities,
            unknown_ids: matcher.unknown_ids,
        })
    }

    /// Does the same as [`Self::of`], but a rule that cannot be used chooses nothing. The user
    /// learns of such a rule from [`rule_warning`].
    pub fn or_nothing(text: &str, schedule: &Schedule, outline: &Outline) -> Self {
        Self::of(text, schedule, outline).unwrap_or(Self::Rule {
            activities: BTreeSet::new(),
            unknown_ids: Vec::new(),
        })
    }

    /// Does the same as [`Self::of`], but refuses a text that has only ids which the project lacks.
    pub fn known(text: &str, schedule: &Schedule, outline: &Outline) -> Result<Self, Problem> {
        match Self::of(text, schedule, outline)? {
            Self::Unknown => Err(Problem::new(format!(
                "there is no activity or WBS element '{text}'"
            ))
            .remedy("Give an id, * for the project, or a rule like Phase=Civil")),
            selection => Ok(selection),
        }
    }

    /// Returns a warning if the rule, which is written `text`, matches nothing or names an unknown id.
    pub fn warning(&self, text: &str) -> Option<Problem> {
        let problem = match self {
            Self::Row(_) => return None,
            Self::Rule { unknown_ids, .. } if !unknown_ids.is_empty() => Problem::listing(
                &format!("the rule '{text}' names ids that are not in the project"),
                unknown_ids,
                5,
            ),
            Self::Rule { activities, .. } if !activities.is_empty() => return None,
            _ => Problem::new(format!("the rule '{text}' matches no activity")),
        };
        Some(problem.remedy("Check its spelling against the schedule"))
    }

    /// Returns the row that an id names, or the activities that a rule matches.
    pub fn rows(&self) -> Vec<Row> {
        match self {
            Self::Row(row) => vec![*row],
            Self::Rule { activities, .. } => {
                activities.iter().copied().map(Row::Activity).collect()
            }
            Self::Unknown => Vec::new(),
        }
    }

    /// Returns the chosen activities, including those below a chosen WBS element.
    pub fn activities(self, outline: &Outline) -> BTreeSet<ActivityIndex> {
        match self {
            Self::Row(row) => activities_in(row, outline),
            Self::Rule { activities, .. } => activities,
            Self::Unknown => BTreeSet::new(),
        }
    }
}

/// Counts the terms of a rule that are more than an id. Each may have to read every activity.
pub fn count_conditions(text: &str, outline: &Outline) -> usize {
    let terms = text
        .split(';')
        .flat_map(|alternative| alternative.split(AND));
    terms
        .filter(|term| term.contains(['=', '*', '!']) && outline.find(term.trim()).is_none())
        .count()
}

/// Returns the text, such as `NORTH/(Trade=MEP)`, that applies a rule within one project of a programme.
pub(super) fn rule_within(member: &Member, rule: &str) -> String {
    member.qualified(&format!("({rule})"))
}

/// Returns a warning if a rule cannot be used, matches nothing, or names an id that does not exist.
pub fn rule_warning(text: &str, schedule: &Schedule, outline: &Outline) -> Option<Problem> {
    match Selection::of(text, schedule, outline) {
        Ok(selection) => selection.warning(text),
        Err(problem) => Some(problem),
    }
}

fn activities_in(row: Row, outline: &Outline) -> BTreeSet<ActivityIndex> {
    match row {
        Row::Activity(index) => BTreeSet::from([index]),
        Row::Wbs(element) => outline.below(element).filter_map(Row::activity).collect(),
    }
}

struct Matcher<'a> {
    schedule: &'a Schedule,
    outline: &'a Outline,
    unknown_ids: Vec<String>,
    has_known_term: bool,
}

/// A list of activities is in ascending order, and has none twice.
type SortedActivities = Arc<[ActivityIndex]>;

/// A term chooses its activities, or with `!` all the others.
enum Term {
    Only(SortedActivities),
    AllBut(SortedActivities),
}

impl Term {
    fn accepts(&self, index: ActivityIndex) -> bool {
        match self {
            Self::Only(activities) => activities.binary_search(&index).is_ok(),
            Self::AllBut(activities) => activities.binary_search(&index).is_err(),
        }
    }
}

impl Matcher<'_> {
    /// Returns the activities that meet every term of `a & b & !c`.
    fn all_of(&mut self, text: &str) -> Result<Vec<ActivityIndex>, Problem> {
        let parts: Vec<&str> = text.split(AND).collect();
        let mut rest = &parts[..];
        let mut terms = Vec::new();
        while !rest.is_empty() {
            let mut lengths = (2..=rest.len().min(MAX_PARTS)).rev();
            let length = lengths.find(|&length| self.is_exact(&rest[..length].join(AND)));
            let (term, later) = rest.split_at(length.unwrap_or(1));
            terms.push(self.term(term.join(AND).trim())?);
            rest = later;
        }
        // Only the activities of the narrowest term are tested against the other terms.
        terms.sort_by_key(|term| match term {
            Term::Only(activities) => std::cmp::Reverse(activities.len()),
            Term::AllBut(_) => std::cmp::Reverse(usize::MAX),
        });
        let mut chosen = match terms.pop_if(|term| matches!(term, Term::Only(_))) {
            Some(Term::Only(activities)) => activities.to_vec(),
            _ => self.outline.activities().collect(),
        };
        chosen.retain(|&index| terms.iter().all(|term| term.accepts(index)));
        Ok(chosen)
    }

    /// Says whether a term is an id or a value, in full, that the project has.
    fn is_exact(&self, term: &str) -> bool {
        let (term, positive) = (term.trim(), term.trim().trim_start_matches('!').trim());
        if self.outline.find(term).is_some() || self.outline.find(positive).is_some() {
            return true;
        }
        let Some((name, value)) = positive.split_once('=') else {
            return false;
        };
        !value.contains('*') && (self.with_value(name, value)).is_ok_and(|found| !found.is_empty())
    }

    fn term(&mut self, term: &str) -> Result<Term, Problem> {
        if self.outline.find(term).is_none()
            && let Some(excluded) = term.strip_prefix('!')
        {
            return self.positive_term(excluded.trim()).map(Term::AllBut);
        }
        self.positive_term(term).map(Term::Only)
    }

    fn positive_term(&mut self, term: &str) -> Result<SortedActivities, Problem> {
        let matched = if let Some(row) = self.outline.find(term) {
            activities_in(row, self.outline).into_iter().collect()
        } else if term.is_empty() || term.starts_with('&') || term.ends_with(" &") {
            return Err(Problem::new("a condition is missing beside '&' or '!'")
                .remedy("Write it like Trade=MEP & !A100"));
        } else if let Some((name, value)) = term.split_once('=') {
            self.with_value(name, value)?
        } else if term.contains('*') {
            self.matching(Attribute::Id, term)
        } else {
            self.unknown_ids.push(term.to_owned());
            return Ok(SortedActivities::default());
        };
        self.has_known_term = true;
        Ok(matched)
    }

    fn with_value(&self, name: &str, value: &str) -> Result<SortedActivities, Problem> {
        let (name, value) = (name.trim(), value.trim());
        if name.is_empty() || value.is_empty() {
            return Err(
                Problem::new("'=' needs a name before it and a value after it")
                    .remedy("Write it like Trade=MEP"),
            );
        }
        Ok(self.matching(Attribute::named(name, self.schedule)?, value))
    }

    fn matching(&self, attribute: Attribute, pattern: &str) -> SortedActivities {
        let pattern = pattern.to_lowercase();
        let index = self.outline.value_index(attribute, self.schedule);
        let Some((prefix, others)) = pattern.split_once('*') else {
            let value = index.find(&pattern);
            return value.map_or_else(Arc::default, |value| Arc::clone(&value.activities));
        };
        let parts = others.split('*');
        let longest_part = parts.max_by_key(|part| part.len()).unwrap_or_default();
        let candidates = if prefix.is_empty() && !longest_part.is_empty() {
            index.containing(longest_part)
        } else {
            index.starting_with(prefix).iter().collect()
        };
        let mut activities = Vec::new();
        for value in candidates {
            if fits(&pattern, &value.text) {
                activities.extend_from_slice(&value.activities);
            }
        }
        activities.sort_unstable();
        activities.dedup();
        activities.into()
    }
}

/// Says whether `text` fits a pattern, in which each `*` stands for any characters.
fn fits(pattern: &str, text: &str) -> bool {
    let Some((first, others)) = pattern.split_once('*') else {
        return pattern == text;
    };
    let (middle, last) = others.rsplit_once('*').unwrap_or(("", others));
    let Some(mut rest) = (text.strip_prefix(first)).and_then(|rest| rest.strip_suffix(last)) else {
        return false;
    };
    for part in middle.split('*') {
        match rest.split_once(part) {
            Some((_, after)) => rest = after,
            None => return false,
        }
    }
    true
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::{collection, sample};

    use super::*;

    #[test]
    fn a_rule_chooses_what_reading_each_activity_would_choose() {
        let study = crate::files::sample_study("pump-station");
        let (schedule, outline) = (study.schedule(), study.outline());
        let mut terms = Vec::new();
        for name in crate::risk::attribute_names(schedule) {
            let attribute = Attribute::named(name, schedule).unwrap();
            for index in outline.activities().step_by(9) {
                for value in attribute.values(schedule, index) {
                    let value = value.replace([';', '&'], "*").to_uppercase();
                    let start: String = value.chars().take(2).collect();
                    for pattern in [format!("{start}*"), format!("*{start}*e*"), value] {
                        terms.push((name.to_owned(), pattern));
                    }
                }
            }
        }
        let has_value = |index, (name, pattern): &(String, String)| {
            let values = Attribute::named(name, schedule)
                .unwrap()
                .values(schedule, index);
            values
                .iter()
                .any(|value| fits(&pattern.to_lowercase(), &value.to_lowercase()))
        };
        let term = (sample::select(vec!["", "", "!"]), sample::select(terms));
        let rules = collection::vec(collection::vec(term, 1..3), 1..3);
        proptest!(crate::seeded(150), |(alternatives in rules)| {
            let (mut texts, mut expected) = (Vec::new(), BTreeSet::new());
            for terms in &alternatives {
                let parts: Vec<String> = (terms.iter())
                    .map(|(sign, (name, pattern))| format!("{sign}{name}={pattern}"))
                    .collect();
                texts.push(parts.join(AND));
                expected.extend(outline.activities().filter(|&index| {
                    terms.iter().all(|(sign, term)| has_value(index, term) == sign.is_empty())
                }));
            }
            let selection = Selection::of(&texts.join("; "), schedule, outline).unwrap();
            prop_assert_eq!(selection.activities(outline), expected);
        });
    }

    #[test]
    fn a_star_stands_for_any_characters() {
        for pattern in ["abcb", "*", "a*", "*b", "*bc*", "a*b*b", "ab**cb"] {
            assert!(fits(pattern, "abcb"), "{pattern}");
        }
        for pattern in ["abc", "b*", "*c", "abc*cb", "*c*c*"] {
            assert!(!fits(pattern, "abcb"), "{pattern}");
        }
    }
}
