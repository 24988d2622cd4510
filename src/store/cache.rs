//! Results that are kept between runs. Any of them can be worked out again, so no failure is reported.

use std::path::PathBuf;

use super::Home;
use super::atomic::create_folder_of;
use crate::analysis::{Cache, content_key};

const FOLDER: &str = "trend";
/// The oldest files beyond this number are deleted. A file has at most a few thousand bytes.
const MAX_FILES: usize = 4000;

/// Each result is a file that is named by its key, and whose first line is a checksum.
#[derive(Clone, Debug)]
pub struct DiskCache(Option<PathBuf>);

impl Home {
    /// Opens the cache, and deletes its oldest files if it has too many.
    pub fn trend_cache(&self) -> DiskCache {
        let cache = DiskCache(self.cache.path(FOLDER).ok());
        cache.keep_newest(MAX_FILES);
        cache
    }
}

impl DiskCache {
    fn keep_newest(&self, count: usize) {
        let Some(Ok(entries)) = self.0.as_ref().map(std::fs::read_dir) else {
            return;
        };
        let mut files: Vec<_> = entries.flatten().collect();
        if files.len() > count {
            files.sort_by_cached_key(|file| file.metadata().and_then(|own| own.modified()).ok());
            for file in &files[..files.len() - count] {
                std::fs::remove_file(file.path()).ok();
            }
        }
    }
}

/// The checksum includes the time when the program was built, because two builds with one version
/// number can give different results.
fn checksum_of(key: &str, text: &str) -> String {
    let built = std::env::current_exe().and_then(|program| program.metadata()?.modified());
    content_key(&(key, text, built.ok()))
}

impl Cache for DiskCache {
    fn read(&self, key: &str) -> Option<String> {
        let content = std::fs::read_to_string(self.0.as_ref()?.join(key)).ok()?;
        let (checksum, text) = content.split_once('\n')?;
        (checksum == checksum_of(key, text)).then(|| text.to_owned())
    }

    /// The checksum exposes a file that was only partly written, so a plain write is enough.
    fn write(&self, key: &str, text: &str) {
        if let Some(path) = self.0.as_ref().map(|folder| folder.join(key))
            && create_folder_of(&path).is_ok()
        {
            std::fs::write(path, format!("{}\n{text}", checksum_of(key, text))).ok();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_changed_file_is_ignored_and_the_number_of_files_is_limited() {
        let folder = tempfile::tempdir().unwrap();
        let cache = Home::within(folder.path()).trend_cache();
        for key in ["a", "b", "c"] {
            cache.write(key, "[1234]");
        }
        assert_eq!(cache.read("a").as_deref(), Some("[1234]"));
        let files = cache.0.clone().unwrap();
        let text = std::fs::read_to_string(files.join("a")).unwrap();
        std::fs::write(files.join("a"), text.replace("[1234]", "[1235]")).unwrap();
        assert_eq!(cache.read("a"), None);
        cache.keep_newest(2);
        assert_eq!(std::fs::read_dir(files).unwrap().count(), 2);
    }
}
