//! Charts of the analyst's assumptions: an estimate's distribution, and the loss to weather.

use super::{Axis, Chart, Ink, Mark, Measure, Shape};
use crate::risk::{Estimate, WEEKS_PER_YEAR, Weather, WeatherLoss, loss_in_week};
use crate::view::Format;

fn mark(shape: Shape, ink: Ink) -> Mark {
    Mark {
        shape,
        ink,
        on_right: false,
    }
}

/// Charts the density between its limits, and marks the three points. The `factor` is above zero,
/// and converts the estimate's values to the unit of `measure`.
pub fn density(estimate: &Estimate, factor: f64, measure: Measure, format: &Format) -> Chart {
    const STEPS: u32 = 160;
    let (distribution, points) = (estimate.distribution().times(factor), estimate.points());
    let (from, to) = distribution.limits();
    let heights: Vec<(f64, f64)> = (0..STEPS)
        .map(|step| from + (to - from) * (f64::from(step) + 0.5) / f64::from(STEPS))
        .map(|at| (at, distribution.density(at)))
        .collect();
    let peak = (heights.iter().map(|point| point.1)).fold(f64::MIN_POSITIVE, f64::max);
    let curve = heights.into_iter().map(|(at, height)| (at, height / peak));
    let markers = [
        ("Opt", points.optimistic * factor),
        ("Pess", points.pessimistic * factor),
        ("Likely", distribution.most_likely()),
    ];
    let marker = |(label, at): (&str, f64)| {
        let label = label.to_owned();
        mark(Shape::VerticalLine { at, label }, Ink::Marker)
    };
    let line = [(from, 0.0)].into_iter().chain(curve).chain([(to, 0.0)]);
    let margin = (to - from) / 25.0;
    Chart {
        marks: (markers.map(marker).into_iter())
            .chain([mark(Shape::Line(line.collect()), Ink::Curve)])
            .collect(),
        ..Chart::new(
            Axis::new((from - margin).max(0.0), to + margin, measure, format),
            None,
        )
    }
}

/// Charts the expected loss in the form in which it was typed.
pub fn weather_loss(weather: &Weather) -> Chart {
    match weather.loss() {
        WeatherLoss::PercentByWeek(weeks) => loss_by_week(weeks),
        WeatherLoss::DaysByMonth(months) => lost_days_by_month(months),
    }
}

fn lost_days_by_month(months: &[(u32, f64)]) -> Chart {
    let column =
        |&(month, days): &(u32, f64)| (f64::from(month) - 0.5, f64::from(month) + 0.5, days);
    let worst = months.iter().map(|&(_, days)| days).fold(1.0, f64::max);
    let axis = |low, high| Axis::new(low, high, Measure::Number, &Format::default());
    Chart {
        marks: vec![mark(
            Shape::Columns(months.iter().map(column).collect()),
            Ink::Bar,
        )],
        ..Chart::new(axis(0.5, 12.5), Some(axis(0.0, worst.ceil())))
    }
}

fn loss_by_week(weeks: &[(u32, f64)]) -> Chart {
    let column = |week: u32| {
        let middle = f64::from(week);
        (middle - 0.5, middle + 0.5, loss_in_week(weeks, week))
    };
    let columns: Vec<_> = (1..=WEEKS_PER_YEAR).map(column).collect();
    let worst = columns.iter().map(|column| column.2).fold(1.0, f64::max);
    let end = f64::from(WEEKS_PER_YEAR) + 0.5;
    Chart {
        marks: vec![mark(Shape::Columns(columns), Ink::Bar)],
        ..Chart::new(
            Axis::new(0.5, end, Measure::Number, &Format::default()),
            Some(Axis::percent((worst / 10.0).ceil() * 10.0)),
        )
    }
}
