//! The charts of a ranking and of a comparison.

use super::results::statement;
use super::tornado::{TornadoBar, tornado};
use super::{Axis, Chart, Ink, Measure, curves};
use crate::analysis::{Forecast, Ranked};
use crate::engine::Quantity;
use crate::view::{Format, HistogramOptions};

/// The `count` that add most to the target's P80 finish or cost.
pub fn ranking(
    forecast: &Forecast,
    ranking: &[Ranked],
    quantity: Quantity,
    (count, name_width): (usize, usize),
    format: &Format,
) -> Chart {
    let is_cost = quantity == Quantity::Cost;
    let title = format!(
        "{} saved at P80 by removing each",
        if is_cost { "Money" } else { "Working days" }
    );
    let bar = |ranked: &Ranked| {
        let [mean, p80] = ranked.removed.of(quantity);
        let size = p80
            .number()
            .filter(|&size| size != 0.0 || mean.number() != Some(0.0))?;
        Some(TornadoBar {
            name: format!(
                "{} {}",
                ranked.id.as_deref().unwrap_or_default(),
                ranked.name
            )
            .trim()
            .to_owned(),
            ends: [size.min(0.0), size.max(0.0)],
            labels: [
                String::new(),
                format!("{} (mean {})", format.brief(p80), format.brief(mean)),
            ],
        })
    };
    let mut bars: Vec<TornadoBar> = ranking.iter().filter_map(bar).collect();
    bars.sort_by(|a, b| (b.ends[1] - b.ends[0]).total_cmp(&(a.ends[1] - a.ends[0])));
    bars.truncate(count);
    if bars.iter().all(|bar| bar.ends[0] == bar.ends[1]) {
        return statement(title, "Nothing moves it".to_owned());
    }
    let axis = Axis::new(
        0.0,
        1.0,
        if is_cost {
            Measure::Money
        } else {
            Measure::Number
        },
        format,
    );
    let target = forecast.schedule().title(forecast.target_of(quantity));
    Chart {
        title,
        captions: vec![format!(
            "For {target}. The savings overlap, so they do not add up."
        )],
        ..tornado(&bars, (0.0, ""), axis, name_width)
    }
}

/// The project's S-curve in two forecasts.
pub fn comparison(both: [&Forecast; 2], quantity: Quantity, format: &Format) -> Chart {
    let title = format!(
        "{} before and after",
        if quantity == Quantity::Cost {
            "Cost"
        } else {
            "Finish"
        }
    );
    let distributions = both.map(|forecast| forecast.distribution(forecast.root(), quantity));
    let named = distributions
        .iter()
        .zip([("Before", Ink::Plan), ("After", Ink::Bar)]);
    let named: Vec<_> = named
        .filter_map(|(distribution, (name, ink))| Some((name, distribution.as_ref()?, ink)))
        .collect();
    let time = both[1].own_time(both[1].root());
    match curves(&named, time, &HistogramOptions::default(), format) {
        Some(chart) => Chart { title, ..chart },
        None => statement(title, "No work is left".to_owned()),
    }
}
