//! Measures the time that a node took in each lane, with what risks and weather added to it.

use super::Block;
use crate::engine::graph::{NodeId, Scheduled};
use crate::engine::lanes::{BLOCK, dates, draws};
use crate::engine::tick::Pass;

impl Block<'_> {
    /// Writes the duration that would give the same dates on a calendar with no weather.
    pub fn measure_with_lost_time(&mut self, at: &Scheduled, minutes: &mut [i32; BLOCK]) {
        let graph = self.conditions.graph;
        let own = graph.nodes[at.duration.node].timeline;
        let without_weather = graph.timelines[at.duration.timeline].without_weather;
        let span = self.forward.early.span(at.duration.node);
        let (mut start, mut finish) = ([0; BLOCK], [0; BLOCK]);
        for lane in 0..BLOCK {
            // A tick without its low bit lies before any bad days that the start had to wait for.
            start[lane] = span.start[lane] & !1;
            finish[lane] = span.finish[lane];
        }
        for lanes in [&mut start, &mut finish] {
            (self.conditions.converter).convert(lanes, own, without_weather, Pass::Forward);
        }
        dates::between(minutes, &start, &finish, at.duration.extra);
        at.scale_duration(minutes);
    }

    /// Writes the working minutes by which a milestone's risks delay it.
    pub fn measure_milestone_delay(&self, id: NodeId, minutes: &mut [i32; BLOCK]) {
        let mut exact = [0.0; BLOCK];
        let targets = self.conditions.inputs.risks.targets_at(id);
        self.conditions.risks.apply_risk_delays(targets, &mut exact);
        draws::to_minutes(minutes, &exact, 0, 0);
    }
}
