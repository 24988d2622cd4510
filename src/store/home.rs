//! One user's own files: settings, keys, themes, templates and views, and what is kept between runs.

use std::path::{Path, PathBuf};

use super::atomic::create_folder_of;
use super::format::{Stored, decode, encode, read_if_present};
use super::write_atomically;
use crate::Problem;

/// A folder of stored files. A file that cannot be read is reported, and never replaced.
#[derive(Clone, Debug)]
pub struct Folder(Option<PathBuf>);

#[derive(Clone, Debug)]
pub struct Home {
    /// The user may edit the files in this folder, usually `~/.config/schedrisk`.
    pub config: Folder,
    /// The program keeps its own files in this folder, usually `~/.local/share/schedrisk`.
    pub data: Folder,
    /// The user may delete this folder at any time. It is usually `~/.cache/schedrisk`.
    pub cache: Folder,
}

impl Home {
    pub fn find() -> Self {
        let folders = directories::ProjectDirs::from("", "", "schedrisk");
        Self {
            config: Folder(
                folders
                    .as_ref()
                    .map(|folders| folders.config_dir().to_owned()),
            ),
            data: Folder(
                folders
                    .as_ref()
                    .map(|folders| folders.data_dir().to_owned()),
            ),
            cache: Folder(folders.map(|folders| folders.cache_dir().to_owned())),
        }
    }

    pub fn within(folder: &Path) -> Self {
        Self {
            config: Folder(Some(folder.join("config"))),
            data: Folder(Some(folder.join("data"))),
            cache: Folder(Some(folder.join("cache"))),
        }
    }
}

impl Folder {
    pub(super) fn at(path: &Path) -> Self {
        Self(Some(path.to_owned()))
    }

    /// Returns the path of a file. The `name` may include a subfolder.
    pub fn path(&self, name: &str) -> Result<PathBuf, Problem> {
        let folder: Option<&Path> = self.0.as_deref();
        folder.map(|folder| folder.join(name)).ok_or_else(|| {
            Problem::new("there is no home folder for the settings")
                .remedy("Set the environment variable HOME")
        })
    }

    /// Reads a stored file. Returns `None` if there is no such file.
    pub fn load<T: Stored>(&self, name: &str) -> Result<Option<T>, Problem> {
        let Ok(path) = self.path(name) else {
            return Ok(None);
        };
        read_if_present(&path)?
            .map(|bytes| decode(&bytes).map_err(|problem| problem.in_file(path.display())))
            .transpose()
    }

    /// Writes a stored file, unless the existing file cannot be read.
    pub fn save<T: Stored>(&self, name: &str, value: &T) -> Result<(), Problem> {
        self.load::<T>(name)?;
        self.write(name, value)
    }

    fn write<T: Stored>(&self, name: &str, value: &T) -> Result<(), Problem> {
        let (path, text) = (self.path(name)?, encode(value)?);
        create_folder_of(&path)?;
        write_atomically(&path, |out| out.write_all(text.as_bytes()))
    }

    /// Reads, changes and saves a file, so that changes by another running schedrisk are kept.
    pub fn update<T: Stored + Default>(
        &self,
        name: &str,
        change: impl FnOnce(&mut T),
    ) -> Result<T, Problem> {
        let mut value = self.load(name)?.unwrap_or_default();
        change(&mut value);
        self.write(name, &value)?;
        Ok(value)
    }
}
