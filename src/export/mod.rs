//! Views and charts as files and text. It never works out a figure of its own.

mod csv;
mod json;
mod summary;

pub use csv::write_csv;
pub use json::{data_fields, json_value, write_json, write_json_table};
pub use summary::{CONTINGENCY_AT, Screen, summary};
