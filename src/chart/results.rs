//! The charts of a run's results, each with its title and its figures.

use std::sync::Arc;

use super::tornado::{TornadoBar, WHOLE_NAMES, tornado};
use super::{Axis, Chart, Ink, Measure, Shape, curves, histogram};
use crate::analysis::{
    BarBasis, CONTINGENCY_PERCENTILE, Driver, DriverKind, Forecast, FullAnalysis, Ratios, Study,
    Value, planned_value,
};
use crate::engine::Quantity;
use crate::schedule::Row;
use crate::text::{counted, trimmed};
use crate::view::{Format, HistogramOptions, percentage, quantity_names};

/// Returns a chart that has nothing to plot, and shows `text` as the reason.
pub fn statement(title: String, text: String) -> Chart {
    let mut chart = Chart::new(
        Axis::new(0.0, 1.0, Measure::Given(Vec::new()), &Format::default()),
        None,
    );
    chart.mark(Shape::Note((0.4, 0.5), text), Ink::Text);
    Chart {
        title,
        rows: Some(3),
        ..chart
    }
}

/// Charts one quantity of one row. A quantity that never varied is shown as its value.
pub fn quantity(
    forecast: &Forecast,
    row: Row,
    quantity: Quantity,
    options: &HistogramOptions,
    format: &Format,
) -> Chart {
    let title = format!(
        "{} of {}",
        quantity_names(quantity).title,
        forecast.schedule().title(row)
    );
    let distribution = match (
        forecast.constant(row, quantity),
        forecast.distribution(row, quantity),
    ) {
        (None, Some(distribution)) => distribution,
        (Some(value), _) if value != Value::Empty => {
            return statement(title, format!("Always {}", format.text(&value)));
        }
        _ if forecast.outcome.details.is_none() => {
            return statement(title, "The results are still being calculated".to_owned());
        }
        _ => return statement(title, "This row has no such value".to_owned()),
    };
    let planned = planned_value(forecast.network(), row, quantity);
    let mut plan = format!("Plan {}", format.brief(&planned));
    if matches!(quantity, Quantity::EarlyFinish | Quantity::Cost)
        && let Some(chance) = forecast.chance_of_plan(row, quantity)
    {
        plan += &format!(" ({})", percentage(chance));
    }
    let percentiles = options.markers.iter().map(|&percent| {
        (
            format!("P{}", trimmed(percent, 3)),
            forecast.percentile(row, quantity, percent),
        )
    });
    let moments = [
        ("Mean".to_owned(), forecast.mean(row, quantity)),
        ("SD".to_owned(), forecast.sd(row, quantity)),
    ];
    let named = percentiles
        .chain(moments)
        .filter_map(|(name, value)| Some(format!("{name} {}", format.brief(&value?))));
    let mut captions = vec![
        std::iter::once(plan)
            .chain(named)
            .collect::<Vec<_>>()
            .join(", "),
    ];
    if let Some(active) = forecast.percent_active(row)
        && active < 100.0
    {
        captions.push(format!(
            "For the {} of iterations in which it happens",
            percentage(active)
        ));
    }
    Chart {
        title,
        captions,
        ..histogram(&distribution, &planned, options, format)
    }
}

/// Charts the `count` longest bars for the target's finish or cost: activities, rates, risks and weather.
pub fn sensitivity(
    study: &Study,
    forecast: &Forecast,
    quantity: Quantity,
    (count, name_width): (usize, usize),
    format: &Format,
) -> Chart {
    let schedule = study.schedule();
    let target = forecast.target_of(quantity);
    let is_cost = quantity == Quantity::Cost;
    let title = format!(
        "What moves the {} of {}",
        if is_cost { "cost" } else { "finish" },
        schedule.title(target)
    );
    let is_incomplete = forecast.has_unmeasured_risks_or_weather();
    let drivers = forecast.top_drivers(quantity, count);
    let mean = match forecast.moments(target, quantity) {
        Some((mean, _)) if !drivers.is_empty() => forecast.at_mean(target, quantity, mean),
        _ if is_incomplete => return statement(title, "The bars are not measured yet".to_owned()),
        _ => return statement(title, "Nothing has a significant effect".to_owned()),
    };
    let measure = if is_cost {
        Measure::Money
    } else {
        Measure::Date(Arc::new(forecast.own_time(target).clone()))
    };
    let axis = Axis::new(0.0, 1.0, measure, format);
    let is_narrow = name_width < 25 || name_width == WHOLE_NAMES;
    let drawn = |driver: &Driver| {
        let [low, mut high] = driver.ends.each_ref().map(|end| format.brief(end));
        if let Some(percent) = driver.percent_occurred {
            high += &format!(" ({})", percentage(percent));
        }
        match driver.basis {
            BarBasis::FullAnalysis => {}
            _ if is_narrow => high += " ~",
            basis => high += &format!(" ({})", basis.name()),
        }
        let ends = driver.ends.each_ref();
        TornadoBar {
            name: driver.name.clone(),
            ends: ends.map(|end| axis.position(end).unwrap_or_default()),
            labels: [low, high],
        }
    };
    let centre = axis.position(&mean).unwrap_or_default();
    let centre_label = format!("Mean {}", format.brief(&mean));
    let accuracy = if is_narrow {
        "~ means approximate."
    } else {
        "Unmarked bars are fully analysed."
    };
    let mut captions = vec![format!(
        "Bars show the mean at both ends of each estimate. {accuracy}"
    )];
    let is_removed =
        |driver: &Driver| matches!(driver.kind, DriverKind::Risk(_) | DriverKind::Weather);
    if is_incomplete {
        captions
            .push("Risks and weather are not all measured yet, so bars are missing.".to_owned());
    } else if drivers.iter().any(is_removed) {
        captions.push(
            "For a risk or weather: without it and with it. (%) is how often it happens."
                .to_owned(),
        );
    }
    let bars: Vec<TornadoBar> = drivers.iter().map(drawn).collect();
    Chart {
        title,
        captions,
        ..tornado(&bars, (centre, &centre_label), axis, name_width)
    }
}

/// Charts the target's S-curves with one activity held at each end of its estimate.
pub fn full_analysis(
    forecast: &Forecast,
    analysis: &FullAnalysis,
    quantity: Quantity,
    options: &HistogramOptions,
    format: &Format,
) -> Chart {
    let (schedule, target) = (forecast.schedule(), forecast.target_of(quantity));
    let title = format!(
        "{} of {} by {}",
        quantity_names(quantity).title,
        schedule.id(target),
        schedule.title(Row::Activity(analysis.activity))
    );
    let both = if quantity == Quantity::Cost {
        &analysis.cost
    } else {
        &analysis.finish
    };
    let ends: Vec<_> = both
        .iter()
        .flatten()
        .zip([("Optimistic", Ink::Good), ("Pessimistic", Ink::Bad)])
        .collect();
    let named: Vec<_> = ends
        .iter()
        .map(|(sampled, (name, ink))| (*name, &sampled.distribution, *ink))
        .collect();
    let caption = |(sampled, (name, _)): &(&crate::analysis::Sampled, (&str, Ink))| {
        let [p50, p80] = [50.0, CONTINGENCY_PERCENTILE]
            .map(|percent| format.brief(&sampled.distribution.percentile(percent)));
        format!(
            "{name}: mean {}, P50 {p50}, P80 {p80}",
            format.brief(&forecast.at_mean(target, quantity, sampled.mean))
        )
    };
    match curves(&named, forecast.own_time(target), options, format) {
        Some(chart) => Chart {
            title,
            captions: ends.iter().map(caption).collect(),
            ..chart
        },
        None => statement(title, "The target was never reached".to_owned()),
    }
}

/// Charts actual over expected duration for the finished work in `name`. Outliers share the last
/// bar.
pub fn history(name: &str, ratios: &Ratios, options: &HistogramOptions) -> Chart {
    let (title, format) = (
        format!("Actual over expected duration in {name}"),
        Format::default(),
    );
    let (Some(all), Some(mean)) = (ratios.distribution(), ratios.mean()) else {
        return statement(title, "No work has finished here".to_owned());
    };
    let at = |percent: f64| all.percentile(percent).number().unwrap_or_default();
    let limit = ((at(75.0) + 3.0 * (at(75.0) - at(25.0))).max(200.0) / 50.0).ceil() * 50.0;
    let outliers = ratios.0.iter().filter(|&&ratio| ratio > limit).count();
    let shown = Ratios(
        ratios
            .0
            .iter()
            .map(|ratio| ratio.min(limit + 1.0))
            .collect(),
    )
    .distribution()
    .unwrap_or(all.clone());
    let finished = counted(ratios.0.len(), "activity", "activities");
    let mut captions = vec![format!(
        "{finished}: median {}, mean {}, P80 {}",
        percentage(at(50.0)),
        percentage(mean),
        percentage(at(CONTINGENCY_PERCENTILE))
    )];
    if outliers > 0 {
        captions.push(format!(
            "The last bar holds the {outliers} above {}, up to {}",
            percentage(limit),
            percentage(at(100.0))
        ));
    }
    Chart {
        title,
        captions,
        ..histogram(&shown, &Value::Percent(100.0), options, &format)
    }
}
