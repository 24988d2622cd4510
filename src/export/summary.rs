//! A run's results on one screen of plain text.

use crate::analysis::{Findings, Forecast, Sampled, Study, Value, planned_value};
use crate::chart::{Glyphs, draw, histogram};
use crate::engine::Quantity;
use crate::text::{clipped, counted, fitted, trimmed, wrapped};
use crate::view::{Format, Heading, HistogramOptions, Layers, Table, percentage};

/// The percentile that contingency is quoted at.
pub const CONTINGENCY_AT: f64 = 80.0;
const DRIVERS: usize = 10;

/// What a summary is fitted to.
#[derive(Clone, Copy, Debug)]
pub struct Screen {
    pub columns: usize,
    pub glyphs: Glyphs,
}

/// The project's finish and cost: the plan, its chance, the percentiles with their sampling errors, and
/// the contingency.
pub fn headline(forecast: &Forecast, percentiles: &[f64], format: &Format) -> Table {
    let titles = ["", "Plan", "Chance"].map(str::to_owned).into_iter();
    let titles = titles.chain(
        percentiles
            .iter()
            .map(|percent| format!("P{}", trimmed(*percent, 3))),
    );
    let headings = titles
        .chain([format!("P{CONTINGENCY_AT}-plan")])
        .map(|title| Heading {
            key: title.to_lowercase(),
            is_numeric: !title.is_empty(),
            title,
        });
    let root = forecast.root();
    let row = |(name, quantity): (&str, Quantity)| {
        let brief = |value: Option<Value>| Value::text(format.brief(&value.unwrap_or_default()));
        let mut row = vec![
            Value::text(name),
            brief(Some(planned_value(forecast.network(), root, quantity))),
        ];
        row.push(
            forecast
                .chance_of_plan(root, quantity)
                .map_or(Value::Empty, Value::Percent),
        );
        row.extend(
            percentiles
                .iter()
                .map(|&percent| brief(forecast.percentile(root, quantity, percent))),
        );
        row.push(Value::text(
            format.signed(
                &forecast
                    .contingency(root, quantity, CONTINGENCY_AT)
                    .unwrap_or_default(),
            ),
        ));
        let error = |&percent: &f64| {
            forecast
                .sampling_error(root, quantity, percent)
                .map_or(Value::Empty, |error| {
                    Value::text(format!("±{}", format.brief(&error)))
                })
        };
        let mut errors = vec![Value::text(" error"), Value::Empty, Value::Empty];
        errors.extend(percentiles.iter().map(error).chain([Value::Empty]));
        std::iter::once(row).chain(
            forecast
                .constant(root, quantity)
                .is_none()
                .then_some(errors),
        )
    };
    let quantities = [("Finish", Quantity::EarlyFinish), ("Cost", Quantity::Cost)];
    Table {
        headings: headings.collect(),
        rows: quantities
            .into_iter()
            .take(1 + usize::from(forecast.has_cost()))
            .flat_map(row)
            .collect(),
    }
}

pub fn summary(
    study: &Study,
    forecast: &Forecast,
    percentiles: &[f64],
    findings: &Findings,
    screen: Screen,
) -> Vec<String> {
    let (schedule, root) = (study.schedule(), study.root());
    let format = Format::in_currency(&schedule.currency);
    let project = &schedule[study.outline().project];
    let size = counted(
        study.outline().activities().count(),
        "activity",
        "activities",
    );
    let dated = project.data_date.filter(|&date| date > project.start);
    let dated = dated.map_or_else(
        || format!("start {}", format.dates.date(project.start)),
        |date| format!("data date {}", format.dates.date(date)),
    );
    let facts = format!(": {size}, {dated}");
    let name = if project.name.is_empty() {
        &project.id
    } else {
        &project.name
    };
    let mut lines =
        vec![clipped(name, screen.columns.saturating_sub(facts.len()).max(10)) + &facts];
    lines.extend(study.agreement.line());
    lines.push(String::new());
    lines.extend(headline(forecast, percentiles, &format).lines(&format, usize::MAX));
    lines.extend(
        sentences(forecast, findings, &format)
            .iter()
            .flat_map(|note| wrapped(note, screen.columns)),
    );
    lines.push(String::new());
    if let Some(finish) = forecast
        .distribution(root, Quantity::EarlyFinish)
        .filter(|d| d.constant().is_none())
    {
        let options = HistogramOptions {
            layers: Layers::Curve,
            markers: vec![CONTINGENCY_AT],
            ..HistogramOptions::default()
        };
        let planned = planned_value(&study.network, root, Quantity::EarlyFinish);
        let curve_columns = screen.columns * 2 / 5;
        let curve = draw(
            &histogram(&finish, &planned, &options, &format),
            curve_columns,
            DRIVERS,
            screen.glyphs,
        )
        .lines();
        let left =
            std::iter::once(fitted("Chance of finishing by", curve_columns, false)).chain(curve);
        let right = drivers(forecast, screen.columns - curve_columns - 2)
            .into_iter()
            .chain(std::iter::repeat(String::new()));
        lines.extend(
            left.zip(right)
                .map(|(left, right)| format!("{left}  {right}").trim_end().to_owned()),
        );
        lines.push(String::new());
    }
    lines.extend(wrapped(&study.basis_of_estimates(), screen.columns));
    lines.push(forecast.describe());
    lines
}

fn drivers(forecast: &Forecast, columns: usize) -> Vec<String> {
    let schedule = forecast.schedule();
    let line = |name: &str, critical: &str, index: &str| {
        format!(
            "{}{critical:>7}{index:>6}",
            fitted(name, columns.saturating_sub(13), false)
        )
    };
    let driver = |row| {
        let shares = [
            forecast.percent_critical(row),
            forecast.sensitivity_index(row),
        ]
        .map(|share| share.map(percentage).unwrap_or_default());
        line(&schedule.title(row), &shares[0], &shares[1])
    };
    let title = match forecast.targets().schedule {
        target if target == forecast.root() => "Main drivers".to_owned(),
        target => format!("Main drivers of {}", schedule.id(target)),
    };
    std::iter::once(line(&title, "Crit", "Index"))
        .chain(forecast.drivers(DRIVERS).into_iter().map(driver))
        .collect()
}

/// A sentence for each further question that was asked.
pub fn sentences(forecast: &Forecast, findings: &Findings, format: &Format) -> Vec<String> {
    let schedule = forecast.schedule();
    let by = |date| format!("by {}", format.text(&Value::Finish(date)));
    let within = |cost| format!("within {}", format.text(&Value::Money(cost)));
    let mut lines = Vec::from_iter(findings.chance_of_targets(forecast).map(|chance| {
        let targets: Vec<String> = findings
            .target_date
            .map(by)
            .into_iter()
            .chain(findings.target_cost.map(within))
            .collect();
        format!(
            "Chance of finishing {}: {}",
            targets.join(" and "),
            percentage(chance)
        )
    }));
    if let Some((joint, centre)) = findings
        .joint
        .as_ref()
        .and_then(|joint| Some((joint, findings.centre(joint)?)))
    {
        let q = joint.quadrants(centre);
        let [both, late, over, neither] =
            [q.both_met, q.late_only, q.over_cost_only, q.both_missed].map(percentage);
        let question = format!(
            "{} {} and {}",
            schedule.id(joint.row),
            by(centre.0),
            within(centre.1)
        );
        lines.push(format!("{question}: both met {both}, late only {late}, over cost only {over}, both missed {neither}"));
    }
    for analysis in &findings.analyses {
        let range = |quantity: Quantity, both: &[Option<Sampled>; 2]| {
            let at = |sampled: &Sampled| {
                format.brief(&forecast.at_mean(
                    forecast.target_of(quantity),
                    quantity,
                    sampled.mean,
                ))
            };
            both.iter()
                .flatten()
                .map(at)
                .collect::<Vec<_>>()
                .join(" to ")
        };
        let cost = if forecast.has_cost() {
            format!(
                ", and the mean cost from {}",
                range(Quantity::Cost, &analysis.cost)
            )
        } else {
            String::new()
        };
        let finish = range(Quantity::EarlyFinish, &analysis.finish);
        lines.push(format!(
            "{} moves the mean finish from {finish}{cost}",
            schedule[analysis.activity].id
        ));
    }
    lines
}
