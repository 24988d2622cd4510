//! Tests the view of the reference classes.

use super::{Driver, home_with};
use crate::analysis::CLASS_RISK_ID;

fn class_in_register(driver: &Driver) -> Option<String> {
    let risk = driver.app.cx.study()?.model().risks.get(CLASS_RISK_ID)?;
    Some(risk.name.clone())
}

#[test]
fn one_key_adds_a_class_and_undo_removes_it() {
    let table = format!("planned,actual\n{}", "10,15\n10,20\n".repeat(6));
    let plan = "id,duration,start\nA,100d,2026-01-05\n";
    let folder = home_with(&[("plan.csv", plan), ("own.csv", &table)]);
    let [plan, own] =
        ["plan.csv", "own.csv"].map(|name| folder.path().join(name).display().to_string());
    let mut driver = Driver::open_in(folder, &plan, (80, 24));
    driver.run();
    let screen = driver.press("down").screen();
    assert!(screen.contains("May be overconfident (`)"), "{screen}");
    let screen = driver.press("`").screen();
    for words in ["This model", "8,308", "Little 2006", "assumption"] {
        assert!(screen.contains(words), "{screen}");
    }
    driver.press("a").wait();
    assert!(class_in_register(&driver).unwrap().contains("Ghent"));
    driver.press(&format!("o '{own}' enter a")).wait();
    assert!(class_in_register(&driver).unwrap().contains("own.csv"));
    driver.press("u u");
    assert_eq!(class_in_register(&driver), None);
    driver.assert_survives_any_size("down");
}
