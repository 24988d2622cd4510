//! Lists the edges in the order of the backward pass, each with the quickest way to find its bound.
//!
//! The pass reads this short list from one end to the other. The graph's own nodes and edges are much
//! larger, and have left the processor's cache by the time that the next block needs them.

use super::Conditions;
use crate::engine::graph::{EdgeLag, LateSource, NodeEnds, Role};
use crate::engine::tick::Shift;
use crate::schedule::ActivityEnd;

/// A route says what lies between a successor's dates and the bound that they give.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Route {
    /// The dates need only the shift.
    Direct,
    /// The dates must be converted to the predecessor's timeline, and then need only the shift.
    Converted,
    /// The edge is not always active, or its lag needs further work.
    General,
}

#[derive(Clone, Copy)]
pub(super) struct BackwardEdge {
    pub successor: u32,
    pub from_event: ActivityEnd,
    pub to_event: ActivityEnd,
    pub late_source: LateSource,
    pub leads_to_relay: bool,
    /// Branches can make the edge inactive.
    pub is_optional: bool,
    pub route: Route,
    /// The shift takes the lag off, unless the route is [`Route::General`].
    pub shift: Shift,
}

/// Returns an entry for each of the graph's outbound edges.
pub(super) fn backward_edges(conditions: &Conditions<'_>) -> Vec<BackwardEdge> {
    let (graph, converter) = (conditions.graph, &conditions.converter);
    let mut edges = Vec::with_capacity(graph.outbound.len());
    for &edge_index in &graph.outbound {
        let edge = &graph.edges[edge_index];
        let (own, successor) = (graph.nodes[edge.from].timeline, &graph.nodes[edge.to]);
        let shift = match edge.lag {
            EdgeLag::None => Some(Shift::NONE),
            EdgeLag::Minutes { timeline, minutes } if converter.same_ticks(timeline, own) => {
                Some(Shift::by(-minutes))
            }
            EdgeLag::Minutes { .. } | EdgeLag::Share { .. } => None,
        };
        let is_optional = conditions.active.of_edge(edge_index).is_some();
        let route = if shift.is_none()
            || is_optional
            || (successor.role == Role::Envelope && successor.is_relay)
            || conditions.inputs.risks.delays_milestone(graph, edge.to)
        {
            Route::General
        } else if converter.same_ticks(successor.timeline, own) {
            Route::Direct
        } else {
            Route::Converted
        };
        edges.push(BackwardEdge {
            successor: edge.to as u32,
            from_event: edge.from_event,
            to_event: edge.to_event,
            late_source: edge.late_source,
            leads_to_relay: successor.is_relay,
            is_optional,
            route,
            shift: shift.unwrap_or(Shift::NONE),
        });
    }
    edges
}

/// Returns the ends of each node whose dates must leave their weather to reach a predecessor.
pub(super) fn ends_leaving_weather(
    conditions: &Conditions<'_>,
    edges: &[BackwardEdge],
) -> Vec<NodeEnds<bool>> {
    let graph = conditions.graph;
    let mut ends = vec![NodeEnds::both(false); graph.nodes.len()];
    for edge in edges {
        let id = edge.successor as usize;
        let has_weather = conditions.inputs.weather[graph.nodes[id].timeline].is_some();
        if edge.route == Route::Converted && has_weather && graph.is_whole_activity(id) {
            ends[id][edge.to_event] = true;
        }
    }
    ends
}
