//! Finds the open project's series of updates on a worker, and keeps it.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::analysis::Study;
use crate::engine::{Control, Stopped};
use crate::files::{
    FoundSeries, OpenProject, ScheduleFile, SeriesRequest, Source, Stamp, find_series,
    series_stamps,
};
use crate::risk::Templates;

/// The workspace and its jobs share what the last search found.
#[derive(Clone, Default)]
pub(super) struct KeptSeries {
    /// With no paths, the project's own folder is searched.
    pub paths: Vec<PathBuf>,
    last_search: Arc<Mutex<Option<Search>>>,
}

#[derive(Clone)]
struct Search {
    stamps: Vec<(Source, Stamp)>,
    templates: Templates,
    found: Arc<FoundSeries>,
}

impl KeptSeries {
    pub fn new(paths: Vec<PathBuf>) -> Self {
        Self {
            paths,
            last_search: Arc::default(),
        }
    }

    pub fn job(&self, file: &Arc<ScheduleFile>, study: &Study, templates: &Templates) -> SeriesJob {
        SeriesJob {
            kept: self.clone(),
            file: Arc::clone(file),
            study: study.clone(),
            templates: templates.clone(),
        }
    }

    fn last_search(&self) -> MutexGuard<'_, Option<Search>> {
        (self.last_search.lock()).unwrap_or_else(PoisonError::into_inner)
    }
}

/// A job has all that a worker needs to find the series.
pub struct SeriesJob {
    kept: KeptSeries,
    file: Arc<ScheduleFile>,
    study: Study,
    templates: Templates,
}

impl SeriesJob {
    /// Returns the series, with the open study as its last update. The files are read again only if
    /// one of them has been added, changed or removed.
    pub fn run(&self, control: &Control) -> Result<Arc<FoundSeries>, Stopped> {
        let (paths, source) = (&self.kept.paths, &self.file.source);
        let stamps = series_stamps(paths, source)?;
        let last_search = self.kept.last_search().clone();
        let found = match last_search {
            Some(last) if last.stamps == stamps && last.templates == self.templates => {
                last.found.with_last_study(&self.study, &self.templates)
            }
            _ => {
                let study = &self.study;
                let request = SeriesRequest {
                    paths,
                    open: Some(OpenProject { source, study }),
                    project: None,
                    options: self.file.read_options(),
                    templates: &self.templates,
                };
                find_series(&request, control)?
            }
        };
        let found = Arc::new(found);
        *self.kept.last_search() = Some(Search {
            stamps,
            templates: self.templates.clone(),
            found: Arc::clone(&found),
        });
        Ok(found)
    }
}
