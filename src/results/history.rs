//! The history of many projects: reading it from files and folders, and its sentences and tables.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::analyses::fit;
use super::table::AnalysisTable;
use crate::Problem;
use crate::analysis::{
    CONTINGENCY_PERCENTILE, Fit, PastActivity, PastGroup, PastProject, PastWork, Ratios, Value,
};
use crate::engine::{Control, Stopped};
use crate::export::{Block, Document};
use crate::files::{ReadOptions, find_all_series, list_folder};
use crate::risk::Templates;
use crate::text::{counted, listed};
use crate::view::Format;

/// This says what each row of the table stands for.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Breakdown {
    #[default]
    Project,
    Code(String),
    Activity,
}

pub struct History {
    work: PastWork,
    /// Each sentence names a file or some work that is not counted, or something that was assumed.
    pub left_out: Vec<String>,
    files_left_out: usize,
    files: Vec<PathBuf>,
}

/// A selection is the part of a history that a rule chooses.
pub struct HistorySelection<'a> {
    history: &'a History,
    pub group: PastGroup<'a>,
    /// These sentences name the rule, and the projects in which it cannot be used.
    remarks: Vec<String>,
}

/// A row stands for all the chosen work, for one project, or for one value of a code.
pub struct HistoryRow<'a> {
    pub id: String,
    pub name: String,
    pub group: PastGroup<'a>,
    project: Option<&'a PastProject>,
}

/// Adds the files of a folder that may be schedules, and those of its subfolders. Links may lead in a circle.
fn add_files(folder: &Path, seen: &mut HashSet<PathBuf>, files: &mut Vec<PathBuf>) {
    if !seen.insert(folder.canonicalize().unwrap_or_else(|_| folder.to_owned())) {
        return;
    }
    let Ok(entries) = list_folder(folder) else {
        // The search for series reports why the folder cannot be read.
        return files.push(folder.to_owned());
    };
    for (path, size) in entries {
        if size.is_some() {
            files.push(path);
        } else {
            add_files(&path, seen, files);
        }
    }
}

impl History {
    /// Reads files, and folders with their subfolders. With a `project`, only the series in which an
    /// update has that id is kept.
    pub fn read(
        paths: &[PathBuf],
        project: Option<&str>,
        options: &ReadOptions,
        templates: &Templates,
        control: &Control,
    ) -> Result<Self, Stopped> {
        let (mut seen, mut files) = (HashSet::new(), Vec::new());
        for path in paths {
            if path.is_dir() {
                add_files(path, &mut seen, &mut files);
            } else {
                files.push(path.clone());
            }
        }
        if files.is_empty() {
            return Err(Problem::new("there is no schedule file in the folder")
                .remedy("Choose a folder that holds exports of your projects")
                .into());
        }
        let mut found = find_all_series(&files, options, templates, control)?;
        if let Some(id) = project {
            found.projects.retain(|found| {
                let mut used = found.account.used.iter();
                used.any(|update| update.project.eq_ignore_ascii_case(id))
            });
            if found.projects.is_empty() {
                return Err(Problem::new(format!("there is no project '{id}'"))
                    .remedy("Leave out --project to list the projects")
                    .into());
            }
        }
        let mut left_out: Vec<String> = found.left_out.iter().map(ToString::to_string).collect();
        let files_left_out = left_out.len();
        for project in &found.projects {
            let assumptions = project.account.warnings();
            left_out.extend(assumptions.iter().map(ToString::to_string));
        }
        let work = PastWork::new(found.projects.into_iter().map(|found| found.series));
        left_out.extend(work_left_out(&work));
        Ok(Self {
            work,
            left_out,
            files_left_out,
            files,
        })
    }

    /// Chooses the work in a WBS element or a rule. `None` chooses all of it.
    pub fn select(&self, rule: Option<&str>) -> Result<HistorySelection<'_>, Problem> {
        let (mut group, mut remarks) = (self.work.all(), Vec::new());
        if let Some(rule) = rule {
            let (chosen, unusable) = self.work.matching(rule)?;
            if chosen.0.len() < group.0.len() {
                remarks.push(format!("'{rule}' chooses {} of them.", chosen.0.len()));
            }
            if !unusable.is_empty() {
                let projects = listed(&unusable, 5);
                remarks.push(format!(
                    "It names a code or id that is missing from {projects}."
                ));
            }
            group = chosen;
        }
        Ok(HistorySelection {
            history: self,
            group,
            remarks,
        })
    }

    /// Returns every file that was looked at.
    pub fn files(&self) -> Vec<&Path> {
        self.files.iter().map(PathBuf::as_path).collect()
    }

    /// Returns one sentence for each project, which names its files.
    pub fn files_read(&self) -> Vec<String> {
        let sentence = |project: &PastProject| {
            let files = files_of(project);
            format!("{} was read from {files}.", project.id())
        };
        self.work.projects.iter().map(sentence).collect()
    }
}

fn files_of(project: &PastProject) -> String {
    let files: Vec<&str> = (project.updates().iter())
        .map(|update| update.file.as_str())
        .collect();
    files.join(", ")
}

fn work_left_out(work: &PastWork) -> Vec<String> {
    let mut sentences = Vec::new();
    for (project, count) in &work.repeated {
        let activities = counted(*count, "finished activity", "finished activities");
        sentences.push(format!(
            "{project} repeats {activities} of another project. Each is counted once."
        ));
    }
    let mut unfinished = Vec::new();
    for project in &work.projects {
        if project.unplanned > 0 {
            let tasks = counted(project.unplanned, "finished task is", "finished tasks are");
            let id = project.id();
            sentences.push(format!(
                "In {id}, {tasks} left out for having no planned duration."
            ));
        } else if project.activities.is_empty() {
            unfinished.push(project.id());
        }
    }
    if !unfinished.is_empty() {
        let projects = listed(&unfinished, 20);
        sentences.push(format!("There is no finished work to count in {projects}."));
    }
    sentences
}

impl<'a> HistorySelection<'a> {
    /// Says what was read, and which planned durations were used.
    pub fn sentences(&self) -> Vec<String> {
        let work = &self.history.work;
        let updates = work.projects.iter().map(|project| project.updates().len());
        let mut read = format!(
            "Read {} of {}, and left out {}. They hold {}, each counted once.",
            counted(updates.sum(), "update", "updates"),
            counted(work.projects.len(), "project", "projects"),
            counted(self.history.files_left_out, "export", "exports"),
            counted(
                work.all().0.len(),
                "finished activity",
                "finished activities"
            ),
        );
        for remark in &self.remarks {
            read = format!("{read} {remark}");
        }
        let count = |test: fn(&PastActivity) -> bool| {
            self.group.0.iter().filter(|(_, past)| test(past)).count()
        };
        let mut plans = Vec::new();
        let overwritten = count(|past| past.was_overwritten);
        if overwritten > 0 {
            plans.push(format!(
                "For {overwritten}, the original duration changed after the start, so the earlier one is used."
            ));
        }
        let unseen = count(|past| !past.was_seen_unstarted);
        if unseen > 0 {
            plans.push(format!(
                "For {unseen}, no update is from before the start, so the original duration may have been overwritten."
            ));
        }
        let mut sentences = vec![read];
        if !plans.is_empty() {
            sentences.push(plans.join(" "));
        }
        sentences
    }

    /// Returns the row for all the work, and then a row for each project or each value of the code.
    pub fn rows(&self, code: Option<&str>) -> Result<Vec<HistoryRow<'a>>, Problem> {
        let row = |id: &str, name: &str, group, project| HistoryRow {
            id: id.to_owned(),
            name: name.to_owned(),
            group,
            project,
        };
        let mut rows = vec![row("*", "All projects", self.group.clone(), None)];
        if let Some(code) = code {
            for (value, group) in self.group.by_code(code)? {
                let name = value.map_or(format!("No {code}"), |value| format!("{code}={value}"));
                rows.push(row(value.unwrap_or_default(), &name, group, None));
            }
        } else {
            for (project, group) in self.group.by_project() {
                rows.push(row(project.id(), project.name(), group, Some(project)));
            }
        }
        Ok(rows)
    }

    pub fn table(&self, breakdown: &Breakdown) -> Result<AnalysisTable, Problem> {
        Ok(match breakdown {
            Breakdown::Project => summary_table(&self.rows(None)?, breakdown),
            Breakdown::Code(code) => summary_table(&self.rows(Some(code))?, breakdown),
            Breakdown::Activity => activity_table(&self.group),
        })
    }

    /// Makes a document whose page has the brief table, and whose data has every column.
    pub fn document(&self, table: &AnalysisTable) -> Document {
        let mut document = document_of("History", self.sentences(), table);
        document.blocks.push(Block::Table(table.brief()));
        document
    }

    pub fn fit_document(&self, proposal: &Fit) -> Document {
        let mut sentences = self.sentences();
        sentences.extend(proposal.describe().into_iter().map(|text| text + "."));
        document_of(fit::ANALYSIS.title, sentences, &fit::table_of(proposal))
    }
}

fn document_of(title: &str, sentences: Vec<String>, data: &AnalysisTable) -> Document {
    let data = Block::Table(data.table.clone());
    let mut document = Document::single(title.to_owned(), String::new(), data, Format::default());
    let paragraphs = sentences.into_iter().map(Block::Paragraph).collect();
    document.export_blocks = std::mem::replace(&mut document.blocks, paragraphs);
    document
}

fn summary_table(rows: &[HistoryRow<'_>], breakdown: &Breakdown) -> AnalysisTable {
    let is_by_project = *breakdown == Breakdown::Project;
    let percentile = |ratios: Ratios, percent: f64| {
        let distribution = ratios.distribution();
        distribution.map_or(Value::Empty, |all| all.percentile(percent))
    };
    let percent = |figure: Option<f64>| figure.map_or(Value::Empty, Value::Percent);
    AnalysisTable::of(rows)
        .text("id", "ID", |row| Value::text(&row.id))
        .printed_if(is_by_project)
        .text("name", "Name", |row| Value::text(&row.name))
        .figure("projects", "Projects", |row| {
            Value::Count(row.group.by_project().len() as u64)
        })
        .printed_if(!is_by_project)
        .figure("history_finished", "Finished", |row| {
            Value::Count(row.group.0.len() as u64)
        })
        .figure("history_actual_over_expected", "Act/exp", |row| {
            percent(row.group.ratios().mean())
        })
        .figure("p50", "P50", |row| percentile(row.group.ratios(), 50.0))
        .figure("p80", "P80", |row| {
            percentile(row.group.ratios(), CONTINGENCY_PERCENTILE)
        })
        .figure("on_plan", "On plan", |row| {
            percent(row.group.percent_on_plan())
        })
        .figure("updates", "Updates", |row| {
            let count = |project: &PastProject| Value::Count(project.updates().len() as u64);
            row.project.map(count).unwrap_or_default()
        })
        .printed_if(is_by_project)
        .text("files", "Files", |row| {
            Value::text(row.project.map(files_of).unwrap_or_default())
        })
        .data_only()
        .build()
}

/// Lists the activities, with the largest overrun first.
pub fn activity_table(group: &PastGroup<'_>) -> AnalysisTable {
    let mut members = group.0.clone();
    members.sort_by(|(_, one), (_, other)| other.over_expected.total_cmp(&one.over_expected));
    AnalysisTable::of(&members)
        .text("project", "Project", |(project, _)| {
            Value::text(project.id())
        })
        .text("id", "ID", |(project, past)| {
            Value::text(&project.activity(past).id)
        })
        .text("name", "Name", |(project, past)| {
            Value::text(&project.activity(past).name)
        })
        .figure("original_duration", "Planned", |(project, past)| {
            project.duration(past, past.outcome.planned_days)
        })
        .figure("actual_duration", "Actual", |(project, past)| {
            project.duration(past, past.outcome.actual_days)
        })
        .figure("history_actual_over_expected", "Act/exp", |(_, past)| {
            Value::Percent(past.over_expected)
        })
        .text("seen_before_start", "Seen before start", |(_, past)| {
            Value::Flag(past.was_seen_unstarted)
        })
        .data_only()
        .text("file", "File", |(project, past)| {
            Value::text(&project.update_of(past).file)
        })
        .data_only()
        .build()
}
