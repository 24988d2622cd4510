//! The grid: a table of a project's activities, resources or calendars, with bar charts and a panel.

mod columns;
mod details;
mod draw;
mod finished_work;
mod input;
mod named_views;
mod results;
mod rule_filter;
mod state;
mod walk;

pub use named_views::{manage_percentiles, view_items};
pub use state::{Focus, GridPanel, GridView, PanelAreas};
