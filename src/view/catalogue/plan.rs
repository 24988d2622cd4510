//! Fields that the schedule gives, and its deterministic results.

use super::{Spec, figure, text, words};
use crate::analysis::{Study, Units, Value, planned_value};
use crate::engine::Quantity;
use crate::schedule::{
    Activity, ActivityKind, Constraint, Lag, Link, LinkKind, Mode, ResourceIndex, ResourceKind,
    Row, WorkMinutes,
};
use crate::text::trimmed;
use crate::view::Topic::{Identity, Plan};
use crate::view::rate_id;
use crate::view::{DateFormat, Dimension, Format};

pub const FIELDS: &[Spec] = &[
    text(Identity, "id", "ID", "ID")
        .row(|study, row| words(study.schedule().id(row)))
        .rate(|study, resource| words(rate_id(study, resource)))
        .calendar(|study, calendar| words(&study.schedule()[calendar].name)),
    text(Identity, "name", "Name", "Name")
        .row(|study, row| words(study.schedule().name(row)))
        .rate(|study, resource| {
            words(resource.map_or("All resources", |own| &study.schedule()[own].name))
        }),
    text(Identity, "project", "Project ID", "Project")
        .row(|study, row| words(&study.schedule()[study.schedule().project_of(row)].id)),
    figure(Identity, "row", "Row number", "Row").row(|study, row| {
        let number = match row {
            Row::Activity(index) => study.schedule()[index].row_number,
            Row::Wbs(index) => study.schedule()[index].row_number,
        };
        Some(Value::Count(number?.into()))
    }),
    text(Identity, "wbs", "WBS element", "WBS")
        .row(|study, row| words(&study.schedule()[study.schedule().parent(row)?].id)),
    text(Identity, "type", "Type", "Type")
        .row(kind)
        .resource(|study, resource| {
            words(match study.schedule()[resource].kind {
                ResourceKind::Labour => "labour",
                ResourceKind::Equipment => "equipment",
                ResourceKind::Material => "material",
                ResourceKind::Cost => "cost",
            })
        }),
    text(Identity, "status", "Status", "Status").row(status),
    text(Identity, "calendar", "Calendar", "Calendar")
        .row(|study, row| words(&study.schedule()[study.schedule().calendar_of(row)].name))
        .resource(|study, resource| {
            words(&study.schedule()[study.schedule()[resource].calendar?].name)
        }),
    figure(Plan, "planned.duration", "Remaining duration", "Rem")
        .graphed_as(Quantity::Duration)
        .of(Dimension::Duration)
        .row(|study, row| planned(study, row, Quantity::Duration)),
    figure(
        Plan,
        "planned.early_start",
        "Planned early start",
        "Plan start",
    )
    .graphed_as(Quantity::EarlyStart)
    .of(Dimension::Date)
    .row(|study, row| planned(study, row, Quantity::EarlyStart)),
    figure(
        Plan,
        "planned.early_finish",
        "Planned early finish",
        "Plan finish",
    )
    .graphed_as(Quantity::EarlyFinish)
    .of(Dimension::Date)
    .row(|study, row| planned(study, row, Quantity::EarlyFinish)),
    figure(
        Plan,
        "planned.late_start",
        "Planned late start",
        "Late start",
    )
    .graphed_as(Quantity::LateStart)
    .of(Dimension::Date)
    .row(|study, row| planned(study, row, Quantity::LateStart)),
    figure(
        Plan,
        "planned.late_finish",
        "Planned late finish",
        "Late finish",
    )
    .graphed_as(Quantity::LateFinish)
    .of(Dimension::Date)
    .row(|study, row| planned(study, row, Quantity::LateFinish)),
    figure(Plan, "planned.total_float", "Planned total float", "Float")
        .graphed_as(Quantity::TotalFloat)
        .of(Dimension::Duration)
        .row(|study, row| planned(study, row, Quantity::TotalFloat)),
    figure(
        Plan,
        "planned.free_float",
        "Planned free float",
        "Free float",
    )
    .graphed_as(Quantity::FreeFloat)
    .of(Dimension::Duration)
    .row(|study, row| planned(study, row, Quantity::FreeFloat)),
    figure(Plan, "planned.cost", "Planned cost", "Plan cost")
        .graphed_as(Quantity::Cost)
        .of(Dimension::Money)
        .row(|study, row| planned(study, row, Quantity::Cost))
        .resource(|study, resource| study.resources.planned_cost(resource).map(Value::Money)),
    text(
        Plan,
        "planned.critical",
        "On the planned longest path",
        "Driving",
    )
    .row(|study, row| Some(Value::Flag(study.network.planned[row].critical))),
    figure(Plan, "planned.rate", "Planned rate", "Rate").resource(planned_rate),
    figure(Plan, "original_duration", "Original duration", "Original")
        .of(Dimension::Duration)
        .row(|study, row| Some(minutes(study, row, activity(study, row)?.original_duration))),
    figure(Plan, "actual.duration", "Actual duration", "Actual")
        .of(Dimension::Duration)
        .row(|study, row| {
            Some(minutes(
                study,
                row,
                study.schedule().time_taken(row.activity()?)?,
            ))
        }),
    figure(Plan, "actual.start", "Actual start", "Actual start")
        .of(Dimension::Date)
        .row(|study, row| activity(study, row)?.actual_start.map(Value::Date)),
    figure(Plan, "actual.finish", "Actual finish", "Actual finish")
        .of(Dimension::Date)
        .row(|study, row| activity(study, row)?.actual_finish.map(Value::Finish)),
    figure(Plan, "baseline.start", "Baseline start", "BL start")
        .of(Dimension::Date)
        .row(|study, row| Some(Value::Date(activity(study, row)?.baseline?.span.start))),
    figure(Plan, "baseline.finish", "Baseline finish", "BL finish")
        .of(Dimension::Date)
        .row(|study, row| Some(Value::Finish(activity(study, row)?.baseline?.span.finish))),
    text(Plan, "constraints", "Constraints", "Constraints").row(constraints),
    text(Plan, "predecessors", "Predecessors", "Predecessors")
        .row(|study, row| links(study, study.logic.links_into(row), |link| link.predecessor)),
    text(Plan, "successors", "Successors", "Successors")
        .row(|study, row| links(study, study.logic.links_out_of(row), |link| link.successor)),
    text(Plan, "resources", "Resources", "Resources").row(|study, row| {
        let assigned = activity(study, row)?
            .assignments
            .iter()
            .filter_map(|assignment| assignment.resource);
        words(
            assigned
                .map(|resource| study.schedule()[resource].id.as_str())
                .collect::<Vec<_>>()
                .join("; "),
        )
    }),
    figure(Plan, "hours_per_week", "Working hours in a week", "Hours").calendar(
        |study, calendar| {
            Some(Value::Count(
                study.schedule()[calendar].time.minutes_per_week() as u64 / 60,
            ))
        },
    ),
];

fn activity(study: &Study, row: Row) -> Option<&Activity> {
    Some(&study.schedule()[row.activity()?])
}

fn planned(study: &Study, row: Row, quantity: Quantity) -> Option<Value> {
    Some(planned_value(&study.network, row, quantity))
}

fn minutes(study: &Study, row: Row, minutes: WorkMinutes) -> Value {
    Units::of(study.schedule(), row).minutes(minutes.0)
}

fn kind(study: &Study, row: Row) -> Option<Value> {
    words(match activity(study, row).map(|activity| activity.kind) {
        None if row == study.root() => "project",
        None => "WBS element",
        Some(ActivityKind::Task) => "task",
        Some(ActivityKind::StartMilestone) => "start milestone",
        Some(ActivityKind::FinishMilestone) => "finish milestone",
        Some(ActivityKind::Milestone) => "milestone",
        Some(ActivityKind::LevelOfEffort) => "level of effort",
        Some(ActivityKind::WbsSummary) => "WBS summary",
    })
}

fn status(study: &Study, row: Row) -> Option<Value> {
    let activity = activity(study, row)?;
    words(match activity.mode {
        Mode::Inactive => "inactive",
        Mode::External { .. } => "external",
        _ if activity.is_complete() => "complete",
        _ if activity.is_started() => "in progress",
        _ => "not started",
    })
}

fn constraints(study: &Study, row: Row) -> Option<Value> {
    let given = study.schedule().constraints(row);
    words(
        given
            .iter()
            .map(constraint_in_words)
            .collect::<Vec<_>>()
            .join("; "),
    )
}

pub fn constraint_in_words(constraint: &Constraint) -> String {
    let (name, date) = match *constraint {
        Constraint::AsLateAsPossible => return "as late as possible".to_owned(),
        Constraint::StartOnOrAfter(date) => ("start on or after", date),
        Constraint::StartOnOrBefore(date) => ("start on or before", date),
        Constraint::StartOn(date) => ("start on", date),
        Constraint::FinishOnOrAfter(date) => ("finish on or after", date),
        Constraint::FinishOnOrBefore(date) => ("finish on or before", date),
        Constraint::FinishOn(date) => ("finish on", date),
        Constraint::MandatoryStart(date) => ("must start on", date),
        Constraint::MandatoryFinish(date) => ("must finish on", date),
        Constraint::StartNoLaterThan(date) => ("start no later than", date),
        Constraint::FinishNoLaterThan(date) => ("finish no later than", date),
        Constraint::Deadline(date) => ("deadline", date),
    };
    format!("{name} {}", DateFormat::Iso.date(date))
}

/// Lists links as a table's `predecessors` column has them: `A; B SS+2d`.
/// Returns a link's lag with its sign, or nothing if the link has no lag.
pub fn lag_in_words(study: &Study, link: &Link) -> String {
    match link.lag {
        Lag::Working(WorkMinutes::ZERO) | Lag::Elapsed(WorkMinutes::ZERO) => String::new(),
        Lag::Working(lag) => Format::default().signed(&minutes(study, link.predecessor, lag)),
        Lag::Elapsed(lag) => Format::default()
            .signed(&Units::CLOCK.minutes(lag.0))
            .replace('d', "ed"),
        Lag::Share { of_duration, .. } => {
            Format::default().signed(&Value::Percent(100.0 * of_duration))
        }
    }
}

pub fn link_kind_code(kind: LinkKind) -> &'static str {
    match kind {
        LinkKind::FinishToStart => "FS",
        LinkKind::StartToStart => "SS",
        LinkKind::FinishToFinish => "FF",
        LinkKind::StartToFinish => "SF",
    }
}

fn links(study: &Study, links: &[Link], other_end: fn(&Link) -> Row) -> Option<Value> {
    let describe = |link: &Link| {
        let (id, lag) = (
            study.schedule().id(other_end(link)),
            lag_in_words(study, link),
        );
        if link.kind == LinkKind::FinishToStart && lag.is_empty() {
            return id.to_owned();
        }
        format!("{id} {}{lag}", link_kind_code(link.kind))
    };
    words(links.iter().map(describe).collect::<Vec<_>>().join("; "))
}

/// Returns a resource's price, or the range of its prices where they change.
fn planned_rate(study: &Study, resource: ResourceIndex) -> Option<Value> {
    let (least, greatest) = study.schedule()[resource].price_range()?;
    if least == greatest {
        return Some(Value::Money(least));
    }
    words(format!("{}-{}", trimmed(least, 2), trimmed(greatest, 2)))
}
