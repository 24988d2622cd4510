//! The vector engine against the scalar one, lane by lane, on random networks.

use std::fmt::Write;

use proptest::prelude::*;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::iterations::{Iterations, draws};
use super::oracle::{Draws, Oracle};
use super::sketch::{CALENDARS, Sketch};
use crate::engine::Planned;
use crate::risk::RiskModel;
use crate::schedule::Row;

/// What a random network has, beyond calendars, links, milestones, constraints and estimates.
#[derive(Clone, Copy, Default)]
pub struct Features {
    pub progress: bool,
    /// Branching, correlation, weather and cost.
    pub model: bool,
}

pub const EVERY_FEATURE: Features = Features {
    progress: true,
    model: true,
};

struct Dice(Xoshiro256PlusPlus);

impl Dice {
    fn chance(&mut self, percent: u32) -> bool {
        self.0.random_ratio(percent, 100)
    }

    fn of<'t>(&mut self, words: &[&'t str]) -> &'t str {
        words.choose(&mut self.0).unwrap()
    }

    /// Mostly on a shift's edge, where the mistakes are.
    fn date(&mut self, days: std::ops::Range<i32>) -> String {
        let hour = self.of(&["0", "8", "8", "10.5", "12", "13", "17", "17"]);
        format!("{}@{hour}", self.0.random_range(days))
    }

    fn options(&mut self, features: Features) -> String {
        let lags = self.of(&["predecessor", "predecessor", "successor", "project", "24h"]);
        let mut text = format!("* lags={lags}");
        if features.progress {
            let mode = self.of(&["retained", "retained", "override", "actual-dates"]);
            let lag = self.of(&["", "", "lag-from-actual-start"]);
            write!(text, " data={} {mode} {lag}", self.date(9..13)).unwrap();
        }
        if self.chance(25) {
            write!(text, " by={}", self.date(15..40)).unwrap();
        }
        text + self.of(&[";", ";", ";", ";", " open-ends-critical;"])
    }

    fn constraint(&mut self) -> String {
        let soft = ["start>", "start<", "start", "finish>", "finish<", "finish"];
        let kind = match self.0.random_range(0..40) {
            0..8 => self.of(&soft),
            8..10 => self.of(&["must-start", "must-finish"]),
            10..13 => return " alap".to_owned(),
            _ => return String::new(),
        };
        format!(" {kind}={}", self.date(3..25))
    }

    fn link(&mut self, from: usize, from_started: bool) -> String {
        let kind = self.of(&["FS", "FS", "FS", "SS", "FF", "SF"]);
        let lag = match self.0.random_range(0..20) {
            0..7 => self.of(&["+4h", "+1d", "+3d", "+50m", "-4h", "-1d", "-2d"]),
            7 => self.of(&["+24he", "-15he"]),
            8 if !from_started => self.of(&["+50%", "-25%", "+100%e"]),
            _ => "",
        };
        format!("A{from}:{kind}{lag}")
    }

    fn work(&mut self, features: Features) -> String {
        let mut text = self.of(&["4h", "1d", "1d", "2d", "10h", "5d"]).to_owned();
        // The narrow range lands on a shift's end, and a minute to either side.
        let estimates = ["99.7..100.3", "50..100..200:triangular", "50..90..250:beta"];
        if self.chance(60) {
            write!(text, " varies={}", self.of(&estimates)).unwrap();
        }
        if features.model {
            text += self.of(&["", " with=Site:70", " with=Site:-40,Vendor:60"]);
            text += self.of(&["", " pays=R:800", " pays=R:300,Q:500"]);
            text += self.of(&["", " expense=900", " expense=70 cost-varies=80..150"]);
        }
        text
    }
}

pub fn network(seed: u64, size: usize, features: Features) -> String {
    let mut dice = Dice(Xoshiro256PlusPlus::seed_from_u64(seed));
    let mut text = dice.options(features) + "[S]; [T] in=S;\n";
    let calendars = ["5d", dice.of(&CALENDARS), dice.of(&CALENDARS)];
    if features.model {
        text += "$R rates=1@0:100,14@0:120,21@10:90 varies=90..130 with=Site:50;";
        text += "$Q rates=1@0:10,17@12:15;\n";
        for calendar in &calendars[..2] {
            let model = dice.of(&["whole-days", "part-days", "whole-weeks", "part-weeks"]);
            writeln!(text, "~{calendar} {model} 1:40,6:0,9:20 30;").unwrap();
        }
    }
    let (mut lines, mut started) = (Vec::new(), Vec::new());
    let mut followers: Vec<Vec<usize>> = vec![Vec::new(); size];
    for index in 0..size {
        let is_work = dice.chance(75);
        let mut line = match is_work {
            true => dice.work(features),
            false => dice.of(&["start", "finish", "finish", "0d"]).to_owned(),
        };
        let (calendar, element) = (dice.of(&calendars), dice.of(&["", " in=S", " in=T"]));
        write!(line, " on={calendar}{element}{}", dice.constraint()).unwrap();
        started.push(features.progress && dice.chance(if 2 * index < size { 60 } else { 15 }));
        if started[index] && is_work && dice.chance(40) {
            let resume = dice.of(&["", "", " resume=14@8"]);
            write!(line, " began={}{resume}", dice.date(2..9)).unwrap();
        } else if started[index] {
            write!(line, " done=2@8..{}", dice.date(3..9)).unwrap();
        }
        for _ in 0..dice.0.random_range(0..=index.min(3)) {
            let from = dice.0.random_range(index.saturating_sub(5)..index);
            let link = dice.link(from, started[from]);
            if link.contains("FS") && !followers[from].contains(&index) {
                followers[from].push(index);
            }
            write!(line, " after={link}").unwrap();
        }
        lines.push(line);
    }
    for (index, (line, followers)) in lines.into_iter().zip(followers).enumerate() {
        let branches = match followers[..] {
            _ if !features.model => String::new(),
            [a, b, c, ..] => format!(" chance=A{a}:1,A{b}:2,A{c}:1"),
            [a, b] if dice.chance(50) || line.contains("alap") => format!(" chance=A{a}:1,A{b}:2"),
            [a, b] => format!(" choose=A{a}:{},A{b}", dice.date(6..20)),
            _ => String::new(),
        };
        writeln!(text, "A{index} {line}{branches};").unwrap();
    }
    text
}

fn agrees_with_the_oracle(seed: u64, features: Features) {
    let text = network(seed, 3 + seed as usize % 14, features);
    let sketch = Sketch::new(&text);
    let (plan, schedule, root) = (sketch.plan(), &*sketch.schedule, sketch.outline.root());
    let (iterations, wide) = (Iterations::new(&plan, seed), plan.network.time_of(root));
    let unfinished = || (schedule.indexed_activities()).filter(|(_, a)| !a.is_complete());
    let comparable = |found: &Planned| Planned {
        cost: 0.0,
        work_ticks: None,
        ..found.clone()
    };
    let (no_draws, no_model) = (Draws::planned(schedule), RiskModel::default());
    let planned = Oracle::new(schedule, &no_model, &no_draws, wide);
    for (index, activity) in unfinished() {
        let (found, id) = (plan.planned(Row::Activity(index)), &activity.id);
        let wanted = planned.result(index.get());
        assert_eq!(Some(comparable(found)), wanted, "{id} of\n{text}");
    }
    for (lane, draws) in draws(&plan, seed).iter().enumerate() {
        let oracle = Oracle::new(schedule, &sketch.model, draws, wide);
        let mut total = plan.planned(root).cost;
        for (index, activity) in unfinished() {
            let (row, id) = (Row::Activity(index), &activity.id);
            let found = iterations.rows[row][lane].as_ref().map(comparable);
            let wanted = oracle.result(index.get());
            assert_eq!(found, wanted, "{id} in lane {lane} of\n{text}");
            let (found, wanted) = (
                iterations.costs[row][lane],
                oracle.cost(index.get(), &planned),
            );
            let close = (found - wanted).abs() < 1e-6;
            assert!(close, "{id} costs {found}, not {wanted}, in\n{text}");
            total += wanted - plan.planned(row).cost;
        }
        assert!(
            (iterations.costs[root][lane] - total).abs() < 1e-5,
            "{text}"
        );
        if let Some(Some(project)) = iterations.rows[root].get(lane) {
            assert_eq!(project.early.unwrap().finish, oracle.finish, "{text}");
        }
    }
}

proptest! {
    #![proptest_config(proptest::test_runner::Config { max_shrink_iters: 0, ..crate::seeded(96) })]

    #[test]
    fn unstarted_networks_agree_with_the_oracle(seed: u64) {
        agrees_with_the_oracle(seed, Features::default());
    }

    #[test]
    fn progressed_networks_agree_with_the_oracle(seed: u64) {
        agrees_with_the_oracle(seed, Features { progress: true, model: false });
    }

    #[test]
    fn the_whole_risk_model_agrees_with_the_oracle(seed: u64, progress: bool) {
        agrees_with_the_oracle(seed, Features { progress, model: true });
    }
}
