//! Reads an estimate from the columns that hold its shape, its points and its confidence.

use super::TableRow;
use super::columns::Column;
use super::risk::Merge;
use crate::Problem;
use crate::import::quantities::Amount;
use crate::import::record::Field;
use crate::import::{folded, unreadable};
use crate::risk::{BrokenRule, Estimate, Points, Shape, Uncertainty, Unit};
use crate::schedule::Row;

/// The columns of one estimate. Without a shape it is triangular, and without a confidence, 100%.
#[derive(Clone, Copy)]
pub struct Columns {
    pub shape: Option<Column>,
    /// Optimistic, most likely, pessimistic.
    pub points: [Column; 3],
    pub confidence: Option<Column>,
}

pub const ESTIMATE: Columns = Columns {
    shape: Some(Column::Distribution),
    points: [Column::Optimistic, Column::MostLikely, Column::Pessimistic],
    confidence: Some(Column::Confidence),
};

pub const COST: Columns = Columns {
    shape: None,
    points: [
        Column::CostOptimistic,
        Column::CostMostLikely,
        Column::CostPessimistic,
    ],
    confidence: None,
};

/// What is estimated.
#[derive(Clone, Copy)]
pub enum About {
    Duration(Row),
    /// With its planned amount, where it has just one.
    Money(Option<f64>),
}

/// One cell: a percentage, or working minutes or money.
#[derive(Clone, Copy)]
enum Point {
    Percent(f64),
    Absolute(f64),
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

impl Columns {
    /// `Some(None)` where the row says that there is no uncertainty.
    pub fn shape(self, cells: TableRow) -> Field<Option<Shape>> {
        let in_points = || {
            cells
                .text(self.points[0])
                .filter(|text| folded(text) == "none")
                .map(|_| None)
        };
        self.shape
            .map_or_else(|| Ok(in_points()), |column| cells.read(column, shape))
    }

    pub fn confidence(self, cells: TableRow) -> Field<f64> {
        self.confidence
            .map_or(Ok(None), |column| cells.percentage(column))
    }

    /// A broken rule, at the column that it concerns.
    pub fn blame(self, cells: TableRow, rule: BrokenRule) -> Problem {
        let column = match rule {
            BrokenRule::PessimisticNotGreater | BrokenRule::TooLarge => self.points[2],
            BrokenRule::Incomplete if cells.text(self.points[0]).is_some() => self.points[2],
            BrokenRule::MostLikelyOutside => self.points[1],
            BrokenRule::ConfidenceOutOfRange => self.confidence.unwrap_or(self.points[0]),
            _ => self.points[0],
        };
        cells.blame(column, rule.into())
    }
}

/// `None` when the columns are blank.
pub fn uncertainty(
    cells: TableRow,
    columns: Columns,
    about: About,
    merge: &mut Merge,
) -> Field<Uncertainty> {
    let named = columns.shape(cells)?;
    let Some(shape) = named.unwrap_or(Some(Shape::Triangular)) else {
        return Ok(Some(Uncertainty::Certain));
    };
    let confidence = columns.confidence(cells)?;
    let [low, likely, high] = columns
        .points
        .map(|column| point(cells, column, about, merge));
    let (low, likely, high) = match (low?, likely?, high?) {
        (Some(low), likely, Some(high)) => {
            (low, likely.filter(|_| shape.takes_most_likely()), high)
        }
        (None, None, None) => {
            if named.is_some() || confidence.is_some() {
                merge.warnings.add(
                    "a distribution or confidence with no values changes nothing",
                    cells.name(),
                );
            }
            return Ok(None);
        }
        (low, ..) => {
            let problem =
                Problem::new("an estimate needs both an optimistic and a pessimistic value")
                    .remedy("Give both, or leave all its values blank to inherit");
            return Err(cells.blame(columns.points[if low.is_none() { 0 } else { 2 }], problem));
        }
    };
    let in_percent = [Some(low), likely, Some(high)]
        .iter()
        .flatten()
        .all(|point| matches!(point, Point::Percent(_)));
    // A fault of units is most likely in a bare number, or else in a value that is not a percentage.
    let ends_with = |column: &Column, test: fn(char) -> bool| {
        cells.text(*column).is_some_and(|text| text.ends_with(test))
    };
    let bare = columns
        .points
        .into_iter()
        .find(|column| ends_with(column, |c| c.is_ascii_digit()));
    let suspect = bare
        .or(columns
            .points
            .into_iter()
            .find(|column| ends_with(column, |c| c != '%')))
        .unwrap_or(columns.points[0]);
    let against = match in_percent {
        true => 100.0,
        false => planned(cells, columns, shape, about, merge)
            .map_err(|problem| cells.blame(suspect, problem))?,
    };
    let value = |point: Point| match point {
        Point::Percent(percent) if !in_percent => against * percent / 100.0,
        Point::Percent(value) | Point::Absolute(value) => value,
    };
    let estimate = Estimate::new(Points {
        shape,
        unit: if in_percent {
            Unit::Percent
        } else {
            Unit::Absolute { against }
        },
        optimistic: value(low),
        most_likely: likely.map(value),
        pessimistic: value(high),
        confidence: confidence.unwrap_or(100.0),
    });
    Ok(Some(Uncertainty::Estimated(
        estimate.map_err(|rule| columns.blame(cells, rule))?,
    )))
}

fn point(cells: TableRow, column: Column, about: About, merge: &Merge) -> Field<Point> {
    let in_percent = cells.text(column).is_some_and(|text| text.ends_with('%'))
        || cells.table.header.unit(column) == Some("%");
    match (about, in_percent) {
        (About::Money(_), false) => Ok(cells
            .money(column)?
            .map(|(money, _)| Point::Absolute(money))),
        _ => (cells.amount(column)?.map(|amount| match (amount, about) {
            (Amount::Percent(percent), _) => Ok(Point::Percent(percent)),
            (Amount::Time(length), About::Duration(row)) => {
                length.minutes(merge.schedule, row).map(Point::Absolute)
            }
            _ => Err(Problem::new("a cost cannot be a duration")),
        }))
        .transpose()
        .map_err(|problem| cells.blame(column, problem)),
    }
}

/// The value that an estimate which is not all in percent is given against.
fn planned(
    cells: TableRow,
    columns: Columns,
    shape: Shape,
    about: About,
    merge: &Merge,
) -> Result<f64, Problem> {
    let in_percent = |cause: &str| Problem::new(cause).remedy("Write its values like 90% and 125%");
    match about {
        About::Duration(row @ Row::Activity(index)) => {
            let remaining = f64::from(merge.schedule[index].remaining_duration.0);
            let [low, likely, high] = columns
                .points
                .map(|column| cells.amount(column).ok().flatten());
            if let Some((low, high)) = low.zip(high) {
                let likely = likely.filter(|_| shape.takes_most_likely());
                Values { low, likely, high }.refuse_if_ambiguous(
                    remaining / f64::from(merge.schedule.minutes_per_day(row)),
                )?;
            }
            Ok(remaining)
        }
        About::Duration(_) => Err(in_percent(
            "an estimate that is handed down to many activities must be in percent",
        )),
        About::Money(Some(planned)) if planned < 0.0 => {
            Err(in_percent("a credit can only be estimated in percent"))
        }
        About::Money(planned) => planned.ok_or_else(|| {
            in_percent("it stands for several amounts, or none, so its estimate must be in percent")
        }),
    }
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
