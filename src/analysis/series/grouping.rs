//! Recognises the exports of one project by their activities, because a project's id often changes.
//!
//! Two projects that were copied from one template have the same ids and names. Their actual dates
//! tell them apart.

use std::cmp::Ordering;
use std::hash::{DefaultHasher, Hash, Hasher};

use rayon::prelude::*;

use super::matching::plain_name;
use crate::engine::{Control, Stopped};
use crate::schedule::{Day, ProjectIndex, Schedule, WorkMinutes};

/// Actual finishes are evidence only if both exports have at least this many in common.
const MIN_FINISHES: usize = 5;

/// A signature keeps what is needed to recognise a project in another export.
#[derive(Clone, Debug)]
pub struct Signature {
    /// Each list is sorted by its key, and has only the keys that one activity alone has.
    by_id_and_name: Vec<(u64, Work)>,
    by_name: Vec<(u64, Work)>,
    by_id: Vec<(u64, Work)>,
    /// The key of each name is here once, even if many activities have the name.
    names: Vec<(u64, Work)>,
    project_name: u64,
    folder: u64,
    /// This is the number of activities.
    pub size: usize,
    /// This is the number of actual starts and actual finishes.
    pub actual_dates: usize,
}

#[derive(Clone, Copy, Debug)]
struct Work {
    duration: WorkMinutes,
    finish: Option<Day>,
}

/// An overlap counts the activities that two exports share.
#[derive(Clone, Copy, Debug, Default)]
struct Overlap {
    shared: usize,
    same_duration: usize,
    finished_in_both: usize,
    same_finish: usize,
    finished_only_in_first: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Likeness {
    Unrelated,
    /// The exports have the same activities, but these finished on different days.
    Contradictory,
    /// A higher score is stronger evidence.
    Alike(f64),
}

fn key(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

fn unique(mut list: Vec<(u64, Work)>) -> Vec<(u64, Work)> {
    list.sort_by_key(|(key, _)| *key);
    let runs = list.chunk_by(|first, second| first.0 == second.0);
    runs.filter(|run| run.len() == 1)
        .flatten()
        .copied()
        .collect()
}

impl Signature {
    /// The `folder` that holds the file decides between projects that are otherwise equally alike.
    pub fn new(schedule: &Schedule, project: ProjectIndex, folder: impl Hash) -> Self {
        let (mut by_id_and_name, mut names, mut by_id) = (Vec::new(), Vec::new(), Vec::new());
        let mut actual_dates = 0;
        for activity in &schedule.activities {
            if activity.project != project {
                continue;
            }
            let work = Work {
                duration: activity.original_duration,
                finish: activity.actual_finish.map(|finish| finish.day()),
            };
            let name = plain_name(&activity.name);
            by_id_and_name.push((key((&activity.id, &name)), work));
            by_id.push((key(&activity.id), work));
            if !name.is_empty() {
                names.push((key(&name), work));
            }
            actual_dates +=
                usize::from(activity.is_started()) + usize::from(activity.is_complete());
        }
        let by_name = unique(names.clone());
        names.sort_by_key(|(key, _)| *key);
        names.dedup_by_key(|(key, _)| *key);
        Self {
            size: by_id.len(),
            by_id_and_name: unique(by_id_and_name),
            by_id: unique(by_id),
            by_name,
            names,
            project_name: key(&schedule[project].name),
            folder: key(folder),
            actual_dates,
        }
    }

    /// Compares the activities by id and name, or by name alone if that finds more of them.
    fn overlap(&self, other: &Self) -> Overlap {
        let exact = Overlap::of(&self.by_id_and_name, &other.by_id_and_name);
        let named = Overlap::of(&self.by_name, &other.by_name);
        if named.shared > exact.shared {
            named
        } else {
            exact
        }
    }

    /// Returns true if this export has no progress, although `earlier` shows some of its work as finished.
    pub fn lacks_progress_of(&self, earlier: &Self) -> bool {
        self.actual_dates == 0 && earlier.overlap(self).finished_only_in_first > 0
    }

    fn likeness(&self, other: &Self) -> Likeness {
        let (smaller, larger) = (self.size.min(other.size), self.size.max(other.size));
        let overlap = self.overlap(other);
        let share = ratio(overlap.shared, smaller);
        let shared_names = Overlap::of(&self.names, &other.names).shared;
        let fewer_names = self.names.len().min(other.names.len());

        let keeps_activities = share >= 0.4 && overlap.shared >= larger.min(3);
        let keeps_names = shared_names >= 5 && ratio(shared_names, fewer_names) >= 0.6;
        let is_similar = (keeps_activities || keeps_names) && 20 * smaller >= larger;
        if is_similar && overlap.agreement().is_some_and(|agreed| agreed < 0.25) {
            return Likeness::Contradictory;
        }
        // A new baseline may change most ids or most names, but it keeps the dates of finished work.
        let keeps_history = |overlap: Overlap| {
            ratio(overlap.shared, smaller) >= 0.1
                && overlap.agreement().is_some_and(|agreed| agreed >= 0.7)
        };
        if !is_similar
            && !keeps_history(overlap)
            && !keeps_history(Overlap::of(&self.by_id, &other.by_id))
        {
            return Likeness::Unrelated;
        }
        let mut score = share
            + ratio(overlap.same_duration, overlap.shared)
            + 2.0 * ratio(overlap.same_finish, overlap.finished_in_both + 2);
        for is_same in [
            self.project_name == other.project_name,
            self.folder == other.folder,
        ] {
            if is_same {
                score += 0.25;
            }
        }
        Likeness::Alike(score)
    }
}

fn ratio(part: usize, whole: usize) -> f64 {
    part as f64 / whole.max(1) as f64
}

impl Overlap {
    fn of(first: &[(u64, Work)], second: &[(u64, Work)]) -> Self {
        let mut overlap = Self::default();
        let (mut left, mut right) = (0, 0);
        while let (Some(one), Some(other)) = (first.get(left), second.get(right)) {
            match one.0.cmp(&other.0) {
                Ordering::Less => left += 1,
                Ordering::Greater => right += 1,
                Ordering::Equal => {
                    overlap.add(one.1, other.1);
                    (left, right) = (left + 1, right + 1);
                }
            }
        }
        overlap
    }

    fn add(&mut self, first: Work, second: Work) {
        self.shared += 1;
        self.same_duration += usize::from(first.duration == second.duration);
        match (first.finish, second.finish) {
            (Some(one), Some(other)) => {
                self.finished_in_both += 1;
                self.same_finish += usize::from(one == other);
            }
            (Some(_), None) => self.finished_only_in_first += 1,
            (None, _) => {}
        }
    }

    /// Returns the share of actual finishes that agree, if there are enough to judge by.
    fn agreement(self) -> Option<f64> {
        (self.finished_in_both >= MIN_FINISHES)
            .then(|| ratio(self.same_finish, self.finished_in_both))
    }
}

/// Returns the indexes of each project's exports. The most alike exports are joined first, and two
/// that contradict each other never share a project.
pub fn group_by_project(
    signatures: &[&Signature],
    control: &Control,
) -> Result<Vec<Vec<usize>>, Stopped> {
    let compare_with_earlier = |second: usize| {
        if control.is_cancelled() {
            return Err(Stopped::Cancelled);
        }
        let earlier = signatures[..second].iter();
        Ok(earlier
            .map(|first| first.likeness(signatures[second]))
            .collect())
    };
    let likeness: Vec<Vec<Likeness>> = (0..signatures.len())
        .into_par_iter()
        .map(compare_with_earlier)
        .collect::<Result<_, _>>()?;
    let (mut pairs, mut contradictions) = (Vec::new(), vec![Vec::new(); signatures.len()]);
    for (second, row) in likeness.iter().enumerate() {
        for (first, likeness) in row.iter().enumerate() {
            match likeness {
                Likeness::Alike(score) => pairs.push((*score, first, second)),
                Likeness::Contradictory => {
                    contradictions[first].push(second);
                    contradictions[second].push(first);
                }
                Likeness::Unrelated => {}
            }
        }
    }
    pairs.sort_by(|one, other| other.0.total_cmp(&one.0));

    let mut group_of: Vec<usize> = (0..signatures.len()).collect();
    let mut groups: Vec<Vec<usize>> = group_of.iter().map(|&index| vec![index]).collect();
    for (_, first, second) in pairs {
        let (kept, joined) = (group_of[first], group_of[second]);
        let mut opposed = groups[joined]
            .iter()
            .flat_map(|&member| &contradictions[member]);
        if kept == joined || opposed.any(|&other| group_of[other] == kept) {
            continue;
        }
        for member in std::mem::take(&mut groups[joined]) {
            group_of[member] = kept;
            groups[kept].push(member);
        }
    }
    groups.retain(|group| !group.is_empty());
    for group in &mut groups {
        group.sort_unstable();
    }
    groups.sort();
    Ok(groups)
}
