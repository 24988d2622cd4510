//! Several projects of one file, simulated together.

use serde_json::Value;

use crate::support::terminal::Terminal;
use crate::support::{Sandbox, assert_near, row};

const ALL: &str = "run plan.xer --all-projects --seed 1 --iterations 4000 --format json";
const CERTAIN: &str = "id,distribution\n*,none\n";
const UNIFORM: &str = "id,distribution,optimistic,pessimistic\nA1000,uniform,5d,15d\n";
const STORM: &str = "risk,name,activities,probability,most_likely\nR1,Storm,A1000,50%,5d\n";

/// Each project has a ten-day A1000 that costs 8,000. EAST has a later data date, a Must Finish By and a
/// seven-day calendar. With `links`, an activity waits for another, as in `2|1`.
fn programme(links: &[&str]) -> Sandbox {
    let days: String = (1..=7)
        .map(|day| format!("(0||{day}()((0||0(s|08:00|f|16:00)())))"))
        .collect();
    let mut text = "ERMHDR,19.12\n%T,PROJECT\n\
        %F,proj_id,proj_short_name,export_flag,plan_start_date,last_recalc_date,plan_end_date,clndr_id\n\
        %R,1,NORTH,Y,2026-01-05 08:00,2026-01-05 08:00,,1\n\
        %R,2,SOUTH,Y,2026-01-05 08:00,2026-01-05 08:00,,1\n\
        %R,3,EAST,Y,2025-12-01 08:00,2026-01-06 08:00,2026-01-17 16:00,2\n\
        %T,CALENDAR\n%F,clndr_id,clndr_name,day_hr_cnt,clndr_data\n%R,1,Five,8,\n"
        .to_owned();
    text += &format!("%R,2,Seven,8,(0||CalendarData()((0||DaysOfWeek()({days}))))\n");
    text += "%T,RSRC\n%F,rsrc_id,rsrc_short_name,rsrc_name,rsrc_type\n%R,1,CREW,Crew,RT_Labor\n\
        %T,TASK\n%F,task_id,proj_id,task_code,remain_drtn_hr_cnt,clndr_id\n\
        %R,1,1,A1000,80,1\n%R,2,2,A1000,80,1\n%R,3,3,A1000,80,2\n%R,4,1,SIGN,8,1\n\
        %T,TASKRSRC\n%F,task_id,rsrc_id,remain_cost\n%R,1,1,8000\n%R,2,1,8000\n%R,3,1,8000\n\
        %T,TASKPRED\n%F,task_id,pred_task_id\n";
    for link in links {
        text += &format!("%R,{}\n", link.replace('|', ","));
    }
    let sandbox = Sandbox::new();
    sandbox.write("plan.xer", (text + "%E\n").replace(',', "\t"));
    for project in ["NORTH", "SOUTH", "EAST"] {
        import(&sandbox, project, CERTAIN);
    }
    sandbox
}

fn import(sandbox: &Sandbox, project: &str, table: &str) {
    sandbox.write("table.csv", table);
    sandbox.output(&format!(
        "risk import plan.xer table.csv --project {project}"
    ));
}

fn run(sandbox: &Sandbox, options: &str) -> Value {
    serde_json::from_str(&sandbox.output(format!("{ALL} {options}").trim())).unwrap()
}

fn activity<'a>(json: &'a Value, id: &str) -> &'a Value {
    row(&json["activities"], id)
}

#[track_caller]
fn assert_warns(json: &Value, text: &str) {
    let warnings = json["warnings"].to_string();
    assert!(warnings.contains(text), "{text} is not in {warnings}");
}

#[test]
fn a_predecessor_in_another_project_is_uncertain_too() {
    let sandbox = programme(&["2|1"]);
    import(&sandbox, "NORTH", UNIFORM);
    let alone = sandbox.json("run plan.xer --project SOUTH");
    assert_near(&alone["project"]["early_finish"]["sd"], 0.0, 0.0);
    assert!(alone["not_modelled"].to_string().contains("--all-projects"));

    let json = run(&sandbox, "");
    let deviation = 10.0 / 12.0_f64.sqrt();
    assert_near(
        &activity(&json, "SOUTH/A1000")["early_finish"]["sd"],
        deviation,
        0.1,
    );
    assert_near(&json["project"]["early_finish"]["sd"], deviation, 0.1);
    assert_near(&json["project"]["planned"]["cost"], 24_000.0, 0.0);
    assert!(!json["not_modelled"].to_string().contains("another project"));
    let milestones = &json["milestones"];
    assert_eq!(
        row(milestones, "SOUTH")["p80"],
        json["project"]["early_finish"]["p80"]
    );
    assert_eq!(row(milestones, "EAST")["required"], "2026-01-17T16:00");
    assert_eq!(row(milestones, "NORTH")["required"], Value::Null);
}

#[test]
fn each_project_keeps_its_planned_dates_and_floats() {
    let sandbox = programme(&["2|1"]);
    let together = run(&sandbox, "");
    for project in ["NORTH", "SOUTH", "EAST"] {
        let alone = sandbox.json(&format!("run plan.xer --project {project}"));
        for own in alone["activities"].as_array().unwrap() {
            let id = format!("{project}/{}", own["id"].as_str().unwrap());
            for key in [
                "early_start",
                "early_finish",
                "late_finish",
                "total_float",
                "free_float",
            ] {
                assert_eq!(
                    activity(&together, &id)["planned"][key],
                    own["planned"][key],
                    "{id} {key}"
                );
            }
        }
    }
}

#[test]
fn equal_ids_share_draws_only_through_a_correlation_source() {
    let sandbox = programme(&["2|1"]);
    let correlated = "id,correlations\nA1000,Market:100\n";
    for (table, variance) in [(UNIFORM, 200.0_f64 / 12.0), (correlated, 400.0 / 12.0)] {
        import(&sandbox, "NORTH", table);
        import(&sandbox, "SOUTH", table);
        let json = run(&sandbox, "");
        assert_near(
            &json["project"]["early_finish"]["sd"],
            variance.sqrt(),
            0.15,
        );
    }
}

#[test]
fn a_risk_with_one_id_and_one_name_is_drawn_once() {
    let sandbox = programme(&["2|1"]);
    import(&sandbox, "NORTH", STORM);
    import(&sandbox, "SOUTH", STORM);
    assert_near(
        &run(&sandbox, "")["project"]["early_finish"]["sd"],
        5.0,
        0.05,
    );

    import(&sandbox, "SOUTH", &STORM.replace("50%", "20%"));
    assert_warns(&run(&sandbox, ""), "do not always happen together: R1");

    import(&sandbox, "SOUTH", &STORM.replace("Storm", "Strike"));
    let json = run(&sandbox, "");
    assert_near(&json["project"]["early_finish"]["sd"], 12.5_f64.sqrt(), 0.1);
    assert_warns(&json, "drawn separately: R1");
}

#[test]
fn rules_rates_weather_and_general_risks_stay_in_their_project() {
    for table in [
        "id,distribution,optimistic,pessimistic\nA1*,uniform,100%,200%\n",
        "resource,distribution,optimistic,pessimistic\n*,uniform,100%,200%\n",
        "risk,name,probability,cost_most_likely\nR9,Claim,50%,100%\n",
    ] {
        let sandbox = programme(&[]);
        import(&sandbox, "NORTH", table);
        let json = run(&sandbox, "");
        assert_near(&json["project"]["cost"]["mean"], 28_000.0, 200.0);
        assert_near(&row(&json["wbs"], "NORTH")["cost"]["mean"], 12_000.0, 200.0);
    }
    let sandbox = programme(&[]);
    import(&sandbox, "NORTH", "calendar,loss\nFive,30%\n");
    let finish = |json: &Value, id: &str| activity(json, id)["early_finish"].clone();
    let json = run(&sandbox, "");
    assert_near(&finish(&json, "SOUTH/A1000")["sd"], 0.0, 0.0);
    assert!(finish(&json, "NORTH/A1000")["sd"].as_f64().unwrap() > 1.0);

    import(&sandbox, "SOUTH", "calendar,loss\nFive,30%\n");
    let json = run(&sandbox, "");
    assert_eq!(finish(&json, "SOUTH/A1000"), finish(&json, "NORTH/A1000"));
    import(&sandbox, "SOUTH", "calendar,loss\nFive,10%\n");
    assert_warns(
        &run(&sandbox, ""),
        "different weather to the same calendars",
    );
}

#[test]
fn an_overhead_counts_the_days_of_its_own_project() {
    let sandbox = programme(&[]);
    import(&sandbox, "EAST", "id,overhead_per_day\n*,100\n");
    import(&sandbox, "EAST", &STORM.replace("50%,5d", "100%,7d"));
    let alone = sandbox.json("run plan.xer --project EAST");
    let cost = alone["project"]["cost"]["mean"].as_f64().unwrap();
    assert_near(
        &row(&run(&sandbox, "")["wbs"], "EAST")["cost"]["mean"],
        cost,
        0.01,
    );
}

#[test]
fn risk_data_for_one_run_reaches_every_project() {
    let sandbox = programme(&[]);
    sandbox.write(
        "all.csv",
        "id,distribution,optimistic,pessimistic\n*,uniform,100%,200%\nSIGN,uniform,2d,4d\n",
    );
    let json = run(&sandbox, "--risk all.csv");
    assert_near(
        &activity(&json, "EAST/A1000")["duration"]["mean"],
        15.0,
        0.2,
    );
    assert_near(&activity(&json, "NORTH/SIGN")["duration"]["mean"], 3.0, 0.1);
}

#[test]
fn a_scenario_changes_only_its_own_project() {
    let sandbox = programme(&["2|1"]);
    let table = "scenario,activity,remaining,remove_predecessors\nFast,A1000,5d,\nFast,SIGN,2d,\n";
    import(&sandbox, "NORTH", table);
    let json = run(&sandbox, "--scenario NORTH/Fast");
    assert_near(
        &activity(&json, "NORTH/A1000")["planned"]["duration"],
        5.0,
        0.0,
    );
    assert_near(&json["project"]["planned"]["duration"], 15.0, 0.0);
}

#[test]
fn one_project_is_not_changed_by_the_risk_data_of_the_others() {
    let sandbox = programme(&["2|1"]);
    import(&sandbox, "SOUTH", UNIFORM);
    let alone = || sandbox.json("run plan.xer --project SOUTH --seed 1")["project"].clone();
    let before = alone();
    assert_eq!(before["early_finish"]["p80"], "2026-02-05T08:26");
    import(&sandbox, "NORTH", UNIFORM);
    import(&sandbox, "NORTH", STORM);
    assert_eq!(alone(), before);
}

#[test]
fn a_chosen_project_brings_only_those_linked_to_it() {
    let sandbox = programme(&["2|1"]);
    let json = run(&sandbox, "--project SOUTH");
    assert_eq!(json["project"]["name"], "Programme of NORTH, SOUTH");
    assert_warns(&run(&sandbox, "--project EAST"), "EAST is simulated alone");
    sandbox.refuses(
        "run plan.xer",
        &["2 activities", "1 activity", "--all-projects"],
    );
    sandbox.refuses(
        "run plan.xer --all-projects --updates",
        &["a programme cannot"],
    );
}

#[test]
fn every_analysis_and_the_report_accept_a_programme() {
    let sandbox = programme(&["2|1"]);
    import(&sandbox, "NORTH", UNIFORM);
    import(&sandbox, "SOUTH", STORM);
    let json = run(
        &sandbox,
        "--rank --waterfall --cash-flow week --paths --health --scenarios --drivers",
    );
    let last = json["cash_flow"].as_array().unwrap().last().unwrap();
    assert_near(&last["planned_cumulative"], 24_000.0, 0.01);
    sandbox.output("run plan.xer --all-projects --iterations 500 --output report.html");
    let report = sandbox.read("report.html");
    assert!(report.contains("--all-projects") && report.contains("SOUTH/R1"));
}

#[test]
fn the_interface_opens_a_programme_refuses_edits_and_remembers_the_choice() {
    let sandbox = programme(&["2|1"]);
    let saved = sandbox.read("plan.xer.risk.ron");
    let mut terminal = Terminal::start(&sandbox, "plan.xer");
    terminal.wait_for("NORTH, 2 activities").send("together\r");
    terminal.wait_for("SOUTH/A1000").send("t");
    let is_closed = |screen: &str| !screen.contains("cannot be edited");
    for next_key in [".", "Q"] {
        terminal.wait_for("cannot be edited").send("\x1b");
        terminal.wait_until(is_closed).send(next_key);
    }
    assert_eq!(terminal.finish(), 0);
    assert_eq!(sandbox.read("plan.xer.risk.ron"), saved);

    let mut terminal = Terminal::start(&sandbox, "plan.xer");
    terminal.wait_for("All projects together").send("\r");
    terminal.wait_for("SOUTH/A1000");
}
