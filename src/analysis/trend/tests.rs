//! Known answers for the trend and for each part of a split.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use super::*;
use crate::analysis::series::played::{Habits, PlayedProject, study_of};
use crate::analysis::{Series, Study, Update};
use crate::engine::{Control, Settings, Stopped};
use crate::risk::{Estimate, Key, Points, RiskModel, Shape, Templates, Uncertainty, Unit};
use crate::schedule::{Constraint, Schedule, Shifts, WorkMinutes, WorkingTime, at};

#[derive(Default)]
struct MemoryCache(Mutex<HashMap<String, String>>);

impl Cache for MemoryCache {
    fn read(&self, key: &str) -> Option<String> {
        self.0.lock().unwrap().get(key).cloned()
    }

    fn write(&self, key: &str, text: &str) {
        let earlier = self
            .0
            .lock()
            .unwrap()
            .insert(key.to_owned(), text.to_owned());
        assert_eq!(earlier, None, "a cached result was simulated again");
    }
}

fn simulator<'a>(cache: &'a MemoryCache, control: &'a Control) -> Simulator<'a> {
    let settings = Settings {
        iterations: 64,
        seed: 3,
        threads: None,
    };
    Simulator {
        settings,
        cache,
        control,
    }
}

fn trend_of(updates: &[Update], simulator: &Simulator<'_>) -> Result<Trend, Stopped> {
    let series = Arc::new(Series::new(updates.to_vec()));
    Trend::run(&series, &updates[updates.len() - 1].study, &[], simulator)
}

fn played(seed: u64, count: usize) -> Vec<Update> {
    let habits = Habits {
        added_scope: 1.0,
        ..Habits::with_pace(1.3)
    };
    PlayedProject::new(seed, habits)
        .series(count)
        .updates()
        .to_vec()
}

/// These projects change only by progress and by added work, so any other move is a fault in a step.
#[test]
fn the_parts_of_a_played_project_add_up_and_leave_nothing_over() {
    let (cache, control) = Default::default();
    let simulator = simulator(&cache, &control);
    let trend = trend_of(&played(5, 4), &simulator).unwrap();
    let mut added_days = 0.0;
    for later in 1..4 {
        let split = trend.split(later, &simulator).unwrap();
        for (milestone, own) in trend.milestones.iter().zip(&split.milestones) {
            let (own, moved) = (
                own.as_ref().unwrap(),
                &milestone.points[later].as_ref().unwrap().moved,
            );
            assert_eq!(own.total(), *moved);
            assert_eq!(
                own.sum(|part| matches!(part, Part::Progress | Part::AddedWork)),
                *moved
            );
            added_days += own.part(Part::AddedWork).number().unwrap();
        }
    }
    assert!(added_days > 0.0);
}

#[test]
fn an_update_has_the_figures_of_its_own_run() {
    let (cache, control) = Default::default();
    let (simulator, updates) = (simulator(&cache, &control), played(1, 3));
    let trend = trend_of(&updates, &simulator).unwrap();
    let alone = updates[1]
        .study
        .clone()
        .with_forecast(simulator.settings, &control);
    let results = alone.unwrap().key_milestones().all;
    for milestone in &trend.milestones {
        let point = milestone.points[1].as_ref().unwrap();
        let result = results
            .iter()
            .find(|result| result.row == point.row)
            .unwrap();
        assert_eq!(
            (&point.plan, point.p80()),
            (&result.plan, result.p80.clone())
        );
        assert_eq!(
            (&point.margin, point.simulated.chance),
            (&result.margin, result.chance)
        );
    }
}

#[test]
fn next_month_simulates_only_the_new_update() {
    let (cache, control): (MemoryCache, _) = Default::default();
    let (mut simulator, kept) = (simulator(&cache, &control), || {
        cache.0.lock().unwrap().len()
    });
    let first = trend_of(&played(2, 2), &simulator).unwrap();
    let second = trend_of(&played(2, 3), &simulator).unwrap();
    assert_eq!(kept(), 3);
    assert_eq!(first.milestones[0].points, second.milestones[0].points[..2]);
    simulator.settings.seed += 1;
    trend_of(&played(2, 2), &simulator).unwrap();
    assert_eq!(kept(), 5);
}

#[test]
fn a_cancelled_trend_stops_and_keeps_nothing() {
    let (cache, control): (MemoryCache, Control) = Default::default();
    control.cancel();
    let stopped = trend_of(&played(2, 2), &simulator(&cache, &control)).err();
    assert_eq!(stopped, Some(Stopped::Cancelled));
    assert!(cache.0.lock().unwrap().is_empty());
}

/// The chain A, B, C takes 20 days from Monday 5 January 2026, and S has 5 days of float.
const PLAN: &str = "A,Dig,5d,\nB,Pour,10d,A\nC,Roof,5d,B\nS,Fence,15d,\n";

/// Returns an update in which no duration varies, after `change` has been made to its schedule.
fn update(rows: &str, change: impl FnOnce(&mut Schedule)) -> Update {
    let read = study_of(&format!("id,name,duration,predecessors\n{rows}"));
    let mut schedule = read.schedule().clone();
    schedule.projects[0].start = at("2026-01-05 08:00");
    change(&mut schedule);
    let data_date = schedule.projects[0].data_date_or_start();
    let study = Study::new(
        &Arc::new(schedule),
        read.outline().project,
        &Templates::built_in(),
    );
    let update = Update {
        file: String::new(),
        data_date,
        study: study.unwrap(),
    };
    with_estimate(update, Key::Project, Uncertainty::Certain)
}

fn with_estimate(mut update: Update, key: Key, duration: Uncertainty) -> Update {
    let mut model: RiskModel = update.study.model().clone();
    model
        .update(key, |entry| entry.set_duration(Some(duration)))
        .unwrap();
    update.study.set_model(model, &Templates::built_in());
    update
}

/// The estimate is so narrow that its P80 is twice the plan, to the minute.
fn doubled() -> Uncertainty {
    let points = Points {
        shape: Shape::Uniform,
        unit: Unit::Percent,
        optimistic: 200.0,
        most_likely: None,
        pessimistic: 200.001,
        confidence: 100.0,
    };
    Uncertainty::Estimated(Estimate::new(points).unwrap())
}

/// After one week, A still has 3 days left, and S is on plan.
fn report_progress(schedule: &mut Schedule) {
    schedule.projects[0].data_date = Some(at("2026-01-12 08:00"));
    for activity in &mut schedule.activities {
        let days_left = match activity.name.as_str() {
            "Dig" => 3,
            "Fence" => 10,
            _ => continue,
        };
        activity.actual_start = Some(at("2026-01-05 08:00"));
        activity.remaining_duration = WorkMinutes(days_left * 480);
    }
}

fn split_of(earlier: Update, later: Update) -> Split {
    let (cache, control) = Default::default();
    let simulator = simulator(&cache, &control);
    let trend = trend_of(&[earlier, later], &simulator).unwrap();
    trend.split(1, &simulator).unwrap()
}

/// Checks the project's parts and changes, in days. A part that is not given must be zero.
#[track_caller]
fn assert_split(split: &Split, parts: &[(Part, f64)], changes: &[(&str, f64)]) {
    let own = split.milestones[0].as_ref().unwrap();
    let mut found = Part::ALL
        .map(|part| (part, own.part(part).number().unwrap()))
        .to_vec();
    found.retain(|(_, days)| *days != 0.0);
    assert_eq!(found, parts);
    let mut found = Vec::new();
    for change in &own.changes {
        found.push((change.words.as_str(), change.effect.number().unwrap()));
    }
    assert_eq!(found, changes);
}

fn split_from_plan(rows: &str, change: impl FnOnce(&mut Schedule)) -> Split {
    split_of(update(PLAN, |_| {}), update(rows, change))
}

#[test]
fn slow_work_is_progress() {
    let split = split_from_plan(PLAN, report_progress);
    assert_split(
        &split,
        &[(Part::Progress, 3.0)],
        &[("A Dig: 3d left, not 0d", 3.0)],
    );
}

#[test]
fn a_longer_duration_matters_only_beyond_its_float() {
    let split = split_from_plan(&PLAN.replace("10d", "12d").replace("15d", "19d"), |_| {});
    assert_split(
        &split,
        &[(Part::Durations, 2.0)],
        &[("B Pour: duration 10d to 12d", 2.0)],
    );
}

#[test]
fn a_new_link_is_logic() {
    let split = split_from_plan(&PLAN.replace("15d,", "15d,B"), |_| {});
    assert_split(
        &split,
        &[(Part::Logic, 10.0)],
        &[("S Fence: link from B added", 10.0)],
    );
}

#[test]
fn work_that_enters_or_leaves_a_chain_is_not_logic() {
    let longer = PLAN.replace("C,Roof,5d,B", "X,Cure,1d,B\nY,Test,2d,X\nC,Roof,5d,Y");
    let added = split_from_plan(&longer, |_| {});
    let words = "X Cure: added, with 1 linked activity";
    assert_split(&added, &[(Part::AddedWork, 3.0)], &[(words, 3.0)]);
    let removed = split_of(update(&longer, |_| {}), update(PLAN, |_| {}));
    let words = "X Cure: removed, with 1 linked activity";
    assert_split(&removed, &[(Part::RemovedWork, -3.0)], &[(words, -3.0)]);
}

#[test]
fn a_constraint_has_its_own_part() {
    let split = split_from_plan(PLAN, |schedule| {
        schedule.activities[1].constraints =
            vec![Constraint::StartOnOrAfter(at("2026-01-16 08:00"))];
    });
    assert_split(
        &split,
        &[(Part::Constraints, 4.0)],
        &[("B Pour: constraint added", 4.0)],
    );
}

#[test]
fn a_holiday_is_a_change_to_the_calendar() {
    let split = split_from_plan(PLAN, |schedule| {
        let time = &mut schedule.calendars[0].time;
        let week = std::array::from_fn(|day| {
            time.shifts_on(at(&format!("2026-01-{:02} 08:00", 5 + day)).day())
                .clone()
        });
        *time = Arc::new(WorkingTime::new(
            week,
            [(at("2026-01-14 08:00").day(), Shifts::default())],
        ));
    });
    let own = split.milestones[0].as_ref().unwrap();
    assert_eq!(own.part(Part::Calendars).number(), Some(1.0));
    assert_eq!(own.total().number(), Some(1.0));
    assert!(own.changes[0].words.ends_with("working time changed"));
}

#[test]
fn a_new_estimate_is_a_change_to_the_risk_model() {
    let later = with_estimate(update(PLAN, |_| {}), Key::Activity("C".into()), doubled());
    let split = split_of(update(PLAN, |_| {}), later);
    assert_split(
        &split,
        &[(Part::RiskModel, 5.0)],
        &[("C Roof: estimate added", 5.0)],
    );
}

/// C grows by 1 day under the earlier model, and the later model then doubles all 6 of its days.
#[test]
fn the_parts_are_taken_in_order() {
    let later = update(&PLAN.replace("Roof,5d", "Roof,6d"), report_progress);
    let later = with_estimate(later, Key::Activity("C".into()), doubled());
    let parts = [
        (Part::Progress, 3.0),
        (Part::Durations, 1.0),
        (Part::RiskModel, 6.0),
    ];
    let changes = [
        ("C Roof: estimate added", 6.0),
        ("A Dig: 3d left, not 0d", 3.0),
        ("C Roof: duration 5d to 6d", 1.0),
    ];
    assert_split(&split_of(update(PLAN, |_| {}), later), &parts, &changes);
}

#[test]
fn an_estimate_that_follows_a_new_id_moves_nothing() {
    let earlier = with_estimate(update(PLAN, |_| {}), Key::Activity("C".into()), doubled());
    let later = update(&PLAN.replace("C,Roof", "R,Roof"), |_| {});
    let later = with_estimate(later, Key::Activity("R".into()), doubled());
    assert_split(&split_of(earlier, later), &[], &[]);
}

#[test]
fn a_step_with_a_loop_is_joined_to_the_next_part() {
    let earlier = update("A,Dig,5d,\nB,Pour,5d,A\n", |_| {});
    let later = update("B,Pour,5d,\nX,Cure,9d,B\nA,Dig,5d,X\n", |_| {});
    let split = split_of(earlier, later);
    assert_eq!(split.joined_parts, [Part::AddedWork]);
    assert_split(&split, &[(Part::Logic, 9.0)], &[]);
    assert_eq!((split.measured_count, split.change_count), (0, 2));
}
