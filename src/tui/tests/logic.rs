//! The logic panel, jumps, the filter of what drives a row, and a risk path as a Gantt.

use super::{Driver, home_with};

/// Pour and Brace are nearly equal, so each drives Done in some iterations. Paint never does.
const PLAN: &str = "id,name,wbs,duration,predecessors,start\n\
    M,Done,Top,0d,B; C FS+1d; P,\nA,Dig,Civil,10d,,2026-01-05\nB,Pour,Civil,20d,A,\n\
    C,Brace,Top,18d,A,\nP,Paint,Top,1d,A SS,\n";

fn open(name: &str, text: &str) -> Driver {
    let folder = home_with(&[(name, text)]);
    let path = folder.path().join(name);
    Driver::open_in(folder, path.to_str().unwrap(), (80, 24))
}

/// Returns the first line that has `text`, with single spaces.
#[track_caller]
fn line_with(driver: &mut Driver, text: &str) -> String {
    let screen = driver.screen();
    let line = screen.lines().find(|line| line.contains(text));
    let words: Vec<&str> = line.expect(&screen).split_whitespace().collect();
    words.join(" ")
}

#[track_caller]
fn assert_cursor_on(driver: &mut Driver, name: &str) {
    let screen = driver.screen();
    let cursor = screen.lines().find(|line| line.starts_with('>'));
    assert!(cursor.is_some_and(|line| line.contains(name)), "{screen}");
}

#[test]
fn the_panel_is_drawn_at_two_sizes() {
    let mut driver = open("plan.csv", PLAN);
    driver.run().on("Brace").press(",").wait();
    insta::assert_snapshot!("panel_80", driver.screen());
    driver.size = (160, 45);
    insta::assert_snapshot!("panel_160", driver.screen());
    driver.assert_survives_any_size("down");
}

#[test]
fn the_panel_gives_a_share_only_for_the_present_model() {
    let mut driver = open("plan.csv", PLAN);
    driver.on("Done").press(",").shows("being calculated");
    driver.wait().shows("needs a run");
    assert!(line_with(&mut driver, "pred B").contains("FS yes"));
    assert!(line_with(&mut driver, "pred C").contains("FS+1d no"));
    driver.run().shows("share of 1,000 iterations");
    assert!(line_with(&mut driver, "pred P").contains("FS 0% no"));
    driver.press("esc").on("Dig").press("t 'Low' enter");
    driver.on("Done").press(",").wait().shows("needs a run");
    assert!(line_with(&mut driver, "pred P").contains("FS no"));
}

#[test]
fn jumps_reach_hidden_rows_and_come_back() {
    let mut driver = open("plan.csv", PLAN);
    driver.on("Dig").press("space").on("Done");
    driver.press(", enter").shows("Links of B Pour");
    assert_cursor_on(&mut driver, "Pour");
    driver.press("backspace esc & 'M' enter");
    assert!(!driver.screen().contains("Pour"));
    driver.press(", enter").shows("only until you leave it");
    driver.press("home enter").shows("Links of A Dig");
    assert_cursor_on(&mut driver, "Dig");
    driver.press("backspace").shows("Links of B Pour");
    driver.press("esc backspace").shows("Filter (F clears): M");
    assert_cursor_on(&mut driver, "Done");
    assert!(!driver.screen().contains("Pour"));
    driver.press("backspace").shows("no earlier jump");
}

#[test]
fn a_row_with_hundreds_of_links_scrolls() {
    let mut plan = "id,name,duration,predecessors\nS,Start,1d,\n".to_owned();
    for number in 1..=400 {
        plan += &format!("T{number},Task {number},2d,S\n");
    }
    let mut driver = open("plan.csv", &plan);
    driver.on("Start").press(",").wait().shows("400 successors");
    driver.press("end enter").shows("Links of T400");
    driver.press("backspace enter").shows("Links of T400");
}

#[test]
fn a_summary_has_links_and_its_tasks_inherit_them() {
    const PLAN: &str = r#"<Project xmlns="http://schemas.microsoft.com/project">
<StartDate>2026-01-05T08:00:00</StartDate><Tasks>
<Task><UID>1</UID><Name>Permit</Name><OutlineLevel>1</OutlineLevel><Duration>PT8H0M0S</Duration></Task>
<Task><UID>2</UID><Name>Works</Name><OutlineLevel>1</OutlineLevel><Summary>1</Summary>
<PredecessorLink><PredecessorUID>1</PredecessorUID><Type>1</Type></PredecessorLink></Task>
<Task><UID>3</UID><Name>Dig</Name><OutlineLevel>2</OutlineLevel><Duration>PT8H0M0S</Duration></Task>
</Tasks></Project>"#;
    let mut driver = open("site.xml", PLAN);
    driver.run().on("Dig").press(",").wait();
    driver.shows("(link of WBS element");
    assert!(line_with(&mut driver, ">pred").contains("Permit FS 100% yes"));
    // With no hierarchy the grid has no WBS elements, but a jump still reaches one.
    driver
        .press("esc L , enter enter")
        .wait()
        .shows("1 predecessor");
    assert_cursor_on(&mut driver, "Works");
}

#[test]
fn the_filter_keeps_what_drives_a_row_and_follows_the_forecast() {
    let mut driver = open("plan.csv", PLAN);
    driver.on("Done").press("(").wait();
    driver.shows("what drives M in the plan (").shows("Pour");
    assert!(!driver.screen().contains("Brace"));
    driver.run().shows("in the plan or in 1,000 iterations");
    insta::assert_snapshot!("drivers", driver.screen());
    assert!(line_with(&mut driver, "Dig").contains("100% yes"));
    assert!(line_with(&mut driver, "Brace").contains("% no"));
    assert!(!driver.screen().contains("Paint"));

    let path = driver.folder.path().join("shown.csv");
    driver
        .press(&format!("x '{}' enter", path.display()))
        .wait();
    let csv = std::fs::read_to_string(path).unwrap();
    assert!(csv.contains("Dig,100,true"), "{csv}");

    driver.on("Brace").press("t 'High' enter").wait();
    driver
        .shows("out of date until the next run")
        .shows("Brace");
    assert!(!line_with(&mut driver, "Dig").contains("100% yes"));
    driver.press("F").shows("Paint");
    assert!(!driver.screen().contains("Drives"));
}

#[test]
fn the_columns_of_the_filter_are_never_stored() {
    let mut driver = open("plan.csv", PLAN);
    driver.run().on("Done").press("(").wait();
    driver.press("0 right right s ]").shows("Drives▲");
    let screen = driver.restart().screen();
    assert!(screen.contains("Paint"), "{screen}");
    assert!(!screen.contains("rives"), "{screen}");
}

#[test]
fn a_risk_path_opens_as_a_gantt_in_the_order_of_work() {
    let mut driver = open("plan.csv", PLAN);
    driver.run().press("Y").wait().press("enter");
    let screen = driver.shows("Gantt").shows("risk path 1").screen();
    let positions = ["Dig", "Pour", "Done"].map(|name| screen.rfind(name).expect(&screen));
    assert!(positions.is_sorted(), "{screen}");
    assert!(!screen.contains("Brace"), "{screen}");
    assert_cursor_on(&mut driver, "Dig");
    driver.press("esc").shows("These chains");
}
