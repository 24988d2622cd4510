//! Known answers for key milestones and their damages.

use serde_json::Value;

use crate::support::{Sandbox, assert_near, row};

const RUN: &str = "run plan.csv --risk milestones.csv --risk other.csv --start 2026-01-05 \
    --template None --seed 1 --iterations 4000";
/// M is planned for Friday 16 January at 17:00, and the project ends a month later.
const PLAN: &str = "id,wbs,duration,predecessors\nA,Pier,10d,\nM,Pier,0d,A\nB,Deck,30d,\n";
const UNIFORM: &str = "id,distribution,optimistic,pessimistic\nA,uniform,5d,15d\n";
const FIVE_DAYS: &str = "risk,probability,activities,most_likely\nR,100%,A,5d\n";

fn sandbox(plan: &str, milestones: &str, other: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let milestones = format!("milestone,required,damages_per_day\n{milestones}\n");
    sandbox
        .write("plan.csv", plan)
        .write("milestones.csv", milestones)
        .write("other.csv", other);
    sandbox
}

fn run(milestones: &str, other: &str) -> Value {
    sandbox(PLAN, milestones, other).json(RUN)
}

#[test]
fn an_activity_and_an_element_have_the_same_exact_figures_as_a_target() {
    let result = run("M,2026-01-16,\nPier,2026-01-16,", UNIFORM);
    let target = sandbox(PLAN, "B,,", UNIFORM).json(&format!("{RUN} --schedule-target M"));
    let exact = &row(&target["activities"], "M")["early_finish"];
    for id in ["M", "Pier"] {
        let milestone = row(&result["milestones"], id);
        assert_near(&milestone["chance_of_required"], 50.0, 2.5);
        assert_near(&milestone["margin"], -3.0, 0.25);
        assert_eq!(
            (&milestone["p50"], &milestone["p80"]),
            (&exact["p50"], &exact["p80"])
        );
    }
    assert_eq!(row(&result["activities"], "M")["early_finish"], *exact);
}

#[test]
fn damages_count_clock_time_and_include_those_of_the_plan() {
    // The plan is two days late, and five working days are seven more on the clock.
    for id in ["M", "Pier"] {
        let sandbox = sandbox(PLAN, &format!("{id},2026-01-14 17:00,1000"), FIVE_DAYS);
        let result = sandbox.json(RUN);
        assert_near(&result["project"]["cost"]["mean"], 9000.0, 0.01);
        assert_near(&result["project"]["planned"]["cost"], 0.0, 0.01);
        assert_near(&row(&result["wbs"], "Pier")["cost"]["mean"], 0.0, 0.01);
        assert_near(&row(&result["risks"], "R")["cost"]["mean"], 7000.0, 0.01);
        assert!(sandbox.output(RUN).contains("already incur 2,000"));
    }
    let project = run("*,2026-02-12 17:00,10", FIVE_DAYS);
    assert_near(&project["project"]["cost"]["mean"], 10.0, 0.01);
}

#[test]
fn the_waterfall_and_mitigations_include_damages() {
    let register =
        "risk,probability,activities,most_likely,mitigated_probability\nR,100%,A,5d,0%\n";
    let sandbox = sandbox(PLAN, "M,2026-01-16 17:00,1000", register);
    let result = sandbox.json(&format!("{RUN} --waterfall=cost"));
    assert_near(&row(&result["waterfall"], "R")["cost"], 7000.0, 0.01);
    assert_near(
        &row(&result["risks"], "R")["mitigation"]["cost"]["mean"],
        7000.0,
        0.01,
    );
}

#[test]
fn a_finished_milestone_has_its_actual_date_and_fixed_damages() {
    let plan = "id,duration,predecessors,actual_start,actual_finish\n\
        D,5d,,2026-01-05 08:00,2026-01-09 17:00\nA,10d,D,,\n";
    let result = sandbox(plan, "D,2026-01-06 17:00,100", FIVE_DAYS).json(RUN);
    assert_near(&result["milestones"][0]["chance_of_required"], 0.0, 0.0);
    assert_near(&result["project"]["cost"]["mean"], 300.0, 0.01);
}

#[test]
fn a_deadline_is_chosen_and_a_pinned_date_has_a_warning() {
    let plan = "id,duration,predecessors,deadline,constraint_type,constraint_date\n\
        A,10d,,,,\nM,0d,A,2026-01-16,,\nP,0d,A,,Mandatory Finish,2026-01-16\n";
    let sandbox = sandbox(plan, "", UNIFORM);
    let result = sandbox.json(RUN);
    let deadline = row(&result["milestones"], "M");
    assert_eq!(deadline["required_source"], "deadline");
    assert!(deadline["starred"] == false && deadline["warning"].is_null());
    assert!(row(&result["milestones"], "P")["warning"].is_string());
    let summary = sandbox.output(RUN);
    for words in ["no stars", "100%!", "! P: A hard constraint"] {
        assert!(summary.contains(words), "{summary}");
    }
    assert!(summary.lines().count() <= 23, "{summary}");
}

#[test]
fn bad_milestones_are_refused_or_named() {
    sandbox(PLAN, "M,,-5", UNIFORM).refuses(RUN, &["milestones.csv", "zero or more"]);
    sandbox(PLAN, "M,01/02/2026,", UNIFORM).refuses(RUN, &["may be"]);
    let warnings = run("Gone,,\nM,,5", UNIFORM)["warnings"].to_string();
    assert!(
        warnings.contains("Gone") && warnings.contains("no required date"),
        "{warnings}"
    );
    let lines = |end: &str| {
        (0..51)
            .map(|index| format!("A{index}{end}"))
            .collect::<Vec<_>>()
            .join("\n")
    };
    let plan = format!("id,duration\n{}\n", lines(",1d"));
    sandbox(&plan, &lines(",,"), UNIFORM).refuses(RUN, &["at most 50"]);
}
