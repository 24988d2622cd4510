//! The track record's forecasts, on made-up projects whose true finishes are known.

use super::*;
use crate::analysis::series::played::{Habits, PlayedProject};

/// A score counts forecasts, those whose P80 held, and those that fell from P10 to P90.
#[derive(Clone, Copy, Default)]
struct Score {
    forecasts: f64,
    held: f64,
    caught: f64,
}

impl Score {
    fn add(&mut self, record: &TrackRecord, row: Row, finish: Instant) {
        let [p10, p80, p90] = [10.0, 80.0, 90.0].map(|p| record.percentile(row, p).unwrap().day());
        self.forecasts += 1.0;
        self.held += f64::from(finish.day() <= p80);
        self.caught += f64::from((p10..=p90).contains(&finish.day()));
    }

    fn percentages(self) -> [f64; 2] {
        [self.held, self.caught].map(|count| (100.0 * count / self.forecasts).round())
    }
}

/// Returns the scores of all work, of critical work and of the project's finish. Every update after
/// the baseline is forecast, in projects with paces spread evenly from 0.85 to 1.8.
fn scores(projects: u64, habits: impl Fn(f64) -> Habits) -> [[f64; 2]; 3] {
    let [mut all, mut critical, mut whole] = [Score::default(); 3];
    for seed in 0..projects {
        let pace = 0.85 + 0.95 * (seed as f64 + 0.5) / projects as f64;
        let project = PlayedProject::new(seed, habits(pace));
        let series = project.series(project.update_count());
        for (number, update) in series.updates().iter().enumerate().skip(1) {
            let record = TrackRecord::new(&series, number);
            let mut last = Instant::BEGINNING;
            for row in update.study.outline().rows() {
                let Some(kind) = record.kind(row) else {
                    continue;
                };
                let finish = project.true_finish(update.study.schedule().id(row));
                last = last.max(finish);
                all.add(&record, row, finish);
                if kind == WorkKind::Critical {
                    critical.add(&record, row, finish);
                }
            }
            whole.add(&record, update.study.root(), last);
        }
    }
    [all, critical, whole].map(Score::percentages)
}

#[test]
fn p80_holds_about_four_times_in_five() {
    let scores = scores(60, Habits::with_pace);
    for [held, caught] in scores {
        assert!(
            (75.0..=85.0).contains(&held) && caught >= 62.0,
            "{scores:?}"
        );
    }
}

#[test]
#[ignore = "prints the figures that the manual quotes, and takes minutes"]
fn print_the_scores_of_many_projects() {
    let usual = scores(300, Habits::with_pace);
    let tidy = scores(100, |pace| Habits {
        spread: 0.2,
        late_start_days: 3.0,
        ..Habits::with_pace(pace)
    });
    let only_pace = scores(100, |pace| Habits {
        pace,
        spread: 0.35,
        late_start_days: 0.0,
        float_used: 0.0,
        added_scope: 0.0,
    });
    println!("usual habits {usual:?}, tidy {tidy:?}, pace alone {only_pace:?}");
    assert!(usual.iter().all(|[held, _]| (75.0..=85.0).contains(held)));
}

#[test]
fn the_forecast_is_coherent_and_does_not_look_ahead() {
    for (seed, pace) in [(1, 0.8), (2, 1.2), (3, 2.0)] {
        let project = PlayedProject::new(seed, Habits::with_pace(pace));
        let (series, longer) = (project.series(6), project.series(9));
        let (record, again) = (TrackRecord::new(&series, 5), TrackRecord::new(&longer, 5));
        let update = &series.updates()[5];
        for row in update.study.outline().rows() {
            let mut lower = Some(update.data_date);
            for percent in [1.0, 10.0, 50.0, 80.0, 99.0] {
                let date = record.percentile(row, percent);
                assert_eq!(date, again.percentile(row, percent));
                assert_eq!(
                    date.is_some(),
                    update.study.network.planned[row].has_work_left()
                );
                let Some(date) = date else { continue };
                assert!(Some(date) >= lower);
                lower = Some(date);
                for above in update.study.schedule().lineage(row) {
                    assert!(record.percentile(above, percent) >= Some(date));
                }
            }
        }
        let root = update.study.root();
        let chance = record.chance_by(root, record.percentile(root, 80.0).unwrap());
        assert!((chance.unwrap() - 80.0).abs() < 3.0, "{chance:?}");
    }
}

#[test]
fn a_project_with_no_record_gets_the_prior() {
    let record = TrackRecord::new(&PlayedProject::new(1, Habits::with_pace(2.0)).series(1), 0);
    assert_eq!(record.critical.evidence.weight, 0.0);
    assert!((record.critical.pace() - 1.15).abs() < 1e-9);
}
