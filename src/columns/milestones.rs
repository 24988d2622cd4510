//! The table of key milestones, which has a row for each starred activity or WBS element.

use super::column::{Column, ColumnError, ColumnKind};
use super::property::{Content, Group, Property, slot};
use super::schedule::NAME;
use super::table::{ColumnTable, RiskTableKind};
use crate::risk::MilestoneEntry;

pub static TABLE: ColumnTable<MilestoneEntry> = ColumnTable {
    kind: RiskTableKind::Milestones,
    key: &MILESTONE,
    caption: Some(&NAME),
    properties: &[
        Property::new(TERMS_GROUP, Content::FinishDate(REQUIRED, slot!(required))),
        Property::money(TERMS_GROUP, DAMAGES_PER_DAY, slot!(damages_per_day)),
    ],
    export_order: &[],
    check: |entry| (entry.check()).map_err(|problem| ColumnError::new(&DAMAGES_PER_DAY, problem)),
};

const TERMS_GROUP: Group = Group::new("required date and damages");

pub const MILESTONE: Column = Column::new("milestone", "Milestone")
    .kind(ColumnKind::Name)
    .synonyms("key milestone, milestone id");

pub const REQUIRED: Column = Column::new("required", "Required")
    .kind(ColumnKind::Date)
    .synonyms("required date, required by, contract date")
    .help("as in the schedule");

pub const DAMAGES_PER_DAY: Column = Column::number("damages_per_day", "Damages/day")
    .synonyms("daily damages, liquidated damages per day, delay damages per day")
    .help("none; for each 24 hours late");
