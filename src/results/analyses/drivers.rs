//! The longest bars of the two tornadoes, as a list: activities, rates, risks and weather together.

use serde::Serialize;

use crate::analysis::{
    BarBasis, Driver, DriverKind, Forecast, MEASURED_BARS, Study, Value, measure_risks_and_weather,
};
use crate::chart::{Chart, Shape, results};
use crate::engine::{Control, Quantity};
use crate::results::analyses::ranking::affected_rows;
use crate::results::definition::{
    Analysis, Answer, Answered, Argument, Needs, Placement, Purpose, Question,
};
use crate::results::presentation::Presentation;
use crate::results::table::AnalysisTable;
use crate::schedule::Row;
use crate::view::Table;

const BY_COST: &str = "cost";

pub static ANALYSIS: Analysis = Analysis {
    flag: "drivers",
    help: "List the activities, rates, risks and weather that move the finish or the cost most",
    argument: Argument::Choice {
        name: "finish|cost",
        choices: &["finish", BY_COST],
    },
    title: "Largest drivers",
    short_title: "Drivers",
    needs: Needs::EveryRow,
    placement: Placement::ReplacesSummary,
    // The report's tornadoes need the bars that this analysis measures.
    is_automatic: |purpose, _| purpose != Purpose::Summary,
    prepare: |arguments, _| {
        let quantity = match arguments.text() {
            Some(BY_COST) => Quantity::Cost,
            _ => Quantity::EarlyFinish,
        };
        Ok(Box::new(DriversQuestion { quantity }))
    },
};

struct DriversQuestion {
    quantity: Quantity,
}

impl Question for DriversQuestion {
    fn answer(&self, study: &Study, control: &Control) -> Answered {
        let forecast = study.required_forecast()?;
        measure_risks_and_weather(forecast, control)?;
        Ok(Box::new(DriversAnswer {
            finish: forecast.top_drivers(Quantity::EarlyFinish, MEASURED_BARS),
            cost: forecast.top_drivers(Quantity::Cost, MEASURED_BARS),
            quantity: self.quantity,
        }))
    }
}

struct DriversAnswer {
    finish: Vec<Driver>,
    cost: Vec<Driver>,
    /// The chart and the table show this quantity, unless the presentation chooses one.
    quantity: Quantity,
}

impl Answer for DriversAnswer {
    fn charts(&self, presentation: &Presentation<'_>) -> Vec<Chart> {
        let Some(forecast) = &presentation.study.forecast else {
            return Vec::new();
        };
        let quantity = presentation.quantity.unwrap_or(self.quantity);
        let count = presentation.max_bars.min(MEASURED_BARS);
        let room = (count, presentation.name_width);
        vec![results::sensitivity(
            presentation.study,
            forecast,
            quantity,
            room,
            &presentation.format,
        )]
    }

    fn table(&self, presentation: &Presentation<'_>) -> AnalysisTable {
        let drivers = match presentation.quantity.unwrap_or(self.quantity) {
            Quantity::Cost => &self.cost,
            _ => &self.finish,
        };
        AnalysisTable::of(drivers)
            .text("name", "Driver", |driver| Value::text(&driver.name))
            .figure("effect", "Effect", |driver| driver.effect.clone())
            .figure("percent_occurred", "Happens", percent_occurred)
            .figure("low", "Low mean", |driver| driver.ends[0].clone())
            .figure("high", "High mean", |driver| driver.ends[1].clone())
            .text("kind", "Kind", |driver| Value::text(driver.kind.name()))
            .printed_if(false)
            .text("id", "ID", id)
            .printed_if(false)
            .about(|driver| match driver.kind {
                DriverKind::Activity(index) => vec![Row::Activity(index)],
                DriverKind::Risk(_) => affected_rows(driver.id.as_deref(), presentation.study),
                DriverKind::Rate(_) | DriverKind::Weather => Vec::new(),
            })
            .build()
    }

    fn has_finish_and_cost(&self) -> bool {
        true
    }

    fn report_charts(&self, presentation: &Presentation<'_>) -> Vec<Chart> {
        let forecast = presentation.study.forecast.iter();
        forecast
            .map(|forecast| report_tornado(forecast, self.quantity, presentation))
            .collect()
    }

    fn report_tables(&self, presentation: &Presentation<'_>) -> Vec<Table> {
        let titles = [
            ("percent_occurred", "Chance"),
            ("low", "Best case"),
            ("high", "Worst case"),
        ];
        vec![self.table(presentation).brief().retitled(&titles)]
    }

    fn json(&self, _: &Presentation<'_>) -> serde_json::Result<serde_json::Value> {
        let mut list = Vec::new();
        for (quantity, drivers) in [("finish", &self.finish), (BY_COST, &self.cost)] {
            for driver in drivers {
                let [low, high] = &driver.ends;
                list.push(DriverJson {
                    quantity,
                    kind: driver.kind.name(),
                    id: id(driver),
                    name: Value::text(&driver.name),
                    effect: &driver.effect,
                    low,
                    high,
                    percent_occurred: percent_occurred(driver),
                    basis: driver.basis.name(),
                });
            }
        }
        serde_json::to_value(list)
    }

    /// The report has the same bars in its own section on drivers.
    fn is_worth_reporting(&self) -> bool {
        false
    }
}

/// Draws a tornado with captions for a director.
pub fn report_tornado(
    forecast: &Forecast,
    quantity: Quantity,
    presentation: &Presentation<'_>,
) -> Chart {
    let Presentation {
        study,
        max_bars,
        name_width,
        format,
        ..
    } = presentation;
    let mut chart =
        results::sensitivity(study, forecast, quantity, (*max_bars, *name_width), format);
    let drivers = forecast.top_drivers(quantity, *max_bars);
    if drivers.is_empty() {
        return chart;
    }
    let mut caption =
        "Each bar runs from the average result in the driver's best case to that in its worst."
            .to_owned();
    if drivers
        .iter()
        .any(|driver| driver.percent_occurred.is_some())
    {
        caption += " A risk's chance is in brackets.";
    }
    if drivers
        .iter()
        .any(|driver| driver.basis != BarBasis::FullAnalysis)
    {
        caption += " ~ means approximate.";
    }
    chart.captions = vec![caption];
    for mark in &mut chart.marks {
        if let Shape::VerticalLine { label, .. } = &mut mark.shape {
            "Average".clone_into(label);
        }
    }
    chart
}

fn id(driver: &Driver) -> Value {
    Value::text(driver.id.as_deref().unwrap_or_default())
}

fn percent_occurred(driver: &Driver) -> Value {
    driver.percent_occurred.map_or(Value::Empty, Value::Percent)
}

#[derive(Serialize)]
struct DriverJson<'a> {
    quantity: &'static str,
    kind: &'static str,
    id: Value,
    name: Value,
    effect: &'a Value,
    low: &'a Value,
    high: &'a Value,
    percent_occurred: Value,
    basis: &'static str,
}
