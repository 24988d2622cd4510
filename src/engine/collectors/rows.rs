//! Tallies every quantity of every activity and WBS element.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use super::money::MoneyCounter;
use super::selected::SelectedLanes;
use super::{Collector, Traces, lock, take_shared};
use crate::Problem;
use crate::engine::block::{Block, RowContext, RowLanes, RowTimes};
use crate::engine::lanes::cache::prefetch;
use crate::engine::lanes::{Mask, sums};
use crate::engine::model::CompiledModel;
use crate::engine::outcome::{Outcome, RowTally};
use crate::engine::quantity::ByQuantity;
use crate::engine::run::Batch;
use crate::engine::{QUANTITIES, Quantity};
use crate::schedule::Row;

/// A tally knows its row once the row has been read.
type TallyOfRow = (Option<Row>, RowTally);

#[derive(Clone)]
pub(super) struct RowCollector<'a> {
    model: &'a CompiledModel,
    /// The tallies are in the order in which the rows are read, so that memory is read in order too.
    tallies: Arc<Vec<Mutex<TallyOfRow>>>,
    /// Each WBS element that is still to be read has the lanes in which a row below it drove the target.
    drove_target_below: HashMap<Row, Mask>,
    money: MoneyCounter,
    selected: SelectedLanes,
}

impl<'a> RowCollector<'a> {
    pub fn new(model: &'a CompiledModel) -> Self {
        let rows = model.network.outline.rows();
        Self {
            model,
            tallies: Arc::new(rows.map(|_| Mutex::default()).collect()),
            drove_target_below: HashMap::new(),
            money: MoneyCounter::new(model.quantum()),
            selected: SelectedLanes::new(),
        }
    }
}

impl Collector for RowCollector<'_> {
    fn visit_row(
        &mut self,
        lanes: &RowLanes<'_>,
        context: &RowContext<'_>,
        batch: &Batch,
        traces: Traces<'_>,
    ) {
        let (model, selected, counted) = (self.model, &mut self.selected, batch.counted);
        let (row, tally) = &mut *lock(&self.tallies[context.index]);
        *row = Some(lanes.row);
        for quantity in QUANTITIES {
            tally.spreads[quantity].histogram.prefetch();
        }
        if let Some(next) = context.next {
            prefetch(Some(model.planned(next.row)));
            traces.to_finish.prefetch(next.ready_at_node);
            traces.to_target.prefetch(next.ready_at_node);
        }
        tally.critical += u64::from((lanes.critical & counted).count());

        let work_node = model
            .network
            .graph
            .scheduled(lanes.row)
            .map(|at| at.duration.node);
        let drove_target = match work_node {
            Some(node) => traces.to_target.duration_drives[node],
            None => self
                .drove_target_below
                .remove(&lanes.row)
                .unwrap_or_default(),
        };
        tally.drove_target += u64::from(drove_target.count());
        if drove_target.any()
            && let Some(parent) = context.parent
        {
            *self.drove_target_below.entry(Row::Wbs(parent)).or_default() |= drove_target;
        }

        if let Some(times) = &lanes.times {
            selected.select(lanes.dated, counted);
            // The moments come first, which gives the bins time to reach the cache.
            let ranges = add_moments(tally, model, lanes, times, selected);
            prefetch(self.tallies.get(context.index + 1));
            for quantity in QUANTITIES {
                if let Some(values) = times.of(quantity) {
                    let histogram = &mut tally.spreads[quantity].histogram;
                    histogram.add(selected.of(values), ranges[quantity], batch.round);
                }
            }
            if let Some(node) = work_node
                && selected.select(traces.to_target.longer_delays[node], counted) > 0
            {
                let durations = selected.of(times.duration);
                tally
                    .durations_when_driving
                    .add(durations, sums::range(durations), batch.round);
            }
        }

        let active = selected.select(lanes.active, counted);
        tally.active += active;
        if let Some(cost) = lanes.cost {
            tally.product_with_target +=
                self.money.sum_of_products(cost, context.target_cost, batch);
            let spread = &mut tally.spreads[Quantity::Cost];
            tally.on_budget += self.money.add_spread(spread, cost, batch, selected);
        } else {
            tally.on_budget += active;
        }
    }

    fn end_block(&mut self, _: &mut Block<'_>, _: &Batch, _: Traces<'_>) -> Result<(), Problem> {
        self.drove_target_below.clear();
        self.money.check()
    }

    fn merge(&mut self, _: Self) {}

    fn store(self, outcome: &mut Outcome) {
        let tallies = Arc::into_inner(self.tallies).expect("every clone has been merged");
        let iterations = outcome.settings.iterations;
        let rows = &mut outcome.details_mut().rows;
        for tally in tallies {
            if let (Some(row), mut tally) = take_shared(&tally) {
                for quantity in QUANTITIES {
                    tally.spreads[quantity].histogram.finish(iterations);
                }
                tally.durations_when_driving.finish(iterations);
                rows[row] = tally;
            }
        }
    }
}

/// Adds the selected lanes of a row's dates, duration and floats to its moments, and counts those that
/// are on time. Returns the range of each quantity.
fn add_moments(
    tally: &mut RowTally,
    model: &CompiledModel,
    lanes: &RowLanes<'_>,
    times: &RowTimes<'_>,
    selected: &mut SelectedLanes,
) -> ByQuantity<(i32, i32)> {
    let mut ranges = ByQuantity::default();
    for quantity in QUANTITIES {
        let Some(values) = times.of(quantity) else {
            continue;
        };
        let values = selected.of(values);
        if quantity == Quantity::EarlyFinish {
            // Either tick of the planned position is on time.
            let planned = model.planned(lanes.row).work_ticks;
            let limit = planned.map_or(0, |ticks| ticks.finish | 1);
            tally.on_time += u64::from(sums::count_up_to(values, limit));
        }
        // Moments are in working minutes, and a date's tick is twice its working minute.
        let shift_down = u32::from(quantity.is_date());
        let moments = &mut tally.spreads[quantity].moments;
        let on_project_calendar = lanes.on_project_calendar.as_ref();
        if let Some(dates) = on_project_calendar.and_then(|dates| dates.of(quantity)) {
            ranges[quantity] = sums::range(values);
            moments.add(selected.of(dates), shift_down, 0);
        } else {
            ranges[quantity] = moments.add(values, shift_down, 0);
        }
    }
    ranges
}
