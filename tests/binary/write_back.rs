//! `write-back`: the fields of a copy, the mapping, the workbook and the risk-adjusted schedule.

use calamine::{Reader, Xlsx, open_workbook};
use chrono::NaiveDateTime;
use serde_json::Value;

use crate::support::{Sandbox, row};

const XER: &str = "pump-station.xer";
const XML: &str = "satellite-programme.xml";
const DRAWS: &str = "--iterations 300 --seed 5";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.sample(XER).sample(XML);
    sandbox
}

/// Returns an XER in which A and B, of ten days each, lead side by side to M, and C follows M.
fn small_xer(constraint_of_c: &str) -> String {
    let day = |number: u8| format!("(0||{number}()((0||0(s|08:00|f|16:00)())))");
    let week: String = (2..=6).map(day).collect();
    format!(
        "ERMHDR|19.12|2026-01-05|Project|admin|admin|db|Project Management|USD
%T|PROJECT
%F|proj_id|proj_short_name|clndr_id|plan_start_date|last_recalc_date
%R|1|P|1|2026-01-05 08:00|2026-01-05 08:00
%T|CALENDAR
%F|clndr_id|clndr_name|day_hr_cnt|week_hr_cnt|clndr_data
%R|1|Site|8|40|WEEK
%T|PROJWBS
%F|wbs_id|proj_id|proj_node_flag|wbs_short_name|wbs_name|parent_wbs_id
%R|1|1|Y|P|Plant|
%R|2|1|N|CIV|Civil|1
%T|TASK
%F|task_id|proj_id|wbs_id|clndr_id|task_code|task_name|task_type|status_code|target_drtn_hr_cnt|remain_drtn_hr_cnt|cstr_type|cstr_date
%R|1|1|2|1|A|=Dig|TT_Task|TK_NotStart|80|80||
%R|2|1|2|1|B|Pile|TT_Task|TK_NotStart|80|80||
%R|3|1|2|1|M|Ready|TT_FinMile|TK_NotStart|0|0||
%R|4|1|2|1|C|Pour|TT_Task|TK_NotStart|80|80|{constraint_of_c}
%T|TASKPRED
%F|task_pred_id|task_id|pred_task_id|pred_type|lag_hr_cnt
%R|1|3|1|PR_FS|0
%R|2|3|2|PR_FS|0
%R|3|4|3|PR_FS|0
%E
"
    )
    .replace('|', "\t")
    .replace(
        "WEEK",
        &format!("(0||CalendarData()((0||DaysOfWeek()((0||1()()){week}(0||7()())))))"),
    )
}

fn schedule(sandbox: &Sandbox, file: &str) -> Value {
    sandbox.json(&format!("schedule {file}"))
}

fn instant(date: &Value) -> NaiveDateTime {
    NaiveDateTime::parse_from_str(&date.as_str().unwrap()[..16], "%Y-%m-%dT%H:%M").unwrap()
}

fn sheet(sandbox: &Sandbox, file: &str, name: &str) -> Vec<Vec<String>> {
    let mut workbook: Xlsx<_> = open_workbook(sandbox.path(file)).unwrap();
    let cells = workbook.worksheet_range(name).unwrap();
    let texts = |row: &[calamine::Data]| row.iter().map(ToString::to_string).collect();
    cells.rows().map(texts).collect()
}

#[test]
fn a_copy_has_the_usual_fields_and_the_same_dates() {
    let sandbox = sandbox();
    for (file, copy) in [(XER, "copy.xer"), (XML, "copy.xml")] {
        let before = std::fs::read(sandbox.path(file)).unwrap();
        let said = sandbox.output(&format!("write-back {file} --output {copy} {DRAWS}"));
        assert!(said.contains("7 fields: P50 Finish ("), "{said}");
        assert_eq!(std::fs::read(sandbox.path(file)).unwrap(), before);
        let (plan, copied) = (schedule(&sandbox, file), schedule(&sandbox, copy));
        let run = sandbox.json(&format!("run {file} {DRAWS}"));
        let read_back = sandbox.json(&format!("run {copy} --iterations 1"));
        for activity in plan.as_array().unwrap() {
            let id = activity["id"].as_str().unwrap();
            let finish = &row(&copied, id)["early_finish"];
            assert_eq!(finish, &activity["early_finish"]);
            assert_eq!(
                instant(&row(&read_back["activities"], id)["fields"]["P80 Finish"]),
                instant(&row(&run["activities"], id)["early_finish"]["p80"]),
                "{id}"
            );
        }
    }
}

#[test]
fn the_estimates_come_back_and_give_the_same_forecast() {
    let sandbox = sandbox();
    sandbox.write("plan.xer", small_xer("|")).write(
        "estimates.csv",
        "id,distribution,optimistic,most_likely,pessimistic\nA,,9.125d,10d,17.3d\nB,,85%,100%,133.3%\nC,none,,,\n",
    );
    let labels = "Optimistic Estimate,Most Likely Estimate,Pessimistic Estimate";
    sandbox.write(
        "all.csv",
        "id,optimistic,most_likely,pessimistic\n*,80%,100%,170%\n",
    );
    for (file, copy, risk) in [
        ("plan.xer", "a.xer", "estimates.csv"),
        (XML, "a.xml", "all.csv"),
    ] {
        let done = sandbox.run(&format!(
            "write-back {file} --risk {risk} -o {copy} {DRAWS}"
        ));
        assert!(done.out.contains(labels), "{}{}", done.out, done.err);
        assert!(!done.err.contains("another forecast"), "{}", done.err);
        let first = sandbox.json(&format!("run {file} --risk {risk} {DRAWS}"));
        let mut again = sandbox.command(&format!("run {copy} {DRAWS} --format json"));
        let again = again.args(["--estimates-from", labels]).output().unwrap();
        let again: Value = serde_json::from_slice(&again.stdout).unwrap();
        assert!(first["project"]["early_finish"]["p80"].is_string());
        assert_eq!(
            again["project"]["early_finish"],
            first["project"]["early_finish"]
        );
    }
    let done = sandbox.run(&format!("write-back sample:pump-station -o b.xer {DRAWS}"));
    assert!(
        done.err.contains("another forecast") && done.err.contains("risks"),
        "{}",
        done.err
    );
}

#[test]
fn the_mapping_is_remembered_for_each_tool() {
    let sandbox = sandbox();
    let write = |arguments: &str| sandbox.output(&format!("write-back {arguments} {DRAWS}"));
    let fields = "2 fields: Why (Text7), P90 Finish (Date3).";
    let said = write(&format!(
        "{XML} -o a.xml --without all --field early_start_basis=Why --slot early_start_basis=Text7 --slot early_finish.p90=Date3"
    ));
    assert!(said.contains(fields), "{said}");
    assert!(write(&format!("{XML} -o b.xml")).contains(fields));
    assert!(sandbox.read("b.xml").contains("<Alias>Why</Alias>"));
    assert!(write(&format!("{XER} -o b.xer")).contains("7 fields"));
    assert!(write(&format!("{XML} -o b.xml --no-remembered-fields")).contains("7 fields"));
    assert!(write(&format!("{XML} -o b.xml")).contains(fields));
    write(&format!("{XML} -o b.xml --usual-fields"));
    assert!(write(&format!("{XML} -o b.xml")).contains("7 fields"));
}

#[test]
fn every_listed_field_can_be_written() {
    let sandbox = sandbox();
    sandbox.write("plan.xer", small_xer("|"));
    let mut arguments = format!("write-back plan.xer -o all.xer {DRAWS}");
    let listed = sandbox.output("write-back plan.xer --list-fields");
    for line in listed.lines() {
        arguments += &format!(" --field {}", line.split(' ').next().unwrap());
    }
    let said = sandbox.output(&arguments);
    assert!(
        said.contains(&format!("{} fields", listed.lines().count())),
        "{said}"
    );
}

#[test]
fn bad_requests_write_nothing() {
    let sandbox = sandbox();
    sandbox.sample("tutorial.csv");
    let refuses = |arguments: &str, mention: &str| {
        sandbox.refuses(&format!("write-back {arguments} {DRAWS}"), &[mention]);
    };
    refuses(&format!("{XER} -o ./{XER}"), "replace an input");
    std::fs::hard_link(sandbox.path(XER), sandbox.path("hard.xer")).unwrap();
    refuses(&format!("{XER} -o hard.xer"), "replace an input");
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(XER, sandbox.path("soft.xlsx")).unwrap();
        refuses(&format!("{XER} -o soft.xlsx"), "replace an input");
    }
    refuses(&format!("{XER} -o out.xml"), "extension .xer");
    refuses(&format!("{XML} -o out.xlsx"), "only from an XER");
    refuses("tutorial.csv -o out.xer", "a table");
    refuses(
        &format!("{XER} -o out.xer --field nothing"),
        "no field 'nothing'",
    );
    refuses(
        &format!("{XER} -o out.xer --field cost.histogram"),
        "not a value",
    );
    refuses(
        &format!("{XER} -o out.xer --field id=X --field name=x"),
        "both have the label",
    );
    assert!(
        ["out.xer", "out.xml", "out.xlsx"]
            .iter()
            .all(|name| !sandbox.path(name).exists())
    );
}

#[test]
fn the_p80_copy_finishes_within_a_day_of_p80() {
    let sandbox = sandbox();
    for (file, copy) in [
        ("sample:pump-station", "a.xer"),
        ("sample:satellite-programme", "a.xml"),
    ] {
        for percent in [10, 80] {
            let done = sandbox.run(&format!(
                "write-back {file} -o {copy} --at {percent} {DRAWS}"
            ));
            assert!(done.err.contains("counts the risk twice"), "{}", done.err);
            assert!(done.out.contains("The project finishes"), "{}", done.out);
            let run = sandbox.json(&format!("run {file} {DRAWS}"));
            let wanted = &run["project"]["early_finish"][format!("p{percent}")];
            let copied = sandbox.json(&format!("run {copy} --iterations 1"));
            let finish = &copied["project"]["planned"]["early_finish"];
            let hours = (instant(finish) - instant(wanted)).num_hours();
            assert!(hours.abs() < 24, "{file}: {finish} is not {wanted}");
        }
    }
}

#[test]
fn risks_and_weather_end_up_in_the_durations_that_they_strike() {
    let sandbox = Sandbox::new();
    sandbox.write("plan.xer", small_xer("|"));
    let durations = |table: &str| {
        sandbox.write("risk.csv", table);
        sandbox.output(&format!(
            "write-back plan.xer -o a.xer --template None --risk risk.csv --at 80 {DRAWS}"
        ));
        let copy = schedule(&sandbox, "a.xer");
        ["A", "B", "C"].map(|id| row(&copy, id)["duration"].as_f64().unwrap())
    };
    let risk = |id: &str| format!("risk,probability,activities,most_likely\nR1,50%,{id},5d\n");
    assert_eq!(durations(&risk("B")), [10.0, 15.0, 10.0]);
    assert_eq!(durations(&risk("M")), [15.0, 15.0, 10.0]);
    let [a, b, c] = durations("calendar,loss,activities\nSite,30%,C\n");
    assert!(a == 10.0 && b == 10.0 && c > 13.0, "{a} {b} {c}");
}

#[test]
fn a_constraint_that_pins_the_finish_is_named() {
    let sandbox = Sandbox::new();
    sandbox.write("plan.xer", small_xer("CS_MANDFIN|2026-03-06 16:00"));
    let said = sandbox.output(&format!("write-back plan.xer -o a.xer --at 80 {DRAWS}"));
    assert!(said.contains("A hard constraint pins this date"), "{said}");
}

#[test]
fn a_project_with_no_activities_has_no_finish_to_report() {
    let sandbox = Sandbox::new();
    let whole = small_xer("|");
    let (head, _) = whole.split_once("%T\tTASK\n").unwrap();
    sandbox.write("plan.xer", format!("{head}%E\n"));
    let said = sandbox.output(&format!("write-back plan.xer -o a.xer --at 80 {DRAWS}"));
    assert!(
        said.contains("The project has no activity with dates"),
        "{said}"
    );
}

#[test]
fn the_workbook_uses_the_fields_that_p6_has() {
    let sandbox = Sandbox::new();
    sandbox.write("plan.xer", small_xer("|"));
    let only = format!("--no-remembered-fields --without all --field early_finish.p80 {DRAWS}");
    sandbox.output(&format!(
        "write-back plan.xer -o live.xer {only} --slot early_finish.p80=user_field_812"
    ));
    sandbox.write(
        "risk.csv",
        "risk,probability,activities,most_likely\nR1,50%,A,5d\n",
    );
    let done = sandbox.run(&format!(
        "write-back live.xer -o p6.xlsx {only} --field percent_critical --template None --risk risk.csv --at 80"
    ));
    assert!(
        done.err.contains("'Percent Critical' (Double)"),
        "{}",
        done.err
    );
    assert!(done.err.contains("User Defined Fields") && !done.err.contains("'P80 Finish'"));
    let rows = sheet(&sandbox, "p6.xlsx", "TASK");
    assert_eq!(
        rows[0].join(" "),
        "task_code status_code wbs_id task_name target_drtn_hr_cnt remain_drtn_hr_cnt user_field_812 missing_field_1 delete_record_flag"
    );
    assert_eq!(rows[1][6..8], ["P80 Finish", "(*)Percent Critical"]);
    assert_eq!(
        rows[2][..6],
        ["A", "Not Started", "P.CIV", "=Dig", "15", "15"]
    );
    assert_eq!(rows[2][7], "100");
    assert!(sheet(&sandbox, "p6.xlsx", "USERDATA")[2][0].contains("DurationQtyType=QT_Day"));
}
