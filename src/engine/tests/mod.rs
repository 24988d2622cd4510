//! These tests compare the engine with known answers, with mathematics, and with a plain scalar
//! scheduler, the oracle.

mod agreement;
mod cash_flow;
mod census;
mod comparison;
mod driving;
mod example;
mod iterations;
mod known_faults;
mod late_milestones;
mod model;
mod ms_project;
mod oracle;
mod p6;
mod percentiles;
mod progress_rules;
mod random;
mod risk_scores;
mod runs;
pub(crate) mod sketch;
mod sketch_risk;
mod what_ifs;

use std::num::NonZeroUsize;

use super::{Control, Detail, Network, Outcome, Planned, Settings, simulate};
use crate::schedule::{Instant, WorkMinutes};
use iterations::Iterations;
use sketch::{Sketch, date, minutes};

fn settings(iterations: usize) -> Settings {
    Settings {
        iterations,
        seed: 7,
        threads: NonZeroUsize::new(1),
    }
}

fn run(sketch: &Sketch, iterations: usize, detail: Detail) -> Outcome {
    let control = Control::default();
    simulate(&sketch.compile(), settings(iterations), detail, &control).unwrap()
}

/// Checks each `(sketch, expected)`, where `expected` reads like `A es=5@8 tf=4h; B critical=no`.
///
/// The answers must hold in a simulated iteration, and also in the deterministic schedule unless
/// some duration is `drawn`.
#[track_caller]
fn check(preamble: &str, cases: &[(&str, &str)]) {
    let mut faults = Vec::new();
    for (text, expected) in cases {
        let sketch = Sketch::new(&format!("{preamble}; {text}"));
        let model = sketch.compile();
        let iterations = Iterations::new(&model, 1);
        for mut words in expected.split(';').map(str::split_whitespace) {
            let id = words.next().unwrap();
            let row = sketch.row(id);
            let mut results = Vec::new();
            if !sketch.has_drawn_duration {
                results.push(model.planned(row));
            }
            if let Some(Some(simulated)) = iterations.rows[row].first() {
                results.push(simulated);
            }
            assert!(!results.is_empty(), "{text}: {id} has no dates");
            for word in words {
                for found in &results {
                    if !holds(word, found) {
                        faults.push(format!("{text}\n  wanted {id} {word}, found {found:?}"));
                    }
                }
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

/// Returns true if a claim such as `es=5@8` or `tf=none` is true of the results.
fn holds(claim: &str, found: &Planned) -> bool {
    let (key, value) = claim.split_once('=').unwrap();
    let given = (value != "none").then_some(value);
    let on = |found: Option<Instant>| found == given.map(date);
    let lasts = |found: Option<WorkMinutes>| found == given.map(minutes);
    match key {
        "es" => on(found.early.map(|span| span.start)),
        "ef" => on(found.early.map(|span| span.finish)),
        "ls" => on(found.late.map(|span| span.start)),
        "lf" => on(found.late.map(|span| span.finish)),
        "tf" => lasts(found.total_float),
        "ff" => lasts(found.free_float),
        "duration" => lasts(Some(found.duration)),
        "critical" => found.critical == (value == "yes"),
        _ => panic!("unknown claim {claim}"),
    }
}

/// Returns the message with which the engine refuses to schedule a sketch.
fn refusal(text: &str) -> String {
    let sketch = Sketch::new(text);
    let refused = Network::new(&sketch.schedule, sketch.outline.project);
    refused.unwrap_err().to_string()
}
