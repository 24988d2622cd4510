//! Adds the edges for the schedule's links, with their lag calendars, progress and level-of-effort
//! ends.

use std::collections::{HashMap, HashSet};

use super::builder::{DraftNode, GraphBuilder, Ports};
use super::{Edge, EdgeLag, LateSource, NodeId, TimelineId};
use crate::Problem;
use crate::schedule::{
    Activity, ActivityEnd, ActivityKind, CalendarIndex, Constraint, Instant, Lag, LagCalendar,
    Link, LinkKind, Mode, OutOfSequence, Row, WorkMinutes,
};

/// A live link takes part in scheduling.
#[derive(Clone, Copy, Debug)]
pub(super) struct LiveLink {
    pub link: Link,
    /// This is the link's index among the schedule's links.
    pub index: usize,
}

impl LiveLink {
    /// Returns true if the link leads to a summary's finish. Such a link gets a warning and no edge.
    pub fn is_ignored(&self) -> bool {
        let (_, to_event) = self.link.kind.ends();
        matches!(self.link.successor, Row::Wbs(_)) && to_event == ActivityEnd::Finish
    }
}

/// A link end is the row at one end of a link, and the start or finish of that row that the link meets.
struct LinkEnd {
    row: Row,
    ports: Ports,
    event: ActivityEnd,
}

impl EdgeLag {
    pub(super) fn new(timeline: TimelineId, minutes: i32) -> Self {
        if minutes == 0 {
            Self::None
        } else {
            Self::Minutes { timeline, minutes }
        }
    }
}

impl GraphBuilder<'_> {
    fn kind_of(&self, row: Row) -> Option<ActivityKind> {
        row.activity().map(|index| self.schedule[index].kind)
    }

    /// Returns true if either end of a link only spans other work, and so drives nothing.
    pub(super) fn joins_a_span(&self, link: &Link) -> bool {
        use ActivityKind::{LevelOfEffort, WbsSummary};
        let spans = |row: Row| matches!(self.kind_of(row), Some(LevelOfEffort | WbsSummary));
        spans(link.predecessor) || spans(link.successor)
    }

    fn actual(&self, row: Row, event: ActivityEnd) -> Option<Instant> {
        let activity = &self.schedule[row.activity()?];
        match event {
            ActivityEnd::Start => activity.actual_start,
            ActivityEnd::Finish => activity.actual_finish,
        }
    }

    /// Returns the links between included rows. Finish-to-start chains are bridged over inactive tasks.
    /// A summary with no active task counts as an inactive task.
    pub(super) fn live_links(&self) -> Vec<LiveLink> {
        let schedule = self.schedule;
        let occupied = self.occupied_elements();
        let inactive = |row: Row| match row {
            Row::Activity(index) => schedule[index].mode == Mode::Inactive,
            Row::Wbs(index) => !occupied[index.get()],
        };
        let mut live = Vec::with_capacity(schedule.links.len());
        let mut successors_of_inactive: HashMap<Row, Vec<Row>> = HashMap::new();
        for link in schedule
            .links
            .iter()
            .filter(|link| inactive(link.predecessor) && link.kind == LinkKind::FinishToStart)
        {
            successors_of_inactive
                .entry(link.predecessor)
                .or_default()
                .push(link.successor);
        }
        let bridges = schedule[self.project].options.bridge_inactive_tasks;
        for (index, &link) in schedule.links.iter().enumerate() {
            let [from, to] = [link.predecessor, link.successor].map(|row| schedule.project_of(row));
            let ignored = from != to && schedule[to].options.ignore_other_projects;
            let included = self.includes(link.predecessor) && self.includes(link.successor);
            if ignored || !included || inactive(link.predecessor) {
                continue;
            }
            if !inactive(link.successor) {
                live.push(LiveLink { link, index });
                continue;
            }
            if !bridges || link.kind != LinkKind::FinishToStart {
                continue;
            }
            let mut seen = HashSet::new();
            let mut pending = vec![link.successor];
            while let Some(row) = pending.pop() {
                for &successor in successors_of_inactive.get(&row).into_iter().flatten() {
                    if !seen.insert(successor) {
                        continue;
                    }
                    if inactive(successor) {
                        pending.push(successor);
                    } else {
                        let lag = Lag::Working(WorkMinutes::ZERO);
                        let link = Link {
                            successor,
                            lag,
                            ..link
                        };
                        live.push(LiveLink { link, index });
                    }
                }
            }
        }
        live
    }

    pub(super) fn add_links(&mut self, links: &[LiveLink]) {
        for live in links {
            let link = &live.link;
            if live.is_ignored() {
                let cause = "a link to a summary's finish cannot be scheduled, so it is ignored";
                let warning = Problem::new(cause).remedy("Link to one of its tasks instead");
                self.warnings
                    .push(warning.about(self.schedule.describe(link.successor)));
                continue;
            }
            let Some((from, to)) = self.ports[link.predecessor].zip(self.ports[link.successor])
            else {
                continue;
            };
            if self.joins_a_span(link) {
                self.add_span_link(live, from, to);
            } else {
                self.add_link(live, from, to);
            }
        }
    }

    fn add_link(&mut self, live: &LiveLink, from: Ports, to: Ports) {
        let (schedule, link) = (self.schedule, &live.link);
        let (from_event, to_event) = link.kind.ends();
        let Some((source, target)) = from.outbound[from_event].zip(to.inbound[to_event]) else {
            return;
        };
        let project = schedule.project_of(link.successor);
        let options = schedule[project].options;
        let actual_date = self.actual(link.predecessor, from_event);
        let overridden = options.out_of_sequence == OutOfSequence::ProgressOverride;
        let successor_finished = self.actual(link.successor, ActivityEnd::Finish).is_some();
        let is_ignored = self.actual(link.successor, ActivityEnd::Start).is_some()
            && if self.is_ms_project() {
                // A started task's resume date already allows for what has happened.
                successor_finished || overridden || actual_date.is_some()
            } else {
                overridden && (successor_finished || to_event == ActivityEnd::Start)
            };
        let mut lag = self.lag(link, from);
        let complete = self.actual(link.predecessor, ActivityEnd::Finish).is_some();
        let from_actual = self.is_ms_project()
            || (complete && options.out_of_sequence == OutOfSequence::ActualDates);
        let data_date = self.data_date(schedule.project_of(link.predecessor));
        if let (Some(actual), EdgeLag::Minutes { timeline, minutes }) = (actual_date, lag)
            && !from_actual
        {
            let expired = self.timelines[timeline]
                .time
                .between(actual, data_date)
                .0
                .max(0);
            lag = EdgeLag::new(timeline, (minutes - expired).max(0));
        }
        let mut edge = Edge {
            from: source,
            from_event,
            to: target,
            to_event,
            lag,
            forward: to.follows_predecessors && !is_ignored,
            backward: from.follows_successors
                && !is_ignored
                && !self.is_ignored_by_predecessor(link),
            late_source: self.late_source(link),
            before_break: to_event == ActivityEnd::Finish
                && (to.finishes_before_break
                    || (self.is_ms_project() && is_finish_to_finish_lead(link))),
            link: Some(live.index),
        };
        let under_way = actual_date.is_some() && !complete && !self.is_ms_project();
        if under_way && link.kind == LinkKind::StartToStart && !options.start_lag_from_early_start {
            let from = self.add(DraftNode::fixed(link.predecessor, data_date, data_date));
            self.edges.push(Edge {
                from,
                backward: false,
                ..edge.clone()
            });
            edge.forward = false;
        }
        // P6 leaves a lag between two completed activities out of the early dates only.
        if complete && successor_finished && edge.forward && lag != EdgeLag::None {
            self.edges.push(Edge {
                lag: EdgeLag::None,
                backward: false,
                ..edge.clone()
            });
            edge.forward = false;
        }
        self.edges.push(edge);
    }

    /// Returns the dates of a link's successor that its predecessor's late dates run back from.
    fn late_source(&self, link: &Link) -> LateSource {
        let schedule = self.schedule;
        if !self.is_ms_project() {
            return LateSource::LateDates;
        }
        let [from, to] =
            [link.predecessor, link.successor].map(|row| row.activity().map(|a| &schedule[a]));
        let is_manual = |task: &Activity| matches!(task.mode, Mode::Manual { .. });
        let is_held_by_finish = |task: &Activity| {
            let is_floor = |c: &Constraint| matches!(c, Constraint::FinishOnOrAfter(_));
            task.mode == Mode::Automatic && task.constraints.iter().any(is_floor)
        };
        let is_under_way = |task: &Activity| task.mode == Mode::Automatic && task.is_started();
        let (from_event, to_event) = link.kind.ends();
        // Between two manual tasks, MS Project carries late dates back only to a finish.
        let joins_manual_tasks = from.is_some_and(is_manual) && to.is_some_and(is_manual);
        if (from_event == ActivityEnd::Start && joins_manual_tasks)
            || (link.kind == LinkKind::StartToStart && from.is_some_and(is_held_by_finish))
        {
            LateSource::Nothing
        } else if to_event == ActivityEnd::Start
            && to.is_some_and(is_under_way)
            && schedule[self.project].options.started_tasks_give_no_slack
        {
            LateSource::EarlyDates
        } else {
            LateSource::LateDates
        }
    }

    /// A link with a level-of-effort activity sets one of its ends, whichever way the link points.
    fn add_span_link(&mut self, live: &LiveLink, from: Ports, to: Ports) {
        let link = &live.link;
        let ends = [link.predecessor, link.successor];
        if ends
            .iter()
            .any(|&row| self.kind_of(row) == Some(ActivityKind::WbsSummary))
        {
            return;
        }
        let (from_event, to_event) = link.kind.ends();
        let mut other = LinkEnd {
            row: link.predecessor,
            ports: from,
            event: from_event,
        };
        let mut span = LinkEnd {
            row: link.successor,
            ports: to,
            event: to_event,
        };
        let mut lag = self.lag(link, from);
        if self.kind_of(link.successor) != Some(ActivityKind::LevelOfEffort) {
            std::mem::swap(&mut other, &mut span);
            if let EdgeLag::Minutes { minutes, .. } = &mut lag {
                *minutes = -*minutes;
            }
        }
        if self.actual(span.row, span.event).is_some() {
            return;
        }
        let source: Option<NodeId> = match self.actual(other.row, other.event) {
            Some(actual) => Some(self.add(DraftNode::fixed(other.row, actual, actual))),
            None => other.ports.outbound[other.event],
        };
        if let Some((from, to)) = source.zip(span.ports.inbound[span.event]) {
            self.edges.push(Edge {
                from,
                from_event: other.event,
                to,
                to_event: span.event,
                lag,
                forward: true,
                backward: false,
                late_source: LateSource::LateDates,
                before_break: false,
                link: Some(live.index),
            });
        }
    }

    fn lag(&mut self, link: &Link, from: Ports) -> EdgeLag {
        let elapsed = match link.lag {
            Lag::Working(WorkMinutes::ZERO) | Lag::Elapsed(WorkMinutes::ZERO) => {
                return EdgeLag::None;
            }
            Lag::Working(_) => false,
            Lag::Elapsed(_) => true,
            Lag::Share { elapsed, .. } => elapsed,
        };
        let timeline = match self.lag_calendar(link) {
            Some(calendar) if !elapsed => {
                self.calendar_timeline(calendar, &[link.predecessor, link.successor])
            }
            _ => self.clock_timeline(),
        };
        match (link.lag, from.whole_duration) {
            (Lag::Working(minutes) | Lag::Elapsed(minutes), _) => EdgeLag::new(timeline, minutes.0),
            (Lag::Share { of_duration, .. }, Some(of)) if of_duration != 0.0 => EdgeLag::Share {
                timeline,
                share: of_duration,
                of,
            },
            (Lag::Share { of_duration, .. }, _) => {
                let whole = link
                    .predecessor
                    .activity()
                    .map(|a| self.schedule[a].original_duration);
                let minutes = of_duration * f64::from(whole.unwrap_or_default().0);
                EdgeLag::new(timeline, WorkMinutes::saturating(minutes).0)
            }
        }
    }

    /// Returns the calendar that a link's lag is counted on, or `None` for the 24-hour clock.
    fn lag_calendar(&self, link: &Link) -> Option<CalendarIndex> {
        let project = &self.schedule[self.schedule.project_of(link.successor)];
        let calendar = match project.options.lag_calendar {
            LagCalendar::Predecessor => self.schedule.calendar_of(link.predecessor),
            LagCalendar::Successor => self.schedule.calendar_of(link.successor),
            LagCalendar::Project => project.calendar,
            LagCalendar::Continuous => return None,
        };
        Some(calendar)
    }
}

fn is_finish_to_finish_lead(link: &Link) -> bool {
    link.kind == LinkKind::FinishToFinish && link.lag.is_lead()
}
