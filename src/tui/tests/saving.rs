//! Nothing is lost: saving, leaving, recovery, and a colleague's changes.

use crossterm::event::Event as Input;

use super::Driver;
use crate::tui::bench::key_events;
use crate::tui::event::Event;
use crate::tui::stack::LoopRequest;

const HIGH: &str = "triangular 85/100/160%";
const LOW: &str = "triangular 95/100/110%";
const DEFAULT: &str = "triangular 90/100/125%";

fn edited() -> Driver {
    let mut driver = Driver::on_plan();
    driver.on("Dig").press("t 'High' enter");
    driver
}

#[test]
fn leaving_or_quitting_from_any_view_asks_first() {
    for (keys, answer, kept) in [("q", "s", HIGH), ("g Q", "s", HIGH), ("Q", "d", DEFAULT)] {
        let mut driver = edited();
        driver.press(keys).shows("Save your edits?");
        assert_eq!(driver.app.stack.request, None);
        driver.press(answer);
        let has_left = driver.app.cx.workspace.is_none();
        assert!(has_left || driver.app.stack.request == Some(LoopRequest::Quit { status: 0 }));
        let mut driver = driver.restart();
        assert!(!driver.screen().contains("Unsaved"));
        assert_eq!(driver.estimate("A"), kept);
    }
}

#[test]
fn unsaved_edits_are_offered_until_they_are_answered() {
    let mut driver = edited().restart();
    driver.press("esc").shows("Unsaved edits were found");
    let mut driver = driver.restart();
    assert_eq!(driver.press("r").shows("plan *").estimate("A"), HIGH);
    let mut driver = driver.restart();
    assert_eq!(driver.press("d").estimate("A"), DEFAULT);
    assert!(!driver.restart().screen().contains("Unsaved"));
}

#[test]
fn a_colleagues_save_is_merged_or_overwritten_only_on_request() {
    for (answer, theirs) in [("m", LOW), ("o", DEFAULT)] {
        let mut driver = Driver::on_plan();
        let mut colleague = driver.another();
        colleague.on("Pour").press("t 'Low' enter");
        colleague.on("Dig").press("t 'Low' enter ctrl-s");
        drop(colleague);
        driver.on("Dig").press("t 'High' enter ctrl-s");
        driver.shows("keeps your values for: A").press(answer);
        let driver = driver.restart();
        assert_eq!([driver.estimate("A"), driver.estimate("B")], [HIGH, theirs]);
    }
}

#[test]
fn what_cannot_be_saved_goes_elsewhere_and_can_be_imported() {
    let mut driver = edited();
    let [own, copy] = ["plan.csv.risk.ron", "mine.ron"].map(|name| driver.folder.path().join(name));
    std::fs::write(&own, "damaged").unwrap();
    driver.press("ctrl-s").shows("was not saved");
    driver.press(&format!("e '{}' enter", copy.display()));
    assert!(!driver.screen().contains("plan *"));
    assert_eq!(std::fs::read_to_string(&own).unwrap(), "damaged");
    std::fs::remove_file(own).unwrap();
    let mut driver = driver.restart();
    driver
        .press(&format!(": 'import' enter '{}' enter", copy.display()))
        .wait();
    assert_eq!(driver.estimate("A"), HIGH);
}

#[test]
fn a_read_only_file_and_a_sample_say_so() {
    let mut driver = edited();
    let path = driver
        .press("ctrl-s u")
        .folder
        .path()
        .join("plan.csv.risk.ron");
    let mut permissions = path.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(path, permissions).unwrap();
    driver.press("Q s").shows("read-only").shows("elsewhere");
    assert_eq!(driver.app.stack.request, None);
    let mut sample = Driver::open("sample:tutorial", (80, 24));
    sample.press("ctrl-s").shows("built-in sample");
}

#[test]
fn exported_tables_come_back_and_never_replace_the_schedule() {
    let mut driver = edited();
    let [plan, table] = ["plan.csv", "out.xlsx"].map(|name| driver.folder.path().join(name));
    driver.press(&format!(
        ": 'export-tables' enter '{}' enter enter",
        plan.display()
    ));
    driver
        .shows("never written")
        .press(&format!("'{}' enter u", table.display()))
        .wait();
    driver
        .press(&format!(
            ": 'import' enter '{}' enter enter",
            table.display()
        ))
        .wait();
    assert_eq!(driver.estimate("A"), HIGH);
}

#[test]
fn keys_that_arrive_during_an_edit_or_a_save_take_their_turn() {
    let mut driver = Driver::on_plan();
    driver.on("Dig");
    for key in key_events("t 'High' enter ctrl-c ctrl-s down t 'Low' enter ctrl-s u") {
        driver.app.handle(Event::Input(Input::Key(key)));
    }
    assert_eq!(driver.estimate("A"), DEFAULT);
    driver.wait().shows("plan *");
    assert_eq!(
        [driver.estimate("A"), driver.estimate("B")],
        [HIGH, DEFAULT]
    );
    let mut driver = driver.restart();
    driver.press("d");
    assert_eq!([driver.estimate("A"), driver.estimate("B")], [HIGH, LOW]);
}
