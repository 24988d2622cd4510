//! The project tree: folders, schedule files, and the projects in them.

mod database;
mod charts;
mod export;
mod input;
mod panel;
mod reading;
mod rows;
mod series;
mod state;
mod tree;

pub use state::ProjectTree;
