//! Finds the updates of a project among files and folders.

mod account;
mod candidate;
mod found;
mod sources;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::path::PathBuf;

pub use account::{LeftOut, LeftOutReason, SeriesAccount};
pub use candidate::Export;
pub use found::FoundSeries;

use super::read_options::ReadOptions;
use super::source::{Source, Stamp};
use crate::Problem;
use crate::analysis::{Study, group_by_project};
use crate::engine::{Control, Stopped};
use crate::risk::Templates;
use crate::text::listed;
use account::day_in_words;
use candidate::{Candidate, Origin, choose_updates, read_candidates};
use sources::Sources;

pub struct SeriesRequest<'a> {
    /// The paths are files, folders or samples. With none, the open project's own folder is searched.
    pub paths: &'a [PathBuf],
    /// The open project is the last update. No file with a later data date is used.
    pub open: Option<OpenProject<'a>>,
    /// With no open project, the series that has this project id is taken, or else the longest.
    pub project: Option<&'a str>,
    pub options: &'a ReadOptions,
    pub templates: &'a Templates,
}

#[derive(Clone, Copy)]
pub struct OpenProject<'a> {
    pub source: &'a Source,
    pub study: &'a Study,
}

/// These are the series of all the projects in some files. Each file that none uses is in `left_out`.
#[derive(Clone, Debug)]
pub struct AllSeries {
    pub projects: Vec<FoundSeries>,
    pub left_out: Vec<LeftOut>,
}

/// Finds one project's updates, in order of data date, with an account of every file.
pub fn find_series(request: &SeriesRequest, control: &Control) -> Result<FoundSeries, Stopped> {
    if let Some(open) = request.open {
        open.study
            .schedule()
            .check_one_project("be followed through earlier updates")?;
    }
    let Sources {
        mut files,
        mut left_out,
        ..
    } = Sources::gather(request.paths, request.open.map(|open| open.source))?;
    if let Some(open) = request.open
        && open.study.schedule().own_projects().count() == 1
    {
        files.retain(|file| !file.is_same_as(open.source));
    }
    let mut candidates = read_candidates(&files, request.options, control, &mut left_out)?;
    let mut schedule_files = files_of(&candidates);
    if let Some(open) = request.open {
        end_at_open_project(&mut candidates, open, &mut left_out);
    }
    let mut groups = group(&candidates, control)?;
    let Some(wanted) = wanted_group(&groups, request.project)? else {
        return Err(no_schedule(&left_out).into());
    };
    let exports = groups.remove(wanted);
    let found = FoundSeries::of(exports, request.templates, control, &mut left_out)?;
    let mut found = found.ok_or_else(|| no_schedule(&left_out))?;
    for other in groups.into_iter().flatten() {
        let message = "its activities or their actual dates show that it is another project";
        left_out.push(other.left_out(LeftOutReason::OtherProject, message));
    }
    for file in &left_out {
        if file.reason == LeftOutReason::NoLinks {
            schedule_files.remove(&file.file);
        }
    }
    found.account.schedule_paths = schedule_files.into_values().collect();
    found.account.left_out = left_out;
    control.advance(1.0);
    Ok(found)
}

/// Finds the series of every project in the files and folders. A single export is a series of one.
pub fn find_all_series(
    paths: &[PathBuf],
    options: &ReadOptions,
    templates: &Templates,
    control: &Control,
) -> Result<AllSeries, Stopped> {
    let Sources {
        files,
        mut left_out,
        ..
    } = Sources::gather(paths, None)?;
    let candidates = read_candidates(&files, options, control, &mut left_out)?;
    let mut projects = Vec::new();
    for exports in group(&candidates, control)? {
        projects.extend(FoundSeries::of(exports, templates, control, &mut left_out)?);
    }
    if projects.is_empty() {
        return Err(no_schedule(&left_out).into());
    }
    control.advance(1.0);
    Ok(AllSeries { projects, left_out })
}

/// Returns the indexes of each project's updates, in order of data date, for each project that has
/// more than one. Nothing is returned for more exports than a search accepts.
pub fn series_among(exports: &[&Export]) -> Vec<Vec<usize>> {
    if exports.len() > sources::MAX_FILES {
        return Vec::new();
    }
    let signatures: Vec<_> = exports.iter().map(|export| &export.signature).collect();
    let index_of = |update: &&Export| exports.iter().position(|each| std::ptr::eq(*each, *update));
    let mut all_series = Vec::new();
    for group in group_by_project(&signatures, &Control::default()).unwrap_or_default() {
        let group = group.iter().map(|&index| exports[index]).collect();
        let updates = choose_updates(group, &mut Vec::new());
        if updates.len() > 1 {
            all_series.push(updates.iter().filter_map(index_of).collect());
        }
    }
    all_series
}

/// Lists the files that a search would read, each with its stamp. None of them is read.
pub fn series_stamps(paths: &[PathBuf], open: &Source) -> Result<Vec<(Source, Stamp)>, Problem> {
    let mut stamps = Vec::new();
    for file in Sources::gather(paths, Some(open))?.files {
        if !file.is_same_as(open) {
            let stamp = file.stamp();
            stamps.push((file, stamp));
        }
    }
    Ok(stamps)
}

/// Returns the path of each candidate that came from a file, by the candidate's name.
fn files_of(candidates: &[Candidate]) -> BTreeMap<String, PathBuf> {
    let mut files = BTreeMap::new();
    for candidate in candidates {
        if let Origin::File(file, _) = &candidate.origin
            && let Some(path) = file.source.path()
        {
            files.insert(candidate.name.clone(), path.to_owned());
        }
    }
    files
}

/// Adds the open project, and removes every later export before it can affect the grouping.
fn end_at_open_project(
    candidates: &mut Vec<Candidate>,
    open: OpenProject,
    left_out: &mut Vec<LeftOut>,
) {
    let last = Candidate::open(open.source, open.study);
    candidates.retain(|candidate| {
        if let Origin::File(file, _) = &candidate.origin
            && candidate.project_id == last.project_id
            && file.source.is_same_as(open.source)
        {
            return false;
        }
        let is_later = candidate.data_date.day() > last.data_date.day();
        if is_later {
            let message = format!(
                "its data date, {}, is later than the open project's",
                day_in_words(candidate.data_date)
            );
            left_out.push(candidate.left_out(LeftOutReason::LaterDataDate, message));
        }
        !is_later
    });
    candidates.push(last);
}

fn group<'a>(
    candidates: &'a [Candidate],
    control: &Control,
) -> Result<Vec<Vec<&'a Candidate>>, Stopped> {
    /// Every pair of projects is compared, and one file can hold very many projects.
    const MAX_PROJECTS: usize = 2000;
    if candidates.len() > MAX_PROJECTS {
        let cause = format!("the files hold more than {MAX_PROJECTS} projects");
        return Err(Problem::new(cause).remedy("Give fewer files").into());
    }
    let signatures: Vec<_> = candidates.iter().map(|each| &each.signature).collect();
    let mut groups = Vec::new();
    for indexes in group_by_project(&signatures, control)? {
        groups.push(indexes.iter().map(|&index| &candidates[index]).collect());
    }
    Ok(groups)
}

/// Returns the index of the open project's group, or of the longest group that has the `project`.
fn wanted_group(
    groups: &[Vec<&Candidate>],
    project: Option<&str>,
) -> Result<Option<usize>, Problem> {
    let has_open = |group: &Vec<&Candidate>| group.iter().any(|export| export.is_open());
    if let Some(index) = groups.iter().position(has_open) {
        return Ok(Some(index));
    }
    let mut indexes: Vec<usize> = (0..groups.len()).collect();
    if let Some(id) = project
        && !groups.is_empty()
    {
        let has_id = |export: &&Candidate| export.project_id.eq_ignore_ascii_case(id);
        indexes.retain(|&index| groups[index].iter().any(has_id));
        if indexes.is_empty() {
            let examples = groups.iter().filter_map(|group| group.last());
            let ids: Vec<&str> = examples.map(|export| export.project_id.as_str()).collect();
            return Err(Problem::new(format!("no file has a project '{id}'"))
                .remedy(format!("Choose one with --project: {}", listed(&ids, 20))));
        }
    }
    Ok(indexes.into_iter().max_by_key(|&index| {
        let updates = choose_updates(groups[index].clone(), &mut Vec::new());
        (
            updates.len(),
            updates.last().map(|last| last.signature.size),
        )
    }))
}

fn no_schedule(left_out: &[LeftOut]) -> Problem {
    let remedy = "Give the exports of the project, or the folder that holds them";
    match left_out.first() {
        Some(first) => {
            let cause = format!("no schedule was found; {}: {}", first.file, first.message);
            Problem::new(cause).remedy(remedy)
        }
        None => Problem::new("no schedule was found").remedy(remedy),
    }
}
