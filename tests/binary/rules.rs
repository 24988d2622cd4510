//! Known answers for rules that choose activities, in estimates and in the register.

use serde_json::Value;

use crate::support::{Sandbox, assert_near, row};

const RUN: &str = "run plan.csv --start 2026-01-05 --template None --seed 1 --iterations 4000";
const PLAN: &str = "id,name,wbs,duration,Trade\nM1,Pour slab,East,10d,MEP\nM2,Wire,East,10d,MEP\n\
    M3,Test,West,10d,M & E\nC1,Second pour,East,10d,Civil\nC*,Dig,Cut & fill,10d,Civil\n\
    MS,Permit,West,0d,\n";
const IDS: [&str; 5] = ["M1", "M2", "M3", "C1", "C*"];
const ESTIMATES: &str = "id,distribution,optimistic,pessimistic\n";

fn sandbox(table: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("plan.csv", PLAN).write("risk.csv", table);
    sandbox
}

fn with_risk(rule: &str) -> Sandbox {
    sandbox(&format!(
        "risk,probability,activities,most_likely\nR,100%,{rule},5d\n"
    ))
}

fn run_with_table() -> String {
    format!("{RUN} --risk risk.csv")
}

#[track_caller]
fn assert_means(result: &Value, means: [f64; 5]) {
    for (id, mean) in IDS.into_iter().zip(means) {
        assert_near(
            &row(&result["activities"], id)["duration"]["mean"],
            mean,
            0.4,
        );
    }
}

#[test]
fn a_risk_delays_what_its_rule_chooses() {
    for (rule, chosen) in [
        ("M*", "M1 M2 M3"),
        ("C*", "C*"),
        ("trade=mep", "M1 M2"),
        ("name=*pour*", "M1 C1"),
        ("Trade=M & E", "M3"),
        ("East & !M2", "M1 C1"),
        ("Cut & fill & Trade=Civil; M2", "M2 C*"),
        ("type=task & !East", "M3 C*"),
        ("calendar=* & West", "M3"),
    ] {
        let is_chosen = |id| chosen.split(' ').any(|own| own == id);
        let means = IDS.map(|id| if is_chosen(id) { 15.0 } else { 10.0 });
        assert_means(&with_risk(rule).json(&run_with_table()), means);
    }
}

#[test]
fn a_rule_delays_milestones_only_if_it_chooses_nothing_else() {
    let finish = |rule| {
        let result = with_risk(rule).json(&run_with_table());
        row(&result["activities"], "MS")["early_finish"]["mean"].clone()
    };
    assert_ne!(finish("MS"), finish("M1"));
    assert_eq!(finish("type=milestone"), finish("MS"));
    assert_eq!(finish("M*"), finish("M1"));
}

#[test]
fn precedence_holds_in_a_table_the_risk_file_and_an_export() {
    let sandbox = sandbox(&format!(
        "{ESTIMATES}M3,uniform,100%,140%\nname=*pour*,uniform,100%,300%\n\
        M* & !M2,uniform,100%,200%\nEast,uniform,100%,120%\n"
    ));
    let means = [15.0, 11.0, 12.0, 20.0, 10.0];
    assert_means(&sandbox.json(&run_with_table()), means);
    sandbox.output("risk import plan.csv risk.csv");
    assert_means(&sandbox.json(RUN), means);
    sandbox.output("risk export plan.csv --output out.xlsx");
    std::fs::remove_file(sandbox.path("plan.csv.risk.ron")).unwrap();
    sandbox.output("risk import plan.csv out.xlsx");
    sandbox.write("plan.csv", format!("{PLAN}M4,New,East,10d,MEP\n"));
    let result = sandbox.json(RUN);
    assert_means(&result, means);
    assert_near(
        &row(&result["activities"], "M4")["duration"]["mean"],
        15.0,
        0.4,
    );
}

#[test]
fn a_bad_rule_is_explained() {
    for (line, words) in [
        (
            "Trad=MEP,uniform,90%,120%",
            "no code or custom field called 'Trad'",
        ),
        ("Trade=,uniform,90%,120%", "a value after it"),
        ("M* &,uniform,90%,120%", "a condition is missing"),
        ("M*,uniform,9d,12d", "must be in percent"),
    ] {
        sandbox(&format!("{ESTIMATES}{line}\n")).refuses(&run_with_table(), &["risk.csv", words]);
    }
}

#[test]
fn a_doubtful_rule_gets_a_warning() {
    let estimate = |rule| sandbox(&format!("{ESTIMATES}{rule},uniform,90%,120%\n"));
    for (sandbox, words) in [
        (estimate("Trade=Roof"), "'Trade=Roof' matches no activity"),
        (estimate("M* & !M9"), "not in the project: M9"),
        (with_risk("resource=Crane"), "matches no activity"),
        (with_risk("Trad=MEP"), "no code or custom field"),
    ] {
        let result = sandbox.json(&run_with_table());
        assert!(result["warnings"].to_string().contains(words), "{words}");
    }
}

#[test]
fn a_rule_filters_the_schedule_and_a_view() {
    let sandbox = sandbox("");
    for command in [
        "schedule plan.csv --start 2026-01-05".to_owned(),
        format!("{RUN} --view results"),
    ] {
        let csv = sandbox.output(&format!("{command} --filter Trade=MEP;C1 --format csv"));
        let listed = IDS.map(|id| csv.contains(&format!("{id},")));
        assert_eq!(listed, [true, true, false, true, false], "{csv}");
        sandbox.refuses(
            &format!("{command} --filter Trad=MEP"),
            &["'Trad'", "Trade"],
        );
    }
}

#[test]
fn a_rule_chooses_the_work_to_fit() {
    let fit =
        |rule: &str| Sandbox::new().output(&format!("history sample:pump-station --fit {rule}"));
    assert_eq!(fit("name=*"), fit("*"));
}
