//! Keeps the open project's results for the project tree. They are only a convenience, so a failure to
//! keep them is not worth an interruption.

use crate::store::LastResults;
use crate::tui::context::Context;
use crate::view::Figures;

/// Notes the open project as the last one, with the results of a run if they are up to date.
pub fn remember(cx: &Context) {
    note(cx, true);
}

/// Likewise for the live forecast, which gives way to a run of the same model.
pub fn remember_live(cx: &Context) {
    note(cx, false);
}

fn note(cx: &Context, was_asked_for: bool) {
    let Some(session) = &cx.session else {
        return;
    };
    let (opened, study) = (&session.opened, &session.study);
    let key = opened.source.key(study.schedule().id(study.root()));
    // Only figures of the project as it would open can stand for it: saved, and unmitigated.
    let stands = !session.is_dirty()
        && !study.is_stale()
        && !session.is_rough
        && !study.assumptions.mitigated;
    let results = study
        .forecast
        .as_ref()
        .filter(|_| stands)
        .and_then(|forecast| {
            let run = (forecast.iterations(), forecast.outcome.settings.seed);
            Some(LastResults::new(
                opened.fingerprint(study, &cx.templates).ok()?,
                run,
                Figures::of(study),
            ))
        });
    cx.home.note_recent(key, results, was_asked_for).ok();
}
