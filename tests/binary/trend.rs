//! The trend of a folder of updates, on the command line and in the report.

use crate::support::{Sandbox, assert_near};

const TREND: &str = "trend updates --iterations 200";
const HEAD: &str =
    "id,name,duration,predecessors,distribution,actual_start,actual_finish,deadline\n";

/// A takes 3 days longer than planned, and B is then planned 2 days longer. M is required on day 25.
fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    std::fs::create_dir(sandbox.path("updates")).unwrap();
    let rows = |first: &str, days: u32| {
        format!(
            "{HEAD}P,Permit,5d,,none,2026-01-05,2026-01-09,\nA,Dig,5d,P,none,{first},\n\
             B,Pour,{days}d,A,none,,,\nM,Handover,0d,B,none,,,2026-02-06\n"
        )
    };
    sandbox.write("updates/z.csv", rows(",", 10));
    sandbox.write("updates/a.csv", rows("2026-01-12,2026-01-21", 12));
    sandbox
}

#[test]
fn the_updates_are_in_order_and_the_last_move_is_split() {
    let result = sandbox().json(TREND);
    let files = result["updates"].as_array().unwrap().iter();
    let files: Vec<_> = files.map(|own| own["file"].as_str().unwrap()).collect();
    assert!(
        files[0].ends_with("z.csv") && files[1].ends_with("a.csv"),
        "{files:?}"
    );
    let handover = &crate::support::row(&result["milestones"], "M")["updates"];
    assert_near(&handover[0]["margin"], 5.0, 0.001);
    assert_near(&handover[1]["margin"], 0.0, 0.001);
    assert_near(&handover[1]["chance_of_required"], 100.0, 0.001);
    let split = crate::support::row(&result["split"]["milestones"], "M");
    for (key, days) in [
        ("p80_move", 5.0),
        ("progress", 3.0),
        ("plan", 2.0),
        ("risk_model", 0.0),
    ] {
        assert_near(&split[key], days, 0.001);
    }
    assert_eq!(split["changes"][0]["change"], "B Pour: 10d left, not 7d");
    assert_eq!(split["changes"][1]["change"], "B Pour: duration 10d to 12d");
}

#[test]
fn a_new_risk_is_measured() {
    let sandbox = sandbox();
    sandbox.write(
        "risks.csv",
        "risk,name,probability,activities,most_likely\nR1,Flood,100%,B,4d\n",
    );
    sandbox.output("risk import updates/a.csv risks.csv");
    let split = &sandbox.json(TREND)["split"]["milestones"][0];
    assert_near(&split["risk_model"], 4.0, 0.001);
    assert_eq!(split["changes"][0]["change"], "Risk R1 Flood: added");
}

#[test]
fn the_cache_changes_no_result_even_when_it_is_damaged() {
    let sandbox = sandbox();
    let first = sandbox.json(TREND);
    assert_eq!(sandbox.json(TREND), first);
    if cfg!(target_os = "linux") {
        for file in std::fs::read_dir(sandbox.path(".home/schedrisk/trend")).unwrap() {
            let path = file.unwrap().path();
            let text = std::fs::read_to_string(&path).unwrap();
            std::fs::write(path, text.replace("(66", "(67")).unwrap();
        }
        assert_eq!(sandbox.json(TREND), first);
    }
    sandbox.write(
        "updates/a.csv",
        sandbox.read("updates/a.csv").replace("12d", "13d"),
    );
    assert_near(&sandbox.json(TREND)["updates"][1]["p80_move"], 6.0, 0.001);
}

#[test]
fn each_format_has_the_trend() {
    let sandbox = sandbox();
    insta::assert_snapshot!("trend", sandbox.output(TREND));
    let csv = sandbox.output(&format!("{TREND} --format csv"));
    assert!(
        csv.contains("move_durations") && csv.lines().count() == 5,
        "{csv}"
    );
    let picture = sandbox.output(&format!("{TREND} --milestone M --format svg"));
    assert!(picture.contains("Finish of M Handover"));
    let report =
        sandbox.output("run updates/a.csv --updates updates --iterations 200 --format html");
    assert!(
        report.contains("P80 of M Handover is 5 working days later"),
        "{report}"
    );
    assert!(report.contains("B Pour: duration 10d to 12d"));
}

#[test]
fn a_wrong_request_is_refused_and_no_update_is_replaced() {
    let sandbox = sandbox();
    sandbox.refuses("trend updates --milestone B", &["not a key milestone"]);
    sandbox.refuses("trend updates --output updates/z.csv", &["z.csv"]);
    assert!(
        sandbox
            .output("trend updates/a.csv")
            .contains("Only one update")
    );
}
