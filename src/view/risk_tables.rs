//! A risk model as the tables that the importer reads back.

use super::{Heading, Table};
use crate::analysis::{Study, Value};
use crate::risk::{Entry, Key, RateEntry, Uncertainty, Unit, Weather};
use crate::schedule::{Row, Schedule};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RiskTableKind {
    Estimates,
    Rates,
    Weather,
    Register,
}

impl RiskTableKind {
    pub const ALL: [Self; 4] = [Self::Estimates, Self::Rates, Self::Weather, Self::Register];

    pub fn name(self) -> &'static str {
        ["estimates", "rates", "weather", "register"][self as usize]
    }

    /// Its key column is first.
    pub fn titles(self) -> &'static [&'static str] {
        match self {
            Self::Estimates => &[
                "id",
                "name",
                "distribution",
                "optimistic",
                "most_likely",
                "pessimistic",
                "confidence",
                "template",
                "correlations",
                "branches",
                "cost_optimistic",
                "cost_most_likely",
                "cost_pessimistic",
            ],
            Self::Rates => &[
                "resource",
                "name",
                "distribution",
                "optimistic",
                "most_likely",
                "pessimistic",
                "confidence",
                "correlations",
            ],
            Self::Weather => &["calendar", "model", "loss", "autocorrelation"],
            Self::Register => &super::register::TITLES,
        }
    }
}

/// Every digit that matters. Three decimals get a fourth, or they could pass for thousands.
pub fn exact(number: f64) -> String {
    let short = format!("{number:.9}")
        .parse()
        .ok()
        .filter(|short: &f64| (short - number).abs() <= 1e-13 * number.abs());
    let text = short.unwrap_or(number).to_string();
    if text
        .split_once('.')
        .is_some_and(|(_, decimals)| decimals.len() == 3)
    {
        text + "0"
    } else {
        text
    }
}

/// Days where they come out even enough, and otherwise minutes.
pub fn exact_duration(minutes: f64, minutes_per_day: i32) -> String {
    let days = minutes / f64::from(minutes_per_day);
    if exact(days).len() <= exact(minutes).len() + 4 {
        format!("{}d", exact(days))
    } else {
        format!("{}m", exact(minutes))
    }
}

/// Distribution, optimistic, most likely, pessimistic and confidence, prorated to `planned`.
/// Without a length of day the values are money.
pub fn estimate_cells(
    uncertainty: Option<&Uncertainty>,
    planned: Option<f64>,
    minutes_per_day: Option<i32>,
) -> [String; 5] {
    let Some(estimate) = uncertainty.and_then(Uncertainty::estimate) else {
        return [uncertainty.map_or("", |_| "none"), "", "", "", ""].map(str::to_owned);
    };
    let points = estimate.points();
    let text = |value: f64| match (points.unit, planned) {
        (Unit::Percent, _) => format!("{}%", exact(value)),
        (Unit::Absolute { against }, _)
            if against > 0.0 && planned.is_none_or(|planned| planned <= 0.0) =>
        {
            format!("{}%", exact(100.0 * value / against))
        }
        (_, planned) => {
            let value = value * estimate.factor(planned.unwrap_or_default());
            minutes_per_day.map_or_else(|| exact(value), |day| exact_duration(value, day))
        }
    };
    [
        points.shape.name().to_owned(),
        text(points.optimistic),
        points.most_likely.map(text).unwrap_or_default(),
        text(points.pessimistic),
        if points.confidence < 100.0 {
            format!("{}%", exact(points.confidence))
        } else {
            String::new()
        },
    ]
}

fn shown(value: Option<&impl ToString>) -> String {
    value.map(ToString::to_string).unwrap_or_default()
}

/// One row of the estimates table. `row` is `None` for an entry whose row has gone.
pub fn entry_cells(schedule: &Schedule, key: &Key, row: Option<Row>, entry: &Entry) -> Vec<String> {
    let activity = row.and_then(Row::activity).map(|index| &schedule[index]);
    let remaining = activity.map(|activity| activity.remaining_duration.0.into());
    let day = row.map_or(8 * 60, |row| schedule.minutes_per_day(row));
    let [shape, low, likely, high, _] = estimate_cells(
        entry.cost.as_ref(),
        activity.map(|a| a.untimed_cost()),
        None,
    );
    let mut cells = vec![
        key.id().to_owned(),
        row.map_or("", |row| schedule.name(row)).to_owned(),
    ];
    cells.extend(estimate_cells(
        entry.duration.as_ref(),
        remaining,
        Some(day),
    ));
    cells.extend([
        shown(entry.template.as_ref()),
        shown(entry.correlations.as_ref()),
        shown(entry.branches.as_ref()),
    ]);
    cells.extend([if shape == "none" { shape } else { low }, likely, high]);
    cells
}

/// One row of the rates table.
pub fn rate_cells(schedule: &Schedule, id: &str, entry: &RateEntry) -> Vec<String> {
    let resource = schedule.resources.iter().find(|resource| resource.id == id);
    let mut cells = vec![
        id.to_owned(),
        shown(resource.map(|resource| &resource.name)),
    ];
    cells.extend(estimate_cells(
        entry.rate.as_ref(),
        resource.and_then(|resource| resource.only_price()),
        None,
    ));
    cells.push(shown(entry.correlations.as_ref()));
    cells
}

/// One row of the weather table.
pub fn weather_cells(calendar: &str, weather: Option<&Weather>) -> Vec<String> {
    let given = weather.map(|w| {
        [
            w.model().name().to_owned(),
            w.loss_text(),
            format!("{}%", exact(w.autocorrelation())),
        ]
    });
    std::iter::once(calendar.to_owned())
        .chain(given.unwrap_or_default())
        .collect()
}

/// With `blanks`, there is also an empty row for whatever could have an entry, ready to fill in.
pub fn risk_table(study: &Study, kind: RiskTableKind, blanks: bool) -> Table {
    let (schedule, model) = (study.schedule(), study.model());
    let mut rows: Vec<Vec<String>> = Vec::new();
    match kind {
        RiskTableKind::Estimates => {
            let blank = Entry::default();
            for row in study.outline().rows() {
                let wanted = blanks
                    && row
                        .activity()
                        .is_none_or(|index| !schedule[index].is_complete());
                let entry = study.assumptions.own(row).or(wanted.then_some(&blank));
                rows.extend(
                    entry.map(|entry| {
                        entry_cells(schedule, &Key::of(schedule, row), Some(row), entry)
                    }),
                );
            }
            let gone = model
                .entries()
                .filter(|(key, _)| key.row(study.outline()).is_none());
            rows.extend(gone.map(|(key, entry)| entry_cells(schedule, key, None, entry)));
        }
        RiskTableKind::Rates => {
            rows.extend(
                model
                    .rates
                    .iter()
                    .map(|(id, entry)| rate_cells(schedule, id, entry)),
            );
            let unset = study
                .resources
                .all()
                .map(|resource| &schedule[resource].id)
                .filter(|id| blanks && !model.rates.contains_key(*id));
            rows.extend(unset.map(|id| rate_cells(schedule, id, &RateEntry::default())));
        }
        RiskTableKind::Register => {
            rows.extend(
                super::register_risks(study, blanks)
                    .iter()
                    .map(|(id, risk)| super::risk_cells(id, risk)),
            );
        }
        RiskTableKind::Weather => {
            rows.extend(
                model
                    .weather
                    .iter()
                    .map(|(name, weather)| weather_cells(name, Some(weather))),
            );
            let names = study
                .resources
                .calendars
                .iter()
                .map(|&calendar| &schedule[calendar].name);
            rows.extend(
                names
                    .filter(|name| blanks && !model.weather.contains_key(*name))
                    .map(|name| weather_cells(name, None)),
            );
        }
    }
    Table {
        headings: kind
            .titles()
            .iter()
            .map(|title| Heading::text(title, title))
            .collect(),
        rows: rows
            .into_iter()
            .map(|cells| cells.into_iter().map(Value::text).collect())
            .collect(),
    }
}

/// The estimates for unfinished work, a column for each part: to read, not to import.
pub fn estimates_overview(study: &Study) -> Table {
    let schedule = study.schedule();
    let row = |row: Row| {
        let entry = study
            .assumptions
            .own(row)
            .filter(|_| study.network.planned[row].has_work_left())?;
        let cells = entry_cells(schedule, &Key::of(schedule, row), Some(row), entry);
        let values = |cells: &[String]| {
            Vec::from_iter(
                cells
                    .iter()
                    .map(String::as_str)
                    .filter(|cell| !cell.is_empty()),
            )
            .join("/")
        };
        let confidence = Some(&cells[6])
            .filter(|cell| !cell.is_empty())
            .map(|cell| format!(" at {cell}"));
        let duration = format!(
            "{} {}{}",
            cells[2],
            values(&cells[3..6]),
            confidence.unwrap_or_default()
        );
        Some(
            [
                &cells[0],
                &crate::text::clipped(&cells[1], 30),
                duration.trim(),
                &values(&cells[10..]),
                &cells[8],
                &cells[9],
            ]
            .map(Value::text)
            .to_vec(),
        )
    };
    Table {
        headings: ["id", "name", "duration", "cost", "correlations", "branches"]
            .map(|key| Heading::text(key, key))
            .to_vec(),
        rows: study.outline().rows().filter_map(row).collect(),
    }
}
