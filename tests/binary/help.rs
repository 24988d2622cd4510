//! Tests of the layout of the help.

use crate::support::Sandbox;

fn headings(help: &str) -> Vec<&str> {
    let unindented = help.lines().filter(|line| !line.starts_with(' '));
    unindented
        .filter_map(|line| line.strip_suffix(':'))
        .collect()
}

#[test]
fn the_options_of_run_follow_the_order_of_the_work() {
    let help = Sandbox::new().output("run --help");
    assert_eq!(
        headings(&help),
        [
            "Arguments",
            "Options",
            "Reading the schedule",
            "The risk model",
            "The simulation",
            "The forecast",
            "Analyses (any can be combined)",
            "Views and charts",
            "Output",
            "The report (remembered for the project)",
            "Examples",
        ]
    );
    let (ungrouped, _) = help.split_once("Reading the schedule:").unwrap();
    let options = ungrouped
        .lines()
        .filter(|line| line.trim_start().starts_with('-'));
    assert_eq!(options.collect::<Vec<_>>(), ["  -h, --help"]);
}

#[test]
fn the_short_help_is_short_and_leads_to_the_long_help() {
    let sandbox = Sandbox::new();
    for command in ["", "run", "check", "history", "trend", "write-back"] {
        let help = sandbox.output(&format!("{command} -h"));
        assert!(help.lines().count() <= 45, "{help}");
        assert!(help.contains("see more with '--help'"), "{help}");
    }
}

#[test]
fn the_manual_page_describes_the_options_that_the_short_help_hides() {
    let (sandbox, description) = (Sandbox::new(), "Who prepared the report");
    assert!(!sandbox.output("run -h").contains(description));
    assert!(sandbox.output("man").contains(description));
}
