//! The tornado bars that are shown, and the costs of a summary task, through the real program.

use crate::support::terminal::Terminal;
use crate::support::{Sandbox, assert_near};

/// Writes 24 uncertain activities in series, which is more than every run measures.
fn long_chain() -> Sandbox {
    let mut table = "id,duration,predecessors\nA0,20d,\n".to_owned();
    for number in 1..24 {
        table += &format!("A{number},{}d,A{}\n", 20 + number, number - 1);
    }
    let sandbox = Sandbox::new();
    sandbox.write("chain.csv", table);
    sandbox
}

#[test]
fn a_chart_and_a_view_measure_every_bar_that_they_show() {
    let sandbox = long_chain();
    let run = "run chain.csv --start 2026-01-05 --seed 1 --iterations 512";
    let bars = sandbox.json(&format!("{run} --view schedule-tornado"));
    let bars = bars.as_array().unwrap();
    assert_eq!(bars.len(), 24);
    assert!(
        bars.iter()
            .all(|bar| bar["sensitivity_basis"] == "full analysis")
    );
    let chart = sandbox.output(&format!("{run} --chart schedule-tornado --format svg"));
    assert!(
        chart.contains("A10") && !chart.contains("(estimate)"),
        "{chart}"
    );
}

#[test]
fn the_interface_measures_the_bars_on_the_screen() {
    let sandbox = long_chain();
    Terminal::start(&sandbox, "chain.csv --start 2026-01-05")
        .wait_for("A1")
        .send(":Schedule tornado\r")
        .wait_for("Opt finish")
        .send(&"\x1b[C".repeat(8))
        .wait_until(|screen| screen.matches("full analysis").count() > 13);
}

#[test]
fn labour_on_a_summary_task_of_a_file_stretches() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "site.xml",
        r#"<Project xmlns="http://schemas.microsoft.com/project">
<StartDate>2026-01-05T08:00:00</StartDate>
<Tasks>
<Task><UID>1</UID><Name>Site</Name><OutlineLevel>1</OutlineLevel><Summary>1</Summary></Task>
<Task><UID>2</UID><Name>Dig</Name><OutlineLevel>2</OutlineLevel><Duration>PT80H0M0S</Duration></Task>
</Tasks>
<Resources><Resource><UID>1</UID><Name>Manager</Name><Type>1</Type></Resource></Resources>
<Assignments>
<Assignment><UID>1</UID><TaskUID>1</TaskUID><ResourceUID>1</ResourceUID><Cost>100000</Cost></Assignment>
</Assignments>
</Project>"#,
    );
    let results = sandbox.json("run site.xml --seed 1 --iterations 2000");
    // The default estimate of 90/100/125% has a mean of 105%.
    assert_near(&results["project"]["cost"]["mean"], 1050.0, 6.0);
}

#[test]
fn a_risk_is_among_the_drivers_in_the_json_the_chart_and_the_report() {
    let sandbox = Sandbox::new();
    sandbox.write("plan.csv", "id,name,duration\nA,Dig,20d\n");
    sandbox.write(
        "risks.csv",
        "risk,name,probability,activities,most_likely\nR1,Flood,25%,A,30d\n",
    );
    let run = "run plan.csv --risk risks.csv --start 2026-01-05 --seed 1 --iterations 2000";
    let results = sandbox.json(run);
    let [risk, activity] = results["drivers"].as_array().unwrap().as_slice() else {
        panic!("{}", results["drivers"]);
    };
    assert!(risk["kind"] == "risk" && risk["id"] == "R1" && risk["quantity"] == "finish");
    assert_near(&risk["effect"], 30.0, 0.01);
    assert_near(&risk["percent_occurred"], 25.0, 3.0);
    // The default estimate is 90/100/125%.
    assert_eq!(activity["kind"], "activity");
    assert_near(&activity["effect"], 7.0, 0.01);
    for options in [
        "--chart schedule-tornado --format svg",
        "--format html",
        "--drivers",
    ] {
        let output = sandbox.output(&format!("{run} {options}"));
        assert!(output.contains("Risk R1 Flood"), "{options}: {output}");
        assert!(!output.contains("measured yet"), "{options}: {output}");
    }
}
