//! Reads the properties of a column table from a row, with one reader for each type of value.

use super::estimate::EstimateCells;
use super::impact::{read_activity_delays, read_band, read_impact};
use super::lists;
use super::row_dates::DateReader;
use super::rows::TableRow;
use crate::Problem;
use crate::columns::{Column, ColumnTable, Content, Property, Scope};
use crate::import::dates::DayEdge;
use crate::import::quantities::plain_number;
use crate::import::unreadable;
use crate::import::warnings::Warnings;
use crate::risk::{Branches, Frequency};
use crate::schedule::Row;

/// Sets each property that the row gives, and checks the result. Blank cells change nothing.
pub fn read_record<T>(
    table: &ColumnTable<T>,
    row: TableRow,
    scope: Scope,
    record: &mut T,
    warnings: &mut Warnings,
) -> Result<(), Problem> {
    for property in table.properties {
        read_property(property, row, scope, record, warnings)?;
    }
    (table.check)(record).map_err(|error| match error.column {
        Some(column) => row.locate_in(column, error.problem),
        None => row.locate(error.problem),
    })
}

/// Sets one property from its cells, unless they are blank.
pub fn read_property<T>(
    property: &Property<T>,
    row: TableRow,
    scope: Scope,
    record: &mut T,
    warnings: &mut Warnings,
) -> Result<(), Problem> {
    match &property.content {
        Content::Text(column, slot) => {
            if let Some(text) = row.text(column) {
                (slot.set)(record, text.to_owned());
            }
        }
        Content::Activities(column, slot) => {
            if let Some(text) = row.text(column) {
                (slot.set)(record, lists::activities(text, scope.outline));
            }
        }
        Content::Choice(column, slot) => {
            if let Some(choices) = column.choices() {
                let name = row.read(column, |text| lists::choice(text, choices))?;
                set_if_given(slot.set, record, name);
            }
        }
        Content::Percent(column, slot) => {
            set_if_given(slot.set, record, read_percent(row, column)?);
        }
        Content::Money(column, slot) => set_if_given(slot.set, record, row.money(column)?),
        Content::FinishDate(column, slot) => {
            let date = DateReader::new(row.table).read(row, column, DayEdge::End)?;
            set_if_given(slot.set, record, date.map(|date| date.instant));
        }
        Content::Frequency(column, slot) => {
            set_if_given(slot.set, record, row.read(column, read_frequency)?);
        }
        Content::Correlations(column, slot) => {
            set_if_given(slot.set, record, row.read(column, lists::correlations)?);
        }
        Content::Branches(column, slot) => {
            if let Some(branches) = row.read(column, |text| read_branches(text, scope))? {
                (slot.set)(record, branches);
            }
        }
        Content::WeatherLoss(column, slot) => {
            if let Some(loss) = row.read(column, lists::weather_loss)? {
                (slot.set)(record, loss);
            }
        }
        Content::Estimate(columns, basis, slot) => {
            let cells = EstimateCells {
                row,
                columns,
                basis: *basis,
                scope,
            };
            set_if_given(slot.set, record, cells.read(warnings)?);
        }
        Content::ActivityDelays(column, slot) => {
            if let Some(delays) = row.read(column, |text| read_activity_delays(text, scope))? {
                (slot.set)(record, delays);
            }
        }
        Content::Band(columns, slot) => {
            set_if_given(slot.set, record, read_band(row, columns, scope)?);
        }
        Content::Impact(columns, slot) => {
            set_if_given(slot.set, record, read_impact(row, columns, scope)?);
        }
    }
    Ok(())
}

fn set_if_given<T, V>(set: fn(&mut T, Option<V>), record: &mut T, value: Option<V>) {
    if value.is_some() {
        set(record, value);
    }
}

fn read_percent(row: TableRow, column: &Column) -> Result<Option<f64>, Problem> {
    let percent = row.percentage(column)?;
    if percent.is_some_and(|percent| !(0.0..=100.0).contains(&percent)) {
        let problem = Problem::new("the value must be from 0% to 100%");
        return Err(row.locate_in(column, problem));
    }
    Ok(percent)
}

fn read_frequency(text: &str) -> Result<Frequency, Problem> {
    match plain_number(text) {
        Some(mean) => Frequency::new(mean),
        None => {
            Err(unreadable(text, "a frequency")
                .remedy("Write the average number of times, like 2.5"))
        }
    }
}

/// Reads branches, and checks that each one leads to a successor of the row's activity.
fn read_branches(text: &str, scope: Scope) -> Result<Option<Branches>, Problem> {
    let branches = lists::branches(text)?;
    if let Some(branches) = &branches
        && let Some(Row::Activity(activity)) = scope.row()
    {
        branches.rows(scope.schedule, scope.outline, activity)?;
    }
    Ok(branches)
}
