//! What checking a schedule finds, as tables.

use super::{Heading, Table, quantity_names};
use crate::analysis::{Difference, Study, Value};

/// Each activity whose dates differ from the stored ones, by the first date that does.
pub fn differences_table(study: &Study) -> Table {
    let schedule = study.schedule();
    let row = |difference: &Difference| {
        let (activity, first) = (&schedule[difference.activity], difference.dates[0]);
        vec![
            Value::text(&schedule[activity.project].id),
            Value::text(&activity.id),
            Value::text(&activity.name),
            Value::text(quantity_names(first.date)[0]),
            Value::Date(first.stored),
            Value::Date(first.computed),
            Value::text(difference.cause.describe(&study.network)),
            Value::Flag(difference.cause.is_first()),
        ]
    };
    Table {
        headings: vec![
            Heading::text("project", "Project"),
            Heading::text("id", "ID"),
            Heading::text("name", "Name"),
            Heading::text("date", "Date"),
            Heading::figure("stored", "Stored"),
            Heading::figure("computed", "Computed"),
            Heading::text("cause", "Likely cause"),
            Heading::text("first_cause", "First cause"),
        ],
        rows: study.agreement.differences.iter().map(row).collect(),
    }
}
