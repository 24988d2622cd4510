//! Known answers for weather that is limited to outdoor work, shared, or given by month.

use serde_json::Value;

use crate::support::{Sandbox, assert_near, row};

const RUN: &str = "run plan.csv --risk weather.csv --start 2026-01-05 --template None --seed 1 \
    --iterations 1000";

/// At this loss, no work is done in February. The plans begin four weeks before it.
const FEBRUARY: &str = "Feb:20";

fn sandbox(plan: &str, weather: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox
        .write("plan.csv", plan)
        .write("weather.csv", weather);
    sandbox
}

fn run(plan: &str, weather: &str) -> Value {
    sandbox(plan, weather).json(RUN)
}

fn limited_to(plan: &str, rule: &str) -> Value {
    run(
        plan,
        &format!("calendar,loss,activities\n5d,{FEBRUARY},{rule}\n"),
    )
}

fn finish<'a>(result: &'a Value, id: &str) -> &'a str {
    let date = &row(&result["activities"], id)["early_finish"]["p80"];
    &date.as_str().unwrap()[..10]
}

#[track_caller]
fn assert_warns(result: &Value, text: &str) {
    let warnings = result["warnings"].to_string();
    assert!(warnings.contains(text), "{warnings}");
}

#[test]
fn only_the_chosen_activities_lose_the_bad_days() {
    let plan = "id,wbs,duration,calendar,Area\nA,Site,30d,5d,Outside\nB,Site,30d,5d,Inside\n";
    for rule in ["Area=Outside", "A", "Site & !B"] {
        let result = limited_to(plan, rule);
        assert_eq!(finish(&result, "A"), "2026-03-13");
        assert_eq!(finish(&result, "B"), "2026-02-13");
        assert_eq!(
            row(&result["calendars"], "5d")["weather"]["activities"],
            rule
        );
        // The activity counts the days that it works, and the WBS element counts its whole span.
        assert_near(
            &row(&result["activities"], "A")["duration"]["mean"],
            30.0,
            0.0,
        );
        assert_near(&row(&result["wbs"], "Site")["duration"]["mean"], 50.0, 0.0);
    }
}

#[test]
fn a_lag_loses_the_bad_days_only_between_two_chosen_activities() {
    let plan = "id,duration,predecessors,calendar\nA,20d,,5d\nB,1d,A FS+20d,5d\n";
    for rule in ["A", "B"] {
        assert_eq!(finish(&limited_to(plan, rule), "B"), "2026-03-02");
    }
    assert_eq!(finish(&limited_to(plan, "A; B"), "B"), "2026-03-30");
}

#[test]
fn a_rule_that_chooses_everything_changes_no_result() {
    let plan = "id,duration,predecessors,calendar\nA,20d,,5d\nB,9d,A SS+5d,5d\nC,9d,B FS+3d,6d\n";
    let with = |rule: &str| run(plan, &format!("calendar,loss,activities\n5d,30%,{rule}\n"));
    assert_eq!(with("*")["activities"], with("")["activities"]);
}

#[test]
fn a_rule_that_reaches_nothing_gets_a_warning() {
    let plan = "id,duration,calendar\nA,30d,5d\nB,1d,6d\n";
    for (rule, warning) in [
        ("name=*roof*", "the rule 'name=*roof*' matches no activity"),
        ("Z9", "the rule 'Z9' matches no activity"),
        ("Colour=Red", "rule 'Colour=Red'"),
        ("B", "none of the weather's activities is on this calendar"),
    ] {
        let result = limited_to(plan, rule);
        assert_warns(&result, warning);
        assert_eq!(finish(&result, "A"), "2026-02-13");
    }
}

#[test]
fn overheads_are_paid_for_the_days_that_outdoor_work_loses() {
    let plan = "id,duration,predecessors,calendar\nA,30d,,5d\nB,5d,A,5d\n";
    for (rule, cost) in [("A", 20_000.0), ("B", 10_000.0)] {
        let sandbox = sandbox(
            plan,
            &format!("calendar,loss,activities\n5d,{FEBRUARY},{rule}\n"),
        );
        sandbox.write("overheads.csv", "id,overhead_per_day\n*,1000\n");
        let result = sandbox.json(&format!("{RUN} --risk overheads.csv"));
        assert_near(&result["project"]["cost"]["mean"], cost, 0.01);
    }
}

const TWO_CALENDARS: &str = "id,duration,calendar\nA,1d,5d\nB,1d,6d\n";

#[test]
fn one_source_makes_the_same_day_bad_for_two_calendars() {
    // The project is on time if Monday is good on both calendars.
    for (source, chance) in [("Site", 50.0), ("", 40.0)] {
        let weather = format!("calendar,loss,source\n5d,20%,{source}\n6d,50%,{source}\n");
        let result = run(TWO_CALENDARS, &weather);
        assert_near(&result["project"]["chance_of_planned_finish"], chance, 4.0);
        assert!(!result["warnings"].to_string().contains("source"));
    }
}

#[test]
fn a_source_that_cannot_be_shared_as_typed_gets_a_warning() {
    for (second, warning) in [
        (
            "whole-days,,Sight",
            "no other calendar with a model of days",
        ),
        (
            "whole-weeks,,Site",
            "no other calendar with a model of weeks",
        ),
        ("whole-days,20%,Site", "so all use the highest, 50%"),
    ] {
        let weather =
            format!("calendar,loss,model,autocorrelation,source\n5d,20%,,,Site\n6d,20%,{second}\n");
        assert_warns(&run(TWO_CALENDARS, &weather), warning);
    }
}

#[test]
fn weather_with_no_source_keeps_its_released_draws() {
    let plan = "id,duration,predecessors,calendar\nA,100d,,5d\nB,100d,A FS+5d,6d\n";
    let weather =
        "calendar,model,loss\n5d,whole-days,1:30%; 9:0%; 15:0%; 20:20%\n6d,part-weeks,15%\n";
    let result = run(plan, weather);
    assert_eq!(result["project"]["duration"]["mean"], 215.4936);
}

#[test]
fn threads_change_no_result() {
    let plan = "id,duration,predecessors,calendar\nA,60d,,5d\nB,40d,A,5d\nC,90d,,6d\n";
    let weather = "calendar,loss,activities,source\n5d,Jan:5; Apr:3,A,Site\n6d,20%,,Site\n";
    let sandbox = sandbox(plan, weather);
    let with = |threads: usize| sandbox.json(&format!("{RUN} --threads {threads}"));
    assert_eq!(with(1), with(3));
}

#[test]
fn every_layout_of_monthly_lost_days_is_read_alike() {
    const YEAR: &str =
        "Jan:5; Feb:4.5; Mar:0; Apr:0; May:1; Jun:0; Jul:0; Aug:0; Sep:0; Oct:0; Nov:0; Dec:6";
    const WINTER: &str = "Jan:5; Feb:4.5; Dec:6";
    for (table, loss) in [
        ("calendar,loss\n5d,Dec:6; January 5; feb: 4.5d\n", WINTER),
        ("calendar,loss\n5d,5 4.5 0 0 1 0 0 0 0 0 0 6\n", YEAR),
        (
            "calendar,Jan,February (days),Mar,Dec\n5d,5,4.5,,6\n",
            WINTER,
        ),
        ("Calendar;Januar;Februar;Dezember\n5d;5;4,5;6\n", WINTER),
        (
            "JAN,FEB,MAR,APR,MAY,JUN,JUL,AUG,SEP,OCT,NOV,DEC\n5,4.5,0,0,1,0,0,0,0,0,0,6\n",
            YEAR,
        ),
        (
            "calendar,month,days\n5d,Jan,5\n,2,4.5\n6d,Jan,1\n5d,December,6\n",
            WINTER,
        ),
        (
            "Month,Adverse weather days\nJan,5\nFeb,4.5\nDec,6\nTotal,15.5\n",
            WINTER,
        ),
        ("Month,6d,5d\nJan,1,5\nFeb,,4.5\nDec,2,6\n", WINTER),
    ] {
        let result = run(TWO_CALENDARS, table);
        assert_eq!(
            row(&result["calendars"], "5d")["weather"]["loss"],
            loss,
            "{table}"
        );
        let names_calendar = table.contains("5d");
        let warnings = result["warnings"].to_string();
        assert_eq!(
            warnings.contains("name no calendar"),
            !names_calendar,
            "{table}"
        );
        assert!(!warnings.contains("ignored"), "{warnings}");
    }
}

#[test]
fn a_title_finds_a_calendar_whose_name_has_two_spaces() {
    let plan = "id,duration,calendar\nA,1d,Site  crew\n";
    let result = run(plan, "Month,Site  crew\nJan,5\n");
    assert!(
        result["calendars"].to_string().contains("Jan:5"),
        "{}",
        result["warnings"]
    );
}

#[test]
fn monthly_lost_days_lengthen_work_by_their_sum() {
    let result = run(
        "id,duration,calendar\nA,100d,5d\n",
        "calendar,Jan,Feb,Mar\n5d,0,6,3.5\n",
    );
    assert_near(&result["project"]["duration"]["mean"], 109.5, 0.4);
}

#[test]
fn monthly_lost_days_that_cannot_be_used_get_a_message() {
    for (table, message) in [
        ("calendar,Jan\n5d,32\n", "not from 0 to 31"),
        ("calendar,Jan\n5d,20%\n", "a number of days"),
        ("calendar,loss\n5d,1 2 3 4\n", "a year has 12 months"),
        (
            "calendar,loss\n5d,Jan:5; 7:20%\n",
            "a month with its lost days",
        ),
        ("calendar,loss,Jan\n5d,20%,5\n", "both a loss and lost days"),
        (
            "calendar,model,Jan\n5d,whole-weeks,5\n",
            "need a model of days",
        ),
        ("calendar,lost_days\n5d,5\n", "have no month"),
        ("Month,5d\nSpring,5\n", "a month"),
    ] {
        sandbox(TWO_CALENDARS, table).refuses(RUN, &["line 2", message]);
    }
    sandbox(TWO_CALENDARS, "Month,5d\nJan,5\nJan,4\n")
        .refuses(RUN, &["line 3", "Jan is listed twice"]);
    let too_many = run(TWO_CALENDARS, "calendar,Feb\n5d,21\n");
    assert_warns(&too_many, "all the working days are lost in Feb 2026");
}

#[test]
fn the_report_shows_the_weather_in_words() {
    let weather = "calendar,Jan,Feb,activities,source\n5d,5,4.5,name=*pour*,North site\n";
    let report = sandbox(TWO_CALENDARS, weather).output(&format!("{RUN} --format html"));
    for text in [": 5 in Jan, 4.5 in Feb<", ">name=*pour*<", ">North site<"] {
        assert!(report.contains(text), "{text}");
    }
}
