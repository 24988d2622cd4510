//! Tests that draw each chart at two sizes, and check that the drawing matches the figures.

use std::sync::{Arc, LazyLock};

use super::*;
use crate::analysis::{Forecast, ForecastRequest, Interval, JOINT_LINES, Ratios, Study};
use crate::engine::{Control, Detail, Quantity, Settings, Targets};
use crate::view::{Format, HistogramOptions};

static STUDY: LazyLock<Study> = LazyLock::new(|| {
    let mut study = crate::files::sample_study("satellite-programme");
    let request = ForecastRequest {
        settings: Settings {
            iterations: 1024,
            seed: 1,
            threads: None,
        },
        targets: Targets::both(study.root()),
        detail: Detail::Everything,
    };
    study.forecast = Some(Arc::new(
        Forecast::run(
            &study.network,
            &study.assumptions,
            request,
            &Control::default(),
        )
        .unwrap(),
    ));
    study
});

fn forecast() -> &'static Forecast {
    STUDY.forecast.as_ref().unwrap()
}

fn finish(options: &HistogramOptions) -> Chart {
    results::quantity(
        forecast(),
        STUDY.root(),
        Quantity::EarlyFinish,
        options,
        &Format::default(),
    )
}

fn joint() -> Chart {
    let joint = crate::analysis::JointSamples::of_project(forecast());
    scatter::joint(
        forecast(),
        &joint,
        joint.medians().unwrap(),
        &JOINT_LINES,
        &Format::default(),
    )
}

fn all() -> Vec<(&'static str, Chart)> {
    let (format, options) = (Format::default(), HistogramOptions::default());
    let pair = ["44", "17"].map(|id| STUDY.outline().find_activity(id).unwrap());
    let analysis =
        crate::analysis::FullAnalysis::run(forecast(), pair[0], &Control::default()).unwrap();
    let ratios = Ratios(
        (0..60)
            .map(|step| 70.0 + f64::from(step * step) / 40.0)
            .chain([2500.0])
            .collect(),
    );
    vec![
        ("histogram", finish(&options)),
        (
            "schedule_tornado",
            results::sensitivity(&STUDY, forecast(), Quantity::EarlyFinish, (10, 16), &format),
        ),
        (
            "cost_tornado",
            results::sensitivity(&STUDY, forecast(), Quantity::Cost, (10, 16), &format),
        ),
        (
            "full_analysis",
            results::full_analysis(
                forecast(),
                &analysis,
                Quantity::EarlyFinish,
                &options,
                &format,
            ),
        ),
        ("joint", joint()),
        (
            "correlation",
            scatter::correlation(
                &STUDY,
                &STUDY
                    .scatter(pair.map(crate::engine::UncertainValue::Duration), 1, 2000)
                    .unwrap(),
                &format,
            ),
        ),
        ("history", results::history("Site", &ratios, &options)),
    ]
}

#[test]
fn each_chart_at_two_sizes() {
    for (name, chart) in all() {
        for (columns, rows) in [(80, 21), (160, 42)] {
            insta::assert_snapshot!(
                format!("{name}_{columns}"),
                draw(&chart, columns, rows, Glyphs::Braille)
                    .lines()
                    .join("\n")
            );
        }
        assert!(
            draw(&chart, 80, 21, Glyphs::Ascii)
                .lines()
                .concat()
                .replace('…', "")
                .is_ascii()
        );
        for size in 0..12 {
            assert_eq!(
                draw(&chart, 3 * size + 1, size, Glyphs::Blocks)
                    .lines()
                    .len(),
                size
            );
        }
    }
}

#[test]
fn bar_areas_are_the_chances_on_either_axis() {
    for elapsed in [false, true] {
        let chart = finish(&HistogramOptions {
            elapsed,
            interval: Some(Interval::Weeks(2)),
            ..Default::default()
        });
        let Shape::Columns(columns) = &chart.marks[0].shape else {
            panic!()
        };
        let usual = columns
            .iter()
            .map(|(from, to, _)| to - from)
            .fold(0.0, f64::max);
        let area: f64 = columns
            .iter()
            .map(|(from, to, height)| height * (to - from) / usual)
            .sum();
        assert!((area - 100.0).abs() < 1e-6, "{area}");
    }
}

#[test]
fn the_curve_crosses_each_marker_at_its_chance() {
    let chart = finish(&HistogramOptions::default());
    let Shape::Line(curve) = &chart.marks.last().unwrap().shape else {
        panic!()
    };
    for (label, percent) in [("P50", 50.0), ("P80", 80.0)] {
        let at = chart.marks.iter().find_map(|mark| match &mark.shape {
            Shape::VerticalLine { at, label: own } if own == label => Some(*at),
            _ => None,
        });
        let crossing = curve.iter().find(|point| Some(point.0) >= at).unwrap();
        assert!((crossing.1 - percent).abs() < 2.0, "{crossing:?}");
    }
}

#[test]
fn the_envelope_is_as_wide_as_sampling_error() {
    let chart = finish(&HistogramOptions {
        envelope: Some(95.0),
        ..Default::default()
    });
    let Shape::Band(lower, upper) = &chart.marks.last().unwrap().shape else {
        panic!()
    };
    let widest = lower
        .iter()
        .zip(upper)
        .map(|(low, high)| high.1 - low.1)
        .fold(0.0, f64::max);
    assert!(
        (widest - 2.0 * 1.96 * 50.0 / 1024.0_f64.sqrt()).abs() < 0.05,
        "{widest}"
    );
}

#[test]
fn the_clouds_hold_the_quadrants() {
    let joint_samples = crate::analysis::JointSamples::of_project(forecast());
    let quadrants = joint_samples.quadrants(joint_samples.medians().unwrap());
    let Shape::Cloud(met) = &joint().marks[0].shape else {
        panic!()
    };
    assert_eq!(100.0 * met.len() as f64 / 1024.0, quadrants.both_met);
}

#[test]
fn a_tornado_bar_is_as_long_as_its_swing() {
    let chart = results::sensitivity(
        &STUDY,
        forecast(),
        Quantity::EarlyFinish,
        (10, 16),
        &Format::default(),
    );
    let (Shape::Boxes(good), Shape::Boxes(bad)) = (&chart.marks[0].shape, &chart.marks[1].shape)
    else {
        panic!()
    };
    let swing = forecast().tornado(Quantity::EarlyFinish)[0].1.finish;
    assert!(
        (good[0].0.0 - good[0].1.0 - swing.optimistic).abs() <= 1.0
            && (bad[0].1.0 - bad[0].0.0 - swing.pessimistic).abs() <= 1.0
    );
}

#[test]
fn names_stay_text_in_svg() {
    let (picture, _) = svg(
        &results::statement("<script>\u{1b}&".to_owned(), "\"/><g".to_owned()),
        600.0,
    );
    assert!(
        picture.contains("&lt;script&gt;\u{fffd}&amp;")
            && !picture.contains("<script")
            && !picture.contains("<g")
    );
}
