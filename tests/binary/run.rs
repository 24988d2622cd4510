//! `run` and `schedule`.

use std::process::Stdio;

use crate::support::{Sandbox, assert_near, row};

#[test]
fn the_summary_fits_one_screen() {
    for sample in ["tutorial", "pump-station", "satellite-programme"] {
        let summary =
            Sandbox::new().output(&format!("run sample:{sample} --seed 1 --iterations 1000"));
        assert!(
            summary.lines().count() <= 23 && summary.lines().all(|line| line.chars().count() <= 80),
            "{summary}"
        );
        insta::assert_snapshot!(sample, summary);
    }
}

#[test]
fn two_uniform_paths_give_the_known_answers() {
    // The later of two durations, each uniform from 10 to 22 days, has mean 18 and variance 8.
    let sandbox = Sandbox::new();
    sandbox.write(
        "plan.csv",
        "id,wbs,duration,predecessors\nA,Site,16d,\nB,Site,16d,\nC,,1d,A; B\n",
    );
    sandbox.write(
        "risk.csv",
        "id,distribution,optimistic,pessimistic\nSite,uniform,62.5%,137.5%\n",
    );
    let results = sandbox.json("run plan.csv --start 2026-01-05 --template None --risk risk.csv --seed 1 --iterations 20000");
    let (site, a) = (
        row(&results["wbs"], "Site"),
        row(&results["activities"], "A"),
    );
    assert_near(&site["duration"]["mean"], 18.0, 0.08);
    assert_near(&site["duration"]["sd"], 8.0_f64.sqrt(), 0.05);
    assert_near(&site["duration"]["p80"], 10.0 + 12.0 * 0.8_f64.sqrt(), 0.08);
    assert_near(&site["merge_delay"], 2.0, 0.08);
    assert_near(&row(&results["activities"], "C")["merge_delay"], 2.0, 0.08);
    assert_near(&a["percent_critical"], 50.0, 1.5);
    assert_near(&a["total_float"]["mean"], 2.0, 0.08);
    assert_near(&results["project"]["chance_of_planned_finish"], 25.0, 1.2);
    assert_eq!(
        results["project"]["planned"]["early_finish"],
        "2026-01-27T17:00"
    );
}

#[test]
fn a_seed_repeats_a_run_on_any_number_of_threads() {
    let run = |options: &str| {
        Sandbox::new().output(&format!(
            "run sample:tutorial --iterations 1500 --format csv {options}"
        ))
    };
    assert_eq!(run("--seed 5 --threads 1"), run("--seed 5 --threads 3"));
    assert_ne!(run("--seed 5"), run("--seed 6"));
}

#[test]
fn schedule_gives_the_promised_columns() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "p.csv",
        "id,name,duration,predecessors,cost\nA,=SUM(A1),2d,,10\nB,\u{1b}[2J,1d,A SS+4h,\n",
    );
    let csv = sandbox.output("schedule p.csv --start 2026-01-09 --format csv");
    let lines: Vec<&str> = csv.lines().collect();
    assert!(lines[0].starts_with("project,id,name,early_start,early_finish,late_start,late_finish,total_float,free_float,cost"));
    assert!(lines[1].starts_with("p,A,'=SUM(A1),2026-01-09T08:00,2026-01-12T17:00,2026-01-09T08:00,2026-01-12T17:00,0,0,10"), "{csv}");
    assert!(
        lines[2].starts_with(
            "p,B,�[2J,2026-01-09T13:00,2026-01-12T12:00,2026-01-12T08:00,2026-01-12T17:00,0.5,0.5,0"
        ),
        "{csv}"
    );
}

#[test]
fn bad_input_gets_one_message_and_status_2() {
    let sandbox = Sandbox::new();
    let whole = sandbox
        .sample("pump-station.xer")
        .sample("satellite-programme.xml");
    for name in ["pump-station.xer", "satellite-programme.xml"] {
        let bytes = std::fs::read(whole.path(name)).unwrap();
        sandbox
            .write(name, &bytes[..bytes.len() / 2])
            .refuses(&format!("run {name}"), &[name, "cut off"]);
    }
    sandbox.refuses("run gone.xer", &["gone.xer", "no such file"]);
    sandbox
        .write("empty.xer", "")
        .refuses("run empty.xer", &["empty.xer", "empty"]);
    sandbox
        .write("plan.pdf", "%PDF-1.7")
        .refuses("schedule plan.pdf", &["PDF"]);
    sandbox.write(
        "loop.csv",
        "id,duration,predecessors\nA,1d,C\nB,1d,A\nC,1d,B\nD,1d,C\n",
    );
    sandbox.refuses("run loop.csv", &["A -> B -> C -> A"]);
    sandbox.refuses(
        "run sample:tutorial --template Wild",
        &["Wild", "High risk"],
    );
}

#[test]
fn an_output_never_replaces_an_input() {
    let sandbox = Sandbox::new();
    let before = sandbox.sample("tutorial.csv").read("tutorial.csv");
    sandbox.refuses(
        "run tutorial.csv --output ./tutorial.csv",
        &["replace an input"],
    );
    assert_eq!(sandbox.read("tutorial.csv"), before);
    assert_eq!(
        sandbox.output("run tutorial.csv --iterations 10 --output out.json"),
        ""
    );
    assert!(sandbox.read("out.json").contains("\"iterations\": 10,"));
}

#[test]
fn a_closed_pipe_ends_quietly() {
    for format in ["text", "csv", "json"] {
        let sandbox = Sandbox::new();
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = sandbox.command(&format!(
            "run sample:tutorial --iterations 10 --format {format}"
        ));
        let done = command
            .stdout(writer)
            .stderr(Stdio::piped())
            .output()
            .unwrap();
        assert_eq!((done.status.code(), &done.stderr[..]), (Some(0), &b""[..]));
    }
}

#[test]
fn a_misspelt_rule_is_not_taken_for_finished_work() {
    let sandbox = Sandbox::new();
    sandbox.write("plan.csv", "id,name,duration,start\nA,Dig,10d,2026-01-05\n");
    sandbox.write(
        "risks.csv",
        "risk,probability,activities,most_likely\nR,50%,Name=Dgi,5d\n",
    );
    sandbox.output("risk import plan.csv risks.csv");
    let result = sandbox.json("run plan.csv --iterations 100").to_string();
    assert!(result.contains("matches no activity"), "{result}");
    assert!(!result.contains("finished or removed"), "{result}");
}
