//! Sets remaining durations in MS Project XML.
//!
//! MS Project works out an assigned task's duration from its work, so the work changes too.

use std::collections::HashMap;

use super::document::Edits;
use super::durations::{new_duration, work_factor};
use super::request::Request;
use super::xml::{Node, Position};
use crate::import::{Warnings, parse_xml_minutes};
use crate::schedule::{Activity, ActivityIndex, WorkMinutes};
use crate::text::trimmed;

const DURATION: Position = Position {
    after: &[
        "UID",
        "ID",
        "Name",
        "Type",
        "WBS",
        "OutlineNumber",
        "OutlineLevel",
        "Priority",
        "Start",
        "Finish",
    ],
    before: &[],
};
const REMAINING_DURATION: Position = Position {
    after: &[
        "PercentComplete",
        "PercentWorkComplete",
        "Cost",
        "OvertimeCost",
        "OvertimeWork",
        "ActualStart",
        "ActualFinish",
        "ActualDuration",
        "ActualCost",
        "ActualOvertimeCost",
        "ActualWork",
        "ActualOvertimeWork",
        "RegularWork",
    ],
    before: &[],
};

/// Writes minutes as `PT8H30M0S`.
pub fn duration_text(minutes: f64) -> String {
    let seconds = (minutes.abs() * 60.0).round() as u64;
    let sign = if minutes < 0.0 && seconds > 0 {
        "-"
    } else {
        ""
    };
    format!(
        "{sign}PT{}H{}M{}S",
        seconds / 3600,
        seconds / 60 % 60,
        seconds % 60
    )
}

fn minutes(node: &Node, name: &str) -> Option<f64> {
    parse_xml_minutes(node.value(name)?).ok()
}

/// Returns the periods of an assignment's remaining work.
fn remaining_periods<'a>(assignment: &'a Node<'a>) -> impl Iterator<Item = &'a Node<'a>> {
    assignment
        .all("TimephasedData")
        .filter(|period| period.value("Type") == Some("1"))
}

/// The work changes by these minutes, and the cost by these hundredths.
#[derive(Default)]
struct Change {
    work: f64,
    overtime: f64,
    cost: f64,
}

impl Change {
    /// Changes the totals of a task or an assignment, which have the same names.
    fn apply(&self, node: &Node, edits: &mut Edits) {
        for (name, change) in [
            ("Work", self.work),
            ("RemainingWork", self.work),
            ("RegularWork", self.work - self.overtime),
            ("OvertimeWork", self.overtime),
            ("RemainingOvertimeWork", self.overtime),
        ] {
            if let Some(old) = minutes(node, name)
                && change != 0.0
            {
                node.set(name, &duration_text((old + change).max(0.0)), edits);
            }
        }
        for name in ["Cost", "RemainingCost"] {
            if let Some(old) = node.number(name)
                && self.cost != 0.0
            {
                node.set(name, &trimmed(old + self.cost, 2), edits);
            }
        }
        if let Some((actual, work)) = minutes(node, "ActualWork").zip(minutes(node, "Work"))
            && self.work != 0.0
        {
            set_percent(node, "PercentWorkComplete", actual, work + self.work, edits);
        }
    }
}

/// Updates a percentage of work in progress. A value of 0 or 100 would change the work's status.
fn set_percent(node: &Node, name: &str, actual: f64, whole: f64, edits: &mut Edits) {
    if node.number(name).is_some_and(|percent| percent > 0.0) && whole > 0.0 {
        let percent = (100.0 * actual / whole).clamp(1.0, 99.0);
        node.set(name, &trimmed(percent, 0), edits);
    }
}

pub fn write<'a>(
    request: &Request,
    project: &'a Node<'a>,
    tasks: impl Iterator<Item = (ActivityIndex, &'a Node<'a>)>,
    edits: &mut Edits,
    warnings: &mut Warnings,
) {
    let resources: HashMap<Option<&str>, &Node> = (project.list("Resources", "Resource"))
        .map(|resource| (resource.value("UID"), resource))
        .collect();
    let resource_of =
        |assignment: &'a Node| resources.get(&assignment.value("ResourceUID")).copied();
    let mut by_task: HashMap<Option<&str>, Vec<&Node>> = HashMap::new();
    for assignment in project.list("Assignments", "Assignment") {
        by_task
            .entry(assignment.value("TaskUID"))
            .or_default()
            .push(assignment);
    }
    for (index, task) in tasks {
        let Some(mut new) = new_duration(request, index, warnings) else {
            continue;
        };
        let activity = &request.schedule[index];
        let assignments = by_task.remove(&task.value("UID")).unwrap_or_default();
        let mut periods = assignments
            .iter()
            .flat_map(|assignment| remaining_periods(assignment));
        if activity.split_gap > WorkMinutes::ZERO
            && periods.any(|period| minutes(period, "Value").unwrap_or(0.0) <= 0.0)
        {
            new = new + activity.split_gap;
            let cause = "the gaps of split tasks become part of their durations and their work";
            warnings.add(cause, &activity.id);
        }
        set_duration(task, activity, new, edits);
        let factor = work_factor(activity, new);
        let mut total = Change::default();
        for &assignment in &assignments {
            for period in remaining_periods(assignment) {
                period.remove(edits);
            }
            let resource = resource_of(assignment);
            if resource.is_none_or(is_paid_by_time) {
                let change = scale_assignment(assignment, resource, activity, factor, edits);
                total.work += change.work;
                total.overtime += change.overtime;
                total.cost += change.cost;
                if assignment.value("WorkContour") == Some("8") {
                    let cause = "work that was edited day by day loses its pattern, so check the durations of these tasks in MS Project";
                    warnings.add(cause, &activity.id);
                }
            }
        }
        total.apply(task, edits);
    }
}

fn is_paid_by_time(resource: &Node) -> bool {
    !resource.is("IsCostResource") && !matches!(resource.value("Type"), Some("0" | "2"))
}

fn set_duration(task: &Node, activity: &Activity, new: WorkMinutes, edits: &mut Edits) {
    // The change is added, because the stored durations of a fixed-duration task also hold its gaps.
    let change = f64::from((new - activity.remaining_duration).0);
    let whole = f64::from(activity.original_duration.0) + change;
    let actual = f64::from(activity.actual_duration.unwrap_or_default().0);
    task.set_or_add("Duration", &duration_text(whole), &DURATION, edits);
    task.set("ManualDuration", &duration_text(whole), edits);
    let remaining = duration_text(whole - actual);
    if activity.is_started() {
        task.set_or_add("RemainingDuration", &remaining, &REMAINING_DURATION, edits);
        set_percent(task, "PercentComplete", actual, whole, edits);
    } else {
        task.set("RemainingDuration", &remaining, edits);
    }
}

fn scale_assignment(
    assignment: &Node,
    resource: Option<&Node>,
    activity: &Activity,
    factor: f64,
    edits: &mut Edits,
) -> Change {
    let work = |name| minutes(assignment, name);
    let number = |name| assignment.number(name);
    let undone = work("Work").map(|whole| whole - work("ActualWork").unwrap_or(0.0));
    let remaining_work = if activity.is_started() {
        work("RemainingWork").or(undone)
    } else {
        undone.or(work("RemainingWork"))
    };
    let actual_cost = number("ActualCost").unwrap_or(0.0);
    let unspent = number("Cost").map(|whole| whole - actual_cost);
    let mut cost = unspent.or(number("RemainingCost")).unwrap_or(0.0);
    // A cost per use is paid at the start, and does not grow with the duration.
    let per_use = resource.and_then(|resource| resource.number("CostPerUse"));
    let per_use = per_use.unwrap_or(0.0) * number("Units").unwrap_or(1.0);
    if actual_cost == 0.0 && per_use <= cost {
        cost -= per_use;
    }
    let change = Change {
        work: remaining_work.unwrap_or(0.0) * (factor - 1.0),
        overtime: work("RemainingOvertimeWork").unwrap_or(0.0) * (factor - 1.0),
        cost: cost * (factor - 1.0),
    };
    change.apply(assignment, edits);
    if !activity.is_started() {
        for name in ["Delay", "LevelingDelay"] {
            if let Some(delay) = number(name)
                && delay > 0.0
            {
                assignment.set(name, &trimmed(delay * factor, 0), edits);
            }
        }
    }
    change
}
