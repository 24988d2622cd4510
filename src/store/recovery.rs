//! Recovery files, which hold the unsaved edits of one window each.
//!
//! A window holds a lock for as long as it uses a recovery file. The system releases the lock
//! however the program ends, so a file that is not locked has been abandoned. The lock is on a
//! second file, because each write replaces the recovery file itself.

use std::cmp::Reverse;
use std::fs::{self, File, TryLockError};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::atomic::create_folder_of;
use super::entries::load_instant;
use super::format::{decode, encode, read_if_present};
use super::risk_file::ProjectV1;
use super::target::folder_of;
use super::{ProjectFiles, SavedProject, Stored, io_problem, write_atomically};
use crate::Problem;
use crate::risk::{Change, RiskModel};
use crate::schedule::Instant;

/// Each version only adds optional fields, as in the risk file, so this type reads them all.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredRecovery {
    version: u32,
    edited_at: String,
    before: ProjectV1,
    after: ProjectV1,
}

impl Stored for StoredRecovery {
    const WHAT: &'static str = "recovery file";
    const VERSION: u32 = 3;
    const DEPTH: usize = 3;
}

/// A recovery file that no other window will offer, write or remove while this value lives.
#[derive(Debug)]
pub struct RecoveryFile {
    path: PathBuf,
    lock: File,
}

/// The edits of a window that ended before they were saved or discarded.
#[derive(Debug)]
pub struct AbandonedEdits {
    pub file: RecoveryFile,
    pub change: Change,
    pub edited_at: Instant,
}

impl RecoveryFile {
    /// Returns `None` if another window is using the file.
    fn claim(path: PathBuf) -> Result<Option<Self>, Problem> {
        let lock_path = path.with_extension("lock");
        let lock = File::options().append(true).create(true).open(&lock_path);
        let lock = lock.map_err(|error| io_problem(&lock_path, "write the file", &error))?;
        // On a disk that has no locks, it is better to offer edits too early than never.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            return Ok(None);
        }
        Ok(Some(Self { path, lock }))
    }

    /// Returns `None` if another window is using the file, or has just removed it.
    fn read_if_abandoned(path: &Path) -> Result<Option<AbandonedEdits>, Problem> {
        let Some(file) = Self::claim(path.to_owned())? else {
            return Ok(None);
        };
        let Some(bytes) = read_if_present(path)? else {
            return Ok(None);
        };
        let stored: StoredRecovery = decode(&bytes)?;
        let (before, after) = (stored.before.load()?.model, stored.after.load()?.model);
        Ok(Some(AbandonedEdits {
            file,
            change: Change { before, after },
            edited_at: load_instant(&stored.edited_at)?,
        }))
    }

    pub fn write(&self, change: Change, edited_at: Instant) -> Result<(), Problem> {
        let stored = |model: RiskModel| {
            ProjectV1::new(&SavedProject {
                model,
                ..SavedProject::default()
            })
        };
        let text = encode(&StoredRecovery {
            version: StoredRecovery::VERSION,
            edited_at: edited_at.to_string(),
            before: stored(change.before),
            after: stored(change.after),
        })?;
        create_folder_of(&self.path)?;
        write_atomically(&self.path, |out| out.write_all(text.as_bytes()))
    }

    pub fn remove(self) -> Result<(), Problem> {
        match fs::remove_file(&self.path) {
            Err(error) if error.kind() != ErrorKind::NotFound => {
                Err(io_problem(&self.path, "remove the file", &error))
            }
            _ => Ok(()),
        }
    }
}

impl Drop for RecoveryFile {
    fn drop(&mut self) {
        // The lock file stays while there are edits, so that every window locks the same file.
        if !self.path.exists() {
            fs::remove_file(self.path.with_extension("lock")).ok();
        }
        // Closing would not release the lock while a child process that is starting shares it.
        self.lock.unlock().ok();
    }
}

impl ProjectFiles {
    /// Returns the path that earlier releases used. Each window adds a random part to its name.
    fn shared_recovery_path(&self) -> Result<PathBuf, Problem> {
        self.home.data.path(&self.name("recovery"))
    }

    pub fn new_recovery_file(&self) -> Result<RecoveryFile, Problem> {
        let shared = self.shared_recovery_path()?;
        create_folder_of(&shared)?;
        let path = shared.with_extension(format!("{:016x}.ron", rand::random::<u64>()));
        let file = RecoveryFile::claim(path)?;
        file.ok_or_else(|| Problem::new("another program has locked the recovery file"))
    }

    /// Claims the newest abandoned edits. A file that cannot be read is left as it is, and is added
    /// to `problems`.
    pub fn abandoned_edits(&self, problems: &mut Vec<Problem>) -> Option<AbandonedEdits> {
        let shared = self.shared_recovery_path().ok()?;
        let mut paths = Vec::new();
        for entry in fs::read_dir(folder_of(&shared)).ok()?.flatten() {
            let path = entry.path();
            if path.file_prefix() == shared.file_prefix() && path.extension() == shared.extension()
            {
                paths.push(path);
            }
        }
        paths.sort_by_cached_key(|path| {
            Reverse(path.metadata().and_then(|file| file.modified()).ok())
        });
        for path in paths {
            match RecoveryFile::read_if_abandoned(&path) {
                Ok(Some(edits)) => return Some(edits),
                Ok(None) => {}
                Err(problem) => problems.push(problem.in_file(path.display())),
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::Home;

    #[test]
    fn version_3_opens_whole() {
        let text = include_str!("../../tests/fixtures/recovery-v3.ron");
        let stored: StoredRecovery = decode(text.as_bytes()).unwrap();
        let weather = &stored.after.load().unwrap().model.weather["6d"];
        assert_eq!(weather.loss().to_string(), "Jan:5; Dec:3.5");
        assert_eq!(weather.activities(), ["Area=Outside"]);
        assert_eq!(weather.source(), "Site");
    }

    #[test]
    fn version_2_opens_whole() {
        let text = include_str!("../../tests/fixtures/recovery-v2.ron");
        let stored: StoredRecovery = decode(text.as_bytes()).unwrap();
        let risk = &stored.after.load().unwrap().model.risks["R1"];
        assert_eq!(
            (risk.status.name(), &*risk.grades.probability),
            ("closed", "High")
        );
    }

    #[test]
    fn version_1_is_found_under_its_shared_name_and_opens_whole() {
        let folder = tempfile::tempdir().unwrap();
        let home = Home::within(folder.path());
        let files = ProjectFiles::new(&home, "sample:x".as_ref(), "../P 1");
        let shared = files.shared_recovery_path().unwrap();
        create_folder_of(&shared).unwrap();
        fs::write(
            &shared,
            include_str!("../../tests/fixtures/recovery-v1.ron"),
        )
        .unwrap();
        let damaged = shared.with_extension("0.ron");
        fs::write(&damaged, "(version: 1, before").unwrap();

        let mut problems = Vec::new();
        let other_project = ProjectFiles::new(&home, "sample:x".as_ref(), "P2");
        assert!(other_project.abandoned_edits(&mut problems).is_none() && problems.is_empty());

        let old = files.abandoned_edits(&mut problems).unwrap();
        assert_eq!(old.change.size(), 3);
        let own = files.new_recovery_file().unwrap();
        own.write(old.change.clone(), old.edited_at).unwrap();
        old.file.remove().unwrap();
        assert!(files.abandoned_edits(&mut problems).is_none());
        assert!(problems[0].to_string().contains("damaged") && damaged.exists());

        drop(own);
        let new = files.abandoned_edits(&mut problems).unwrap();
        assert_eq!((new.change, new.edited_at), (old.change, old.edited_at));
    }
}
