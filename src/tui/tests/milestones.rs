//! Key milestones are starred in the grid, edited in their view, and followed by the title bar.

use super::{Driver, home_with};

const PLAN: &str = "id,name,duration,predecessors,start\n\
    A,Build the pier,20d,,2026-01-05\nM,Pier complete,0d,A,\nB,Lay the deck,60d,,\nH,Handover,0d,M; B,\n";

/// Opens the plan with the live forecast, and with the cursor on the milestone M.
fn on_the_pier() -> Driver {
    let folder = home_with(&[("plan.csv", PLAN)]);
    let path = folder.path().join("plan.csv");
    let mut driver = Driver::open_in(folder, path.to_str().unwrap(), (80, 24));
    driver.run().press("down down");
    driver.app.cx.settings.live = true;
    driver
}

fn title_bar(driver: &mut Driver) -> String {
    driver.screen().lines().next().unwrap().to_owned()
}

#[test]
fn a_star_is_given_a_date_and_its_chance_follows() {
    let mut driver = on_the_pier();
    driver.press(".").wait().shows("★ M");
    driver.press("' enter '2026-02-03' tab '500' enter").wait();
    let title = title_bar(&mut driver);
    assert!(
        title.contains("Pier complete: required 03 Feb 26 ("),
        "{title}"
    );
    driver.press("esc end .").wait().press("' up space");
    insta::assert_snapshot!(driver.screen());
    driver.press("enter '2026-12-31' enter").wait();
    assert!(title_bar(&mut driver).contains("required 31 Dec 26 (100%)"));
    driver.press("u").wait();
    assert!(title_bar(&mut driver).contains("required 03 Feb 26"));
    driver.assert_survives_any_size("down up");
    driver.press("esc .").wait();
    assert!(!driver.screen().contains("★ H"));
}

#[test]
fn a_chosen_list_says_so_and_an_edit_stars_all_of_it() {
    let mut driver = on_the_pier();
    driver.press("'").shows("No key milestone is starred");
    driver
        .press("enter 'soon' enter")
        .shows("not a date")
        .press("esc");
    assert!(driver.app.cx.study().unwrap().model().milestones.is_empty());
    driver.press("enter '2026-04-01' enter").wait();
    assert_eq!(driver.app.cx.study().unwrap().model().milestones.len(), 2);
}

#[test]
fn drivers_paths_and_the_ranking_are_about_the_cursor() {
    let mut driver = on_the_pier();
    for (key, words) in [
        ("d", "What moves the finish of M Pier complete"),
        ("Y", "finish of M Pier complete"),
        ("#", "For M Pier complete"),
    ] {
        let screen = driver.press(key).wait().shows(words).screen();
        assert!(!screen.contains("Lay the deck"), "{screen}");
        driver.press("esc");
    }
    driver.press("home d").wait().shows("Lay the deck");
}

/// Opens the plan with a starred milestone, a cost, and a risk that has no numbers.
fn with_a_risk_left_out() -> Driver {
    let plan = "id,name,duration,predecessors,start,cost\n\
        A,Build the pier,20d,,2026-01-05,5000\nM,Pier complete and open to ships,0d,A,,\n\
        B,Lay the deck,60d,,,\n";
    let folder = home_with(&[("plan.csv", plan)]);
    let path = folder.path().join("plan.csv");
    let mut driver = Driver::open_in(folder, path.to_str().unwrap(), (80, 24));
    let mut model = driver.app.cx.study().unwrap().model().clone();
    model
        .risks
        .insert("R1".to_owned(), crate::risk::Risk::default());
    crate::tui::project::change(&mut driver.app.cx, "Added R1".to_owned(), model);
    driver.run().press("down down");
    driver.app.cx.settings.live = true;
    driver.press(".").wait();
    driver.press("' enter '2026-02-03' enter").wait();
    driver.press("esc").run();
    driver
}

#[test]
fn the_title_bar_keeps_its_caveat_for_a_starred_milestone() {
    let mut driver = with_a_risk_left_out();
    driver.size = (200, 24);
    let title = title_bar(&mut driver);
    assert!(title.contains("Pier complete"), "{title}");
    assert!(title.contains("risks left out"), "{title}");
    let after_caveat = title.split("risks left out").nth(1).unwrap();
    assert!(after_caveat.contains("  "), "The cost is missing: {title}");
    for columns in [80, 70, 60] {
        driver.size = (columns, 24);
        let title = title_bar(&mut driver);
        assert!(
            title.contains("required") && title.contains("(!)"),
            "{title}"
        );
        assert!(columns < 70 || title.contains("P80"), "{title}");
    }
    let workspace = driver.app.cx.workspace.as_mut().unwrap();
    let mut copy = workspace.working_copy();
    (copy.switch_scenario(Some("without-hard-constraints"))).unwrap();
    workspace.adopt(copy);
    driver.size = (80, 24);
    let title = title_bar(driver.run());
    for part in ["[With", "required", "P80", "(!)"] {
        assert!(title.contains(part), "{title}");
    }
}

#[test]
fn the_report_form_says_that_page_1_has_the_key_milestones() {
    let mut driver = on_the_pier();
    driver.press(".").wait();
    driver.size = (100, 50);
    driver.run().press("X").wait();
    driver.shows("Page 1 has the key");
    driver.shows("List of all milestones");
    driver.shows("Key milestones, after page 1");
}
