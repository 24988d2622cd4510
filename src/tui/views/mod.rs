//! The views that fill the screen.

mod charts;
mod companion;
mod findings;
mod graph;
mod grid;
mod joint;
mod options;
mod preview;
mod projects;

pub use charts::{ChartView, chart_document, no_results};
pub use companion::{Companion, Focus, Room};
pub use findings::FindingsView;
pub use graph::GraphView;
pub use grid::{GridView, view_items};
pub use joint::JointView;
pub use preview::PreviewView;
pub use projects::ProjectsView;
