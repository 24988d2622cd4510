//! The views that fill the screen.

mod companion;
mod graph;
mod grid;

pub use companion::{Companion, Focus, Room};
pub use graph::GraphView;
pub use grid::{GridView, view_items};
