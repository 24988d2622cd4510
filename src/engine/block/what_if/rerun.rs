//! Follows gathered lanes through the nodes that they move, and prices what has moved.
//!
//! Each node is scheduled only in the lanes where one of its inputs has moved. Those lanes are lined up
//! in full rows for the forward pass, and the lanes in which the node stays put go no further.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::change::read_minutes;
use super::gathering::{Gathering, Patch};
use super::moved::{MAX_GATHERED_LANES, MovedLanes, Selection};
use super::reach::{Reach, prices_own_minutes, target_cost};
use super::readings::Readings;
use super::scope::{Effect, Scope};
use super::thresholds::Thresholds;
use crate::engine::block::Block;
use crate::engine::block::dates::Dates;
use crate::engine::block::forward::{ForwardPass, Round};
use crate::engine::block::pricing::Pricer;
use crate::engine::graph::{NodeEnds, NodeId};
use crate::engine::lanes::cache::prefetch;
use crate::engine::lanes::{BLOCK, LaneSources, WIDTH_STEP, dates, gather_numbers, sums};
use crate::engine::model::ActivityCost;
use crate::engine::tick::{EARLIEST, Tick};
use crate::schedule::ActivityEnd;

/// A wide network gathers fewer lanes at once, so that it keeps at most about this many moved dates.
const MAX_MOVED_LANES: usize = 1 << 22;

/// These are the forward pass and the pricer for rows of one width.
struct RowScheduler {
    forward: ForwardPass,
    pricer: Pricer,
}

/// These lists hold the node that is being scheduled, with a value for each selected lane.
#[derive(Default)]
struct Scratch {
    /// The dates of each input follow one another.
    inputs: Vec<Tick>,
    own_dates: NodeEnds<Vec<Tick>>,
    minutes: Vec<i32>,
    ignored_moves: Vec<Tick>,
}

pub(super) struct Rerun<'a> {
    reach: &'a Reach<'a>,
    /// Each gathered lane has its change in the cost target.
    pub cost_changes: Vec<f64>,
    /// Each row of gathered lanes has its readings, unless the effect was only on the cost.
    readings: Vec<Readings>,
    schedulers: BTreeMap<usize, RowScheduler>,
    /// These dates have no lanes. They only say which nodes can share an entry in `moved`.
    layout: Dates,
    moved: Vec<MovedLanes>,
    /// A node's entry in `moved` is its own if its number here is the number of the present run.
    moved_in_run: Vec<u64>,
    run_number: u64,
    selection: Selection,
    scratch: Scratch,
    /// This row has the block's own cost of the node that is being scheduled, once that is known. To
    /// price it again is as quick as to store every node's cost, and takes less memory.
    own_cost: [f64; BLOCK],
    is_own_cost_known: bool,
}

impl<'a> Rerun<'a> {
    pub fn new(reach: &'a Reach<'a>) -> Self {
        let layout = Dates::streaming_forward(reach.graph(), 0);
        Self {
            reach,
            cost_changes: Vec::new(),
            readings: Vec::new(),
            schedulers: BTreeMap::new(),
            moved: vec![MovedLanes::default(); layout.slot_count()],
            layout,
            moved_in_run: vec![0; reach.graph().nodes.len()],
            run_number: 0,
            selection: Selection::new(),
            scratch: Scratch::default(),
            own_cost: [0.0; BLOCK],
            is_own_cost_known: false,
        }
    }

    /// Returns the most lanes that a gathering should have.
    pub fn max_lanes(&self) -> usize {
        (MAX_MOVED_LANES / self.moved.len()).clamp(BLOCK, MAX_GATHERED_LANES)
    }

    /// Returns a gathered lane's finish of the schedule target, unless the effect was only on the cost.
    pub fn target_finish(&self, lane: usize) -> Option<Tick> {
        Some(self.readings.get(lane / BLOCK)?.target_finish[lane % BLOCK])
    }

    /// Returns true if a read date of a gathered lane has reached its threshold, so its results are wrong.
    pub fn is_in_doubt(&self, lane: usize) -> bool {
        self.readings
            .get(lane / BLOCK)
            .is_some_and(|readings| readings.in_doubt.has(lane % BLOCK))
    }

    /// Runs the gathered lanes of a block that has run. The block's own results stay as they were.
    pub fn run(
        &mut self,
        block: &mut Block<'_>,
        scope: &Scope<'_>,
        gathering: &Gathering,
        effect: Effect,
    ) {
        let reach = self.reach;
        self.run_number += 1;
        self.cost_changes.clear();
        self.cost_changes.resize(gathering.sources.len(), 0.0);
        self.readings.clear();
        let mut pending = BTreeSet::new();
        if effect != Effect::OnlyCost {
            for sources in gathering.sources.chunks(BLOCK) {
                self.readings.push(Readings::new(
                    &reach.model.inputs,
                    LaneSources::new(sources),
                ));
            }
            pending.extend(reach.read_nodes.iter().copied());
        }
        pending.extend(gathering.patches().iter().map(|patch| patch.node));
        block.conditions.converter.restart_prefetching();
        while let Some(id) = pending.pop_first() {
            // Most nodes are visited, so the next ones in order are the best guess at what comes next.
            block.prefetch_dates_after(id);
            if id + 1 < reach.graph().nodes.len() {
                scope.prefetch(id + 1, effect);
                for &(input, end) in &reach.inputs[id + 1] {
                    prefetch(Some(block.forward.early.lanes(input, end)));
                }
            }
            if self.schedule(
                block,
                gathering,
                id,
                scope.ignored_moves(id, effect).as_ref(),
            ) {
                for &dependant in &reach.dependants[id] {
                    if scope.includes(dependant, effect) {
                        pending.insert(dependant);
                    }
                }
            }
            if !reach.readers[id].is_empty() {
                self.read(block, id, scope.thresholds(effect));
            }
        }
        block.conditions.gather(None);
        for (readings, changes) in self
            .readings
            .iter_mut()
            .zip(self.cost_changes.chunks_mut(BLOCK))
        {
            sums::add_scaled(changes, &readings.cost_change(block), 1.0);
        }
    }

    /// Returns the index of a node's entry in `moved`, if the node has moved in any lane.
    #[inline]
    fn entry_of(&self, id: NodeId) -> Option<usize> {
        (self.moved_in_run[id] == self.run_number).then(|| self.layout.slot(id))
    }

    /// Selects the lanes in which a node has a patch or a moved input, and lines up its inputs in them.
    fn select(&mut self, block: &Block<'_>, gathering: &Gathering, id: NodeId, patches: &[Patch]) {
        let inputs = &self.reach.inputs[id];
        let entries = inputs.iter().filter_map(|&(node, _)| self.entry_of(node));
        let first = entries.max_by_key(|&entry| self.moved[entry].len());
        match first {
            Some(entry) => self.selection.begin(&self.moved[entry]),
            None => self.selection.begin(&MovedLanes::default()),
        }
        for &(node, _) in inputs {
            if let Some(entry) = self.entry_of(node)
                && Some(entry) != first
            {
                self.selection.add(
                    self.moved[entry].lanes().iter().copied(),
                    &gathering.sources,
                );
            }
        }
        for patch in patches {
            self.selection.add(
                patch.lanes.clone().map(|lane| lane as u16),
                &gathering.sources,
            );
        }
        self.selection.close();

        let width = self.selection.width();
        grow(&mut self.scratch.inputs, inputs.len() * width);
        for (index, &(node, end)) in inputs.iter().enumerate() {
            let (entry, own) = (self.entry_of(node), block.forward.early.lanes(node, end));
            let dates = &mut self.scratch.inputs[index * width..][..width];
            match entry {
                None => self.selection.gather(dates, own),
                Some(entry) if Some(entry) == first => {
                    self.selection
                        .line_up_first(dates, &self.moved[entry], end, own)
                }
                Some(entry) => self.selection.line_up(dates, &self.moved[entry], end, own),
            }
        }
    }

    /// Lines up the block's own dates of a node, and the minutes that it has in each selected lane.
    fn line_up_own(
        &mut self,
        block: &Block<'_>,
        gathering: &Gathering,
        id: NodeId,
        patches: &[Patch],
    ) {
        let (selection, scratch, mut own_minutes) =
            (&self.selection, &mut self.scratch, [0; BLOCK]);
        for end in [ActivityEnd::Start, ActivityEnd::Finish] {
            grow(&mut scratch.own_dates[end], selection.width());
            selection.gather(
                &mut scratch.own_dates[end],
                block.forward.early.lanes(id, end),
            );
        }
        grow(&mut scratch.minutes, selection.width());
        let minutes = &mut scratch.minutes[..selection.width()];
        if block.conditions.inputs.durations[id].is_some() {
            dates::between(
                minutes,
                &scratch.own_dates.start,
                &scratch.own_dates.finish,
                0,
            );
        } else {
            read_minutes(
                &block.conditions,
                &block.forward.early,
                id,
                &mut own_minutes,
            );
            selection.gather(minutes, &own_minutes);
        }
        for patch in patches {
            for (lane, &patched) in patch.lanes.clone().zip(gathering.minutes_of(patch)) {
                minutes[selection.index_of(lane)] = patched;
            }
        }
    }

    /// Schedules a node in the lanes that may have moved it. Returns true if it has moved in any,
    /// apart from the moves that are `ignored`.
    fn schedule(
        &mut self,
        block: &mut Block<'_>,
        gathering: &Gathering,
        id: NodeId,
        ignored: Option<&[Tick; BLOCK]>,
    ) -> bool {
        let (reach, patches) = (self.reach, gathering.patches_at(id));
        self.select(block, gathering, id, patches);
        self.line_up_own(block, gathering, id, patches);
        grow(&mut self.scratch.ignored_moves, self.selection.width());
        if let Some(ignored) = ignored {
            self.selection
                .gather(&mut self.scratch.ignored_moves, ignored);
        }
        self.is_own_cost_known = false;
        let entry = self.layout.slot(id);
        self.moved[entry].clear();
        for part in self.selection.rows() {
            let sources = LaneSources::new(&self.selection.list.sources[part.clone()]);
            let (lanes, scratch) = (part.start..part.start + sources.width(), &self.scratch);
            let forward = &mut scheduler(&mut self.schedulers, reach, sources.width()).forward;
            let inputs = scratch.inputs.chunks_exact(self.selection.width());
            for (&(node, end), dates) in reach.inputs[id].iter().zip(inputs) {
                forward.early.span_mut(node)[end].copy_from_slice(&dates[lanes.clone()]);
            }
            block.conditions.gather(Some(sources));
            forward.schedule(
                &mut block.conditions,
                id,
                Round::WhatIf(&scratch.minutes[lanes.clone()]),
            );

            let (new, own) = (forward.early.span(id), &scratch.own_dates);
            let (own_start, own_finish) = (&own.start[lanes.clone()], &own.finish[lanes.clone()]);
            let ignored = match ignored {
                Some(_) => &scratch.ignored_moves[lanes],
                None => &[EARLIEST; BLOCK],
            };
            let moved = dates::moved([new.start, new.finish], [own_start, own_finish], ignored);
            self.moved[entry].extend(&self.selection, part.clone(), new, moved);
            // Weather only ever moves a change of rate earlier in the lanes' own time.
            let crosses =
                |step: Tick| sums::range(new.start).0.min(sums::range(own_start).0) < step;
            if let Some(cost) = target_cost(reach.model, id)
                && (!patches.is_empty()
                    || !prices_own_minutes(reach.graph(), id, cost)
                    || reach
                        .model
                        .inputs
                        .costs
                        .last_rate_step(id)
                        .is_some_and(crosses))
            {
                self.reprice(block, id, cost, patches, part);
            }
        }
        let has_moved = self.moved[entry].len() > 0;
        if has_moved {
            self.moved_in_run[id] = self.run_number;
        }
        has_moved
    }

    /// Prices a node again in the `part` of the selection that has just been scheduled.
    fn reprice(
        &mut self,
        block: &mut Block<'_>,
        id: NodeId,
        cost: &ActivityCost,
        patches: &[Patch],
        part: Range<usize>,
    ) {
        if !self.is_own_cost_known {
            self.price_own_dates(block, id, cost);
        }
        let list = &self.selection.list;
        let (lanes, sources) = (&list.lanes[part.clone()], &list.sources[part]);
        let width = sources.len().next_multiple_of(WIDTH_STEP);
        let RowScheduler { forward, pricer } = scheduler(&mut self.schedulers, self.reach, width);
        let conditions = &mut block.conditions;
        pricer.draw_factor(conditions, id, cost);
        for patch in patches {
            if let Some(variable) = &cost.untimed_factor
                && let Some(extreme) = patch.what_if.pins(conditions.graph.nodes[id].owner)
            {
                for (factor, &lane) in pricer.untimed_factor.iter_mut().zip(lanes) {
                    if patch.lanes.contains(&lane.into()) {
                        *factor = variable.extreme(extreme).max(0.0);
                    }
                }
            }
        }
        let (new, own) = (&mut [0.0; BLOCK][..width], &self.own_cost);
        pricer.price(
            conditions,
            &forward.early,
            id,
            &block.ledger.rates,
            new,
            |_, _| {},
        );
        for ((&lane, &source), new) in lanes.iter().zip(sources).zip(new) {
            self.cost_changes[usize::from(lane)] += *new - own[usize::from(source)];
        }
    }

    fn price_own_dates(&mut self, block: &mut Block<'_>, id: NodeId, cost: &ActivityCost) {
        let (conditions, early) = (&mut block.conditions, &block.forward.early);
        let gathered = conditions.sources;
        conditions.gather(None);
        let pricer = &mut scheduler(&mut self.schedulers, self.reach, BLOCK).pricer;
        pricer.draw_factor(conditions, id, cost);
        pricer.price(
            conditions,
            early,
            id,
            &block.ledger.rates,
            &mut self.own_cost,
            |_, _| {},
        );
        conditions.gather(gathered);
        self.is_own_cost_known = true;
    }

    /// Shows a node's dates in every gathered lane to its readers.
    fn read(&mut self, block: &mut Block<'_>, id: NodeId, thresholds: Option<&Thresholds>) {
        let (entry, width) = (self.entry_of(id), self.readings.len() * BLOCK);
        if width == 0 {
            return;
        }
        for end in [ActivityEnd::Start, ActivityEnd::Finish] {
            let dates = &mut self.scratch.own_dates[end];
            grow(dates, width);
            for (row, readings) in dates.chunks_mut(BLOCK).zip(&self.readings) {
                gather_numbers(
                    row,
                    block.forward.early.lanes(id, end),
                    readings.sources.all(),
                );
            }
            if let Some(moved) = entry.map(|entry| &self.moved[entry]) {
                for (&lane, &date) in moved.lanes().iter().zip(&moved.dates[end]) {
                    dates[usize::from(lane)] = date;
                }
            }
        }
        for (index, readings) in self.readings.iter_mut().enumerate() {
            let (width, dates) = (readings.sources.width(), &self.scratch.own_dates);
            let early = &mut scheduler(&mut self.schedulers, self.reach, width)
                .forward
                .early;
            early.store(
                id,
                &dates.start[index * BLOCK..][..width],
                &dates.finish[index * BLOCK..][..width],
            );
            block.conditions.gather(Some(readings.sources));
            readings.add_node(&mut block.conditions, self.reach, early, id);
            if let Some(thresholds) = thresholds {
                readings.check(block, self.reach, thresholds, early, id);
            }
        }
    }
}

fn scheduler<'s>(
    schedulers: &'s mut BTreeMap<usize, RowScheduler>,
    reach: &Reach<'_>,
    width: usize,
) -> &'s mut RowScheduler {
    schedulers.entry(width).or_insert_with(|| RowScheduler {
        forward: ForwardPass::without_drivers(reach.graph(), width),
        pricer: Pricer::new(width),
    })
}

/// Makes a scratch list at least this long.
#[inline]
fn grow(values: &mut Vec<i32>, length: usize) {
    if values.len() < length {
        values.resize(length, 0);
    }
}
