//! A P6 database in the project tree.

use super::{Driver, home_with};
use crate::files::test_database;

#[test]
fn the_tree_shows_the_eps_and_checks_results_when_the_cursor_is_on_them() {
    let home = home_with(&[("work/notes.txt", "")]);
    let path = home.path().join("work/p6.db");
    let writer = test_database::create(&path);
    let open = || Driver::open_in(home.clone(), path.to_str().unwrap(), (80, 24));
    let mut driver = open();
    insta::assert_snapshot!("database_tree", driver.screen());

    driver.press("/ 'PS-01'").wait().press("enter enter").wait();
    let screen = driver.run().press("esc").wait().screen();
    assert!(screen.contains("Last results  "), "{screen}");
    assert!(screen.contains("Activities  "), "{screen}");

    let longer = "UPDATE TASK SET remain_drtn_hr_cnt = remain_drtn_hr_cnt * 2";
    writer.execute(longer, []).unwrap();
    let screen = open().screen();
    assert!(screen.contains("OUT OF DATE"), "{screen}");
}

#[test]
fn edits_are_saved_after_the_database_is_damaged() {
    let home = home_with(&[("work/notes.txt", "")]);
    let path = home.path().join("work/p6.db");
    drop(test_database::create(&path));
    let mut driver = Driver::open_in(home.clone(), path.to_str().unwrap(), (80, 24));
    driver.press("/ 'PS-01'").wait().press("enter enter").wait();
    std::fs::write(&path, "damaged").unwrap();
    driver.press("t 'High' enter enter ctrl-s").wait();
    let saved = std::fs::read_to_string(home.path().join("work/p6.db.PS-01.risk.ron"));
    assert!(
        saved.is_ok_and(|text| text.contains("High")),
        "{}",
        driver.screen()
    );
}
