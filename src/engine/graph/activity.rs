//! Adds the nodes for one activity, according to its kind, its calendars and its progress.

use super::builder::{DraftNode, GraphBuilder, Ports, UNION_TIMELINE, is_in_break};
use super::links::LiveLink;
use super::parts::WorkPart;

use super::{DurationMeasure, EdgeLag, NodeId, Placement, Role, Scheduled};
use crate::schedule::{
    Activity, ActivityEnd, ActivityIndex, ActivityKind, Constraint, FloatBasis, Instant, LinkKind,
    Mode, OutOfSequence, ResourceCalendars, Row, RowMap, Span, WorkMinutes,
};

/// These are the kinds of link that a row has, counting those of the summaries above it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct LinkKinds {
    /// A link that is not finish-to-finish leads into the row.
    pub placed_by_link: bool,
    pub has_successor: bool,
}

impl GraphBuilder<'_> {
    pub(super) fn add_activities(&mut self, links: &[LiveLink]) {
        let schedule = self.schedule;
        let mut linked: RowMap<LinkKinds> = RowMap::new(schedule);
        for live @ LiveLink { link, .. } in links {
            if live.is_ignored() || self.joins_a_span(link) {
                continue;
            }
            linked[link.successor].placed_by_link |= link.kind != LinkKind::FinishToFinish;
            linked[link.predecessor].has_successor |= !self.is_ignored_by_predecessor(link);
        }
        let elements = schedule.indexed_wbs().map(|(index, _)| Row::Wbs(index));
        let activities = schedule
            .indexed_activities()
            .map(|(index, _)| Row::Activity(index));
        for row in elements.chain(activities) {
            if let Some(above) = schedule.parent(row).map(|parent| linked[Row::Wbs(parent)]) {
                linked[row].placed_by_link |= above.placed_by_link;
                linked[row].has_successor |= above.has_successor;
            }
            if let Some(index) = row.activity()
                && self.includes(row)
            {
                self.ports[row] = self.add_activity(index, linked[row]);
            }
        }
    }

    fn add_activity(&mut self, index: ActivityIndex, linked: LinkKinds) -> Option<Ports> {
        let activity = &self.schedule[index];
        let actual = activity
            .actual_start
            .zip(activity.actual_finish)
            .map(|(start, finish)| Span { start, finish });
        Some(match (activity.mode, actual, activity.kind) {
            (Mode::Inactive, ..) => return None,
            (Mode::External { early, late }, ..) => self.add_external(index, early, late),
            (_, Some(actual), _) => self.add_completed(index, actual),
            (.., ActivityKind::LevelOfEffort | ActivityKind::WbsSummary) => self.add_span(index),
            (Mode::Manual { start, finish }, ..) => self.add_manual(index, Span { start, finish }),
            (Mode::Automatic, ..) => self.add_work(index, linked),
        })
    }

    fn add_external(&mut self, index: ActivityIndex, early: Span, late: Option<Span>) -> Ports {
        self.placements[index.get()] = Placement::Fixed { early, late };
        let mut draft = DraftNode::fixed(Row::Activity(index), early.start, early.finish);
        if let Some(late) = late {
            draft.cap_late(ActivityEnd::Start, late.start);
            draft.cap_late(ActivityEnd::Finish, late.finish);
        }
        Ports {
            follows_predecessors: false,
            follows_successors: false,
            ..Ports::on(self.add(draft))
        }
    }

    fn add_completed(&mut self, index: ActivityIndex, actual: Span) -> Ports {
        let (row, project) = (Row::Activity(index), self.schedule[index].project);
        let late = self.is_ms_project().then_some(actual);
        let rule = self.schedule[project].options.out_of_sequence;
        let ports = if !self.is_ms_project() && rule == OutOfSequence::ActualDates {
            self.add_external(index, actual, Some(actual))
        } else {
            let mut draft = DraftNode::fixed(row, actual.start, actual.finish);
            let passes_delay = !self.is_ms_project() && rule == OutOfSequence::RetainedLogic;
            if !self.is_ms_project() {
                // P6 keeps finished work in the network, with no length, at the data date or later.
                draft = DraftNode::new(Some(row), Role::Work, UNION_TIMELINE);
                draft.raise(ActivityEnd::Start, self.data_date(project));
                draft.anchored_to = Some(project);
            }
            Ports {
                follows_predecessors: passes_delay,
                follows_successors: passes_delay,
                ..Ports::on(self.add(draft))
            }
        };
        self.placements[index.get()] = Placement::Fixed {
            early: actual,
            late,
        };
        ports
    }

    /// Adds a level-of-effort or WBS summary activity. Its edges are added with the links.
    fn add_span(&mut self, index: ActivityIndex) -> Ports {
        let activity = &self.schedule[index];
        let timeline = self.timeline_without_weather(activity.calendar);
        let mut draft = DraftNode::new(Some(Row::Activity(index)), Role::Envelope, timeline);
        (draft.node.snap_early, draft.node.snap_late) = (true, true);
        draft.raise(ActivityEnd::Start, self.data_date(activity.project));
        let node = self.add(draft);
        self.set_placement(index, node, node);
        Ports::on(node)
    }

    fn add_work(&mut self, index: ActivityIndex, linked: LinkKinds) -> Ports {
        let activity = &self.schedule[index];
        let row = Row::Activity(index);
        let (mut draft, is_mandatory) = self.bounded_draft(index, linked);
        let mut parts = self.parts(index);
        let finish_in_break = self.keep_dates_in_breaks(activity, &mut draft, &mut parts[0]);
        draft.bounds_project_finish = parts.len() == 1;
        let mut nodes = Vec::new();
        for part in &parts {
            draft.node.timeline = part.timeline;
            draft.node.work = part.work;
            nodes.push(self.add(draft.clone()));
            // Finish bounds move only the longest part, which comes first.
            draft.floors.finish = None;
        }
        let longest = nodes[0];
        let mut ports = Ports::on(longest);
        let mut shown = longest;
        let own = self.timeline_without_weather(activity.calendar);
        let waits_for_own_calendar = !self.is_ms_project()
            && activity.resource_calendars != ResourceCalendars::Ignored
            && self.timelines[parts[0].timeline].without_weather != own;
        if parts.len() > 1 || waits_for_own_calendar {
            let mut gate = DraftNode::relay(Some(row), Role::Work);
            gate.floors.start = draft.floors.start;
            if !self.is_ms_project() {
                // P6 finds the start on the activity's calendar, and the resources work from there.
                (gate.node.timeline, gate.node.snap_early) = (own, true);
            }
            let gate = self.add(gate);
            for (part, &node) in parts.iter().zip(&nodes) {
                self.connect(gate, node, ActivityEnd::Start).lag =
                    EdgeLag::new(part.timeline, part.delay);
            }
            ports.inbound.start = Some(gate);
        } else if activity.levelling_delay > WorkMinutes::ZERO && !activity.is_started() {
            // The delay runs from where the links and constraints alone would start the task.
            let mut unlevelled = self.drafts[longest].clone();
            (unlevelled.bounds_project_finish, unlevelled.node.no_float) = (false, false);
            let unlevelled = self.add(unlevelled);
            let lag = EdgeLag::new(self.clock_timeline(), activity.levelling_delay.0);
            self.connect(unlevelled, longest, ActivityEnd::Start).lag = lag;
            ports.inbound = Ports::on(unlevelled).inbound;
        }
        if parts.len() > 1 || finish_in_break.is_some() {
            shown = self.add_envelope(row, &nodes);
            self.drafts[shown].floors.finish = finish_in_break;
            ports.outbound = Ports::on(shown).outbound;
        }
        ports.finishes_before_break = !self.is_ms_project() && is_driven_by_resources(activity);
        let slowest = self.slowest_part(&parts);
        let remaining = self.set_placement(index, shown, nodes[slowest]);
        if self.works_on_other_calendars(index, &parts)
            && let Placement::Scheduled(at) = &mut self.placements[index.get()]
        {
            at.own_timeline = own;
            at.duration_scale =
                f64::from(activity.remaining_duration.0) / f64::from(parts[slowest].work);
        }
        // A lag that is a share of no time is no lag, and so does not move to a lag calendar.
        ports.whole_duration = (parts[0].work > 0).then_some(DurationMeasure {
            extra: remaining.extra + (activity.original_duration - activity.remaining_duration).0,
            ..remaining
        });
        (ports.follows_predecessors, ports.follows_successors) = (!is_mandatory, !is_mandatory);
        if self.is_ms_project()
            && let Some(start) = activity.actual_start
        {
            ports.outbound.start = Some(self.add(DraftNode::fixed(row, start, start)));
        }
        ports
    }

    /// MS Project keeps two kinds of date that lie in non-working time. A milestone stays at the date of
    /// its constraint or of the project's start, and so moves to the clock. A task ends on its "finish no
    /// earlier than" date, which is returned, although its work ends before the break.
    fn keep_dates_in_breaks(
        &mut self,
        activity: &Activity,
        draft: &mut DraftNode,
        longest: &mut WorkPart,
    ) -> Option<Instant> {
        if !self.is_ms_project() || activity.is_started() {
            return None;
        }
        let time = &self.timelines[longest.timeline].time;
        let in_break = |date: &Instant| *date != Instant::BEGINNING && is_in_break(time, *date);
        if activity.kind == ActivityKind::Milestone {
            let floor = draft.floors.start.max(draft.floors.finish);
            if floor.as_ref().is_some_and(in_break) {
                longest.timeline = self.clock_timeline();
            }
            return None;
        }
        let date = draft.floors.finish.filter(in_break)?;
        if !activity
            .constraints
            .contains(&Constraint::FinishOnOrAfter(date))
        {
            return None;
        }
        // A summary's "finish no later than" overrides the task's own constraint.
        if draft.early_caps.finish.is_some_and(|cap| cap < date) {
            return None;
        }
        draft.floors.finish = Some(time.finish_at(time.position(date)));
        self.clock_timeline();
        Some(date)
    }

    fn add_envelope(&mut self, row: Row, parts: &[NodeId]) -> NodeId {
        let envelope = self.add(DraftNode::relay(Some(row), Role::Envelope));
        self.drafts[envelope].bounds_project_finish = true;
        for &part in parts {
            self.connect(part, envelope, ActivityEnd::Start);
            self.connect(part, envelope, ActivityEnd::Finish);
        }
        envelope
    }

    /// Records where the activity's results are, and returns its remaining duration.
    fn set_placement(
        &mut self,
        index: ActivityIndex,
        node: NodeId,
        measured: NodeId,
    ) -> DurationMeasure {
        let activity = &self.schedule[index];
        let work = &self.drafts[measured].node;
        let duration = DurationMeasure {
            node: measured,
            timeline: work.timeline,
            extra: -work.gap,
        };
        let work_timeline = work.timeline;
        let calendar = self.timeline_without_weather(activity.calendar);
        let float_timeline = if activity.elapsed
            || (node == measured && calendar == self.timelines[work_timeline].without_weather)
        {
            work_timeline
        } else {
            calendar
        };
        let options = self.schedule[activity.project].options;
        let shown_start = if self.is_ms_project() {
            activity.actual_start
        } else {
            None
        };
        self.placements[index.get()] = Placement::Scheduled(Scheduled {
            node,
            duration,
            duration_scale: 1.0,
            own_timeline: self.timelines[work_timeline].without_weather,
            float_timeline,
            float_basis: match shown_start {
                Some(_) => FloatBasis::Finish,
                None => options.total_float,
            },
            has_free_float: activity.expected_finish.is_none() || !options.use_expected_finish,
            shown_start,
        });
        duration
    }
}

/// Returns true if the activity works on the calendars of its resources.
fn is_driven_by_resources(activity: &Activity) -> bool {
    activity.resource_calendars != ResourceCalendars::Ignored
        && activity.assignments.iter().any(|a| a.timing.is_some())
}
