//! Scatter plots: joint confidence, and the correlation of two durations.

use std::sync::Arc;

use super::histogram::spans;
use super::{Axis, Chart, Ink, Measure, Point, Shape};
use crate::analysis::{Distribution, Forecast, Joint, Pair, Scale, Scatter, Study, Value};
use crate::schedule::Row;
use crate::text::{counted, trimmed};
use crate::view::{Format, percentage};

/// Gives an axis the range of `values`, with `before` and `after` more as shares of it.
fn fit(axis: &mut Axis, values: impl Iterator<Item = f64>, before: f64, after: f64) {
    let (from, to) = values.fold((f64::MAX, f64::MIN), |(from, to), value| {
        (from.min(value), to.max(value))
    });
    axis.cover(from - before * (to - from), to + after * (to - from));
}

/// The samples in four quadrants about `targets`, with a line for each of the joint confidence `levels`.
pub fn joint(
    forecast: &Forecast,
    joint: &Joint,
    targets: Pair,
    levels: &[f64],
    format: &Format,
) -> Chart {
    let time = forecast.network().time_of(forecast.root());
    let place = |&(finish, cost): &Pair| -> Point { (time.position(finish).into(), cost) };
    let (mut bottom, mut left) = (
        Axis::new(0.0, 1.0, Measure::Date(Arc::clone(time)), format),
        Axis::new(0.0, 1.0, Measure::Money, format),
    );
    let points = || joint.pairs().iter().chain([&targets]).map(place);
    fit(&mut bottom, points().map(|point| point.0), 0.03, 0.03);
    fit(&mut left, points().map(|point| point.1), 0.1, 0.1);
    let (across, up) = ([bottom.from, bottom.to], [left.from, left.to]);
    let mut chart = Chart::new(bottom.titled("Finish"), Some(left.titled("Cost")));
    let missed = |pair: &Pair| {
        joint
            .misses(*pair, targets)
            .into_iter()
            .filter(|&missed| missed)
            .count()
    };
    for (count, ink) in [Ink::Good, Ink::Mixed, Ink::Bad].into_iter().enumerate() {
        chart.mark(
            Shape::Cloud(
                joint
                    .pairs()
                    .iter()
                    .filter(|pair| missed(pair) == count)
                    .map(place)
                    .collect(),
            ),
            ink,
        );
    }
    chart.mark(
        Shape::Upright {
            at: place(&targets).0,
            label: format.text(&Value::Finish(targets.0)),
        },
        Ink::Marker,
    );
    chart.mark(Shape::Level(targets.1), Ink::Marker);
    let quadrants = joint.quadrants(targets);
    let corners = [
        (
            (across[0], up[0]),
            "Both met",
            quadrants.both_met,
            Ink::Good,
        ),
        ((across[1], up[0]), "Late", quadrants.late_only, Ink::Mixed),
        (
            (across[0], up[1]),
            "Over cost",
            quadrants.over_cost_only,
            Ink::Mixed,
        ),
        (
            (across[1], up[1]),
            "Both missed",
            quadrants.both_missed,
            Ink::Bad,
        ),
    ];
    let mut notes: Vec<_> = corners
        .map(|(corner, name, percent, ink)| {
            (
                Shape::Note(corner, format!("{name} {}", percentage(percent))),
                ink,
            )
        })
        .into();
    for &level in levels {
        let line: Vec<Point> = joint.contour(level).iter().map(place).collect();
        if let (Some(&first), Some(&last)) = (line.first(), line.last()) {
            let rim = (first.0, up[1] - (up[1] - up[0]) / 12.0);
            chart.mark(
                Shape::Line([vec![rim], line, vec![(across[1], last.1)]].concat()),
                Ink::Curve,
            );
            notes.push((
                Shape::Note((across[1], last.1), format!("{}%", trimmed(level, 1))),
                Ink::Curve,
            ));
        }
    }
    for (note, ink) in notes {
        chart.mark(note, ink);
    }
    chart.title = format!(
        "Joint confidence of {}",
        forecast.schedule().title(joint.row)
    );
    let (by, within) = (
        format.text(&Value::Finish(targets.0)),
        format.text(&Value::Money(targets.1)),
    );
    chart.captions = vec![format!(
        "{} chance of finishing by {by} and within {within}",
        percentage(quadrants.both_met)
    )];
    chart
}

/// Pairs of durations, with each one's own histogram along its axis.
pub fn correlation(study: &Study, scatter: &Scatter, format: &Format) -> Chart {
    /// The share of the samples' range that is added for the histogram.
    const STRIP: f64 = 0.28;
    let schedule = study.schedule();
    let [bottom, left] = scatter.sides.each_ref().map(|side| {
        let mut axis = Axis::new(0.0, 1.0, Measure::Duration(side.units), format)
            .titled(&schedule[side.activity].id);
        fit(&mut axis, side.durations.iter().copied(), STRIP, 0.04);
        axis
    });
    let mut boxes: Vec<(Point, Point)> = Vec::new();
    for (side, (along, other)) in scatter
        .sides
        .iter()
        .zip([(&bottom, &left), (&left, &bottom)])
    {
        let samples = Distribution::from_samples(
            Scale::Duration(side.units),
            side.durations
                .iter()
                .map(|&minutes| minutes as i64)
                .collect(),
        );
        let spans = samples
            .map(|samples| spans(&samples, along, None))
            .unwrap_or_default();
        let scale =
            0.17 * (other.to - other.from) / spans.iter().map(|span| span.2).fold(1e-9, f64::max);
        let turn = |(a, b): Point| {
            if std::ptr::eq(along, &bottom) {
                (a, b)
            } else {
                (b, a)
            }
        };
        let bar = |&(from, to, percent): &(f64, f64, f64)| {
            (
                turn((from, other.from)),
                turn((to - (to - from) / 10.0, other.from + scale * percent)),
            )
        };
        boxes.extend(spans.iter().filter(|span| span.2 > 0.0).map(bar));
    }
    let mut chart = Chart::new(bottom, Some(left));
    let [a, b] = &scatter.sides;
    chart.mark(Shape::Boxes(boxes), Ink::Bar);
    chart.mark(
        Shape::Cloud(
            a.durations
                .iter()
                .copied()
                .zip(b.durations.iter().copied())
                .collect(),
        ),
        Ink::Curve,
    );
    chart.title = format!(
        "Durations of {} and {}",
        schedule[a.activity].id, schedule[b.activity].id
    );
    let pairs = counted(a.durations.len(), "pair", "pairs");
    chart.captions = vec![format!(
        "Correlation: implied {}, sampled {} in {pairs}",
        percentage(scatter.implied),
        percentage(scatter.sampled)
    )];
    for (side, way) in [(a, "Across"), (b, "Up")] {
        let [mean, sd] =
            [side.mean, side.sd].map(|minutes| format.text(&side.units.minutes(minutes)));
        chart.captions.push(format!(
            "{way}: {}, mean {mean}, SD {sd}",
            schedule.title(Row::Activity(side.activity))
        ));
    }
    chart
}
