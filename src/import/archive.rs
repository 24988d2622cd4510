//! Zip archives: the parts of a workbook, or one export that was packed to be sent.

use std::io::{Cursor, Read};

use zip::ZipArchive;
use zip::read::ZipFile;
use zip::result::ZipError;

use crate::Problem;
use crate::limits::{ARCHIVE_ENTRIES, Budget, UNPACKED_BYTES};
use crate::text::listed;

/// Each entry of an archive's directory begins with these bytes.
const DIRECTORY_ENTRY: &[u8; 4] = b"PK\x01\x02";

pub struct Archive<'a>(ZipArchive<Cursor<&'a [u8]>>);

fn unreadable(error: impl Into<ZipError>) -> Problem {
    match error.into() {
        ZipError::UnsupportedArchive(_) | ZipError::CompressionMethodNotSupported(_) => {
            Problem::new("the archive has a password, or a kind of compression that cannot be read")
                .remedy("Unpack it, and give the file inside it")
        }
        error => Problem::new(format!(
            "the workbook or archive is damaged or cut off: {error}"
        ))
        .remedy("Save or copy it again"),
    }
}

impl<'a> Archive<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self, Problem> {
        // Opening keeps every entry in memory, and the count that an archive states need not be true.
        let entries = bytes
            .array_windows()
            .filter(|&four| four == DIRECTORY_ENTRY);
        ARCHIVE_ENTRIES.check(entries.count())?;
        (ZipArchive::new(Cursor::new(bytes)).map(Self)).map_err(unreadable)
    }

    /// Returns the index and the path of each entry.
    fn paths(&self) -> impl Iterator<Item = (usize, String)> {
        let paths = self.0.file_names().enumerate();
        paths.filter_map(|(index, path)| Some((index, path.ok()?.replace('\\', "/"))))
    }

    /// Returns the part with this path, in any letter case.
    pub fn part(&mut self, path: &str) -> Option<ZipFile<'_, Cursor<&'a [u8]>>> {
        let index = self.0.index_for_name(path).or_else(|| {
            let found = self
                .paths()
                .find(|(_, other)| other.eq_ignore_ascii_case(path));
            found.map(|(index, _)| index)
        })?;
        self.0.by_index(index).ok()
    }

    /// Returns the folder of the first part with this name. A folder ends with `/`, unless it is the root.
    pub fn folder_of(&self, name: &str) -> Option<String> {
        self.paths().find_map(|(_, path)| {
            let start = path.rfind('/').map_or(0, |slash| slash + 1);
            (path[start..].eq_ignore_ascii_case(name)).then(|| path[..start].to_owned())
        })
    }

    /// The sizes that an archive states need not be true, so each part is also unpacked and measured.
    pub fn check_size(&mut self) -> Result<(), Problem> {
        let mut unpacked = Budget::new(UNPACKED_BYTES);
        let stated = self.0.decompressed_size().unwrap_or(0);
        UNPACKED_BYTES.check(stated.try_into().unwrap_or(usize::MAX))?;
        for index in 0..self.0.len() {
            let part = self.0.by_index(index).map_err(unreadable)?;
            let mut part = part.take(UNPACKED_BYTES.most as u64 + 1);
            let size = std::io::copy(&mut part, &mut std::io::sink()).map_err(unreadable)?;
            unpacked.spend(size as usize)?;
        }
        Ok(())
    }

    /// Returns the bytes of the archive's only file, or else of the only one whose name `may_be_export`.
    pub fn only_export(&mut self, may_be_export: fn(&str) -> bool) -> Result<Vec<u8>, Problem> {
        // macOS adds a hidden file beside each file that it packs.
        let is_hidden = |name: &str| name.starts_with(['.', '~']) && name != "." && name != "..";
        let is_file = |path: &str| !path.ends_with('/') && !path.split('/').any(is_hidden);
        let mut files: Vec<(usize, String)> =
            self.paths().filter(|(_, path)| is_file(path)).collect();
        if files.iter().any(|(_, path)| may_be_export(path)) {
            files.retain(|(_, path)| may_be_export(path));
        }
        let index = match files[..] {
            [(index, _)] => index,
            [] => return Err(Problem::new("the archive is empty").remedy("Pack the export again")),
            _ => {
                let names: Vec<&String> = files.iter().map(|(_, path)| path).collect();
                let cause = format!("the archive holds several files: {}", listed(&names, 5));
                return Err(Problem::new(cause).remedy("Unpack it, and give one of them"));
            }
        };
        let file = self.0.by_index(index).map_err(unreadable)?;
        UNPACKED_BYTES.check(file.size().try_into().unwrap_or(usize::MAX))?;
        let mut bytes = Vec::new();
        let mut file = file.take(UNPACKED_BYTES.most as u64 + 1);
        file.read_to_end(&mut bytes).map_err(unreadable)?;
        UNPACKED_BYTES.check(bytes.len())?;
        Ok(bytes)
    }
}
