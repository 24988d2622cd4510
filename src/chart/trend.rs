//! The chart of a trend: one milestone's dates against the data date.

use std::sync::Arc;

use super::{Axis, Chart, Ink, Measure, Point, Shape};
use crate::analysis::{CONTINGENCY_PERCENTILE, MilestoneTrend, Trend, TrendPoint};
use crate::schedule::{Instant, MINUTES_PER_DAY, WorkingTime};
use crate::view::Format;

/// Charts the plan, P50, P80 and the required date. A milestone needs two updates to have a chart.
pub fn trend(trend: &Trend, milestone: &MilestoneTrend, format: &Format) -> Option<Chart> {
    let line = |date: fn(&TrendPoint) -> Option<Instant>| {
        let mut points: Vec<Point> = Vec::new();
        for (update, point) in trend.series.updates().iter().zip(&milestone.points) {
            if let Some(date) = point.as_ref().and_then(date) {
                points.push((update.data_date.0.into(), date.0.into()));
            }
        }
        points
    };
    let plan = line(|point| point.plan.instant());
    let &[(from, _), .., (to, _)] = plan.as_slice() else {
        return None;
    };
    let p80 = format!("P{CONTINGENCY_PERCENTILE}");
    let mut lines = vec![
        ("Required", Ink::Good, line(|point| point.required)),
        ("Plan", Ink::Plan, plan),
        (
            "P50",
            Ink::Curve,
            line(|point| point.percentile(50.0).instant()),
        ),
        (
            p80.as_str(),
            Ink::Marker,
            line(|point| point.p80().instant()),
        ),
    ];
    lines.retain(|(_, _, points)| !points.is_empty());
    let heights = || lines.iter().flat_map(|line| &line.2).map(|point| point.1);
    let (low, high) = (heights().reduce(f64::min)?, heights().reduce(f64::max)?);
    let room = ((high - low) / 8.0).max(MINUTES_PER_DAY.into());
    let elapsed = Measure::Date(Arc::new(WorkingTime::continuous()));
    let mut chart = Chart::new(
        Axis::new(from, to, elapsed.clone(), format).titled("Data date"),
        Some(Axis::new(low - room / 2.0, high + room, elapsed, format).titled("Finish")),
    );
    let title = trend.latest().schedule().title(milestone.row);
    chart.title = format!("Finish of {title}, by data date");
    for (index, (name, ink, points)) in lines.into_iter().enumerate() {
        let at = from + (to - from) * 0.16 * index as f64;
        chart.mark(Shape::Line(points), ink);
        chart.mark(Shape::Note((at, high + room), name.to_owned()), ink);
    }
    Some(chart)
}
