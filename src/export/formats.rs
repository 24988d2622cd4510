//! Writes a document in whichever format is asked for.

use std::io::{self, Write};
use std::path::Path;

use super::csv::write_csv;
use super::document::{Block, Document};
use super::json::{TableJson, write_json};
use super::plain_text::Screen;
use super::workbook::write_report;
use super::xlsx::write_workbook;
use super::{html, render};
use crate::Problem;
use crate::chart::svg;
use crate::text::displayed;

const PICTURE_WIDTH: f64 = 960.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum FileFormat {
    #[value(alias = "txt")]
    Text,
    Csv,
    Json,
    Xlsx,
    #[value(alias = "htm")]
    Html,
    Pdf,
    Svg,
    Png,
}

impl FileFormat {
    /// Returns the format that a file's extension names, or text if the file has no extension.
    pub fn of(path: &Path) -> Result<Self, Problem> {
        let extension = path
            .extension()
            .map_or("text".into(), |extension| extension.to_string_lossy());
        clap::ValueEnum::from_str(&extension, true).map_err(|_| {
            Problem::new(format!("the extension .{extension} is not a known format"))
                .remedy("Use txt, csv, json, xlsx, html, pdf, svg or png")
        })
    }

    pub fn is_binary(self) -> bool {
        matches!(self, Self::Xlsx | Self::Pdf | Self::Png)
    }

    pub fn is_picture(self) -> bool {
        matches!(self, Self::Svg | Self::Png)
    }

    pub fn is_data(self) -> bool {
        matches!(self, Self::Csv | Self::Json | Self::Xlsx)
    }
}

impl Document {
    /// Refuses a picture of a document that has no chart, and data from one that has no table.
    pub fn suits(&self, format: FileFormat) -> Result<(), Problem> {
        if format.is_picture() && self.charts().next().is_none() {
            return Err(Problem::new("only a chart can be saved as a picture")
                .remedy("Use csv, xlsx, html or pdf for a table"));
        }
        if format.is_data() && self.tables().next().is_none() {
            return Err(Problem::new("only a table can be saved as data")
                .remedy("Use svg, png, html or pdf for a chart"));
        }
        Ok(())
    }

    /// Returns true for a document in sections, such as the report, that sets no table aside for export.
    fn has_sections(&self) -> bool {
        let is_heading = |block: &Block| matches!(block, Block::Heading(_));
        self.export_blocks.is_empty() && self.blocks.iter().any(is_heading)
    }

    /// Writes the document. A picture shows its first chart, and a data format holds its first table,
    /// except that a workbook holds the whole of a document in sections.
    pub fn write(&self, format: FileFormat, screen: Screen, out: &mut dyn Write) -> io::Result<()> {
        let table = || {
            self.tables()
                .next()
                .ok_or_else(|| io::Error::other("there is no table"))
        };
        let picture = || match self.charts().next() {
            Some(chart) => Ok(svg(chart, PICTURE_WIDTH).0),
            None => Err(io::Error::other("there is no chart")),
        };
        match format {
            FileFormat::Text => {
                for line in self.lines(screen) {
                    writeln!(out, "{}", displayed(line.trim_end()))?;
                }
                Ok(())
            }
            FileFormat::Csv => write_csv(table()?, out),
            FileFormat::Json => write_json(&TableJson(table()?), out),
            FileFormat::Xlsx if self.has_sections() => write_report(self, out),
            FileFormat::Xlsx => write_workbook(&[(&self.title, table()?)], out),
            FileFormat::Html => out.write_all(html::html(self).as_bytes()),
            FileFormat::Pdf => out.write_all(&render::pdf(self)?),
            FileFormat::Svg => out.write_all(picture()?.as_bytes()),
            FileFormat::Png => out.write_all(&render::png(&picture()?)?),
        }
    }
}
