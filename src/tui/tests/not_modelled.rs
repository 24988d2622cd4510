//! The interface says what was not modelled, and its report says when its command is not enough.

use super::{Driver, home_with};

fn run_plan(plan: &str) -> Driver {
    let folder = home_with(&[("plan.csv", plan)]);
    let path = folder.path().join("plan.csv");
    let mut driver = Driver::open_in(folder, path.to_str().unwrap(), (80, 24));
    driver.run();
    driver
}

fn title_bar(driver: &mut Driver) -> String {
    driver.screen().lines().next().unwrap().to_owned()
}

/// Makes the report, and returns its HTML.
fn report(driver: &mut Driver, name: &str) -> String {
    let path = driver.folder.path().join(name);
    driver.press("X").wait();
    driver.press(&format!("'{}' enter", path.display())).wait();
    std::fs::read_to_string(path).unwrap()
}

#[test]
fn the_report_form_remembers_its_choices() {
    let mut driver = run_plan("id,duration\nA,10d\n");
    let path = driver.folder.path().join("first.html");
    let keys = "tab 'Paper7' tab 'Controls' tab 'One.' space '//' space 'Two.' tab tab right enter";
    driver
        .press(&format!("X '{}' {keys}", path.display()))
        .wait();
    let first = std::fs::read_to_string(path).unwrap();
    for html in [first, report(&mut driver, "second.html")] {
        for part in [
            "<h1>Paper7</h1>",
            "Prepared by Controls",
            "<p>Two.</p>",
            "Schedule health",
        ] {
            assert!(html.contains(part), "{part}");
        }
        assert!(!html.contains("The range of outcomes"));
    }
}

#[test]
fn a_cost_that_cannot_vary_shows_in_the_title_bar_and_has_no_joint_confidence() {
    let mut driver = run_plan("id,duration,cost\nA,10d,40000\n");
    assert!(title_bar(&mut driver).ends_with("Cost risk not modelled"));
    driver.press("w").shows("no cost can vary").press("esc");
    let joint = driver.press("J right up").screen();
    assert!(joint.contains("No joint confidence is given"), "{joint}");
    assert!(!joint.contains("Both met"), "{joint}");
}

#[test]
fn a_pinned_finish_names_its_activity_at_80_columns() {
    let mut driver = run_plan(
        "id,duration,predecessors,start,cost\nA,10d,,2026-01-05,100\nOpen,0d,A,2026-06-01,\n",
    );
    let title = title_bar(&mut driver);
    assert!(title.contains("(pinned by Open)"), "{title}");
    assert!(
        title.contains("Cost risk not") && !title.contains('%'),
        "{title}"
    );
}

#[test]
fn the_repeat_command_gives_the_edited_model_or_says_that_it_cannot() {
    const CAVEAT: &str = "does not give this report";
    let mut driver = Driver::on_plan();
    driver.on("Dig").press("t 'High' enter").run();
    assert!(report(&mut driver, "unsaved.html").contains(CAVEAT));

    let copy = driver.folder.path().join("copy.risk.ron");
    driver.press(&format!(": 'save-copy' enter '{}' enter", copy.display()));
    let html = report(&mut driver, "copied.html");
    assert!(html.contains(&format!("--risk {}", copy.display())) && !html.contains(CAVEAT));

    std::fs::remove_file(copy).unwrap();
    assert!(report(&mut driver, "lost.html").contains(CAVEAT));

    driver.press("ctrl-s").wait();
    let html = report(&mut driver, "saved.html");
    assert!(!html.contains("--risk") && !html.contains(CAVEAT));

    std::fs::write(driver.folder.path().join("plan.csv"), "id,duration\nA,1d\n").unwrap();
    assert!(report(&mut driver, "changed.html").contains("schedule file has changed"));
}
