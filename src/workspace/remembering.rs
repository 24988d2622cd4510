//! Keeps the open project's results for the project tree. They are only a convenience, so a failure to
//! keep them is not worth an interruption.

use super::state::Workspace;
use crate::risk::Mitigations;
use crate::store::LastResults;
use crate::view::Figures;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ResultsOrigin {
    /// The user asked for the run.
    Requested,
    /// The live forecast made the run. Its results never replace a requested run's of the same model.
    Live,
}

impl Workspace {
    /// Notes that this is the project on which the project tree should next open.
    pub fn remember_as_last_opened(&self) {
        self.remember(ResultsOrigin::Requested, None);
    }

    pub(super) fn remember_after_save(&self, fingerprint: String) {
        self.remember(ResultsOrigin::Live, Some(fingerprint));
    }

    /// The results are kept only with a fingerprint, which is slow to find and so comes from a worker.
    pub(super) fn remember(&self, origin: ResultsOrigin, fingerprint: Option<String>) {
        let was_requested = origin == ResultsOrigin::Requested;
        let results = fingerprint.and_then(|fingerprint| self.results_to_keep(fingerprint));
        self.home
            .record_recent(self.project_key(), results, was_requested)
            .ok();
    }

    pub(super) fn remembered_seed(&self) -> Option<u64> {
        Some(self.home.recent().results.get(&self.project_key())?.seed)
    }

    /// Returns the file and the id by which the user's own files know this project.
    pub fn project_key(&self) -> (String, String) {
        let project_id = self.study.schedule().id(self.study.root());
        self.file.source.key(project_id)
    }

    /// Only figures of the project as it would open can stand for it: saved, not mitigated, and in no scenario.
    fn results_to_keep(&self, fingerprint: String) -> Option<LastResults> {
        let study = &self.study;
        let forecast = study.forecast.as_ref()?;
        let differs_from_saved = self.has_unsaved_edits()
            || self.scenario().is_some()
            || study.assumptions.mitigations_in_force() != Mitigations::Off;
        if differs_from_saved || study.is_stale() || self.is_rough {
            return None;
        }
        Some(LastResults::new(
            fingerprint,
            (forecast.iterations(), forecast.outcome.settings.seed),
            Figures::of(study, &self.home.project_percentiles()),
        ))
    }
}
