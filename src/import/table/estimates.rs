//! The estimates table: a row for an activity, a WBS element or the whole project.

use std::collections::HashSet;

use super::columns::Column;
use super::risk::Merge;
use super::{Table, TableRow};
use crate::Problem;
use crate::import::quantities::Amount;
use crate::import::record::Field;
use crate::import::{folded, unreadable};
use crate::risk::{Estimate, Key, Points, Shape, Uncertainty, Unit};
use crate::schedule::{Row, Schedule};

pub const COLUMNS: [Column; 6] = [
    Column::Distribution,
    Column::Optimistic,
    Column::MostLikely,
    Column::Pessimistic,
    Column::Confidence,
    Column::Template,
];

pub fn merge(table: &Table, is_schedule: bool, merge: &mut Merge) -> Result<(), Problem> {
    let mut seen = HashSet::new();
    for cells in table.rows() {
        if COLUMNS.iter().all(|&column| cells.text(column).is_none()) {
            continue;
        }
        let id = cells.text(Column::Id);
        let Some(row) = id.and_then(|id| merge.outline.find(id)) else {
            if !is_schedule {
                let name = id.map_or_else(|| format!("line {}", cells.line.number), str::to_owned);
                merge.warnings.add(
                    "estimates for ids that are not in the project are left out",
                    name,
                );
            }
            continue;
        };
        if !seen.insert(row) {
            merge.warnings.add(
                "ids with more than one row take the last",
                merge.schedule.id(row),
            );
        }
        merge_row(cells, row, merge)
            .map_err(|problem| cells.locate(problem.about(merge.schedule.describe(row))))?;
    }
    Ok(())
}

fn merge_row(cells: TableRow, row: Row, merge: &mut Merge) -> Result<(), Problem> {
    let key = Key::of(merge.schedule, row);
    let mut entry = merge.model.entry(&key).cloned().unwrap_or_default();
    let template = cells.read(Column::Template, |name| merge.templates.find(name));
    let duration = duration(cells, row, merge)?;
    match (template, duration) {
        (Ok(Some(template)), None) => template.apply(&mut entry),
        (Err(unknown), None) => return Err(unknown),
        (Ok(None), None) => {}
        // Values stand without their template, which a colleague may not have.
        (template, Some(duration)) => {
            let source = template
                .ok()
                .flatten()
                .filter(|template| template.duration == Some(duration));
            entry.template = source.map(|template| template.name.clone());
            entry.duration = Some(duration);
        }
    }
    merge.model.set_entry(key, entry).map(drop)
}

/// `None` stands for the distribution `none`.
fn shape(text: &str) -> Result<Option<Shape>, Problem> {
    Ok(Some(match folded(text).as_str() {
        "none" | "fixed" | "certain" => return Ok(None),
        "beta" => Shape::Beta,
        "lognormal" | "lognorm" => Shape::Lognormal,
        "normal" | "gaussian" => Shape::Normal,
        "triangular" | "triangle" | "triang" | "tri" => Shape::Triangular,
        "uniform" => Shape::Uniform,
        _ => {
            let remedy = "Use beta, lognormal, normal, triangular, uniform or none";
            return Err(unreadable(text, "a distribution").remedy(remedy));
        }
    }))
}

fn duration(cells: TableRow, row: Row, merge: &mut Merge) -> Field<Uncertainty> {
    let (schedule, id) = (merge.schedule, merge.schedule.id(row));
    let named = cells.read(Column::Distribution, shape)?;
    let Some(shape) = named.unwrap_or(Some(Shape::Triangular)) else {
        return Ok(Some(Uncertainty::Certain));
    };
    let confidence = cells.percentage(Column::Confidence)?;
    let likely = cells.amount(Column::MostLikely)?;
    let ends = (
        cells.amount(Column::Optimistic)?,
        cells.amount(Column::Pessimistic)?,
    );
    if ends == (None, None) && likely.is_none() {
        if named.is_some() || confidence.is_some() {
            merge.warnings.add(
                "a distribution or confidence with no values changes nothing",
                id,
            );
        }
        return Ok(None);
    }
    let estimate = match ends {
        (Some(low), Some(high)) => {
            let values = Values {
                low,
                likely: likely.filter(|_| shape.takes_most_likely()),
                high,
            };
            values.estimate(shape, confidence.unwrap_or(100.0), schedule, row)
        }
        _ => Err(
            Problem::new("an estimate needs both an optimistic and a pessimistic value")
                .remedy("Give both, or leave all its values blank to inherit"),
        ),
    };
    if row
        .activity()
        .is_some_and(|index| !schedule[index].can_vary())
    {
        // Last month's table must still load when some of its work has since finished.
        merge.warnings.add(
            "estimates have no effect on work that is complete or cannot vary",
            id,
        );
        return Ok(estimate.ok().map(Uncertainty::Estimated));
    }
    Ok(Some(Uncertainty::Estimated(estimate?)))
}

struct Values {
    low: Amount,
    likely: Option<Amount>,
    high: Amount,
}

impl Values {
    fn all(&self) -> impl Iterator<Item = Amount> {
        [Some(self.low), self.likely, Some(self.high)]
            .into_iter()
            .flatten()
    }

    fn estimate(
        &self,
        shape: Shape,
        confidence: f64,
        schedule: &Schedule,
        row: Row,
    ) -> Result<Estimate, Problem> {
        let in_percent = self.all().all(|value| matches!(value, Amount::Percent(_)));
        let (unit, planned) = match row.activity() {
            _ if in_percent => (Unit::Percent, 100.0),
            Some(index) => {
                let against = f64::from(schedule[index].remaining_duration.0);
                self.refuse_if_ambiguous(against / f64::from(schedule.minutes_per_day(row)))?;
                (Unit::Absolute { against }, against)
            }
            None => {
                let cause = "an estimate that is handed down to many activities must be in percent";
                return Err(Problem::new(cause).remedy("Write its values like 90% and 125%"));
            }
        };
        let value = |amount: Amount| match amount {
            Amount::Percent(percent) if in_percent => Ok(percent),
            Amount::Percent(percent) => Ok(planned * percent / 100.0),
            Amount::Time(length) => length.minutes(schedule, row),
        };
        Ok(Estimate::new(Points {
            shape,
            unit,
            optimistic: value(self.low)?,
            most_likely: self.likely.map(value).transpose()?,
            pessimistic: value(self.high)?,
            confidence,
        })?)
    }

    /// Bare numbers are days. They are refused when that is a poor fit for the planned duration
    /// and a percentage that has lost its sign, as 0.8 or as 80, is a good one.
    fn refuse_if_ambiguous(&self, planned_days: f64) -> Result<(), Problem> {
        let bare = |amount: Amount| match amount {
            Amount::Time(length) if length.is_bare() => Some(length.count),
            _ => None,
        };
        let has_percent = self.all().any(|value| matches!(value, Amount::Percent(_)));
        let doubtful = [1.0, 100.0].into_iter().find_map(|whole: f64| {
            match (bare(self.low), bare(self.high)) {
                (Some(low), Some(high)) => {
                    let fits = |value: f64| (low..=high).contains(&value);
                    (fits(whole) && !fits(planned_days)).then_some((low, whole))
                }
                _ if has_percent => {
                    let distance = |value: f64, from: f64| (value / from).max(from / value);
                    let is_nearer =
                        |&value: &f64| 2.0 * distance(value, whole) < distance(value, planned_days);
                    self.all()
                        .filter_map(bare)
                        .find(is_nearer)
                        .map(|value| (value, whole))
                }
                _ => None,
            }
        });
        let Some((value, whole)) = doubtful else {
            return Ok(());
        };
        let percent = crate::text::trimmed(100.0 * value / whole, 4);
        Err(
            Problem::new(format!("{value} may be {value} days or {percent}%")).remedy(format!(
                "Write the values with their unit, like {value}d or {percent}%"
            )),
        )
    }
}
