//! The one grammar that chooses activities: an id, or a rule such as `Trade=MEP & !M2`.

use std::collections::BTreeSet;

use crate::Problem;
use crate::schedule::{
    ActivityIndex, ActivityKind, FieldIndex, Member, Outline, Row, Schedule, row_in_programme,
};
use crate::text::{listed, plain_spaces};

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
                activities.extend(chosen);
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

impl Matcher<'_> {
    /// Returns the activities that meet every term of `a & b & !c`.
    fn all_of(&mut self, text: &str) -> Result<BTreeSet<ActivityIndex>, Problem> {
        let parts: Vec<&str> = text.split(AND).collect();
        let mut rest = &parts[..];
        let mut chosen: Option<BTreeSet<ActivityIndex>> = None;
        while !rest.is_empty() {
            let mut lengths = (2..=rest.len().min(MAX_PARTS)).rev();
            let length = lengths.find(|&length| self.is_exact(&rest[..length].join(AND)));
            let (term, later) = rest.split_at(length.unwrap_or(1));
            let matched = self.term(term.join(AND).trim())?;
            chosen = Some(match chosen {
                Some(earlier) => &earlier & &matched,
                None => matched,
            });
            rest = later;
        }
        Ok(chosen.unwrap_or_default())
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

    fn term(&mut self, term: &str) -> Result<BTreeSet<ActivityIndex>, Problem> {
        if self.outline.find(term).is_none()
            && let Some(excluded) = term.strip_prefix('!')
        {
            let excluded = self.positive_term(excluded.trim())?;
            let all = self.outline.activities();
            return Ok(all.filter(|index| !excluded.contains(index)).collect());
        }
        self.positive_term(term)
    }

    fn positive_term(&mut self, term: &str) -> Result<BTreeSet<ActivityIndex>, Problem> {
        let matched = if let Some(row) = self.outline.find(term) {
            activities_in(row, self.outline)
        } else if term.is_empty() || term.starts_with('&') || term.ends_with(" &") {
            return Err(Problem::new("a condition is missing beside '&' or '!'")
                .remedy("Write it like Trade=MEP & !A100"));
        } else if let Some((name, value)) = term.split_once('=') {
            self.with_value(name, value)?
        } else if term.contains('*') {
            self.matching(Attribute::Id, term)
        } else {
            self.unknown_ids.push(term.to_owned());
            return Ok(BTreeSet::new());
        };
        self.has_known_term = true;
        Ok(matched)
    }

    fn with_value(&self, name: &str, value: &str) -> Result<BTreeSet<ActivityIndex>, Problem> {
        let (name, value) = (name.trim(), value.trim());
        if name.is_empty() || value.is_empty() {
            return Err(
                Problem::new("'=' needs a name before it and a value after it")
                    .remedy("Write it like Trade=MEP"),
            );
        }
        Ok(self.matching(Attribute::named(name, self.schedule)?, value))
    }

    fn matching(&self, attribute: Attribute, pattern: &str) -> BTreeSet<ActivityIndex> {
        let pattern = pattern.to_lowercase();
        let is_match = |&index: &ActivityIndex| {
            let values = attribute.values(self.schedule, index);
            (values.iter()).any(|value| fits(&pattern, &plain_spaces(value).to_lowercase()))
        };
        self.outline.activities().filter(is_match).collect()
    }
}

/// What a rule can ask about an activity.
#[derive(Clone, Copy)]
pub(super) enum Attribute {
    Id,
    Name,
    Calendar,
    Resource,
    Type,
    Field(FieldIndex),
}

impl Attribute {
    pub(super) const BUILT_IN: [(&str, Self); 5] = [
        ("id", Self::Id),
        ("name", Self::Name),
        ("calendar", Self::Calendar),
        ("resource", Self::Resource),
        ("type", Self::Type),
    ];

    /// Finds an attribute. A code or custom field wins over a built-in attribute of the same name.
    pub(super) fn named(name: &str, schedule: &Schedule) -> Result<Self, Problem> {
        let problem = match schedule.find_field(name) {
            Ok(field) => return Ok(Self::Field(field)),
            Err(problem) => problem,
        };
        let mut names = Vec::new();
        for (own, attribute) in Self::BUILT_IN {
            if own.eq_ignore_ascii_case(name) {
                return Ok(attribute);
            }
            names.push(own);
        }
        names.extend(schedule.fields.iter().map(String::as_str));
        Err(problem.remedy(format!("Use one of: {}", listed(&names, 40))))
    }

    pub(super) fn values(self, schedule: &Schedule, index: ActivityIndex) -> Vec<&str> {
        let activity = &schedule[index];
        match self {
            Self::Id => vec![&activity.id],
            Self::Name => vec![&activity.name],
            // A rule chooses the same activities in every scenario.
            Self::Calendar => vec![&schedule[schedule.file_plan()[index].calendar].name],
            Self::Resource => {
                let mut names = Vec::new();
                for resource in activity.assignments.iter().filter_map(|own| own.resource) {
                    names.push(schedule[resource].id.as_str());
                    names.push(schedule[resource].name.as_str());
                }
                names
            }
            Self::Type => match activity.kind {
                ActivityKind::Task => vec!["task"],
                ActivityKind::Milestone => vec!["milestone"],
                ActivityKind::StartMilestone => vec!["milestone", "start milestone"],
                ActivityKind::FinishMilestone => vec!["milestone", "finish milestone"],
                ActivityKind::LevelOfEffort => vec!["level of effort"],
                ActivityKind::WbsSummary => vec!["wbs summary"],
            },
            Self::Field(field) => {
                let value = schedule.field(Row::Activity(index), field);
                value.into_iter().collect()
            }
        }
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
    use super::fits;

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
