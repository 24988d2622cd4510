//! Saves the risk file, and keeps both people's work when a colleague has saved it too.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::saved::SavedState;
use super::state::Workspace;
use super::working_copy::{EditOutcome, WorkingCopy};
use crate::Problem;
use crate::risk::{Change, RiskModel};
use crate::store::is_same_file;

pub enum SaveOutcome {
    Saved(PathBuf),
    /// Nothing was written, because someone else has changed the risk file.
    Conflict(Box<Conflict>),
    /// Nothing was written, and trying again cannot help.
    Impossible(Problem),
    /// Nothing was written, but trying again may work once the cause is fixed.
    Failed(Problem),
}

/// What a colleague has saved since the risk file was last read or written here.
#[derive(Clone)]
pub struct Conflict {
    pub path: PathBuf,
    pub rows_they_changed: usize,
    /// A merge would keep our values, and not theirs, for these ids.
    pub clashes: Vec<String>,
    their_model: Arc<RiskModel>,
    their_bytes: Arc<[u8]>,
    merged_model: Arc<RiskModel>,
}

impl Workspace {
    pub fn unsaved_row_count(&self) -> usize {
        Change::between(&self.saved.model, self.study.model()).size()
    }

    pub fn suggested_copy_name(&self) -> String {
        match &self.saved.copy {
            Some((path, _)) => path.display().to_string(),
            None => format!("{}-copy.risk.ron", self.file.source.stem()),
        }
    }

    /// Refuses to put a copy of the risk data in place of the schedule or its risk file.
    pub fn check_copy_path(&self, path: &Path) -> Result<(), Problem> {
        let risk_file = self.file.risk_path(self.study.outline().project);
        let schedule = self.file.source.path();
        let mut own_files = schedule.into_iter().chain(risk_file.as_deref());
        if own_files.any(|own| is_same_file(path, own)) {
            let problem = Problem::new("that is the project's own file");
            return Err(problem.remedy("Choose another name"));
        }
        Ok(())
    }
}

impl WorkingCopy {
    pub fn save(&mut self) -> SaveOutcome {
        if let Err(problem) = self.study.schedule().check_one_project("be edited") {
            return SaveOutcome::Impossible(problem);
        }
        let Some(path) = self.file.risk_path(self.study.outline().project) else {
            let problem = Problem::new("a built-in sample cannot be changed")
                .remedy("Run 'schedrisk samples FOLDER' to make copies that you can change");
            return SaveOutcome::Impossible(problem);
        };
        match self.find_conflict(&path) {
            Ok(None) => {}
            Ok(Some(conflict)) => return SaveOutcome::Conflict(Box::new(conflict)),
            Err(problem) => return SaveOutcome::Failed(problem),
        }
        match self.file.save(&self.study, &self.templates, &path) {
            Ok(text) => {
                self.saved = SavedState::new(self.study.model().clone(), Some(text.into_bytes()));
                self.find_unsaved_edits();
                self.results.saved_fingerprint =
                    self.file.fingerprint(&self.study, &self.templates).ok();
                SaveOutcome::Saved(path)
            }
            Err(problem) => SaveOutcome::Failed(problem),
        }
    }

    /// Returns `None` unless someone else has changed this project's part of the risk file.
    fn find_conflict(&self, path: &Path) -> Result<Option<Conflict>, Problem> {
        let Some(their_bytes) = self.file.risk_bytes(self.study.outline().project)? else {
            return Ok(None);
        };
        if self.saved.bytes.as_deref() == Some(&their_bytes[..]) {
            return Ok(None);
        }
        let their_model = self.model_in(path, Some(&their_bytes))?;
        let earlier_model = self.model_in(path, self.saved.bytes.as_deref())?;
        let rows_they_changed = Change::between(&earlier_model, &their_model).size();
        if rows_they_changed == 0 {
            return Ok(None);
        }
        let mut merged_model = their_model.clone();
        let our_edits = Change::between(&self.saved.model, self.study.model());
        Ok(Some(Conflict {
            path: path.to_owned(),
            rows_they_changed,
            clashes: our_edits.apply(&mut merged_model),
            their_model: Arc::new(their_model),
            their_bytes: their_bytes.into(),
            merged_model: Arc::new(merged_model),
        }))
    }

    /// Returns the model that the project would open with, if its risk file held these bytes.
    fn model_in(&self, path: &Path, bytes: Option<&[u8]>) -> Result<RiskModel, Problem> {
        let mut builder = self.model_builder(RiskModel::clone(&self.base_model));
        if let Some(bytes) = bytes {
            builder.risk_file(bytes, &path.display().to_string())?;
        }
        Ok(builder.model)
    }

    /// Takes their changes into the model, as one step of undo. The next save can then go ahead.
    pub fn merge(&mut self, conflict: Conflict) -> EditOutcome {
        let merged_model = RiskModel::clone(&conflict.merged_model);
        let outcome = self.edit("Merged the risk file's changes".to_owned(), merged_model);
        self.allow_overwriting(conflict);
        outcome
    }

    /// Lets the next save replace their changes. That save still stops if the file has changed again.
    pub fn allow_overwriting(&mut self, conflict: Conflict) {
        self.saved.model = conflict.their_model;
        self.saved.bytes = Some(conflict.their_bytes);
        self.find_unsaved_edits();
    }

    /// Writes a risk file that can be imported later. The path must have passed
    /// [`Workspace::check_copy_path`].
    pub fn save_copy(&mut self, path: &Path) -> Result<(), Problem> {
        self.file.save(&self.study, &self.templates, path)?;
        self.saved.copy = Some((path.to_owned(), Arc::new(self.study.model().clone())));
        self.find_unsaved_edits();
        Ok(())
    }
}
