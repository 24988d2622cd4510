//! The scale, and the words for how a risk strikes.

use super::Driver;
use crate::risk::{Apply, RiskModel};

fn model(driver: &Driver) -> RiskModel {
    driver.app.cx.study().unwrap().model().clone()
}

#[test]
fn a_starting_scale_changes_nothing_until_it_is_accepted() {
    let mut driver = Driver::on_plan();
    driver.press("E G").shows("VH: 70% to 90%, 3d to 6d");
    assert!(model(driver.press("esc")).scale.is_empty());
    assert_eq!(model(driver.press("G enter")).scale.len(), 5);
    assert!(model(driver.press("u")).scale.is_empty());
}

#[test]
fn a_bad_band_is_refused_and_can_be_corrected() {
    let mut driver = Driver::on_plan();
    driver
        .press("E G o n 'Big' tab tab tab '9d' tab '2d' enter")
        .shows("below its lowest");
    assert!(model(&driver).scale.is_empty());
    driver.press("ctrl-u '12d' enter");
    assert_eq!(
        model(&driver).scale["Big"].time.unwrap().ends(),
        [9.0, 12.0]
    );
}

#[test]
fn a_new_risk_counts_once_and_the_form_says_what_each_choice_means() {
    let mut driver = Driver::on_plan();
    driver
        .press("E n tab 'Flood' tab 'A;C' tab '40%' tab tab '10d'")
        .shows("It adds 10d once");
    driver
        .press("tab tab tab tab left")
        .shows("10d in all, shared among 2");
    driver.press("left").shows("can end 20d");
    driver.press("left enter");
    assert_eq!(model(&driver).risks["R1"].strike.apply, Apply::Once);
}

fn with_a_mitigated_risk() -> Driver {
    let mut driver = Driver::open("sample:tutorial", (80, 24));
    driver
        .press("E n tab 'Flood' tab '*' tab '60%' tab tab '20d' enter")
        .press("m '500' tab '5%' enter");
    driver
}

#[test]
fn the_matrix_needs_no_run_and_says_when_it_is_out_of_date() {
    let mut driver = with_a_mitigated_risk();
    insta::assert_snapshot!("matrix_80", driver.press(";").wait().screen());
    driver.assert_survives_any_size("down");
    driver.press("u").shows("OUT OF DATE");
}

#[test]
fn choosing_a_set_of_mitigations_switches_it_on() {
    let mut driver = with_a_mitigated_risk();
    let is_mitigated = |driver: &Driver| {
        driver
            .app
            .cx
            .study()
            .unwrap()
            .assumptions
            .is_mitigated("R1")
    };
    driver.run().press("I").wait().shows("average net cost");
    assert!(is_mitigated(driver.press("down enter").wait()));
    assert!(!is_mitigated(driver.press("up enter").wait()));
}
