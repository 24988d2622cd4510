//! Measures, in the background, the tornado bars that a view has on the screen.

use std::sync::{Arc, Weak};

use crate::analysis::{Forecast, measure_shown_bars};
use crate::engine::{Control, Quantity};
use crate::tui::context::Context;

/// A view keeps its latest request here. Dropping the request cancels it.
#[derive(Default)]
pub struct ShownBars {
    latest: Option<Request>,
    /// The bars of this forecast are measured, if there is one, in place of those of the latest run.
    replay: Option<Arc<Forecast>>,
}

struct Request {
    forecast: Weak<Forecast>,
    quantity: Quantity,
    count: usize,
    control: Arc<Control>,
}

impl Drop for Request {
    fn drop(&mut self) {
        self.control.cancel();
    }
}

impl ShownBars {
    pub fn of_replay(replay: Arc<Forecast>) -> Self {
        Self {
            latest: None,
            replay: Some(replay),
        }
    }

    /// Starts to measure the first `count` bars of the latest run, unless that has been started already.
    pub fn measure(&mut self, quantity: Quantity, count: usize, cx: &Context) {
        let Some(forecast) = self.replay.clone().or_else(|| cx.study()?.forecast.clone()) else {
            return;
        };
        let is_covered = self.latest.as_ref().is_some_and(|latest| {
            latest.forecast.as_ptr() == Arc::as_ptr(&forecast)
                && latest.quantity == quantity
                && latest.count >= count
        });
        if is_covered || forecast.outcome.details.is_none() {
            return;
        }
        let control = Arc::<Control>::default();
        self.latest = Some(Request {
            forecast: Arc::downgrade(&forecast),
            quantity,
            count,
            control: Arc::clone(&control),
        });
        cx.worker.start_hidden(
            // A bar that could not be measured is still marked as an estimate.
            move || measure_shown_bars(&forecast, quantity, count, &control).ok(),
            |_, cx| {
                if let Some(workspace) = &mut cx.workspace {
                    workspace.advance_revision();
                }
            },
        );
    }
}
