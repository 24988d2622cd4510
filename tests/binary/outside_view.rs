//! Known answers for the outside view, and for a class that is added as a risk.

use chrono::NaiveDate;
use serde_json::Value;

use crate::support::{Sandbox, assert_near};

const PLAN: &str = "plan.csv --start 2026-01-05";
const RUN: &str = "run plan.csv --start 2026-01-05 --seed 2";
const REASONS: [&str; 2] = ["estimates are assumed", "narrow"];

/// The plan runs from 08:00 on 5 January to 17:00 on 9 October, which is 277.4 days.
fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write(
        "plan.csv",
        "id,duration,predecessors\nA,50d,\nB,50d,A\nC,50d,B\nD,50d,C\n",
    );
    sandbox
}

fn ratio(date: &Value) -> f64 {
    let date: NaiveDate = date.as_str().unwrap()[..10].parse().unwrap();
    (date - NaiveDate::from_ymd_opt(2026, 1, 5).unwrap()).num_days() as f64 / 277.0
}

#[track_caller]
fn assert_ratios(finish: &Value, expected: [f64; 2], within: f64) {
    for (key, expected) in ["p50", "p80"].into_iter().zip(expected) {
        assert_near(&ratio(&finish[key]).into(), expected, within);
    }
}

fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn a_class_stretches_the_remaining_time_and_names_its_source() {
    let result = sandbox().json(&format!("{RUN} --reference-class infrastructure"));
    let view = &result["outside_view"];
    assert_eq!(view["size"], 461);
    assert!(view["source"].as_str().unwrap().contains("World Bank"));
    assert_eq!(view["early_finish"]["p10"], "2026-10-09T17:00");
    assert_ratios(&view["early_finish"], [1.32, 1.61], 0.01);
}

#[test]
fn only_the_time_after_the_data_date_is_stretched() {
    let sandbox = sandbox();
    let run = format!("{RUN} --data-date 2030-01-07 --percentiles 0,1,50");
    let finish = &sandbox.json(&run)["outside_view"]["early_finish"];
    assert!(finish["p0"].is_null());
    assert!(finish["p1"].as_str().unwrap() > "2030-01-07");
    assert!(
        finish["p50"].as_str().unwrap().starts_with("2030-11-08"),
        "{finish}"
    );
}

#[test]
fn the_summary_and_the_report_give_the_reason_for_doubt() {
    let sandbox = sandbox();
    let summary = sandbox.output(RUN);
    assert!(summary.lines().count() <= 23, "{summary}");
    for text in [summary, sandbox.output(&format!("{RUN} --format html"))] {
        for words in [
            REASONS[0],
            REASONS[1],
            "32 finished projects",
            "Ghent University",
        ] {
            assert!(one_line(&text).contains(words), "{words}: {text}");
        }
    }
    let reasons_with = |range: &str| {
        sandbox.write(
            "a.csv",
            format!("id,distribution,optimistic,pessimistic\n*,uniform,{range}\n"),
        );
        let text = one_line(&sandbox.output(&format!("{RUN} --risk a.csv")));
        REASONS.map(|reason| text.contains(reason))
    };
    assert_eq!(reasons_with("95%,105%"), [false, true]);
    assert_eq!(reasons_with("50%,200%"), [false, false]);
}

#[test]
fn the_report_gives_p10_for_a_narrow_range_that_is_later_than_the_class() {
    let sandbox = sandbox();
    for (range, has_p10) in [("95%,105%", false), ("195%,205%", true)] {
        let estimates = format!("id,distribution,optimistic,pessimistic\n*,uniform,{range}\n");
        sandbox.write("a.csv", estimates);
        let text = one_line(&sandbox.output(&format!("{RUN} --risk a.csv --format html")));
        assert!(text.contains("narrower"), "{text}");
        assert_eq!(text.contains("P10 is"), has_p10, "{text}");
    }
}

#[test]
fn an_added_class_is_not_counted_twice_and_replaces_the_last() {
    let sandbox = sandbox();
    sandbox.write(
        "a.csv",
        "risk,probability,activities,most_likely\nR,50%,B,10d\n",
    );
    sandbox.output(&format!("risk import {PLAN} a.csv"));
    for (class, expected) in [
        ("public-works", [1.53, 2.40]),
        ("software", [1.77, 2.59]),
        ("infrastructure", [1.32, 1.61]),
        ("building", [1.10, 1.24]),
    ] {
        sandbox.output(&format!("risk add-class {PLAN} --reference-class {class}"));
        let result = sandbox.json(RUN);
        assert_ratios(
            &result["project"]["early_finish"],
            expected,
            0.025 * expected[1],
        );
        assert!(result["outside_view"]["sentence"].is_null());
    }
    let register = sandbox.output(&format!("risk export {PLAN} --table register"));
    assert_eq!(register.matches("OUTSIDE").count(), 1, "{register}");
    assert!(
        sandbox
            .output(&format!("{RUN} --drivers"))
            .contains("OUTSIDE")
    );
}

#[test]
fn a_class_never_makes_a_cautious_model_earlier() {
    let sandbox = sandbox();
    sandbox.write(
        "a.csv",
        "risk,probability,activities,most_likely\nR,50%,B,100d\n",
    );
    sandbox.output(&format!("risk import {PLAN} a.csv"));
    sandbox.refuses(&format!("risk add-class {PLAN}"), &["already as late"]);
}

#[test]
fn an_added_class_brings_no_percentile_forward() {
    for class in ["building", "public-works"] {
        let sandbox = sandbox();
        let run = format!("{RUN} --percentiles 1,10,50");
        let before = sandbox.json(&run);
        sandbox.output(&format!("risk add-class {PLAN} --reference-class {class}"));
        let after = sandbox.json(&run);
        for key in ["p1", "p10", "p50"] {
            let finish = |result: &Value| ratio(&result["project"]["early_finish"][key]);
            assert!(finish(&after) >= finish(&before), "{class} {key}");
        }
    }
}

#[test]
fn a_class_does_not_replace_an_own_risk_with_its_id() {
    let sandbox = sandbox();
    sandbox.write(
        "a.csv",
        "risk,probability,activities,most_likely\nOUTSIDE,50%,B,2d\n",
    );
    sandbox.output(&format!("risk import {PLAN} a.csv"));
    let saved = sandbox.read("plan.csv.risk.ron");
    sandbox.refuses(
        &format!("risk add-class {PLAN}"),
        &["your own risk", "OUTSIDE"],
    );
    assert_eq!(sandbox.read("plan.csv.risk.ron"), saved);
}

#[test]
fn an_own_class_is_read_from_a_table() {
    let sandbox = sandbox();
    let mut table =
        "Our projects\nProject;Planned cost;Planned (months);Actual (months)\n".to_owned();
    for months in 11..30 {
        table += &format!("P{months};7;10,0;{months}\n");
    }
    sandbox.write("own.csv", table + "Open;7;12;\nTotal;7;202;380\n");
    let run = format!("{RUN} --reference-class own.csv");
    let result = sandbox.json(&run);
    assert_eq!(result["outside_view"]["size"], 19);
    assert_ratios(&result["outside_view"]["early_finish"], [2.0, 2.6], 0.01);
    assert!(result["warnings"].to_string().contains("line 22"));
    sandbox.refuses(&format!("{run} --output own.csv"), &["own.csv"]);
}

#[test]
fn a_wrong_name_or_table_is_explained() {
    let sandbox = sandbox();
    sandbox.refuses(
        &format!("{RUN} --reference-class roads"),
        &["roads", "building, infrastructure, public-works, software"],
    );
    for (table, mention) in [
        ("planned,actual\n10,12\n", "at least 10"),
        ("planned,actual\n10,12\n0,12\n", "line 3"),
        ("planned,actual\n10w,60d\n", "one unit"),
        ("planned,actual\n1,600\n", "50 times"),
        ("planned,actual\n10,5,12\n", "more cells"),
        ("planned weeks,actual days\n10,60\n", "different units"),
        ("name,days\nA,3\n", "'planned' and 'actual'"),
    ] {
        sandbox.write("own.csv", table);
        sandbox.refuses(
            &format!("{RUN} --reference-class own.csv"),
            &["own.csv", mention],
        );
    }
}
