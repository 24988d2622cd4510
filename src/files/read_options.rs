//! What the user says about the files that a command reads.

use std::path::{Path, PathBuf};

use crate::import::ColumnChoices;
use crate::schedule::Instant;

/// The user gives these options for reading a schedule file and its tables.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub encoding: Option<&'static encoding_rs::Encoding>,
    pub start: Option<Instant>,
    pub data_date: Option<Instant>,
    pub columns: ColumnChoices,
    pub projects: WantedProjects,
    /// The risk files of a database's projects are in this folder, or else beside the database.
    pub risk_folder: Option<PathBuf>,
}

/// These projects are loaded from a database. Any other kind of file is always read whole.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum WantedProjects {
    /// The database must have only one project.
    #[default]
    Only,
    Named(Vec<String>),
    All,
}

impl ReadOptions {
    /// Returns the same options, for loading one project of a database.
    pub fn for_project(&self, id: &str) -> Self {
        Self {
            projects: WantedProjects::Named(vec![id.to_owned()]),
            ..self.clone()
        }
    }

    /// Returns the same options, for loading every project of a database.
    pub fn for_all_projects(&self) -> Self {
        Self {
            projects: WantedProjects::All,
            ..self.clone()
        }
    }

    /// Returns the choices of columns that hold for the file at `path`.
    pub(super) fn columns_for(&self, path: &Path) -> ColumnChoices {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        self.columns.for_file(&path.display().to_string(), &name)
    }
}
