//! The folder in which a team shares templates, views and scales.
//!
//! Each item has a file of its own, so that one person's save cannot lose another's item, and a
//! damaged file hides only one item.

use std::collections::BTreeMap;
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::home::Folder;
use super::{Home, Stored, io_problem};
use crate::Problem;

const LOCK_FILE: &str = ".schedrisk.lock";
const LOCK_ATTEMPTS: u32 = 100;
const LOCK_PAUSE: Duration = Duration::from_millis(50);

/// A kind of thing that a team can share.
pub trait TeamItem: Clone + PartialEq {
    /// Messages use this word for the kind, and the names of its files begin with it.
    const KIND: &'static str;
    type File: Stored;

    /// Returns the spelling in which two names are compared.
    fn plain_name(name: &str) -> String {
        name.trim().to_lowercase()
    }

    fn to_file(&self, name: &str) -> Self::File;

    /// Returns the items in a file, with their names.
    fn from_file(file: Self::File) -> Result<Vec<(String, Self)>, Problem>;
}

/// The team's items of one kind, and a warning for whatever could not be read.
pub struct TeamItems<T> {
    pub items: BTreeMap<String, T>,
    pub warnings: Vec<Problem>,
}

impl<T: TeamItem> TeamItems<T> {
    pub fn find(&self, name: &str) -> Option<(&String, &T)> {
        let wanted = T::plain_name(name);
        self.items
            .iter()
            .find(|(own, _)| T::plain_name(own) == wanted)
    }
}

/// What to do if the team already has a different item of the same name.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum IfTaken {
    Keep,
    Replace,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Published {
    Yes,
    /// The team has a different item of that name, which was kept.
    NameIsTaken,
}

pub struct TeamFolder(PathBuf);

/// Returns a file name that every file system accepts, and that no other item's name gives.
fn file_name<T: TeamItem>(name: &str) -> String {
    let mut stem = String::new();
    for byte in T::plain_name(name).bytes() {
        match byte {
            b' ' => stem.push('-'),
            b'a'..=b'z' | b'0'..=b'9' => stem.push(byte.into()),
            _ => stem += &format!("%{byte:02x}"),
        }
    }
    format!("{}-{stem}.ron", T::KIND)
}

impl TeamFolder {
    /// Opens a folder that exists. A missing one is never made, as its drive may not be connected.
    pub fn open(path: &Path) -> Result<Self, Problem> {
        let opened = fs::read_dir(path).and_then(|_| path.canonicalize());
        opened.map(Self).map_err(|error| {
            io_problem(
                path,
                "read the team folder, so its templates, views and scales are not used",
                &error,
            )
            .remedy("Connect or create the folder, or choose another with 'schedrisk team folder'")
        })
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    /// Refuses a folder in which this user cannot make a file.
    pub fn check_writable(&self) -> Result<(), Problem> {
        let is_marked =
            fs::metadata(&self.0).is_ok_and(|own| cfg!(unix) && own.permissions().readonly());
        if is_marked || tempfile::tempfile_in(&self.0).is_err() {
            return Err(Problem::new(
                "the team folder is read-only, so you can use its items but not publish",
            )
            .in_file(self.0.display())
            .remedy("To publish, ask the folder's owner for permission to write"));
        }
        Ok(())
    }

    fn read_item<T: TeamItem>(&self, file: &str) -> Result<(String, T), Problem> {
        let path = self.0.join(file);
        let locate = |problem: Problem| problem.in_file(path.display());
        // Reading a pipe would never end.
        let stored = if path.is_file() {
            Folder::at(&self.0).load(file)?
        } else {
            None
        };
        let Some(stored) = stored else {
            return Err(locate(
                Problem::new("this is not a file").remedy("Move it to another folder"),
            ));
        };
        let mut items = T::from_file(stored).map_err(locate)?;
        let (Some((name, item)), true) = (items.pop(), items.is_empty()) else {
            let cause = format!(
                "a file in the team folder must hold exactly one {}",
                T::KIND
            );
            return Err(locate(
                Problem::new(cause).remedy("Delete it, and publish each one"),
            ));
        };
        let proper = file_name::<T>(&name);
        if file != proper {
            let cause = format!(
                "the {} {name} is read only from a file called {proper}",
                T::KIND
            );
            return Err(locate(
                Problem::new(cause).remedy("Rename this file, or delete it"),
            ));
        }
        Ok((name, item))
    }

    fn read_into<T: TeamItem>(&self, found: &mut TeamItems<T>) -> Result<(), Problem> {
        let unreadable = |error| io_problem(&self.0, "read the team folder", &error);
        let (prefix, mut files) = (format!("{}-", T::KIND), Vec::new());
        for entry in fs::read_dir(&self.0).map_err(unreadable)? {
            let file = entry.map_err(unreadable)?.file_name();
            let file = file.to_string_lossy();
            if file.starts_with(&prefix) && file.ends_with(".ron") {
                files.push(file.into_owned());
            }
        }
        files.sort();
        for file in files {
            match self.read_item(&file) {
                Ok((name, item)) => {
                    found.items.insert(name, item);
                }
                Err(problem) => {
                    let subject = format!("this team {} is not used", T::KIND);
                    found
                        .warnings
                        .push(problem.without_subject().about(subject));
                }
            }
        }
        Ok(())
    }

    /// Waits until nobody else is publishing. The lock ends when the returned file is closed.
    fn lock(&self) -> Result<File, Problem> {
        let path = self.0.join(LOCK_FILE);
        // A colleague may own the file, and most systems can lock a file that is only read.
        let file = (File::options().append(true).create(true).open(&path))
            .or_else(|_| File::open(&path))
            .map_err(|error| io_problem(&path, "open the team folder's lock", &error))?;
        for _ in 0..LOCK_ATTEMPTS {
            match file.try_lock() {
                Err(TryLockError::WouldBlock) => std::thread::sleep(LOCK_PAUSE),
                // A file system with no locks still keeps different items apart, in their own files.
                Ok(()) | Err(TryLockError::Error(_)) => return Ok(file),
            }
        }
        Err(
            Problem::new("someone else is publishing to the team folder")
                .in_file(self.0.display())
                .remedy("Try again in a moment"),
        )
    }

    /// Writes an item for the whole team. A file that cannot be read is never replaced.
    pub fn publish<T: TeamItem>(
        &self,
        name: &str,
        item: &T,
        if_taken: IfTaken,
    ) -> Result<Published, Problem> {
        let name = name.trim();
        if name.is_empty() {
            return Err(Problem::new(format!("give the {} a name", T::KIND)));
        }
        self.check_writable()?;
        let (_lock, file) = (self.lock()?, file_name::<T>(name));
        if self.0.join(&file).exists() {
            let (_, present) = self.read_item::<T>(&file)?;
            if present != *item && if_taken == IfTaken::Keep {
                return Ok(Published::NameIsTaken);
            }
        }
        Folder::at(&self.0).save(&file, &item.to_file(name))?;
        Ok(Published::Yes)
    }
}

impl Home {
    /// Returns the team folder, or says why there is none to use.
    pub fn team_folder(&self) -> Result<TeamFolder, Problem> {
        match self.settings()?.team_folder {
            Some(path) => TeamFolder::open(&path),
            None => Err(Problem::new("no team folder is set").remedy(
                "Set one with 'schedrisk team folder FOLDER', or with the command team-folder in the interface",
            )),
        }
    }

    /// Reads the team's items of one kind. Whoever loads the settings reports a fault in them.
    pub fn team_items<T: TeamItem>(&self) -> TeamItems<T> {
        let mut found = TeamItems {
            items: BTreeMap::new(),
            warnings: Vec::new(),
        };
        if let Some(path) = self
            .settings()
            .ok()
            .and_then(|settings| settings.team_folder)
            && let Err(problem) =
                TeamFolder::open(&path).and_then(|folder| folder.read_into(&mut found))
        {
            found.warnings.push(problem);
        }
        found
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::risk::{Template, Templates};

    fn team() -> (tempfile::TempDir, Home) {
        let folder = tempfile::tempdir().unwrap();
        let (home, path) = (Home::within(folder.path()), folder.path().join("team"));
        fs::create_dir(&path).unwrap();
        home.change_settings(|settings| settings.team_folder = Some(path))
            .unwrap();
        (folder, home)
    }

    fn publish(home: &Home, name: &str, like: &str) -> Published {
        let mut template = Templates::built_in().find(like).unwrap().clone();
        template.name = name.to_owned();
        home.team_folder()
            .unwrap()
            .publish(name, &template, IfTaken::Keep)
            .unwrap()
    }

    #[test]
    fn people_who_publish_at_once_lose_nothing() {
        let (_folder, home) = team();
        let (home, likes) = (&home, ["Default", "Low risk", "High risk", "None"]);
        let outcomes = std::thread::scope(|scope| {
            let threads = likes.map(|like| {
                scope.spawn(move || {
                    let outcome = publish(home, "Same", like);
                    publish(home, &format!("Like {like}"), like);
                    outcome
                })
            });
            threads.map(|thread| thread.join().unwrap())
        });
        assert_eq!(
            outcomes
                .iter()
                .filter(|&&own| own == Published::Yes)
                .count(),
            1
        );
        let found = home.team_items::<Template>();
        assert_eq!((found.items.len(), found.warnings), (5, vec![]));
    }

    #[test]
    fn any_name_has_its_own_file_inside_the_folder() {
        let (_folder, home) = team();
        let names = ["../a", "a b", "a-b", "a%2db", "Béton: 1/2"];
        for name in names {
            assert_eq!(publish(&home, name, "None"), Published::Yes);
        }
        let found = home.team_items::<Template>();
        assert!(names.iter().all(|name| found.items.contains_key(*name)));
    }

    #[test]
    fn version_1_of_a_scale_opens_whole() {
        let (folder, home) = team();
        let text = include_str!("../../tests/fixtures/scale-v1.ron");
        let path = folder.path().join("team/scale-company.ron");
        fs::write(&path, text).unwrap();
        let (name, scale) = home.team_items().team_scale("company").unwrap();
        assert_eq!(scale["Likely"].probability_high, Some(70.0));
        home.team_folder()
            .unwrap()
            .publish(&name, &scale, IfTaken::Keep)
            .unwrap();
        assert_eq!(fs::read_to_string(path).unwrap(), text);
    }
}
