//! The team folder, and the last template.

use super::{Driver, home_with};

const SIZE: (u16, u16) = (100, 30);

/// Opens a sample for a user whose team folder is `team`.
fn member(team: &std::path::Path) -> Driver {
    let mut driver = Driver::open("sample:tutorial", SIZE);
    driver.press(&format!(": 'team-folder' enter '{}' enter", team.display()));
    driver
}

fn template_of_last_row(driver: &mut Driver) -> Option<String> {
    let study = driver.app.cx.study().unwrap();
    let row = study.outline().rows().last().unwrap();
    study.assumptions.own(row)?.template.clone()
}

#[test]
fn the_last_template_is_offered_after_a_restart_unless_it_is_gone() {
    let plan = ("a.csv", "id,duration,start\nA,10d,2026-01-05\n");
    let high = include_str!("../../../tests/fixtures/last-template-v1.ron");
    for (text, expected) in [
        (high, "High risk"),
        (r#"(version: 1, name: "Gone")"#, "Default"),
    ] {
        let home = home_with(&[plan, ("data/last-template.ron", text)]);
        let path = home.path().join("a.csv");
        let mut driver = Driver::open_in(home, path.to_str().unwrap(), SIZE);
        driver.press("end t enter");
        assert_eq!(template_of_last_row(&mut driver).as_deref(), Some(expected));
        driver.press("t 'Low' enter");
        assert_eq!(
            driver.app.cx.home.last_template().as_deref(),
            Some("Low risk")
        );
    }
}

#[test]
fn a_colleague_sees_a_published_template_view_and_scale() {
    let team = tempfile::tempdir().unwrap();
    let mut first = member(team.path());
    first.press("T 'High' enter c enter T 'copy' enter p");
    first.press(
        ": 'save-view-as' enter 'Weekly' enter : 'manage-views' enter enter 'Publish' enter",
    );
    let screen = first.press(": 'register' enter G e P enter").screen();
    assert!(screen.contains("Published the scale Default"), "{screen}");

    let mut second = member(team.path());
    let screen = second.press("t").screen();
    assert!(screen.contains("High risk copy (team)"), "{screen}");
    let screen = second.press("esc v 'Weekly'").screen();
    assert!(screen.contains("the team's view of activities"), "{screen}");
    let screen = second.press("esc : 'register' enter G").screen();
    assert!(screen.contains("the team's scale Default"), "{screen}");
    second.press("a");
    let scale = |driver: &Driver| driver.app.cx.study().unwrap().model().scale.clone();
    assert_eq!(scale(&second), scale(&first));

    let screen = second.press("G D P enter").screen();
    assert!(screen.contains("already has a different scale"), "{screen}");
    second.press("r");
    first.press("t enter");
    assert_eq!(scale(&second), scale(&first));
}

#[test]
fn a_missing_team_folder_is_reported_and_the_project_opens() {
    let team = tempfile::tempdir().unwrap();
    let home = member(team.path()).folder.clone();
    drop(team);
    let mut driver = Driver::open_in(home, "sample:tutorial", (160, 45));
    let screen = driver.screen();
    assert!(screen.contains("team folder"), "{screen}");
    assert!(driver.press("esc t").screen().contains("High risk"));
}
