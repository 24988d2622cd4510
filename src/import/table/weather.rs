//! The weather table: a row for a calendar.

use super::columns::Column;
use super::lists::loss;
use super::risk::Merge;
use super::{Table, TableRow};
use crate::Problem;
use crate::import::record::Field;
use crate::import::{folded, unreadable};
use crate::risk::{Weather, WeatherModel};
use crate::text::plain_spaces;

pub fn merge(table: &Table, merge: &mut Merge) -> Result<(), Problem> {
    for cells in table.rows().filter(|cells| {
        cells
            .text(Column::Model)
            .or(cells.text(Column::Loss))
            .is_some()
    }) {
        let (calendars, name) = (&merge.schedule.calendars, cells.name());
        let exact = calendars.iter().find(|calendar| calendar.name == name);
        let Some(calendar) = exact.or_else(|| {
            calendars.iter().find(|calendar| {
                plain_spaces(&calendar.name).eq_ignore_ascii_case(&plain_spaces(&name))
            })
        }) else {
            merge.warnings.add(
                "weather for calendars that are not in the schedule is left out",
                name,
            );
            continue;
        };
        match weather(cells).map_err(|problem| problem.about(format!("calendar {name}")))? {
            Some(weather) => merge.model.weather.insert(calendar.name.clone(), weather),
            None => merge.model.weather.remove(&calendar.name),
        };
    }
    Ok(())
}

/// `None` stands for the model `none`.
fn model(text: &str) -> Result<Option<WeatherModel>, Problem> {
    let wanted = folded(text)
        .replace("full", "whole")
        .replace("partial", "part");
    let found = WeatherModel::ALL
        .into_iter()
        .find(|model| folded(model.name()).trim_end_matches('s') == wanted.trim_end_matches('s'));
    match found {
        None if wanted != "none" => Err(unreadable(text, "a weather model")
            .remedy("Use whole-days, part-days, whole-weeks, part-weeks or none")),
        found => Ok(found),
    }
}

fn weather(cells: TableRow) -> Field<Weather> {
    let Some(model) = cells
        .read(Column::Model, model)?
        .unwrap_or(Some(WeatherModel::WholeDays))
    else {
        return Ok(None);
    };
    let loss = cells.read(Column::Loss, loss)?.unwrap_or_default();
    Weather::new(model, loss.clone(), None)
        .map_err(|problem| cells.blame(Column::Loss, problem))?;
    let weather = Weather::new(model, loss, cells.percentage(Column::Autocorrelation)?);
    weather
        .map(Some)
        .map_err(|problem| cells.blame(Column::Autocorrelation, problem))
}
