//! The view that shows what a table's columns are taken as.

use std::rc::Rc;

use super::{Driver, home_with};

const PLAN: &str = "Job;What;Shifts needed;Comes after\nA;Dig;4;\nB;Pour;6;A\n";

fn open(folder: &Rc<tempfile::TempDir>, name: &str) -> Driver {
    let path = folder.path().join(name);
    Driver::open_in(Rc::clone(folder), path.to_str().unwrap(), (80, 24))
}

#[test]
fn a_schedule_with_unknown_titles_opens_once_its_columns_are_chosen() {
    let folder = home_with(&[("plan.csv", PLAN)]);
    let mut driver = open(&folder, "plan.csv");
    driver.shows("That did not work").shows("Shifts needed");
    driver
        .press("c 'id' enter enter")
        .wait()
        .shows("That did not work");
    driver.press("down down c 'duration' enter down c 'predecessors' enter");
    insta::assert_snapshot!(driver.screen());
    driver.assert_survives_any_size("down up");
    driver.press("enter").wait();
    assert_eq!(driver.app.cx.study().unwrap().schedule().links.len(), 1);
    let remembered = crate::files::remembered_columns(&driver.app.cx.home).unwrap();
    assert_eq!(remembered[0].pairs.len(), 3);
}

#[test]
fn an_import_shows_its_columns_first_and_remembers_a_change() {
    let table = "id,Rosy,pessimistic\nA,50%,200%\n";
    let folder = home_with(&[
        ("plan.csv", "id,duration\nA,10d\n"),
        ("may.csv", table),
        ("june.csv", table),
    ]);
    let import = |name: &str| {
        format!(
            ": 'import' enter '{}' enter",
            folder.path().join(name).display()
        )
    };
    let mut driver = open(&folder, "plan.csv");
    let before = driver.estimate("A");
    driver
        .press(&import("may.csv"))
        .wait()
        .shows("not known")
        .press("esc");
    assert_eq!(driver.estimate("A"), before);
    driver
        .press(&import("may.csv"))
        .wait()
        .press("down c 'optimistic' enter enter");
    assert_eq!(driver.estimate("A"), "triangular 50/100/200%");
    driver.press(&import("june.csv")).wait().shows("optimistic");
    assert!(
        driver
            .screen()
            .lines()
            .any(|line| line.contains("Rosy") && line.contains("remembered"))
    );
}
