//! Pairs each row's duration with the schedule target's finish, for the correlation of the two.

use super::selected::SelectedLanes;
use super::{Collector, Traces};
use crate::Problem;
use crate::engine::block::{Block, RowContext, RowLanes};
use crate::engine::graph::NodeId;
use crate::engine::lanes::cache::prefetch;
use crate::engine::lanes::{BLOCK, Mask};
use crate::engine::model::CompiledModel;
use crate::engine::outcome::{DurationAndFinish, Outcome};
use crate::engine::run::Batch;
use crate::engine::tally::Moments;
use crate::engine::tick::{EARLIEST, Tick, instant_of};
use crate::schedule::RowMap;

#[derive(Clone)]
pub(super) struct TargetFinishCollector<'a> {
    model: &'a CompiledModel,
    tallies: RowMap<DurationAndFinish>,
    /// This row holds the latest finish so far of the target's nodes, on the union timeline.
    ticks: [Tick; BLOCK],
    /// This row holds the same finishes as working minutes on the target's own calendar.
    finishes: [i32; BLOCK],
    /// The target takes place in these of the counted lanes.
    active: Mask,
    /// Most rows are paired with all the active lanes, so they share these moments of the finishes.
    moments_of_active: Moments,
    sums: [i32; BLOCK],
    selected: SelectedLanes,
}

impl<'a> TargetFinishCollector<'a> {
    pub fn new(model: &'a CompiledModel) -> Self {
        Self {
            model,
            tallies: RowMap::new(&model.network.schedule),
            ticks: [EARLIEST; BLOCK],
            finishes: [0; BLOCK],
            active: Mask::NONE,
            moments_of_active: Moments::default(),
            sums: [0; BLOCK],
            selected: SelectedLanes::new(),
        }
    }

    fn read_target(&mut self, block: &mut Block<'_>, batch: &Batch, id: NodeId) {
        block.raise_to_finish(&mut self.ticks, id);
        let network = &self.model.network;
        let union_time = network.graph.time(network.graph.union_timeline);
        let own_time = network.own_time(self.model.targets.schedule);
        self.active = Mask::from_fn(BLOCK, |lane| self.ticks[lane] != EARLIEST) & batch.counted;
        for lane in self.active.lanes() {
            self.finishes[lane] = own_time.position(instant_of(union_time, self.ticks[lane]));
        }
        self.moments_of_active = Moments::default();
        if self.selected.select(self.active, batch.counted) > 0 {
            add(
                &mut self.moments_of_active,
                self.selected.of(&self.finishes),
            );
        }
    }
}

fn add(moments: &mut Moments, lanes: &[i32]) {
    moments.add(lanes, 0, 0);
}

impl Collector for TargetFinishCollector<'_> {
    fn begin_block(&mut self, _: &mut Block<'_>, _: &Batch) {
        self.ticks.fill(EARLIEST);
        self.active = Mask::NONE;
    }

    #[inline]
    fn visit_node(&mut self, block: &mut Block<'_>, batch: &Batch, id: NodeId) {
        if self.model.finishes_target(id) {
            self.read_target(block, batch, id);
        }
    }

    fn visit_row(
        &mut self,
        row: &RowLanes<'_>,
        context: &RowContext<'_>,
        batch: &Batch,
        _: Traces<'_>,
    ) {
        if let Some(next) = context.next {
            prefetch(Some(&self.tallies[next.row]));
        }
        let Some(times) = &row.times else { return };
        let paired = row.dated & self.active;
        if self.selected.select(paired, batch.counted) == 0 {
            return;
        }
        for ((sum, duration), finish) in
            self.sums.iter_mut().zip(times.duration).zip(&self.finishes)
        {
            // A lane that is not paired may hold any value.
            *sum = duration.wrapping_add(*finish);
        }
        let tally = &mut self.tallies[row.row];
        add(&mut tally.duration, self.selected.of(times.duration));
        add(&mut tally.sum, self.selected.of(&self.sums));
        if paired == self.active {
            tally.finish.merge(&self.moments_of_active);
        } else {
            add(&mut tally.finish, self.selected.of(&self.finishes));
        }
    }

    fn end_block(&mut self, _: &mut Block<'_>, _: &Batch, _: Traces<'_>) -> Result<(), Problem> {
        Ok(())
    }

    fn merge(&mut self, other: Self) {
        for row in self.model.network.outline.rows() {
            let (own, other) = (&mut self.tallies[row], &other.tallies[row]);
            own.duration.merge(&other.duration);
            own.finish.merge(&other.finish);
            own.sum.merge(&other.sum);
        }
    }

    fn store(self, outcome: &mut Outcome) {
        outcome.details_mut().durations_and_finishes = self.tallies;
    }
}
