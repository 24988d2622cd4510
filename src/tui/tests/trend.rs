//! The trend, and the split of a move.

use super::{Driver, home_with};
use crate::analysis::played::{Habits, PlayedProject};

#[test]
fn the_trend_explains_the_move_of_any_update() {
    let (project, folder) = (
        PlayedProject::new(5, Habits::with_pace(1.3)),
        home_with(&[]),
    );
    let path = |number: usize| folder.path().join(format!("{number}.xer"));
    for number in 0..4 {
        std::fs::write(path(number), project.xer(number)).unwrap();
    }
    let latest = path(3);
    let mut driver = Driver::open_in(folder, latest.to_str().unwrap(), (80, 24));
    insta::assert_snapshot!("trend", driver.run().press("}").wait().screen());
    insta::assert_snapshot!("split", driver.press("down enter").wait().screen());
    let other = driver.press("esc tab 'Handover' enter").screen();
    assert!(other.contains("Handover, by data date"), "{other}");
    let first = driver.press("down down down enter").screen();
    assert!(first.contains("This is the first update"), "{first}");
    driver.assert_survives_any_size("up down");
}

#[test]
fn a_project_with_no_earlier_update_is_told_so() {
    let mut driver = Driver::open("sample:tutorial", (80, 24));
    let screen = driver.run().press("}").wait().screen();
    assert!(screen.contains("earlier update"), "{screen}");
}
