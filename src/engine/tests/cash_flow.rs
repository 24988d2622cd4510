//! Every cost that the ledger prices is given a date, whatever is in the model.

use std::num::NonZeroUsize;

use super::random::{EVERY_FEATURE, ms_project_network, network, register_with_strikes};
use super::{Sketch, date, settings};
use crate::engine::*;
use crate::risk::{Entry, Key, MilestoneEntry};

const ITERATIONS: usize = 300;

fn sketch(seed: u64) -> (Sketch, String) {
    let size = 6 + seed as usize % 10;
    let mut text = match seed % 3 {
        0 => ms_project_network(seed, size, EVERY_FEATURE),
        _ => network(seed, size, EVERY_FEATURE),
    };
    text += &register_with_strikes(seed, size);
    let mut sketch = Sketch::new(&text);
    for key in [Key::Project, Key::Activity("A3".to_owned())] {
        let entry = Entry {
            overhead_per_day: Some(70.0),
            ..sketch.model.entry(&key).cloned().unwrap_or_default()
        };
        sketch.model.set_entry(key.clone(), entry).unwrap();
        let terms = MilestoneEntry {
            required: Some(date("6@12")),
            damages_per_day: Some(33.0),
        };
        sketch.model.set_milestone(key, terms).unwrap();
    }
    (sketch, text)
}

/// The last period is given the ledger's total, so the period before it shows whether the parts add up.
#[test]
fn each_iteration_pays_exactly_its_cost_on_any_number_of_threads() {
    let ends = ["1@0", "9@0", "20@0", "31@0", "5@20000", "5@30000"].map(date);
    let (control, last) = (Control::default(), ends.len() - 1);
    for seed in 0..60 {
        let (sketch, text) = sketch(seed);
        let model = sketch.compile();
        let outcome = simulate(&model, settings(ITERATIONS), Detail::Headline, &control).unwrap();
        let replay = CashFlowReplay::new(&model, &FixedCosts::new(&model.network), &ends);
        let [samples, shared] = [1, 3].map(|threads| {
            let settings = Settings {
                threads: NonZeroUsize::new(threads),
                ..settings(ITERATIONS)
            };
            replay.samples(0..ends.len(), settings, &control).unwrap()
        });
        assert!(samples == shared, "{text}");
        for (iteration, cost) in outcome.project.cost.iter().enumerate() {
            let quanta = (cost / model.quantum()).round() as i64;
            assert_eq!(samples[last][iteration], quanta, "{text}");
            assert!((samples[last - 1][iteration] - quanta).abs() <= 1, "{text}");
        }
        let planned = replay.planned();
        assert!((planned[last - 1] - planned[last]).abs() < 1e-6, "{text}");
    }
}

/// Returns the cumulative cost by each of `ends`, in each iteration.
fn cumulative(text: &str, ends: &[&str]) -> Vec<Vec<f64>> {
    let model = Sketch::new(text).compile();
    let mut ends: Vec<_> = ends.iter().map(|end| date(end)).collect();
    let count = ends.len();
    ends.push(date("5@20000"));
    let replay = CashFlowReplay::new(&model, &FixedCosts::new(&model.network), &ends);
    let samples = replay.samples(0..count, settings(ITERATIONS), &Control::default());
    let money = |quanta: &i64| model.network.project().cost + *quanta as f64 * model.quantum();
    let periods = samples.unwrap().into_iter();
    periods.map(|all| all.iter().map(money).collect()).collect()
}

#[test]
fn each_kind_of_cost_falls_on_its_own_dates() {
    let cases = [
        ("A 10d pays=R:1000", [200.0, 500.0, 1000.0]),
        ("A 10d on=7d pays=R:1000", [200.0, 700.0, 1000.0]),
        ("A 10d; B 5d alap pays=R:50", [0.0, 0.0, 50.0]),
        ("A 5d; M finish after=A pays=R:50", [0.0, 50.0, 50.0]),
        ("A 5d; M start after=A pays=R:50", [0.0, 0.0, 50.0]),
        (
            "A 5d; B 5d after=A; !K probability=100 on=B cost=90",
            [0.0, 0.0, 90.0],
        ),
        (
            "A 2d; B 8d after=A; !K probability=100 on=A on=B cost=100",
            [20.0, 50.0, 100.0],
        ),
        (
            "A 2d pays=R:100; B 8d after=A; !K probability=100 cost=10%",
            [110.0, 110.0, 110.0],
        ),
        ("A 10d; !K probability=100 cost=100", [20.0, 50.0, 100.0]),
        (
            "* mitigated; A 5d; B 5d after=A; \
            !K probability=100 on=B cost=90 mitigated-cost=40 mitigation-cost=7",
            [7.0, 7.0, 47.0],
        ),
    ];
    for (text, wanted) in cases {
        let found = cumulative(&format!("$R; {text}"), &["7@0", "12@0", "19@0"]);
        for (found, wanted) in found.iter().zip(wanted) {
            assert!((found[0] - wanted).abs() < 0.01, "{text}: {}", found[0]);
        }
    }
}

#[test]
fn nothing_is_spent_in_a_week_that_weather_stops() {
    let text = "$R; ~5d whole-weeks 1:50 0; A 20d pays=R:2000";
    let mut first_weeks: Vec<i64> = Vec::new();
    for money in &cumulative(text, &["12@0"])[0] {
        first_weeks.push(money.round() as i64);
    }
    first_weeks.sort_unstable();
    first_weeks.dedup();
    assert_eq!(first_weeks, [0, 500]);
}
