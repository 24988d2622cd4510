//! A histogram with its S-curve.

use std::sync::Arc;

use super::axis::round_steps;
use super::{Axis, Chart, Ink, Mark, Measure, Shape};
use crate::analysis::{Distribution, Interval, Scale, Value};
use crate::text::trimmed;
use crate::view::Format;

#[derive(Clone, Debug, PartialEq)]
pub struct HistogramOptions {
    pub bars: bool,
    /// The percentiles to mark.
    pub markers: Vec<f64>,
    /// `None` lets the data choose.
    pub interval: Option<Interval>,
}

/// The axis that a distribution's values lie on.
fn axis_for(scale: &Scale, format: &Format) -> Axis {
    let measure = match scale {
        Scale::Date { time, .. } => Measure::Date(Arc::clone(time)),
        Scale::Duration(units) => Measure::Duration(*units),
        Scale::Money { .. } => Measure::Money,
        Scale::Percent => Measure::Percent,
    };
    Axis::new(0.0, 1.0, measure, format)
}

/// Bars against the left-hand scale, in percent of iterations, and the S-curve against the right.
pub fn histogram(
    distribution: &Distribution,
    planned: &Value,
    options: &HistogramOptions,
    format: &Format,
) -> Chart {
    let mut bottom = axis_for(&distribution.scale, format);
    let classes = distribution.classes(options.interval);
    let place = |value: &Value| bottom.place(value).unwrap_or_default();
    let spans: Vec<(f64, f64, f64)> = classes
        .iter()
        .map(|c| (place(&c.from), place(&c.to), c.percent))
        .collect();
    let (first, last) = (spans[0].0, spans[spans.len() - 1].1);
    // A class with less working time than usual is narrower, so it is made taller to keep its area.
    let usual = spans
        .iter()
        .map(|(from, to, _)| to - from)
        .fold(0.0, f64::max);
    let columns: Vec<(f64, f64, f64)> = spans
        .iter()
        .map(|&(from, to, percent)| (from, to, percent * usual / (to - from)))
        .collect();
    let tallest = columns.iter().map(|column| column.2).fold(0.0, f64::max);
    let top = round_steps(tallest / 4.0)
        .find(|step| 5.0 * step >= tallest)
        .map_or(100.0, |step| (tallest / step).ceil() * step);
    let mut total = 0.0;
    let rising = spans.iter().map(|&(_, to, percent)| {
        total += percent;
        (to, total)
    });
    let curve = Shape::Line(std::iter::once((first, 0.0)).chain(rising).collect());
    let upright = |value: &Value, label: String, ink: Ink| {
        Some((
            Shape::Upright {
                at: bottom.place(value)?,
                label,
            },
            ink,
        ))
    };
    let percentile = |&percent: &f64| {
        upright(
            &distribution.percentile(percent),
            format!("P{}", trimmed(percent, 3)),
            Ink::Marker,
        )
    };
    let shapes = (options
        .bars
        .then_some((Shape::Columns(columns), Ink::Bar))
        .into_iter())
    .chain(upright(planned, "Plan".to_owned(), Ink::Plan))
    .chain(options.markers.iter().filter_map(percentile))
    .chain([(curve, Ink::Curve)]);
    let marks = shapes
        .map(|(shape, ink)| Mark {
            shape,
            ink,
            on_right: options.bars && ink == Ink::Curve,
        })
        .collect();
    // The plan is brought into view unless that would squeeze the results into a corner.
    let plan = bottom
        .place(planned)
        .filter(|at| (2.0 * first - last..=2.0 * last - first).contains(at));
    (bottom.from, bottom.to) = plan.map_or((first, last), |at| (first.min(at), last.max(at)));
    Chart {
        bottom,
        left: Some(Axis::percent(if options.bars { top } else { 100.0 })),
        right: options.bars.then(|| Axis::percent(100.0)),
        marks,
    }
}
