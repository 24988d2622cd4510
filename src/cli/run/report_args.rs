//! The options of the report, which are remembered for the project.

use clap::Args;

use crate::Problem;
use crate::analysis::Study;
use crate::cli::headings;
use crate::cli::messages::warn;
use crate::results::{ANALYSES, report_data_date, report_sections};
use crate::store::ProjectFiles;
use crate::view::{Named, Paper, ReportOptions};

/// This name in `--sections` stands for the sections that a report has when none are chosen.
const USUAL: &str = "usual";
/// This name in `--sections` stands for the first page, which every report has.
const SUMMARY: &str = "summary";

#[derive(Debug, Args)]
#[command(next_help_heading = headings::REPORT)]
pub struct ReportArgs {
    /// The report's title; "" gives the project's name again
    #[arg(long, value_name = "TEXT", hide_short_help = true)]
    title: Option<String>,
    /// Who prepared the report
    #[arg(long, value_name = "TEXT", hide_short_help = true)]
    author: Option<String>,
    /// Your own words for the first page; "" removes them
    #[arg(long, value_name = "TEXT", hide_short_help = true)]
    commentary: Option<String>,
    /// The paper size of a PDF: a4, letter, a3 or tabloid
    #[arg(long, value_name = "SIZE", value_parser = paper, hide_short_help = true)]
    paper: Option<Paper>,
    /// The sections after the first page, such as drivers,paths; summary for none, or usual
    #[arg(
        long,
        value_name = "LIST",
        value_delimiter = ',',
        hide_short_help = true
    )]
    sections: Vec<String>,
}

fn paper(text: &str) -> Result<Paper, String> {
    Paper::named(&text.to_lowercase()).ok_or_else(|| {
        format!(
            "use one of {}",
            Paper::names().collect::<Vec<_>>().join(", ")
        )
    })
}

impl ReportArgs {
    pub fn are_given(&self) -> bool {
        let texts = [&self.title, &self.author, &self.commentary];
        texts.iter().any(|text| text.is_some()) || self.paper.is_some() || !self.sections.is_empty()
    }

    /// Returns the remembered options with these arguments applied, and remembers the result.
    pub fn options(&self, study: &Study, files: &ProjectFiles) -> Result<ReportOptions, Problem> {
        let mut options = files.report_options().unwrap_or_else(|problem| {
            warn(&[problem]);
            ReportOptions::default()
        });
        for (given, text) in [
            (&self.title, &mut options.title),
            (&self.author, &mut options.author),
            (&self.commentary, &mut options.commentary),
        ] {
            if let Some(given) = given {
                given.trim().clone_into(text);
            }
        }
        options.paper = self.paper.unwrap_or(options.paper);
        if !self.sections.is_empty() {
            self.choose_sections(study, &mut options)?;
        }
        let data_date = report_data_date(study);
        if self.commentary.is_some() {
            options.commentary_date = data_date;
        } else if !options.commentary.is_empty() && options.commentary_date != data_date {
            let cause = format!(
                "the report's commentary was written for the data date {}",
                options.commentary_date
            );
            warn(&[Problem::new(cause)
                .remedy("Give a new one with --commentary, or remove it with --commentary \"\"")]);
        }
        if self.are_given()
            && let Err(problem) = files.save_report_options(&options)
        {
            warn(&[Problem::new(format!(
                "the report's options will not be remembered: {problem}"
            ))]);
        }
        Ok(options)
    }

    fn choose_sections(&self, study: &Study, options: &mut ReportOptions) -> Result<(), Problem> {
        let mut keys: Vec<&str> = report_sections(study)
            .iter()
            .map(|section| section.key)
            .collect();
        let offered = keys.join(", ");
        // A script may name an analysis that this project has no data for.
        keys.extend(ANALYSES.iter().map(|analysis| analysis.flag));
        let names: Vec<&str> = self.sections.iter().map(|name| name.trim()).collect();
        options.sections.clear();
        if !names.contains(&USUAL) {
            options
                .sections
                .extend(keys.iter().map(|&key| (key.to_owned(), false)));
        }
        for name in names {
            if keys.contains(&name) {
                options.sections.insert(name.to_owned(), true);
            } else if ![USUAL, SUMMARY].contains(&name) {
                return Err(Problem::new(format!("the report has no section '{name}'"))
                    .remedy(format!("Use {SUMMARY}, {USUAL}, or any of {offered}")));
            }
        }
        Ok(())
    }
}
