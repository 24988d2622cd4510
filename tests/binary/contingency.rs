//! The waterfall, the best mitigations, the PERT shape and duration sensitivity, against known answers.

use serde_json::{Value, json};

use crate::support::terminal::Terminal;
use crate::support::{Sandbox, assert_near, row};

const TWO_PATHS: &str =
    "id,duration,predecessors,distribution\nA,50d,,none\nB,50d,,none\nC,10d,A; B,none\n";
/// R1 and R2 hide each other, because they are on parallel paths.
const REGISTER: &str = "risk,probability,activities,most_likely,cost_most_likely,mitigated_probability,mitigation_cost\n\
    R1,100%,A,20d,30,0%,100\nR2,100%,B,18d,500,0%,110\nR3,100%,C,5d,70,0%,150\n";
const RUN: &str = "run plan.csv --start 2026-01-05 --risk risks.csv --seed 1 --iterations 300";
const SAMPLE: &str = "run sample:pump-station --seed 1 --iterations 300";

fn two_paths(register: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox
        .write("plan.csv", TWO_PATHS)
        .write("risks.csv", register);
    sandbox
}

/// Returns the values of these keys in each item of a list.
fn columns(list: &Value, keys: &[&str]) -> Value {
    let values = |item: &Value| -> Value { keys.iter().map(|&key| item[key].clone()).collect() };
    list.as_array().unwrap().iter().map(values).collect()
}

#[test]
fn the_waterfall_uncovers_risks_that_hide_each_other() {
    let sandbox = two_paths(REGISTER);
    let results = sandbox.json(&format!("{RUN} --waterfall"));
    assert_eq!(
        columns(&results["waterfall"], &["id", "delay", "remaining"]),
        json!([["R3", 5.0, 20.0], ["R1", 2.0, 18.0], ["R2", 18.0, 0.0]])
    );
    let results = sandbox.json(&format!("{RUN} --waterfall=cost --mitigate R1"));
    assert_eq!(
        columns(&results["waterfall"], &["id", "cost"]),
        json!([[null, 100.0], ["R2", 500.0], ["R3", 70.0], ["R1", 0.0]])
    );
    assert!(sandbox.json(RUN).get("waterfall").is_none());
}

#[test]
fn the_steps_of_a_whole_model_add_up_to_the_contingency() {
    let results = Sandbox::new().json(&format!("{SAMPLE} --waterfall=cost"));
    let steps = results["waterfall"].as_array().unwrap();
    let sum: f64 = steps
        .iter()
        .map(|step| step["cost"].as_f64().unwrap())
        .sum();
    let planned = results["project"]["planned"]["cost"].as_f64().unwrap();
    assert_near(&results["project"]["cost"]["p80"], planned + sum, 0.1);
    // The first step is the best single removal.
    let ranked = row(&results["risks"], steps[0]["id"].as_str().unwrap());
    assert_eq!(steps[0]["cost"], ranked["cost"]["p80"]);
}

#[test]
fn the_best_sets_do_not_depend_on_the_mitigations_in_force() {
    let sandbox = two_paths(REGISTER);
    for option in ["", "--mitigated", "--mitigate R2"] {
        let results = sandbox.json(&format!("{RUN} --best-mitigations {option}"));
        let best = &results["best_mitigations"];
        assert_eq!(
            columns(best, &["spend", "risks", "delay"]),
            json!([
                [0.0, [], 0.0],
                [100.0, ["R1"], 2.0],
                [150.0, ["R3"], 5.0],
                [210.0, ["R1", "R2"], 20.0],
                [360.0, ["R1", "R2", "R3"], 25.0]
            ])
        );
        assert_eq!(best[3]["net_cost"], json!({"mean": -320.0, "p80": -320.0}));
        assert_eq!(results["mitigation_search"]["exact"], true);
    }
}

#[test]
fn the_heuristic_finds_a_pair_among_many_and_says_that_it_is_one() {
    let mut register =
        "risk,probability,activities,most_likely,mitigated_probability,mitigation_cost\n\
        P1,100%,A,20d,0%,100\nP2,100%,B,20d,0%,100\n"
            .to_owned();
    for number in 0..11 {
        register += &format!("S{number},100%,C,1d,0%,150\n");
    }
    let sandbox = two_paths(&register);
    let run = "run plan.csv --start 2026-01-05 --risk risks.csv --iterations 8 --best-mitigations";
    let results = sandbox.json(run);
    let best = &results["best_mitigations"];
    assert_eq!(best[2]["risks"], json!(["P1", "P2"]));
    for singles in 0..=11 {
        assert_near(&best[2 + singles]["delay"], 20.0 + singles as f64, 0.0);
        assert_near(
            &best[2 + singles]["spend"],
            200.0 + 150.0 * singles as f64,
            0.0,
        );
    }
    assert_eq!(results["mitigation_search"]["exact"], false);
}

#[test]
fn a_run_with_a_best_set_has_the_cost_that_the_search_gave() {
    let sandbox = Sandbox::new();
    let none = sandbox.json(&format!("{SAMPLE} --best-mitigations"));
    let set = &none["best_mitigations"][1];
    let ids: Vec<&str> = set["risks"]
        .as_array()
        .unwrap()
        .iter()
        .filter_map(Value::as_str)
        .collect();
    let chosen = sandbox.json(&format!("{SAMPLE} --mitigate {}", ids.join(",")));
    assert_eq!(chosen["mitigated_risks"], set["risks"]);
    for statistic in ["mean", "p80"] {
        let cost = |results: &Value| results["project"]["cost"][statistic].as_f64().unwrap();
        assert_near(
            &set["net_cost"][statistic],
            cost(&chosen) - cost(&none),
            0.05,
        );
    }
}

#[test]
fn the_report_names_the_chosen_mitigations_and_repeats_them() {
    let sandbox = two_paths(REGISTER);
    let html = sandbox.output(&format!("{RUN} --mitigate R1,R2 --format html"));
    for text in [
        "only for R1, R2",
        "--mitigate R1 --mitigate R2",
        "Waterfall",
        "Best mitigations for a budget",
    ] {
        assert!(html.contains(text), "{text}");
    }
    sandbox.refuses(&format!("{RUN} --mitigate R9"), &["'R9'", "--rank"]);
}

#[test]
fn the_interface_switches_on_the_chosen_set() {
    let sandbox = two_paths(REGISTER);
    sandbox.output("risk import plan.csv risks.csv --start 2026-01-05");
    Terminal::start(&sandbox, "plan.csv --start 2026-01-05")
        .wait_for("10,000 iterations")
        .send("Z")
        .wait_for("contingency of 25d")
        .wait_for("Tab cost")
        .send("\t")
        .wait_for("contingency of 600")
        .send("I")
        .wait_for("Every set of 3 mitigations")
        .wait_for("Enter mitigate these")
        .send("jjj\r")
        .wait_until(|screen| screen.contains("2 mitigated:") && !screen.contains("OUT OF DATE"))
        .send("M")
        .wait_for("Mitigation is off");
}

#[test]
fn a_pert_estimate_is_stored_and_has_its_textbook_mean_and_spread() {
    let sandbox = Sandbox::new();
    sandbox.write("plan.csv", "id,duration\nA,12d\n").write(
        "ranges.csv",
        "id,distribution,optimistic,most_likely,pessimistic\nA,PERT,10d,12d,30d\n",
    );
    sandbox.output("risk import plan.csv ranges.csv --start 2026-01-05");
    assert!(sandbox.read("plan.csv.risk.ron").contains("version: 3"));
    let results = sandbox.json("run plan.csv --start 2026-01-05 --seed 1 --iterations 20000");
    let duration = &row(&results["activities"], "A")["duration"];
    assert_near(&duration["mean"], 88.0 / 6.0, 0.08);
    assert_near(&duration["sd"], 3.1972, 0.08);
}

#[test]
fn duration_sensitivity_is_the_correlation_with_the_target() {
    // The spreads of A and B are 3 and 4 days, so the finish has a spread of 5 days.
    let plan = "id,duration,predecessors,distribution,optimistic,pessimistic,calendar\n\
        A,50d,,normal,41d,59d,5d\nB,50d,A,normal,38d,62d,5d\nC,5d,,normal,4d,6d,24h\nD,1d,,none,,,5d\n";
    let sandbox = Sandbox::new();
    sandbox.write("plan.csv", plan);
    let run = "run plan.csv --start 2026-01-05 --seed 1 --iterations 10000";
    let results = sandbox.json(&format!("{run} --schedule-target B"));
    for (id, expected) in [("A", 60.0), ("B", 80.0), ("C", 0.0), ("D", 0.0)] {
        let activity = row(&results["activities"], id);
        assert_near(&activity["duration_sensitivity"], expected, 3.0);
        assert_near(&activity["cruciality"], expected, 2.0);
    }
    let results = sandbox.json(&format!("{run} --schedule-target A"));
    assert_near(
        &row(&results["activities"], "A")["duration_sensitivity"],
        100.0,
        0.001,
    );
}
