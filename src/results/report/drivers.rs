//! What moves the finish and the cost: the top five for the first page, and the section with its charts.

use super::sections::Section;
use super::{MAX_BARS, Report};
use crate::analysis::{BarBasis, CONTINGENCY_PERCENTILE, Value, planned_value};
use crate::engine::Quantity::{self, Cost, EarlyFinish};
use crate::results::analyses::drivers::report_tornado;
use crate::results::table::AnalysisTable;
use crate::schedule::Row;

const TOP_DRIVERS: usize = 5;

impl Report<'_> {
    /// Adds the top drivers of the finish, or of the cost if nothing moves the finish.
    pub(super) fn add_top_drivers(&mut self) {
        let (mut quantity, mut noun) = (EarlyFinish, "finish");
        let mut drivers = self.forecast.top_drivers(quantity, TOP_DRIVERS);
        if drivers.is_empty() {
            (quantity, noun) = (Cost, "cost");
            drivers = self.forecast.top_drivers(quantity, TOP_DRIVERS);
        }
        if drivers.is_empty() {
            self.add_subheading("What matters most");
            return self
                .add_paragraph("No single activity or risk has a clear effect on the result.");
        }
        let target = self.forecast.target_of(quantity);
        let mut title = format!("What moves the {noun} most");
        if target != self.study.root() {
            title += &format!(", for {}", self.study.schedule().title(target));
        }
        let table = AnalysisTable::of(&drivers)
            .text("name", "Driver", |driver| Value::text(&driver.name))
            .figure("chance", "Chance", |driver| {
                driver.percent_occurred.map_or(Value::Empty, Value::Percent)
            })
            .figure("effect", "Effect", |driver| driver.effect.clone())
            .build();
        let mut note = format!(
            "The effect is how far the average {noun} moves between an activity's best and worst case, \
             or when a risk or bad weather happens."
        );
        if drivers
            .iter()
            .any(|driver| driver.basis != BarBasis::FullAnalysis)
        {
            note += " Some effects are approximate.";
        }
        self.add_subheading(&title);
        self.add_whole_table(table.table);
        self.add_note(note);
    }

    pub(super) fn add_drivers(&mut self) {
        let quantities = self.modelled_quantities();
        if quantities.is_empty() {
            return;
        }
        self.add_heading(Section::Drivers.title());
        for quantity in quantities {
            let chart = report_tornado(self.forecast, quantity, &self.presentation);
            self.blocks.push(chart.into());
        }
        let (forecast, schedule) = (self.forecast, self.study.schedule());
        let rows = forecast.drivers(MAX_BARS);
        if rows.is_empty() {
            return;
        }
        let table = AnalysisTable::of(&rows)
            .text("name", "Activity", |&row: &Row| {
                Value::text(schedule.title(row))
            })
            .figure("planned", "Planned to take", |&row| {
                planned_value(forecast.network(), row, Quantity::Duration)
            })
            .figure("p80", "May take (P80)", |&row| {
                let duration = forecast.percentile(row, Quantity::Duration, CONTINGENCY_PERCENTILE);
                duration.unwrap_or_default()
            })
            .figure("percent_critical", "Sets the finish", |&row| {
                forecast
                    .percent_critical(row)
                    .map_or(Value::Empty, Value::Percent)
            })
            .build();
        self.add_subheading("Activities to watch");
        self.add_whole_table(table.table);
        self.add_note(
            "These activities both vary most and often set the finish. The last column is the share of outcomes in which they set it.",
        );
    }
}
