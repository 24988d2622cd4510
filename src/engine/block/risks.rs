//! Draws the register's risks for one block, and adds their delays to durations.

use super::WhatIf;
use super::branches::ActiveMasks;
use super::occurrences::{Occurrence, OccurrenceDrawer, impact_sizes};
use crate::engine::lanes::{BLOCK, LaneBuffer, LaneRow, Mask, draws};
use crate::engine::model::{CompiledExposure, CompiledImpact, CompiledRisk, RiskTarget};
use crate::engine::sample::Sampler;
use crate::risk::{Combine, ImpactUnit};

/// The samples record what each risk did in each lane.
///
/// There is one row for each risk. One spare row holds a what-if's own version of
/// the risk that it changes, so the risk's usual row stays as it was.
pub struct RiskSamples {
    risk_count: usize,
    /// The risk happened in these lanes. After the block has run, the mask leaves out the lanes in
    /// which none of the risk's activities was active.
    occurred: Vec<Mask>,
    time_units: Vec<Option<ImpactUnit>>,
    /// The time impact is in the row's unit, and is zero where the risk did not happen.
    time: LaneBuffer<f32>,
    /// Each row also has the time impacts that single activities take in place of `time`.
    own_times: Vec<Vec<OwnTime>>,
    cost: LaneBuffer<f64>,
    /// A cost impact in percent is kept here as a share of the exposed cost. Any other gives zero.
    cost_share: LaneBuffer<f64>,
    /// The risk with this index is read and written in the spare row, and not in its own.
    replaced: Option<usize>,
}

struct OwnTime {
    unit: Option<ImpactUnit>,
    time: LaneRow<f32>,
}

impl RiskSamples {
    pub(super) fn new(risk_count: usize, width: usize) -> Self {
        let rows = risk_count + 1;
        Self {
            risk_count,
            occurred: vec![Mask::NONE; rows],
            time_units: vec![None; rows],
            time: LaneBuffer::new(rows, width),
            own_times: (0..rows).map(|_| Vec::new()).collect(),
            cost: LaneBuffer::new(rows, width),
            cost_share: LaneBuffer::new(rows, width),
            replaced: None,
        }
    }

    /// Returns about how much memory the samples take.
    pub(super) fn bytes(&self) -> usize {
        let own_rows: usize = self.own_times.iter().map(Vec::len).sum();
        BLOCK * (self.occurred.len() * size_of::<(f32, f64, f64)>() + own_rows * size_of::<f32>())
    }

    /// Sends one risk to the spare row. `None` sends every risk to its own.
    pub(super) fn replace(&mut self, risk_index: Option<usize>) {
        self.replaced = risk_index;
    }

    fn row_of(&self, risk_index: usize) -> usize {
        if self.replaced == Some(risk_index) {
            self.risk_count
        } else {
            risk_index
        }
    }

    /// Returns the lanes in which a risk happened.
    pub fn occurred(&self, risk_index: usize) -> Mask {
        self.occurred[self.row_of(risk_index)]
    }

    /// Returns a risk's cost in each lane, with what was spent on its mitigation.
    pub fn cost(&self, risk_index: usize) -> &[f64] {
        self.cost.row(self.row_of(risk_index))
    }

    /// Returns a risk's cost as it is with no what-if.
    pub(super) fn cost_without_what_if(&self, risk_index: usize) -> &[f64] {
        self.cost.row(risk_index)
    }

    pub(super) fn draw(
        &mut self,
        risk_index: usize,
        risk: &CompiledRisk,
        sampler: &Sampler,
        what_if: Option<WhatIf>,
    ) {
        let row = self.row_of(risk_index);
        let no_exposure = CompiledExposure::default();
        let exposure = match what_if {
            Some(WhatIf::Without(changed)) if changed == risk_index => &no_exposure,
            Some(WhatIf::Swap(changed)) if changed == risk_index => &risk.other_exposure,
            _ => &risk.exposure,
        };
        let (time, cost) = (self.time.row_mut(row), self.cost.row_mut(row));
        let (cost_share, own_times) = (self.cost_share.row_mut(row), &mut self.own_times[row]);
        let width = time.len();
        time.fill(0.0);
        cost.fill(risk.mitigation_cost);
        cost_share.fill(0.0);
        let mut add_cost = |occurrence: &Occurrence<'_>, of_percent: f64, of_money: f64| {
            let Some(impact) = &exposure.cost else {
                return;
            };
            let size = impact_sizes(impact, occurrence.cost_scores);
            for lane in occurrence.lanes.lanes() {
                if impact.unit == ImpactUnit::Percent {
                    let share = of_percent * size(lane) / 100.0;
                    cost_share[lane] += share;
                    cost[lane] += share * risk.exposed.total;
                } else {
                    cost[lane] += of_money * size(lane);
                }
            }
        };
        let blank_time = |impact: Option<&CompiledImpact>| OwnTime {
            unit: impact.map(|impact| impact.unit),
            time: LaneRow::new(width),
        };
        let drawer = OccurrenceDrawer {
            risk,
            exposure,
            sampler,
            width,
        };
        let mut occurred = Mask::NONE;
        own_times.clear();
        if risk.separate_draws.is_empty() {
            own_times.extend(
                exposure
                    .own_times
                    .iter()
                    .map(Option::as_ref)
                    .map(blank_time),
            );
            occurred = drawer.draw(risk.stream, |occurrence| {
                add_time(exposure.time.as_ref(), occurrence, time);
                for (own, impact) in own_times.iter_mut().zip(&exposure.own_times) {
                    add_time(impact.as_ref(), occurrence, &mut own.time);
                }
                add_cost(occurrence, 1.0, 1.0);
            });
        }
        for separate in &risk.separate_draws {
            let impact = match separate.own_time {
                Some(index) => exposure.own_times.get(index).and_then(Option::as_ref),
                None => exposure.time.as_ref(),
            };
            let (mut own, equal_share) =
                (blank_time(impact), 1.0 / risk.separate_draws.len() as f64);
            occurred |= drawer.draw(separate.stream, |occurrence| {
                add_time(impact, occurrence, &mut own.time);
                add_cost(occurrence, separate.share_of_cost, equal_share);
            });
            own_times.push(own);
        }
        self.occurred[row] = occurred;
        self.time_units[row] = exposure.time.as_ref().map(|time| time.unit);
    }

    /// Returns the time impact that a risk has on one node, with its unit.
    #[inline]
    fn time_of(&self, target: &RiskTarget) -> Option<(ImpactUnit, &[f32])> {
        let row = self.row_of(target.risk);
        let Some(index) = target.own_time else {
            return Some((self.time_units[row]?, self.time.row(row)));
        };
        let own = self.own_times[row].get(index)?;
        Some((own.unit?, &own.time))
    }

    /// Adds the delays from a node's risks to its `minutes`: first the percentages in series, then the
    /// parallel delays, and then the lengths of time in series.
    #[inline]
    pub(super) fn apply_risk_delays(&self, targets: &[RiskTarget], minutes: &mut [f32]) {
        let mut has_parallel = false;
        for target in targets {
            if target.combine == Combine::Parallel {
                has_parallel = true;
            } else if let Some((ImpactUnit::Percent, time)) = self.time_of(target) {
                draws::add_percent(minutes, time);
            }
        }
        if has_parallel {
            self.apply_parallel_delays(targets, minutes);
        }
        for target in targets {
            if target.combine == Combine::Series
                && let Some((unit, time)) = self.time_of(target)
                && target.minutes_per(unit) > 0.0
            {
                draws::blend(minutes, 1.0, time, target.minutes_per(unit));
            }
        }
    }

    /// Adds the longest delay and the largest saving among a node's parallel risks.
    fn apply_parallel_delays(&self, targets: &[RiskTarget], minutes: &mut [f32]) {
        let (mut delays, mut savings) = ([0.0_f32; BLOCK], [0.0_f32; BLOCK]);
        for target in targets {
            if target.combine == Combine::Parallel
                && let Some((unit, time)) = self.time_of(target)
            {
                let minutes_per_unit = target.minutes_per(unit);
                for (lane, size) in time.iter().enumerate() {
                    let change = if unit == ImpactUnit::Percent {
                        minutes[lane] * size / 100.0
                    } else {
                        minutes_per_unit * size
                    };
                    delays[lane] = delays[lane].max(change);
                    savings[lane] = savings[lane].min(change);
                }
            }
        }
        for (lane, minutes) in minutes.iter_mut().enumerate() {
            *minutes += delays[lane] + savings[lane].max(-*minutes);
        }
    }

    /// Takes the inactive work out of a risk's cost, and cancels the risk in the lanes where none of its
    /// activities was active. This must be called once after each draw.
    pub(super) fn mask_inactive_risk(
        &mut self,
        risk_index: usize,
        risk: &CompiledRisk,
        active: &ActiveMasks<'_>,
    ) {
        let row = self.row_of(risk_index);
        let (cost, cost_share) = (self.cost.row_mut(row), self.cost_share.row(row));
        for &(node, exposed_cost) in &risk.exposed.on_branches {
            let inactive = !active.of_node(node).unwrap_or(Mask::ALL);
            for lane in (self.occurred[row] & inactive).lanes() {
                cost[lane] -= cost_share[lane] * exposed_cost;
            }
        }
        if risk.nodes.is_empty() {
            return;
        }
        let mut any_active = Mask::NONE;
        for &node in &risk.nodes {
            match active.of_node(node) {
                Some(lanes) => any_active |= lanes,
                None => return,
            }
        }
        for lane in (self.occurred[row] & !any_active).lanes() {
            cost[lane] = risk.mitigation_cost;
        }
        self.occurred[row] &= any_active;
    }
}

/// Adds an impact's size to `time`, in the lanes of one occurrence.
fn add_time(impact: Option<&CompiledImpact>, occurrence: &Occurrence<'_>, time: &mut [f32]) {
    if let Some(impact) = impact {
        let size = impact_sizes(impact, occurrence.time_scores);
        for lane in occurrence.lanes.lanes() {
            time[lane] += size(lane) as f32;
        }
    }
}
