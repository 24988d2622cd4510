//! Tests the drivers, the tornado bars and the shares of cost against known answers.

use super::*;
use crate::engine::tests::sketch::Sketch;
use crate::engine::{Control, Detail, Quantity, Settings, Targets};
use crate::schedule::Row;

const DAY: f64 = 480.0;

struct Run {
    sketch: Sketch,
    forecast: Forecast,
}

impl Run {
    fn of(text: &str) -> Self {
        Self::with(text, Detail::Everything, None)
    }

    fn with(text: &str, detail: Detail, schedule_target: Option<&str>) -> Self {
        let sketch = Sketch::new(text);
        let (network, assumptions) = sketch.network_and_assumptions();
        let root = sketch.outline.root();
        let request = ForecastRequest {
            settings: Settings {
                iterations: 4096,
                seed: 5,
                threads: None,
            },
            targets: Targets {
                schedule: schedule_target.map_or(root, |id| sketch.row(id)),
                cost: root,
            },
            detail,
        };
        let forecast = Forecast::run(&network, &assumptions, request, &Control::default()).unwrap();
        Self { sketch, forecast }
    }

    fn index(&self, id: &str) -> f64 {
        self.forecast
            .sensitivity_index(self.sketch.row(id))
            .unwrap()
    }

    fn moments(&self, id: &str, quantity: Quantity) -> (f64, f64) {
        self.forecast
            .moments(self.sketch.row(id), quantity)
            .unwrap()
    }

    /// Returns the mean and the spread of the project's cost above the plan.
    fn added_cost(&self) -> (f64, f64) {
        self.forecast
            .moments(self.forecast.root(), Quantity::Cost)
            .unwrap()
    }

    fn longest_bar(&self, quantity: Quantity) -> (&str, f64) {
        let (activity, bar) = self.forecast.tornado(quantity)[0];
        assert_eq!(bar.basis, BarBasis::FullAnalysis);
        (
            &self.sketch.schedule[activity].id,
            bar.swing(quantity).length(),
        )
    }
}

#[track_caller]
fn near(found: f64, wanted: f64, tolerance: f64) {
    assert!((found - wanted).abs() <= tolerance, "{found}, not {wanted}");
}

/// Returns `count` activities in series that each vary by two days and cost 1,000.
fn chain(count: usize) -> String {
    let mut text = "$R; C0 10d varies=90..110 pays=R:1000".to_owned();
    for number in 1..count {
        text += &format!(
            "; C{number} 10d varies=90..110 pays=R:1000 after=C{}",
            number - 1
        );
    }
    text
}

#[test]
fn work_on_other_calendars_drives_and_is_counted_in_its_own_days() {
    // The machine has the most working minutes, but the crew finishes last.
    let resources = "$Crew on=5d; $Machine on=24h";
    let cases = [
        "A 20d varies=50..150 crew=Crew:20d,Machine:40d",
        "* ms-project; A 20d varies=50..150 crew=Crew:20d,Machine:40d",
        "A 20d varies=50..150 crew=Machine:84d",
    ];
    for case in cases {
        for detail in [Detail::Headline, Detail::Everything] {
            let run = Run::with(&format!("{resources}; {case}"), detail, None);
            let row = run.sketch.row("A");
            assert_eq!(run.forecast.drivers(10), [row], "{case}");
            near(run.index("A"), 100.0, 1.0);
            assert_eq!(run.forecast.network().planned[row].duration.0, 20 * 480);
            let sd = 20.0 / 12.0_f64.sqrt();
            near(run.moments("A", Quantity::Duration).1 / DAY, sd, 0.15);
            if detail == Detail::Everything {
                near(run.moments("A", Quantity::EarlyFinish).1 / DAY, sd, 0.2);
                near(run.longest_bar(Quantity::EarlyFinish).1 / DAY, 20.0, 0.5);
            }
        }
    }
}

#[test]
fn any_part_of_an_activity_makes_its_duration_drive() {
    // The machine finishes last only while the work is short enough to end before the second week.
    let run = Run::of("$Crew on=5d; $Machine on=24h; A 5d varies=40..160 crew=Crew:5d,Machine:20d");
    let row = run.sketch.row("A");
    assert_eq!(run.forecast.percent_critical_sensitivity(row), Some(100.0));
}

#[test]
fn a_sole_driver_has_an_index_of_100_on_any_calendar() {
    for calendar in [
        "on=5d",
        "on=6d",
        "on=7d",
        "on=24h",
        "on=holidays",
        "elapsed",
    ] {
        for length in ["3d", "200d"] {
            let run = Run::of(&format!("[S]; A {length} varies=60..140 in=S {calendar}"));
            near(run.index("A"), 100.0, 2.0);
            near(run.index("S"), 100.0, 2.0);
        }
    }
}

#[test]
fn the_indexes_of_a_series_share_the_spread_across_calendars() {
    // The ranges are 60 and 80 days of the five-day calendar.
    let run = Run::of("A 84d on=7d varies=50..150; B 80d varies=50..150 after=A");
    near(run.index("A"), 60.0, 2.0);
    near(run.index("B"), 80.0, 2.0);
}

#[test]
fn an_element_has_no_index_from_work_that_does_not_drive() {
    let text = "[S]; A 10d varies=90..110 in=S; B 50d varies=50..150 in=S; \
                C 100d varies=98..102 after=A";
    let run = Run::of(text);
    near(run.index("S"), run.index("A"), 1e-9);
    let to_milestone = Run::with(
        &format!("{text}; M finish after=A"),
        Detail::Everything,
        Some("M"),
    );
    near(to_milestone.index("S"), 100.0, 0.5);
}

#[test]
fn the_cost_tornado_has_work_that_only_stretches_a_level_of_effort() {
    // X costs nothing and never drives the finish, but each of its days costs 1,000 of supervision.
    let spanned = "X 20d varies=50..150; L effort after=X:SS,X:FF pays=R:20000";
    let run = Run::of(&format!("{}; {spanned}", chain(14)));
    let (id, length) = run.longest_bar(Quantity::Cost);
    assert_eq!(id, "X");
    near(length, 20_000.0, 1.0);
    let per_minute = run
        .forecast
        .basis(run.sketch.row("X"))
        .unwrap()
        .span_cost_per_minute;
    near(per_minute * DAY, 1000.0, 1e-6);
}

#[test]
fn a_long_tail_that_seldom_drives_is_not_hidden() {
    // At its pessimistic 160 days, X delays the end of the chain by 20 days.
    let tail = "X 10d varies=10..100..1600:beta; M finish after=X,C13; Z 500d after=C0";
    let run = Run::with(
        &format!("{}; {tail}", chain(14)),
        Detail::Everything,
        Some("M"),
    );
    let (id, length) = run.longest_bar(Quantity::EarlyFinish);
    assert_eq!(id, "X");
    near(length / DAY, 20.0, 0.2);
}

#[test]
fn as_many_bars_are_measured_as_are_shown() {
    let mut text = chain(12);
    for number in 0..12 {
        text += &format!("; D{number} 1d varies=90..{} after=C11", 300 + number);
    }
    let forecast = Run::of(&text).forecast;
    let quantity = Quantity::EarlyFinish;
    let has_estimate =
        || (forecast.tornado(quantity).iter()).any(|(_, bar)| bar.basis == BarBasis::Estimate);
    assert!(has_estimate());
    measure_shown_bars(&forecast, quantity, usize::MAX, &Control::default()).unwrap();
    assert!(!has_estimate());
    assert_eq!(forecast.tornado(quantity).len(), 24);
}

#[test]
fn labour_on_a_summary_stretches_with_it() {
    let tasks = "A 10d in=S drawn=15d; B 10d in=S after=A";
    let cases = [
        (format!("$R; [S] pays=R:2000; {tasks}"), 500.0),
        (format!("$R material; [S] pays=R:2000; {tasks}"), 0.0),
        (
            format!("$R; [S] pays=R:2000 manual=5@8..30@17; {tasks}"),
            0.0,
        ),
        (
            format!("$R varies=200..200.0001; [S] pays=R:2000; {tasks}"),
            3000.0,
        ),
        // The first five days are paid for, and each further day still costs 100.
        (
            "$R; [S] pays=R:1000+500; A 5d in=S done=5@8..9@17; B 10d in=S after=A drawn=12d"
                .to_owned(),
            200.0,
        ),
    ];
    for (text, added) in cases {
        let run = Run::of(&format!("* ms-project; {text}"));
        near(run.added_cost().0, added, 0.01);
        let summary = run.forecast.moments(run.sketch.row("S"), Quantity::Cost);
        near(summary.unwrap_or_default().0, added, 0.01);
    }
    let run = Run::of("* ms-project; $R; [S] pays=R:1000; A 10d in=S varies=50..150");
    near(run.longest_bar(Quantity::Cost).1, 1000.0, 0.01);
}

#[test]
fn a_percent_cost_risk_is_a_share_of_the_work_that_takes_place() {
    let whole = Run::of("A 1d expense=300; B 1d expense=700; !K probability=100 cost=10%");
    near(whole.added_cost().0, 100.0, 1e-6);
    // One branch of 1,000 is skipped, and the risk adds a tenth of the other.
    let branches = "A 1d chance=B:1,C:1; B 1d after=A expense=1000; C 1d after=A expense=1000";
    for on in ["", "on=B on=C"] {
        let run = Run::of(&format!("{branches}; !K probability=100 cost=10% {on}"));
        near(run.added_cost().0, -900.0, 1e-6);
        near(run.added_cost().1, 0.0, 1e-6);
    }
    let unpriced = Run::of("A 1d; !K probability=100 cost=10%").forecast;
    assert!(
        unpriced.outcome.model.warnings[0]
            .to_string()
            .contains("no remaining cost: K")
    );
}

#[test]
fn activities_and_risks_share_all_the_cost_variance() {
    // The activity's variance is 1200² / 12 = 120,000, and the risk's is 400² / 4 = 40,000.
    let run = Run::of("A 1d expense=1200 cost-varies=50..150; !K probability=50 cost=400");
    let ranking = rank_risks(&run.forecast, &Control::default()).unwrap();
    let of_risk = ranking[0].attributable_variance.unwrap();
    let activity: Row = run.sketch.row("A");
    near(of_risk, 25.0, 2.0);
    near(
        of_risk + run.forecast.attributable_variance(activity).unwrap(),
        100.0,
        0.01,
    );
}

impl Run {
    /// Returns the name and the effect, in days or money, of each driver.
    fn effects(&self, quantity: Quantity) -> Vec<(String, f64)> {
        measure_risks_and_weather(&self.forecast, &Control::default()).unwrap();
        let drivers = self.forecast.top_drivers(quantity, 10).into_iter();
        drivers
            .map(|driver| (driver.name, driver.effect.number().unwrap()))
            .collect()
    }
}

#[track_caller]
fn assert_effects(found: &[(String, f64)], wanted: &[(&str, f64)], tolerance: f64) {
    assert_eq!(found.len(), wanted.len(), "{found:?}");
    for ((name, effect), &(wanted_name, wanted_effect)) in found.iter().zip(wanted) {
        assert!(name.starts_with(wanted_name), "{found:?}");
        near(*effect, wanted_effect, tolerance);
    }
}

#[test]
fn risks_activities_and_rates_are_ranked_on_one_measure() {
    let run = Run::of(
        "$R varies=90..120; A 20d varies=75..125; B 10d after=A pays=R:10000; \
         !Late probability=25 on=A time=30d; !Fine probability=50 on=A time=4d cost=5000; \
         !Gain probability=50 on=A time=-2d",
    );
    let finish = [
        ("Risk Late", 30.0),
        ("A", 10.0),
        ("Risk Fine", 4.0),
        ("Risk Gain", 2.0),
    ];
    assert_effects(&run.effects(Quantity::EarlyFinish), &finish, 0.01);
    let cost = [("Risk Fine", 5000.0), ("Rate of", 3000.0)];
    assert_effects(&run.effects(Quantity::Cost), &cost, 1.0);
    assert_eq!(run.forecast.top_drivers(Quantity::EarlyFinish, 2).len(), 2);
}

#[test]
fn the_ends_of_a_risks_bar_are_the_means_without_it_and_with_it() {
    let run = Run::of("$R; A 10d pays=R:1000; !K probability=20 on=A cost=500");
    assert!(run.forecast.has_unmeasured_risks_or_weather());
    run.effects(Quantity::Cost);
    assert!(!run.forecast.has_unmeasured_risks_or_weather());
    let driver = &run.forecast.top_drivers(Quantity::Cost, 1)[0];
    near(driver.ends[0].number().unwrap(), 1000.0, 0.01);
    near(driver.ends[1].number().unwrap(), 1500.0, 0.01);
    near(driver.percent_occurred.unwrap(), 20.0, 2.0);
}

#[test]
fn float_shortens_a_risks_bar_and_a_risk_that_never_happens_has_none() {
    let run = Run::of(
        "A 30d; B 10d; !Past probability=50 on=B time=25d; \
         !Never probability=0 on=A time=50d; C 5d; !Within probability=50 on=C time=10d",
    );
    assert_effects(
        &run.effects(Quantity::EarlyFinish),
        &[("Risk Past", 5.0)],
        0.01,
    );
}

#[test]
fn the_bar_of_weather_is_the_mean_time_that_it_loses() {
    // With a fifth of the days lost, 20 days of work take 25 on average.
    let run = Run::of("~5d whole-days 1:20 0; A 20d");
    assert_effects(
        &run.effects(Quantity::EarlyFinish),
        &[("Weather", 5.0)],
        0.2,
    );
}

#[test]
fn the_ranking_leaves_the_same_bars_as_measuring_them() {
    let text = "~5d whole-days 1:20 0; A 20d varies=80..150; !K probability=30 on=A time=2..9d";
    let (ranked, measured) = (Run::of(text), Run::of(text));
    rank_risks(&ranked.forecast, &Control::default()).unwrap();
    assert!(!ranked.forecast.has_unmeasured_risks_or_weather());
    assert_eq!(
        ranked.effects(Quantity::EarlyFinish),
        measured.effects(Quantity::EarlyFinish)
    );
}

#[test]
fn a_refined_bar_is_near_its_full_analysis() {
    // B seldom drives, so its bar is noisy.
    let sketch = Sketch::new("A 10d varies=80..150; B 5d varies=50..60..175:triangular");
    let (network, assumptions) = sketch.network_and_assumptions();
    let request = ForecastRequest {
        settings: Settings {
            iterations: 30_000,
            seed: 5,
            threads: None,
        },
        targets: Targets::both(sketch.outline.root()),
        detail: Detail::Everything,
    };
    let control = Control::default();
    let forecast = Forecast::run(&network, &assumptions, request, &control).unwrap();
    let [a, b] = ["A", "B"].map(|id| sketch.row(id).activity().unwrap());
    full_analysis::refine_bars(&forecast, &[a, b], &control).unwrap();
    let refined = [a, b].map(|activity| forecast.bar(activity).unwrap());
    assert_eq!(refined[0].basis, BarBasis::Refined);
    measure_bars(&forecast, &[a, b], &control).unwrap();
    for (activity, refined) in [a, b].into_iter().zip(refined) {
        let full = forecast.bar(activity).unwrap();
        assert_eq!(full.basis, BarBasis::FullAnalysis);
        let difference = refined.finish.length() / full.finish.length() - 1.0;
        assert!(difference.abs() < 0.08, "{refined:?} for {full:?}");
    }
}
