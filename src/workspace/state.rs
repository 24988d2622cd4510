//! The workspace itself: opening a project, and taking in each change to its model.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use super::cautions::Cautions;
use super::history::History;
use super::recovery::{RecoveredEdits, RecoveryWriter};
use super::saved::SavedState;
use super::series::{KeptSeries, SeriesJob};
use super::working_copy::{CopyResults, WorkingCopy};
use crate::Problem;
use crate::analysis::{Forecast, Series, Study, Value};
use crate::files::ScheduleFile;
use crate::risk::{Change, Mitigations, RiskModel, Templates};
use crate::schedule::{ProjectIndex, Row};
use crate::store::{Home, ProjectFiles, RecoveryFile, RunOptions};
use crate::view::Format;

/// A number that rises whenever the model or the results change. Whatever was worked out at an
/// earlier revision is out of date.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Revision(u64);

/// How far the last edit moved P80.
#[derive(Clone, Debug)]
pub struct Movement {
    pub finish: Value,
    pub cost: Value,
    /// Each key milestone that both runs have is listed with the movement of its finish.
    pub milestones: Vec<(Row, Value)>,
}

/// A forecast that later ones are compared with.
#[derive(Clone)]
pub struct PinnedForecast {
    pub name: String,
    pub forecast: Arc<Forecast>,
}

pub struct OpenedProject {
    pub workspace: Workspace,
    /// The user should be asked whether to restore these edits or to discard them.
    pub recovered: Option<RecoveredEdits>,
    /// A damaged file of the user's own is reported here, and does not stop the project opening.
    pub problems: Vec<Problem>,
}

pub struct Workspace {
    pub file: Arc<ScheduleFile>,
    pub templates: Templates,
    /// The schedule file itself gives these values. An edit can override them, but not remove them.
    pub base_model: Arc<RiskModel>,
    /// While this is true, the user is asked before a template is applied to many rows.
    pub confirms_templates: bool,
    pub(super) home: Home,
    pub(super) study: Study,
    pub(super) saved: SavedState,
    pub(super) movement: Option<Movement>,
    pub(super) is_rough: bool,
    /// An edit made the scenario in force impossible to schedule, for this reason.
    scenario_refusal: Option<Problem>,
    options: RunOptions,
    project_files: ProjectFiles,
    pinned: Option<PinnedForecast>,
    series: KeptSeries,
    history: History,
    recovery: RecoveryWriter,
    /// This file holds the abandoned edits that the user is being asked about.
    offered: Option<RecoveryFile>,
    has_unsaved_edits: bool,
    revision: Revision,
    cautions: OnceLock<Cautions>,
}

impl Workspace {
    /// Schedules a project and reads its risk data. `on_recovery_failure` is called, from another
    /// thread, whenever unsaved edits cannot be written to the recovery file.
    pub fn open(
        file: Arc<ScheduleFile>,
        project: ProjectIndex,
        home: Home,
        on_recovery_failure: impl Fn(Problem) + Send + 'static,
    ) -> Result<OpenedProject, Problem> {
        let mut problems = Vec::new();
        let own_templates = home.own_templates().unwrap_or_else(|problem| {
            problems.push(problem);
            Templates::built_in()
        });
        let (templates, team_warnings) = home.with_team_templates(own_templates);
        problems.extend(team_warnings);
        // The bytes are read first, so that a colleague's save in between is noticed and not overwritten.
        let bytes = file.risk_bytes(project)?;
        let study = file.study(project, &templates)?;
        let base_model = Arc::new(file.own_model(&study, &templates)?);
        let project_files = file.source.project_files(&home, &file.schedule[project].id);
        let options = project_files.run_options().unwrap_or_else(|problem| {
            problems.push(problem);
            RunOptions::default()
        });
        let mut workspace = Self {
            saved: SavedState::new(study.model().clone(), bytes),
            recovery: RecoveryWriter::new(project_files.clone(), on_recovery_failure),
            offered: None,
            history: History::default(),
            confirms_templates: true,
            has_unsaved_edits: false,
            pinned: None,
            series: KeptSeries::default(),
            movement: None,
            is_rough: false,
            scenario_refusal: None,
            revision: Revision::default(),
            cautions: OnceLock::new(),
            file,
            templates,
            base_model,
            home,
            study,
            options,
            project_files,
        };
        let recovered = workspace.find_abandoned_edits(&mut problems);
        Ok(OpenedProject {
            workspace,
            recovered,
            problems,
        })
    }

    pub fn study(&self) -> &Study {
        &self.study
    }

    pub fn revision(&self) -> Revision {
        self.revision
    }

    /// Tells the views that something they show has changed, such as a bar after a full analysis.
    pub fn advance_revision(&mut self) {
        self.revision.0 += 1;
        self.cautions.take();
    }

    pub fn cautions(&self) -> Cautions {
        *self.cautions.get_or_init(|| Cautions::of(&self.study))
    }

    pub fn format(&self) -> Format {
        Format::in_currency(&self.study.schedule().currency)
    }

    pub fn has_unsaved_edits(&self) -> bool {
        self.has_unsaved_edits
    }

    pub fn options(&self) -> &RunOptions {
        &self.options
    }

    /// The options take effect even if they cannot be stored for the next time.
    pub fn set_options(&mut self, options: RunOptions) -> Result<(), Problem> {
        if self.options == options {
            return Ok(());
        }
        self.options = options;
        self.project_files.save_run_options(&self.options)
    }

    pub fn project_files(&self) -> &ProjectFiles {
        &self.project_files
    }

    pub fn pinned(&self) -> Option<&PinnedForecast> {
        self.pinned.as_ref()
    }

    pub fn pin(&mut self, name: String, forecast: Arc<Forecast>) {
        self.pinned = Some(PinnedForecast { name, forecast });
        self.advance_revision();
    }

    /// Chooses the files and folders that are searched for updates. With none, the project's own
    /// folder is searched.
    pub fn set_update_paths(&mut self, paths: Vec<PathBuf>) {
        if paths != self.series.paths {
            self.series = KeptSeries::new(paths);
            self.advance_revision();
        }
    }

    /// Returns the files and folders that the user has named for the search for updates.
    pub fn update_paths(&self) -> &[PathBuf] {
        &self.series.paths
    }

    pub fn series_job(&self) -> SeriesJob {
        self.series.job(&self.file, &self.study, &self.templates)
    }

    /// Refuses a programme, whose model is derived from the risk data of its projects.
    pub fn check_editable(&self) -> Result<(), Problem> {
        self.study.schedule().check_one_project("be edited")
    }

    /// Returns a copy of the model and its history, which any thread can change or save.
    pub fn working_copy(&self) -> WorkingCopy {
        WorkingCopy {
            file: Arc::clone(&self.file),
            templates: self.templates.clone(),
            base_model: Arc::clone(&self.base_model),
            study: self.study.clone(),
            saved: self.saved.clone(),
            history: self.history.clone(),
            results: CopyResults::default(),
        }
    }

    /// Takes in whatever was done to a working copy. Only the forecast may have changed here since
    /// the copy was made.
    /// Returns the study that is no longer used, because a large one takes time to free.
    pub fn adopt(&mut self, copy: WorkingCopy) -> Study {
        let (mut study, results) = (copy.study, copy.results);
        self.saved = copy.saved;
        self.history = copy.history;
        self.scenario_refusal = results.scenario_refusal;
        if results.has_changed_study {
            // The last forecast is kept, as out of date, so that the next one can say how far P80 moved.
            study.use_forecast_of(&self.study);
            std::mem::swap(&mut self.study, &mut study);
            self.follow_assumptions();
        }
        if let Some(unsaved) = results.unsaved_edits {
            self.keep_safe(unsaved);
        }
        if let Some(fingerprint) = results.saved_fingerprint {
            self.remember_after_save(fingerprint);
        }
        study
    }

    /// Chooses the risks whose mitigated values are in force.
    pub fn set_mitigations(&mut self, mitigations: Mitigations) {
        self.study.mitigate(mitigations);
        self.movement = None;
        self.advance_revision();
    }

    /// Puts the track record of these updates beside the model's figures, in every view.
    pub fn use_track_record(&mut self, series: Arc<Series>) {
        self.study.set_series(series);
        self.advance_revision();
    }

    /// Returns the name of the scenario in force, or `None` for the file's plan.
    pub fn scenario(&self) -> Option<&str> {
        self.study.schedule().scenario()
    }

    /// Returns, once, the reason why an edit made the workspace return to the file's plan.
    pub fn take_scenario_refusal(&mut self) -> Option<Problem> {
        self.scenario_refusal.take()
    }

    /// Returns the newest edits that an ended window left unsaved. No other window offers them
    /// until this one ends. Recovery files that cannot be read are added to `problems`.
    pub fn find_abandoned_edits(&mut self, problems: &mut Vec<Problem>) -> Option<RecoveredEdits> {
        let found = self.project_files.abandoned_edits(problems)?;
        self.offered = Some(found.file);
        let model = self.study.model().clone();
        Some(RecoveredEdits::new(&found.change, found.edited_at, model))
    }

    /// Removes the recovery file that was last found, so that its edits are not offered again.
    pub fn remove_offered_edits(&mut self) {
        let unsaved = self.saved.unsaved_edits(self.study.model());
        self.recovery.keep(unsaved, self.offered.take());
    }

    /// Gives up this window's unsaved edits, so that they are not offered later.
    pub fn discard_unsaved_edits(&mut self) {
        self.saved.model = Arc::new(self.study.model().clone());
        self.keep_safe(None);
    }

    fn follow_assumptions(&mut self) {
        let study = &mut self.study;
        // The results are up to date again once the model and the scenario are back where they were.
        if let Some(forecast) = &study.forecast
            && forecast.schedule().scenario() == study.schedule().scenario()
            && forecast.assumptions.mitigations == study.assumptions.mitigations
            && forecast.assumptions.has_same_model(&study.assumptions)
        {
            study.assumptions = Arc::clone(&forecast.assumptions);
        }
        self.movement = None;
        self.advance_revision();
    }

    /// Notes whether there is anything to save, and keeps it safe if so.
    fn keep_safe(&mut self, unsaved: Option<Change>) {
        self.has_unsaved_edits = unsaved.is_some();
        self.recovery.keep(unsaved, None);
    }
}
