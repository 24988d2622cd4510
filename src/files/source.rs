//! The source of a schedule: a file, a built-in sample or a database server.

use std::borrow::Cow;
use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use super::samples::{SAMPLE_PREFIX, SAMPLES, SCHOOL, SCHOOL_UPDATES, Sample};
use super::server::{SERVER_PREFIX, Server};
use super::sqlite::{is_part_of_database, is_sqlite_file, log_path};
use crate::Problem;
use crate::import::{is_database_extension, is_schedule_extension};
use crate::limits::check_file_size;
use crate::store::{Home, ProjectFiles, io_problem, is_same_file, risk_path};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Source {
    File(PathBuf),
    Sample(&'static Sample),
    Server(Arc<Server>),
}

impl Source {
    /// Treats `path` as a file, unless no file has that name and it is `sample:NAME` or `db:NAME`.
    pub fn named(path: &Path) -> Result<Self, Problem> {
        if let Some(name) = path.to_string_lossy().strip_prefix(SERVER_PREFIX)
            && !path.exists()
        {
            let server = Server::remembered(&Home::find(), name)?;
            return Ok(Self::Server(Arc::new(server)));
        }
        let wanted = path
            .to_str()
            .and_then(|text| text.strip_prefix(SAMPLE_PREFIX));
        let wanted = match wanted {
            Some(wanted) if !path.exists() => wanted,
            _ => return Ok(Self::File(path.to_owned())),
        };
        let mut all = SAMPLES.iter().chain(&SCHOOL_UPDATES);
        let mut found = all.find(|sample| [sample.name(), sample.file_name].contains(&wanted));
        if wanted == SCHOOL {
            found = SCHOOL_UPDATES.last();
        }
        found.map(Self::Sample).ok_or_else(|| {
            let names: Vec<String> = SAMPLES
                .iter()
                .map(|sample| Self::Sample(sample).to_string())
                .chain([format!("{SAMPLE_PREFIX}{SCHOOL}")])
                .collect();
            Problem::new(format!("there is no sample called '{wanted}'"))
                .remedy(format!("Use one of: {}", names.join(", ")))
        })
    }

    /// Returns true if `path` names all the updates of the sample series, and not one of them.
    pub fn names_sample_series(path: &Path) -> bool {
        path.to_str()
            .and_then(|text| text.strip_prefix(SAMPLE_PREFIX))
            == Some(SCHOOL)
    }

    /// Returns true if both are one sample or one file, however its path is written.
    pub(super) fn is_same_as(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::File(one), Self::File(other)) => is_same_file(one, other),
            _ => self == other,
        }
    }

    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::File(path) => Some(path),
            Self::Sample(_) | Self::Server(_) => None,
        }
    }

    /// Returns the user's own files about the project that has this id.
    pub fn project_files(&self, home: &Home, project: &str) -> ProjectFiles {
        let name = self.to_string();
        ProjectFiles::new(home, self.path().unwrap_or(name.as_ref()), project)
    }

    /// Returns the name without folder or extension.
    pub fn stem(&self) -> String {
        match self {
            Self::File(path) => path
                .file_stem()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned(),
            Self::Sample(sample) => sample.name().replace('/', "-"),
            Self::Server(server) => server.name().to_owned(),
        }
    }

    /// Returns a stamp that changes when the schedule or its risk file is written. Neither is read.
    pub fn stamp(&self) -> Stamp {
        let state = |path: &Path| {
            path.metadata()
                .ok()
                .map(|metadata| (metadata.len(), metadata.modified().ok()))
        };
        // A reader of a database may create an empty log, which is no change.
        let log = |path: &Path| state(&log_path(path)).filter(|&(size, _)| size > 0);
        Stamp(
            self.path()
                .map(|path| [state(path), state(&risk_path(path)), log(path)]),
        )
    }

    pub fn read(&self) -> Result<Cow<'static, [u8]>, Problem> {
        match self {
            Self::File(path) => read_file(path).map(Cow::Owned),
            Self::Sample(sample) => Ok(Cow::Borrowed(sample.schedule)),
            Self::Server(_) => Err(Problem::new("this needs a file, and not a database server")
                .in_file(self)
                .remedy("Export the project from P6 as an XER file")),
        }
    }
}

/// A source is shown as the user would type it.
impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(path) => path.display().fmt(f),
            Self::Sample(sample) => write!(f, "{SAMPLE_PREFIX}{}", sample.name()),
            Self::Server(server) => server.fmt(f),
        }
    }
}

/// Lists the subfolders and then the files that may be schedules, each in order of name. Hidden
/// entries are skipped. A file has its size in bytes, and a folder has no size.
pub fn list_folder(folder: &Path) -> Result<Vec<(PathBuf, Option<u64>)>, Problem> {
    let entries = folder
        .read_dir()
        .map_err(|error| io_problem(folder, "read the folder", &error))?;
    let mut found = Vec::new();
    for entry in entries.flatten() {
        if entry.file_name().to_string_lossy().starts_with(['.', '~']) {
            continue;
        }
        let path = entry.path();
        let Ok(metadata) = path.metadata() else {
            continue;
        };
        if metadata.is_dir() {
            found.push((path, None));
        } else if metadata.is_file() && may_be_schedule(&path) {
            found.push((path, Some(metadata.len())));
        }
    }
    found
        .sort_by_cached_key(|(path, size)| (size.is_some(), path.to_string_lossy().to_lowercase()));
    Ok(found)
}

fn may_be_schedule(path: &Path) -> bool {
    match path.extension() {
        Some(extension) if is_database_extension(extension) => is_sqlite_file(path),
        extension => extension.is_some_and(is_schedule_extension),
    }
}

/// The state of a file is its size and its time of change, or `None` if it does not exist.
type FileState = Option<(u64, Option<SystemTime>)>;

/// A stamp records the state of a schedule file, its risk file and a database's log, to detect a change.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stamp(Option<[FileState; 3]>);

/// Reads a file. Reading stops at the size limit, so a device that never ends is refused too.
pub fn read_file(path: &Path) -> Result<Vec<u8>, Problem> {
    const STEP: u64 = 64 << 20;
    let failed = |error: std::io::Error| io_problem(path, "read the file", &error);
    let mut file = File::open(path).map_err(failed)?;
    let stated = file.metadata().map_err(failed)?.len();
    let mut bytes = Vec::new();
    loop {
        check_file_size(stated.max(bytes.len() as u64))
            .map_err(|problem| problem.in_file(path.display()))?;
        let count = file.by_ref().take(STEP).read_to_end(&mut bytes);
        if count.map_err(failed)? == 0 {
            return Ok(bytes);
        }
    }
}

/// Says whether a file of risk data is one of our own risk files, and not a table.
pub(super) fn is_risk_file(path: &Path, bytes: &[u8]) -> bool {
    let extension = path.extension();
    extension.is_some_and(|extension| extension.eq_ignore_ascii_case("ron"))
        || bytes.starts_with(b"// schedrisk")
}

/// Refuses an output path that is one of the `inputs`, a risk file, a database, or in a missing folder.
pub fn check_destination(path: &Path, inputs: &[&Path]) -> Result<(), Problem> {
    let refuse =
        |cause: &str, remedy: &str| Err(Problem::new(cause).in_file(path.display()).remedy(remedy));
    let real = path.canonicalize().ok();
    let is_input = inputs
        .iter()
        .any(|input| is_same_file(path, input) || is_same_file(path, &risk_path(input)));
    let is_risk_file = real.is_some_and(|real| real.to_string_lossy().ends_with(".risk.ron"));
    if is_input || is_risk_file {
        return refuse(
            "writing here would replace an input file",
            "Choose another name",
        );
    }
    if is_part_of_database(path) {
        return refuse(
            "writing here would damage a database",
            "Choose another name",
        );
    }
    match path.parent() {
        Some(folder) if !folder.as_os_str().is_empty() && !folder.is_dir() => refuse(
            "its folder does not exist",
            "Create the folder, or choose another",
        ),
        _ => Ok(()),
    }
}
