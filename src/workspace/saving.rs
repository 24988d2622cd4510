//! Saves the risk file, and keeps both people's work when a colleague has saved it too.

use std::path::{Path, PathBuf};

use super::remembering::ResultsOrigin;
use super::saved::SavedState;
use super::state::{EditOutcome, Workspace};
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
    their_model: RiskModel,
    their_bytes: Vec<u8>,
    merged_model: RiskModel,
}

impl Workspace {
    pub fn unsaved_row_count(&self) -> usize {
        Change::between(&self.saved.model, self.study.model()).size()
    }

    pub fn save(&mut self) -> SaveOutcome {
        if let Err(problem) = self.check_editable() {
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
                self.update_recovery_file();
                self.remember(ResultsOrigin::Live);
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
        if self.saved.bytes.as_ref() == Some(&their_bytes) {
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
            their_model,
            their_bytes,
            merged_model,
        }))
    }

    /// Returns the model that the project would open with, if its risk file held these bytes.
    fn model_in(&self, path: &Path, bytes: Option<&[u8]>) -> Result<RiskModel, Problem> {
        let mut builder = self.model_builder(self.base_model.clone());
        if let Some(bytes) = bytes {
            builder.risk_file(bytes, &path.display().to_string())?;
        }
        Ok(builder.model)
    }

    /// Takes their changes into the model, as one step of undo. The next save can then go ahead.
    pub fn merge(&mut self, mut conflict: Conflict) -> EditOutcome {
        let merged_model = std::mem::take(&mut conflict.merged_model);
        let outcome = self.edit("Merged the risk file's changes".to_owned(), merged_model);
        self.allow_overwriting(conflict);
        outcome
    }

    /// Lets the next save replace their changes. That save still stops if the file has changed again.
    pub fn allow_overwriting(&mut self, conflict: Conflict) {
        self.saved.model = conflict.their_model;
        self.saved.bytes = Some(conflict.their_bytes);
        self.update_recovery_file();
    }

    pub fn suggested_copy_name(&self) -> String {
        match &self.saved.copy {
            Some((path, _)) => path.display().to_string(),
            None => format!("{}-copy.risk.ron", self.file.source.stem()),
        }
    }

    /// Writes a risk file that can be imported later, and leaves the project's own file as it is.
    pub fn save_copy(&mut self, path: &Path) -> Result<(), Problem> {
        let risk_file = self.file.risk_path(self.study.outline().project);
        let mut own_files = self
            .file
            .source
            .path()
            .into_iter()
            .chain(risk_file.as_deref());
        if own_files.any(|own| is_same_file(path, own)) {
            let problem = Problem::new("that is the project's own file");
            return Err(problem.remedy("Choose another name"));
        }
        self.file.save(&self.study, &self.templates, path)?;
        self.saved.copy = Some((path.to_owned(), self.study.model().clone()));
        self.update_recovery_file();
        Ok(())
    }
}
