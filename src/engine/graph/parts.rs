//! Finds the calendars that an activity works on, and how much work it does on each.

use std::sync::Arc;

use super::TimelineId;
use super::builder::GraphBuilder;
use crate::schedule::{
    Activity, ActivityIndex, CalendarIndex, ResourceCalendars, Row, Span, WorkMinutes, WorkingTime,
};

/// A part is a run of work on one calendar. An activity has several when its resources' calendars
/// differ.
#[derive(Clone, Copy, Debug)]
pub(super) struct WorkPart {
    pub timeline: TimelineId,
    pub delay: i32,
    pub work: i32,
}

impl GraphBuilder<'_> {
    /// Returns the suspension of a started activity that still has time to work before it.
    pub(super) fn future_suspension(&self, activity: &Activity) -> Option<Span> {
        let (start, finish) = activity.suspend.zip(activity.resume)?;
        let time = &self.schedule[activity.calendar].time;
        let ahead = time.between(self.data_date(activity.project), start) > WorkMinutes::ZERO;
        (activity.is_started() && ahead && start < finish).then_some(Span { start, finish })
    }

    /// Returns the runs of work that the activity takes, longest first.
    pub(super) fn parts(&mut self, index: ActivityIndex) -> Vec<WorkPart> {
        let schedule = self.schedule;
        let activity = &schedule[index];
        let expected = self.prepass.durations.get(&index);
        let work = expected.unwrap_or(&activity.remaining_duration).0;
        let own = if activity.elapsed {
            self.clock_timeline()
        } else {
            self.work_timeline(index, &schedule[activity.calendar].time, activity.calendar)
        };
        let mut parts: Vec<WorkPart> = Vec::new();
        let ignored = activity.resource_calendars == ResourceCalendars::Ignored;
        if !(ignored || activity.elapsed || work == 0 || expected.is_some()) {
            for assignment in activity
                .assignments
                .iter()
                .filter(|a| a.kind.is_paid_by_time())
            {
                let calendar = assignment
                    .resource
                    .and_then(|resource| schedule[resource].calendar);
                if let Some(timing) = assignment.timing.filter(|timing| timing.length.0 > 0) {
                    parts.push(WorkPart {
                        timeline: calendar
                            .map_or(own, |calendar| self.resource_timeline(index, calendar)),
                        delay: timing.delay.0,
                        work: timing.length.0,
                    });
                }
            }
        }
        parts.sort_by_key(|part| -(part.delay + part.work));
        let timeline = parts.first().map_or(own, |part| part.timeline);
        let without_weather = |timeline: TimelineId| self.timelines[timeline].without_weather;
        if parts
            .iter()
            .any(|part| without_weather(part.timeline) != without_weather(timeline))
        {
            return parts;
        }
        // P6 states the duration on the activity's calendar, MS Project on the resources'.
        let work = match parts.first() {
            Some(part)
                if without_weather(timeline) != without_weather(own) && !self.is_ms_project() =>
            {
                part.delay + part.work
            }
            _ => work,
        };
        vec![WorkPart {
            timeline,
            delay: 0,
            work,
        }]
    }

    /// Returns the index of the part that lasts longest by the clock in a usual week. A part with
    /// fewer working minutes can last longer, if its calendar works less.
    pub(super) fn slowest_part(&self, parts: &[WorkPart]) -> usize {
        let weeks = |part: &WorkPart| {
            let per_week = self.timelines[part.timeline].time.minutes_per_week();
            f64::from(part.delay + part.work) / f64::from(per_week.max(1))
        };
        let mut slowest = 0;
        for (index, part) in parts.iter().enumerate() {
            if weeks(part) > weeks(&parts[slowest]) {
                slowest = index;
            }
        }
        slowest
    }

    /// Returns true if the parts are not all on the calendar in which the file states the duration.
    pub(super) fn works_on_other_calendars(
        &mut self,
        index: ActivityIndex,
        parts: &[WorkPart],
    ) -> bool {
        let activity = &self.schedule[index];
        if parts.len() > 1 {
            return true;
        }
        if self.is_ms_project() || activity.elapsed {
            return false;
        }
        let time = &self.schedule[activity.calendar].time;
        let own = self.work_timeline(index, time, activity.calendar);
        self.timelines[own].without_weather != self.timelines[parts[0].timeline].without_weather
    }

    fn resource_timeline(&mut self, index: ActivityIndex, calendar: CalendarIndex) -> TimelineId {
        let schedule = self.schedule;
        let activity = &schedule[index];
        let (own, theirs) = (&schedule[activity.calendar].time, &schedule[calendar].time);
        let time: Arc<WorkingTime> = match activity.resource_calendars {
            ResourceCalendars::Intersected => {
                let both = self.intersections.entry((activity.calendar, calendar));
                Arc::clone(both.or_insert_with(|| Arc::new(own.intersection(theirs))))
            }
            _ => Arc::clone(theirs),
        };
        // MS Project gives each resource a calendar of its own, so the weather is that of the task's
        // calendar.
        let weather = if self.is_ms_project() {
            activity.calendar
        } else {
            calendar
        };
        if time.minutes_per_week() == 0 {
            self.calendar_timeline(activity.calendar, &[Row::Activity(index)])
        } else {
            self.work_timeline(index, &time, weather)
        }
    }

    fn work_timeline(
        &mut self,
        index: ActivityIndex,
        time: &Arc<WorkingTime>,
        weather: CalendarIndex,
    ) -> TimelineId {
        let paused = self
            .future_suspension(&self.schedule[index])
            .map(|pause| Arc::new(time.without(pause)));
        let weather = (self.weather_limits).weather_for(weather, &[Row::Activity(index)]);
        self.timeline(paused.as_ref().unwrap_or(time), weather)
    }
}
