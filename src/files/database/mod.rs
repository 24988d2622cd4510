//! Opens a P6 database, lists its projects, and says where their risk files are.

#[cfg(test)]
pub mod test_database;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use super::checksum::checksum;
use super::read_options::WantedProjects;
use super::source::Source;
use super::sqlite::{Sqlite, is_sqlite_file};
use crate::Problem;
use crate::import::{Catalogue, Connection, Extract, read_catalogue};
use crate::store::{Home, io_problem, risk_path};
use crate::text::in_hexadecimal;

/// The name of a risk file has at most this many letters of the project's id.
const ID_LETTERS: usize = 32;

impl Source {
    /// Returns true for a database. A file's content decides, and not its name.
    pub fn is_database(&self) -> bool {
        match self {
            Self::File(path) => is_sqlite_file(path),
            Self::Sample(_) => false,
            Self::Server(_) => true,
        }
    }

    fn connect(&self) -> Result<Box<dyn Connection>, Problem> {
        match self {
            Self::File(path) => Ok(Box::new(Sqlite::open(path)?)),
            Self::Sample(_) => Err(Problem::new("a sample is not a database")),
            Self::Server(server) => server.connect(),
        }
    }

    /// Returns the text with which the names of a database's risk files begin.
    fn database_name(&self) -> String {
        match self {
            Self::File(path) => (path.file_name().unwrap_or_default().to_string_lossy()).into(),
            Self::Sample(_) | Self::Server(_) => self.stem(),
        }
    }

    /// Lists the EPS and the projects of a database, and loads none of them.
    pub fn catalogue(&self) -> Result<Catalogue, Problem> {
        let read = || read_catalogue(&mut *self.connect()?);
        read().map_err(|problem| problem.in_file(self))
    }

    /// Reads the rows of some projects of a database, as they were at one time.
    pub(super) fn extract(&self, wanted: &WantedProjects) -> Result<Extract, Problem> {
        let read = || {
            let mut connection = self.connect()?;
            let catalogue = read_catalogue(&mut *connection)?;
            let projects = match wanted {
                WantedProjects::Only => vec![catalogue.choose(None)?],
                WantedProjects::Named(ids) => (ids.iter())
                    .map(|id| catalogue.choose(Some(id)))
                    .collect::<Result<_, _>>()?,
                WantedProjects::All => catalogue.required_projects()?,
            };
            match self {
                Self::Server(_) => {
                    read_until_unchanged(|| Extract::read(&mut *connection, &projects))
                }
                _ => Extract::read(&mut *connection, &projects),
            }
        };
        read().map_err(|problem: Problem| problem.in_file(self))
    }

    /// Returns the folder of a database's risk files: the one that was `chosen`, or else its own.
    pub(super) fn risk_folder(&self, chosen: Option<&Path>) -> Result<Option<PathBuf>, Problem> {
        // A shared folder that is not connected must not look like a project with no risk data.
        if let Some(folder) = chosen
            && !folder.is_dir()
        {
            return Err(Problem::new("the folder for risk data does not exist")
                .in_file(folder.display())
                .remedy("Create or connect it, or name another folder with --risk-folder"));
        }
        if let (Self::Server(_), None) = (self, chosen) {
            return own_risk_folder().map(Some);
        }
        let beside = self.path().and_then(Path::parent);
        Ok(chosen.or(beside).map(Path::to_owned))
    }

    /// Returns the path of the risk file of one project of a database.
    pub(super) fn project_risk_path(&self, folder: &Path, project_id: &str) -> PathBuf {
        let name = format!("{}.{}", self.database_name(), safe_name(project_id));
        risk_path(&folder.join(name))
    }
}

/// A server is read outside a transaction, which could block P6's users. Someone may therefore save
/// between two queries, so the rows are accepted only when two readings agree.
fn read_until_unchanged(
    mut read: impl FnMut() -> Result<Extract, Problem>,
) -> Result<Extract, Problem> {
    const MOST_READINGS: usize = 4;
    let mut previous = None;
    for _ in 0..MOST_READINGS {
        let extract = read()?;
        let present = Some(rows_checksum(&extract));
        if present == previous {
            return Ok(extract);
        }
        previous = present;
    }
    Err(Problem::new("the project kept changing while it was read")
        .remedy("Try again when nobody is scheduling or importing it in P6"))
}

/// Returns the user's own folder for the risk files of servers, which is created if necessary.
fn own_risk_folder() -> Result<PathBuf, Problem> {
    let folder = Home::find().data.path("risk")?;
    std::fs::create_dir_all(&folder)
        .map_err(|error| io_problem(&folder, "create the folder", &error))?;
    Ok(folder)
}

/// Returns a name that any file system accepts. Different ids have different names, even on a file
/// system that ignores letter case.
fn safe_name(id: &str) -> String {
    let is_safe = |letter: char| letter.is_ascii_alphanumeric() || "-_".contains(letter);
    let letters = id.chars().take(ID_LETTERS);
    let name: String = letters
        .map(|letter| if is_safe(letter) { letter } else { '_' })
        .collect();
    if name.to_ascii_uppercase() == id {
        name
    } else {
        format!("{name}.{}", &checksum(id.as_bytes())[..8])
    }
}

/// Returns the SHA-256 of the rows that were read. A change to an unrelated project does not alter it.
pub(super) fn rows_checksum(extract: &Extract) -> String {
    let mut hasher = Sha256::new();
    extract.visit_cells(|cell| {
        hasher.update((cell.len() as u64).to_le_bytes());
        hasher.update(cell);
    });
    in_hexadecimal(&hasher.finalize())
}
