//! Tests with unsupported, oversized, incomplete and mutated files. Such a file may be refused, but
//! it must never cause a panic or a hang.

use std::cell::RefCell;
use std::sync::Arc;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::*;
use crate::analysis::{Forecast, ForecastRequest, Study};
use crate::engine::{Control, Detail, Quantity, Settings, Targets};
use crate::risk::{RiskModel, Templates};
use crate::schedule::{Outline, WorkMinutes};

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

#[derive(Clone, Debug)]
enum Change {
    Cut(Index),
    Byte(Index, u8),
    /// Replaces the value that begins after the next separator.
    Value(Index, &'static str),
    DropLine(Index),
    RepeatLine(Index),
}

#[rustfmt::skip]
const AWKWARD: &[&str] = &[
    "", "0", "-1", "1", "2", "7", "19", "1e17", "-2147483648", "2147483647", "1700000", "NaN",
    "0.0000001", "1900-01-01 00:00", "2299-12-31T23:59:59", "PT1700000H", "PT-1H", "70000d", "é",
    "\"", "(", "&#0;", "100000%", "*", "Y", "N",
];

fn changes() -> impl Strategy<Value = Vec<Change>> {
    let position = any::<Index>;
    let change = prop_oneof![
        1 => position().prop_map(Change::Cut),
        2 => (position(), any::<u8>()).prop_map(|(at, byte)| Change::Byte(at, byte)),
        20 => (position(), select(AWKWARD)).prop_map(|(at, text)| Change::Value(at, text)),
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
fn survives(file: impl AsRef<[u8]>, cases: u32) {
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(2016),
        failure_persistence: None,
        ..Config::default()
    };
    let counts = RefCell::new(Counts::default());
    let result = TestRunner::new(config).run(&changes(), |changes| {
        let damaged = changes.iter().fold(file.as_ref().to_vec(), changed);
        check(&damaged, &mut counts.borrow_mut());
        Ok(())
    });
    result.unwrap();
    let counts = counts.into_inner();
    assert!(counts.refused > 0 && counts.accepted > 0, "{counts:?}");
    assert!(2 * counts.simulated > counts.accepted, "{counts:?}");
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
