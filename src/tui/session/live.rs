//! The live forecast: each edit is simulated on the same draws, first roughly and then in full.

use std::sync::Arc;

use super::run::targets;
use crate::analysis::{DEFAULT_ITERATIONS, Forecast, Request};
use crate::engine::{Detail, Quantity, Settings, Targets};
use crate::export::CONTINGENCY_AT;
use crate::files::now;
use crate::tui::context::Context;

const ROUGH_ITERATIONS: usize = 1024;

/// A run that the user asked for is left to finish, and the edit is simulated after it.
pub fn follow_edit(cx: &mut Context) {
    cx.session
        .iter_mut()
        .for_each(|session| session.moved = None);
    if !cx.worker.is_running() {
        refresh(cx);
    }
}

/// Brings the forecast up to date, if the live forecast is on.
pub fn refresh(cx: &mut Context) {
    cx.worker.stop_live();
    let Some(session) = cx.session.as_ref().filter(|_| cx.settings.live) else {
        return;
    };
    let (study, options, before) = (
        &session.study,
        &session.options,
        session.study.forecast.clone(),
    );
    if !study.is_stale()
        && before
            .as_ref()
            .is_some_and(|forecast| forecast.outcome.details.is_some())
    {
        return;
    }
    // The seed of the last run, so that a project shows the same figures each time it is opened.
    let remembered = || {
        let recent = cx.home.recent();
        Some(
            recent
                .results
                .get(&session.opened.source.key(study.schedule().id(study.root())))?
                .seed,
        )
    };
    let seed = before
        .as_ref()
        .map(|forecast| forecast.outcome.settings.seed)
        .or(options.seed)
        .or_else(remembered)
        .unwrap_or(1);
    let (network, assumptions) = (Arc::clone(&study.network), Arc::clone(&study.assumptions));
    // A target that has gone is reported when a run is asked for.
    let targets = targets(study, options).unwrap_or(Targets::both(study.root()));
    let (full, before) = (
        options.iterations.min(DEFAULT_ITERATIONS),
        before.filter(|_| study.is_stale()),
    );
    let rough = (full > ROUGH_ITERATIONS).then_some((ROUGH_ITERATIONS, Detail::Headline));
    cx.worker.live(move |job| {
        for (iterations, detail) in rough
            .into_iter()
            .chain([(full, Detail::Headline), (full, Detail::Everything)])
        {
            let request = Request {
                settings: Settings {
                    iterations,
                    seed,
                    threads: None,
                },
                targets,
                detail,
            };
            let forecast = Forecast::run(&network, &assumptions, request, &job.control)?;
            let moved = before.as_ref().map(|before| {
                [Quantity::EarlyFinish, Quantity::Cost].map(|quantity| {
                    forecast
                        .moved_since(before, quantity, CONTINGENCY_AT)
                        .unwrap_or_default()
                })
            });
            job.deliver(move |cx| {
                if let Some(session) = &mut cx.session {
                    (session.study.forecast, session.study.simulated_at) =
                        (Some(Arc::new(forecast)), Some(now()));
                    (session.moved, session.is_rough) = (moved, iterations < full);
                }
                if detail == Detail::Everything {
                    super::remember::remember_live(cx);
                }
            });
        }
        Ok(())
    });
}
