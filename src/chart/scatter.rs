//! Scatter plots: joint confidence, and the correlation of two durations, rates or fixed costs.

use std::mem::discriminant;
use std::sync::Arc;

use super::histogram::spans;
use super::results::statement;
use super::{Axis, Chart, Ink, Measure, Point, Shape};
use crate::analysis::{
    FinishAndCost, Forecast, JointSamples, Marginal, NotModelled, Scatter, Study, Value,
};
use crate::engine::{Quantity, UncertainValue};
use crate::text::{capitalised, counted, trimmed, wrapped};
use crate::view::{Format, percentage};

/// A terminal cuts a long caption, so a sentence is divided into captions of this width.
const CAPTION_COLUMNS: usize = 76;

/// Sets an axis to the range of `values`, with margins `before` and `after` as fractions of that
/// range.
fn fit(axis: &mut Axis, values: impl Iterator<Item = f64>, before: f64, after: f64) {
    let (from, to) = values.fold((f64::MAX, f64::MIN), |(from, to), value| {
        (from.min(value), to.max(value))
    });
    axis.set_range(from - before * (to - from), to + after * (to - from));
}

/// Returns a note for each corner of the plot, with the percentage of samples in that quadrant.
fn quadrant_notes(
    joint: &JointSamples,
    targets: FinishAndCost,
    bottom_left: Point,
    top_right: Point,
) -> Vec<(Shape, Ink)> {
    let quadrants = joint.quadrants(targets);
    let (bottom_right, top_left) = ((top_right.0, bottom_left.1), (bottom_left.0, top_right.1));
    let note = |at: Point, name: &str, percent: f64, ink: Ink| {
        (
            Shape::Note(at, format!("{name} {}", percentage(percent))),
            ink,
        )
    };
    vec![
        note(bottom_left, "Both met", quadrants.both_met, Ink::Good),
        note(bottom_right, "Late", quadrants.late_only, Ink::Mixed),
        note(top_left, "Over cost", quadrants.over_cost_only, Ink::Mixed),
        note(top_right, "Both missed", quadrants.both_missed, Ink::Bad),
    ]
}

/// Charts the samples in four quadrants around `targets`, with a line for each of the joint
/// confidence `levels`. The captions say what was not modelled.
pub fn joint(
    forecast: &Forecast,
    joint: &JointSamples,
    targets: FinishAndCost,
    levels: &[f64],
    format: &Format,
) -> Chart {
    let title = format!(
        "Joint confidence of {}",
        forecast.schedule().title(joint.row)
    );
    let not_modelled = NotModelled::of(forecast);
    if let Some(refusal) = not_modelled.joint_refusal(forecast, joint) {
        let mut chart = statement(title, "No joint confidence".to_owned());
        for sentence in [refusal + "."].into_iter().chain(not_modelled.sentences()) {
            chart.captions.extend(wrapped(&sentence, CAPTION_COLUMNS));
        }
        return chart;
    }
    let time = forecast.network().time_of(forecast.root());
    let to_point =
        |&(finish, cost): &FinishAndCost| -> Point { (time.position(finish).into(), cost) };
    let mut bottom = Axis::new(0.0, 1.0, Measure::Date(Arc::clone(time)), format);
    let mut left = Axis::new(0.0, 1.0, Measure::Money, format);
    let points = || joint.pairs().iter().chain([&targets]).map(to_point);
    fit(&mut bottom, points().map(|point| point.0), 0.03, 0.03);
    fit(&mut left, points().map(|point| point.1), 0.1, 0.1);
    let (latest, low_cost, high_cost) = (bottom.to, left.from, left.to);
    let earliest = bottom.from;
    let mut chart = Chart::new(bottom.titled("Finish"), Some(left.titled("Cost")));
    let missed = |pair: &FinishAndCost| {
        joint
            .misses(*pair, targets)
            .into_iter()
            .filter(|&missed| missed)
            .count()
    };
    for (count, ink) in [(0, Ink::Good), (1, Ink::Mixed), (2, Ink::Bad)] {
        let pairs = joint.pairs().iter().filter(|pair| missed(pair) == count);
        chart.mark(Shape::Cloud(pairs.map(to_point).collect()), ink);
    }
    chart.mark(
        Shape::VerticalLine {
            at: to_point(&targets).0,
            label: format.text(&Value::Finish(targets.0)),
        },
        Ink::Marker,
    );
    chart.mark(Shape::HorizontalLine(targets.1), Ink::Marker);
    let mut notes = quadrant_notes(joint, targets, (earliest, low_cost), (latest, high_cost));
    for &level in levels {
        let mut line: Vec<Point> = joint.contour(level).iter().map(to_point).collect();
        if let (Some(&first), Some(&last)) = (line.first(), line.last()) {
            // The line is extended upward and to the right, toward the edges of the plot.
            let right_end = (latest, last.1);
            line.insert(0, (first.0, high_cost - (high_cost - low_cost) / 12.0));
            line.push(right_end);
            chart.mark(Shape::Line(line), Ink::Curve);
            let label = format!("{}%", trimmed(level, 1));
            notes.push((Shape::Note(right_end, label), Ink::Curve));
        }
    }
    for (note, ink) in notes {
        chart.mark(note, ink);
    }
    chart.title = title;
    let by = format.text(&Value::Finish(targets.0));
    let within = format.text(&Value::Money(targets.1));
    chart.captions = vec![format!(
        "{} chance of finishing by {by} and within {within}",
        percentage(joint.quadrants(targets).both_met)
    )];
    for (quantity, figure) in [(Quantity::EarlyFinish, "Finish"), (Quantity::Cost, "Cost")] {
        if let Some(label) = not_modelled.label(quantity) {
            chart.captions.push(format!("! {figure}: {label}"));
        }
    }
    chart
}

/// Returns the bars of the histogram of `side` that stands on the axis `along`. Each corner has
/// its position on `along` first, and its position on `other` second.
fn edge_histogram(side: &Marginal, along: &Axis, other: &Axis) -> Vec<(Point, Point)> {
    let Some(samples) = side.distribution() else {
        return Vec::new();
    };
    let spans = spans(&samples, along, None);
    let tallest = spans
        .iter()
        .map(|&(_, _, percent)| percent)
        .fold(1e-9, f64::max);
    let scale = 0.17 * (other.to - other.from) / tallest;
    let mut bars = Vec::new();
    for (from, to, percent) in spans {
        if percent > 0.0 {
            let gap = (to - from) / 10.0;
            bars.push(((from, other.from), (to - gap, other.from + scale * percent)));
        }
    }
    bars
}

/// Charts pairs of values, with a histogram of each value along its axis.
pub fn correlation(study: &Study, scatter: &Scatter, format: &Format) -> Chart {
    /// The axis is extended by this fraction of the samples' range, to make room for the histogram.
    const HISTOGRAM_ROOM: f64 = 0.28;
    let [bottom, left] = scatter.sides.each_ref().map(|side| {
        let measure = match side.of {
            UncertainValue::Duration(_) => Measure::Duration(side.units),
            UncertainValue::Rate(_) => Measure::Percent,
            UncertainValue::FixedCost(_) => Measure::Money,
        };
        let mut axis = Axis::new(0.0, 1.0, measure, format).titled(&side.id);
        fit(
            &mut axis,
            side.samples.iter().copied(),
            HISTOGRAM_ROOM,
            0.04,
        );
        axis
    });
    let [a, b] = &scatter.sides;
    let mut boxes = edge_histogram(a, &bottom, &left);
    let swap = |(x, y): Point| (y, x);
    for (corner, opposite) in edge_histogram(b, &left, &bottom) {
        boxes.push((swap(corner), swap(opposite)));
    }
    let mut chart = Chart::new(bottom, Some(left));
    chart.mark(Shape::Boxes(boxes), Ink::Bar);
    chart.mark(
        Shape::Cloud(
            a.samples
                .iter()
                .copied()
                .zip(b.samples.iter().copied())
                .collect(),
        ),
        Ink::Curve,
    );
    let noun = |side: &Marginal| match side.of {
        UncertainValue::Duration(_) => "duration",
        UncertainValue::Rate(_) => "rate",
        UncertainValue::FixedCost(_) => "fixed cost",
    };
    chart.title = capitalised(&if discriminant(&a.of) == discriminant(&b.of) {
        format!("{}s of {} and {}", noun(a), a.id, b.id)
    } else {
        format!("{} of {} and {} of {}", noun(a), a.id, noun(b), b.id)
    });
    let pairs = counted(a.samples.len(), "pair", "pairs");
    chart.captions = vec![format!(
        "Correlation: implied {}, sampled {} in {pairs}",
        percentage(scatter.implied),
        percentage(scatter.sampled)
    )];
    for (side, direction) in [(a, "Across"), (b, "Up")] {
        let [mean, sd] = [side.mean, side.sd].map(|number| format.text(&side.value(number)));
        chart.captions.push(format!(
            "{direction}: {}, mean {mean}, SD {sd}",
            study.title_of(side.of)
        ));
    }
    chart
}
