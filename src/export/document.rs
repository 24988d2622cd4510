//! What is to be printed or saved, before it has a format.

use super::view_lines;
use crate::analysis::Study;
use crate::chart::{Chart, Glyphs, results};
use crate::view::{Format, Rows, Table, ViewSpec};

#[derive(Clone, Debug)]
pub enum Block {
    Heading(String),
    /// The answer, set larger than the rest.
    Lead(String),
    Paragraph(String),
    Bullets(Vec<String>),
    Table(Table),
    Chart(Box<Chart>),
    /// Lines that are laid out in characters, as a view with bar charts is. The first few head each page.
    Listing {
        lines: Vec<String>,
        headings: usize,
    },
}

#[derive(Clone, Debug)]
pub struct Document {
    pub title: String,
    pub subtitle: String,
    pub blocks: Vec<Block>,
    /// For the values in its tables.
    pub format: Format,
    pub landscape: bool,
    /// What it is saved as where only data or a picture will do, if not one of its blocks.
    pub renditions: Vec<Block>,
}

impl Document {
    /// One table or chart on its own.
    pub fn single(title: String, subtitle: String, block: Block, format: Format) -> Self {
        Self {
            title,
            subtitle,
            blocks: vec![block],
            format,
            landscape: true,
            renditions: Vec::new(),
        }
    }

    /// Likewise, for one project.
    pub fn of(study: &Study, title: String, block: Block, format: Format) -> Self {
        let mut parts = vec![study.schedule().title(study.root())];
        parts.extend(study.forecast.iter().map(|forecast| forecast.describe()));
        parts.extend(
            study
                .is_stale()
                .then(|| "OUT OF DATE: the model has changed since".to_owned()),
        );
        Self::single(title, parts.join(". "), block, format)
    }

    fn all_blocks(&self) -> impl Iterator<Item = &Block> {
        self.renditions.iter().chain(&self.blocks)
    }

    pub fn tables(&self) -> impl Iterator<Item = &Table> {
        self.all_blocks().filter_map(|block| {
            if let Block::Table(table) = block {
                Some(table)
            } else {
                None
            }
        })
    }

    pub fn charts(&self) -> impl Iterator<Item = &Chart> {
        self.all_blocks().filter_map(|block| {
            if let Block::Chart(chart) = block {
                Some(&**chart)
            } else {
                None
            }
        })
    }

    /// A view's rows. A tornado's picture is of its longest bars.
    pub fn of_view(
        name: String,
        spec: &ViewSpec,
        rows: &Rows,
        study: &Study,
        glyphs: Glyphs,
    ) -> Self {
        const BARS: (usize, usize) = (15, 40);
        let (table, format) = (Block::Table(rows.table(spec, study)), spec.format(study));
        let tornado = spec.behaviour.tornado().zip(study.forecast.as_ref());
        let tornado = tornado.map(|(quantity, forecast)| {
            Block::Chart(Box::new(results::sensitivity(
                study, forecast, quantity, BARS, &format,
            )))
        });
        let mut document = Self::of(study, name, table, format);
        if rows.shown().next().is_none() {
            let note = Block::Paragraph(format!("{} has no rows.", document.title));
            document.renditions = std::mem::replace(&mut document.blocks, vec![note]);
        } else if spec.charts().next().is_some() {
            let listing = Block::Listing {
                lines: view_lines(spec, rows, study, glyphs),
                headings: spec.charts().count() + 1,
            };
            document.renditions = std::mem::replace(&mut document.blocks, vec![listing]);
        }
        document.renditions.extend(tornado);
        document
    }
}
