//! The charts of a cash flow: the fan of its cumulative cost, and its cost in each period.

use std::sync::Arc;

use super::{Axis, Chart, Ink, Measure, Point, Shape};
use crate::analysis::{CONTINGENCY_PERCENTILE, CashFlow, CashFlowPeriod, Value};
use crate::schedule::{Instant, WorkingTime};
use crate::view::Format;

/// The fan lies between these percentiles.
const FAN: [f64; 2] = [10.0, 90.0];

/// Returns a chart with both its axes, and with a line of names above the highest of `heights`.
fn frame(
    cash_flow: &CashFlow,
    heights: impl Iterator<Item = f64>,
    legend: &[(String, Ink)],
    format: &Format,
) -> Chart {
    let periods = &cash_flow.periods;
    let from = f64::from(periods[0].period.dates.start.0);
    let to = f64::from(periods[periods.len() - 1].period.dates.finish.0);
    let (low, high) = heights.fold((0.0_f64, 0.0_f64), |(low, high), height| {
        (low.min(height), high.max(height))
    });
    let top = high + (high - low) / 8.0;
    let elapsed = Measure::Date(Arc::new(WorkingTime::continuous()));
    let mut chart = Chart::new(
        Axis::new(from, to, elapsed, format),
        Some(Axis::new(low, top, Measure::Money, format)),
    );
    for (index, (name, ink)) in legend.iter().enumerate() {
        let at = from + (to - from) * 0.12 * index as f64;
        chart.mark(Shape::Note((at, top), name.clone()), *ink);
    }
    chart
}

/// Charts the cumulative cost: its range, its P50 and P80, the plan and the actual cost.
pub fn fan(cash_flow: &CashFlow, format: &Format) -> Chart {
    let periods = &cash_flow.periods;
    let line = |height: &dyn Fn(&CashFlowPeriod) -> Option<f64>, last: Instant| {
        let mut points = vec![(f64::from(periods[0].period.dates.start.0), 0.0)];
        for period in periods {
            let at = f64::from(period.period.dates.finish.min(last).0);
            points.extend(height(period).map(|height| (at, height)));
        }
        points
    };
    let [low, high, p50, p80] = [FAN[0], FAN[1], 50.0, CONTINGENCY_PERCENTILE].map(|percent| {
        let height = |period: &CashFlowPeriod| period.forecast.cumulative.percentile(percent);
        line(&height, Instant::END)
    });
    let plan = line(&|period| Some(period.planned.cumulative), Instant::END);
    let mut lines = vec![
        ("Plan".to_owned(), Ink::Plan, plan),
        ("P50".to_owned(), Ink::Curve, p50),
        (format!("P{CONTINGENCY_PERCENTILE}"), Ink::Marker, p80),
    ];
    if let Some(end) = cash_flow.end_of_actuals {
        let actual = line(&|period| Some(period.actual?.cumulative), end);
        lines.push(("Actual".to_owned(), Ink::Good, actual));
    }
    let (mut legend, mut totals) = (Vec::new(), Vec::new());
    for (name, ink, points) in &lines {
        legend.push((name.clone(), *ink));
        let total = Value::Money(points[points.len() - 1].1);
        totals.push(format!("{name} {}", format.brief(&total)));
    }
    legend.push((format!("P{} to P{}", FAN[0], FAN[1]), Ink::Bar));
    let points = lines.iter().flat_map(|line| &line.2);
    let heights = points.chain(&low).chain(&high).map(|point| point.1);
    let mut chart = frame(cash_flow, heights, &legend, format);
    chart.title = format!("Cumulative cost by {}", cash_flow.length.name());
    chart.captions = vec![format!("Totals: {}", totals.join(", "))];
    chart.mark(Shape::Band(low, high), Ink::Bar);
    for (_, ink, points) in lines {
        chart.mark(Shape::Line(points), ink);
    }
    chart
}

/// Charts the mean cost of each period, with its P80 and the plan.
pub fn cost_by_period(cash_flow: &CashFlow, format: &Format) -> Chart {
    let (mut columns, mut mean, mut p80, mut plan) = (vec![], vec![], vec![], vec![]);
    for period in &cash_flow.periods {
        let (dates, cost) = (period.period.dates, &period.forecast.in_period);
        let (from, to) = (f64::from(dates.start.0), f64::from(dates.finish.0));
        let step = |height: f64| -> [Point; 2] { [(from, height), (to, height)] };
        columns.push((from, to, cost.mean));
        mean.extend(step(cost.mean));
        p80.extend(step(
            cost.percentile(CONTINGENCY_PERCENTILE).unwrap_or_default(),
        ));
        plan.extend(step(period.planned.in_period));
    }
    let legend = [
        ("Plan".to_owned(), Ink::Plan),
        ("Average".to_owned(), Ink::Bar),
        (format!("P{CONTINGENCY_PERCENTILE}"), Ink::Marker),
    ];
    let heights = mean.iter().chain(&p80).chain(&plan).map(|point| point.1);
    let mut chart = frame(cash_flow, heights.clone(), &legend, format);
    chart.title = format!("Cost in each {}", cash_flow.length.name());
    // Columns stand on the bottom of the plot, which is not zero when a period has a credit.
    if heights.into_iter().any(|height| height < 0.0) {
        chart.mark(Shape::Line(mean), Ink::Bar);
    } else {
        chart.mark(Shape::Columns(columns), Ink::Bar);
    }
    chart.mark(Shape::Line(p80), Ink::Marker);
    chart.mark(Shape::Line(plan), Ink::Plan);
    chart
}
