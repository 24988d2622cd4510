//! The track record and the record of past forecasts.

use super::{Driver, home_with};
use crate::analysis::played::{Habits, PlayedProject};

/// Opens the last of a made-up project's first `count` updates, which share a folder.
fn open_updates(count: usize) -> Driver {
    let project = PlayedProject::new(3, Habits::with_pace(1.4));
    let folder = home_with(&[]);
    let path = |number: usize| folder.path().join(format!("month {number}.xer"));
    for number in 0..count {
        std::fs::write(path(number), project.xer(number)).unwrap();
    }
    let last = path(count - 1);
    Driver::open_in(folder, last.to_str().unwrap(), (80, 24))
}

#[test]
fn the_record_is_shown_by_wbs_element_or_by_code() {
    let mut driver = open_updates(8);
    insta::assert_snapshot!("record", driver.run().press("{").wait().screen());
    driver.assert_survives_any_size("down up");
    driver.size = (80, 50);
    assert!(driver.screen().contains("Main hall"));
    let by_code = driver.press("tab 'Trade' enter").wait().screen();
    assert!(
        by_code.contains("Civil") && !by_code.contains("Main hall"),
        "{by_code}"
    );
}

#[test]
fn the_track_record_stands_beside_the_model_in_the_grid_and_the_milestones() {
    let mut driver = open_updates(8);
    driver.run().press("{").wait();
    insta::assert_snapshot!("track_record_rows", driver.press("enter").screen());
    insta::assert_snapshot!("track_record_milestones", driver.press("'").screen());
    driver.assert_survives_any_size("down up");
}

#[test]
fn a_project_with_no_earlier_update_is_told_that_it_gets_the_prior() {
    let screen = open_updates(1).press("{").wait().screen();
    let words = screen.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(words.contains("There is no earlier update"), "{screen}");
    assert!(words.contains("P80 is"), "{screen}");
}

#[test]
fn earlier_updates_can_be_in_another_folder() {
    let project = PlayedProject::new(3, Habits::with_pace(1.4));
    let (archive, folder) = (home_with(&[]), home_with(&[]));
    for number in 0..5 {
        let path = archive.path().join(format!("{number}.xer"));
        std::fs::write(path, project.xer(number)).unwrap();
    }
    let latest = folder.path().join("latest.xer");
    std::fs::write(&latest, project.xer(5)).unwrap();
    let mut driver = Driver::open_in(folder, latest.to_str().unwrap(), (80, 24));
    driver.run().shows("overconfident");
    let keys = format!(": 'updates' enter '{}' enter", archive.path().display());
    driver.press(&keys).wait().shows("P80 held");
    assert!(!driver.screen().contains("overconfident"));
}

#[test]
fn the_search_says_what_it_found_and_how_to_look_elsewhere() {
    for key in ["{", "}"] {
        let mut driver = open_updates(3);
        driver.run().press(key).wait();
        driver.shows("Found 2 earlier updates in the project's folder. :updates names another");
        let mut alone = open_updates(1);
        alone.run().press(key).wait().shows(":updates");
    }
}
