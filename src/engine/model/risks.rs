//! Compiles the risk register: what each risk does, and to which nodes.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::Inputs;
use super::delays::{
    DelayedActivity, delayed_activities, open_activities, shares_of, varying_nodes,
};
use super::risk_warnings::NotSimulated;
use crate::Problem;
use crate::engine::Network;
use crate::engine::graph::{Graph, NodeId};
use crate::engine::lanes::draws::ScoreTable;
use crate::engine::sample::{Loadings, Stream, Variable, score_table};
use crate::risk::{
    Assumptions, Combine, Impact, ImpactUnit, Occurs, Risk, Size, name_of_draws, normal_quantile,
    project_of_risk,
};
use crate::schedule::{ActivityIndex, Row};

/// An impact's size is `location` plus `scale` times the table's value.
#[derive(Debug)]
pub struct CompiledImpact {
    pub unit: ImpactUnit,
    pub table: Option<Arc<ScoreTable>>,
    pub location: f64,
    pub scale: f64,
}

impl CompiledImpact {
    fn new(risk: &Risk, impact: Impact) -> Self {
        let sign = risk.sign_of(&impact);
        let (table, location, scale) = match impact.size {
            Size::Fixed(value) => (None, value, 0.0),
            Size::Estimated(estimate) => {
                let distribution = estimate.distribution();
                (
                    Some(score_table(distribution.curve)),
                    distribution.location,
                    distribution.scale,
                )
            }
        };
        Self {
            unit: impact.unit,
            table,
            location: sign * location,
            scale: sign * scale,
        }
    }
}

#[derive(Debug, Default)]
pub struct CompiledExposure {
    /// The chance of at least one occurrence is from 0 to 1.
    pub chance: f64,
    /// A risk that has a frequency occurs once for each of these rising scores that its own score passes.
    pub repeat_thresholds: Option<Vec<f32>>,
    pub time: Option<CompiledImpact>,
    pub cost: Option<CompiledImpact>,
    /// These replace `time` on some activities. They are in the order of [`Risk::ids_with_own_delay`].
    pub own_times: Vec<Option<CompiledImpact>>,
}

/// Returns the normal score that is passed with a given chance.
fn threshold_of(chance: f64) -> f32 {
    match chance {
        0.0 => f32::INFINITY,
        1.0 => f32::NEG_INFINITY,
        chance => -normal_quantile(chance) as f32,
    }
}

impl CompiledExposure {
    /// Returns the score above which the risk happens.
    pub fn threshold(&self) -> f32 {
        threshold_of(self.chance)
    }

    fn new(risk: &Risk, mitigated: bool) -> Self {
        let exposure = risk.exposure(mitigated);
        let compile = |impact| CompiledImpact::new(risk, impact);
        Self {
            chance: exposure.chance().unwrap_or(0.0),
            repeat_thresholds: exposure.frequency.map(|frequency| {
                let chances = frequency.chances_of_at_least().into_iter();
                chances.map(threshold_of).collect()
            }),
            time: exposure.time.map(compile),
            cost: exposure.cost.map(compile),
            own_times: (risk.ids_with_own_delay().into_iter())
                .map(|id| risk.delay_of(id, mitigated).map(compile))
                .collect(),
        }
    }
}

/// This is the remaining cost of the rows that a risk names, or of the whole project if it names none.
#[derive(Debug, Default)]
pub struct ExposedCost {
    pub total: f64,
    /// These nodes are on branches. Each has a part of the total, which counts only where it is active.
    pub on_branches: Vec<(NodeId, f64)>,
}

impl ExposedCost {
    fn new(network: &Network, risk: &Risk, project: Row, inputs: &Inputs) -> Self {
        let outline = &network.outline;
        let mut rows = BTreeSet::new();
        let mut named = risk.rows(&network.schedule, outline);
        if risk.activities.is_empty() {
            named.push(project);
        }
        for row in named {
            rows.insert(row);
            if let Row::Wbs(element) = row {
                rows.extend(outline.below(element));
            }
        }
        let mut exposed = Self::default();
        for row in rows {
            if let Some(node) = network.graph.priced_node(row)
                && network.planned[row].has_work_left()
            {
                let cost = network.schedule.own_remaining_cost(row);
                exposed.total += cost;
                if inputs
                    .forks
                    .as_ref()
                    .is_some_and(|forks| forks.optional[node])
                {
                    exposed.on_branches.push((node, cost));
                }
            }
        }
        exposed
    }
}

/// A risk that occurs separately is drawn once for each of these, which stands for one activity.
#[derive(Debug)]
pub struct SeparateDraw {
    pub stream: Stream,
    /// The activity has its own delay, which is this one of [`CompiledExposure::own_times`].
    pub own_time: Option<usize>,
    /// The activity bears this share of a cost impact in percent. Money is shared equally.
    pub share_of_cost: f64,
}

/// This is a risk of the register, ready to be drawn.
#[derive(Debug)]
pub struct CompiledRisk {
    pub id: String,
    pub stream: Stream,
    pub loadings: Option<Arc<Loadings>>,
    /// The list is empty if the risk strikes all its activities together.
    pub separate_draws: Vec<SeparateDraw>,
    /// The correlation between the sizes of the delay and the cost is from 0 to 1.
    pub time_cost_correlation: f32,
    /// This exposure is in force.
    pub exposure: CompiledExposure,
    /// This is the exposure after mitigation, or before it if the mitigated exposure is in force.
    pub other_exposure: CompiledExposure,
    /// This cost is paid whether or not the risk happens. It is zero unless mitigation is in force.
    pub mitigation_cost: f64,
    /// These nodes are the risk's activities. If there are any, the risk can happen only where one is
    /// active.
    pub nodes: Vec<NodeId>,
    /// A cost impact in percent is a share of this cost.
    pub exposed: ExposedCost,
    /// The risk's cost is charged to the lowest WBS element that holds all its activities.
    pub charged_to: Row,
    /// That element is the cost target, or lies below it.
    pub in_target: bool,
}

/// This says how one risk delays one node.
#[derive(Clone, Copy, Debug)]
pub struct RiskTarget {
    /// The risk is an index in [`CompiledRisks::all`].
    pub risk: usize,
    /// The activity has its own delay. The index is in [`CompiledRisk::separate_draws`] if the risk has
    /// any, and otherwise in [`CompiledExposure::own_times`].
    pub own_time: Option<usize>,
    /// The activity takes this share of a delay in hours, days or weeks.
    pub activity_share: f64,
    /// This is the node's work as a share of its activity's.
    pub share: f64,
    pub combine: Combine,
    pub minutes_per_day: i32,
    pub minutes_per_week: i32,
}

impl RiskTarget {
    /// Returns the minutes that the node takes for each unit of a delay. A percentage gives zero.
    #[inline]
    pub fn minutes_per(&self, unit: ImpactUnit) -> f32 {
        let minutes = unit.minutes(self.minutes_per_day, self.minutes_per_week);
        (self.activity_share * self.share * minutes) as f32
    }
}

#[derive(Debug, Default)]
pub struct CompiledRisks {
    pub all: Vec<CompiledRisk>,
    /// Each node has a list of the risks that delay it. There are no lists when no risk has a time impact.
    targets: Vec<Vec<RiskTarget>>,
}

impl CompiledRisks {
    /// Returns the risks that delay a node.
    #[inline]
    pub fn targets_at(&self, node: NodeId) -> &[RiskTarget] {
        self.targets.get(node).map_or(&[], Vec::as_slice)
    }

    /// Returns true if a node is a milestone that a risk can delay.
    #[inline]
    pub fn delays_milestone(&self, graph: &Graph, node: NodeId) -> bool {
        graph.nodes[node].work == 0 && !self.targets_at(node).is_empty()
    }

    pub(super) fn new(
        network: &Network,
        assumptions: &Assumptions,
        cost_target: Row,
        inputs: &mut Inputs,
        warnings: &mut Vec<Problem>,
    ) -> Self {
        let mut compiled = Self::default();
        if assumptions.model.risks.is_empty() {
            return compiled;
        }
        let (schedule, graph) = (&*network.schedule, &network.graph);
        let varying_nodes = varying_nodes(network);
        let mut not_simulated = NotSimulated::default();
        for (id, typed) in &assumptions.model.risks {
            let risk = &*typed.on_scale(&assumptions.model.scale);
            if !risk.status.can_happen()
                || !not_simulated.has_numbers(id, risk, assumptions.is_mitigated(id))
            {
                continue;
            }
            for warning in risk.rule_warnings(&network.schedule, &network.outline) {
                warnings.push(warning.without_subject().about(format!("risk {id}")));
            }
            let (activities, unknown) = open_activities(network, risk);
            if activities.is_empty() && !risk.activities.is_empty() {
                not_simulated.note_no_work_left(network, id, risk);
                continue;
            }
            if typed.has_only_general_impact()
                && risk.before.time.is_some()
                && risk.before.cost.is_some()
            {
                not_simulated.general_impacts.push(id.clone());
            }
            for name in unknown {
                not_simulated
                    .unknown_activities
                    .push(format!("{name} in {id}"));
            }
            let rows: Vec<Row> = activities.iter().copied().map(Row::Activity).collect();
            let mut delayed = Vec::new();
            // The mitigated exposure has a time impact if either exposure has one.
            if risk.has_delay() {
                delayed = delayed_activities(network, risk, &activities, &varying_nodes);
                if !delayed.is_empty() {
                    not_simulated.note_fixed_durations(network, id, risk, &varying_nodes);
                } else if risk.activities.is_empty() {
                    not_simulated.no_activities.push(id.clone());
                } else {
                    not_simulated.fixed_durations.push(id.clone());
                }
                compiled.add_targets(network, risk, &delayed, inputs);
            }
            let project = project_of_risk(schedule, id, network.outline.root());
            let mut exposed = ExposedCost::default();
            if has_percent_cost(risk) {
                exposed = ExposedCost::new(network, risk, project, inputs);
                if exposed.total == 0.0 {
                    not_simulated.no_remaining_cost.push(id.clone());
                }
            }
            let charged_to = lowest_shared_element(network, &rows).unwrap_or(project);
            compiled.all.push(CompiledRisk {
                id: id.clone(),
                stream: Stream::named("risk", &name_of_draws(schedule, id, risk)),
                loadings: inputs.sources.loadings(risk.correlations.as_ref()),
                separate_draws: separate_draws(network, id, risk, &activities, &delayed),
                time_cost_correlation: (risk.strike.time_cost_correlation)
                    .map_or(1.0, |percent| percent as f32 / 100.0),
                exposure: CompiledExposure::new(risk, assumptions.is_mitigated(id)),
                other_exposure: CompiledExposure::new(risk, !assumptions.is_mitigated(id)),
                mitigation_cost: if assumptions.is_mitigated(id) {
                    risk.mitigation_cost
                } else {
                    0.0
                },
                nodes: rows
                    .iter()
                    .filter_map(|&row| Some(graph.scheduled(row)?.node))
                    .collect(),
                exposed,
                charged_to,
                in_target: schedule
                    .lineage(charged_to)
                    .any(|above| above == cost_target),
            });
        }
        not_simulated.warn(warnings);
        compiled
    }

    /// Makes the risk that will be added next delay each node of the `delayed` activities.
    fn add_targets(
        &mut self,
        network: &Network,
        risk: &Risk,
        delayed: &[DelayedActivity],
        inputs: &mut Inputs,
    ) {
        let (schedule, nodes) = (&*network.schedule, &network.graph.nodes);
        for (draw_index, activity) in delayed.iter().enumerate() {
            let (minutes_per_day, minutes_per_week) =
                schedule.day_and_week(Row::Activity(activity.index));
            self.targets.resize_with(nodes.len(), Vec::new);
            for &node in &activity.nodes {
                let (work, mut share) = (nodes[node].work, 1.0);
                if work > 0 {
                    inputs.durations[node].get_or_insert_with(|| Variable::fixed(work as f32));
                    share =
                        f64::from(work) / f64::from(schedule[activity.index].remaining_duration.0);
                }
                self.targets[node].push(RiskTarget {
                    risk: self.all.len(),
                    own_time: match risk.strike.occurs {
                        Occurs::Together => activity.own_time,
                        Occurs::Separately => Some(draw_index),
                    },
                    activity_share: activity.share,
                    share,
                    combine: risk.strike.combine,
                    minutes_per_day,
                    minutes_per_week,
                });
            }
        }
    }
}

/// Returns true if a risk's cost is a percentage, before or after its mitigation.
fn has_percent_cost(risk: &Risk) -> bool {
    let mut impacts = [risk.before.cost, risk.mitigated.cost]
        .into_iter()
        .flatten();
    impacts.any(|impact| impact.unit == ImpactUnit::Percent)
}

/// Returns a draw for each activity of a risk that occurs separately, and none for any other risk.
fn separate_draws(
    network: &Network,
    id: &str,
    risk: &Risk,
    open: &BTreeSet<ActivityIndex>,
    delayed: &[DelayedActivity],
) -> Vec<SeparateDraw> {
    if risk.strike.occurs == Occurs::Together {
        return Vec::new();
    }
    let mut struck: Vec<_> = delayed
        .iter()
        .map(|own| (own.index, own.own_time))
        .collect();
    if struck.is_empty() {
        struck.extend(open.iter().map(|&index| (index, None)));
    }
    let schedule = &network.schedule;
    let costs = struck
        .iter()
        .map(|&(index, _)| schedule[index].remaining_cost().abs());
    let mut draws = Vec::new();
    for (&(index, own_time), share_of_cost) in struck.iter().zip(shares_of(costs.collect())) {
        draws.push(SeparateDraw {
            stream: Stream::named(&format!("risk {id}"), &schedule[index].id),
            own_time,
            share_of_cost,
        });
    }
    draws
}

/// Returns the lowest WBS element that holds all of `rows`, unless there are no rows.
fn lowest_shared_element(network: &Network, rows: &[Row]) -> Option<Row> {
    let (schedule, first) = (&network.schedule, *rows.first()?);
    let holds = |element: Row, row: Row| schedule.lineage(row).any(|above| above == element);
    let mut elements = schedule
        .lineage(first)
        .filter(|row| row.activity().is_none());
    elements.find(|&element| rows.iter().all(|&row| holds(element, row)))
}
