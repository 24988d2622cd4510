//! The first screen, finished work, the Gantt chart, selected rows and the hint of the next step.

use std::rc::Rc;

use super::grid::ids;
use super::{Driver, home_with};
use crate::chart::Glyphs;
use crate::tui::commands::Command;

fn pump_station(size: (u16, u16)) -> Driver {
    Driver::open("sample:pump-station", size)
}

#[track_caller]
fn line_with(driver: &mut Driver, text: &str) -> String {
    let screen = driver.screen();
    let line = screen.lines().skip(1).find(|line| line.contains(text));
    line.unwrap_or_else(|| panic!("no '{text}' in\n{screen}"))
        .to_owned()
}

#[test]
fn names_and_dates_fit_at_80_and_120_columns() {
    let mut driver = pump_station((80, 24));
    driver.run();
    for size in [(80, 24), (120, 35)] {
        driver.size = size;
        let line = line_with(&mut driver, "Final completion");
        assert!(line.contains("12 Jan 28") && line.contains("24 May 28") && line.contains("100%"));
    }
    insta::assert_snapshot!("remaining_120", driver.press("_").screen());
}

#[test]
fn an_estimate_is_shown_where_it_is_set_and_is_typed_in_its_cell() {
    let mut driver = Driver::on_plan();
    assert_eq!(driver.screen().matches("90/100/125%").count(), 1);
    driver.on("Dig").press("l l l enter enter");
    assert_eq!(driver.entry("A").duration, None);
    driver.press("enter '8/10/15d' space 'Beta' enter");
    assert_eq!(driver.estimate("A"), "beta 80/100/150%");
    assert!(line_with(&mut driver, "Dig").contains("8/10/15d"));
    driver.press("enter '50/150%' space 'uniform' down");
    assert_eq!(driver.estimate("A"), "uniform 50/150%");
    driver.press("enter 'none' enter");
    assert_eq!(driver.estimate("B"), "none");
    driver.press("enter '90/100/110%' enter");
    assert_eq!(driver.estimate("B"), "triangular 90/100/110%");
}

#[test]
fn a_mistyped_estimate_opens_the_panel_and_changes_nothing() {
    let mut driver = Driver::on_plan();
    driver.on("Dig").press("l l l");
    for text in ["12d", "1/2/3/4d", "//", "at", "9/8/7d"] {
        driver.press(&format!("enter '{text}' enter")).shows("! ");
        assert_eq!(driver.press("esc").entry("A").duration, None);
    }
}

#[test]
fn a_row_shows_its_risks() {
    let mut driver = Driver::on_plan();
    driver.press("E n tab 'Flood' tab 'name=D*' tab '30%' tab tab '2d' enter esc");
    assert!(line_with(&mut driver, "Dig").contains("R1 30%"));
    assert!(line_with(&mut driver, "Done").contains("R1 30%"));
    assert!(!line_with(&mut driver, "Pour").contains("R1"));
}

#[test]
fn finished_work_is_marked_and_stays_hidden_until_it_is_shown() {
    let mut driver = pump_station((80, 24));
    assert!(line_with(&mut driver, "Notice to proceed").contains('✓'));
    assert!(line_with(&mut driver, "▾ DE").contains('✓'));
    let all = ids(&mut driver);
    let left = ids(driver.press("_").shows("Finished work is hidden"));
    let has = |id: &str| left.iter().any(|own| own == id);
    assert!(has("MS1070") && has("MS") && !has("MS1000") && !has("DE"));
    // Hidden finished work does not stop the project's row from being selected.
    driver.press("m").shows("1 row selected");
    let mut again = Driver::open_in(Rc::clone(&driver.folder), "sample:pump-station", (80, 24));
    assert_eq!(ids(&mut again), left);
    assert_eq!(ids(again.press("v 'Gantt' enter")), left);
    assert_eq!(ids(again.press("esc _")), all);
}

#[test]
fn the_gantt_opens_on_the_remaining_work_with_any_characters() {
    let mut driver = pump_station((120, 35));
    driver.run().press("v 'Gantt' enter");
    assert!(line_with(&mut driver, "Notice to proceed").contains('‹'));
    let in_progress = line_with(&mut driver, "Site management");
    assert!(in_progress.contains("═▆") && in_progress.contains("▆━"));
    let milestone = line_with(&mut driver, "Final completion");
    assert!(['│', '◆', '◇'].iter().all(|&mark| milestone.contains(mark)));
    driver.shows("P80 finish");
    let braille = driver.screen();
    driver.app.cx.glyphs = Glyphs::Blocks;
    assert_eq!(driver.screen(), braille);
    driver.press(": 'gantt-window' enter");
    assert!(line_with(&mut driver, "Notice to proceed").contains('✓'));
    driver.app.cx.glyphs = Glyphs::Ascii;
    assert!(driver.screen().is_ascii());
    insta::assert_snapshot!("gantt_ascii", driver.screen());
}

#[test]
fn the_gantt_is_saved_as_a_picture_of_the_selected_rows() {
    let mut driver = pump_station((120, 35));
    let path = driver.folder.path().join("gantt.svg");
    driver
        .run()
        .press("v 'Gantt' enter")
        .on("MS1070")
        .press("m");
    driver.on("MS1110").press("m - x ctrl-u");
    driver.press(&format!("'{}' enter", path.display())).wait();
    let picture = std::fs::read_to_string(path).unwrap();
    for words in [
        "Gantt, 2 selected rows",
        "Data date",
        "Final completion",
        "Site management",
    ] {
        assert!(picture.contains(words), "no '{words}' in {picture}");
    }
    assert!(!picture.contains("Design complete"));
}

#[test]
fn a_view_of_version_3_is_read() {
    let views = include_str!("../../../tests/fixtures/views-v3.ron");
    let home = home_with(&[("config/views.ron", views)]);
    let mut driver = Driver::open_in(home, "sample:pump-station", (120, 24));
    driver.press("v 'Work' space 'left' enter");
    driver.shows("Finished work is hidden").shows("Jul 2026");
}

#[test]
fn the_hint_follows_the_project_and_retires() {
    let mut driver = Driver::on_plan();
    driver.shows("Next: Every estimate is assumed");
    driver.on("Dig").press("t 'High' enter");
    driver.run().shows("No milestone is starred");
    driver.press(".").run().shows("to write the report");
    driver.press(": 'stop-hints' enter");
    assert!(!driver.screen().contains("Next:"));
    assert!(!driver.another().run().screen().contains("Next:"));
}

#[test]
fn a_hint_is_shown_in_three_runs_of_the_program() {
    let mut driver = Driver::on_plan();
    for _ in 0..3 {
        driver.shows("Every estimate is assumed");
        driver = driver.restart();
    }
    assert!(!driver.screen().contains("Every estimate is assumed"));
}

#[test]
fn a_list_of_hints_of_version_1_is_read() {
    let hints = include_str!("../../../tests/fixtures/hints-v1.ron");
    let home = home_with(&[("data/hints.ron", hints), ("a.csv", "id,duration\nA,5d\n")]);
    let path = home.path().join("a.csv");
    let mut driver = Driver::open_in(home, path.to_str().unwrap(), (80, 24));
    driver.run().shows("No milestone is starred");
    driver.press(".").run().shows("to write the report");
    crate::tui::next_step::note_use(Command::Report, &mut driver.app.cx);
    assert!(!driver.screen().contains("Next:"));
}

#[test]
fn risks_that_have_only_grades_get_a_hint() {
    let risks = "risk,name,activities,probability,time_grade\nR1,Flood,A120,High,Low\n";
    let home = home_with(&[("risks.csv", risks)]);
    let import = format!("'{}'", home.path().join("risks.csv").display());
    let mut driver = Driver::open_in(home, "sample:tutorial", (80, 24));
    assert!(!driver.screen().contains("not simulated"));
    driver
        .press(&format!(": 'import' enter {import} enter"))
        .wait();
    driver
        .press("enter")
        .wait()
        .shows("Next: Some risks are not simulated");
}

#[test]
fn a_wide_hint_line_offers_milestones_logic_and_scenarios() {
    let mut driver = Driver::open("sample:tutorial", (160, 24));
    let screen = driver.screen();
    let hints = screen.lines().last().unwrap();
    for hint in [". star", "' milestones", ", logic", "\" scenarios"] {
        assert!(hints.contains(hint), "{hints}");
    }
}

#[test]
fn a_project_with_no_finished_work_does_not_say_that_any_is_hidden() {
    let mut first = pump_station((80, 24));
    first.press("_").shows("Finished work is hidden");
    let mut driver = Driver::open_in(Rc::clone(&first.folder), "sample:tutorial", (80, 24));
    assert!(!driver.screen().contains("Finished work is hidden"));
    driver.press("_").shows("This project has no finished work");
}
