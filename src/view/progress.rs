//! Which part of a row's work is finished.

use crate::analysis::Study;
use crate::schedule::{ActivityIndex, Instant, Mode, Row, Span};

/// Returns the row itself if it is an activity, and otherwise every activity below it.
fn activities_in(study: &Study, row: Row) -> impl Iterator<Item = ActivityIndex> {
    let below = match row {
        Row::Wbs(element) => Some(study.outline().below(element)),
        Row::Activity(_) => None,
    };
    let rows = std::iter::once(row).chain(below.into_iter().flatten());
    rows.filter_map(Row::activity)
}

/// Says whether a row has an activity that is still to be finished. An inactive task never will be.
pub(super) fn has_unfinished_work(study: &Study, row: Row) -> bool {
    activities_in(study, row).any(|index| {
        let activity = &study.schedule()[index];
        !activity.is_complete() && activity.mode != Mode::Inactive
    })
}

/// Says whether a row has finished work and nothing left to do.
pub fn is_finished(study: &Study, row: Row) -> bool {
    !has_unfinished_work(study, row)
        && activities_in(study, row).any(|index| study.schedule()[index].is_complete())
}

/// The dates that part a row's finished work from its remaining work.
#[derive(Clone, Copy, Debug, Default)]
pub struct Progress {
    /// This span runs from the first actual start to the end of the work that has been done.
    pub done: Option<Span>,
    /// The remaining work starts here. A finished row has no such date.
    pub resumes: Option<Instant>,
}

impl Progress {
    pub fn of(study: &Study, row: Row) -> Self {
        let mut whole = Self::default();
        for index in activities_in(study, row) {
            let part = Self::of_activity(study, index);
            whole.resumes = whole.resumes.into_iter().chain(part.resumes).min();
            if let Some(span) = part.done {
                let done = whole.done.get_or_insert(span);
                done.start = done.start.min(span.start);
                done.finish = done.finish.max(span.finish);
            }
        }
        whole
    }

    fn of_activity(study: &Study, index: ActivityIndex) -> Self {
        let (activity, row) = (&study.schedule()[index], Row::Activity(index));
        if let Some(finish) = activity.actual_finish {
            let start = activity.actual_start.unwrap_or(finish).min(finish);
            return Self {
                done: Some(Span { start, finish }),
                resumes: None,
            };
        }
        let Some(early) = study.network.planned[row].early else {
            return Self::default();
        };
        let (mut done, mut resumes) = (None, early.start);
        if let Some(start) = activity.actual_start {
            // MS Project's early start is the actual start, so the remaining work is counted back
            // from the finish. P6's early start is already that of the remaining work.
            if resumes <= start {
                let time = study.network.time_of(row);
                let position = time.position(early.finish) - activity.remaining_duration.0;
                resumes = time.start_at(position).min(early.finish).max(early.start);
            }
            let data_date = study.schedule()[activity.project].data_date;
            let finish = data_date
                .map_or(resumes, |date| date.min(resumes))
                .max(start);
            done = Some(Span { start, finish });
        }
        Self {
            done,
            resumes: Some(resumes),
        }
    }
}
