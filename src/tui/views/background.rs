//! A result that a view calculates in the background, and again whenever the plan or the forecast changes.

use std::sync::{Arc, OnceLock, Weak};

use crate::analysis::Forecast;
use crate::engine::{Control, Network, Stopped};
use crate::tui::context::Context;

/// A view keeps its latest request here. Dropping the request cancels it.
pub struct Background<T> {
    latest: Option<Request<T>>,
}

struct Request<T> {
    network: Weak<Network>,
    forecast: Weak<Forecast>,
    control: Arc<Control>,
    result: Arc<OnceLock<Arc<T>>>,
}

impl<T> Drop for Request<T> {
    fn drop(&mut self) {
        self.control.cancel();
    }
}

impl<T> Default for Background<T> {
    fn default() -> Self {
        Self { latest: None }
    }
}

impl<T: Send + Sync + 'static> Background<T> {
    /// Returns the result for the present plan and forecast, or `None` until `work` has found it.
    /// `work` is given no forecast while the latest one is out of date.
    pub fn fresh(
        &mut self,
        cx: &Context,
        work: impl FnOnce(&Network, Option<&Forecast>, &Control) -> Result<T, Stopped> + Send + 'static,
    ) -> Option<Arc<T>> {
        let workspace = cx.workspace.as_ref()?;
        let network = Arc::clone(&workspace.study().network);
        let forecast = workspace.current_forecast().cloned();
        let weak_forecast = forecast.as_ref().map(Arc::downgrade).unwrap_or_default();
        if let Some(latest) = &self.latest
            && latest.network.as_ptr() == Arc::as_ptr(&network)
            && latest.forecast.ptr_eq(&weak_forecast)
        {
            return latest.result.get().cloned();
        }
        let request = Request {
            network: Arc::downgrade(&network),
            forecast: weak_forecast,
            control: Arc::default(),
            result: Arc::default(),
        };
        let (control, result) = (Arc::clone(&request.control), Arc::clone(&request.result));
        self.latest = Some(request);
        cx.worker.start_hidden(
            move || work(&network, forecast.as_deref(), &control),
            move |found, cx| match found {
                Ok(found) => {
                    result.get_or_init(|| Arc::new(found));
                }
                Err(Stopped::Failed(problem)) => cx.fail(&problem),
                Err(Stopped::Cancelled) => {}
            },
        );
        None
    }
}
