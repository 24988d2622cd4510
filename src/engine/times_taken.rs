//! Replays chosen iterations of a run, and measures the time that each activity took in them.

use std::collections::BTreeMap;

use super::block::Block;
use super::lanes::{BLOCK, Mask};
use super::model::CompiledModel;
use super::outcome::Detail;
use super::run::{Batch, Control, Settings, Stopped, run_blocks};
use super::simulate::{bytes_per_worker, pass_mode_for};
use crate::schedule::{ActivityIndex, Row};

/// These sums are of whole minutes, so they do not depend on the order in which threads add to them.
#[derive(Clone, Copy, Default)]
struct Sums {
    minutes: i128,
    squares: i128,
}

/// This is the time that an activity took, in minutes of its calendar without weather.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TimeTaken {
    pub mean: f64,
    pub sd: f64,
}

/// Returns the time that each unfinished activity took in the iterations whose flag in `chosen` is set.
///
/// A task's time includes its risks' delays and the time that it lost to weather. A milestone's time
/// is its risks' delay. Work on a branch that was not taken counts as no time.
pub fn times_taken(
    model: &CompiledModel,
    settings: Settings,
    chosen: &[bool],
    control: &Control,
) -> Result<BTreeMap<ActivityIndex, TimeTaken>, Stopped> {
    let (network, graph) = (&model.network, &model.network.graph);
    let mut measured_at = vec![None; graph.nodes.len()];
    for activity in network.outline.activities() {
        if let Some(at) = graph.scheduled(Row::Activity(activity)) {
            measured_at[at.duration.node] = Some((activity, at));
        }
    }
    let mode = pass_mode_for(model, Detail::Headline);
    let make_worker = || {
        let block = Block::new(graph, &model.inputs, BLOCK, mode);
        (block, vec![Sums::default(); graph.nodes.len()])
    };
    let run_batch = |(block, sums): &mut (Block<'_>, Vec<Sums>), batch: &Batch| {
        let lanes = Mask::from_fn(BLOCK, |lane| {
            lane < batch.count && chosen[batch.first + lane]
        });
        if !lanes.any() {
            return Ok(());
        }
        block.run(batch.streams, |block, id| {
            let Some((activity, at)) = measured_at[id] else {
                return;
            };
            let mut minutes = [0; BLOCK];
            if network.schedule[activity].kind.is_milestone() {
                block.measure_milestone_delay(id, &mut minutes);
            } else {
                block.measure_with_lost_time(at, &mut minutes);
            }
            let active = block.conditions.active.of_node(id).unwrap_or(Mask::ALL);
            for lane in (lanes & active).lanes() {
                sums[id].minutes += i128::from(minutes[lane]);
                sums[id].squares += i128::from(minutes[lane]).pow(2);
            }
        });
        Ok(())
    };
    let bytes = bytes_per_worker(model, mode);
    let workers = run_blocks(&settings, control, bytes, make_worker, run_batch)?;
    let count = chosen.iter().filter(|&&is_chosen| is_chosen).count().max(1) as i128;
    let mut times = BTreeMap::new();
    for (id, measured) in measured_at.iter().enumerate() {
        if let Some((activity, _)) = *measured {
            let minutes: i128 = workers.iter().map(|(_, sums)| sums[id].minutes).sum();
            let squares: i128 = workers.iter().map(|(_, sums)| sums[id].squares).sum();
            let time = TimeTaken {
                mean: minutes as f64 / count as f64,
                sd: ((count * squares - minutes * minutes) as f64).sqrt() / count as f64,
            };
            times.insert(activity, time);
        }
    }
    Ok(times)
}
