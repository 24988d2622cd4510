//! The views that fill the screen.

mod companion;
mod graph;
mod grid;
mod projects;

pub use companion::{Companion, Focus, Room};
pub use graph::GraphView;
pub use grid::{GridView, view_items};
pub use projects::{ProjectsView, remember};
