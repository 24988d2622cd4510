//! A row's predecessors and successors, as a table.

use super::catalogue::{lag_in_words, link_kind_code};
use super::{Heading, Table};
use crate::analysis::{Drives, LinkFigures, Study, Value, planned_value};
use crate::engine::{LinkTo, Quantity};
use crate::schedule::{ActivityKind, Link, Mode, Row};

/// The side says what the row at the other end of a link is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Side {
    Predecessor,
    Successor,
}

/// This is a link as it is seen from one row.
#[derive(Clone, Copy, Debug)]
pub struct RowLink {
    pub side: Side,
    /// This row is at the other end of the link.
    pub other: Row,
    /// The link belongs to this summary above the row, and not to the row itself.
    summary: Option<Row>,
    link: Link,
    /// The link's figures are about its effect on this row.
    driven: LinkTo,
}

/// Returns a row's predecessors and then its successors, with those of the summaries above it.
pub fn links_of(study: &Study, row: Row) -> Vec<RowLink> {
    let schedule = study.schedule();
    let lineage: Vec<Row> = schedule.lineage(row).collect();
    let mut links = Vec::new();
    for (index, &link) in schedule.links.iter().enumerate() {
        let ends = [
            (Side::Predecessor, link.successor, link.predecessor),
            (Side::Successor, link.predecessor, link.successor),
        ];
        for (side, own, other) in ends {
            if !lineage.contains(&own) {
                continue;
            }
            let driven_row = match (side, row) {
                (Side::Predecessor, Row::Activity(_)) => row,
                _ => link.successor,
            };
            links.push(RowLink {
                side,
                other,
                summary: (own != row).then_some(own),
                link,
                driven: LinkTo {
                    link: index,
                    row: driven_row,
                },
            });
        }
    }
    links.sort_by_key(|link| (link.side, link.summary.is_some()));
    links
}

impl RowLink {
    fn drives(&self, figures: Option<&LinkFigures>) -> Option<Drives> {
        figures?.driving.drives.get(&self.driven).copied()
    }

    /// Says what is unusual about the link, or why it has no figure.
    pub fn note(&self, study: &Study, figures: Option<&LinkFigures>) -> String {
        let schedule = study.schedule();
        let mut notes = Vec::new();
        let project = schedule.project_of(self.other);
        if !schedule.is_part_of(project, study.outline().project) {
            notes.push(format!("in project {}", schedule[project].id));
        }
        match self.other.activity().map(|index| &schedule[index]) {
            None => notes.push("WBS element".to_owned()),
            Some(other) if other.mode == Mode::Inactive => notes.push("inactive".to_owned()),
            Some(other) if other.is_complete() => notes.push("finished".to_owned()),
            Some(other) if other.kind == ActivityKind::LevelOfEffort => {
                notes.push("level of effort".to_owned());
            }
            Some(_) => {}
        }
        if let Some(summary) = self.summary {
            notes.push(format!("link of {}", schedule.describe(summary)));
        }
        if figures.is_some() && self.drives(figures).is_none() {
            notes.push("the link cannot move its successor here".to_owned());
        }
        notes.join("; ")
    }

    /// Returns the other row's planned start, finish and total float.
    fn dates(&self, study: &Study, figures: Option<&LinkFigures>) -> [Value; 3] {
        match figures.and_then(|all| all.dates_in_other_projects.get(&self.other)) {
            Some(span) => [
                Value::Date(span.start),
                Value::Finish(span.finish),
                Value::Empty,
            ],
            None => [
                Quantity::EarlyStart,
                Quantity::EarlyFinish,
                Quantity::TotalFloat,
            ]
            .map(|quantity| planned_value(&study.network, self.other, quantity)),
        }
    }
}

/// Returns a table with one row for each link. Without `figures`, no link is said to drive or not to drive.
pub fn links_table(study: &Study, links: &[RowLink], figures: Option<&LinkFigures>) -> Table {
    let schedule = study.schedule();
    let mut table = Table {
        headings: vec![
            Heading::text("side", "Is"),
            Heading::text("id", "ID"),
            Heading::text("name", "Name"),
            Heading::text("link", "Link"),
            Heading::figure("drives", "Drives"),
            Heading::text("drives_in_plan", "In plan"),
            Heading::figure("planned_early_start", "Start"),
            Heading::figure("planned_early_finish", "Finish"),
            Heading::figure("planned_total_float", "Float"),
            Heading::text("note", "Note"),
        ],
        rows: Vec::new(),
    };
    for entry in links {
        let drives = entry.drives(figures);
        let [start, finish, float] = entry.dates(study, figures);
        let kind = link_kind_code(entry.link.kind);
        table.rows.push(vec![
            Value::text(match entry.side {
                Side::Predecessor => "pred",
                Side::Successor => "succ",
            }),
            Value::text(schedule.id(entry.other)),
            Value::text(schedule.name(entry.other)),
            Value::text(format!("{kind}{}", lag_in_words(study, &entry.link))),
            (drives.and_then(|drives| drives.percent)).map_or(Value::Empty, Value::Percent),
            drives.map_or(Value::Empty, |drives| Value::Flag(drives.in_plan)),
            start,
            finish,
            float,
            Value::text(entry.note(study, figures)),
        ]);
    }
    table
}
