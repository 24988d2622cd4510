//! Known answers for the cash flow.

use serde_json::Value;

use crate::support::{Sandbox, assert_near};

const RUN: &str = "run plan.csv --start 2026-01-05 --template None --seed 1 --iterations 4000";

fn sandbox(plan: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("plan.csv", plan);
    sandbox
}

fn periods(result: &Value) -> &[Value] {
    result["cash_flow"].as_array().unwrap()
}

/// January has 20 working days, so it takes 20/D of the cost. The mean of 1/D from 20 to 60 is ln 3 / 40.
#[test]
fn a_fixed_cost_follows_the_drawn_dates() {
    let plan = "id,duration,distribution,optimistic,pessimistic,cost\nA,40d,uniform,20d,60d,1000\n";
    let result = sandbox(plan).json(&format!("{RUN} --cash-flow month"));
    let first = &periods(&result)[0];
    assert_eq!(first["period"], "2026-01");
    assert_near(&first["planned"], 500.0, 0.001);
    assert_near(&first["cost"]["mean"], 500.0 * 3.0_f64.ln(), 10.0);
    assert_near(&first["cumulative"]["p50"], 500.0, 15.0);
    assert!(first["actual"].is_null());
}

#[test]
fn an_overhead_is_spread_over_its_rows_drawn_span() {
    let sandbox = sandbox("id,duration\nA,5d\n");
    let risks = "risk,probability,activities,most_likely\nR,100%,A,5d\n";
    sandbox.write("a.csv", "id,overhead_per_day\n*,100\n");
    sandbox.write("b.csv", risks);
    let result = sandbox.json(&format!("{RUN} --risk a.csv --risk b.csv --cash-flow week"));
    assert_eq!(periods(&result).len(), 2);
    for period in periods(&result) {
        assert_near(&period["cost"]["mean"], 250.0, 0.001);
    }
}

#[test]
fn damages_fall_when_the_late_milestone_finishes() {
    let sandbox = sandbox("id,duration,predecessors\nA,10d,\nB,5d,A\n");
    let milestones = "milestone,required,damages_per_day\nA,2026-01-09 17:00,100\n";
    sandbox.write("a.csv", milestones);
    let result = sandbox.json(&format!("{RUN} --risk a.csv --cash-flow week"));
    assert_eq!(periods(&result).len(), 3);
    for (period, cost) in periods(&result).iter().zip([0.0, 700.0, 0.0]) {
        assert_near(&period["cost"]["mean"], cost, 0.001);
    }
}

#[test]
fn a_progressed_project_begins_with_its_actual_cost_and_ends_at_its_cost() {
    let sandbox = Sandbox::new();
    sandbox.sample("pump-station.xer");
    let run = "run pump-station.xer --seed 1 --iterations 500 --percentiles 0,12.345,80,100";
    for length in ["week", "year"] {
        let result = sandbox.json(&format!("{run} --cash-flow {length}"));
        let (project, last) = (&result["project"], periods(&result).last().unwrap());
        for (key, value) in last["cumulative"].as_object().unwrap() {
            let within = if key == "mean" { 0.011 } else { 0.0 };
            assert_near(value, project["cost"][key].as_f64().unwrap(), within);
        }
        assert_eq!(last["planned_cumulative"], project["planned"]["cost"]);
    }
    let result = sandbox.json(&format!("{run} --cash-flow week"));
    let past: Vec<&Value> = (periods(&result).iter())
        .filter(|period| !period["actual"].is_null())
        .collect();
    assert!(past.len() > 2 && past.len() < periods(&result).len());
    for period in &past[..past.len() - 1] {
        let actual = period["actual_cumulative"].as_f64().unwrap();
        assert_near(&period["planned_cumulative"], actual, 0.011);
        assert_near(&period["cumulative"]["p100"], actual, 0.011);
    }
}

#[test]
fn what_cannot_have_a_cash_flow_is_refused_with_a_remedy() {
    let long = sandbox("id,duration,cost\nA,12000d,5\n");
    long.refuses(&format!("{RUN} --cash-flow day"), &["'day'", "quarter"]);
    long.refuses(&format!("{RUN} --cash-flow week"), &["2,000", "longer"]);
    let free = sandbox("id,duration\nA,5d\n");
    free.refuses(&format!("{RUN} --cash-flow week"), &["no cost"]);
}
