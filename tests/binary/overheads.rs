//! Known answers for overheads, and for correlated fixed costs.

use serde_json::Value;

use crate::support::{Sandbox, assert_near, row};

const RUN: &str = "run plan.csv --risk estimates.csv --risk other.csv --start 2026-01-05 \
    --template None --seed 1 --iterations 4000";
const PLAN: &str = "id,wbs,duration,predecessors\nA,Design,10d,\nB,Site,20d,A\nC,Site,10d,B\n";
const REGISTER: &str = "risk,probability,activities,most_likely\n";

fn sandbox(plan: &str, estimates: &str, other: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox
        .write("plan.csv", plan)
        .write("estimates.csv", estimates)
        .write("other.csv", other);
    sandbox
}

fn run(plan: &str, overheads: &str, risks: &str) -> Value {
    let estimates = format!("id,overhead_per_day\n{overheads}\n");
    sandbox(plan, &estimates, &format!("{REGISTER}{risks}\n")).json(RUN)
}

#[track_caller]
fn assert_cost(of: &Value, mean: f64) {
    assert_near(&of["cost"]["mean"], mean, 0.01);
}

#[test]
fn an_overhead_is_paid_for_the_change_in_its_own_rows_span() {
    let overheads = "*,1000\nSite,100\nB,10";
    for (risk, cost) in [
        ("A,5d", 5000.0),
        ("C,5d", 5500.0),
        ("B,5d", 5550.0),
        ("B,-5d", -5550.0),
    ] {
        let result = run(PLAN, overheads, &format!("R,100%,{risk}"));
        assert_cost(&result["project"], cost);
    }
    let result = run(PLAN, overheads, "R,100%,B,5d");
    assert_cost(row(&result["activities"], "B"), 50.0);
    assert_cost(row(&result["activities"], "C"), 0.0);
    assert_near(
        &row(&result["activities"], "B")["overhead_per_day"],
        10.0,
        0.001,
    );
}

#[test]
fn an_activitys_overhead_adds_to_its_labour() {
    let plan = "id,duration,cost_per_day\nA,10d,100\n";
    let result = run(plan, "A,7", "R,100%,A,5d");
    assert_cost(row(&result["activities"], "A"), 1535.0);
    assert_cost(&result["project"], 1535.0);
}

#[test]
fn days_are_counted_on_the_projects_calendar() {
    let plan = "id,duration,predecessors,calendar\nA,5d,,5d\nB,7d,A,7d\nC,5d,B,5d\n";
    assert_cost(&run(plan, "B,100", "R,100%,B,7d")["project"], 500.0);
}

#[test]
fn a_row_that_has_started_pays_while_it_waits() {
    let plan = "id,wbs,duration,predecessors,actual_start,actual_finish\n\
        A,Site,5d,,2026-01-05,2026-01-09\nB,Design,10d,A,,\nC,Site,10d,B,,\n";
    assert_cost(&run(plan, "Site,100", "R,100%,B,5d")["project"], 500.0);
}

#[test]
fn a_branch_that_is_not_taken_saves_its_overhead() {
    let plan = "id,duration,predecessors\nA,5d,\nB,10d,A\nC,10d,A\n";
    let estimates = "id,branches,overhead_per_day\nA,B:1; C:1,\nB,,100\n";
    let result = sandbox(plan, estimates, &format!("{REGISTER}R,100%,A,1d\n")).json(RUN);
    assert_near(&result["project"]["cost"]["mean"], -500.0, 30.0);
}

#[test]
fn days_lost_to_weather_are_paid_for() {
    let plan = "id,duration,calendar\nA,100d,5d\n";
    let weather = "calendar,model,loss\n5d,whole-days,1:20%\n";
    let result = sandbox(plan, "id,overhead_per_day\n*,1000\n", weather).json(RUN);
    // To work 100 days when one day in five is lost takes 125 days on average.
    assert_near(&result["project"]["cost"]["mean"], 25_000.0, 600.0);
}

#[test]
fn what_ifs_see_overheads() {
    let estimates = "id,distribution,optimistic,pessimistic,overhead_per_day\n\
        *,,,,1000\nSite,,,,100\nC,uniform,10d,20d,\n";
    let sandbox = sandbox(
        PLAN,
        estimates,
        &format!("{REGISTER}R,100%,B,4d\nS,100%,A,3d\n"),
    );
    let result = sandbox.json(&format!("{RUN} --waterfall=cost"));
    for (id, saving) in [("R", 4400.0), ("S", 3000.0)] {
        assert_cost(row(&result["risks"], id), saving);
        assert_near(&row(&result["waterfall"], id)["cost"], saving, 0.02);
    }
    let bar = &row(&result["activities"], "C")["sensitivity"];
    assert_near(&bar["cost_swing"], 11_000.0, 0.01);
}

#[test]
fn an_overhead_that_is_negative_or_on_a_milestone_gets_a_message() {
    let register = format!("{REGISTER}R,50%,A,1d\n");
    let negative = sandbox(PLAN, "id,overhead_per_day\n*,-5\n", &register);
    negative.refuses(RUN, &["line 2", "an overhead must be zero or more"]);
    let plan = "id,duration,predecessors\nA,10d,\nM,0d,A\n";
    let result = run(plan, "M,100", "R,50%,A,1d");
    assert!(
        result["warnings"]
            .to_string()
            .contains("a milestone has no span")
    );
}

#[test]
fn the_sentence_on_certain_cost_names_overheads_until_there_is_one() {
    let plan = "id,duration,cost\nA,100d,5000\n";
    let said = |overhead: &str| run(plan, overhead, "R,50%,A,10d")["not_modelled"].to_string();
    assert!(said("*,0").contains("overhead_per_day"));
    assert_eq!(said("*,1000"), "[]");
}

#[test]
fn fixed_costs_with_one_source_vary_together_unless_a_row_opts_out() {
    let plan = "id,duration,cost\nA,1d,1000\nB,1d,1000\nC,1d,1000\n";
    let estimates = "id,cost_optimistic,cost_pessimistic,correlations,cost_correlations\n\
        *,90%,110%,Market:90%,Market:100%\nC,,,,none\n";
    let result = sandbox(plan, estimates, &format!("{REGISTER}R,50%,A,1d\n")).json(RUN);
    // Two costs add their standard deviations, and the third adds its variance.
    let sd = 200.0 / 24.0_f64.sqrt() * 5.0_f64.sqrt();
    assert_near(&result["project"]["cost"]["sd"], sd, 3.0);
    assert_eq!(
        row(&result["activities"], "A")["cost_correlations"],
        "Market:100%"
    );
    assert!(!result["not_modelled"].to_string().contains("correlations"));
}

#[test]
fn a_rule_gives_cost_correlations_and_refuses_an_overhead() {
    let plan = "id,duration,cost\nA1,1d,1000\nA2,1d,1000\n";
    let register = format!("{REGISTER}R,50%,A1,1d\n");
    let estimates =
        "id,cost_optimistic,cost_pessimistic,cost_correlations\nA*,90%,110%,Market:100%\n";
    let result = sandbox(plan, estimates, &register).json(RUN);
    assert_near(
        &result["project"]["cost"]["sd"],
        400.0 / 24.0_f64.sqrt(),
        3.0,
    );
    assert_eq!(
        row(&result["activities"], "A1")["cost_correlations"],
        "Market:100%"
    );
    sandbox(plan, "id,overhead_per_day\nA*,100\n", &register)
        .refuses(RUN, &["a rule cannot have an overhead"]);
}

#[test]
fn the_report_lists_both_columns() {
    let estimates = "id,cost_correlations,overhead_per_day\n*,Market:60%,1234\n";
    let sandbox = sandbox(PLAN, estimates, &format!("{REGISTER}R,50%,A,1d\n"));
    let report = sandbox.output(&format!("{RUN} --format html"));
    for text in [
        "Overhead per day",
        "1,234",
        "Cost correlations",
        "Market:60%",
    ] {
        assert!(report.contains(text), "{text}");
    }
}
