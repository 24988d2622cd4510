//! What the user says about a file that is to be read.

use crate::schedule::Day;

/// The user gives these facts about a file, because the file may not state them.
#[derive(Clone, Debug)]
pub struct ImportOptions {
    /// A project with no id takes this name, which is the file's name without folder or extension.
    pub name: String,
    /// This encoding overrides the detected code page.
    pub encoding: Option<&'static encoding_rs::Encoding>,
    /// A table schedule starts at this instant.
    pub start: Option<crate::schedule::Instant>,
    /// The progress in a table schedule is reported up to this instant.
    pub data_date: Option<crate::schedule::Instant>,
    /// The user has said what these columns of a table are.
    pub columns: super::table::ColumnChoices,
    /// A table schedule that has no date at all starts on this day.
    pub today: Day,
    /// Without a converter, an `.mpp` file is read in this process.
    #[cfg(feature = "mpp")]
    pub convert_mpp: Option<MppConverter>,
}

#[cfg(test)]
impl ImportOptions {
    /// Returns the options for a file named `plan`, about which the user says nothing.
    pub fn for_tests() -> Self {
        Self {
            name: "plan".to_owned(),
            encoding: None,
            start: None,
            data_date: None,
            columns: Default::default(),
            today: crate::schedule::at("2026-01-05 00:00").day(),
            #[cfg(feature = "mpp")]
            convert_mpp: None,
        }
    }
}

/// A converter runs `convert_mpp` in another process. It returns `None` if it cannot start one.
#[cfg(feature = "mpp")]
type MppConverter = fn(&[u8]) -> Option<Vec<u8>>;
