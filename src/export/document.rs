//! A document is what will be printed or saved, before it has a format.

use super::view_text::view_lines;
use crate::analysis::Study;
use crate::chart::{BarColumn, Chart, Glyphs, results};
use crate::view::{Format, Paper, Rows, Table, ViewSpec};

/// A key figure is shown in large type, between its label and a remark.
#[derive(Clone, Debug)]
pub struct KeyFigure {
    pub label: String,
    pub figure: String,
    pub remark: String,
}

impl KeyFigure {
    pub(super) fn in_one_line(&self) -> String {
        format!("{}: {}. {}", self.label, self.figure, self.remark)
    }
}

#[derive(Clone, Debug)]
pub enum Block {
    Heading(String),
    Subheading(String),
    /// Key figures stand side by side.
    KeyFigures(Vec<KeyFigure>),
    /// A note explains the block before it, in smaller type.
    Note(String),
    /// The next block begins a page. Whatever precedes the first break is fitted to one page.
    PageBreak,
    /// A lead paragraph gives the answer, in larger type than the rest.
    Lead(String),
    Paragraph(String),
    Bullets(Vec<String>),
    Table(Table),
    Chart(Box<Chart>),
    /// A listing is laid out in characters, as a view with bar charts is. Its first `headings` lines
    /// are repeated on each page.
    Listing {
        lines: Vec<String>,
        headings: usize,
    },
}

impl From<Chart> for Block {
    fn from(chart: Chart) -> Self {
        Self::Chart(Box::new(chart))
    }
}

#[derive(Clone, Debug)]
pub struct Document {
    pub title: String,
    pub subtitle: String,
    pub blocks: Vec<Block>,
    /// The values in the tables are shown in this format.
    pub format: Format,
    pub landscape: bool,
    pub paper: Paper,
    /// These blocks are not shown. A data format or a picture uses them in preference to `blocks`.
    pub export_blocks: Vec<Block>,
}

impl Document {
    /// Makes a document of one table or chart.
    pub fn single(title: String, subtitle: String, block: Block, format: Format) -> Self {
        Self {
            title,
            subtitle,
            blocks: vec![block],
            format,
            landscape: true,
            paper: Paper::default(),
            export_blocks: Vec::new(),
        }
    }

    /// Makes a document of one table or chart, with a subtitle that names the project and its run.
    pub fn of(study: &Study, title: String, mut block: Block, format: Format) -> Self {
        let drawn = study
            .forecast
            .as_ref()
            .map_or(study.schedule(), |forecast| forecast.schedule());
        if let (Block::Chart(chart), Some(name)) = (&mut block, drawn.scenario()) {
            chart.captions.insert(0, format!("Scenario '{name}'"));
        }
        Self::single(title, Self::subtitle_for(study), block, format)
    }

    /// Names the project and its run, and warns if the run is out of date.
    pub fn subtitle_for(study: &Study) -> String {
        let mut parts = vec![study.schedule().title(study.root())];
        if let Some(forecast) = &study.forecast {
            parts.push(forecast.describe());
        } else if let Some(name) = study.schedule().scenario() {
            parts.push(format!("Scenario '{name}'"));
        }
        if study.is_stale() {
            parts.push("OUT OF DATE: the model has changed since this run".to_owned());
        }
        parts.join(". ")
    }

    /// Names the study's scenario, if it has one, in the text, the charts and the data. Those
    /// formats have no subtitle.
    pub fn naming_scenario(mut self, study: &Study) -> Self {
        let Some(name) = study.schedule().scenario() else {
            return self;
        };
        let data = self.tables().next().cloned();
        if let Some(table) = data {
            self.export_blocks
                .insert(0, Block::Table(table.naming_scenario(study)));
        }
        for block in self.blocks.iter_mut().chain(&mut self.export_blocks) {
            if let Block::Chart(chart) = block {
                chart.captions.insert(0, format!("Scenario '{name}'"));
            }
        }
        self.blocks
            .insert(0, Block::Paragraph(format!("Scenario '{name}'.")));
        self
    }

    fn all_blocks(&self) -> impl Iterator<Item = &Block> {
        self.export_blocks.iter().chain(&self.blocks)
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

    /// Makes a document of a view's rows. The picture of a tornado view shows its longest bars, and
    /// that of a Gantt view its rows.
    pub fn of_view(
        name: String,
        spec: &ViewSpec,
        rows: &Rows,
        study: &Study,
        glyphs: Glyphs,
    ) -> Self {
        const BARS: usize = 15;
        const NAME_WIDTH: usize = 40;
        let (table, format) = (Block::Table(rows.table(spec, study)), spec.format(study));
        let tornado = spec.behaviour.tornado().zip(study.forecast.as_ref());
        let tornado = tornado.map(|(quantity, forecast)| {
            Block::Chart(Box::new(results::sensitivity(
                study,
                forecast,
                quantity,
                (BARS, NAME_WIDTH),
                &format,
            )))
        });
        let mut document = Self::of(study, name, table, format);
        if rows.shown().next().is_none() {
            let note = Block::Paragraph(format!("{} has no rows.", document.title));
            document.export_blocks = std::mem::replace(&mut document.blocks, vec![note]);
        } else if spec.layout.charts().next().is_some() {
            let listing = Block::Listing {
                lines: view_lines(spec, rows, study, glyphs),
                headings: spec.layout.charts().count() + 1,
            };
            document.export_blocks = std::mem::replace(&mut document.blocks, vec![listing]);
            for bar_column in BarColumn::all(spec, rows, study) {
                if let Some(mut picture) = bar_column.picture(rows, study) {
                    picture.title.clone_from(&document.title);
                    picture.captions.insert(0, document.subtitle.clone());
                    document.export_blocks.push(picture.into());
                }
            }
        }
        document.export_blocks.extend(tornado);
        document.naming_scenario(study)
    }
}
