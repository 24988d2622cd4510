//! A schedule file that has been read, and the studies made from it.

use std::path::PathBuf;
use std::sync::Arc;

use super::Source;
use super::checksum::checksum;
use super::database::rows_checksum;
use super::mappings::TableFile;
use super::read_options::ReadOptions;
use crate::Problem;
use crate::analysis::Study;
use crate::import::{ImportOptions, RiskTable, from_database, read_schedule};
use crate::risk::Templates;
use crate::schedule::{Day, Instant, ProjectIndex, Schedule, Tool};
use crate::store::risk_path;
use crate::text::{counted, listed};

/// Returns the local date and time.
pub fn now() -> Instant {
    Instant::from_date_time(chrono::Local::now().naive_local()).unwrap_or(Instant::BEGINNING)
}

#[derive(Clone, Debug)]
pub struct ScheduleFile {
    pub source: Source,
    /// The checksum covers the bytes of the schedule file, or the rows that were read from a database.
    pub checksum: String,
    pub schedule: Arc<Schedule>,
    pub(super) options: ImportOptions,
    pub(super) read_options: ReadOptions,
    /// These choices of columns were used, in the form that `--column` takes.
    pub(super) column_pairs: Vec<(String, String)>,
    pub(super) tables: Arc<[RiskTable]>,
    pub(super) warnings: Vec<Problem>,
    pub(super) database: Option<DatabaseReading>,
}

/// A schedule that came from a database has these facts too.
#[derive(Clone, Debug)]
pub(super) struct DatabaseReading {
    pub read_at: Instant,
    pub risk_folder: Option<PathBuf>,
}

impl ScheduleFile {
    pub fn read(source: Source, read_options: ReadOptions) -> Result<Self, Problem> {
        let today: Day = now().day();
        let path = PathBuf::from(source.to_string());
        let options = ImportOptions {
            name: source.stem(),
            encoding: read_options.encoding,
            start: read_options.start,
            data_date: read_options.data_date,
            columns: read_options.columns_for(&path),
            today,
            #[cfg(feature = "mpp")]
            convert_mpp: Some(super::mpp_process::convert_in_child),
        };
        let (mut column_pairs, mut database) = (Vec::new(), None);
        let (imported, checksum) = if source.is_database() {
            database = Some(DatabaseReading {
                read_at: now(),
                risk_folder: source.risk_folder(read_options.risk_folder.as_deref())?,
            });
            let extract = source.extract(&read_options.projects)?;
            let imported =
                from_database(&extract, &options).map_err(|problem| problem.in_file(&source))?;
            (imported, rows_checksum(&extract))
        } else {
            let bytes = source.read()?;
            let imported =
                read_schedule(&bytes, &options).map_err(|problem| problem.in_file(&source))?;
            if imported.schedule.tool == Tool::Table && !options.columns.is_empty() {
                column_pairs = TableFile::of(&path, &bytes, &read_options)?.exact_pairs(&path);
            }
            (imported, checksum(&bytes))
        };
        Ok(Self {
            column_pairs,
            read_options,
            checksum,
            database,
            schedule: Arc::new(imported.schedule),
            options,
            tables: imported.tables.into(),
            warnings: imported
                .warnings
                .into_iter()
                .map(|warning| warning.in_file(&source))
                .collect(),
            source,
        })
    }

    pub fn read_options(&self) -> &ReadOptions {
        &self.read_options
    }

    /// Returns the path of the risk file that holds a project's data. A sample has none.
    pub fn risk_path(&self, project: ProjectIndex) -> Option<PathBuf> {
        let Some(database) = &self.database else {
            return self.source.path().map(risk_path);
        };
        let folder = database.risk_folder.as_ref()?;
        Some((self.source).project_risk_path(folder, &self.schedule[project].id))
    }

    /// Reads the source again, and returns true if it still has the same checksum.
    pub(super) fn is_unchanged(&self) -> bool {
        let present = if self.database.is_some() {
            let extract = self.source.extract(&self.read_options.projects);
            extract.map(|extract| rows_checksum(&extract))
        } else {
            self.source.read().map(|bytes| checksum(&bytes))
        };
        present.is_ok_and(|present| present == self.checksum)
    }

    /// Reads a changed copy of this file, and schedules the project of `study` in it. Fails unless the
    /// copy has the same activities.
    pub fn study_of_copy(&self, bytes: &[u8], study: &Study) -> Result<Study, Problem> {
        let not_written = |cause: String| {
            Problem::new(format!("the copy was not written, because {cause}"))
                .in_file(&self.source)
                .remedy("Export the schedule again, or in another format")
        };
        let copy = read_schedule(bytes, &self.options)
            .map_err(|problem| not_written(format!("it cannot be read back: {problem}")))?
            .schedule;
        let ids = |schedule: &Schedule| -> Vec<String> {
            (schedule.activities.iter().map(|own| own.id.clone())).collect()
        };
        if ids(&copy) != ids(&self.schedule) || copy.wbs.len() != self.schedule.wbs.len() {
            return Err(not_written("its activities would differ".to_owned()));
        }
        let project = study.outline().project;
        Study::new(&Arc::new(copy), project, &Templates::built_in())
    }

    /// Finds the project with this id. With no id, the file must be a programme or have only one project.
    pub fn choose(&self, id: Option<&str>) -> Result<ProjectIndex, Problem> {
        let schedule = &*self.schedule;
        if let (None, Some(programme)) = (id, &schedule.programme) {
            return Ok(programme.project);
        }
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
                .map(|&p| {
                    let size = counted(schedule.activity_count(p), "activity", "activities");
                    format!("'{}' ({}, {size})", schedule[p].id, schedule[p].name)
                })
                .collect();
            let mut remedy = format!("Choose one with --project: {}", listed(&names, 100));
            if projects.len() > 1 {
                remedy += ". To simulate all projects together, use 'run --all-projects'";
            }
            Problem::new(cause).in_file(&self.source).remedy(remedy)
        })
    }

    /// Returns a study of a project's deterministic schedule, with no risk data.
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
}
