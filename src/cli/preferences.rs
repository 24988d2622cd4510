//! The user's stored settings and templates.

use super::messages::warn;
use crate::Problem;
use crate::import::RememberedColumns;
use crate::risk::Templates;
use crate::store::{Home, Settings};

/// Returns the user's templates with the team's beneath them, and warns of any that are missing.
pub fn templates() -> Result<Templates, Problem> {
    let home = Home::find();
    let (templates, warnings) = home.with_team_templates(home.own_templates()?);
    warn_about_team(&warnings);
    Ok(templates)
}

/// Gives each warning about the team folder once, however often the folder is read.
pub fn warn_about_team(warnings: &[Problem]) {
    static GIVEN: std::sync::Mutex<Vec<Problem>> = std::sync::Mutex::new(Vec::new());
    // Damaged settings hide the team folder, and reading them gives that warning.
    settings();
    let mut given = GIVEN
        .lock()
        .unwrap_or_else(std::sync::PoisonError::into_inner);
    for warning in warnings {
        if !given.contains(warning) {
            warn(std::slice::from_ref(warning));
            given.push(warning.clone());
        }
    }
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
