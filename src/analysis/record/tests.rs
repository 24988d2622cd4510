//! The record of past forecasts, on known answers and on made-up projects.

use super::*;
use crate::analysis::series::played::{Habits, PlayedProject};
use crate::risk::{Key, Templates};

/// Scores a forecast of days 10, 20, 30 and 40, for work that was planned for day 15.
fn score(finish: Option<i32>, today: i32) -> Score {
    let outcome = Outcome {
        finish: finish.map(Day),
        first_unknown: Day(today),
    };
    Score::of([10, 20, 30, 40].map(Day), Day(15), outcome)
}

fn record(series: &Series, code: Option<&str>) -> Record {
    Record::new(series, code, None, &Control::default()).unwrap()
}

#[test]
fn a_forecast_counts_when_its_date_has_passed_whether_or_not_the_work_has_finished() {
    assert_eq!(score(Some(12), 30).percent_held(), None);
    assert_eq!(score(Some(12), 31).percent_held(), Some(100.0));
    assert_eq!(score(Some(30), 31).percent_held(), Some(100.0));
    assert_eq!(score(None, 31).percent_held(), Some(0.0));
    assert_eq!(score(Some(12), 40).percent_caught(), None);
    assert_eq!(score(Some(40), 41).percent_caught(), Some(100.0));
    assert_eq!(score(Some(9), 41).percent_caught(), Some(0.0));
    assert_eq!(score(None, 41).percent_caught(), Some(0.0));
}

#[test]
fn the_loss_cuts_the_forecast_and_the_finish_off_at_today() {
    let assert_loss = |score: Score, expected: f64| {
        assert!((score.loss_days().unwrap() - expected).abs() < 1e-9);
    };
    assert_loss(score(Some(25), 99), (1.5 + 2.5 + 1.0 + 1.5) / 4.0);
    assert_loss(score(None, 25), (1.5 + 2.5) / 4.0);
    assert_eq!(score(Some(12), 15).loss_days(), None);
}

#[test]
fn a_slow_project_shows_up_the_model_and_each_breakdown_adds_up() {
    let series = PlayedProject::new(3, Habits::with_pace(1.5)).series(12);
    let record = record(&series, Some("Trade"));
    let all = record.overall().unwrap();
    assert!(all.model.percent_held().unwrap() < 30.0, "{all:?}");
    assert!(all.track_record.percent_held().unwrap() > 55.0, "{all:?}");
    assert!(all.track_record.loss_days() < all.model.loss_days());
    assert_eq!(all.track_record.planned_due, all.model.planned_due);
    let (mut ahead, mut kinds, mut parts) = (0, 0, 0);
    for (group, scores) in &record.groups {
        match group {
            RecordGroup::All => {}
            RecordGroup::LookAhead(..) => ahead += scores.model.p80_due,
            RecordGroup::Critical | RecordGroup::Floating => kinds += scores.model.p80_due,
            RecordGroup::Part(_) => parts += scores.model.p80_due,
        }
    }
    assert_eq!([ahead, kinds, parts], [all.model.p80_due; 3]);
    let civil = RecordGroup::Part(Some("Civil".to_owned()));
    assert!(record.groups.contains_key(&civil));
}

#[test]
fn a_later_risk_model_does_not_change_an_earlier_forecast() {
    let series = PlayedProject::new(3, Habits::with_pace(1.2)).series(5);
    let with_certain_update = |number: usize| {
        let mut updates = series.updates().to_vec();
        let study = &mut updates[number].study;
        let (templates, mut model) = (Templates::built_in(), RiskModel::default());
        let certain = templates.find("None").unwrap();
        (model.update(Key::Project, |entry| certain.apply(entry))).unwrap();
        study.set_model(model, &templates);
        record(&Series::new(updates), None).overall().unwrap()
    };
    let usual = record(&series, None).overall().unwrap();
    assert_eq!(with_certain_update(4), usual);
    assert_ne!(with_certain_update(0).model, usual.model);
    assert_eq!(with_certain_update(0).track_record, usual.track_record);
}

#[test]
fn the_first_forecast_is_scored_as_it_was_made_before_the_project_had_a_record() {
    let series = PlayedProject::new(3, Habits::with_pace(2.0)).series(9);
    let (first, last) = (&series.updates()[0], &series.updates()[8]);
    let as_made = TrackRecord::new(&Series::new(vec![first.clone()]), 0);
    let due = (first.study.outline().activities())
        .filter_map(|index| day_of(&as_made.finish(Row::Activity(index), 80.0)?))
        .filter(|&p80| p80 < last.data_date.day());
    let scored = record(&Series::new(vec![first.clone(), last.clone()]), None)
        .overall()
        .unwrap();
    assert!(scored.track_record.p80_due > 10);
    assert_eq!(scored.track_record.p80_due, due.count());
}

#[test]
fn the_record_can_be_cancelled() {
    let (series, control) = (
        PlayedProject::new(3, Habits::with_pace(1.0)).series(3),
        Control::default(),
    );
    control.cancel();
    let stopped = Record::new(&series, None, None, &control);
    assert_eq!(stopped, Err(Stopped::Cancelled));
}
