//! The options that name a schedule and its risk data, which several commands share.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::Args;

use super::headings;
use super::messages::warn;
use super::preferences::{remembered_columns, settings, templates};
use crate::Problem;
use crate::analysis::Study;
use crate::files::{ReadOptions, RiskModelBuilder, ScheduleFile, Source, WantedProjects};
use crate::import::{ColumnChoices, DayEdge, format_list, parse_column_pair, parse_date};
use crate::risk::Templates;
use crate::schedule::{Instant, ProjectIndex};

/// These options choose a project of the file, and say how the file is read.
#[derive(Clone, Debug, Args)]
pub struct FileOptions {
    /// Which project, in a file or database that has several
    #[arg(long, value_name = "ID", help_heading = headings::READING)]
    pub project: Option<String>,
    /// Start of a table schedule [default: its earliest start, else today]
    #[arg(long, value_name = "DATE", value_parser = |text: &str| parse_date(text, DayEdge::Start), help_heading = headings::READING, hide_short_help = true)]
    pub start: Option<Instant>,
    /// Data date of a table schedule that has progress [default: from its dates]
    #[arg(long, value_name = "DATE", value_parser = |text: &str| parse_date(text, DayEdge::Start), help_heading = headings::READING, hide_short_help = true)]
    pub data_date: Option<Instant>,
    /// Say what a table's column is, such as 'Days needed=duration' or 'Notes=ignore'; may be repeated, and is remembered
    #[arg(long, value_name = "TITLE=KEY", value_parser = parse_column_pair, help_heading = headings::READING, hide_short_help = true)]
    pub column: Vec<(String, String)>,
    /// Neither use nor change the columns that are remembered
    #[arg(long, help_heading = headings::READING, hide_short_help = true)]
    pub no_remembered_columns: bool,
    /// The file's code page, such as windows-1251 [default: detected]
    #[arg(long, value_name = "NAME", value_parser = encoding, help_heading = headings::READING, hide_short_help = true)]
    pub encoding: Option<&'static encoding_rs::Encoding>,
    /// The folder of the risk files of a database's projects [default: from the settings, else beside the database]
    #[arg(long, value_name = "FOLDER", help_heading = headings::READING, hide_short_help = true)]
    pub risk_folder: Option<PathBuf>,
}

impl FileOptions {
    pub fn read_options(&self) -> ReadOptions {
        let mut columns = ColumnChoices {
            given: self.column.clone(),
            remembered: Vec::new(),
        };
        if !self.no_remembered_columns {
            columns.remembered = remembered_columns().to_vec();
        }
        let mut projects = WantedProjects::Only;
        if let Some(id) = &self.project {
            projects = WantedProjects::Named(vec![id.clone()]);
        }
        ReadOptions {
            columns,
            projects,
            risk_folder: (self.risk_folder.clone()).or_else(|| settings().risk_folder.clone()),
            data_date: self.data_date,
            encoding: self.encoding,
            start: self.start,
        }
    }

    /// Returns the options for a command that uses every project, unless `--project` names one.
    pub fn read_options_across_projects(&self) -> ReadOptions {
        match self.project {
            Some(_) => self.read_options(),
            None => self.read_options().for_all_projects(),
        }
    }
}

#[derive(Debug, Args)]
pub struct InputArgs {
    #[arg(help = format!("The schedule: {}, sample:NAME, or db:NAME for a remembered connection", format_list()))]
    pub file: PathBuf,
    #[command(flatten)]
    pub options: FileOptions,
}

impl InputArgs {
    pub fn open(&self) -> Result<ScheduleFile, Problem> {
        ScheduleFile::read(Source::named(&self.file)?, self.options.read_options())
    }

    /// Opens the file with every project, unless `--project` names one.
    pub fn open_across_projects(&self) -> Result<ScheduleFile, Problem> {
        let options = self.options.read_options_across_projects();
        ScheduleFile::read(Source::named(&self.file)?, options)
    }

    /// Opens the file, and the chosen project with its risk data.
    pub fn study(
        &self,
        threads: Option<NonZeroUsize>,
        templates: &Templates,
    ) -> Result<(ScheduleFile, Study), Problem> {
        let file = self.open()?;
        let study = file.study_on(threads, self.project(&file)?, templates)?;
        Ok((file, study))
    }

    /// Opens the file's projects as one programme, each with its risk data.
    pub fn programme_study(
        &self,
        threads: Option<NonZeroUsize>,
        templates: &Templates,
    ) -> Result<(ScheduleFile, Study), Problem> {
        let (file, project) = ScheduleFile::read_programme(
            Source::named(&self.file)?,
            &self.options.read_options(),
            self.options.project.as_deref(),
        )?;
        let study = file.study_on(threads, project, templates)?;
        Ok((file, study))
    }

    pub fn project(&self, file: &ScheduleFile) -> Result<ProjectIndex, Problem> {
        file.choose(self.options.project.as_deref())
    }
}

/// These options choose one project or all of them, for a command that needs no risk data.
#[derive(Debug, Args)]
pub struct ProjectsArgs {
    #[command(flatten)]
    pub input: InputArgs,
    /// Use every project in the file
    #[arg(long, conflicts_with = "project", help_heading = headings::READING)]
    all_projects: bool,
}

impl ProjectsArgs {
    /// Schedules each chosen project, and prints the warnings.
    pub fn schedule_each(&self) -> Result<Vec<Study>, Problem> {
        let file = if self.all_projects {
            self.input.open_across_projects()?
        } else {
            self.input.open()?
        };
        let templates = templates()?;
        let projects = if self.all_projects {
            file.schedule.own_projects().collect()
        } else {
            vec![self.input.project(&file)?]
        };
        let mut studies = Vec::new();
        for project in projects {
            studies.push(file.schedule_only(project, &templates)?);
        }
        // Every project has the same import warnings, because they are about the whole file.
        if let Some(first) = studies.first() {
            warn(&first.import_warnings);
        }
        for study in &studies {
            warn(&study.network.warnings);
        }
        Ok(studies)
    }
}

/// These options read risk data from the schedule's own codes and custom fields.
#[derive(Debug, Args)]
pub struct RiskFieldArgs {
    /// Give each row the template that this activity code or custom field names
    #[arg(long, value_name = "FIELD", help_heading = headings::RISK_MODEL, hide_short_help = true)]
    pub templates_from: Option<String>,
    /// Read triangular estimates from these custom fields
    #[arg(long, value_name = "OPT,LIKELY,PESS", value_delimiter = ',', help_heading = headings::RISK_MODEL, hide_short_help = true)]
    pub estimates_from: Vec<String>,
}

impl RiskFieldArgs {
    /// Applies a template, these fields and then the risk files, for this command only.
    pub fn amend(
        &self,
        template: Option<&str>,
        risk_files: &[PathBuf],
        file: &ScheduleFile,
        study: &mut Study,
        templates: &Templates,
    ) -> Result<(), Problem> {
        if template.is_some() || self.are_given() || !risk_files.is_empty() {
            file.amend(study, templates, |builder| {
                if let Some(name) = template {
                    builder.template(name)?;
                }
                self.apply(builder)?;
                for path in risk_files {
                    builder.file(path)?;
                }
                Ok(())
            })?;
        }
        Ok(())
    }

    pub fn are_given(&self) -> bool {
        self.templates_from.is_some() || !self.estimates_from.is_empty()
    }

    pub fn apply(&self, builder: &mut RiskModelBuilder<'_>) -> Result<(), Problem> {
        if let Some(field) = &self.templates_from {
            builder.templates_from(field)?;
        }
        if !self.estimates_from.is_empty() {
            builder.estimates_from(&self.estimates_from)?;
        }
        Ok(())
    }
}

fn encoding(name: &str) -> Result<&'static encoding_rs::Encoding, String> {
    let labels = [
        name.to_owned(),
        format!("windows-{name}"),
        name.replace("cp932", "shift_jis"),
    ];
    let found = labels
        .iter()
        .find_map(|label| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes()));
    found.ok_or_else(|| "use a name such as utf-8, utf-16le, windows-1251 or shift_jis".to_owned())
}
