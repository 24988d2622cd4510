//! The risk register: a row for each risk, which replaces any earlier risk of that id.

use std::collections::HashSet;

use super::columns::Column;
use super::lists::{correlations, items};
use super::points::{COST, Columns, ESTIMATE};
use super::risk::Merge;
use super::{Table, TableRow};
use crate::Problem;
use crate::import::quantities::Amount;
use crate::import::record::Field;
use crate::risk::{Exposure, Impact, ImpactUnit, Probability, Risk, Shape};

const MITIGATED_TIME: Columns = Columns {
    shape: Some(Column::MitigatedDistribution),
    points: [
        Column::MitigatedOptimistic,
        Column::MitigatedMostLikely,
        Column::MitigatedPessimistic,
    ],
    confidence: Some(Column::Confidence),
};

const MITIGATED_COST: Columns = Columns {
    shape: None,
    points: [
        Column::MitigatedCostOptimistic,
        Column::MitigatedCostMostLikely,
        Column::MitigatedCostPessimistic,
    ],
    confidence: None,
};

pub fn merge(table: &Table, merge: &mut Merge) -> Result<(), Problem> {
    let mut seen = HashSet::new();
    for cells in table.rows() {
        let Some(id) = cells.text(Column::Risk) else {
            merge
                .warnings
                .add("risks with no id are left out", cells.name());
            continue;
        };
        if !seen.insert(id) {
            merge
                .warnings
                .add("ids with more than one row take the last", id);
        }
        let risk = risk(cells, merge).map_err(|problem| problem.about(format!("risk {id}")))?;
        merge.model.risks.insert(id.to_owned(), risk);
    }
    Ok(())
}

fn risk(cells: TableRow, merge: &Merge) -> Result<Risk, Problem> {
    let text = |column: Column| cells.text(column).unwrap_or_default();
    let probability = |column: Column| {
        cells
            .percentage(column)?
            .map(Probability::new)
            .transpose()
            .map_err(|problem| cells.blame(column, problem))
    };
    // A comma separates too, unless it is a part of an id.
    let ids = items(text(Column::Activities)).flat_map(|item| match merge.outline.find(item) {
        Some(_) => vec![item],
        None => item
            .split(',')
            .map(str::trim)
            .filter(|id| !id.is_empty())
            .collect(),
    });
    Ok(Risk {
        name: text(Column::Name).to_owned(),
        activities: ids.map(str::to_owned).collect(),
        before: Exposure {
            probability: probability(Column::Probability)?,
            time: impact(cells, [ESTIMATE; 2], merge)?,
            cost: impact(cells, [COST; 2], merge)?,
        },
        mitigated: Exposure {
            probability: probability(Column::MitigatedProbability)?,
            time: impact(cells, [MITIGATED_TIME, ESTIMATE], merge)?,
            cost: impact(cells, [MITIGATED_COST, COST], merge)?,
        },
        mitigation_cost: cells
            .money(Column::MitigationCost)?
            .map_or(0.0, |(money, _)| money),
        correlations: cells.read(Column::Correlations, correlations)?,
        notes: text(Column::Notes).to_owned(),
    })
}

/// What is blank in the columns `own` is taken from `usual`. `None` when all of `own` are blank.
fn impact(cells: TableRow, [own, usual]: [Columns; 2], merge: &Merge) -> Field<Impact> {
    let is_given = |column: &Column| cells.text(*column).is_some();
    let is_money = own.shape.is_none();
    let columns: [Column; 3] = std::array::from_fn(|place| {
        Some(own.points[place])
            .filter(is_given)
            .unwrap_or(usual.points[place])
    });
    if !own.points.iter().chain(&own.shape).any(is_given) || !columns.iter().any(is_given) {
        return Ok(None);
    }
    let [low, likely, high] = columns.map(|column| point(cells, column, is_money));
    let mut points = [low?, likely?, high?];
    // Zero is the same in any unit.
    let units: Vec<ImpactUnit> = points
        .iter()
        .flatten()
        .filter(|point| point.0 != 0.0)
        .map(|point| point.1)
        .collect();
    let mut unit = units.first().copied().unwrap_or(if is_money {
        ImpactUnit::Money
    } else {
        ImpactUnit::Days
    });
    if units.iter().any(|&other| other != unit) {
        if units.contains(&ImpactUnit::Percent) {
            let problem = Problem::new("an impact cannot mix percentages with other values")
                .remedy("Write all its values in the same way");
            return Err(cells.blame(columns[0], problem));
        }
        let calendar = &merge.schedule[merge.schedule.calendar_of(merge.outline.root())];
        let (day, week) = (calendar.minutes_per_day, calendar.minutes_per_week);
        points
            .iter_mut()
            .flatten()
            .for_each(|point| point.0 *= point.1.minutes(day, week) / f64::from(day));
        unit = ImpactUnit::Days;
    }
    let mut values = points.map(|point| point.map(|(value, _)| value));
    let named = own.shape(cells)?.or(usual.shape(cells)?);
    // The distribution `none`, and three equal values, leave just the most likely one.
    if (named == Some(None) && values[1].is_some())
        || (values[0].is_some()
            && values[0] == values[2]
            && values[1].is_none_or(|likely| Some(likely) == values[0]))
    {
        values = [None, values[1].or(values[0]), None];
    }
    let (shape, confidence) = (
        named.flatten().unwrap_or(Shape::Triangular),
        own.confidence(cells)?.unwrap_or(100.0),
    );
    Impact::new(shape, unit, values, confidence)
        .map(Some)
        .map_err(|rule| own.blame(cells, rule))
}

fn point(cells: TableRow, column: Column, is_money: bool) -> Field<(f64, ImpactUnit)> {
    let in_percent = cells.text(column).is_some_and(|text| text.ends_with('%'))
        || cells.table.header.unit(column) == Some("%");
    if is_money && !in_percent {
        return Ok(cells
            .money(column)?
            .map(|(money, _)| (money, ImpactUnit::Money)));
    }
    let read = |amount: Amount| match amount {
        Amount::Percent(percent) => Ok((percent, ImpactUnit::Percent)),
        Amount::Time(_) if is_money => Err(Problem::new("a cost cannot be a duration")),
        Amount::Time(length) => length.as_impact(),
    };
    cells
        .amount(column)?
        .map(read)
        .transpose()
        .map_err(|problem| cells.blame(column, problem))
}
