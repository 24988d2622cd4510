//! The overheads of one iteration.

use super::{Scheduled, activities_in, covering};
use crate::risk::{Key, RiskModel};
use crate::schedule::{Outline, Row, Schedule};

/// Returns each row that has an overhead, with its cost in one iteration. `planned` holds the
/// activities when nothing varies.
pub fn overhead_costs(
    schedule: &Schedule,
    outline: &Outline,
    model: &RiskModel,
    drawn: &[Option<Scheduled>],
    planned: &[Option<Scheduled>],
) -> Vec<(Row, f64)> {
    let mut costs = Vec::new();
    for (key, entry) in model.entries() {
        let Some(per_day) = entry.overhead_per_day else {
            continue;
        };
        let row = match key {
            Key::Project => outline.root(),
            Key::Wbs(id) | Key::Activity(id) => outline.find(id).unwrap(),
        };
        let members = activities_in(schedule, row);
        let is_milestone = |index: usize| schedule.activities[index].kind.is_milestone();
        if members.iter().all(|&index| planned[index].is_none())
            || row
                .activity()
                .is_some_and(|index| is_milestone(index.get()))
        {
            continue;
        }
        let calendar = &schedule[schedule.projects[0].calendar];
        let early = |all: &[Option<Scheduled>]| {
            covering((members.iter()).filter_map(|&index| Some(all[index].as_ref()?.work)))
        };
        let activities = members.iter().map(|&index| &schedule.activities[index]);
        let mut fixed_start = activities.clone().filter_map(|a| a.actual_start).min();
        let last_actual_finish = activities.filter_map(|a| a.actual_finish).max();
        if row == outline.root() {
            fixed_start = fixed_start.or(early(planned).map(|span| span.start));
        }
        let minutes = |all: &[Option<Scheduled>]| {
            let start = fixed_start.or(early(all).map(|span| span.start));
            let finish = last_actual_finish.max(early(all).map(|span| span.finish));
            match start.zip(finish) {
                Some((start, finish)) => calendar.time.between(start, finish).0.max(0),
                None => 0,
            }
        };
        let days =
            f64::from(minutes(drawn) - minutes(planned)) / f64::from(calendar.minutes_per_day);
        costs.push((row, per_day * days));
    }
    costs
}
