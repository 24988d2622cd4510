//! No edit is made that the user did not mean.

use super::Driver;

const DEFAULT: &str = "triangular 90/100/125%";

#[test]
fn selecting_a_filtered_grid_edits_only_the_rows_that_pass() {
    // The name filter fails the WBS elements. The duration filter passes them, but not all below them.
    let filters = ["right f 'Pour' enter", "right right f '20' enter"];
    for filter in filters {
        for selection in ["ctrl-a", "home V end V"] {
            let mut driver = Driver::on_plan();
            driver
                .press(filter)
                .press(selection)
                .shows("1 row selected");
            driver.press("t 'None' enter").shows("1 activity affected");
            assert_eq!(driver.estimate("B"), "none");
            assert_eq!([driver.estimate("A"), driver.estimate("C")], [DEFAULT; 2]);
        }
    }
}

#[test]
fn a_filter_takes_the_rows_above_out_of_the_selection() {
    let mut driver = Driver::on_plan();
    driver
        .press("ctrl-a right f 'Pour' enter")
        .shows("1 row selected");
    driver
        .press("home m")
        .shows("cannot be selected")
        .shows("1 row selected");
}

#[test]
fn rows_that_are_folded_away_are_not_selected() {
    Driver::on_plan().press("- ctrl-a").shows("3 rows selected");
}

#[test]
fn every_kind_of_edit_says_how_many_activities_it_reaches() {
    let mut driver = Driver::on_plan();
    driver
        .press("e tab '80%' enter")
        .shows("3 activities affected");
    driver
        .press("C e 'p' tab '15%' enter")
        .shows("3 activities affected");
    driver
        .press("E n tab tab 'C' tab '30%' tab tab '2d' enter")
        .shows("1 activity affected");
}

/// As commands of the grid, these letters would apply a template to the whole project.
const DANGEROUS: &str = "'tHigh' enter enter";

#[track_caller]
fn assert_unedited(driver: &Driver) {
    assert!(
        !driver
            .app
            .cx
            .workspace
            .as_ref()
            .unwrap()
            .has_unsaved_edits()
    );
}

#[test]
fn keys_wait_for_a_dialog_that_is_being_prepared() {
    let mut driver = Driver::on_plan();
    let file = driver.folder.path().join("the-ranking.html");
    driver
        .run()
        .press(&format!("'#' 'x' ctrl-u '{}' enter", file.display()));
    assert_unedited(driver.wait());
    assert!(std::fs::read_to_string(file).unwrap().contains("<html"));
}

#[test]
fn keys_for_a_dialog_that_never_opens_are_dropped() {
    let mut driver = Driver::on_plan();
    driver.press("X 'q'").press(DANGEROUS).press("esc");
    assert_unedited(&driver);
    driver
        .run()
        .press("'#'")
        .press(DANGEROUS)
        .press("esc")
        .shows("Cancelled");
    assert_unedited(driver.wait());
    driver.on("Pour").press("b '25' tab '75' enter");
    assert_unedited(&driver);
}

#[test]
fn a_letter_that_a_form_cannot_use_is_no_command() {
    let mut driver = Driver::on_plan();
    driver.press("r tab tab 'qQ'").shows("Histogram interval");
    driver.press("esc e 'qQ'").shows("Esc cancel");
    assert_eq!(driver.app.stack.request, None);
}

#[test]
fn one_esc_too_many_does_not_quit() {
    let mut driver = Driver::on_plan();
    driver.press("C esc esc esc").shows("This is the top");
    assert_eq!(driver.app.stack.request, None);
    assert!(driver.press("q").app.stack.request.is_some());
}

#[test]
fn a_filter_and_a_code_column_stay_with_their_project() {
    let mut driver = Driver::on_plan();
    driver.press("right S o 'Class' enter f 'Odd' enter");
    let other = Driver::open_in(driver.folder.clone(), "sample:tutorial", (160, 45)).screen();
    assert!(
        !other.contains("Class") && other.contains("Name▼"),
        "{other}"
    );
    driver.restart().shows("Class contains Odd");
}

#[test]
fn among_dates_the_blank_branch_is_the_fallback() {
    let mut driver = Driver::on_plan();
    let branches = |driver: &Driver| driver.entry("A").branches.map(|all| all.to_string());
    driver.on("Dig").press("b tab '2030-01-31' enter");
    assert_eq!(branches(&driver).unwrap(), "C:2030-01-31; B");

    let plan = "id,name,duration,predecessors\nA,Dig,5d,\nB,,1d,A\nC,,2d,A\nD,,3d,A\n";
    let home = super::home_with(&[("three.csv", plan)]);
    let path = home.path().join("three.csv");
    let mut driver = Driver::open_in(home, path.to_str().unwrap(), (80, 24));
    driver
        .on("Dig")
        .press("b '2030-02-28' enter")
        .shows("Several rows are blank");
    driver.press("tab '2030-01-31' enter");
    assert_eq!(branches(&driver).unwrap(), "D:2030-01-31; B:2030-02-28; C");
}
