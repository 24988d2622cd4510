//! Frees old forecasts in the background, because freeing a large one would hold up drawing.

use std::sync::Arc;

use super::worker::Worker;
use crate::analysis::Forecast;

/// A forecast is held here until nothing else holds it, so no view is ever its last owner.
#[derive(Default)]
pub struct HeldForecasts(Vec<Arc<Forecast>>);

impl HeldForecasts {
    pub fn hold(&mut self, forecast: &Arc<Forecast>) {
        if !self.0.iter().any(|held| Arc::ptr_eq(held, forecast)) {
            self.0.push(Arc::clone(forecast));
        }
    }

    pub fn free_unused<C: 'static>(&mut self, worker: &Worker<C>) {
        for unused in self.0.extract_if(.., |held| Arc::strong_count(held) == 1) {
            worker.start_hidden(move || drop(unused), |(), _| {});
        }
    }
}
