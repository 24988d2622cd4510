//! The report is written for a director. Its first page stands alone, the sections explain that
//! page, and the appendix has the full lists.

mod analyses;
mod assumptions;
mod drivers;
mod first_page;
mod milestones;
mod outcomes;
mod repeat;
mod sections;
mod tables;
mod verdict;

pub use sections::{SectionChoice, report_sections};

use super::presentation::Presentation;
use super::request::RunResults;
use super::summary::project_name;
use crate::Problem;
use crate::analysis::{Forecast, Study};
use crate::chart::WHOLE_NAMES;
use crate::export::{Block, Document, FileFormat};
use crate::files::Provenance;
use crate::view::{DateFormat, Format, ReportOptions};
use sections::Section;

const MAX_BARS: usize = 10;

impl RunResults {
    /// Assembles the report. The request must have been through `RunRequest::add_report_sections`.
    pub fn report(
        &self,
        presentation: &Presentation<'_>,
        provenance: Provenance,
        options: &ReportOptions,
        file_format: FileFormat,
    ) -> Result<Document, Problem> {
        let mut report = Report {
            results: self,
            study: &self.study,
            forecast: self.study.required_forecast()?,
            options,
            is_workbook: file_format.is_data(),
            presentation: Presentation {
                max_bars: MAX_BARS,
                name_width: WHOLE_NAMES,
                ..presentation.clone()
            },
            prose: Format {
                dates: DateFormat::Long,
                ..presentation.format.clone()
            },
            blocks: Vec::new(),
            appendix: Vec::new(),
        };
        report.add_first_page();
        report.add_sections(provenance);
        let title = match options.title.as_str() {
            "" => project_name(&self.study),
            title => title,
        };
        Ok(Document {
            title: title.to_owned(),
            subtitle: subtitle(&self.study, options),
            blocks: report.blocks,
            format: presentation.format.clone(),
            landscape: false,
            paper: options.paper,
            export_blocks: Vec::new(),
        })
    }
}

/// Returns the data date as the report writes it.
pub fn report_data_date(study: &Study) -> String {
    DateFormat::Long.date(study.schedule()[study.outline().project].data_date_or_start())
}

fn subtitle(study: &Study, options: &ReportOptions) -> String {
    let mut subtitle = "Schedule and cost risk analysis".to_owned();
    if !options.title.is_empty() {
        subtitle += &format!(" of {}", project_name(study));
    }
    subtitle += &format!(". Status at {}.", report_data_date(study));
    if let Some(name) = study.schedule().scenario() {
        subtitle +=
            &format!(" These are the results of scenario '{name}', and not of the file's plan.");
    }
    if let Some(at) = study.simulated_at {
        subtitle += &format!(" Run on {}.", DateFormat::Long.date(at));
    }
    if !options.author.is_empty() {
        subtitle += &format!(" Prepared by {}.", options.author.trim_end_matches('.'));
    }
    subtitle
}

struct Report<'a> {
    results: &'a RunResults,
    study: &'a Study,
    forecast: &'a Forecast,
    options: &'a ReportOptions,
    /// A workbook's tables are for calculation, so they are neither rounded nor divided.
    is_workbook: bool,
    presentation: Presentation<'a>,
    /// Sentences use this format, which writes dates in full.
    prose: Format,
    blocks: Vec<Block>,
    /// The sections put their full lists here as they are written.
    appendix: Vec<Block>,
}

impl Report<'_> {
    fn includes(&self, section: Section) -> bool {
        !self.options.omits(section.key())
    }

    fn add_heading(&mut self, text: &str) {
        self.blocks.push(Block::Heading(text.to_owned()));
    }

    fn add_subheading(&mut self, text: &str) {
        self.blocks.push(Block::Subheading(text.to_owned()));
    }

    fn add_paragraph(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Paragraph(text.into()));
    }

    fn add_note(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Note(text.into()));
    }

    /// Adds everything that follows the first page.
    fn add_sections(&mut self, provenance: Provenance) {
        self.blocks.push(Block::PageBreak);
        self.add_long_commentary();
        self.add_all_key_milestones();
        if self.includes(Section::Outcomes) {
            self.add_outcomes();
        }
        if self.includes(Section::Milestones) {
            self.add_milestones();
        }
        if self.includes(Section::Drivers) {
            self.add_drivers();
        }
        self.add_analyses();
        if self.includes(Section::Assumptions) {
            self.add_assumptions();
        }
        if self.includes(Section::Warnings) {
            self.add_warnings();
        }
        if self.includes(Section::Appendix) && !self.appendix.is_empty() {
            self.add_heading(Section::Appendix.title());
            self.blocks.append(&mut self.appendix);
        }
        if self.includes(Section::Repeat) {
            self.add_provenance(provenance);
        }
    }
}
