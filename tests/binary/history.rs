//! History across the projects of many files and folders.

use std::fmt::Write;

use crate::support::terminal::Terminal;
use crate::support::{Sandbox, assert_near, row};

/// Writes two updates for each of five projects. Each has 12 tasks that were planned at 5 days, and
/// whose original duration was overwritten with the actual one. Project `n` takes `n + 5` to `n + 7` days.
fn organisation() -> Sandbox {
    let sandbox = Sandbox::new();
    for project in 1..=5 {
        std::fs::create_dir_all(sandbox.path(&format!("all/{project}"))).unwrap();
        for (update, data_date) in ["2026-01-05", "2026-02-02"].into_iter().enumerate() {
            let mut text = format!(
                "ERMHDR\t19.12\n%T\tPROJECT\n%F\tproj_id\tproj_short_name\tplan_start_date\tlast_recalc_date\n\
                 %R\t1\tP{project}\t2026-01-05 08:00\t{data_date} 08:00\n%T\tTASK\n\
                 %F\ttask_id\tproj_id\ttask_code\ttask_name\tstatus_code\ttarget_drtn_hr_cnt\tact_start_date\tact_end_date\n"
            );
            for task in 0..12 {
                let days = project + 5 + task % 3;
                let day_of_month = 5 + (days - 1) / 5 * 7 + (days - 1) % 5;
                let mut progress = "TK_NotStart\t40\t\t".to_owned();
                if update > 0 {
                    let finish = format!("2026-01-{day_of_month:02} 17:00");
                    progress = format!("TK_Complete\t{}\t2026-01-05 08:00\t{finish}", 8 * days);
                }
                let id = 100 * project + task;
                writeln!(text, "%R\t{id}\t1\tA{id}\tTask{id}\t{progress}").unwrap();
            }
            sandbox.write(&format!("all/{project}/{update}.xer"), text + "%E\n");
        }
    }
    sandbox.write("all/empty.xer", "");
    sandbox
}

#[test]
fn a_folder_counts_each_activity_once_against_its_plan_before_the_start() {
    let sandbox = organisation();
    let done = sandbox.run("history all");
    assert!(
        done.out
            .contains("10 updates of 5 projects, and left out 1"),
        "{}",
        done.out
    );
    assert!(done.err.contains("empty.xer"), "{}", done.err);
    let history = sandbox.json("history all");
    assert_eq!(row(&history, "*")["history_finished"], 60);
    // P4 took 10 days on average, and the default estimate expects 105% of the plan.
    assert_near(
        &row(&history, "P4")["history_actual_over_expected"],
        200.0 / 1.05,
        0.01,
    );
    let listed = sandbox.json("history all/1/0.xer all/1/1.xer --activities --filter name=Task10*");
    assert_eq!(listed.as_array().unwrap().len(), 10);
    sandbox.refuses("history all/1 --by Trade", &["no code or custom field"]);
    sandbox.refuses(
        "history all --format csv -o all/1/0.xer",
        &["replace an input"],
    );
}

#[test]
fn a_fit_proposes_a_correlation_only_from_enough_projects() {
    let sandbox = organisation();
    assert!(
        sandbox
            .output("history all --fit *")
            .contains("Project pace:")
    );
    assert!(
        sandbox
            .output("history all/1 all/2 --fit *")
            .contains("No correlation is proposed")
    );
}

#[test]
fn the_interface_shows_a_folder_and_saves_its_proposal() {
    let sandbox = organisation();
    let mut terminal = Terminal::start(&sandbox, "all");
    terminal
        .wait_for("empty.xer")
        .send("\x1b[F\x1b[D")
        .send("H");
    terminal.wait_for("All projects").send("H");
    terminal
        .wait_for("With correlation")
        .send("\r")
        .wait_for("Saved");
}
