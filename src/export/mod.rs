//! Documents, tables and charts as files and text. This module never calculates a figure.

mod csv;
mod document;
mod fonts;
mod formats;
mod html;
mod json;
mod pages;
mod plain_text;
mod preview;
mod render;
mod view_text;
mod workbook;
mod xlsx;

pub use csv::{write_csv, write_tabbed};
pub use document::{Block, Document, KeyFigure};
pub use formats::FileFormat;
pub use json::{TableJson, write_json};
pub use pages::Pages;
pub use plain_text::Screen;
pub use xlsx::write_workbook;
