//! Delays a milestone by its risks. Both its dates move, as if each link into it had that much more lag.

use super::Conditions;
use super::dates::Dates;
use crate::engine::graph::NodeId;
use crate::engine::lanes::{BLOCK, dates, draws};
use crate::engine::tick::{LATEST, Pass, Shift, Tick};

/// Writes the working minutes by which a milestone's risks delay it to `minutes`.
pub(super) fn draw_delay(conditions: &Conditions<'_>, id: NodeId, minutes: &mut [i32]) {
    let exact = &mut [0.0; BLOCK][..minutes.len()];
    let targets = conditions.inputs.risks.targets_at(id);
    conditions.risks.apply_risk_delays(targets, exact);
    // An opportunity cannot bring a milestone before its predecessors.
    draws::to_minutes(minutes, exact, 0, 0);
}

/// Moves a milestone's early dates, which its bounds have just set, by its `delay`.
pub(super) fn delay_milestone(
    conditions: &mut Conditions<'_>,
    id: NodeId,
    early: &mut Dates,
    delay: &[i32],
) {
    let (node, span) = (&conditions.graph.nodes[id], early.span_mut(id));
    let delayed = &mut [0; BLOCK][..delay.len()];
    delayed.copy_from_slice(span.finish);
    move_by(conditions, id, delayed, delay, Pass::Forward);
    let (caps, cap) = (
        &mut [0; BLOCK][..delay.len()],
        node.early_caps.start.min(node.early_caps.finish),
    );
    conditions
        .converter
        .fill(caps, cap, node.timeline, Pass::Backward);
    for lane in 0..delay.len() {
        if delayed[lane] > span.finish[lane] {
            let date = (delayed[lane] | i32::from(node.snap_early)).min(caps[lane]);
            span.start[lane] = span.start[lane].max(date);
            span.finish[lane] = span.finish[lane].max(date);
        }
    }
}

/// Moves dates on a milestone's timeline by its delay: later going forward, and earlier going backward.
pub(super) fn move_by_delay(
    conditions: &mut Conditions<'_>,
    id: NodeId,
    lanes: &mut [Tick],
    pass: Pass,
) {
    let minutes = &mut [0; BLOCK][..lanes.len()];
    draw_delay(conditions, id, minutes);
    if pass == Pass::Backward {
        for minutes in minutes.iter_mut() {
            *minutes = -*minutes;
        }
    }
    move_by(conditions, id, lanes, minutes, pass);
}

/// Moves dates on a milestone's timeline by `minutes` of its calendar, which may be negative.
pub(super) fn move_by(
    conditions: &mut Conditions<'_>,
    id: NodeId,
    lanes: &mut [Tick],
    minutes: &[i32],
    pass: Pass,
) {
    let (graph, width) = (conditions.graph, lanes.len());
    // A milestone that is held in non-working time lies on the clock, but its delay is working time.
    let own = graph.nodes[id].timeline;
    let calendar = graph
        .activity_shown_by(id)
        .map_or(own, |at| at.float_timeline);
    let moved = &mut [0; BLOCK][..width];
    moved.copy_from_slice(lanes);
    conditions.converter.convert(moved, own, calendar, pass);
    dates::shift_each(moved, minutes);
    dates::shift_and_clamp(moved, Shift::NONE, 0, LATEST);
    conditions.converter.convert(moved, calendar, own, pass);
    for lane in 0..width {
        if minutes[lane] != 0 {
            lanes[lane] = moved[lane];
        }
    }
}
