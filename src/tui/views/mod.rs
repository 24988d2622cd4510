//! The views that fill the screen.

mod graph;
mod grid;

pub use graph::GraphView;
pub use grid::GridView;
