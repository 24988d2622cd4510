//! Writes what a grid has selected or filtered as a rule, from which a new rule can start.

use std::collections::{BTreeSet, HashSet};

use super::{Field, Filter, Layout, Rows, Subject, Test};
use crate::analysis::Study;
use crate::risk::Selection;
use crate::schedule::Row;

/// Returns a rule for the selected rows, or else for the activities that pass the filters. The rule is
/// blank if there is neither a selection nor a filter.
pub fn starting_rule(
    study: &Study,
    layout: &Layout,
    rows: &Rows<Subject>,
    selected: &HashSet<Subject>,
) -> String {
    let (schedule, outline) = (study.schedule(), study.outline());
    let mut ids = Vec::new();
    if !selected.is_empty() {
        let is_selected = |row: Row| selected.contains(&Subject::Row(row));
        for row in outline.rows().filter(|&row| is_selected(row)) {
            let is_covered = |above: Row| above != row && is_selected(above);
            if !schedule.lineage(row).any(is_covered) {
                ids.push(schedule.id(row));
            }
        }
    } else if layout.is_filtered() {
        let lines = rows.all().iter();
        let passed: BTreeSet<_> =
            (lines.filter_map(|line| line.subject.row()?.activity())).collect();
        // A rule also chooses the next export's activities, so it is better than a list of ids.
        if let Some(rule) = filters_as_rule(layout)
            && Selection::or_nothing(&rule, schedule, outline).activities(outline) == passed
        {
            return rule;
        }
        ids.extend(passed.iter().map(|&index| schedule[index].id.as_str()));
    }
    ids.join("; ")
}

fn filters_as_rule(layout: &Layout) -> Option<String> {
    let mut terms = Vec::new();
    if !layout.rule.is_empty() {
        terms.push(layout.rule.clone());
    }
    for filter in &layout.filters {
        terms.push(term_of(filter)?);
    }
    Some(terms.join(" & "))
}

/// Returns the term that says the same as a filter, if the filter compares text.
fn term_of(filter: &Filter) -> Option<String> {
    let name = match &filter.field {
        Field::Custom(name) => name.clone(),
        field => field.key().into_owned(),
    };
    let text = filter.text();
    match filter.test {
        Test::Contains => Some(format!("{name}=*{text}*")),
        Test::Lacks => Some(format!("!{name}=*{text}*")),
        Test::Is => Some(format!("{name}={text}")),
        Test::IsNot => Some(format!("!{name}={text}")),
        Test::Filled => Some(format!("{name}=*")),
        Test::Blank => Some(format!("!{name}=*")),
        Test::AtLeast | Test::AtMost => None,
    }
}
