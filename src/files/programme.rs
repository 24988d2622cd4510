//! Opens several projects of one file or database as a programme.

use std::sync::Arc;

use super::{ReadOptions, ScheduleFile, Source, WantedProjects};
use crate::Problem;
use crate::schedule::ProjectIndex;

impl ScheduleFile {
    /// Reads a source, and then does the same as [`Self::all_projects`]. A database is read again for as
    /// long as links lead to projects that have not been loaded.
    pub fn read_programme(
        source: Source,
        options: &ReadOptions,
        linked_to: Option<&str>,
    ) -> Result<(Self, ProjectIndex), Problem> {
        let Some(id) = linked_to else {
            return Self::read(source, options.for_all_projects())?.all_projects(None);
        };
        let mut ids = vec![id.to_owned()];
        loop {
            let mut options = options.clone();
            options.projects = WantedProjects::Named(ids.clone());
            let file = Self::read(source.clone(), options)?;
            let mut further = file.linked_but_not_loaded(file.choose(Some(id))?)?;
            further.retain(|other| !ids.contains(other));
            if further.is_empty() {
                return file.all_projects(linked_to);
            }
            ids.append(&mut further);
        }
    }

    /// Returns the ids of the database's projects of which only the far ends of links have been read.
    fn linked_but_not_loaded(&self, project: ProjectIndex) -> Result<Vec<String>, Problem> {
        let mut ids = Vec::new();
        if self.database.is_none() {
            return Ok(ids);
        }
        let catalogue = self.source.catalogue()?;
        let is_linked = self.schedule.linked_projects(project);
        for (other, is_linked) in self.schedule.projects.iter().zip(is_linked) {
            if is_linked && other.external && catalogue.projects().any(|own| own.id == other.id) {
                ids.push(other.id.clone());
            }
        }
        Ok(ids)
    }

    /// Returns the file with its projects joined, and the project that stands for them all. With an id,
    /// only that project and those that are linked to it are joined. One project stays as it is.
    pub fn all_projects(&self, linked_to: Option<&str>) -> Result<(Self, ProjectIndex), Problem> {
        let mut projects: Vec<ProjectIndex> = self.schedule.own_projects().collect();
        let linked_to = linked_to.map(|id| self.choose(Some(id))).transpose()?;
        if let Some(project) = linked_to {
            let is_linked = self.schedule.linked_projects(project);
            projects.retain(|own| is_linked[own.get()]);
        }
        let mut file = self.clone();
        if projects.len() < 2 {
            let project = linked_to.map_or_else(|| self.choose(None), Ok)?;
            let id = &self.schedule[project].id;
            let problem = Problem::new(format!(
                "project {id} is simulated alone, because no linked project was found in full"
            ))
            .remedy("If it has linked projects, export them together in one file");
            file.warnings.push(problem.in_file(&self.source));
            return Ok((file, project));
        }
        let joined = self.schedule.joined(&projects, linked_to);
        file.schedule = Arc::new(joined.map_err(|problem| problem.in_file(&self.source))?);
        let project = file.choose(None)?;
        Ok((file, project))
    }
}
