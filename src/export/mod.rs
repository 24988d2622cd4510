//! Views and charts as files and text. It never works out a figure of its own.

mod csv;
mod json;
mod json_findings;
mod summary;
mod view_text;
mod xlsx;

pub use csv::write_csv;
pub use json::{JsonOptions, data_fields, json_rows, write_json, write_json_table};
pub use summary::{CONTINGENCY_AT, Screen, summary};
pub use view_text::view_lines;
pub use xlsx::write_xlsx;
