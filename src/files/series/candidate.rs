//! Reads the files, and chooses among the exports of one project those that make its series.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::account::{LeftOut, LeftOutReason, day_in_words};
use crate::analysis::{DataDateBasis, Signature, Study, effective_data_date};
use crate::engine::{Control, Stopped};
use crate::files::read_options::ReadOptions;
use crate::files::schedule_file::ScheduleFile;
use crate::files::source::Source;
use crate::schedule::{Instant, ProjectIndex, Schedule, Tool};
use crate::store::risk_path;

/// Reading the files is this share of the progress.
const READING_SHARE: f64 = 0.8;

/// An export has the facts that place a project in a series, without the schedule itself.
pub type Export = Candidate<()>;

/// A candidate is one project of one file, which may be an update.
#[derive(Debug)]
pub struct Candidate<O = Origin> {
    /// The name is the file's, with the project's id if the file has several projects.
    pub name: String,
    pub project_id: String,
    pub data_date: Instant,
    pub signature: Signature,
    pub origin: O,
    is_open: bool,
    basis: DataDateBasis,
    is_table: bool,
    has_links: bool,
    has_risk_file: bool,
}

pub enum Origin {
    File(Arc<ScheduleFile>, ProjectIndex),
    Open(Box<Study>),
}

impl Candidate {
    pub fn open(source: &Source, study: &Study) -> Self {
        let origin = Origin::Open(Box::new(study.clone()));
        let schedule = study.schedule().file_plan();
        Self {
            is_open: true,
            ..Self::new(source, schedule, study.outline().project, origin)
        }
    }
}

impl<O> Candidate<O> {
    pub fn new(source: &Source, schedule: &Schedule, project: ProjectIndex, origin: O) -> Self {
        let (data_date, basis) = effective_data_date(schedule, project);
        let project_id = schedule[project].id.clone();
        let mut name = source.to_string();
        if schedule.own_projects().count() > 1 {
            name += &format!(" ({project_id})");
        }
        let real_path = source.path().and_then(|path| path.canonicalize().ok());
        let folder = real_path.as_deref().and_then(Path::parent);
        Self {
            name,
            project_id,
            data_date,
            signature: Signature::new(schedule, project, folder),
            origin,
            is_open: false,
            basis,
            is_table: schedule.tool == Tool::Table,
            has_links: !schedule.links.is_empty(),
            has_risk_file: source.path().is_some_and(|path| risk_path(path).exists()),
        }
    }

    pub fn is_open(&self) -> bool {
        self.is_open
    }

    pub fn left_out(&self, reason: LeftOutReason, message: impl Into<String>) -> LeftOut {
        LeftOut::new(&self.name, reason, message)
    }

    /// Says where the data date came from, unless it is the file's own or the start of a baseline.
    pub fn data_date_note(&self) -> Option<String> {
        let cause = match self.basis {
            DataDateBasis::Stated | DataDateBasis::ProjectStart => return None,
            DataDateBasis::Missing => "the file has no status date".to_owned(),
            DataDateBasis::Stale(stated) => format!(
                "the file reports progress after its data date of {}",
                day_in_words(stated)
            ),
        };
        Some(format!(
            "{cause}, so its latest actual date, {}, is taken as its data date",
            day_in_words(self.data_date)
        ))
    }

    /// Of the exports with one data date, the one with the greatest rank is used.
    fn rank(&self) -> impl Ord + '_ {
        (
            self.is_open(),
            !self.is_table,
            self.signature.actual_dates,
            self.has_risk_file,
            self.signature.size,
            self.data_date,
            &self.name,
        )
    }
}

/// Reads the files in parallel. A file that is no schedule is added to `left_out`.
pub(super) fn read_candidates(
    sources: &[Source],
    options: &ReadOptions,
    control: &Control,
    left_out: &mut Vec<LeftOut>,
) -> Result<Vec<Candidate>, Stopped> {
    // A data date that the user gives is about one file, so each update finds its own.
    let options = ReadOptions {
        data_date: None,
        ..options.clone()
    };
    let finished = AtomicUsize::new(0);
    control.start_pass();
    let read = |source: &Source| {
        if control.is_cancelled() {
            return Err(Stopped::Cancelled);
        }
        let found = ScheduleFile::read(source.clone(), options.clone())
            .map(|file| projects_of(&Arc::new(file)))
            .map_err(|problem| LeftOut::unreadable(&source.to_string(), problem));
        let count = finished.fetch_add(1, Relaxed) + 1;
        control.advance(READING_SHARE * count as f64 / sources.len() as f64);
        Ok(found)
    };
    let files: Vec<_> = sources.par_iter().map(read).collect::<Result<_, _>>()?;
    let mut candidates = Vec::new();
    for file in files {
        match file {
            Ok(projects) => candidates.extend(projects),
            Err(unreadable) => left_out.push(unreadable),
        }
    }
    Ok(candidates)
}

fn projects_of(file: &Arc<ScheduleFile>) -> Vec<Candidate> {
    let candidate = |project| {
        let origin = Origin::File(Arc::clone(file), project);
        Candidate::new(&file.source, &file.schedule, project, origin)
    };
    file.schedule.own_projects().map(candidate).collect()
}

/// Returns one project's updates in order of data date. The other exports are added to `left_out`.
pub(super) fn choose_updates<'a, O>(
    mut exports: Vec<&'a Candidate<O>>,
    left_out: &mut Vec<LeftOut>,
) -> Vec<&'a Candidate<O>> {
    exports.sort_by(|one, other| {
        let by_day = one.data_date.day().cmp(&other.data_date.day());
        by_day.then_with(|| other.rank().cmp(&one.rank()))
    });
    let any_has_links = exports.iter().any(|export| export.has_links);
    let mut chosen: Vec<&Candidate<O>> = Vec::new();
    for export in exports {
        if export.is_open() {
            chosen.push(export);
        } else if export.is_table && !export.has_links && any_has_links {
            let message = "it is a table with no links, such as a report or a table of estimates";
            left_out.push(export.left_out(LeftOutReason::NoLinks, message));
        } else if let Some(refusal) = chosen.last().and_then(|before| refusal(export, before)) {
            left_out.push(refusal);
        } else {
            chosen.push(export);
        }
    }
    drop_extracts(&mut chosen, left_out);
    chosen
}

/// Says why `export` cannot be the update that follows `before`.
fn refusal<O>(export: &Candidate<O>, before: &Candidate<O>) -> Option<LeftOut> {
    if export.data_date.day() == before.data_date.day() {
        let mut message = format!("it has the same data date as {}", before.name);
        if before.is_open() {
            message += ", which is the open project";
        } else if before.signature.actual_dates > export.signature.actual_dates {
            message += ", which has more progress";
        }
        return Some(export.left_out(LeftOutReason::SameDataDate, message));
    }
    if export.signature.lacks_progress_of(&before.signature) {
        let message = format!(
            "it has no progress, although the earlier {} has",
            before.name
        );
        return Some(export.left_out(LeftOutReason::NoProgress, message));
    }
    None
}

/// Removes each export that is far smaller than an earlier and a later one, such as a look-ahead.
/// Activities are followed from each update to the next, so it would cut the history of the others.
fn drop_extracts<O>(chosen: &mut Vec<&Candidate<O>>, left_out: &mut Vec<LeftOut>) {
    let mut index = 1;
    while index + 1 < chosen.len() {
        let later = chosen[index + 1..].iter().map(|later| later.signature.size);
        let around = (chosen[index - 1].signature.size).min(later.max().unwrap_or_default());
        let size = chosen[index].signature.size;
        if 3 * size < around {
            let message = format!(
                "it has only {size} activities, and updates before and after it have {around} or more"
            );
            let extract = chosen.remove(index);
            left_out.push(extract.left_out(LeftOutReason::PartOfProject, message));
        } else {
            index += 1;
        }
    }
}
