//! The views of an open project that fill the screen.

mod background;
mod chart_parts;
mod charts;
mod graph;
mod grid;
mod joint;
mod list;
mod logic;
mod options;
mod rough;
mod shown_bars;

pub use chart_parts::Size;
pub use charts::ChartView;
pub use grid::{Focus, GridPanel, GridView, PanelAreas, manage_percentiles, view_items};
pub use list::{ListContent, ListView, WholeList};
pub use rough::{Rough, rough_label};
