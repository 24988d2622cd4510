//! The table of scenarios, which has a row for each change.

use super::column::{Column, ColumnError, ColumnKind};
use super::property::{Group, Property, slot};
use super::table::{ColumnTable, RiskTableKind};
use crate::Problem;
use crate::risk::ScenarioChange;

pub const SCENARIO: Column = Column::new("scenario", "Scenario")
    .synonyms("scenario name")
    .kind(ColumnKind::Name);
pub const ACTIVITY: Column = Column::new("activity", "Activity")
    .synonyms("activities, activity id, id")
    .kind(ColumnKind::Activities)
    .help("an id, or a rule like Trade=MEP");
pub const REMAINING: Column = Column::number("remaining", "Remaining")
    .synonyms("remaining duration, duration")
    .shown_as("planned.duration")
    .help("like 12d or 80%");
pub const CONSTRAINT: Column = Column::new("constraint", "Constraint")
    .synonyms("constraints")
    .shown_as("constraints")
    .help("none, or like start on or after 2026-03-16");
pub const ADD_PREDECESSORS: Column = Column::new("add_predecessors", "Add predecessors")
    .shown_as("predecessors")
    .help("like A10; A20 SS+5d");
pub const REMOVE_PREDECESSORS: Column =
    Column::new("remove_predecessors", "Remove predecessors").help("like A10; A20");
pub const CALENDAR: Column = Column::new("calendar", "Calendar").help("the name of a calendar");
pub const MITIGATE: Column = Column::new("mitigate", "Mitigate").help("risks, like R1; R4");

const GROUP: Group = Group::new("change");

pub static TABLE: ColumnTable<ScenarioChange> = ColumnTable {
    kind: RiskTableKind::Scenarios,
    key: &SCENARIO,
    caption: None,
    properties: &[
        Property::text(GROUP, ACTIVITY, slot!(activity)),
        Property::text(GROUP, REMAINING, slot!(remaining)),
        Property::text(GROUP, CONSTRAINT, slot!(constraint)),
        Property::text(GROUP, ADD_PREDECESSORS, slot!(add_predecessors)),
        Property::text(GROUP, REMOVE_PREDECESSORS, slot!(remove_predecessors)),
        Property::text(GROUP, CALENDAR, slot!(calendar)),
        Property::text(GROUP, MITIGATE, slot!(mitigate)),
    ],
    export_order: &[],
    check,
};

fn check(change: &ScenarioChange) -> Result<(), ColumnError> {
    if change.changes_activities() && change.activity.is_empty() {
        let problem = Problem::new("the change names no activity")
            .remedy("Give an id, * for the project, or a rule like Trade=MEP");
        return Err(ColumnError::new(&ACTIVITY, problem));
    }
    Ok(())
}
