//! The one way in which the model changes. Any thread can change a working copy, and the workspace
//! then adopts it.

use std::sync::Arc;

use super::history::History;
use super::reach::activities_reached;
use super::recovery::RecoveredEdits;
use super::saved::SavedState;
use crate::Problem;
use crate::analysis::Study;
use crate::files::{RiskModelBuilder, ScheduleFile};
use crate::risk::{Change, RiskModel, Templates};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EditOutcome {
    /// There is no description if the edit left the model as it was.
    pub description: Option<String>,
    /// The edit changed the assumptions of this many unfinished activities.
    pub activities_reached: usize,
    /// This is true if the edit tried to remove values that the schedule file itself gives.
    pub kept_schedule_values: bool,
    /// The edit was not made, for this reason.
    pub refusal: Option<Problem>,
}

/// A working copy is cheap to make, because it shares its large parts with the workspace.
pub struct WorkingCopy {
    pub(super) file: Arc<ScheduleFile>,
    pub(super) templates: Templates,
    pub(super) base_model: Arc<RiskModel>,
    pub(super) study: Study,
    pub(super) saved: SavedState,
    pub(super) history: History,
    pub(super) results: CopyResults,
}

/// The workspace acts on these results when it adopts the copy.
#[derive(Default)]
pub(super) struct CopyResults {
    pub has_changed_study: bool,
    /// An edit made the scenario in force impossible to schedule, for this reason.
    pub scenario_refusal: Option<Problem>,
    /// The recovery file stays as it is with `None`, and is removed with `Some(None)`.
    pub unsaved_edits: Option<Option<Change>>,
    /// The risk file was saved, and the project now has this fingerprint.
    pub saved_fingerprint: Option<String>,
}

impl WorkingCopy {
    pub fn study(&self) -> &Study {
        &self.study
    }

    /// Returns a builder that reads tables or typed text over `model`.
    pub fn model_builder(&self, model: RiskModel) -> RiskModelBuilder<'_> {
        self.file
            .model_builder(self.study.outline(), &self.templates, model)
    }

    /// Makes `model` the project's model, as one step of undo. `description` is a sentence with no
    /// full stop.
    pub fn edit(&mut self, description: String, mut model: RiskModel) -> EditOutcome {
        let mut change = Change::between(self.study.model(), &model);
        let mut with_base = change.base_entries(&self.base_model);
        with_base.overlay(change.after.clone());
        let kept_schedule_values = with_base != change.after;
        if kept_schedule_values {
            model.overlay(with_base);
            change = Change::between(self.study.model(), &model);
        }
        let mut outcome = EditOutcome {
            description: None,
            activities_reached: 0,
            kept_schedule_values,
            refusal: self.study.schedule().check_one_project("be edited").err(),
        };
        if outcome.refusal.is_none() && change != Change::default() {
            let before = Arc::clone(&self.study.assumptions);
            self.set_model(model);
            outcome.activities_reached = activities_reached(&self.study, &before, &change);
            self.history.record(description.clone(), change);
            outcome.description = Some(description);
        }
        outcome
    }

    /// Returns the description of the edit that was undone, if there was one.
    pub fn undo(&mut self) -> Option<String> {
        let mut model = self.study.model().clone();
        let description = self.history.undo(&mut model)?;
        self.set_model(model);
        Some(description)
    }

    /// Returns the description of the edit that was redone, if there was one.
    pub fn redo(&mut self) -> Option<String> {
        let mut model = self.study.model().clone();
        let description = self.history.redo(&mut model)?;
        self.set_model(model);
        Some(description)
    }

    pub fn restore(&mut self, recovered: RecoveredEdits) -> EditOutcome {
        self.edit("Restored the unsaved edits".to_owned(), recovered.model)
    }

    /// Switches to a scenario, or to the file's plan. A scenario that is refused changes nothing.
    pub fn switch_scenario(&mut self, name: Option<&str>) -> Result<(), Problem> {
        self.study = match name {
            Some(name) => self.study.in_scenario(name)?,
            None => self.study.file_plan(),
        };
        self.results.has_changed_study = true;
        Ok(())
    }

    /// Every edit, undo and redo ends here.
    fn set_model(&mut self, model: RiskModel) {
        self.study.set_model(model, &self.templates);
        self.follow_scenario();
        self.results.has_changed_study = true;
        self.find_unsaved_edits();
    }

    /// Derives the schedule again if the scenario in force, or a risk that it may mitigate, has changed.
    fn follow_scenario(&mut self) {
        let study = &self.study;
        let (Some(name), Some(in_force)) = (study.schedule().scenario(), study.scenario_in_force())
        else {
            return;
        };
        let Some(scenario) = study.model().scenario(name) else {
            self.study = study.file_plan();
            return;
        };
        let names_risks = (scenario.changes.iter()).any(|change| !change.mitigate.is_empty());
        if scenario == in_force.scenario && !names_risks {
            return;
        }
        self.study = match study.in_scenario(name) {
            Ok(study) => study,
            Err(problem) => {
                self.results.scenario_refusal = Some(problem);
                study.file_plan()
            }
        };
    }

    pub(super) fn find_unsaved_edits(&mut self) {
        self.results.unsaved_edits = Some(self.saved.unsaved_edits(self.study.model()));
    }
}
