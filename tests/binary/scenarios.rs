//! Scenarios on the command line and in a pseudo-terminal.

use serde_json::Value;

use crate::support::terminal::Terminal;
use crate::support::{Sandbox, assert_near, row};

/// The work before M takes 40 days and ends on 27 February, but a hard constraint holds M a week earlier.
const PLAN: &str = "id,name,duration,predecessors,cost_per_day,constraint_type,constraint_date\n\
    A,Dig,20d,,100,,\nB,Pour,20d,A,,,\nM,Handover,0d,B,,must finish on,2026-02-20\n";
const TITLES: &str = "scenario,activity,remaining,constraint,add_predecessors,remove_predecessors,calendar,mitigate\n";
const RUN: &str = "run plan.csv --start 2026-01-05 --seed 1 --iterations 2000 --risk changes.csv";

fn project(changes: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox
        .write("plan.csv", PLAN)
        .write("changes.csv", format!("{TITLES}{changes}"));
    sandbox
}

fn planned_finish<'a>(json: &'a Value, id: &str) -> &'a str {
    &row(&json["activities"], id)["planned"]["early_finish"]
        .as_str()
        .unwrap()[..10]
}

#[test]
fn each_kind_of_change_moves_the_plan_and_the_file_keeps_its_own() {
    let sandbox = project(
        "Short,A,12d,,,,,\nHalf,A; B,50%,,,,,\nOverlap,B,,,A SS+5d,A,,\n\
         Wait,B,,start on or after 2026-02-09,,,,\n",
    );
    let run = |options: &str| sandbox.json(&format!("{RUN} {options}"));
    for (name, finish) in [
        ("Short", "2026-02-17"),
        ("Half", "2026-01-30"),
        ("Overlap", "2026-02-06"),
        ("Wait", "2026-03-06"),
    ] {
        let json = run(&format!("--scenario {name}"));
        assert_eq!(
            (planned_finish(&json, "B"), &json["scenario"]),
            (finish, &name.into())
        );
    }
    assert_near(
        &run("--scenario Short")["project"]["planned"]["cost"],
        1200.0,
        0.0,
    );
    let json = run("");
    assert_eq!(
        (planned_finish(&json, "B"), &json["scenario"]),
        ("2026-02-27", &Value::Null)
    );
    assert_eq!(sandbox.read("plan.csv"), PLAN);
}

#[test]
fn a_calendar_and_a_mitigation_can_be_chosen() {
    let sandbox = project("Weekends,A,,,,,7d,\nSafe,,,,,,,R1\n");
    sandbox.write("plan.csv", "id,duration,calendar\nA,14d,5d\nB,1d,7d\n");
    sandbox.write(
        "risks.csv",
        "risk,activities,probability,most_likely,mitigated_probability\nR1,A,100%,5d,0%\n",
    );
    let run = |name: &str| sandbox.json(&format!("{RUN} --risk risks.csv --scenario {name}"));
    assert_eq!(planned_finish(&run("Weekends"), "A"), "2026-01-18");
    assert_eq!(run("Safe")["mitigated_risks"], serde_json::json!(["R1"]));
    assert_eq!(run("Weekends")["mitigated"], false);
}

#[test]
fn an_estimate_in_days_scales_with_the_duration() {
    let sandbox = project("Half,A,10d,,,,,\n");
    sandbox.write(
        "estimates.csv",
        "id,distribution,optimistic,pessimistic\nA,uniform,20d,40d\n",
    );
    let mean = |options: &str| {
        let json = sandbox.json(&format!("{RUN} --risk estimates.csv {options}"));
        row(&json["activities"], "A")["duration"]["mean"]
            .as_f64()
            .unwrap()
    };
    assert!((mean("--scenario Half") / mean("") - 0.5).abs() < 1e-3);
}

#[test]
fn a_loop_is_refused_with_its_activities_and_its_change() {
    let sandbox =
        project("Ring,B,10d,,,,,\nRing,A,,,B,,,\nRing,A,5d,,,,,\nTurn,A,,,B,,,\nTurn,B,,,,A,,\n");
    sandbox.refuses(
        &format!("{RUN} --scenario Ring"),
        &["scenario 'Ring', change 2 (A)", "A -> B -> A"],
    );
    assert_eq!(
        planned_finish(&sandbox.json(&format!("{RUN} --scenario Turn")), "A"),
        "2026-02-27"
    );
    let json = sandbox.json(&format!("{RUN} --scenarios"));
    assert_eq!(json["scenarios_refused"][0]["scenario"], "Ring");
    sandbox.refuses(
        &format!("{RUN} --scenario Rung"),
        &["no scenario 'Rung'", "Ring, Turn"],
    );
}

#[test]
fn a_bad_value_and_too_many_changes_are_refused_by_line() {
    project("S,A,-3d,,,,,\n").refuses(RUN, &["line 2", "remaining", "sign"]);
    project("S,A,,soon,,,,\n").refuses(RUN, &["line 2", "constraint", "soon"]);
    project(&"S,A,3d,,,,,\n".repeat(2001)).refuses(RUN, &["line 2002", "at most 2,000 changes"]);
}

#[test]
fn a_saved_scenario_carries_over_and_warns_of_an_id_that_is_gone() {
    let sandbox = project("Fast,A,10d,,,,,\nFast,B,10d,,,,,\n");
    sandbox.output("risk import plan.csv changes.csv");
    sandbox.write("plan.csv", "id,duration\nB,30d\n");
    let json = sandbox.json("run plan.csv --start 2026-01-05 --scenario Fast");
    assert_eq!(planned_finish(&json, "B"), "2026-01-16");
    assert!(
        json["warnings"].to_string().contains("no activity 'A'"),
        "{}",
        json["warnings"]
    );
}

#[test]
fn the_comparison_keeps_the_required_date_and_the_draws() {
    let sandbox = project("Fast,A,5d,,,,,\nFast,M,,none,,,,\nSame,A,100%,,,,,\n");
    let json = sandbox.json(&format!("{RUN} --scenarios"));
    let line = |name: &str| {
        let mut lines = json["scenarios"].as_array().unwrap().iter();
        lines
            .find(|line| line["id"] == "M" && line["scenario"] == name)
            .expect(name)
    };
    let (plan, free) = (line("The file's plan"), line("Without hard constraints"));
    assert_eq!(
        (&plan["note"], &free["required"]),
        (&"held".into(), &plan["required"])
    );
    assert_near(&free["chance_of_required"], 0.0, 0.0);
    assert_near(&line("Fast")["chance_of_required"], 100.0, 0.0);
    assert_eq!(line("Same")["cost_p80"], plan["cost_p80"]);
    assert!(
        sandbox
            .output(&format!("{RUN} --format html"))
            .contains("P80 finish of the project in each scenario")
    );
}

#[test]
fn every_output_names_its_scenario_and_claims_no_match_with_p6() {
    let sandbox = project("");
    let run =
        "run plan.csv --start 2026-01-05 --iterations 200 --scenario without-hard-constraints";
    assert!(
        sandbox
            .run(run)
            .err
            .contains("removes 1 hard constraint: M (must finish on 2026-02-20)")
    );
    let run = "run sample:pump-station --iterations 200 --scenario without-hard-constraints";
    for options in [
        "",
        "--format json",
        "--format csv",
        "--format html",
        "--format svg",
        "--view gantt",
        "--view results --format csv",
        "--rank",
        "--rank --format json",
        "--chart finish",
        "--health --format csv",
    ] {
        let output = sandbox.output(&format!("{run} {options}"));
        assert!(output.contains("Without hard constraints"), "{options}");
        assert!(!output.contains("Dates match"), "{options}");
    }
}

#[test]
fn a_starred_milestone_gains_its_chance_in_a_scenario() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "plan.csv",
        PLAN.replace("must finish on", "finish on or before"),
    );
    let mut terminal = Terminal::start(&sandbox, "plan.csv --start 2026-01-05");
    let title_has = |text: &'static str| {
        move |screen: &str| {
            screen
                .lines()
                .next()
                .is_some_and(|title| title.contains(text))
        }
    };
    terminal
        .wait_for("Handover")
        .send("jjj.")
        .wait_until(title_has("(0%)"));
    terminal.send("kk\x05").wait_for("Start a scenario?");
    terminal.send("s").wait_for("New scenario");
    terminal
        .send("Fast\r")
        .wait_for("Change in scenario 'Fast'");
    terminal.send("5d\r").wait_for("~ Dig");
    terminal
        .wait_until(title_has("[Fast]"))
        .wait_until(title_has("(100%)"));
    terminal.send("u").wait_until(title_has("(0%)"));
    terminal.send("U\x13").wait_for("Saved plan.csv.risk.ron");
    assert_eq!(terminal.send("Q").finish(), 0);
    assert!(
        sandbox
            .read("plan.csv.risk.ron")
            .contains(r#""Fast": [(activity: "A", remaining: "5d")]"#)
    );
}

#[test]
fn the_first_page_compares_the_scenarios_and_the_cash_flow_names_its_own() {
    let sandbox = project("Fast,A,10d,,,,,\nFast,M,,none,,,,\n");
    sandbox.output(&format!("{RUN} --scenario Fast --output r.html"));
    let html = sandbox.read("r.html").replace("&apos;", "'");
    let (first_page, rest) = html.split_once("<hr>").unwrap();
    assert!(first_page.contains("2 scenarios were compared with the file's plan"));
    assert!(
        first_page.contains("'Fast' makes the P80 finish"),
        "{first_page}"
    );
    let (_, cash_flow) = rest.split_once("<h2>Cash flow").unwrap();
    let (cash_flow, _) = cash_flow.split_once("</table>").unwrap();
    assert!(cash_flow.contains(">Fast</td>"));
}
