//! Writes a record as the text of its cells, exactly enough that import reads the same values back.

use super::column::{Column, NONE};
use super::property::{Content, EstimateColumns, ImpactColumns, Property};
use super::scope::{Basis, Scope};
use super::table::ColumnTable;
use crate::risk::{ActivityDelays, Impact, Shape, Size, Uncertainty, Unit};
use crate::schedule::{Day, Instant};

/// The text of one row, by column. A column that is not in the list is blank.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Cells(Vec<(&'static Column, String)>);

impl Cells {
    /// Returns the cells of a record, without its key and its caption.
    pub fn of<T>(table: &ColumnTable<T>, scope: Scope, record: &T) -> Self {
        let mut cells = Self::default();
        for property in table.properties {
            cells.write(&property.content, scope, record);
        }
        cells
    }

    /// Returns the cells of just one property of a record.
    pub fn of_property<T>(property: &'static Property<T>, scope: Scope, record: &T) -> Self {
        let mut cells = Self::default();
        cells.write(&property.content, scope, record);
        cells
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Returns the text of each of `columns`, in their order.
    pub fn texts(&self, columns: &[&Column]) -> Vec<String> {
        columns
            .iter()
            .map(|column| self.get(column).to_owned())
            .collect()
    }

    pub fn has(&self, column: &Column) -> bool {
        self.0.iter().any(|(own, _)| *own == column)
    }

    pub fn get(&self, column: &Column) -> &str {
        let found = self.0.iter().find(|(own, _)| *own == column);
        found.map_or("", |(_, text)| text)
    }

    pub fn set(&mut self, column: &'static Column, text: impl Into<String>) {
        self.0.retain(|(own, _)| *own != column);
        self.0.push((column, text.into()));
    }

    pub fn iter(&self) -> impl Iterator<Item = (&'static Column, &str)> {
        self.0.iter().map(|(column, text)| (*column, text.as_str()))
    }

    fn set_if_given(&mut self, column: &'static Column, value: Option<impl ToString>) {
        if let Some(value) = value {
            self.set(column, value.to_string());
        }
    }

    fn write<T>(&mut self, content: &'static Content<T>, scope: Scope, record: &T) {
        match content {
            Content::Text(column, slot) => self.set(column, (slot.get)(record)),
            Content::Activities(column, slot) => self.set(column, (slot.get)(record).join("; ")),
            Content::Choice(column, slot) => self.set_if_given(column, (slot.get)(record)),
            Content::Percent(column, slot) => {
                self.set_if_given(column, (slot.get)(record).map(exact_percent));
            }
            Content::Money(column, slot) => {
                self.set_if_given(column, (slot.get)(record).map(exact));
            }
            Content::FinishDate(column, slot) => {
                self.set_if_given(column, (slot.get)(record).map(finish_text));
            }
            Content::Frequency(column, slot) => {
                self.set_if_given(
                    column,
                    (slot.get)(record).map(|frequency| exact(frequency.mean())),
                );
            }
            Content::Correlations(column, slot) => self.set_if_given(column, (slot.get)(record)),
            Content::Branches(column, slot) => self.set_if_given(column, (slot.get)(record)),
            Content::WeatherLoss(column, slot) => {
                self.set(column, (slot.get)(record).to_string());
            }
            Content::Estimate(columns, basis, slot) => {
                if let Some(uncertainty) = (slot.get)(record) {
                    self.write_estimate(columns, *basis, scope, &uncertainty);
                }
            }
            Content::ActivityDelays(column, slot) => {
                self.set(column, delays_text(&(slot.get)(record)));
            }
            Content::Band(columns, slot) => {
                if let Some(impact) = (slot.get)(record) {
                    for (column, end) in columns.ends().into_iter().zip(impact.ends()) {
                        self.set(column, exact(end) + impact.unit.suffix());
                    }
                }
            }
            Content::Impact(columns, slot) => {
                if let Some(impact) = (slot.get)(record) {
                    self.write_impact(columns, &impact);
                }
            }
        }
    }

    /// Writes an estimate. Absolute values are prorated to today's planned value.
    fn write_estimate(
        &mut self,
        columns: &'static EstimateColumns,
        basis: Basis,
        scope: Scope,
        uncertainty: &Uncertainty,
    ) {
        let Some(estimate) = uncertainty.estimate() else {
            self.set(columns.shape.as_ref().unwrap_or(&columns.optimistic), NONE);
            return;
        };
        let (points, planned) = (estimate.points(), scope.planned(basis).unwrap_or(0.0));
        let text = |value: f64| match points.unit {
            Unit::Percent => exact_percent(value),
            Unit::Absolute { against } if against > 0.0 && planned <= 0.0 => {
                exact_percent(100.0 * value / against)
            }
            Unit::Absolute { .. } if basis == Basis::RemainingDuration => {
                exact_duration(value * estimate.factor(planned), scope)
            }
            Unit::Absolute { .. } => exact(value * estimate.factor(planned)),
        };
        self.set(&columns.optimistic, text(points.optimistic));
        self.set_if_given(&columns.most_likely, points.most_likely.map(text));
        self.set(&columns.pessimistic, text(points.pessimistic));
        self.write_shape(columns, points.shape.name(), points.confidence);
    }

    fn write_impact(&mut self, columns: &'static ImpactColumns, impact: &Impact) {
        let values = match impact.size {
            // A blank mitigated cell means "unchanged", so a fixed value fills all three.
            Size::Fixed(value) if columns.unmitigated.is_some() => [Some(value); 3],
            _ => impact.points(),
        };
        let text = |value: f64| {
            if impact.is_factor {
                format!("x{}", exact(1.0 + value / 100.0))
            } else {
                exact(value) + impact.unit.suffix()
            }
        };
        for (column, value) in columns.range.points().into_iter().zip(values) {
            self.set_if_given(column, value.map(text));
        }
        if let Some(estimate) = impact.estimate() {
            let points = estimate.points();
            self.write_shape(&columns.range, points.shape.name(), points.confidence);
        }
    }

    /// Writes a shape and a confidence. If two ranges share a confidence column, the first fills it.
    fn write_shape(&mut self, columns: &'static EstimateColumns, shape: &str, confidence: f64) {
        if let Some(column) = &columns.shape {
            self.set(column, shape);
        }
        if let Some(column) = &columns.confidence
            && !self.has(column)
        {
            if confidence < 100.0 {
                self.set(column, exact_percent(confidence));
            } else {
                self.set(column, "");
            }
        }
    }
}

/// Writes a finish. The midnight that ends a day is written as that day, with no time.
fn finish_text(finish: Instant) -> String {
    if finish.minute_of_day() == 0 {
        Day(finish.day().0 - 1).date().to_string()
    } else {
        finish.date_time().format("%Y-%m-%d %H:%M").to_string()
    }
}

/// Writes delays like `B: 5d; C: 2d/4d/9d beta 90%`.
fn delays_text(delays: &ActivityDelays) -> String {
    let mut items = Vec::new();
    for (id, delay) in delays {
        let values = delay.points().into_iter().flatten();
        let values: Vec<String> = values
            .map(|value| exact(value) + delay.unit.suffix())
            .collect();
        let mut item = format!("{id}: {}", values.join("/"));
        if let Some(estimate) = delay.estimate() {
            let points = estimate.points();
            if points.shape != Shape::Triangular || points.confidence < 100.0 {
                item = format!("{item} {}", points.shape.name());
            }
            if points.confidence < 100.0 {
                item = format!("{item} {}", exact_percent(points.confidence));
            }
        }
        items.push(item);
    }
    items.join("; ")
}

/// Returns every digit that matters. Three decimals get a fourth, or they could pass for thousands.
fn exact(number: f64) -> String {
    let rounded: f64 = format!("{number:.9}").parse().unwrap_or(number);
    let is_same = (rounded - number).abs() <= 1e-13 * number.abs();
    let mut text = if is_same { rounded } else { number }.to_string();
    if let Some((_, decimals)) = text.split_once('.')
        && decimals.len() == 3
    {
        text.push('0');
    }
    text
}

fn exact_percent(percent: f64) -> String {
    exact(percent) + "%"
}

/// Returns days if they need few enough digits, and otherwise minutes.
fn exact_duration(minutes: f64, scope: Scope) -> String {
    let minutes_per_day = match scope.row() {
        Some(row) => scope.schedule.minutes_per_day(row),
        None => 8 * 60,
    };
    let days = exact(minutes / f64::from(minutes_per_day));
    let minutes = exact(minutes);
    if days.len() <= minutes.len() + 4 {
        days + "d"
    } else {
        minutes + "m"
    }
}
