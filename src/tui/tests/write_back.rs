//! Ctrl-W: the field mapping, and the copy that it writes.

use super::Driver;
use crate::schedule::Tool;

#[test]
fn a_changed_mapping_is_remembered_and_written() {
    let mut driver = Driver::open("sample:pump-station", (80, 24));
    driver.run().press("ctrl-w");
    insta::assert_snapshot!(driver.screen());
    driver.press("'Add' enter 'early_start_basis' enter 'Why' enter");
    let mapping = driver.app.cx.home.field_mapping(Tool::P6).unwrap();
    assert_eq!(mapping.0.last().unwrap().label, "Why");
    let copy = driver.folder.path().join("copy.xer");
    driver.press(&format!("enter '{}' tab '180' enter", copy.display()));
    assert!(driver.screen().contains("from 0 to 100") && !copy.exists());
    driver.press("tab ctrl-u '80' enter").wait();
    let screen = driver.screen();
    assert!(screen.contains("The project finishes"), "{screen}");
    let written = String::from_utf8_lossy(&std::fs::read(copy).unwrap()).into_owned();
    assert!(written.contains("\tWhy\tFT_TEXT"));
}

#[test]
fn the_results_of_a_scenario_are_refused() {
    let mut driver = Driver::open("sample:pump-station", (80, 24));
    let workspace = driver.app.cx.workspace.as_mut().unwrap();
    let mut copy = workspace.working_copy();
    (copy.switch_scenario(Some("without-hard-constraints"))).unwrap();
    workspace.adopt(copy);
    let screen = driver.press("ctrl-w").screen();
    assert!(screen.contains("results of scenario"), "{screen}");
}
