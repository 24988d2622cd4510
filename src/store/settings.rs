//! The user's settings, keys and themes.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::{Home, Stored};
use crate::Problem;
use crate::chart::Glyphs;

/// This setting says how many colours the terminal can show.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Colours {
    /// The variables `COLORTERM` and `TERM` decide.
    #[default]
    Auto,
    Sixteen,
    Indexed,
    True,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Drawing {
    /// Charts use Braille, unless `TERM` names a terminal that lacks it.
    #[default]
    Auto,
    Braille,
    Blocks,
    Ascii,
}

impl Drawing {
    pub fn glyphs(self) -> Glyphs {
        let terminal = std::env::var("TERM").unwrap_or_default();
        match self {
            Self::Auto if terminal == "linux" || terminal.starts_with("vt") => Glyphs::Ascii,
            Self::Auto | Self::Braille => Glyphs::Braille,
            Self::Blocks => Glyphs::Blocks,
            Self::Ascii => Glyphs::Ascii,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    version: u32,
    pub theme: String,
    pub colours: Colours,
    pub drawing: Drawing,
    pub mouse: bool,
    /// With the live forecast on, each edit is simulated immediately.
    pub live: bool,
    /// This map holds the schedule health limits that differ from the defaults.
    pub thresholds: BTreeMap<String, f64>,
    /// This folder holds the team's templates, views and scales. Version 1 has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub team_folder: Option<PathBuf>,
    /// This folder holds the risk data of a database's projects. Version 1 has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub risk_folder: Option<PathBuf>,
}

impl Settings {
    pub const FILE: &str = "settings.ron";

    /// Returns the oldest version that can hold the settings, so that an older release can open
    /// them for as long as possible.
    fn oldest_version(&self) -> u32 {
        if self.team_folder.is_some() || self.risk_folder.is_some() {
            2
        } else {
            1
        }
    }
}

impl Home {
    pub fn settings(&self) -> Result<Settings, Problem> {
        Ok(self.config.load(Settings::FILE)?.unwrap_or_default())
    }

    /// Changes the file as it is now, and returns what it then holds.
    pub fn change_settings(&self, change: impl FnOnce(&mut Settings)) -> Result<Settings, Problem> {
        self.config
            .update(Settings::FILE, |settings: &mut Settings| {
                change(settings);
                settings.version = settings.oldest_version();
            })
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            version: Self::VERSION,
            theme: "terminal".to_owned(),
            colours: Colours::Auto,
            drawing: Drawing::Auto,
            mouse: true,
            live: true,
            thresholds: BTreeMap::new(),
            team_folder: None,
            risk_folder: None,
        }
    }
}

impl Stored for Settings {
    const WHAT: &'static str = "settings file";
    const VERSION: u32 = 2;
    const DEPTH: usize = 2;
}

/// The key file overrides some of the default keys.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct KeyFile {
    version: u32,
    /// Each entry is a command's name, and its keys separated by spaces.
    pub keys: BTreeMap<String, String>,
}

impl KeyFile {
    pub const FILE: &str = "keys.ron";
}

impl Stored for KeyFile {
    const WHAT: &'static str = "key file";
    const VERSION: u32 = 1;
    const DEPTH: usize = 2;
}

/// A theme overrides some of the terminal's own colours.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ThemeFile {
    version: u32,
    /// Each entry names a part of the screen, and gives its style in words.
    pub styles: BTreeMap<String, String>,
}

impl Stored for ThemeFile {
    const WHAT: &'static str = "theme";
    const VERSION: u32 = 1;
    const DEPTH: usize = 2;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn version_2_opens_whole_and_is_written_only_for_a_folder() {
        let folder = tempfile::tempdir().unwrap();
        let home = Home::within(folder.path());
        let path = home.config.path(Settings::FILE).unwrap();
        let text = include_str!("../../tests/fixtures/settings-v2.ron");
        std::fs::create_dir(folder.path().join("config")).unwrap();
        std::fs::write(&path, text).unwrap();
        let settings = home.change_settings(|_| {}).unwrap();
        assert_eq!(settings.team_folder, Some("/shared/team".into()));
        assert_eq!(settings.risk_folder, Some("/shared/risk".into()));
        assert_eq!(std::fs::read_to_string(&path).unwrap(), text);

        let clear = |settings: &mut Settings| {
            settings.team_folder = None;
            settings.risk_folder = None;
        };
        home.change_settings(clear).unwrap();
        let text = std::fs::read_to_string(&path).unwrap();
        assert!(
            text.contains("version: 1") && !text.contains("folder"),
            "{text}"
        );
    }
}
