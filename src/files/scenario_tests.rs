//! Damaged scenarios are refused or used, and never panic or alter the file's plan.

use proptest::prelude::*;
use proptest::{collection, sample};

use super::sample_study;
use crate::analysis::Study;
use crate::engine::{Control, Settings};
use crate::risk::{MAX_CHANGES, Scenario, ScenarioChange};
use crate::schedule::Schedule;

/// Gives one of the texts, or nothing, or one of the texts with a part replaced.
fn damaged(texts: Vec<String>) -> impl Strategy<Value = String> {
    let insertions = vec![
        "", "-", "1e308", "99999", "%", ";", ",", " & ", "基", "\u{1b}", "ed",
    ];
    let cut = (
        sample::select(texts.clone()),
        0..24_usize,
        0..3_usize,
        sample::select(insertions),
    );
    let cut = cut.prop_map(|(text, start, length, insertion)| {
        let before: String = text.chars().take(start).collect();
        let after: String = text.chars().skip(start + length).collect();
        format!("{before}{insertion}{after}")
    });
    prop_oneof![4 => Just(String::new()), 4 => sample::select(texts), 1 => cut]
}

fn change(schedule: &Schedule) -> impl Strategy<Value = ScenarioChange> + use<> {
    let texts = |texts: &[&str]| damaged(texts.iter().map(|&text| text.to_owned()).collect());
    let ids: Vec<String> = schedule
        .activities
        .iter()
        .map(|own| own.id.clone())
        .collect();
    let with_each = |ends: &[&str]| {
        let mut links = Vec::new();
        for id in &ids {
            links.extend(ends.iter().map(|end| format!("{id}{end}")));
        }
        damaged(links)
    };
    let values = (
        prop_oneof![with_each(&["", "*"]), texts(&["*", "type=milestone"])],
        texts(&["0d", "12d", "80%", "1m", "400d", "900%"]),
        texts(&[
            "none",
            "not hard",
            "as late as possible",
            "must finish on 2025-01-01",
            "start on 2031-12-30",
        ]),
        with_each(&["", " SS+5d", " SF-200%", " FF+3ed"]),
        with_each(&[""]),
        damaged(
            schedule
                .calendars
                .iter()
                .map(|own| own.name.clone())
                .collect(),
        ),
        texts(&["R1", "R1; R2"]),
    );
    values.prop_map(
        |(
            activity,
            remaining,
            constraint,
            add_predecessors,
            remove_predecessors,
            calendar,
            mitigate,
        )| {
            ScenarioChange {
                activity,
                remaining,
                constraint,
                add_predecessors,
                remove_predecessors,
                calendar,
                mitigate,
            }
        },
    )
}

fn pump_station() -> Study {
    sample_study("pump-station")
}

#[test]
fn a_damaged_scenario_is_refused_or_simulated() {
    let study = pump_station();
    let original = study.schedule().clone();
    let (used, refused) = (std::cell::Cell::new(0), std::cell::Cell::new(0));
    proptest!(crate::seeded(64), |(changes in collection::vec(change(&original), 1..4))| {
        let scenario = Scenario { changes };
        match study.try_scenario("S", &scenario) {
            Ok((derived, _)) => {
                used.set(used.get() + 1);
                prop_assert!(*derived.file_plan().schedule() == original);
                let settings = Settings { iterations: 8, seed: 1, threads: None };
                // A drawn date may pass the last year, which is an error and not a panic.
                derived.with_forecast(settings, &Control::default()).ok();
            }
            Err(problem) => {
                refused.set(refused.get() + 1);
                let message = problem.named("S", &scenario).to_string();
                prop_assert!(message.starts_with("scenario 'S', change"), "{message}");
                prop_assert!(!message.contains(char::is_control));
            }
        }
    });
    assert!(used.get() > 5 && refused.get() > 5, "{used:?} {refused:?}");
}

#[test]
fn a_stored_scenario_over_the_limit_is_refused_before_any_change_is_read() {
    let mut study = pump_station();
    let unreadable = ScenarioChange {
        activity: "*".to_owned(),
        remaining: "soon".to_owned(),
        ..ScenarioChange::default()
    };
    let (mut model, changes) = (study.model().clone(), vec![unreadable; MAX_CHANGES + 1]);
    model
        .scenarios
        .insert("Huge".to_owned(), Scenario { changes });
    study.set_model(model, &crate::risk::Templates::built_in());
    let message = study.in_scenario("Huge").unwrap_err().to_string();
    assert!(message.contains("at most 2,000 changes"), "{message}");
}

#[test]
fn a_change_with_too_many_predecessors_is_refused() {
    let study = pump_station();
    let activities = &study.schedule().activities;
    let change = ScenarioChange {
        activity: activities[activities.len() - 1].id.clone(),
        add_predecessors: vec![activities[0].id.as_str(); 1001].join("; "),
        ..ScenarioChange::default()
    };
    let scenario = Scenario {
        changes: vec![change],
    };
    let problem = study.try_scenario("S", &scenario).map(drop).unwrap_err();
    let message = problem.named("S", &scenario).to_string();
    assert!(message.contains("at most 1,000 predecessors"), "{message}");
}
