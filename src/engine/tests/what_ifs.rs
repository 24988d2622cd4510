//! Tests that the shortcuts of what-ifs and of removals give what a run of every node gives.

use std::num::NonZeroUsize;
use std::sync::Arc;

use super::random::{
    EVERY_FEATURE, Features, ms_project_network, network, register, register_with_fixed_delays,
    register_with_strikes, spanning_activities,
};
use super::{Sketch, date, settings};
use crate::engine::lanes::NARROW;
use crate::engine::*;
use crate::risk::{Entry, Key, MilestoneEntry};

const SIZE: usize = 24;
const SEEDS: u64 = 14;

/// Returns a network with a register, in which nothing forces a run of every node.
fn text_of(seed: u64) -> String {
    let features = Features {
        progress: seed % 4 == 3,
        ..EVERY_FEATURE
    };
    let mut text = match seed % 5 {
        0 => ms_project_network(seed, SIZE, features),
        1 => network(seed, SIZE, features) + &spanning_activities(seed, SIZE, features),
        _ => network(seed, SIZE, features),
    };
    text += &[register, register_with_fixed_delays, register_with_strikes][seed as usize % 3](
        seed, SIZE,
    );
    // Lags in percent switch most of the shortcuts off, so few networks keep them.
    if seed % 7 != 6 {
        for lag in ["+50%", "-25%", "+100%e"] {
            for kind in ["FS", "SS", "FF", "SF"] {
                text = text.replace(&format!(":{kind}{lag}"), &format!(":{kind}"));
            }
        }
    }
    let mut statements = String::new();
    for statement in text.split(';') {
        for word in statement.split_whitespace() {
            let is_dated_branch = word.starts_with("choose=") && word.contains('@');
            if word != "alap" && !is_dated_branch {
                statements += word;
                statements += " ";
            }
        }
        statements += ";\n";
    }
    statements
}

/// Compiles a network for one of several pairs of targets. Some networks get an overhead or damages.
fn compile(sketch: &mut Sketch, seed: u64) -> Arc<CompiledModel> {
    let key = [Key::Project, Key::Activity("A15".to_owned())][seed as usize / 6 % 2].clone();
    if seed % 6 == 2 {
        let entry = Entry {
            overhead_per_day: Some(70.0),
            ..sketch.model.entry(&key).cloned().unwrap_or_default()
        };
        sketch.model.set_entry(key, entry).unwrap();
    } else if seed % 6 == 3 {
        let terms = MilestoneEntry {
            required: Some(date("12@12")),
            damages_per_day: Some(33.0),
        };
        sketch.model.set_milestone(key, terms).unwrap();
    }
    let (root, activity, element) = (sketch.outline.root(), sketch.row("A19"), sketch.row("S"));
    let (schedule, cost) = [
        (root, root),
        (activity, root),
        (element, element),
        (root, root),
    ][seed as usize / 2 % 4];
    sketch.compile_for(Targets { schedule, cost })
}

/// Returns every what-if of the risks, and those of some activities.
fn what_ifs_of(sketch: &Sketch, model: &CompiledModel) -> Vec<WhatIf> {
    let mut what_ifs = vec![WhatIf::Unchanged];
    for index in 0..model.risks().count() {
        what_ifs.extend([WhatIf::Without(index), WhatIf::Swap(index)]);
    }
    for activity in sketch.outline.activities().step_by(4) {
        what_ifs.extend(
            [Extreme::Optimistic, Extreme::Pessimistic].map(|end| WhatIf::Pin(activity, end)),
        );
    }
    what_ifs
}

#[test]
fn shortcuts_give_what_a_run_of_every_node_gives() {
    let mut with_shortcuts = 0;
    // In network 268, a what-if moves a finish to the other tick of the same instant.
    for seed in (0..SEEDS).chain([268]) {
        let text = text_of(seed);
        let mut sketch = Sketch::new(&text);
        let mut model = compile(&mut sketch, seed);
        let what_ifs = what_ifs_of(&sketch, &model);
        let run = |model: &CompiledModel| {
            simulate_what_ifs(model, &what_ifs, settings(256), &Control::default()).unwrap()
        };
        with_shortcuts += usize::from(!model.needs_late_dates && !model.has_dated_branches());
        let quick = run(&model);
        Arc::get_mut(&mut model).unwrap().needs_late_dates = true;
        for ((quick, whole), what_if) in quick.iter().zip(run(&model)).zip(&what_ifs) {
            assert!(
                quick.finishes().eq(whole.finishes()),
                "finish of {what_if:?} in {seed}:\n{text}"
            );
            let mut costs = quick.cost.iter().zip(&whole.cost);
            assert!(
                costs.all(|(a, b)| (a - b).abs() < 1e-6),
                "cost of {what_if:?} in {seed}:\n{text}"
            );
        }
    }
    assert!(
        with_shortcuts >= 10,
        "only {with_shortcuts} networks had shortcuts"
    );
}

#[test]
fn a_what_if_does_not_depend_on_its_neighbours_on_threads_or_on_vector_width() {
    for seed in 1..3 {
        let mut sketch = Sketch::new(&text_of(seed));
        let model = compile(&mut sketch, seed);
        let (what_ifs, control) = (what_ifs_of(&sketch, &model), Control::default());
        let shared = Settings {
            threads: NonZeroUsize::new(2),
            ..settings(300)
        };
        let together = simulate_what_ifs(&model, &what_ifs, shared, &control).unwrap();
        NARROW.set(true);
        for (&what_if, together) in what_ifs.iter().zip(&together).step_by(5) {
            let alone = simulate_what_ifs(&model, &[what_if], settings(300), &control).unwrap();
            assert_eq!(&alone[0], together, "{what_if:?} in {seed}");
        }
        NARROW.set(false);
    }
}

#[test]
fn a_removal_equals_a_run_without_those_risks_and_is_never_below_its_bound() {
    let (control, mut tried, mut tight) = (Control::default(), 0, 0);
    for seed in 0..SEEDS {
        let text = text_of(seed);
        let mut sketch = Sketch::new(&text);
        let model = compile(&mut sketch, seed);
        let Some(mut removals) = Removals::new(&model, settings(300)) else {
            continue;
        };
        if seed % 2 == 0 {
            removals.keep_no_draws();
        }
        let ids: Vec<&str> = model.risks().collect();
        for (risk, id) in ids.iter().enumerate() {
            let left: Vec<usize> = (risk..ids.len()).collect();
            let bounds = removals.lower_bounds(&left, 0, &control).unwrap();
            let found = removals.without(risk, &control).unwrap();
            sketch.model.risks.remove(*id);
            let plain = simulate(
                &sketch.compile_for(model.targets),
                settings(300),
                Detail::Headline,
                &control,
            )
            .unwrap();
            assert!(
                found.finishes().eq(plain.targets().finishes()),
                "{id} in {seed}:\n{text}"
            );
            assert!(
                bounds[0]
                    .finishes()
                    .zip(found.finishes())
                    .all(|(bound, finish)| bound <= finish),
                "bound of {id} in {seed}:\n{text}"
            );
            tried += 1;
            tight += usize::from(bounds[0] == found);
            // Trying another risk last makes the removal do its own pass.
            if risk % 2 == 1 {
                removals.without(ids.len() - 1, &control).unwrap();
            }
            removals.remove(risk);
        }
    }
    assert!(
        tried > 20 && 2 * tight > tried,
        "{tight} of {tried} bounds were exact"
    );
}
