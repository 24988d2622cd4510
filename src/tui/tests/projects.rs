//! The project tree.

use super::{Driver, home_with};

const PLAN: &str = "id,duration,start\nA,10d,2026-01-05\n";

fn browse(home: &std::rc::Rc<tempfile::TempDir>, size: (u16, u16)) -> Driver {
    Driver::open_in(
        home.clone(),
        home.path().join("work").to_str().unwrap(),
        size,
    )
}

#[test]
fn it_lists_folders_files_and_samples() {
    let recent = include_str!("../../../tests/fixtures/recent-v1.ron");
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
    browse(&home, (80, 24))
        .press("end")
        .wait()
        .press("enter")
        .wait()
        .run()
        .press("esc");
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
    assert!(screen.contains("the file is empty"), "{screen}");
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
    assert_eq!(driver.app.request, None);
}
