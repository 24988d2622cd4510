//! Tests with unsupported, oversized, incomplete and mutated files. Such a file may be refused, but
//! it must never cause a panic or a hang.

use std::cell::RefCell;
use std::sync::Arc;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::TestRunner;

use super::*;
use crate::analysis::{Forecast, ForecastRequest, Study};
use crate::engine::{Control, Detail, Quantity, Settings, Targets};
use crate::import::read_risk_tables;
use crate::risk::{RiskModel, Selection, Templates};
use crate::schedule::{Outline, ProjectIndex, WorkMinutes};

#[test]
fn foreign_and_cut_files_get_one_clear_message() {
    refused(" \r\n", "empty");
    refused("Dear all,\nplease find attached\n", "not a schedule");
    refused("<html><p>Sign in</p></html>", "begins with <html>");
    refused("%PDF-1.7", "a PDF");
    refused([0; 600], "binary");
    refused(b"\xd0\xcf\x11\xe0 and no more", "MS Project as XML");
    refused(&PUMP_STATION[..9000], "cut off");
    for length in 9000..9040 {
        refused(&SATELLITE.as_bytes()[..length], "cut off");
    }
    refused(&tables::workbook(&[&["id"]])[..300], "cut off");
}

#[test]
fn input_beyond_a_limit_is_refused() {
    refused("<a>".repeat(200), "100 levels of XML nesting");
    refused(
        format!("id,duration,wbs\nA,1,{}", "w/".repeat(101)),
        "100 WBS levels",
    );
    assert!(crate::limits::check_file_size(2_000_000_000).is_err());
    // This byte is in the size that the archive's directory states for its first part.
    let mut workbook = tables::workbook(&[&["id", "duration"]]);
    let entry = workbook
        .windows(4)
        .position(|four| four == b"PK\x01\x02")
        .unwrap();
    workbook[entry + 27] = 0x7f;
    refused(workbook, "once unpacked");
}

#[test]
fn an_archive_with_too_many_entries_is_refused_before_it_is_opened() {
    let mut archive = workbooks::zipped(&[("plan.csv", TUTORIAL.as_bytes())]);
    let directory = archive
        .windows(4)
        .position(|four| four == b"PK\x01\x02")
        .unwrap();
    let end = archive
        .windows(4)
        .rposition(|four| four == b"PK\x05\x06")
        .unwrap();
    let entries = archive[directory..end].repeat(100_000);
    archive.splice(end..end, entries);
    refused(
        archive,
        "100,000 files and folders in an archive. Unpack it",
    );
}

/// Asserts that a table of risk data is refused. It has the titles, and then `count` rows.
#[track_caller]
fn rows_are_refused(titles: &str, count: usize, row: impl Fn(usize) -> String, words: &[&str]) {
    let rows: Vec<String> = (0..count).map(row).collect();
    let table = format!("{titles}\n{}\n", rows.join("\n"));
    let message = tables::apply(table).map(drop).unwrap_err().to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{message}");
}

#[test]
fn too_many_rules_are_refused_before_any_is_matched() {
    // No schedule has the code `Nothing`, so matching the first rule would give another message.
    let rule = |number| format!("Nothing={number}{}", " & !A".repeat(99));
    let words = [
        "line 202",
        "limit of 20,000 conditions in rules",
        "Use fewer",
    ];
    rows_are_refused("id,template", 201, |n| format!("{},None", rule(n)), &words);
    let risk = |n| format!("R{n},10%,2d,{}", rule(n));
    rows_are_refused("risk,probability,most_likely,activities", 201, risk, &words);
}

#[test]
fn ids_do_not_count_towards_the_limit_of_one_rule() {
    let schedule = read(TUTORIAL).schedule;
    let outline = Outline::new(&schedule, ProjectIndex::new(0));
    let select = |term: &str| Selection::of(&term.repeat(20_001), &schedule, &outline);
    assert_eq!(select("A100;").unwrap().rows().len(), 1);
    let message = select("A1*;").unwrap_err().to_string();
    assert!(message.contains("20,000 conditions"), "{message}");
}

#[test]
fn too_many_grades_or_scenarios_are_refused_by_line() {
    let titles = "grade,probability_low,probability_high";
    let words = [
        "line 1002",
        "limit of 1,000 grades",
        "one row for each grade",
    ];
    rows_are_refused(titles, 1001, |n| format!("G{n},10%,20%"), &words);
    let words = ["line 52", "at most 50 scenarios", "Delete a scenario"];
    rows_are_refused(
        "scenario,activity,remaining",
        51,
        |n| format!("S{n},A,3d"),
        &words,
    );
}

#[derive(Clone, Debug)]
enum Change {
    Cut(Index),
    Byte(Index, u8),
    /// Replaces the value that begins after the next separator.
    Value(Index, &'static str),
    Insert(Index, &'static str),
    DropLine(Index),
    RepeatLine(Index),
}

#[rustfmt::skip]
const AWKWARD: &[&str] = &[
    "", "0", "-1", "1", "2", "7", "19", "1e17", "-2147483648", "2147483647", "1700000", "NaN",
    "0.0000001", "1900-01-01 00:00", "2299-12-31T23:59:59", "PT1700000H", "PT-1H", "70000d", "é",
    "\"", "(", "&#0;", "100000%", "*", "Y", "N",
];

/// These texts have a meaning inside a rule or a band.
const MARKS: &[&str] = &[
    " & ", "&", "!", "=", "*", ";", "/(", ")", " ", "\u{a0}", "İ", "基", "\u{1b}", "-", "%", "e308",
];

fn changes() -> impl Strategy<Value = Vec<Change>> {
    let position = any::<Index>;
    let change = prop_oneof![
        1 => position().prop_map(Change::Cut),
        2 => (position(), any::<u8>()).prop_map(|(at, byte)| Change::Byte(at, byte)),
        20 => (position(), select(AWKWARD)).prop_map(|(at, text)| Change::Value(at, text)),
        8 => (position(), select(MARKS)).prop_map(|(at, text)| Change::Insert(at, text)),
        2 => position().prop_map(Change::DropLine),
        2 => position().prop_map(Change::RepeatLine),
    ];
    prop::collection::vec(change, 1..4)
}

fn changed(mut file: Vec<u8>, change: &Change) -> Vec<u8> {
    let between = |at: &Index, opens: &[u8], closes: &[u8]| {
        let next = |from: usize, marks: &[u8]| {
            from + file[from..]
                .iter()
                .take_while(|b| !marks.contains(b))
                .count()
        };
        let start = (next(at.index(file.len()), opens) + 1).min(file.len());
        start..next(start, closes)
    };
    let (range, text) = match change {
        Change::Cut(at) => (at.index(file.len())..file.len(), b"\n".to_vec()),
        Change::Byte(at, byte) => (at.index(file.len())..at.index(file.len()) + 1, vec![*byte]),
        Change::Value(at, text) => (
            between(at, b"\t,>|", b"\t,<|)\r\n"),
            text.as_bytes().to_vec(),
        ),
        Change::Insert(at, text) => (
            at.index(file.len())..at.index(file.len()),
            text.as_bytes().to_vec(),
        ),
        Change::DropLine(at) => (between(at, b"\n", b"\n"), Vec::new()),
        Change::RepeatLine(at) => {
            let line = between(at, b"\n", b"\n");
            (line.start..line.start, [&file[line], b"\n"].concat())
        }
    };
    file.splice(range, text);
    file
}

/// The counts show how far the damaged copies of one file got.
#[derive(Debug, Default)]
struct Counts {
    refused: u32,
    accepted: u32,
    simulated: u32,
}

/// Reads a file. If the file is accepted, checks the invariants of its `Schedule`, and then
/// schedules and simulates each project.
fn check(file: &[u8], counts: &mut Counts) {
    let Ok(imported) = read_schedule(file, &options()) else {
        counts.refused += 1;
        return;
    };
    counts.accepted += 1;
    let schedule = Arc::new(imported.schedule);
    assert!(total_cost(&schedule).is_finite());
    for (index, element) in schedule.indexed_wbs() {
        assert!(element.parent.is_none_or(|parent| parent < index));
    }
    for calendar in &schedule.calendars {
        assert!(calendar.minutes_per_day > 0 && calendar.minutes_per_week > 0);
    }
    let templates = Templates::built_in();
    let mut simulated = false;
    for project in schedule.own_projects() {
        let outline = Outline::new(&schedule, project);
        for (index, activity) in schedule.indexed_activities() {
            if activity.project == project {
                assert_eq!(outline.find_activity(&activity.id), Some(index));
                assert!(
                    (WorkMinutes::ZERO..=WorkMinutes::MAX).contains(&activity.remaining_duration)
                );
                assert!(activity.is_started() || !activity.is_complete());
            }
        }
        let mut model = RiskModel::default();
        for table in &imported.tables {
            let before = model.clone();
            let result = table.apply(&schedule, &outline, &templates, &mut model);
            assert!(result.is_ok() || model == before);
        }
        // Scheduling may still refuse the project, for example because its links form a loop.
        if let Ok(mut study) = Study::new(&schedule, project, &templates) {
            study.set_model(model, &templates);
            simulated |= simulate(&study);
        }
    }
    counts.simulated += u32::from(simulated);
}

/// Applies a table of risk data to a study. A refusal must leave the model as it was, and whatever
/// is accepted is simulated.
fn check_risk_data(study: &Study, file: &[u8], counts: &mut Counts) {
    let (templates, mut model) = (Templates::built_in(), study.model().clone());
    let result = read_risk_tables(file, &options()).and_then(|tables| {
        tables[0].apply(study.schedule(), study.outline(), &templates, &mut model)
    });
    if let Err(problem) = result {
        assert!(model == *study.model());
        assert!(!problem.to_string().contains('\u{1b}'));
        counts.refused += 1;
        return;
    }
    counts.accepted += 1;
    let mut study = study.clone();
    study.set_model(model, &templates);
    counts.simulated += u32::from(simulate(&study));
}

/// Simulates a few iterations and checks the results. Returns false if the engine reports an error.
fn simulate(study: &Study) -> bool {
    let request = ForecastRequest {
        settings: Settings {
            iterations: 16,
            seed: 1,
            threads: None,
        },
        targets: Targets::both(study.root()),
        detail: Detail::Everything,
    };
    let Ok(forecast) = Forecast::run(
        &study.network,
        &study.assumptions,
        request,
        &Control::default(),
    ) else {
        return false;
    };
    let percentile = |quantity, percent| forecast.percentile(study.root(), quantity, percent);
    let finish = |percent| percentile(Quantity::EarlyFinish, percent)?.instant();
    let cost = |percent| percentile(Quantity::Cost, percent)?.number();
    assert!(finish(10.0) <= finish(90.0));
    assert!(cost(10.0) <= cost(90.0) && cost(90.0).is_none_or(f64::is_finite));
    true
}

/// Checks `cases` damaged copies of a file. The test would prove little if all of them were
/// refused, or all accepted, so it also requires some of each.
#[track_caller]
fn survives_in(file: impl AsRef<[u8]>, cases: u32, check: impl Fn(&[u8], &mut Counts)) {
    let counts = RefCell::new(Counts::default());
    let result = TestRunner::new(crate::seeded(cases)).run(&changes(), |changes| {
        let damaged = changes.iter().fold(file.as_ref().to_vec(), changed);
        check(&damaged, &mut counts.borrow_mut());
        Ok(())
    });
    result.unwrap();
    let counts = counts.into_inner();
    assert!(counts.refused > 0 && counts.accepted > 0, "{counts:?}");
    assert!(2 * counts.simulated > counts.accepted, "{counts:?}");
}

#[track_caller]
fn survives(file: impl AsRef<[u8]>, cases: u32) {
    survives_in(file, cases, check);
}

/// Checks damaged copies of a table of risk data, which is given after the tutorial has `earlier`.
#[track_caller]
fn risk_data_survives(earlier: &str, table: &str, cases: u32) {
    let (templates, schedule) = (Templates::built_in(), Arc::new(read(TUTORIAL).schedule));
    let mut study = Study::new(&schedule, ProjectIndex::new(0), &templates).unwrap();
    let mut model = RiskModel::default();
    let tables = read_risk_tables(earlier.as_bytes(), &options()).unwrap();
    tables[0]
        .apply(&schedule, study.outline(), &templates, &mut model)
        .unwrap();
    study.set_model(model, &templates);
    survives_in(table, cases, |file, counts| {
        check_risk_data(&study, file, counts)
    });
}

#[test]
fn a_damaged_xer_never_panics() {
    survives(PUMP_STATION, 15);
    survives(p6::XER, 500);
}

#[test]
fn damaged_p6_xml_never_panics() {
    survives(p6::XML, 400);
}

#[test]
fn damaged_ms_project_xml_never_panics() {
    survives(SATELLITE, 15);
    survives(msp::rich(), 500);
}

#[test]
fn a_damaged_table_never_panics() {
    survives(TUTORIAL, 200);
    survives(tables::workbook(&[&["id", "duration"], &["A", "1"]]), 100);
}

const GRADED_RISKS: &str = "risk,probability,time,cost,activities
R1,High,Low,High,name=*design* & !A100
R2,Low,High,Low,A1*; type=milestone
R3,3 - Possible,3,,Design & !type=milestone
";

#[test]
fn damaged_rules_never_panic() {
    let estimates = "id,optimistic,pessimistic
name=*the*lab* & calendar=5d & !A100,80%,150%
Design & !type=start milestone; A2*0,90%,120%
!resource=Crane & id=A1*,95%,110%
";
    risk_data_survives(GRADED_RISKS, estimates, 70);
    let register = "risk,probability,most_likely,activities
R4,30%,5d,name=*design* & !A100; type=milestone
R5,50%,10%,Design & calendar=5*
";
    risk_data_survives(estimates, register, 50);
}

#[test]
fn a_damaged_scale_never_panics() {
    let scale = "grade,probability_low,probability_high,time_low,time_high,cost_low,cost_high
Low,5%,20%,1d,5d,1000,5000
3,20%,50%,5%,10%,1%,2%
High,50%,90%,2w,6w,5000,80000
";
    risk_data_survives(GRADED_RISKS, scale, 120);
}

#[test]
fn a_damaged_archive_is_refused_or_gives_the_same_schedule() {
    let plan = "id,duration,predecessors\nA,5d,\nB,3d,A\n";
    let archive = workbooks::zipped(&[
        ("export/plan.csv", plan.as_bytes()),
        ("notes.txt", b"Hello"),
    ]);
    let whole = read(plan).schedule;
    survives_in(archive, 600, |file, counts| {
        // An archive that has lost its first bytes is taken for a file of another format.
        if file.starts_with(b"PK\x03\x04")
            && let Ok(imported) = read_schedule(file, &options())
        {
            assert!(imported.schedule == whole);
        }
        check(file, counts);
    });
}
