//! Turns the paths that a user gives into the list of files that may be updates.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::account::LeftOut;
use crate::Problem;
use crate::files::samples::SCHOOL_UPDATES;
use crate::files::source::{Source, list_folder};
use crate::store::io_problem;
use crate::text::grouped;

/// Every file is held in memory while the series is found, so their number and size are limited.
pub const MAX_FILES: usize = 500;
const MAX_BYTES: u64 = 2 << 30;
const MAX_FOLDERS: usize = 2000;

/// A folder that the user names is searched through this many levels of subfolders.
const SUBFOLDER_LEVELS: usize = 2;

#[derive(Default)]
pub(super) struct Sources {
    pub files: Vec<Source>,
    pub left_out: Vec<LeftOut>,
    /// These are the real paths of the files and folders so far, so that none is taken twice.
    seen: HashSet<PathBuf>,
    bytes: u64,
    folders: usize,
}

impl Sources {
    /// With no paths, lists the files that are beside the open one.
    pub fn gather(paths: &[PathBuf], open: Option<&Source>) -> Result<Self, Problem> {
        let mut sources = Self::default();
        match open {
            Some(Source::File(path)) if paths.is_empty() => {
                sources.add_folder(path.parent().unwrap_or(Path::new("")), 0)?;
            }
            Some(Source::Sample(sample)) if paths.is_empty() && sample.is_update() => {
                sources.add_school();
            }
            _ => {}
        }
        for path in paths {
            sources.add_path(path)?;
        }
        Ok(sources)
    }

    fn add_path(&mut self, path: &Path) -> Result<(), Problem> {
        match Source::named(path)? {
            Source::Sample(_) if Source::names_sample_series(path) => self.add_school(),
            Source::File(path) => {
                let found = path.metadata();
                let found = found.map_err(|error| io_problem(&path, "read the file", &error))?;
                if found.is_dir() {
                    self.add_folder(&path, SUBFOLDER_LEVELS)?;
                } else if !path.to_string_lossy().ends_with(".risk.ron") {
                    self.add_file(path, found.len())?;
                }
            }
            sample => self.add_sample(sample),
        }
        Ok(())
    }

    fn add_school(&mut self) {
        for sample in &SCHOOL_UPDATES {
            self.add_sample(Source::Sample(sample));
        }
    }

    fn add_sample(&mut self, sample: Source) {
        if !self.files.contains(&sample) {
            self.files.push(sample);
        }
    }

    fn is_new(&mut self, path: &Path) -> bool {
        let real = path.canonicalize();
        self.seen.insert(real.unwrap_or_else(|_| path.to_owned()))
    }

    /// An empty `folder` is the current one, and its files are named without a folder.
    fn add_folder(&mut self, folder: &Path, levels: usize) -> Result<(), Problem> {
        let mut listed = folder;
        if folder.as_os_str().is_empty() {
            listed = Path::new(".");
        }
        self.folders += 1;
        if self.folders > MAX_FOLDERS {
            return Err(too_many(format!("{} folders", grouped(MAX_FOLDERS as u64))));
        }
        for (path, size) in list_folder(listed)? {
            let path = folder.join(path.file_name().unwrap_or_default());
            if let Some(size) = size {
                self.add_file(path, size)?;
            } else if levels > 0 && self.is_new(&path) {
                match path.read_dir() {
                    Ok(_) => self.add_folder(&path, levels - 1)?,
                    Err(error) => {
                        let problem = io_problem(&path, "read the folder", &error);
                        let name = path.display().to_string();
                        self.left_out.push(LeftOut::unreadable(&name, problem));
                    }
                }
            }
        }
        Ok(())
    }

    fn add_file(&mut self, path: PathBuf, size: u64) -> Result<(), Problem> {
        if !self.is_new(&path) {
            return Ok(());
        }
        let source = Source::File(path);
        // A database is not read whole, and has limits of its own.
        if !source.is_database() {
            self.bytes = self.bytes.saturating_add(size);
        }
        self.files.push(source);
        if self.files.len() > MAX_FILES {
            return Err(too_many(format!("{MAX_FILES} files")));
        }
        if self.bytes > MAX_BYTES {
            return Err(too_many(format!("{} GB of files", MAX_BYTES >> 30)));
        }
        Ok(())
    }
}

fn too_many(limit: String) -> Problem {
    Problem::new(format!("there are more than {limit} to search for updates"))
        .remedy("Name the updates themselves, or a folder that holds fewer files")
}
