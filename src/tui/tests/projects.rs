//! The project tree.

use super::{Driver, home_with};
use crate::analysis::played::{Habits, PlayedProject};

const PLAN: &str = "id,duration,start\nA,10d,2026-01-05\n";

fn browse(home: &std::rc::Rc<tempfile::TempDir>, size: (u16, u16)) -> Driver {
    Driver::open_in(
        home.clone(),
        home.path().join("work").to_str().unwrap(),
        size,
    )
}

/// Opens the last file, runs it, and comes back.
fn run_last(driver: &mut Driver) {
    driver
        .press("end")
        .wait()
        .press("enter")
        .wait()
        .run()
        .press("esc");
}

#[test]
fn it_lists_folders_files_and_samples() {
    let recent = include_str!("../../../tests/fixtures/recent-v2.ron");
    let home = home_with(&[
        ("work/a.csv", PLAN),
        ("work/notes.txt", ""),
        ("work/old/b.csv", PLAN),
        ("data/recent.ron", recent),
    ]);
    for size in [(80, 24), (160, 45)] {
        insta::assert_snapshot!(format!("projects_{}", size.0), browse(&home, size).screen());
    }
}

#[test]
fn it_reopens_on_the_last_project_and_marks_old_results() {
    let home = home_with(&[("work/a.csv", PLAN), ("work/deep/er/bridge.csv", PLAN)]);
    let mut driver = browse(&home, (80, 24));
    driver
        .press("/ 'bridg'")
        .wait()
        .press("enter enter")
        .wait()
        .run();
    let screen = driver.press("esc").wait().screen();
    assert!(
        screen.contains("Last results")
            && screen.contains("P80 finish")
            && !screen.contains("OUT OF DATE"),
        "{screen}"
    );
    std::fs::write(
        home.path().join("work/deep/er/bridge.csv"),
        PLAN.replace("10d", "11d"),
    )
    .unwrap();
    let screen = browse(&home, (80, 24)).screen();
    assert!(
        screen.contains(">        bridge.csv") && screen.contains("OUT OF DATE"),
        "{screen}"
    );
}

#[test]
fn a_graph_replays_the_last_run() {
    let home = home_with(&[("work/a.csv", PLAN)]);
    run_last(&mut browse(&home, (80, 24)));
    let screen = browse(&home, (80, 24)).press("g").wait().screen();
    assert!(
        screen.contains("Early finish of") && screen.contains("1,000 iterations, seed 1"),
        "{screen}"
    );
}

#[test]
fn a_file_that_is_no_schedule_says_why() {
    let screen = browse(&home_with(&[("work/x.xer", "")]), (160, 45))
        .press("end")
        .wait()
        .screen();
    let panel = screen.lines().filter_map(|line| line.split('│').nth(1));
    let unwrapped = panel.map(str::trim).collect::<Vec<_>>().join(" ");
    assert!(unwrapped.contains("the file is empty"), "{screen}");
}

#[test]
fn a_file_of_several_projects_has_one_history_and_going_back_never_quits() {
    let file = "ERMHDR\t19.12\n%T\tPROJECT\n%F\tproj_id\tproj_short_name\tplan_start_date\n%R\t1\tP\t2026-01-05 08:00\n%R\t2\tQ\t2026-01-05 08:00\n\
        %T\tTASK\n%F\ttask_id\tproj_id\ttask_code\tstatus_code\ttarget_drtn_hr_cnt\tact_start_date\tact_end_date\n\
        %R\t1\t1\tA\tTK_Complete\t8\t2026-01-05 08:00\t2026-01-06 16:00\n%R\t2\t2\tB\tTK_Complete\t8\t2026-01-05 08:00\t2026-01-05 16:00\n%E\n";
    let mut driver = browse(&home_with(&[("work/x.xer", file)]), (80, 24));
    let screen = driver.press("end").wait().press("H").wait().screen();
    assert!(screen.contains("2 activities: median"), "{screen}");
    assert!(driver.press("esc esc").screen().contains("quits"));
    assert_eq!(driver.app.stack.request, None);
}

#[test]
fn results_from_the_first_version_are_still_shown_and_kept() {
    let recent = include_str!("../../../tests/fixtures/recent-v1.ron");
    let home = home_with(&[("work/a.csv", PLAN), ("data/recent.ron", recent)]);
    let mut driver = browse(&home, (80, 24));
    assert!(driver.screen().contains("P80 finish  03 May 28"));
    run_last(&mut driver);
    let stored = std::fs::read_to_string(home.path().join("data/recent.ron")).unwrap();
    assert!(
        stored.contains("version: 2") && stored.contains("03 May 28"),
        "{stored}"
    );
}

/// Returns the first word of each line below the headings.
fn listed(screen: &str) -> Vec<&str> {
    let names = screen
        .lines()
        .skip(2)
        .map(|line| line.trim_start_matches([' ', '>', '▾', '▸']));
    names
        .map_while(|line| line.split(' ').next().filter(|name| !name.is_empty()))
        .collect()
}

#[test]
fn columns_are_added_sorted_kept_and_exported() {
    let longer = format!("{PLAN}B,30d,\n");
    let home = home_with(&[
        ("work/a.csv", PLAN),
        ("work/b.csv", &longer),
        ("work/c.csv", PLAN),
    ]);
    let mut driver = browse(&home, (160, 45));
    for keys in ["end", "up"] {
        driver
            .press(keys)
            .press("enter")
            .wait()
            .run()
            .press("esc")
            .wait();
    }
    let screen = driver.press("z o 'mean' space 'early' enter S").screen();
    assert!(screen.contains("Mean finish▼"), "{screen}");
    assert!(
        listed(&screen).ends_with(&["work", "b.csv", "c.csv", "a.csv"]),
        "{screen}"
    );
    std::fs::write(home.path().join("work/c.csv"), &longer).unwrap();
    let mut driver = browse(&home, (160, 45));
    let screen = driver.screen();
    let stale = screen.lines().find(|line| line.contains("c.csv")).unwrap();
    assert!(
        stale.contains("Jan 26]") && stale.contains("out of date"),
        "{screen}"
    );
    let file = home.path().join("all.csv");
    driver
        .press(&format!("x ctrl-u '{}' enter", file.display()))
        .wait();
    let exported = std::fs::read_to_string(file).unwrap();
    assert!(
        exported.contains("file,id,name,early_finish_mean,early_finish_p80,"),
        "{exported}"
    );
    assert!(
        exported.contains("\nb.csv,b,b,2026-02-")
            && !exported.contains("sample")
            && exported.contains(",out of date,2,"),
        "{exported}"
    );
}

#[test]
fn a_stored_layout_lists_every_project_with_no_folders() {
    let layout = include_str!("../../../tests/fixtures/projects-v1.ron");
    let recent = include_str!("../../../tests/fixtures/recent-v2.ron");
    let files = [
        ("work/deep/a.csv", PLAN),
        ("work/notes.csv", "x"),
        ("data/projects.ron", layout),
        ("data/recent.ron", recent),
    ];
    let mut driver = browse(&home_with(&files), (80, 24));
    let screen = driver.screen();
    assert_eq!(listed(&screen), ["deep/a.csv"]);
    assert!(screen.contains("Activities▼"), "{screen}");
    let samples = browse(
        &home_with(&[("work/notes.csv", "x"), files[2], files[3]]),
        (80, 24),
    )
    .screen();
    assert_eq!(
        listed(&samples),
        [
            "sample:pump-station",
            "sample:school/update-07",
            "sample:satellite-programme",
            "sample:tutorial"
        ]
    );
    assert!(samples.contains("[10d]"), "{samples}");
    let screen = driver
        .press("D left left space + - : 'revert' enter")
        .screen();
    assert!(
        screen.contains("Samples") && screen.contains("P80 finish"),
        "{screen}"
    );
}

#[test]
fn a_large_file_waits_for_the_cursor_and_is_not_left_out_unsaid() {
    let home = home_with(&[("work/big.csv", "")]);
    let big = std::fs::File::options()
        .write(true)
        .open(home.path().join("work/big.csv"));
    big.unwrap().set_len(17 << 20).unwrap();
    let (mut driver, file) = (browse(&home, (80, 24)), home.path().join("all.csv"));
    assert!(driver.screen().contains("Not read: 1 large file"));
    driver
        .press(&format!("x ctrl-u '{}' enter", file.display()))
        .wait();
    assert!(
        std::fs::read_to_string(file)
            .unwrap()
            .contains("big.csv,,,,,,,not read")
    );
    assert!(!driver.press("end").wait().screen().contains("Not read"));
}

#[test]
fn results_are_kept_only_of_the_project_as_it_would_open() {
    let home = home_with(&[("work/a.csv", PLAN)]);
    let mut driver = browse(&home, (80, 24));
    driver.app.cx.settings.live = true;
    let mut visit = |keys: &str| {
        driver.press("end enter").wait().press(keys).wait();
        driver.press("esc").wait().screen()
    };
    assert!(visit("").contains("Iterations  10,000"));
    assert!(visit("r '20000' enter").contains("Iterations  20,000"));
    assert!(visit("").contains("Iterations  20,000"));
    assert!(visit("M r ctrl-u '300' enter").contains("Iterations  20,000"));
    driver
        .press("end enter")
        .wait()
        .press("t 'High' enter")
        .wait()
        .run();
    let screen = driver.press("esc d").wait().screen();
    assert!(
        screen.contains("Iterations  20,000") && !screen.contains("OUT OF DATE"),
        "{screen}"
    );
}

#[test]
fn the_next_key_notices_a_changed_file_and_no_export_replaces_a_schedule() {
    let home = home_with(&[("work/a.csv", PLAN), ("work/deep/er/b.csv", PLAN)]);
    let (mut driver, file) = (browse(&home, (80, 24)), home.path().join("work/a.csv"));
    driver.press("end enter").wait().run().press("esc").wait();
    let changed = PLAN.replace("10d", "100d");
    std::fs::write(&file, &changed).unwrap();
    let screen = driver.press("+").wait().screen();
    assert!(
        screen.contains("OUT OF DATE") && screen.contains("b.csv"),
        "{screen}"
    );
    driver.press(&format!("x ctrl-u '{}' enter enter", file.display()));
    assert!(driver.wait().screen().contains("is a schedule"));
    assert_eq!(std::fs::read_to_string(file).unwrap(), changed);
}

#[test]
fn a_filter_reaches_projects_in_closed_folders() {
    let longer = format!("{PLAN}B,30d,\n");
    let home = home_with(&[("work/a.csv", PLAN), ("work/old/b.csv", &longer)]);
    let mut driver = browse(&home, (160, 45));
    let screen = driver.press("z L $ left f '2' enter").wait().screen();
    assert!(screen.contains("Activities is at least 2"), "{screen}");
    assert_eq!(listed(&screen), ["old/b.csv"]);
    assert_eq!(listed(&driver.press("F").wait().screen()).len(), 2);
}

#[test]
fn a_series_is_one_entry_that_opens_its_latest_update_and_unfolds() {
    let project = PlayedProject::new(1, Habits::with_pace(1.2));
    let updates = [0, 1, 2].map(|number| project.xer(number));
    let home = home_with(&[
        ("work/a.csv", PLAN),
        ("work/jan.xer", &updates[0]),
        ("work/feb.xer", &updates[1]),
        ("work/early march.xer", &updates[2]),
    ]);
    let mut driver = browse(&home, (80, 24));
    let screen = driver.press("end").wait().screen();
    assert!(
        screen.contains("▸ Hillside School, 3") && !screen.contains("feb.xer"),
        "{screen}"
    );
    let screen = driver.press("right").wait().screen();
    let order = ["early march.xer", "feb.xer", "jan.xer"].map(|name| screen.find(name).unwrap());
    assert!(order.is_sorted(), "{screen}");

    driver.press("left enter").wait();
    let opened = &driver.app.cx.workspace.as_ref().unwrap().file.source;
    assert_eq!(opened.stem(), "early march");
    driver.run();
    let screen = browse(&home, (80, 24)).screen();
    assert!(
        screen.contains("Last results") && !screen.contains("feb.xer"),
        "{screen}"
    );

    let mut driver = browse(&home, (80, 24));
    driver.press("right end enter").wait();
    let screen = browse(&home, (80, 24)).screen();
    let cursor = screen.lines().find(|line| line.starts_with('>')).unwrap();
    assert!(cursor.contains("jan.xer"), "{screen}");
}

#[test]
fn version_2_of_the_layout_shows_any_percentile_and_a_bar_chart() {
    let text = include_str!("../../../tests/fixtures/projects-v2.ron");
    let home = home_with(&[("work/a.csv", PLAN), ("data/projects.ron", text)]);
    let mut driver = browse(&home, (120, 24));
    run_last(&mut driver);
    let screen = driver.wait().screen();
    assert!(
        screen.contains("P97.5 finish") && screen.contains("Spread"),
        "{screen}"
    );
    let row = screen.lines().find(|line| line.contains("a.csv")).unwrap();
    assert!(
        row.contains("2026-01-21") && row.contains("▆▆▆▆"),
        "{screen}"
    );
    driver.assert_survives_any_size("right left");

    let stored = &driver.app.cx.home;
    let layout = stored.project_layout().unwrap();
    assert!(layout.sort.as_ref().unwrap().is_on(&layout.columns[2]));
    stored.save_project_layout(&layout).unwrap();
    assert_eq!(stored.project_layout().unwrap(), layout);
}

#[test]
fn a_percentile_that_the_last_run_did_not_keep_asks_for_a_run() {
    let home = home_with(&[("work/a.csv", PLAN)]);
    let mut driver = browse(&home, (160, 45));
    run_last(&mut driver);
    driver
        .wait()
        .press(": 'manage-perc' enter '15' space '33' enter");
    let screen = driver.press("o 'P15' space 'early' enter").screen();
    assert!(
        screen.contains("P15 finish") && !screen.contains("run again"),
        "{screen}"
    );
    let screen = driver.press("o 'P33' space 'early' enter").screen();
    assert!(screen.contains("run again"), "{screen}");
    run_last(&mut driver);
    assert!(!driver.wait().screen().contains("run again"));
}

#[test]
fn a_bar_chart_is_added_as_in_a_grid_and_is_there_after_a_restart() {
    let home = home_with(&[("work/a.csv", PLAN)]);
    let mut driver = browse(&home, (160, 45));
    run_last(&mut driver);
    driver
        .wait()
        .press("o 'Bar' space 'dates' enter 'P10' enter 'P90' enter enter");
    let screen = browse(&home, (160, 45)).screen();
    assert!(
        screen.contains("P10 finish to P90") && screen.contains("▆▆▆▆"),
        "{screen}"
    );
}
