//! What is known to be on disk, from which the unsaved edits follow.

use std::path::PathBuf;
use std::sync::Arc;

use crate::risk::{Change, RiskModel};

#[derive(Clone)]
pub struct SavedState {
    /// This is the model as it was when the risk file was last read or written here.
    pub model: Arc<RiskModel>,
    /// These are the risk file's bytes at that time, or `None` if there was no such file.
    pub bytes: Option<Arc<[u8]>>,
    /// This is the last copy that was saved elsewhere.
    pub copy: Option<(PathBuf, Arc<RiskModel>)>,
}

impl SavedState {
    pub fn new(model: RiskModel, bytes: Option<Vec<u8>>) -> Self {
        Self {
            model: Arc::new(model),
            bytes: bytes.map(Arc::from),
            copy: None,
        }
    }

    /// Returns the edits in `model` that neither the risk file nor the copy holds.
    pub fn unsaved_edits(&self, model: &RiskModel) -> Option<Change> {
        let is_in_copy = self.copy.as_ref().is_some_and(|(_, copy)| **copy == *model);
        if is_in_copy || *self.model == *model {
            return None;
        }
        Some(Change::between(&self.model, model))
    }
}
