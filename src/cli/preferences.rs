//! The user's stored settings and templates.

use super::messages::warn;
use crate::Problem;
use crate::import::RememberedColumns;
use crate::risk::Templates;
use crate::store::{Home, Settings};

pub fn templates() -> Result<Templates, Problem> {
    Home::find().templates()
}

/// Returns the user's settings. If they cannot be read, it warns once and returns the defaults.
pub fn settings() -> &'static Settings {
    static SETTINGS: std::sync::OnceLock<Settings> = std::sync::OnceLock::new();
    SETTINGS.get_or_init(|| match Home::find().settings() {
        Ok(settings) => settings,
        Err(problem) => {
            warn(&[problem]);
            Settings::default()
        }
    })
}

/// Returns the remembered columns of tables. If they cannot be read, it warns once and returns none.
pub fn remembered_columns() -> &'static [RememberedColumns] {
    static REMEMBERED: std::sync::OnceLock<Vec<RememberedColumns>> = std::sync::OnceLock::new();
    REMEMBERED.get_or_init(|| {
        crate::files::remembered_columns(&Home::find()).unwrap_or_else(|problem| {
            warn(&[problem]);
            Vec::new()
        })
    })
}
