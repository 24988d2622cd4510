//! A schedule file that has been read, and the studies made from it.

use std::path::Path;
use std::sync::Arc;

use super::{Source, read_file};
use crate::Problem;
use crate::analysis::Study;
use crate::import::{ImportOptions, RiskTable, read_risk_tables, read_schedule};
use crate::risk::{RiskModel, Templates};
use crate::schedule::{Day, Instant, ProjectIndex, Schedule};
use crate::text::listed;

/// What the user says about a schedule file.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reading {
    pub encoding: Option<&'static encoding_rs::Encoding>,
    pub start: Option<Instant>,
}

/// The time on the wall clock.
pub fn now() -> Instant {
    Instant::from_date_time(chrono::Local::now().naive_local()).unwrap_or(Instant::BEGINNING)
}

#[derive(Debug)]
pub struct Opened {
    pub source: Source,
    pub schedule: Arc<Schedule>,
    options: ImportOptions,
    tables: Vec<RiskTable>,
    warnings: Vec<Problem>,
}

impl Opened {
    pub fn read(source: Source, reading: Reading) -> Result<Self, Problem> {
        let today: Day = now().day();
        let options = ImportOptions {
            name: source.stem(),
            encoding: reading.encoding,
            start: reading.start,
            today,
        };
        let imported =
            read_schedule(&source.read()?, &options).map_err(|problem| problem.in_file(&source))?;
        Ok(Self {
            schedule: Arc::new(imported.schedule),
            options,
            tables: imported.tables,
            warnings: imported
                .warnings
                .into_iter()
                .map(|warning| warning.in_file(&source))
                .collect(),
            source,
        })
    }

    /// The project with this id, or the only one.
    pub fn choose(&self, id: Option<&str>) -> Result<ProjectIndex, Problem> {
        let schedule = &*self.schedule;
        let projects: Vec<ProjectIndex> = schedule.own_projects().collect();
        let found = match (id, &projects[..]) {
            (None, [only]) => Some(only),
            (None, _) => None,
            (Some(id), _) => (projects.iter().find(|&&p| schedule[p].id == id)).or_else(|| {
                projects
                    .iter()
                    .find(|&&p| schedule[p].id.eq_ignore_ascii_case(id))
            }),
        };
        found.copied().ok_or_else(|| {
            let cause = id.map_or_else(
                || format!("the file has {} projects", projects.len()),
                |id| format!("there is no project '{id}'"),
            );
            let names: Vec<String> = projects
                .iter()
                .map(|&p| format!("'{}' ({})", schedule[p].id, schedule[p].name))
                .collect();
            Problem::new(cause).in_file(&self.source).remedy(format!(
                "Choose one with --project: {}",
                listed(&names, 100)
            ))
        })
    }

    /// A project's deterministic schedule, with no risk data.
    pub fn schedule_only(
        &self,
        project: ProjectIndex,
        templates: &Templates,
    ) -> Result<Study, Problem> {
        let mut study = Study::new(&self.schedule, project, templates)
            .map_err(|problem| problem.in_file(&self.source))?;
        study.import_warnings = self.warnings.as_slice().into();
        Ok(study)
    }

    /// A project with the risk data that belongs to the file.
    pub fn study(&self, project: ProjectIndex, templates: &Templates) -> Result<Study, Problem> {
        let mut study = self.schedule_only(project, templates)?;
        apply(
            &mut study,
            &self.tables,
            &self.source.to_string(),
            templates,
        )?;
        Ok(study)
    }

    /// Lays the tables in a file over a study's risk model.
    pub fn overlay(
        &self,
        study: &mut Study,
        path: &Path,
        templates: &Templates,
    ) -> Result<(), Problem> {
        let tables = read_risk_tables(&read_file(path)?, &self.options)
            .map_err(|problem| problem.in_file(path.display()))?;
        apply(study, &tables, &path.display().to_string(), templates)
    }
}

fn apply(
    study: &mut Study,
    tables: &[RiskTable],
    file: &str,
    templates: &Templates,
) -> Result<(), Problem> {
    let mut model: RiskModel = study.model().clone();
    let mut warnings = study.import_warnings.to_vec();
    for table in tables {
        let applied = table.apply(study.schedule(), study.outline(), templates, &mut model);
        warnings.extend(
            applied
                .map_err(|problem| problem.in_file(file))?
                .into_iter()
                .map(|warning| warning.in_file(file)),
        );
    }
    study.import_warnings = warnings.into();
    study.assume(model, templates);
    Ok(())
}
