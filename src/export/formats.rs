//! Writes a document in whichever format is asked for.

use std::io::{self, Write};
use std::path::Path;

use super::{Block, Document, Screen, html, render, write_csv, write_json_table, write_xlsx};
use crate::Problem;
use crate::chart::{draw, svg};
use crate::text::wrapped;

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
    /// The one that a file's extension names; text if it has none.
    pub fn of(path: &Path) -> Result<Self, Problem> {
        let extension = path
            .extension()
            .map_or("text".into(), |extension| extension.to_string_lossy());
        clap::ValueEnum::from_str(&extension, true).map_err(|_| {
            Problem::new(format!("the extension .{extension} names no format"))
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
    /// Refuses a format that it has nothing for.
    pub fn suits(&self, format: FileFormat) -> Result<(), Problem> {
        match format {
            _ if format.is_picture() && self.charts().next().is_none() => {
                Err(Problem::new("only a chart can be saved as a picture")
                    .remedy("Use csv, xlsx, html or pdf for a table"))
            }
            _ if format.is_data() && self.tables().next().is_none() => {
                Err(Problem::new("only a table can be saved as data")
                    .remedy("Use svg, png, html or pdf for a chart"))
            }
            _ => Ok(()),
        }
    }

    /// A picture is of its first chart, and data are its first table.
    pub fn write(&self, format: FileFormat, screen: Screen, out: &mut dyn Write) -> io::Result<()> {
        let picture = self
            .charts()
            .next()
            .filter(|_| format.is_picture())
            .map(|chart| svg(chart, PICTURE_WIDTH).0)
            .unwrap_or_default();
        let mut tables = self.tables().take(1);
        match format {
            FileFormat::Text => self
                .lines(screen)
                .iter()
                .try_for_each(|line| writeln!(out, "{}", line.trim_end())),
            FileFormat::Csv => tables.try_for_each(|table| write_csv(table, out)),
            FileFormat::Json => tables.try_for_each(|table| write_json_table(table, out)),
            FileFormat::Xlsx => {
                tables.try_for_each(|table| write_xlsx(&[(&self.title, table)], true, out))
            }
            FileFormat::Html => out.write_all(html::html(self).as_bytes()),
            FileFormat::Pdf => out.write_all(&render::pdf(self)?),
            FileFormat::Svg => out.write_all(picture.as_bytes()),
            FileFormat::Png => out.write_all(&render::png(&picture)?),
        }
    }

    pub fn lines(&self, screen: Screen) -> Vec<String> {
        const CHART_ROWS: usize = 22;
        let block = |block: &Block| match block {
            Block::Heading(text) | Block::Lead(text) | Block::Paragraph(text) => {
                wrapped(text, screen.columns)
            }
            Block::Bullets(items) => items
                .iter()
                .flat_map(|item| wrapped(&format!("- {item}"), screen.columns))
                .collect(),
            Block::Listing { lines, .. } => lines.clone(),
            Block::Table(table) => table.lines(&self.format, 120),
            Block::Chart(chart) => {
                let mut lines = draw(chart, screen.columns, CHART_ROWS, screen.glyphs).lines();
                while lines.pop_if(|line| line.trim().is_empty()).is_some() {}
                lines
            }
        };
        self.blocks
            .iter()
            .map(block)
            .collect::<Vec<_>>()
            .join(&String::new())
    }
}
