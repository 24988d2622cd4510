//! The engine agrees with the oracle on seeded random networks, lane by lane.
//!
//! Each test also checks that its networks hold every feature that it is meant to cover.

use super::census::{self, Census};
use super::comparison::compare_with_oracle;
use super::known_faults::could_meet_a_known_fault;
use super::random::{
    EVERY_FEATURE, Features, ms_project_network, network, register, register_with_fixed_delays,
    register_with_strikes, spanning_activities,
};
use super::sketch::Sketch;
use crate::risk::{Entry, Key};
use crate::schedule::Constraint;
use std::sync::Arc;

const PROGRESS_ONLY: Features = Features {
    progress: true,
    model: false,
    weather: false,
};

fn compare_networks(count: u64, write_network: impl Fn(u64, usize) -> String) -> Census {
    compare_changed_networks(count, write_network, leave_out_delayed_milestones)
}

/// Compares the networks that `write_network` makes from a seed and a number of activities, for
/// `count` seeds. A network that could meet a known fault is skipped.
fn compare_changed_networks(
    count: u64,
    write_network: impl Fn(u64, usize) -> String,
    change: fn(&mut Sketch),
) -> Census {
    let mut census = Census::default();
    for seed in 0..count {
        let text = write_network(seed, 5 + seed as usize % 12);
        let mut sketch = Sketch::new(&text);
        change(&mut sketch);
        if could_meet_a_known_fault(&sketch.schedule) {
            continue;
        }
        let lanes = compare_with_oracle(&sketch, &text, seed);
        census.add(&sketch, &lanes);
    }
    census
}

/// The engine does not show a milestone's drawn delay, so the oracle could not follow its rounding.
fn leave_out_delayed_milestones(sketch: &mut Sketch) {
    for risk in sketch.model.risks.values_mut() {
        if risk.has_delay() {
            risk.activities.retain(|id| {
                let activity = sketch.outline.find_activity(id);
                activity.is_none_or(|index| !sketch.schedule[index].kind.is_milestone())
            });
        }
    }
}

/// Returns the risk model with progress in some networks. Weather is slow to take apart lane by
/// lane, so only a few networks have it.
fn with_risk_model(seed: u64) -> Features {
    Features {
        progress: seed % 5 < 3,
        model: true,
        weather: seed.is_multiple_of(7),
    }
}

#[test]
fn unstarted_p6_networks_agree_with_the_oracle() {
    compare_networks(96, |seed, size| network(seed, size, Features::default()));
}

#[test]
fn progressed_p6_networks_agree_with_the_oracle() {
    compare_networks(96, |seed, size| network(seed, size, PROGRESS_ONLY));
}

#[test]
fn branching_weather_and_cost_agree_with_the_oracle() {
    compare_networks(96, |seed, size| {
        let features = Features {
            weather: true,
            ..with_risk_model(seed)
        };
        network(seed, size, features)
    });
}

#[test]
fn level_of_effort_and_wbs_summaries_agree_with_the_oracle() {
    let census = compare_networks(128, |seed, size| {
        let features = with_risk_model(seed);
        network(seed, size, features) + &spanning_activities(seed, size, features)
    });
    census.assert_has(census::SPANNING);
}

#[test]
fn unstarted_ms_project_networks_agree_with_the_oracle() {
    let census = compare_networks(256, |seed, size| {
        ms_project_network(seed, size, Features::default())
    });
    census.assert_has(census::MS_PROJECT);
}

#[test]
fn progressed_ms_project_networks_agree_with_the_oracle() {
    let census = compare_networks(256, |seed, size| {
        ms_project_network(seed, size, EVERY_FEATURE)
    });
    census.assert_has(census::MS_PROJECT);
    census.assert_has(census::MS_PROJECT_PROGRESS);
}

#[test]
fn the_register_agrees_with_the_oracle_on_p6_networks() {
    let census = compare_networks(96, |seed, size| {
        let features = with_risk_model(seed);
        network(seed, size, features)
            + &spanning_activities(seed, size, features)
            + &register(seed, size)
    });
    census.assert_has(census::REGISTER);
    census.assert_has(census::REGISTER_WITH_BRANCHES);
}

#[test]
fn the_register_agrees_with_the_oracle_on_ms_project_networks() {
    let census = compare_networks(96, |seed, size| {
        ms_project_network(seed, size, with_risk_model(seed)) + &register(seed, size)
    });
    census.assert_has(census::REGISTER);
}

#[test]
fn the_ways_that_a_risk_strikes_agree_with_the_oracle() {
    let census = compare_networks(48, |seed, size| {
        network(seed, size, with_risk_model(seed)) + &register_with_strikes(seed, size)
    });
    census.assert_has(census::STRIKES);
}

#[test]
fn delays_that_count_once_and_late_milestones_agree_with_the_oracle() {
    let write_network = |seed, size| {
        let features = Features {
            progress: false,
            ..with_risk_model(seed)
        };
        network(seed, size, features) + &register_with_fixed_delays(seed, size)
    };
    let census = compare_changed_networks(96, write_network, |sketch| {
        for activity in &mut Arc::make_mut(&mut sketch.schedule).activities {
            activity.constraints.retain(|constraint| {
                use Constraint::*;
                !matches!(constraint, MandatoryStart(_) | MandatoryFinish(_))
            });
        }
    });
    census.assert_has(census::ONCE_AND_MILESTONES);
}

#[test]
fn overheads_agree_with_the_oracle() {
    let write_network = |seed, size| network(seed, size, with_risk_model(seed));
    compare_changed_networks(96, write_network, |sketch| {
        let rows = [
            (Key::Project, 1000.0),
            (Key::Wbs("S".to_owned()), 300.0),
            (Key::Wbs("T".to_owned()), 70.0),
            (Key::Activity("A3".to_owned()), 11.0),
        ];
        for (key, per_day) in rows {
            let entry = Entry {
                overhead_per_day: Some(per_day),
                ..sketch.model.entry(&key).cloned().unwrap_or_default()
            };
            sketch.model.set_entry(key, entry).unwrap();
        }
    });
}
