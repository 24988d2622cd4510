//! Views and charts as files and text. It never works out a figure of its own.

mod csv;
mod document;
pub mod findings;
mod formats;
mod html;
mod json;
mod json_findings;
mod pages;
mod preview;
mod render;
mod report;
mod summary;
mod view_text;
mod xlsx;

pub use csv::{write_csv, write_tabbed};
pub use document::{Block, Document};
pub use formats::FileFormat;
pub use json::{JsonOptions, data_fields, json_rows, write_json, write_json_table};
pub use pages::Pages;
pub use report::{Provenance, Report};
pub use summary::{CONTINGENCY_AT, Screen, summary};
pub use view_text::view_lines;
pub use xlsx::write_xlsx;
