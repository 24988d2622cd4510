//! The facts about an activity that a rule can name, such as its calendar or a code.

use super::{ActivityIndex, ActivityKind, FieldIndex, Row, Schedule};
use crate::Problem;
use crate::text::listed;

/// What a rule can ask about an activity.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Attribute {
    Id,
    Name,
    Calendar,
    Resource,
    Type,
    Field(FieldIndex),
}

impl Attribute {
    pub const BUILT_IN: [(&str, Self); 5] = [
        ("id", Self::Id),
        ("name", Self::Name),
        ("calendar", Self::Calendar),
        ("resource", Self::Resource),
        ("type", Self::Type),
    ];

    /// Finds an attribute. A code or custom field wins over a built-in attribute of the same name.
    pub fn named(name: &str, schedule: &Schedule) -> Result<Self, Problem> {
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

    pub fn values(self, schedule: &Schedule, index: ActivityIndex) -> Vec<&str> {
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
