//! The live forecast, the register, and the views of what is found.

use super::Driver;

fn with_a_risk(size: (u16, u16)) -> Driver {
    let mut driver = Driver::open("sample:tutorial", size);
    driver
        .run()
        .press("P : 'live' enter E n tab 'Flood' tab '*' tab '40%' tab tab '2d' enter")
        .wait();
    driver.press("m '500' tab '10%' enter").wait();
    driver
}

#[test]
fn each_finding_is_drawn_at_two_sizes() {
    for size in [(80, 24), (160, 45)] {
        let mut driver = with_a_risk(size);
        insta::assert_snapshot!(format!("register_{}", size.0), driver.screen());
        for (name, key) in [
            ("ranking", "#"),
            ("paths", "Y"),
            ("health", "!"),
            ("compare", "K"),
        ] {
            insta::assert_snapshot!(
                format!("{name}_{}", size.0),
                driver.press(key).wait().screen()
            );
            driver.press("esc");
        }
    }
}

#[test]
fn the_header_follows_mitigation_and_undo() {
    let mut driver = with_a_risk((160, 45));
    let header = |driver: &mut Driver, keys: &str| {
        driver
            .press(keys)
            .wait()
            .screen()
            .lines()
            .next()
            .unwrap()
            .to_owned()
    };
    let mitigated = header(&mut driver, "M");
    assert!(
        mitigated.contains("Mitigated:") && mitigated.contains(", -"),
        "{mitigated}"
    );
    assert!(header(&mut driver, "M").contains(", +"));
    assert!(header(&mut driver, "u u").contains(", -"));
    assert!(driver.screen().contains("There are no risks yet"));
    assert!(header(&mut driver, ": 'live' enter U").contains("Out of date"));
}

#[test]
fn a_broken_risk_is_refused_beside_its_field() {
    let mut driver = Driver::open("sample:tutorial", (80, 24));
    assert!(
        driver
            .press("E n tab tab tab '130%' enter")
            .screen()
            .contains("from 0% to 100%")
    );
    assert!(
        driver
            .press("esc n tab tab tab '30%' tab tab '2d' enter")
            .screen()
            .contains("needs an activity")
    );
    assert!(
        driver
            .press("esc n tab tab 'Nowhere' enter")
            .screen()
            .contains("no activity or WBS element")
    );
}

#[test]
fn a_fault_of_units_is_shown_at_the_value_that_has_it() {
    let mut driver = Driver::open("sample:pump-station", (160, 45));
    let screen = driver.press("e tab tab tab '50' enter").screen();
    let after = screen.split_once("Pessimistic  50").expect(&screen).1;
    assert!(after.contains("in percent"), "{screen}");
}

#[test]
fn warnings_and_dates_are_reached_from_any_view() {
    let mut driver = Driver::open("sample:pump-station", (80, 24));
    assert!(
        driver
            .press("E w")
            .screen()
            .contains("Warnings and assumptions")
    );
    assert!(
        driver
            .press("esc : 'differ' enter")
            .screen()
            .contains("Likely cause")
    );
}
