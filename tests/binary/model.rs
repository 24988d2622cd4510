//! The risk file, the tables, and the results that go beyond dates.

use crate::support::{Sandbox, assert_near, row};

const RUN: &str = "--start 2026-01-05 --template None --seed 1 --iterations 10000";

#[test]
fn exported_tables_read_back_to_the_same_risk_file() {
    for (sample, output, tables) in [
        (
            "pump-station.xer",
            "out.csv",
            "out.csv out-rates.csv out-weather.csv out-register.csv out-scale.csv out-milestones.csv out-scenarios.csv",
        ),
        ("satellite-programme.xml", "out.xlsx", "out.xlsx"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.output("samples");
        let risk_file = format!("{sample}.risk.ron");
        let before = sandbox.read(&risk_file);
        sandbox.output(&format!(
            "risk export {sample} --all-rows --output {output}"
        ));
        std::fs::remove_file(sandbox.path(&risk_file)).unwrap();
        sandbox.output(&format!("risk import {sample} {tables}"));
        // A sample may be stored in an earlier format version than the one that is written.
        let projects = |text: &str| text.split_once("projects:").unwrap().1.to_owned();
        assert_eq!(projects(&sandbox.read(&risk_file)), projects(&before));
    }
}

#[test]
fn a_risk_file_carries_over_to_the_next_export() {
    let sandbox = Sandbox::new();
    sandbox
        .write("jan.csv", "id,duration\nA,20d\nGone,5d\n")
        .write("feb.csv", "id,duration\nA,10d\nNew,5d\n");
    sandbox.write(
        "e.csv",
        "id,distribution,optimistic,pessimistic\nA,uniform,16d,32d\nGone,uniform,1d,9d\n",
    );
    sandbox.output("risk import jan.csv e.csv");
    let done = sandbox.run("risk import feb.csv jan.csv.risk.ron");
    assert!(
        done.err.contains("not used: Gone") && done.err.contains("inherit their estimates: New"),
        "{}",
        done.err
    );
    assert!(
        sandbox
            .read("feb.csv.risk.ron")
            .contains("\"Gone\": (duration")
    );
    let results = sandbox.json("run feb.csv --iterations 10");
    let estimate = &row(&results["activities"], "A")["estimate"];
    assert_eq!(
        (
            estimate["optimistic"].as_f64(),
            estimate["pessimistic"].as_f64()
        ),
        (Some(8.0), Some(16.0))
    );
}

#[test]
fn a_damaged_or_newer_risk_file_is_refused_and_kept() {
    let sandbox = Sandbox::new();
    sandbox
        .write("p.csv", "id,duration\nA,1d\n")
        .write("e.csv", "id,template\nA,Low risk\n");
    let bad_rule = r#"(version: 1, projects: {"p": (activities: {"A": (duration: (shape: "beta", values: [9, 1]))})})"#;
    for (text, cause) in [
        ("(version: 1, projects: {", "damaged"),
        ("(version: 99, novel: [])", "newer"),
        (bad_rule, "entry A"),
    ] {
        sandbox.write("p.csv.risk.ron", text);
        for command in ["run p.csv", "risk import p.csv e.csv"] {
            sandbox.refuses(command, &["p.csv.risk.ron", cause]);
        }
        assert_eq!(sandbox.read("p.csv.risk.ron"), text);
    }
}

#[test]
fn each_kind_of_table_names_its_faults() {
    let sandbox = Sandbox::new();
    let faults = [
        ("id,correlations\nPR1020,A:80%; B:80%", ["PR1020", "128%"]),
        (
            "id,branches\nPR1020,PR1030:1; DE1000:1",
            ["DE1000", "finish-to-start"],
        ),
        (
            "id,cost_optimistic,cost_pessimistic\nPR,100,200",
            ["PR", "percent"],
        ),
        (
            "resource,optimistic,pessimistic\nCIV,300,400",
            ["CIV", "percent"],
        ),
        (
            "calendar,model,loss\nSite 6-day,whole-days,60:10%",
            ["Site 6-day", "week 60"],
        ),
    ];
    for (table, [subject, cause]) in faults {
        sandbox.write("t.csv", table).refuses(
            "run sample:pump-station --risk t.csv",
            &["t.csv, line 2", subject, cause],
        );
    }
}

#[test]
fn templates_and_estimates_come_from_the_schedules_own_fields() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "p.csv",
        "id,duration,Class,Fast,Slow\nA,10d,High risk,,\nB,10d,Odd,8d,15d\n",
    );
    let results =
        sandbox.json("run p.csv --iterations 10 --templates-from class --estimates-from Fast,Slow");
    assert_eq!(
        row(&results["activities"], "A")["estimate"]["template"],
        "High risk"
    );
    assert_near(
        &row(&results["activities"], "B")["estimate"]["mean"],
        11.0,
        1e-9,
    );
    assert!(
        results["warnings"][0]
            .as_str()
            .unwrap()
            .contains("not template names are ignored: Odd")
    );
}

#[test]
fn diagnostics_say_what_drove_each_date() {
    let sandbox = Sandbox::new();
    let plan = "id,duration,predecessors,distribution,optimistic,pessimistic\nA,10d,,uniform,4d,12d\nB,10d,,,,\nC,1d,A; B,,,\nD,1d,C FF+2d,,,\n";
    let results = sandbox
        .write("p.csv", plan)
        .json(&format!("run p.csv {RUN}"));
    let field = |id: &str, key: &str| {
        row(&results["activities"], id)[key]
            .as_str()
            .unwrap()
            .to_owned()
    };
    assert_eq!(field("C", "early_start_basis"), "B (75%), A (25%)");
    assert_eq!(field("C", "critical_predecessors"), "B (75%), A (25%)");
    assert_eq!(
        [
            field("A", "early_start_basis"),
            field("A", "early_finish_basis")
        ],
        ["Project start", "Early start"]
    );
    assert_eq!(
        [
            field("D", "early_start_basis"),
            field("D", "early_finish_basis")
        ],
        ["Early finish", "C"]
    );
}

#[test]
fn cost_variance_and_joint_confidence_follow_from_independent_parts() {
    // Variances of 3 and 12 million; the finish depends on A alone.
    let sandbox = Sandbox::new();
    let head = "id,duration,distribution,optimistic,pessimistic,cost_per_day,cost,cost_optimistic,cost_most_likely,cost_pessimistic";
    let half = 72e6_f64.sqrt();
    let plan = format!(
        "{head}\nA,10d,uniform,7d,13d,1000,,,,\nB,1d,,,,,20000,{:.0},20000,{:.0}\n",
        20000.0 - half,
        20000.0 + half
    );
    let results = sandbox.write("p.csv", plan).json(&format!(
        "run p.csv {RUN} --joint A --target-date 2026-01-16 --target-cost 10000"
    ));
    assert_near(
        &row(&results["activities"], "A")["attributable_cost_variance"],
        20.0,
        1.5,
    );
    assert_near(
        &row(&results["activities"], "B")["attributable_cost_variance"],
        80.0,
        1.5,
    );
    assert_near(
        &row(&results["activities"], "A")["sensitivity"]["pessimistic_cost"],
        33000.0,
        120.0,
    );
    assert_near(&results["joint_confidence"]["both_met"], 50.0, 1.5);
    assert_near(&results["joint_confidence"]["late_only"], 0.0, 0.0);
    assert_near(&results["project"]["chance_of_targets"], 0.0, 0.0);
}

#[test]
fn a_preferred_interval_shapes_the_histograms() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "p.csv",
        "id,duration,distribution,optimistic,pessimistic\nA,10d,uniform,5d,15d\n",
    );
    let results = sandbox.json(&format!("run p.csv {RUN} --histograms --interval 1w"));
    let bars = results["project"]["early_finish"]["histogram"]
        .as_array()
        .unwrap();
    let bar = bars
        .iter()
        .find(|bar| bar["from"] == "2026-01-12T00:00")
        .unwrap();
    assert_eq!(bar["to"], "2026-01-19T00:00");
    assert_near(&bar["percent"], 50.0, 1.5);
}

#[test]
fn sampled_correlation_is_close_to_the_implied() {
    let sandbox = Sandbox::new();
    let head = "id,duration,distribution,optimistic,pessimistic,correlations";
    sandbox.write("p.csv", format!("{head}\nA,10d,normal,5d,15d,Site:80%\nB,10d,normal,5d,15d,Site:-50%\nC,10d,normal,5d,15d,\n"));
    assert_eq!(
        sandbox.output("risk correlations p.csv A --format csv"),
        "id,name,correlation\nB,B,-40\n"
    );
    assert!(
        sandbox
            .output("risk correlations p.csv A B --seed 1 --iterations 100000")
            .contains("implied -40%, sampled -40%")
    );
}

#[test]
fn history_compares_actual_with_expected() {
    let history = Sandbox::new().json("history sample:pump-station");
    // Ten days planned and twelve taken, against an estimate of 90/100/120%.
    assert_near(
        &row(&history, "MS1080")["history_actual_over_expected"],
        120.0 / (310.0 / 300.0),
        1e-3,
    );
    assert_eq!(row(&history, "PS-01")["history_finished"], 43);
}

#[test]
fn check_puts_the_first_cause_before_its_consequences() {
    let sandbox = Sandbox::new();
    assert!(
        sandbox
            .output("check sample:pump-station")
            .contains("Dates match P6 for 120 of 120 activities")
    );
    let schedule = sandbox.sample("pump-station.xer").read("pump-station.xer");
    let titles: Vec<&str> = schedule
        .lines()
        .find(|line| line.contains("\ttask_code\t"))
        .unwrap()
        .split('\t')
        .collect();
    let remaining = titles
        .iter()
        .position(|&title| title == "remain_drtn_hr_cnt")
        .unwrap();
    let line = schedule
        .lines()
        .find(|line| line.contains("\tCM1090\t"))
        .unwrap();
    let mut cells: Vec<&str> = line.split('\t').collect();
    cells[remaining] = "400";
    sandbox.write("edited.xer", schedule.replace(line, &cells.join("\t")));
    let dates = &sandbox.json("check edited.xer")["projects"][0]["dates"];
    assert_eq!(
        (&dates["differences"][0]["id"], &dates["finish_matches"]),
        (&"CM1090".into(), &false.into())
    );
    assert!(
        dates["differences"][0]["cause"]
            .as_str()
            .unwrap()
            .starts_with("edited since")
    );
    assert!(
        dates["differences"].as_array().unwrap()[1..]
            .iter()
            .all(|other| other["first_cause"] == false),
        "{dates:#}"
    );
    assert!(
        sandbox
            .run("run edited.xer --iterations 10")
            .err
            .contains("but P6 stored")
    );
}

#[test]
fn the_activity_that_chooses_a_dear_branch_has_the_longest_cost_bar() {
    let sandbox = Sandbox::new();
    let head = "id,duration,predecessors,branches,cost,cost_per_day\nFirst,10d,,,,\nA,0d,First,B:2026-01-16; C,,\nB,5d,A,,1000,\nC,5d,A,,900000,\n";
    sandbox.write(
        "plan.csv",
        (0..14).fold(head.to_owned(), |plan, n| {
            format!("{plan}X{n},100d,,,,1000\n")
        }),
    );
    let run = sandbox.json("run plan.csv --start 2026-01-05 --iterations 1000 --seed 1");
    assert_near(
        &row(&run["activities"], "First")["sensitivity"]["cost_swing"],
        899_000.0,
        1.0,
    );
}

#[test]
fn a_resource_that_only_groups_others_has_no_cost_of_its_own() {
    let run = Sandbox::new().json("run sample:pump-station --iterations 10");
    let staff = row(&run["resources"], "STAFF");
    assert!(
        staff["cost"]["mean"].is_null() && staff["planned"]["cost"].is_null(),
        "{staff}"
    );
}
