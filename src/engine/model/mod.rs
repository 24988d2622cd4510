//! A compiled model is a network with the analyst's assumptions compiled onto it. A simulation needs
//! nothing else.

mod costing;
mod coverage;
mod delays;
mod draws;
mod forks;
mod milestones;
mod overheads;
mod risk_warnings;
mod risks;

use std::sync::Arc;

pub use costing::{ActivityCost, Charge, Costs, Escalation};
pub use coverage::RiskReach;
pub use delays::DelayCounts;
pub use draws::UncertainValue;
pub use forks::{BranchRule, Fork, Forks};
pub use milestones::CompiledMilestones;
pub use overheads::{Overhead, Overheads};
pub use risks::{CompiledExposure, CompiledImpact, CompiledRisk, CompiledRisks, RiskTarget};

use super::graph::{AsLate, Graph, Node, NodeId, Role, TimelineId, WeatherLimits};
use super::sample::{CorrelationSources, Extreme, Stream, Variable};
use super::weather::CompiledWeather;
use super::{Network, Planned};
use crate::Problem;
use crate::risk::Assumptions;
use crate::schedule::{Activity, ActivityIndex, Calendar, Row};

/// The targets are the rows whose finish and cost the sensitivity results are about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Targets {
    pub schedule: Row,
    pub cost: Row,
}

impl Targets {
    pub fn both(row: Row) -> Self {
        Self {
            schedule: row,
            cost: row,
        }
    }
}

/// The inputs are what varies between iterations. With none of them, a block gives the deterministic
/// schedule.
#[derive(Debug, Default)]
pub(super) struct Inputs {
    /// Each node that draws its working minutes has a variable here.
    pub durations: Vec<Option<Variable>>,
    pub sources: CorrelationSources,
    pub forks: Option<Forks>,
    /// Each timeline that has weather has it here.
    pub weather: Vec<Option<Arc<CompiledWeather>>>,
    /// Each timeline has the one timeline that stands for all those with the same ticks.
    pub canonical_timelines: Vec<TimelineId>,
    pub costs: Costs,
    pub overheads: Overheads,
    pub milestones: CompiledMilestones,
    pub risks: CompiledRisks,
}

impl Inputs {
    /// Returns inputs in which nothing varies.
    pub fn certain(graph: &Graph) -> Self {
        Self {
            durations: vec![None; graph.nodes.len()],
            weather: vec![None; graph.timelines.len()],
            canonical_timelines: graph
                .timelines
                .iter()
                .map(|timeline| timeline.without_weather)
                .collect(),
            ..Self::default()
        }
    }
}

/// A model can leave out one whole kind of uncertainty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UncertaintyKind {
    Durations,
    Weather,
}

#[derive(Debug)]
pub struct CompiledModel {
    pub network: Arc<Network>,
    pub targets: Targets,
    pub(super) inputs: Inputs,
    /// Each node has a flag that is set if the node's finish is, or is a part of, the schedule
    /// target's.
    pub(super) in_target: Vec<bool>,
    /// The headline results depend on late dates, because of work that is as late as possible.
    pub(super) needs_late_dates: bool,
    /// The warnings name what could not be applied.
    pub warnings: Vec<Problem>,
}

impl CompiledModel {
    pub fn new(network: &Arc<Network>, assumptions: &Assumptions, targets: Targets) -> Self {
        Self::omitting(None, network, assumptions, targets)
    }

    /// Compiles a model without one kind of uncertainty. Everything else keeps its draws.
    pub fn omitting(
        omitted: Option<UncertaintyKind>,
        network: &Arc<Network>,
        assumptions: &Assumptions,
        targets: Targets,
    ) -> Self {
        let limits = WeatherLimits::new(&assumptions.model, &network.schedule, &network.outline);
        let network = &network.with_weather_limits(limits);
        let graph = &network.graph;
        let mut warnings = Vec::new();
        let mut inputs = Inputs::certain(graph);
        if omitted != Some(UncertaintyKind::Durations) {
            for (node, duration) in graph.nodes.iter().zip(&mut inputs.durations) {
                *duration = duration_draw(network, assumptions, node, &mut inputs.sources);
            }
            Variable::group(inputs.durations.iter_mut().flatten());
        }
        if omitted != Some(UncertaintyKind::Weather) {
            add_weather(network, assumptions, &mut inputs);
        }
        inputs.forks = Forks::new(network, assumptions, &mut warnings);
        inputs.risks = CompiledRisks::new(
            network,
            assumptions,
            targets.cost,
            &mut inputs,
            &mut warnings,
        );
        inputs.costs = Costs::new(network, assumptions, targets.cost, &mut inputs);
        inputs.overheads = Overheads::new(network, assumptions, targets.cost, &mut warnings);
        inputs.milestones = CompiledMilestones::new(
            network,
            &assumptions.milestones,
            targets.cost,
            &mut warnings,
        );
        let mut in_target = vec![false; graph.nodes.len()];
        let below: Vec<Row> = match targets.schedule {
            row if row == network.outline.root() => Vec::new(),
            Row::Wbs(element) => network.outline.below(element).collect(),
            activity => vec![activity],
        };
        for at in below.into_iter().filter_map(|row| graph.scheduled(row)) {
            in_target[at.node] = true;
        }
        Self {
            network: Arc::clone(network),
            targets,
            needs_late_dates: needs_late_dates(graph, &inputs, &in_target),
            inputs,
            in_target,
            warnings,
        }
    }

    pub fn has(&self, kind: UncertaintyKind) -> bool {
        match kind {
            UncertaintyKind::Durations => {
                self.inputs.durations.iter().flatten().any(Variable::varies)
            }
            UncertaintyKind::Weather => self.inputs.weather.iter().any(Option::is_some),
        }
    }

    /// Returns the ids of the risks that are simulated, in the order that [`super::WhatIf`] counts
    /// them.
    pub fn risks(&self) -> impl Iterator<Item = &str> {
        self.inputs.risks.all.iter().map(|risk| risk.id.as_str())
    }

    /// Returns true if the schedule target is the whole project.
    pub(super) fn targets_project_finish(&self) -> bool {
        self.targets.schedule == self.network.outline.root()
    }

    /// Returns true if the schedule target finishes no earlier than this node, by definition.
    #[inline]
    pub(super) fn finishes_target(&self, id: NodeId) -> bool {
        self.in_target[id] || (id == self.network.graph.finish && self.targets_project_finish())
    }

    pub(super) fn has_dated_branches(&self) -> bool {
        self.inputs.forks.as_ref().is_some_and(Forks::has_dates)
    }

    /// Returns true if work that is as late as possible can change the schedule target's finish.
    pub(super) fn target_needs_late_dates(&self) -> bool {
        let nodes = &self.network.graph.nodes;
        let can_move = |node: &Node| node.as_late.is_some() || node.role == Role::Envelope;
        let mut nodes_in_target = nodes.iter().zip(&self.in_target);
        self.needs_late_dates
            && (nodes.iter().any(delays_successors)
                || nodes_in_target.any(|(node, &in_target)| in_target && can_move(node)))
    }

    /// Returns the schedule target's node, if that target is an activity with work left.
    pub(super) fn target_node(&self) -> Option<NodeId> {
        Some(self.network.graph.scheduled(self.targets.schedule)?.node)
    }

    /// Returns the variable for an activity's working minutes, if the activity has an estimate.
    fn estimated_duration(&self, activity: ActivityIndex) -> Option<&Variable> {
        let at = self.network.graph.scheduled(Row::Activity(activity))?;
        let variable = self.inputs.durations[at.duration.node].as_ref();
        variable.filter(|variable| variable.varies())
    }

    pub fn planned(&self, row: Row) -> &Planned {
        &self.network.planned[row]
    }

    /// Returns the sum of money that tallies count in.
    pub fn quantum(&self) -> f64 {
        self.inputs.costs.quantum
    }

    /// Returns true if an activity's duration can change the cost of other work, because that work
    /// spans it, has rates that change with time, or is on a branch that is chosen by a date. An
    /// overhead spans work too, and damages depend on a finish.
    pub(crate) fn costs_depend_on_dates(&self) -> bool {
        let (costs, nodes) = (&self.inputs.costs, &self.network.graph.nodes);
        let has_dated_branch = self.has_dated_branches();
        self.has_overheads()
            || self.has_damages()
            || (0..nodes.len()).any(|id| {
                costs.at(id).is_some()
                    && (has_dated_branch || nodes[id].role == Role::Envelope || costs.escalates(id))
            })
    }

    /// Returns what all the spanning work, the overheads and the damages in the cost target cost in a week.
    pub(crate) fn weekly_cost_of_spans(&self) -> f64 {
        let graph = &self.network.graph;
        let weekly = |id: NodeId| self.inputs.costs.weekly_cost_of_span(graph, id).abs();
        let overheads = self
            .inputs
            .overheads
            .in_target()
            .map(|overhead| overhead.per_week);
        let damages = self.inputs.milestones.weekly_damages_in_target();
        (0..graph.nodes.len())
            .map(weekly)
            .chain(overheads)
            .sum::<f64>()
            + damages
    }

    /// Returns an activity's optimistic and pessimistic working minutes, if it draws its duration.
    pub fn duration_extremes(&self, activity: ActivityIndex) -> Option<[f64; 2]> {
        let variable = self.estimated_duration(activity)?;
        let at = self.network.graph.scheduled(Row::Activity(activity))?;
        Some(
            [Extreme::Optimistic, Extreme::Pessimistic]
                .map(|extreme| at.duration_scale * f64::from(variable.extreme(extreme))),
        )
    }
}

/// Returns the activity whose work a node holds, if that work could take more or less time.
fn varying_work<'a>(network: &'a Network, node: &Node) -> Option<(Row, &'a Activity)> {
    if node.role != Role::Work || node.work <= 0 {
        return None;
    }
    let row = node.owner?;
    let activity = &network.schedule[row.activity()?];
    let is_analysed = (network.schedule).is_part_of(activity.project, network.outline.project);
    (activity.can_vary() && is_analysed).then_some((row, activity))
}

/// Gives weather to each timeline whose calendar has some. Its ticks then differ from all the others'.
fn add_weather(network: &Network, assumptions: &Assumptions, inputs: &mut Inputs) {
    let project = &network.schedule[network.outline.project];
    let from = project.data_date_or_start();
    for (id, timeline) in network.graph.timelines.iter().enumerate() {
        let Some(calendar) = timeline.calendar else {
            continue;
        };
        let calendar = &network.schedule[calendar];
        if let Some(weather) = assumptions.model.weather.get(&calendar.name) {
            let autocorrelation = assumptions.model.weather_autocorrelation(weather);
            // The copies of one calendar in a programme share their draws, through the original's name.
            let original = Calendar {
                name: network.schedule.unqualified(&calendar.name).to_owned(),
                ..calendar.clone()
            };
            let compiled =
                CompiledWeather::new(weather, autocorrelation, &original, &timeline.time, from);
            inputs.weather[id] = Some(Arc::new(compiled));
            inputs.canonical_timelines[id] = id;
        }
    }
}

fn duration_draw(
    network: &Network,
    assumptions: &Assumptions,
    node: &Node,
    sources: &mut CorrelationSources,
) -> Option<Variable> {
    let (row, activity) = varying_work(network, node)?;
    let estimate = assumptions.duration(row).value.estimate()?;
    let remaining = f64::from(activity.remaining_duration.0);
    let factor = estimate.factor(remaining) * f64::from(node.work) / remaining;
    let loadings = sources.loadings(assumptions.correlations(row).map(|given| given.value));
    Some(Variable::new(
        Stream::named("duration", &activity.id),
        estimate,
        factor,
        loadings,
    ))
}

fn delays_successors(node: &Node) -> bool {
    node.as_late == Some(AsLate::UsingTotalFloat)
}

/// Returns true if work that is as late as possible can change a finish or a cost that every run keeps.
fn needs_late_dates(graph: &Graph, inputs: &Inputs, in_target: &[bool]) -> bool {
    let is_as_late = |id: NodeId| graph.nodes[id].as_late.is_some();
    let dates_are_read = |id: NodeId| {
        in_target[id]
            || inputs.milestones.reads(id)
            || inputs.costs.escalates(id)
            || !inputs.overheads.spanning(id).is_empty()
    };
    let is_envelope = |id: NodeId| graph.nodes[id].role == Role::Envelope;
    graph.nodes.iter().any(delays_successors)
        || (0..graph.nodes.len()).any(|id| is_as_late(id) && dates_are_read(id))
        || graph
            .edges
            .iter()
            .any(|edge| is_as_late(edge.from) && is_envelope(edge.to))
}
