//! Known answers for how often links drive, and for what drives one row.

use super::sketch::{Sketch, date};
use super::{run, settings};
use crate::engine::{Control, Detail, LinkTo, Replay, dates_in_other_projects};
use crate::schedule::{ActivityIndex, Row};

const ITERATIONS: usize = 10_000;

/// Returns how often the first link out of `from` drives `to`, in the plan and in the simulation.
fn link_counts(sketch: &Sketch, from: &str, to: &str) -> [Option<u64>; 2] {
    let (model, schedule) = (sketch.compile(), &sketch.schedule);
    let mut links = schedule.links.iter();
    let link = links.position(|link| schedule.id(link.predecessor) == from);
    let key = LinkTo {
        link: link.unwrap(),
        row: sketch.row(to),
    };
    let simulation = Replay::Simulation(&model, settings(ITERATIONS));
    [Replay::Plan(&model.network), simulation].map(|replay| {
        let counts = replay.count_driving_links(&Control::default()).unwrap();
        counts.get(&key).copied()
    })
}

/// Returns the ids of the activities that drive `target` in the plan.
fn planned_chain(text: &str, target: &str) -> String {
    let sketch = Sketch::new(text);
    let counts = Replay::Plan(&sketch.compile().network)
        .count_driving_activities(sketch.row(target), &Control::default())
        .unwrap();
    let mut ids: Vec<&str> = (counts.keys())
        .map(|&index| sketch.schedule[index].id.as_str())
        .collect();
    ids.sort_unstable();
    ids.join(" ")
}

#[test]
fn a_link_drives_as_often_as_its_predecessor_finishes_last() {
    // B is uniform from 4 to 12 days, so it passes A's 10 days in a quarter of the iterations.
    let sketch = Sketch::new("A 10d; B 8d varies=50..150; C 1d after=A,B");
    let [a_planned, a] = link_counts(&sketch, "A", "C").map(Option::unwrap);
    let [b_planned, b] = link_counts(&sketch, "B", "C").map(Option::unwrap);
    assert_eq!([a_planned, b_planned], [1, 0]);
    assert!(a.abs_diff(7500) < 150 && b.abs_diff(2500) < 150, "{a} {b}");
    let counts = run(&sketch, ITERATIONS, Detail::Headline).activity_counts;
    assert_eq!([a, b], [counts[0].critical, counts[1].critical]);
}

#[test]
fn a_link_does_not_drive_where_a_constraint_is_later() {
    let sketch = Sketch::new("A 1d; B 1d after=A start>=12@8");
    assert_eq!(link_counts(&sketch, "A", "B"), [Some(0), Some(0)]);
}

#[test]
fn a_link_that_progress_overrides_has_no_figure() {
    let sketch = Sketch::new("* override data=7@8; A 5d; B 2d after=A began=6@8");
    assert_eq!(link_counts(&sketch, "A", "B"), [None, None]);
}

#[test]
fn a_link_into_a_summary_drives_only_the_tasks_that_wait_for_it() {
    let all = [Some(1), Some(ITERATIONS as u64)];
    let never = [Some(0), Some(0)];
    let sketch = Sketch::new("* ms-project; X 1d; [S] after=X; A 1d in=S; B 1d in=S after=A");
    assert_eq!(link_counts(&sketch, "X", "S"), all);
    assert_eq!(link_counts(&sketch, "X", "A"), all);
    assert_eq!(link_counts(&sketch, "X", "B"), never);
    let sketch = Sketch::new("* ms-project; X 1d; Y 5d; [S] after=X; A 1d in=S after=Y");
    assert_eq!(link_counts(&sketch, "X", "S"), never);
}

#[test]
fn the_chains_of_a_row_leave_out_what_only_drives_others() {
    let plan = "[S]; A 3d; B 1d; C 1d in=S after=A,B; D 3d in=S after=B; E 1d in=S; F 9d";
    assert_eq!(planned_chain(plan, "C"), "A C");
    assert_eq!(planned_chain(plan, "S"), "A B C D");
    assert_eq!(planned_chain(plan, "*"), "F");
    let summaries = "* ms-project; [S]; A 1d in=S; B 2d in=S; C 1d after=S; D 9d";
    assert_eq!(planned_chain(summaries, "C"), "B C");
}

#[test]
fn an_element_is_driven_by_whichever_of_its_activities_finishes_last() {
    let sketch = Sketch::new("[S]; A 10d in=S; B 8d varies=50..150; C 0d in=S after=B; Z 30d");
    let counts = Replay::Simulation(&sketch.compile(), settings(ITERATIONS))
        .count_driving_activities(sketch.row("S"), &Control::default())
        .unwrap();
    let count = |id: &str| counts.get(&sketch.row(id).activity().unwrap()).copied();
    assert!(count("A").unwrap().abs_diff(7500) < 150, "{counts:?}");
    assert!(count("B").unwrap().abs_diff(2500) < 150, "{counts:?}");
    assert_eq!(count("Z"), None);
}

#[test]
fn a_link_from_another_project_has_dates_and_a_figure() {
    let sketch = Sketch::new("A 1d after=X; @Q; X 3d");
    assert_eq!(link_counts(&sketch, "X", "A")[0], Some(1));
    let dates = dates_in_other_projects(&sketch.compile().network);
    let other = Row::Activity(ActivityIndex::new(1));
    assert_eq!(dates[&other].finish, date("7@17"));
}
