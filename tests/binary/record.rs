//! `run --updates`: the track record beside the model, and the record of past forecasts.

use crate::support::{Sandbox, row};

/// Writes five monthly updates of a chain of 40 activities. Each is planned for 5 days and takes 10.
fn slow_project() -> Sandbox {
    let sandbox = Sandbox::new();
    std::fs::create_dir(sandbox.path("updates")).unwrap();
    let monday = chrono::NaiveDate::from_ymd_opt(2026, 1, 5).unwrap();
    let day = |number: u64| monday + chrono::Days::new(number / 5 * 7 + number % 5);
    for month in 0..5 {
        let mut text = format!(
            "ERMHDR\t19.12\n%T\tPROJECT\n%F\tproj_id\tproj_short_name\tplan_start_date\tlast_recalc_date\n\
             %R\t1\tSLOW\t{monday} 08:00\t{} 08:00\n%T\tTASK\n%F\ttask_id\tproj_id\ttask_code\ttask_name\t\
             task_type\tstatus_code\ttarget_drtn_hr_cnt\tremain_drtn_hr_cnt\tact_start_date\tact_end_date\n",
            day(20 * month)
        );
        let mut links =
            "%T\tTASKPRED\n%F\ttask_id\tpred_task_id\tpred_type\tlag_hr_cnt\n".to_owned();
        for number in 1..=40 {
            let mut progress = "TK_NotStart\t40\t40\t\t".to_owned();
            if number <= 2 * month {
                let (start, finish) = (day(10 * number - 10), day(10 * number - 1));
                progress = format!("TK_Complete\t40\t0\t{start} 08:00\t{finish} 17:00");
            }
            text += &format!("%R\t{number}\t1\tA{number}\tStep {number}\tTT_Task\t{progress}\n");
            if number > 1 {
                links += &format!("%R\t{number}\t{}\tPR_FS\t0\n", number - 1);
            }
        }
        sandbox.write(&format!("updates/{month}.xer"), text + &links + "%E\n");
    }
    sandbox
}

const RUN: &str = "run updates/3.xer --seed 1 --iterations 300";

#[test]
fn the_track_record_stands_beside_the_model_and_changes_none_of_its_figures() {
    let sandbox = slow_project();
    let plain = sandbox.json(RUN);
    assert!(plain.get("record").is_none() && plain["project"].get("track_record").is_none());
    let json = sandbox.json(&format!("{RUN} --updates updates"));
    let project = &json["project"];
    assert_eq!(project["early_finish"], plain["project"]["early_finish"]);
    assert!(project["track_record"]["p50"].as_str() > project["early_finish"]["p90"].as_str());
    assert!(row(&json["activities"], "A1")["track_record"]["p80"].is_null());
    assert!(row(&json["activities"], "A9")["track_record"]["p80"].is_string());
    assert_eq!(
        json["milestones"][0]["track_record_p80"],
        project["track_record"]["p80"]
    );

    let asked = sandbox.json(&format!("{RUN} --percentiles 95 --updates updates"));
    let keys = asked["project"]["track_record"].as_object().unwrap().keys();
    assert_eq!(
        keys.collect::<Vec<_>>(),
        ["p10", "p50", "p80", "p90", "p95"]
    );
    let csv = sandbox.output(&format!("{RUN} --updates updates --format csv"));
    assert!(csv.lines().next().unwrap().contains("track_record_p80"));
    let summary = sandbox.output(&format!("{RUN} --updates updates"));
    assert!(
        summary.contains("\nFinish ") && summary.contains("\nRecord "),
        "{summary}"
    );
    assert!(summary.lines().all(|line| line.chars().count() <= 80));
}

#[test]
fn the_model_never_held_and_later_updates_are_not_used() {
    let sandbox = slow_project();
    let mut before = sandbox.json(&format!("{RUN} --updates updates"));
    let all = &before["record"]["groups"][0];
    // The three earlier plans had 11, 7 and 3 finishes with a P80 before the data date.
    assert_eq!(all["model_p80_finishes"], 21);
    assert_eq!(all["model_p80_held"].as_f64(), Some(0.0));
    std::fs::remove_file(sandbox.path("updates/4.xer")).unwrap();
    let mut after = sandbox.json(&format!("{RUN} --updates updates"));
    for json in [&mut before, &mut after] {
        json["record"]["series"].take();
    }
    assert_eq!(before["record"], after["record"]);
    assert_eq!(before["activities"], after["activities"]);
}

#[test]
fn the_record_is_in_text_csv_and_the_report() {
    let sandbox = slow_project();
    let text = sandbox.output(&format!("{RUN} --updates updates --record"));
    assert!(text.contains("Up to 1 month ahead"), "{text}");
    let csv = sandbox.output(&format!("{RUN} --updates updates --record --format csv"));
    assert!(csv.contains("by,group,model_p80_held"), "{csv}");
    let report = sandbox.output(&format!("{RUN} --updates updates --format html"));
    for words in [
        "by track record",
        "held for 0% of 21 finishes",
        "--updates updates",
    ] {
        assert!(report.contains(words), "{words}");
    }
}

#[test]
fn a_scenario_says_that_it_has_no_track_record() {
    let json = slow_project().json(&format!(
        "{RUN} --scenario without-hard-constraints --updates updates"
    ));
    assert!(json["project"]["track_record"]["p80"].is_null());
    assert!(
        json["warnings"]
            .to_string()
            .contains("a scenario has no forecast from the track record")
    );
}

#[test]
fn mistakes_are_refused_and_no_update_is_overwritten() {
    let sandbox = slow_project();
    sandbox.refuses(&format!("{RUN} --view track-record"), &["--updates"]);
    let earlier = sandbox.read("updates/1.xer");
    for mistake in ["--record=Trade", "--format csv --output updates/1.xer"] {
        assert_eq!(
            sandbox
                .run(&format!("{RUN} --updates updates {mistake}"))
                .status,
            2
        );
    }
    assert_eq!(sandbox.read("updates/1.xer"), earlier);
}

#[test]
fn the_prior_alone_is_warned_of_and_is_not_called_the_projects_record() {
    let sandbox = slow_project();
    let run = "run sample:school --seed 1 --iterations 100 --updates updates";
    let json = sandbox.json(run);
    assert_eq!(json["record"]["track_record"]["is_only_prior"], true);
    let warnings = json["warnings"].to_string();
    for words in [
        "no earlier update",
        "5 files were left out",
        "other projects",
        "0.xer",
    ] {
        assert!(warnings.contains(words), "{warnings}");
    }
    let summary = sandbox.output(run);
    assert!(
        summary.contains("\nPrior ") && !summary.contains("\nRecord "),
        "{summary}"
    );
    let report = sandbox.output(&format!("{run} --format html"));
    assert!(report.contains("By an assumption about projects in general"));
    assert!(report.contains("– general assumption"));
    assert!(!report.contains("own track record") && !report.contains("by track record"));
}

#[test]
fn the_record_and_the_trend_search_the_projects_own_folder_or_sample() {
    let sandbox = slow_project();
    for flag in ["--record", "--trend"] {
        let run = format!("{RUN} {flag} --format csv");
        assert_eq!(
            sandbox.output(&run),
            sandbox.output(&format!("{run} --updates"))
        );
    }
    let sample = sandbox.json("run sample:school --iterations 100 --record");
    assert_eq!(sample["record"]["earlier_updates"], 7);
}
