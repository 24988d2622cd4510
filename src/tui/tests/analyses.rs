//! The live forecast, the register, and the views of the analyses.

use super::Driver;

pub fn with_a_risk(size: (u16, u16)) -> Driver {
    let mut driver = Driver::open("sample:tutorial", size);
    driver
        .run()
        .press("P : 'live' enter E n tab 'Flood' tab '*' tab '40%' tab tab '2d'")
        .press("tab tab tab tab 'each' enter")
        .wait();
    driver.press("m '500' tab '10%' enter").wait();
    driver
}

#[test]
fn each_analysis_is_drawn_at_two_sizes() {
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

/// Returns the lines of the screen that are below the titles of the ranking's table.
fn ranking_rows(driver: &mut Driver) -> Vec<String> {
    let screen = driver.screen();
    let below_titles = screen.lines().skip_while(|line| !line.contains("Happens"));
    let rows = below_titles.filter(|line| line.contains("R1 ") || line.contains("All duration"));
    rows.map(str::to_owned).collect()
}

#[test]
fn a_ranking_sorts_filters_finds_and_exports_what_is_shown() {
    let mut driver = with_a_risk((160, 45));
    driver.press("#").wait().press("right s");
    assert!(ranking_rows(&mut driver)[0].contains("All duration"));
    driver.press("s");
    assert!(ranking_rows(&mut driver)[0].contains("Flood"));

    // Duration uncertainty is the only row that has no activities, so Enter shows where the cursor is.
    let found = driver.press("home / 'duration' enter enter").screen();
    assert!(found.contains("This row has no activities"), "{found}");

    let filtered = driver.press("f 'Flood' enter").screen();
    assert_eq!(ranking_rows(&mut driver).len(), 1, "{filtered}");
    let path = driver.folder.path().join("shown.csv");
    driver
        .press(&format!("x '{}' enter", path.display()))
        .wait();
    let csv = std::fs::read_to_string(path).unwrap();
    assert!(
        csv.contains("Flood") && !csv.contains("All duration"),
        "{csv}"
    );
}

#[test]
fn every_analysis_in_the_list_can_be_chosen() {
    let mut driver = Driver::open("sample:pump-station", (100, 30));
    let offered = driver.run().press(": 'analyses' enter").screen();
    for analysis in crate::results::ANALYSES {
        assert!(offered.contains(analysis.title), "{offered}");
    }
    let refused = driver.press("'Joint' enter 'Nowhere' enter").screen();
    assert!(refused.contains("'Nowhere'"), "{refused}");
    driver.press("esc : 'analyses' enter 'Joint' enter '*' enter");
    let shown = driver.wait().screen();
    assert!(shown.contains("Over cost only"), "{shown}");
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
            .wait()
            .screen()
            .contains("Likely cause")
    );
}

#[test]
fn the_cash_flow_shows_its_fan_and_changes_its_period() {
    let mut driver = Driver::open("sample:pump-station", (80, 24));
    let screen = driver.run().press(")").wait().screen();
    for shown in ["Cumulative cost by month", "Total P80", "2026-04"] {
        assert!(screen.contains(shown), "{screen}");
    }
    let screen = driver.press("tab 'quarter' enter").wait().screen();
    assert!(screen.contains("Cumulative cost by quarter") && screen.contains("-Q"));
    assert!(!driver.press("esc").screen().contains("Cumulative cost"));
}

#[test]
fn an_export_does_not_cancel_the_report() {
    let mut driver = Driver::open("sample:tutorial", (120, 40));
    let [report, export] = ["a.html", "b.csv"].map(|name| driver.folder.path().join(name));
    driver.run();
    // The report cannot end until the interface takes its events, and this export needs none.
    driver.press(&format!("X ctrl-u '{}' enter enter", report.display()));
    driver.press(&format!(
        ": 'export-tables' enter ctrl-u '{}' enter",
        export.display()
    ));
    assert!(driver.screen().contains("earlier report or export"));
    assert!(driver.wait().screen().contains("Wrote"));
    assert!(report.exists() && !export.exists());
    driver.press("enter").wait();
    assert!(export.exists());
}

#[test]
fn the_chart_of_one_scenario_has_its_bar_on_a_small_screen() {
    let mut driver = Driver::open("sample:tutorial", (80, 24));
    driver.press("\" n 'Fast' enter").wait();
    driver
        .press("down down down down ctrl-e '10d' enter")
        .wait();
    let screen = driver.run().press("\" c").wait().screen();
    let is_bar = |line: &str| line.contains("Fast") && line.contains("d)");
    assert!(screen.lines().any(is_bar), "{screen}");
}

#[test]
fn the_scenario_in_force_is_under_the_cursor_and_is_named_once() {
    let mut driver = Driver::open("sample:tutorial", (80, 24));
    let count = |driver: &Driver| {
        driver
            .app
            .cx
            .workspace
            .as_ref()
            .unwrap()
            .cautions()
            .warning_count
    };
    let warnings_of_plan = count(&driver);
    driver.press("\" n 'Fast' enter").wait();
    assert_eq!(count(&driver), warnings_of_plan);
    let list = driver.run().press("\"").screen();
    assert!(list.lines().any(|line| line.starts_with(">Fast")), "{list}");
    let comparison = driver.press("c").wait().screen();
    assert!(comparison.starts_with(" [Fast]"), "{comparison}");
    let repeats_name = |line: &str| line.trim().trim_end_matches('.') == "Scenario 'Fast'";
    assert!(!comparison.lines().any(repeats_name), "{comparison}");
}
