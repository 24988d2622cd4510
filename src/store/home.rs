//! One user's own files: settings, keys, themes, templates and views, and what is kept between runs.

use std::path::{Path, PathBuf};

use super::format::{Stored, decode, encode, read_if_present};
use super::{io_problem, write_atomically};
use crate::Problem;

/// A folder of stored files. A file that cannot be read is reported, and never replaced.
#[derive(Clone, Debug)]
pub struct Folder(Option<PathBuf>);

#[derive(Clone, Debug)]
pub struct Home {
    /// What the user may edit: `~/.config/schedrisk`.
    pub config: Folder,
    /// What the program keeps for itself: `~/.local/share/schedrisk`.
    pub data: Folder,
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
        }
    }

    pub fn within(folder: &Path) -> Self {
        Self {
            config: Folder(Some(folder.join("config"))),
            data: Folder(Some(folder.join("data"))),
        }
    }
}

impl Folder {
    /// `name` may have a subfolder.
    pub fn path(&self, name: &str) -> Result<PathBuf, Problem> {
        let folder: Option<&Path> = self.0.as_deref();
        folder.map(|folder| folder.join(name)).ok_or_else(|| {
            Problem::new("there is no home folder to keep settings in").remedy("Set HOME")
        })
    }

    /// `None` if there is no such file.
    pub fn load<T: Stored>(&self, name: &str) -> Result<Option<T>, Problem> {
        let Ok(path) = self.path(name) else {
            return Ok(None);
        };
        read_if_present(&path)?
            .map(|bytes| decode(&bytes).map_err(|problem| problem.in_file(path.display())))
            .transpose()
    }

    pub fn save<T: Stored>(&self, name: &str, value: &T) -> Result<(), Problem> {
        self.load::<T>(name)?;
        let (path, text) = (self.path(name)?, encode(value)?);
        if let Some(folder) = path.parent() {
            std::fs::create_dir_all(folder)
                .map_err(|error| io_problem(folder, "create the folder", &error))?;
        }
        write_atomically(&path, |out| out.write_all(text.as_bytes()))
    }

    /// Changes a file as it is now, so that what another running copy has saved is kept.
    pub fn update<T: Stored + Default>(
        &self,
        name: &str,
        change: impl FnOnce(&mut T),
    ) -> Result<T, Problem> {
        let mut value = self.load(name)?.unwrap_or_default();
        change(&mut value);
        self.save(name, &value).map(|()| value)
    }
}
