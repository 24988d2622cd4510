//! Named views, in the interface and on the command line.

use crate::support::terminal::Terminal;
use crate::support::{Sandbox, row};

const RUN: &str = "run sample:pump-station --seed 1 --iterations 1000";

#[test]
fn a_view_is_built_and_found_after_a_restart() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::start(&sandbox, "sample:tutorial");
    terminal
        .wait_for("Lease signed")
        .send("vNew\r")
        .wait_for("> New");
    terminal.send("oPlanned total float\r").wait_for("Float");
    terminal.send("WSlack\r").wait_for("Saved the view Slack");
    assert_eq!(terminal.send("Q").finish(), 0);

    Terminal::start(&sandbox, "sample:tutorial")
        .wait_for("Lease signed")
        .send(":Slack\r")
        .wait_until(|screen| screen.contains("> Slack") && screen.contains("Float"));
    let csv = sandbox.output("run sample:tutorial --iterations 10 --view slack --format csv");
    assert_eq!(csv.lines().next(), Some("id,planned_total_float"));
}

#[test]
fn a_tornado_prints_its_bars_or_their_ends() {
    let sandbox = Sandbox::new();
    insta::assert_snapshot!(
        "tornado",
        sandbox.output(&format!("{RUN} --view schedule-tornado"))
    );
    let bars = sandbox.json(&format!("{RUN} --view cost-tornado"));
    let bars = bars.as_array().unwrap();
    let swings = bars
        .iter()
        .map(|bar| bar["sensitivity_cost_swing"].as_f64().unwrap());
    assert!(swings.rev().is_sorted());
    assert!(bars.iter().any(|bar| bar["type"] == "task"));
    assert!(bars.iter().any(|bar| bar["type"] == "labour"));
}

#[test]
fn a_view_agrees_with_the_full_output() {
    let sandbox = Sandbox::new();
    let gantt = sandbox.json(&format!("{RUN} --view gantt"));
    let last = gantt.as_array().unwrap().last().unwrap();
    let all = sandbox.json(RUN);
    let same = row(&all["activities"], last["id"].as_str().unwrap());
    assert!(last["early_finish_p80"].is_string());
    assert_eq!(last["early_finish_p80"], same["early_finish"]["p80"]);
}

#[test]
fn an_unknown_view_lists_the_known_ones() {
    Sandbox::new().refuses(
        &format!("{RUN} --view nope"),
        &["no view 'nope'", "Cost Tornado"],
    );
}

#[test]
fn the_message_log_lists_only_activities_with_a_message() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "plan.csv",
        "id,duration,predecessors\nA,5d,\nB,9d,A\nLoose,1d,A\n",
    );
    let log = sandbox.output("run plan.csv --iterations 10 --view message-log --format csv");
    assert!(log.contains("\nLoose,") && !log.contains("\nA,"), "{log}");
}
