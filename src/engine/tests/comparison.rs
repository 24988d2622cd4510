//! Compares the engine with the oracle on one network: the deterministic schedule, and then each
//! lane of a block of iterations.

use super::iterations::{Iterations, draws};
use super::oracle::overheads::overhead_costs;
use super::oracle::register::{Delay, DrawnRisk, draw_risks};
use super::oracle::{Draws, Figures, Scheduled, activities_in, cost, covering, schedule_iteration};
use super::risk_scores::risk_scores;
use super::sketch::Sketch;
use crate::engine::{CompiledModel, Planned};
use crate::risk::RiskModel;
use crate::schedule::{Row, Span, Tool};

/// One iteration as the oracle works it out.
pub struct Lane {
    pub draws: Draws,
    pub risks: Vec<DrawnRisk>,
    pub activities: Vec<Option<Scheduled>>,
}

/// Panics unless the engine agrees with the oracle on the network. Returns the oracle's lanes.
pub fn compare_with_oracle(sketch: &Sketch, text: &str, seed: u64) -> Vec<Lane> {
    let (schedule, model) = (&*sketch.schedule, sketch.compile());
    let any_calendar = model.network.time_of(sketch.outline.root());
    let no_draws = Draws::planned(schedule);
    let comparison = Comparison {
        sketch,
        text,
        model: &model,
        engine: Iterations::new(&model, seed),
        planned: schedule_iteration(schedule, &RiskModel::default(), &no_draws, any_calendar),
    };
    comparison.check_deterministic_schedule();
    let scores = risk_scores(schedule, &sketch.model, seed);
    let mut lanes = Vec::new();
    for (lane_index, mut draws) in draws(&model, seed).into_iter().enumerate() {
        let (outline, model) = (&sketch.outline, &sketch.model);
        let scores = &scores[lane_index];
        let risks = draw_risks(schedule, outline, model, sketch.mitigation, scores);
        comparison.check_and_apply_delays(lane_index, &risks, &mut draws);
        let lane = Lane {
            activities: schedule_iteration(schedule, model, &draws, any_calendar),
            draws,
            risks,
        };
        comparison.check_activities(lane_index, &lane);
        comparison.check_wbs_dates(lane_index, &lane);
        comparison.check_costs(lane_index, &lane);
        lanes.push(lane);
    }
    lanes
}

fn figures_of(found: &Planned) -> Option<Figures> {
    Some(Figures {
        early: found.early?,
        late: found.late?,
        duration: found.duration,
        total_float: found.total_float?,
        free_float: found.free_float?,
        critical: found.critical,
    })
}

struct Comparison<'a> {
    sketch: &'a Sketch,
    text: &'a str,
    model: &'a CompiledModel,
    engine: Iterations,
    /// The oracle gives these results when nothing varies.
    planned: Vec<Option<Scheduled>>,
}

impl Comparison<'_> {
    /// Returns the engine's figures for a row, or `None` if the row is inactive or has no work left.
    fn found(&self, row: Row, lane_index: usize) -> Option<Figures> {
        figures_of(self.engine.rows[row].get(lane_index)?.as_ref()?)
    }

    /// Describes a row and a lane for the message of a failed check.
    fn describe(&self, row: Row, lane_index: usize) -> String {
        let id = self.sketch.schedule.id(row);
        format!("'{id}' in lane {lane_index} of\n{}", self.text)
    }

    fn check_deterministic_schedule(&self) {
        for (index, activity) in self.sketch.schedule.indexed_activities() {
            let found = figures_of(self.model.planned(Row::Activity(index)));
            let wanted = self.planned[index.get()].as_ref().map(|a| a.figures);
            assert_eq!(found, wanted, "'{}' of\n{}", activity.id, self.text);
        }
    }

    /// Checks each duration that risks change, and puts the changed duration into `draws`.
    ///
    /// The engine rounds once, after the risks, but `draws` are already whole minutes. So the two
    /// can differ by rounding. The oracle takes the engine's minute, and all dates must then match.
    fn check_and_apply_delays(&self, lane_index: usize, risks: &[DrawnRisk], draws: &mut Draws) {
        let schedule = &*self.sketch.schedule;
        for (index, activity) in schedule.indexed_activities() {
            let row = Row::Activity(index);
            let delay = Delay::new(schedule, risks, index.get());
            if delay.risk_count == 0 {
                continue;
            }
            if activity.kind.is_milestone() {
                draws.milestone_delays[index.get()] = delay.of_milestone();
                continue;
            }
            let minutes = &mut draws.minutes[index.get()];
            let wanted = delay.applied_to(*minutes);
            *minutes = match self.found(row, lane_index) {
                Some(found) => found.duration.0,
                None => wanted.round() as i32,
            };
            // Each rounding moves half a minute at most, and the engine's tables add a little.
            let tolerance = 0.5 * delay.largest_factor() + 0.5 + 1e-4 * wanted;
            assert!(
                (f64::from(*minutes) - wanted).abs() <= tolerance,
                "the duration is {minutes}, not {wanted}, for {}",
                self.describe(row, lane_index)
            );
        }
    }

    fn check_activities(&self, lane_index: usize, lane: &Lane) {
        for (index, _) in self.sketch.schedule.indexed_activities() {
            let row = Row::Activity(index);
            let wanted = lane.activities[index.get()].as_ref().map(|a| a.figures);
            let found = self.found(row, lane_index);
            assert_eq!(found, wanted, "{}", self.describe(row, lane_index));
        }
    }

    /// Checks that each WBS element with work left covers the activities below it.
    fn check_wbs_dates(&self, lane_index: usize, lane: &Lane) {
        let schedule = &*self.sketch.schedule;
        for (element, _) in schedule.indexed_wbs() {
            let row = Row::Wbs(element);
            let (mut early, mut late) = (Vec::new(), Vec::new());
            let mut has_work = false;
            let mut critical = false;
            for index in activities_in(schedule, row) {
                let activity = &schedule.activities[index];
                if let Some(Scheduled { figures, .. }) = &lane.activities[index] {
                    early.push(figures.early);
                    late.push(figures.late);
                    has_work = true;
                    critical |= figures.critical;
                } else if schedule.tool == Tool::MsProject
                    && let Some((start, finish)) = activity.actual_start.zip(activity.actual_finish)
                {
                    // Only MS Project counts finished tasks in the dates of a summary.
                    early.push(Span { start, finish });
                    late.push(Span { start, finish });
                }
            }
            let mut wanted = None;
            if has_work {
                wanted = Some((covering(early).unwrap(), covering(late).unwrap(), critical));
            }
            let found = self.found(row, lane_index);
            let found = found.map(|found| (found.early, found.late, found.critical));
            assert_eq!(found, wanted, "{}", self.describe(row, lane_index));
        }
    }

    /// Returns the oracle's cost for an activity. No network here has actual costs, so a completed
    /// activity keeps the cost that the file gives it.
    fn activity_cost(&self, index: usize, lane: &Lane) -> f64 {
        let schedule = &*self.sketch.schedule;
        let activity = &schedule.activities[index];
        if activity.is_complete() {
            return activity.remaining_cost();
        }
        match (&lane.activities[index], &self.planned[index]) {
            (Some(drawn), Some(planned)) => {
                cost::remaining_cost(schedule, &lane.draws, index, drawn, planned)
            }
            _ => 0.0,
        }
    }

    /// Checks the cost of every activity and every WBS element.
    fn check_costs(&self, lane_index: usize, lane: &Lane) {
        let schedule = &*self.sketch.schedule;
        let (outline, model) = (&self.sketch.outline, &self.sketch.model);
        let overheads = overhead_costs(schedule, outline, model, &lane.activities, &self.planned);
        for row in outline.rows() {
            let mut wanted = 0.0;
            for &(owner, cost) in &overheads {
                if schedule.lineage(owner).any(|above| above == row) {
                    wanted += cost;
                }
            }
            for index in activities_in(schedule, row) {
                wanted += self.activity_cost(index, lane);
            }
            let mut tolerance = 1e-5;
            for risk in &lane.risks {
                if schedule.lineage(risk.element).any(|above| above == row) {
                    wanted += risk.cost(schedule, &lane.activities);
                    // The engine reads an impact from a table, to 0.01% of a range of thousands.
                    tolerance += 0.2 * risk.occurrences.len().max(1) as f64;
                }
            }
            let found = self.engine.costs[row][lane_index];
            assert!(
                (found - wanted).abs() < tolerance,
                "the cost is {found}, not {wanted}, for {}",
                self.describe(row, lane_index)
            );
        }
    }
}
