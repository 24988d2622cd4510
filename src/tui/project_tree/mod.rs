//! The project tree: folders, schedule files, and the projects in them.

mod charts;
mod database;
mod export;
mod input;
mod panel;
mod reading;
mod rows;
mod series;
mod state;
mod tree;

pub use state::ProjectTree;
