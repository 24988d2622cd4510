//! The files that users keep on disk. Each is versioned RON, and is written atomically.

mod access;
mod atomic;
mod bar_charts;
mod cache;
mod entries;
mod format;
mod hints;
mod home;
mod mappings;
mod milestones;
mod per_project;
mod project_layout;
mod recent;
mod recovery;
mod register;
mod report_options;
mod risk_file;
mod scenarios;
mod settings;
mod stored_name;
mod target;
mod templates;
mod views;

pub use atomic::{io_problem, write_atomically, write_stream};
pub use format::{Stored, decode, read_if_present};
pub use hints::SeenHints;
pub use home::Home;
pub use mappings::{Mappings, StoredMapping};
pub use per_project::{ProjectFiles, RunOptions};
pub use recent::{LastResults, ProjectKey, Recent};
pub use recovery::RecoveryFile;
pub use risk_file::{RiskFile, SavedProject, risk_path};
pub use settings::{Colours, Drawing, KeyFile, Settings, ThemeFile};
pub use target::{Target, is_same_file};
pub use views::DEFAULT_PERCENTILES;
