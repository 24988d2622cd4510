//! Lists the contents of a schedule file, so that the user can choose a project.

use std::sync::Arc;

use super::checksum::checksum;
use super::series::Export;
use super::{ReadOptions, ScheduleFile, Source};
use crate::Problem;
use crate::analysis::Study;
use crate::risk::Templates;
use crate::schedule::Instant;
use crate::store::{LastResults, ProjectKey};

#[derive(Clone, Debug)]
pub struct ProjectPreview {
    pub key: ProjectKey,
    pub id: String,
    pub name: String,
    /// The size and the export are not known for a database's project that has only been listed.
    pub activities: Option<usize>,
    pub data_date: Option<Instant>,
    pub export: Option<Arc<Export>>,
    /// The fingerprint is present if it was requested and the project can be file.
    pub fingerprint: Option<String>,
}

impl ProjectPreview {
    /// Returns the project's name, or its id if it has none.
    pub fn title(&self) -> &str {
        if self.name.is_empty() {
            &self.id
        } else {
            &self.name
        }
    }

    pub fn is_loaded(&self) -> bool {
        self.activities.is_some()
    }

    /// Returns true if the schedule and its risk data have not changed since the `results`.
    pub fn is_unchanged_since(&self, results: &LastResults) -> bool {
        self.fingerprint.as_ref() == Some(&results.fingerprint)
    }
}

impl Source {
    /// Returns the key of a project in per-user files. The key does not depend on the current
    /// folder.
    pub fn key(&self, project: &str) -> ProjectKey {
        let full = self.path().and_then(|path| path.canonicalize().ok());
        (
            full.map_or_else(|| self.to_string(), |path| path.display().to_string()),
            project.to_owned(),
        )
    }

    /// Lists a file's projects. If `wants_fingerprint` accepts a project's id, that project is
    /// file completely to calculate its fingerprint.
    pub fn preview(
        self,
        options: ReadOptions,
        templates: &Templates,
        wants_fingerprint: impl Fn(&str) -> bool,
    ) -> Result<Vec<ProjectPreview>, Problem> {
        let file = ScheduleFile::read(self, options)?;
        let schedule = &*file.schedule;
        let preview = |index| {
            let project: &crate::schedule::Project = &schedule[index];
            let mut fingerprint = None;
            if wants_fingerprint(&project.id)
                && let Ok(study) = file.study(index, templates)
            {
                fingerprint = file.fingerprint(&study, templates).ok();
            }
            ProjectPreview {
                key: file.source.key(&project.id),
                id: project.id.clone(),
                name: project.name.clone(),
                activities: Some(
                    schedule
                        .activities
                        .iter()
                        .filter(|activity| activity.project == index)
                        .count(),
                ),
                data_date: Some(project.data_date_or_start()),
                export: Some(Arc::new(Export::new(&file.source, schedule, index, ()))),
                fingerprint,
            }
        };
        Ok(schedule.own_projects().map(preview).collect())
    }
}

impl ScheduleFile {
    /// Returns a checksum that changes whenever the schedule or the risk data changes.
    pub fn fingerprint(&self, study: &Study, templates: &Templates) -> Result<String, Problem> {
        let start = study.schedule()[study.outline().project].start;
        let risk_text = self.risk_text(study, templates, None)?;
        let mut inputs = format!("{} {start} {risk_text}", self.checksum);
        if let Some(data_date) = self.options.data_date {
            inputs += &format!(" {data_date}");
        }
        for (title, key) in &self.column_pairs {
            // The name of the file comes first, and depends on the current folder.
            let title = title
                .strip_prefix(&self.source.to_string())
                .unwrap_or(title);
            inputs += &format!(" {title}={key}");
        }
        Ok(checksum(inputs.as_bytes()))
    }
}
