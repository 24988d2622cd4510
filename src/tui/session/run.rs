//! Runs the open project, as it has been edited.

use std::sync::Arc;

use crate::Problem;
use crate::analysis::{Forecast, Request, Study, fresh_seed, iterations_until};
use crate::engine::{Detail, Settings, Targets};
use crate::files::now;
use crate::schedule::Row;
use crate::store::RunOptions;
use crate::tui::context::Context;

/// Fails on a target that this export lacks, or that has finished.
pub(super) fn targets(study: &Study, options: &RunOptions) -> Result<Targets, Problem> {
    let outline = study.outline();
    let find = |id: &Option<String>, find: &dyn Fn(&str) -> Option<Row>| {
        let gone = |id: &str| Problem::new(format!("the target '{id}' is not in the project"));
        (id.as_deref().map(|id| find(id).ok_or_else(|| gone(id)))).transpose()
    };
    let element = |id: &str| outline.find_element(id).map(Row::Wbs);
    study.targets(
        find(&options.schedule_target, &|id| outline.find(id))?,
        find(&options.cost_target, &element)?,
    )
}

/// Runs the headline first, so that P80 comes quickly, then the same draws for every row.
pub fn run(cx: &mut Context) {
    replay(cx, None);
}

/// Likewise, with an earlier run's iterations and seed.
pub fn replay(cx: &mut Context, earlier: Option<(usize, u64)>) {
    start(cx, earlier, None);
}

/// Likewise, with as many iterations as it takes to know P80 to within so many working minutes.
pub fn run_until(cx: &mut Context, minutes: f64) {
    start(cx, None, Some(minutes));
}

fn start(cx: &mut Context, earlier: Option<(usize, u64)>, tolerance: Option<f64>) {
    let Some(super::Session { study, options, .. }) = &cx.session else {
        return;
    };
    let (iterations, seed) =
        earlier.unwrap_or_else(|| (options.iterations, options.seed.unwrap_or_else(fresh_seed)));
    let settings = Settings {
        iterations,
        seed,
        threads: None,
    };
    let targets = targets(study, options);
    let study = study.clone();
    cx.worker.start("Simulating", move |job| {
        let mut request = Request {
            settings,
            targets: targets?,
            detail: Detail::Headline,
        };
        if let Some(minutes) = tolerance
            && !iterations_until(&study, &mut request, minutes, &job.control)?
        {
            job.deliver(|cx| {
                cx.warn("P80 is still not known that closely, at the most iterations")
            });
        }
        for detail in [Detail::Headline, Detail::Everything] {
            let forecast = Forecast::run(
                &study.network,
                &study.assumptions,
                Request { detail, ..request },
                &job.control,
            )?;
            job.deliver(move |cx| finished(cx, forecast));
            job.relabel("Collecting every row");
        }
        job.deliver(super::refresh);
        Ok(())
    });
}

/// First with a run's headline, then with the whole of it.
fn finished(cx: &mut Context, forecast: Forecast) {
    if let Some(session) = &mut cx.session {
        session.study.forecast = Some(Arc::new(forecast));
        session.study.simulated_at = Some(now());
        (session.moved, session.is_rough) = (None, false);
    }
    super::remember::remember(cx);
}
