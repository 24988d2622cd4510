//! The weather table, which has a row for a calendar.

use super::column::{Choices, Column, ColumnError, NONE};
use super::property::{Content, Group, Property, Slot, slot};
use super::register;
use super::schedule::CALENDAR;
use super::table::{ColumnTable, RiskTableKind};
use crate::risk::{WeatherInput, WeatherModel};

pub static TABLE: ColumnTable<WeatherInput> = ColumnTable {
    kind: RiskTableKind::Weather,
    key: &CALENDAR,
    caption: None,
    properties: &[
        Property::choice(
            WEATHER_GROUP,
            MODEL,
            &MODELS,
            Slot {
                get: model_name,
                set: set_model,
            },
        ),
        Property::new(WEATHER_GROUP, Content::WeatherLoss(LOSS, slot!(loss))),
        Property::percent(WEATHER_GROUP, AUTOCORRELATION, slot!(autocorrelation)),
        Property::new(
            WEATHER_GROUP,
            Content::Activities(ACTIVITIES, slot!(activities)),
        ),
        Property::text(WEATHER_GROUP, SOURCE, slot!(source)),
    ],
    export_order: &[],
    check,
};

const WEATHER_GROUP: Group = Group::new("weather");

pub const MODEL: Column = Column::new("model", "Model")
    .synonyms("weather model")
    .shown_as("weather.model");

pub const LOSS: Column = Column::new("loss", "Loss")
    .synonyms("losses")
    .help("like 1:20%; 9:5% or Jan:5")
    .shown_as("weather.loss");

const AUTOCORRELATION: Column = Column::new("autocorrelation", "Autocorr")
    .help("the default")
    .shown_as("weather.autocorrelation");

pub const ACTIVITIES: Column = register::ACTIVITIES
    .synonyms("activity ids, applies to, outdoor work")
    .help("all, or like Area=Outside")
    .shown_as("weather.activities");

pub const SOURCE: Column = Column::new("source", "Source")
    .synonyms("weather source")
    .help("a name, to share bad days")
    .shown_as("weather.source");

/// A table with this column has a row for each month.
pub const MONTH: Column = Column::new("month", "Month");

pub const LOST_DAYS: Column = Column::number("lost_days", "Lost days").synonyms(
    "days lost, lost working days, working days lost, weather days, adverse weather days, \
     bad weather days, rain days, days",
);

/// Each month's number has the column for its lost days. Import moves the days into `loss`.
pub static MONTHS: [(u32, Column); 12] = [
    (1, Column::number("jan", "January")),
    (2, Column::number("feb", "February")),
    (3, Column::number("mar", "March")),
    (4, Column::number("apr", "April")),
    (5, Column::number("may", "May")),
    (6, Column::number("jun", "June")),
    (7, Column::number("jul", "July")),
    (8, Column::number("aug", "August")),
    (9, Column::number("sep", "September")),
    (10, Column::number("oct", "October")),
    (11, Column::number("nov", "November")),
    (12, Column::number("dec", "December")),
];

pub static MODELS: Choices = Choices {
    what: "a weather model",
    names: || {
        let names = WeatherModel::ALL.map(WeatherModel::name);
        names.into_iter().chain([NONE]).collect()
    },
    synonyms: &[
        ("full days", WeatherModel::WholeDays.name()),
        ("partial days", WeatherModel::PartDays.name()),
        ("full weeks", WeatherModel::WholeWeeks.name()),
        ("partial weeks", WeatherModel::PartWeeks.name()),
    ],
    default: WeatherModel::DEFAULT.name(),
};

fn model_name(input: &WeatherInput) -> Option<&'static str> {
    if input.is_off {
        return Some(NONE);
    }
    input.model.map(WeatherModel::name)
}

fn set_model(input: &mut WeatherInput, name: Option<&'static str>) {
    input.is_off = name == Some(NONE);
    input.model = name.and_then(WeatherModel::named);
}

/// Checks the weather without its autocorrelation first, so that an error names the right column.
fn check(input: &WeatherInput) -> Result<(), ColumnError> {
    let without_autocorrelation = WeatherInput {
        autocorrelation: None,
        ..input.clone()
    };
    if let Err(problem) = without_autocorrelation.checked() {
        return Err(ColumnError::new(&LOSS, problem));
    }
    match input.clone().checked() {
        Ok(_) => Ok(()),
        Err(problem) if input.loss.is_empty() => Err(ColumnError::new(&LOSS, problem)),
        Err(problem) => Err(ColumnError::new(&AUTOCORRELATION, problem)),
    }
}
