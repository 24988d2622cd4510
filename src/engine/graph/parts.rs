//! The calendars that an activity works on, and how much work it does on each.

use std::sync::Arc;

use super::AxisId;
use super::builder::Builder;
use crate::schedule::{
    Activity, ActivityIndex, CalendarIndex, ResourceCalendars, Span, WorkMinutes, WorkingTime,
};

/// A run of work on one calendar. An activity has several when its resources' calendars differ.
#[derive(Clone, Copy, Debug)]
pub(super) struct Part {
    pub axis: AxisId,
    pub delay: i32,
    pub work: i32,
}

impl Builder<'_> {
    /// The suspension of a started activity that still has time to work before it.
    pub(super) fn coming_pause(&self, activity: &Activity) -> Option<Span> {
        let (start, finish) = activity.suspend.zip(activity.resume)?;
        let time = &self.schedule[activity.calendar].time;
        let ahead = time.between(self.data_date(activity.project), start) > WorkMinutes::ZERO;
        (activity.is_started() && ahead && start < finish).then_some(Span { start, finish })
    }

    /// The runs of work that the activity takes, longest first.
    pub(super) fn parts(&mut self, index: ActivityIndex) -> Vec<Part> {
        let schedule = self.schedule;
        let activity = &schedule[index];
        let settled = self.settled.durations.get(&index);
        let work = settled.unwrap_or(&activity.remaining_duration).0;
        let own = match activity.elapsed {
            true => self.clock_axis(),
            false => self.work_axis(
                activity,
                &schedule[activity.calendar].time,
                activity.calendar,
            ),
        };
        let mut parts: Vec<Part> = Vec::new();
        let ignored = activity.resource_calendars == ResourceCalendars::Ignored;
        if !(ignored || activity.elapsed || work == 0 || settled.is_some()) {
            for assignment in activity.assignments.iter().filter(|a| a.kind.works()) {
                let calendar = assignment
                    .resource
                    .and_then(|resource| schedule[resource].calendar);
                if let Some(stint) = assignment.stint.filter(|stint| stint.length.0 > 0) {
                    parts.push(Part {
                        axis: calendar
                            .map_or(own, |calendar| self.resource_axis(activity, calendar)),
                        delay: stint.delay.0,
                        work: stint.length.0,
                    });
                }
            }
        }
        parts.sort_by_key(|part| -(part.delay + part.work));
        let axis = parts.first().map_or(own, |part| part.axis);
        let fair = |axis: AxisId| self.axes[axis].fair;
        if parts.iter().any(|part| fair(part.axis) != fair(axis)) {
            return parts;
        }
        // P6 states the duration on the activity's calendar, MS Project on the resources'.
        let work = match parts.first() {
            Some(part) if fair(axis) != fair(own) && !self.is_ms_project() => {
                part.delay + part.work
            }
            _ => work,
        };
        vec![Part {
            axis,
            delay: 0,
            work,
        }]
    }

    fn resource_axis(&mut self, activity: &Activity, calendar: CalendarIndex) -> AxisId {
        let schedule = self.schedule;
        let (own, theirs) = (&schedule[activity.calendar].time, &schedule[calendar].time);
        let time: Arc<WorkingTime> = match activity.resource_calendars {
            ResourceCalendars::Intersected => {
                let both = self.intersections.entry((activity.calendar, calendar));
                Arc::clone(both.or_insert_with(|| Arc::new(own.intersection(theirs))))
            }
            _ => Arc::clone(theirs),
        };
        // MS Project gives each resource a calendar of its own, so weather goes by the task's.
        let weather = if self.is_ms_project() {
            activity.calendar
        } else {
            calendar
        };
        match time.minutes_per_week() {
            0 => self.calendar_axis(activity.calendar),
            _ => self.work_axis(activity, &time, weather),
        }
    }

    fn work_axis(
        &mut self,
        activity: &Activity,
        time: &Arc<WorkingTime>,
        weather: CalendarIndex,
    ) -> AxisId {
        let paused = (self.coming_pause(activity)).map(|pause| Arc::new(time.without(pause)));
        self.axis(paused.as_ref().unwrap_or(time), Some(weather))
    }
}
