//! The public results of an activity or a WBS element.

use std::sync::Arc;

use super::date_text;
use crate::analysis::{Forecast, Value, planned_value};
use crate::engine::Quantity;
use crate::schedule::Row;

/// The results of one activity or WBS element, from [`Results::row`](crate::Results::row) or
/// [`Results::rows`](crate::Results::rows).
///
/// The [crate's documentation](crate#dates-and-numbers) says how dates and numbers are written.
#[derive(Debug)]
pub struct RowResults {
    forecast: Arc<Forecast>,
    row: Row,
}

impl RowResults {
    pub(super) fn new(forecast: &Arc<Forecast>, row: Row) -> Self {
        Self {
            forecast: Arc::clone(forecast),
            row,
        }
    }

    /// Returns the id of the activity, the WBS element or the project.
    pub fn id(&self) -> &str {
        self.forecast.schedule().id(self.row)
    }

    /// Returns the name, which may be empty.
    pub fn name(&self) -> &str {
        self.forecast.schedule().name(self.row)
    }

    /// Returns true for an activity, and false for a WBS element or the project.
    pub fn is_activity(&self) -> bool {
        self.row.activity().is_some()
    }

    /// Returns the early start with no uncertainty.
    pub fn planned_start(&self) -> Option<String> {
        date_text(&self.planned(Quantity::EarlyStart))
    }

    /// Returns the early finish with no uncertainty, or the actual finish of a finished row.
    pub fn planned_finish(&self) -> Option<String> {
        date_text(&self.planned(Quantity::EarlyFinish))
    }

    /// Returns the cost with no uncertainty.
    pub fn planned_cost(&self) -> Option<f64> {
        self.planned(Quantity::Cost).number()
    }

    /// Returns the early start that has this chance, in percent.
    pub fn start(&self, percent: f64) -> Option<String> {
        date_text(&self.percentile(Quantity::EarlyStart, percent)?)
    }

    /// Returns the early finish that has this chance, in percent.
    pub fn finish(&self, percent: f64) -> Option<String> {
        date_text(&self.percentile(Quantity::EarlyFinish, percent)?)
    }

    /// Returns the duration, in working days, at this percentile.
    pub fn duration(&self, percent: f64) -> Option<f64> {
        self.percentile(Quantity::Duration, percent)?.number()
    }

    /// Returns the total float, in working days, at this percentile.
    pub fn total_float(&self, percent: f64) -> Option<f64> {
        self.percentile(Quantity::TotalFloat, percent)?.number()
    }

    /// Returns the cost that has this chance, in percent.
    pub fn cost(&self, percent: f64) -> Option<f64> {
        self.percentile(Quantity::Cost, percent)?.number()
    }

    /// Returns the chance, in percent, of meeting the row's planned finish.
    pub fn chance_of_planned_finish(&self) -> Option<f64> {
        self.forecast
            .chance_of_plan(self.row, Quantity::EarlyFinish)
    }

    /// Returns the percentage of the iterations in which the row drove the project's finish.
    pub fn percent_critical(&self) -> Option<f64> {
        self.forecast.percent_critical(self.row)
    }

    /// Returns the sensitivity index, in percent. The index is how often the row's duration drove the
    /// project's finish, times the standard deviation of that duration, divided by that of the finish.
    pub fn sensitivity_index(&self) -> Option<f64> {
        self.forecast.sensitivity_index(self.row)
    }

    /// Returns the Pearson correlation of the row's duration with the project's finish, in percent.
    pub fn duration_sensitivity(&self) -> Option<f64> {
        self.forecast.duration_sensitivity(self.row)
    }

    /// Returns [`Self::duration_sensitivity`] times [`Self::percent_critical`], in percent.
    pub fn cruciality(&self) -> Option<f64> {
        self.forecast.cruciality(self.row)
    }

    fn planned(&self, quantity: Quantity) -> Value {
        planned_value(self.forecast.network(), self.row, quantity)
    }

    fn percentile(&self, quantity: Quantity, percent: f64) -> Option<Value> {
        self.forecast.percentile(self.row, quantity, percent)
    }
}
