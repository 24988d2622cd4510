//! Tests that the library gives the same figures as the command.

use schedrisk::{Project, Results};
use serde_json::{Value, json};

use crate::support::{Sandbox, assert_near, row};

fn simulate(sample: &str) -> (Results, Value) {
    let results = Project::open(sample, None).unwrap().simulate(300, 7);
    let json = Sandbox::new().json(&format!("run {sample} --iterations 300 --seed 7"));
    (results.unwrap(), json)
}

/// Asserts that a number is the one in the JSON, which is rounded.
#[track_caller]
fn assert_same(own: Option<f64>, printed: &Value) {
    match own {
        Some(number) => assert_near(printed, number, 0.01),
        None => assert_eq!(printed, &Value::Null),
    }
}

#[test]
fn every_row_has_the_figures_of_the_command() {
    for sample in ["sample:pump-station", "sample:satellite-programme"] {
        let (results, json) = simulate(sample);
        let rows = results.rows().unwrap();
        let count = |list: &str| json[list].as_array().unwrap().len();
        assert_eq!(rows.len(), 1 + count("wbs") + count("activities"));
        for own in rows {
            let printed = if own.is_activity() {
                row(&json["activities"], own.id())
            } else if json["project"]["id"] == own.id() {
                &json["project"]
            } else {
                row(&json["wbs"], own.id())
            };
            assert_eq!(results.row(own.id()).unwrap().name(), printed["name"]);
            for (date, key) in [
                (own.planned_start(), "/planned/early_start"),
                (own.planned_finish(), "/planned/early_finish"),
                (own.start(10.0), "/early_start/p10"),
                (own.finish(80.0), "/early_finish/p80"),
            ] {
                assert_eq!(
                    Some(&json!(date)),
                    printed.pointer(key),
                    "{} {key}",
                    own.id()
                );
            }
            assert_same(own.planned_cost(), &printed["planned"]["cost"]);
            assert_same(own.cost(80.0), &printed["cost"]["p80"]);
            assert_same(own.duration(80.0), &printed["duration"]["p80"]);
            assert_same(own.total_float(50.0), &printed["total_float"]["p50"]);
            assert_same(own.percent_critical(), &printed["percent_critical"]);
            assert_same(own.sensitivity_index(), &printed["sensitivity_index"]);
            assert_same(own.duration_sensitivity(), &printed["duration_sensitivity"]);
            assert_same(own.cruciality(), &printed["cruciality"]);
        }
    }
}

#[test]
fn the_key_milestones_have_the_figures_of_the_command() {
    let (results, json) = simulate("sample:pump-station");
    let milestones = results.milestones();
    assert_eq!(milestones.len(), 3);
    for own in milestones {
        let printed = row(&json["milestones"], own.id());
        assert_eq!(json!(own.required()), printed["required"]);
        assert_eq!(json!(own.finish(80.0)), printed["p80"]);
        assert_eq!(own.is_starred(), printed["starred"]);
        assert_eq!(own.is_finished(), printed["finished"]);
        assert_same(own.chance_of_required(), &printed["chance_of_required"]);
        assert_same(own.margin(), &printed["margin"]);
        let damages = printed["damages_per_day"].as_f64().unwrap_or_default();
        assert_eq!(own.damages_per_day(), damages);
    }
}

#[test]
fn an_activity_and_a_wbs_element_can_share_an_id() {
    let sandbox = Sandbox::new();
    sandbox.write("plan.csv", "id,wbs,duration\nCivil,Civil,5d\nB,Civil,9d\n");
    let project = Project::open(sandbox.path("plan.csv"), None).unwrap();
    let results = project.simulate(10, 1).unwrap();
    assert!(results.row("Civil").unwrap().is_activity());
    let mut rows = results.rows().unwrap();
    rows.retain(|row| row.id() == "Civil");
    assert_eq!(rows.len(), 2);
    assert_eq!(results.row("*").unwrap().finish(80.0), results.finish(80.0));
    assert_eq!(
        results.row("C").unwrap_err().to_string(),
        "there is no activity or WBS element 'C'. Results::rows lists every row with its id."
    );
}

#[test]
fn a_percentile_outside_the_range_is_the_nearest_end() {
    let project = Project::open("sample:tutorial", None).unwrap();
    let results = project.simulate(300, 1).unwrap();
    let own = results.row("B100").unwrap();
    for (outside, end) in [(-5.0, 0.0), (250.0, 100.0)] {
        assert_eq!(own.finish(outside), own.finish(end));
        assert_eq!(own.duration(outside), own.duration(end));
        for milestone in results.milestones() {
            assert_eq!(milestone.finish(outside), milestone.finish(end));
        }
    }
}
