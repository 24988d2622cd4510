//! Tests what must not change a run's results, and how a run ends when it cannot finish.

use std::num::NonZeroUsize;

use super::random::{EVERY_FEATURE, Features, network};
use super::{Sketch, date, refusal, run, settings};
use crate::engine::lanes::NARROW;
use crate::engine::*;
use crate::schedule::Row;

/// These iterations fill two blocks and a part of a third.
const ITERATIONS: usize = 600;

fn sketches() -> impl Iterator<Item = Sketch> {
    let features = [EVERY_FEATURE, Features::default(), EVERY_FEATURE];
    (0..6).map(move |seed| Sketch::new(&network(seed, 20, features[seed as usize % 3])))
}

#[track_caller]
fn assert_same_headlines(a: &Outcome, b: &Outcome) {
    assert_eq!(a.project, b.project);
    assert_eq!(a.targets(), b.targets());
    assert_eq!(a.milestones, b.milestones);
    assert_eq!(a.activity_counts, b.activity_counts);
    assert_eq!(a.risk_counts, b.risk_counts);
    assert_eq!(a.risk_costs, b.risk_costs);
}

#[track_caller]
fn assert_same(a: &Outcome, b: &Outcome) {
    assert_same_headlines(a, b);
    let [a, b] = [a, b].map(|outcome| outcome.details.as_ref().unwrap());
    assert!(a.rows == b.rows && a.date_causes == b.date_causes && a.resources == b.resources);
    assert!(a.durations_and_finishes == b.durations_and_finishes);
    assert!(a.driving_edges == b.driving_edges);
}

#[test]
fn the_paths_that_a_run_keeps_are_those_of_a_replay() {
    for sketch in sketches() {
        let [kept, replayed] =
            [Detail::Everything, Detail::Headline].map(|detail| run(&sketch, ITERATIONS, detail));
        assert!(kept.details.as_ref().unwrap().driving_edges.is_some());
        let paths = |outcome| crate::engine::driving_paths(outcome, &Control::default()).unwrap();
        assert_eq!(paths(&kept), paths(&replayed));
    }
}

#[test]
fn threads_do_not_change_the_results() {
    for sketch in sketches() {
        let shared = Settings {
            threads: NonZeroUsize::new(3),
            ..settings(ITERATIONS)
        };
        let shared = simulate(
            &sketch.compile(),
            shared,
            Detail::Everything,
            &Control::default(),
        );
        assert_same(
            &shared.unwrap(),
            &run(&sketch, ITERATIONS, Detail::Everything),
        );
    }
}

#[test]
fn vector_width_does_not_change_the_results() {
    for sketch in sketches() {
        let [wide, narrow] = [false, true].map(|narrow| {
            NARROW.set(narrow);
            run(&sketch, ITERATIONS, Detail::Everything)
        });
        assert_same(&wide, &narrow);
    }
}

/// Returns three pairs of targets: the project, an activity's finish with an element's cost, and the
/// reverse.
fn targets(sketch: &Sketch) -> [Targets; 3] {
    let (activity, element) = (sketch.row("A17"), sketch.row("S"));
    let targets = |schedule, cost| Targets { schedule, cost };
    [
        Targets::both(sketch.outline.root()),
        targets(activity, element),
        targets(element, activity),
    ]
}

#[test]
fn headlines_are_the_same_with_every_detail() {
    for sketch in sketches() {
        for model in targets(&sketch).map(|targets| sketch.compile_for(targets)) {
            let [headline, everything] = [Detail::Headline, Detail::Everything].map(|detail| {
                simulate(&model, settings(300), detail, &Control::default()).unwrap()
            });
            assert_same_headlines(&headline, &everything);
            let rows = &everything.details.as_ref().unwrap().rows;
            for activity in sketch.outline.activities() {
                let tally = &rows[Row::Activity(activity)];
                let counts = headline.activity_counts[activity.get()];
                assert_eq!(counts.critical, tally.critical);
                assert_eq!(counts.duration, tally.spreads[Quantity::Duration].moments);
            }
        }
    }
}

#[test]
fn a_run_is_the_first_part_of_a_longer_one() {
    for sketch in sketches() {
        let [short, long] = [300, ITERATIONS].map(|n| run(&sketch, n, Detail::Headline).project);
        assert!(short.finishes().eq(long.finishes().take(300)));
        assert_eq!(short.cost, long.cost[..300]);
    }
}

#[test]
fn a_what_if_equals_a_plain_run_with_that_estimate() {
    for seed in 0..12 {
        // Half of the networks have nothing that forces a whole rerun, so that partial reruns are
        // tested too.
        let mut text = network(seed, 20, EVERY_FEATURE);
        if seed % 2 == 0 {
            let keeps = |word: &&str| !word.starts_with("choose=");
            let line =
                |line: &str| line.split(' ').filter(keeps).collect::<Vec<_>>().join(" ") + ";\n";
            text = text.replace(" alap", "").lines().map(line).collect();
        }
        let sketch = Sketch::new(&text);
        let targets = targets(&sketch)[seed as usize % 3];
        let pinned = |line: &&str| line.contains("triangular") && !line.contains("done=");
        let lines: Vec<&str> = text.lines().filter(pinned).take(10).collect();
        let pin = |line: &&str| {
            let row = sketch.row(line.split(' ').next().unwrap());
            WhatIf::Pin(row.activity().unwrap(), Extreme::Pessimistic)
        };
        let what_ifs: Vec<WhatIf> = lines.iter().map(pin).collect();
        let control = Control::default();
        let found = simulate_what_ifs(
            &sketch.compile_for(targets),
            &what_ifs,
            settings(64),
            &control,
        );
        for (line, found) in lines.into_iter().zip(found.unwrap()) {
            let fixed = (line.replace("50..100..200:triangular", "200..200.00001"))
                .replace("80..150", "150..150.0000001");
            let model = Sketch::new(&text.replace(line, &fixed)).compile_for(targets);
            let plain = simulate(&model, settings(64), Detail::Headline, &control).unwrap();
            assert!(
                found.finishes().eq(plain.targets().finishes()),
                "{line} of\n{text}"
            );
            let mut costs = found.cost.iter().zip(&plain.targets().cost);
            assert!(
                costs.all(|(a, b)| (a - b).abs() < 1e-3),
                "{line} of\n{text}"
            );
        }
    }
}

#[test]
fn a_loop_is_named_in_order() {
    let loops = [
        (
            "X 1d; A 1d after=X,C; C 1d after=B:SS; B 1d after=A; Y 1d after=C",
            "A -> B -> C -> A",
        ),
        ("A 1d after=A", "A -> A"),
        (
            "A 1d done=1@8..2@17 after=B; B 1d done=1@8..2@17 after=A",
            "A -> B -> A",
        ),
        ("* ms-project; [S] after=A; A 1d in=S", "S -> A -> S"),
    ];
    for (text, named) in loops {
        let wanted = format!("the links form a loop: {named}. Remove one of these links.");
        assert_eq!(refusal(text), wanted);
    }
}

#[test]
fn a_chain_of_a_hundred_thousand_needs_no_recursion() {
    let links = (1..100_000).map(|index| format!("A{index} 1h on=24h after=A{};", index - 1));
    let sketch = Sketch::new(&links.fold("A0 1h on=24h;".to_owned(), |all, link| all + &link));
    let network = Network::new(&sketch.schedule, sketch.outline.project).unwrap();
    assert_eq!(network.project().early.unwrap().finish, date("5@100008"));
    assert!(network.planned[sketch.row("A0")].critical);
}

#[test]
fn a_run_stops_when_it_is_cancelled() {
    let (model, control) = (
        Sketch::new("A 1d varies=50..150").compile(),
        Control::default(),
    );
    let stopped = std::thread::scope(|scope| {
        let run =
            scope.spawn(|| simulate(&model, settings(5_000_000), Detail::Everything, &control));
        while control.progress() == 0.0 {
            std::thread::yield_now();
        }
        control.cancel();
        run.join().unwrap()
    });
    assert_eq!(stopped.unwrap_err(), Stopped::Cancelled);
    assert!(control.progress() < 1.0);
    let stopped = simulate_what_ifs(&model, &[], settings(1), &control);
    assert_eq!(stopped.unwrap_err(), Stopped::Cancelled);
}

#[test]
fn a_schedule_that_passes_2299_is_refused() {
    let long = "1750000h";
    let cases = [
        format!("A {long}"),
        format!("A {long} on=24h; B {long} on=24h after=A; C {long} on=nights after=B:FF+{long}"),
        format!("A 1d; B 1d on=7d after=A:FS+{long}; C 1d after=B:SS+{long}; D finish after=C"),
        format!("* ms-project; A {long} split={long} levelled={long}; B 1d after=A:FS+100000%"),
        format!("A 1d; B effort after=A:SS,A:FF+{long}"),
        format!("A 1d after=B:SS; @Q; B {long}"),
    ];
    for text in cases {
        assert!(refusal(&text).contains("past the year 2299"), "{text}");
    }
}

#[test]
fn late_dates_before_1900_get_a_warning() {
    let model = Sketch::new("A 1d; B 1d after=A:FS+500000h finish<=6@17").compile();
    let warning = model.network.warnings[0].to_string();
    assert!(warning.starts_with("activity A: its late dates fall before the year 1900"));
}

#[test]
fn absurd_estimates_stop_the_run() {
    let cases = [
        ("A 5d varies=1..1e14; B 1d on=6d after=A:FF+50%", "2299"),
        (
            "A 5d varies=0.001..1e9:lognormal; B 5d on=24h after=A alap",
            "2299",
        ),
        (
            "~5d whole-weeks 1:90 0; A 20000d; B 1d on=7d after=A",
            "2299",
        ),
        (
            "~5d part-weeks 1:20 0; A 5d varies=1..1e9; B 1d after=A finish<=9@17",
            "2299",
        ),
        (
            "$R varies=1..1e14; A 5d pays=R:1000000 varies=1..900",
            "too large",
        ),
    ];
    for (text, cause) in cases {
        let model = Sketch::new(text).compile();
        for detail in [Detail::Headline, Detail::Everything] {
            match simulate(&model, settings(256), detail, &Control::default()) {
                Err(Stopped::Failed(why)) => assert!(why.to_string().contains(cause), "{why}"),
                _ => panic!("{text} was not refused at {detail:?}"),
            }
        }
    }
}
