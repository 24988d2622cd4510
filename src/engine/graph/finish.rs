//! Adds a node for each project's finish, and the anchors that its backward pass begins from.

use std::collections::{BTreeMap, HashMap};

use super::builder::{DraftNode, GraphBuilder, UNION_TIMELINE};
use super::{Anchor, AnchorDate, Edge, EdgeLag, NodeEnds, NodeId, Role, TimelineId};
use crate::engine::tick::{Pass, tick_at};
use crate::schedule::{ActivityEnd, ProjectIndex, Tool};

impl GraphBuilder<'_> {
    /// Returns the finish of the project under analysis, and the anchors.
    pub(super) fn add_finishes(&mut self) -> (NodeId, Vec<Anchor>) {
        let schedule = self.schedule;
        let open = self.can_finish_last();
        let projects = schedule.own_projects().filter(|p| self.included[p.get()]);
        let projects: Vec<ProjectIndex> = projects.collect();
        let mut finishes: BTreeMap<ProjectIndex, NodeId> = BTreeMap::new();
        for project in projects {
            finishes.insert(
                project,
                self.add(DraftNode::new(None, Role::Work, UNION_TIMELINE)),
            );
        }
        for activity in &schedule.activities {
            if let Some((&finish, actual)) =
                finishes.get(&activity.project).zip(activity.actual_finish)
            {
                self.drafts[finish].raise(ActivityEnd::Start, actual);
            }
        }
        // Gathering each timeline's nodes first converts their latest finish once, not each of them.
        let mut latest_by_timeline: HashMap<(ProjectIndex, TimelineId), NodeId> = HashMap::new();
        let mut has_finish_link = vec![false; self.drafts.len()];
        for edge in &self.edges {
            has_finish_link[edge.to] |= edge.to_event == ActivityEnd::Finish;
        }
        for (node, project) in open {
            let draft = &self.drafts[node];
            // A node that can end after a break would tie, on its own timeline, with nodes that end
            // before it.
            if draft.node.work == 0 || draft.floors.finish.is_some() || has_finish_link[node] {
                self.add_finish_edge(node, finishes[&project]);
                continue;
            }
            let timeline = draft.node.timeline;
            let latest = *latest_by_timeline
                .entry((project, timeline))
                .or_insert_with(|| {
                    let latest = self.add(DraftNode::new(None, Role::Work, timeline));
                    self.add_finish_edge(latest, finishes[&project]);
                    latest
                });
            self.add_finish_edge(node, latest);
        }
        let overall = self.add(DraftNode::new(None, Role::Work, UNION_TIMELINE));
        for &finish in finishes.values() {
            self.add_finish_edge(finish, overall);
        }
        // MS Project's late dates also run back from the finish of a manual summary.
        let occupied = self.occupied_elements();
        for (index, element) in schedule.indexed_wbs() {
            if occupied[index.get()]
                && let Some(span) = element.manual
            {
                self.drafts[overall].raise(ActivityEnd::Start, span.finish);
            }
        }
        let linked_finishes = self.add_programme_finishes(&finishes);
        let anchors = self.add_anchors(&finishes, &linked_finishes, overall);
        (finishes[&self.project], anchors)
    }

    /// Makes a programme finish with its last member. Returns, for each member that counts its float to
    /// the finish of other projects, the finish of only those that are linked to it.
    fn add_programme_finishes(
        &mut self,
        finishes: &BTreeMap<ProjectIndex, NodeId>,
    ) -> BTreeMap<ProjectIndex, NodeId> {
        let schedule = self.schedule;
        let mut linked_finishes = BTreeMap::new();
        for member in schedule.members() {
            let project = member.outline.project;
            self.add_finish_edge(finishes[&project], finishes[&self.project]);
            if schedule[project].options.float_from_own_finish {
                continue;
            }
            let is_linked = schedule.linked_projects(project);
            let latest = self.add(DraftNode::new(None, Role::Work, UNION_TIMELINE));
            for (other, &finish) in finishes {
                if is_linked[other.get()] {
                    self.add_finish_edge(finish, latest);
                }
            }
            linked_finishes.insert(project, latest);
        }
        linked_finishes
    }

    /// Gives each node its anchor. `overall` is the finish of all the projects together.
    fn add_anchors(
        &mut self,
        finishes: &BTreeMap<ProjectIndex, NodeId>,
        linked_finishes: &BTreeMap<ProjectIndex, NodeId>,
        overall: NodeId,
    ) -> Vec<Anchor> {
        let schedule = self.schedule;
        let mut anchors = Vec::new();
        let mut known: HashMap<(ProjectIndex, TimelineId), usize> = HashMap::new();
        for draft in &mut self.drafts {
            let Some(project) = draft.anchored_to.filter(|p| finishes.contains_key(p)) else {
                continue;
            };
            let (timeline, own_finish) = (draft.node.timeline, finishes[&project]);
            draft.node.anchor = Some(*known.entry((project, timeline)).or_insert_with(|| {
                let settings = &schedule[project];
                let start_is_unknown = settings.options.from_finish && self.prepass.start.is_none();
                let given = if start_is_unknown {
                    settings.stored_finish
                } else {
                    None
                };
                let late_finish = match given.or(settings.must_finish_by) {
                    Some(date) => AnchorDate::Fixed(tick_at(
                        &self.timelines[timeline].time,
                        date,
                        Pass::Backward,
                    )),
                    None if settings.options.float_from_own_finish
                        && schedule.tool != Tool::MsProject =>
                    {
                        AnchorDate::Node(own_finish)
                    }
                    None => AnchorDate::Node(*linked_finishes.get(&project).unwrap_or(&overall)),
                };
                anchors.push(Anchor {
                    timeline,
                    own_finish,
                    late_finish,
                });
                anchors.len() - 1
            }));
        }
        anchors
    }

    /// Makes `to` start when `from` finishes, in the forward pass only.
    fn add_finish_edge(&mut self, from: NodeId, to: NodeId) {
        let edge = self.connect(from, to, ActivityEnd::Finish);
        (edge.to_event, edge.backward) = (ActivityEnd::Start, false);
    }

    /// Returns the unfinished work that no successor is certain to finish after.
    fn can_finish_last(&self) -> Vec<(NodeId, ProjectIndex)> {
        let project_of = |node: NodeId| {
            let draft = &self.drafts[node];
            if !draft.bounds_project_finish {
                return None;
            }
            draft.node.owner.map(|row| self.schedule.project_of(row))
        };
        let outlasts = |edge: &Edge| {
            let never_earlier = match edge.lag {
                EdgeLag::None => true,
                EdgeLag::Minutes { minutes, .. } => minutes > 0,
                EdgeLag::Share { share, .. } => share >= 0.0,
            };
            let uncapped = self.drafts[edge.to].early_caps == NodeEnds::default();
            edge.forward
                && !edge.before_break
                && never_earlier
                && uncapped
                && project_of(edge.to) == project_of(edge.from)
        };
        // A branch may leave only one finish-to-start successor active, so every one of them must
        // finish later.
        let mut by_start: Vec<Option<bool>> = vec![None; self.drafts.len()];
        let mut by_finish = vec![false; self.drafts.len()];
        for edge in self
            .edges
            .iter()
            .filter(|edge| edge.from_event == ActivityEnd::Finish)
        {
            match edge.to_event {
                ActivityEnd::Start => *by_start[edge.from].get_or_insert(true) &= outlasts(edge),
                ActivityEnd::Finish => by_finish[edge.from] |= outlasts(edge),
            }
        }
        (0..self.drafts.len())
            .filter(|&node| by_start[node] != Some(true) && !by_finish[node])
            .filter_map(|node| Some((node, project_of(node)?)))
            .collect()
    }
}
