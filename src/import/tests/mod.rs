//! Tests that read files and check the resulting schedules.

mod damage;
mod exports;
mod msp;
mod msp_updates;
mod p6;
mod p6_shifts;
mod registers;
mod tables;
mod values;
mod workbooks;

use super::{ImportOptions, Imported, read_schedule};
use crate::schedule::{Activity, Row, Schedule, at};

const TUTORIAL: &str = include_str!("../../../sample-projects/tutorial.csv");
const PUMP_STATION: &str = include_str!("../../../sample-projects/pump-station.xer");
const SATELLITE: &str = include_str!("../../../sample-projects/satellite-programme.xml");

fn options() -> ImportOptions {
    ImportOptions::for_tests()
}

#[track_caller]
fn read(file: impl AsRef<[u8]>) -> Imported {
    read_schedule(file.as_ref(), &options()).unwrap_or_else(|problem| panic!("{problem}"))
}

#[track_caller]
fn refused(file: impl AsRef<[u8]>, words: &str) {
    let message = read_schedule(file.as_ref(), &options())
        .map(drop)
        .unwrap_err()
        .to_string();
    assert!(message.contains(words), "{message}");
}

#[track_caller]
fn warned(warnings: &[crate::Problem], words: &str) {
    assert!(
        warnings
            .iter()
            .any(|warning| warning.to_string().contains(words)),
        "{warnings:?}"
    );
}

#[track_caller]
fn activity<'a>(schedule: &'a Schedule, id: &str) -> &'a Activity {
    schedule.activities.iter().find(|a| a.id == id).unwrap()
}

fn total_cost(schedule: &Schedule) -> f64 {
    let activities = schedule
        .indexed_activities()
        .map(|(index, _)| Row::Activity(index));
    let rows = activities.chain(schedule.indexed_wbs().map(|(index, _)| Row::Wbs(index)));
    rows.map(|row| schedule.own_cost(row)).sum()
}

/// Returns the working minutes of a day, on the calendar of an activity.
fn minutes_on(schedule: &Schedule, id: &str, date: &str) -> i32 {
    let time = &schedule[activity(schedule, id).calendar].time;
    time.shifts_on(at(&format!("{date} 00:00")).day()).minutes()
}

#[test]
fn the_table_of_formats_gives_the_extensions_and_the_list_in_messages() {
    assert!(super::is_schedule_extension("XER".as_ref()));
    assert!(!super::is_schedule_extension("pdf".as_ref()));
    refused(
        "%PDF-1.7",
        "Give a P6 export (.xer or .xml), an MS Project file (.xml or .mpp), a table (.csv, .xlsx, .xlsm, .xls or .ods), an archive that holds one of these (.zip) or a P6 database (.db).",
    );
}

#[test]
fn the_samples_read_with_no_warning() {
    for (sample, activities) in [(TUTORIAL, 16), (PUMP_STATION, 166), (SATELLITE, 63)] {
        let imported = read(sample);
        assert_eq!(imported.warnings, []);
        assert_eq!(imported.schedule.activities.len(), activities);
    }
    let stated = SATELLITE
        .split(['<', '>'])
        .skip_while(|&part| part != "Cost")
        .nth(1);
    let stated: f64 = stated.unwrap().parse().unwrap();
    assert_eq!(total_cost(&read(SATELLITE).schedule), stated / 100.0);
}
