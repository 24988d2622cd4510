//! The finished work of many projects, with each activity counted once however many updates hold it.

use std::collections::{BTreeMap, HashSet};

use super::history::Outcome;
use super::{Fit, Ratios, Series, Study, Units, Update, Value};
use crate::Problem;
use crate::schedule::{Activity, ActivityIndex, ActivityKind, Instant, Row};

/// This is one finished activity, as the last update that holds it reports it.
#[derive(Clone, Debug)]
pub struct PastActivity {
    update: usize,
    index: ActivityIndex,
    /// The planned duration is that of the last update before the work started, or else of the first.
    pub outcome: Outcome,
    /// This is the actual over the expected duration, in percent.
    pub over_expected: f64,
    /// An update shows the activity before it started.
    pub was_seen_unstarted: bool,
    /// The last update gives another original duration than the one that is used.
    pub was_overwritten: bool,
}

#[derive(Clone, Debug)]
pub struct PastProject {
    series: Series,
    pub activities: Vec<PastActivity>,
    /// This many finished tasks have no planned duration to compare with.
    pub unplanned: usize,
}

impl PastProject {
    fn new(series: Series) -> Self {
        let (mut activities, mut unplanned) = (Vec::new(), 0);
        // An activity that is missing from one update is not followed across the gap.
        let mut in_later_updates = HashSet::new();
        for (number, update) in series.updates().iter().enumerate().rev() {
            let mut in_this_update = Vec::new();
            for index in update.study.outline().activities() {
                if series.follow(number, index, number + 1).is_some() {
                    continue;
                }
                let activity = &update.study.schedule()[index];
                let identity = (&activity.id, &activity.name, activity.actual_start);
                in_this_update.push(identity);
                if activity.kind != ActivityKind::Task
                    || activity.actual_finish.is_none()
                    || in_later_updates.contains(&identity)
                {
                    continue;
                }
                match measure(&series, number, index) {
                    Some(measured) => activities.push(measured),
                    None => unplanned += 1,
                }
            }
            in_later_updates.extend(in_this_update);
        }
        Self {
            series,
            activities,
            unplanned,
        }
    }

    pub fn updates(&self) -> &[Update] {
        self.series.updates()
    }

    pub fn latest(&self) -> &Update {
        self.updates().last().expect("a series has an update")
    }

    pub fn id(&self) -> &str {
        let study = &self.latest().study;
        study.schedule().id(study.root())
    }

    pub fn name(&self) -> &str {
        let study = &self.latest().study;
        study.schedule().name(study.root())
    }

    /// Returns the last update that holds the activity.
    pub fn update_of(&self, past: &PastActivity) -> &Update {
        &self.updates()[past.update]
    }

    pub fn activity(&self, past: &PastActivity) -> &Activity {
        &self.update_of(past).study.schedule()[past.index]
    }

    /// Returns some days of an activity's calendar as a duration.
    pub fn duration(&self, past: &PastActivity, days: f64) -> Value {
        let schedule = self.update_of(past).study.schedule();
        let units = Units::of(schedule, Row::Activity(past.index));
        units.minutes((days * f64::from(units.day)).round())
    }

    /// Returns what makes each finished activity the same work in a copy of the project.
    fn identities(&self) -> impl Iterator<Item = (String, [Option<Instant>; 2])> {
        self.activities.iter().map(|past| {
            let activity = self.activity(past);
            let dates = [activity.actual_start, activity.actual_finish];
            (format!("{}\t{}", activity.id, activity.name), dates)
        })
    }
}

/// Compares a finished activity of the update `last` with the last plan before it started.
fn measure(series: &Series, last: usize, index: ActivityIndex) -> Option<PastActivity> {
    let finished = &series.updates()[last].study;
    let (mut plan, mut planned_index): (&Study, _) = (finished, index);
    for (number, update) in series.updates()[..last].iter().enumerate().rev() {
        let Some(earlier) = series.follow(last, index, number) else {
            break;
        };
        (plan, planned_index) = (&update.study, earlier);
        if !plan.schedule()[earlier].is_started() {
            break;
        }
    }
    let planned = &plan.schedule()[planned_index];
    let outcome = finished.outcome_against(index, planned.original_duration)?;
    Some(PastActivity {
        update: last,
        index,
        outcome,
        over_expected: 100.0 * outcome.ratio() / plan.expected_factor(planned_index),
        was_seen_unstarted: !planned.is_started(),
        was_overwritten: planned.original_duration != finished.schedule()[index].original_duration,
    })
}

/// A group is some finished activities, each with its project.
#[derive(Clone, Debug, Default)]
pub struct PastGroup<'a>(pub Vec<(&'a PastProject, &'a PastActivity)>);

impl<'a> PastGroup<'a> {
    pub fn ratios(&self) -> Ratios {
        Ratios(self.0.iter().map(|(_, past)| past.over_expected).collect())
    }

    /// Returns the percentage of the activities that are reported as exactly on plan.
    pub fn percent_on_plan(&self) -> Option<f64> {
        let on_plan = self.0.iter().filter(|(_, past)| past.outcome.is_on_plan());
        (!self.0.is_empty()).then(|| 100.0 * on_plan.count() as f64 / self.0.len() as f64)
    }

    pub fn by_project(&self) -> Vec<(&'a PastProject, Self)> {
        let mut groups = Vec::new();
        for members in self.0.chunk_by(|one, other| std::ptr::eq(one.0, other.0)) {
            groups.push((members[0].0, Self(members.to_vec())));
        }
        groups
    }

    /// Groups the work by the value of a code or custom field. Work with no value has the key `None`.
    pub fn by_code(&self, code: &str) -> Result<BTreeMap<Option<&'a str>, Self>, Problem> {
        let mut groups: BTreeMap<_, Self> = BTreeMap::new();
        let (mut is_known, mut unknown) = (false, None);
        for &(project, past) in &self.0 {
            let schedule = project.update_of(past).study.schedule();
            let mut value = None;
            match schedule.find_field(code) {
                Ok(field) => {
                    is_known = true;
                    value = schedule.field(Row::Activity(past.index), field);
                }
                Err(problem) => unknown = Some(problem),
            }
            groups.entry(value).or_default().0.push((project, past));
        }
        match unknown {
            Some(problem) if !is_known => Err(problem),
            _ => Ok(groups),
        }
    }

    pub fn fit(&self) -> Result<Fit, Problem> {
        let mut projects = Vec::new();
        for (_, group) in self.by_project() {
            projects.push(group.0.iter().map(|(_, past)| past.outcome).collect());
        }
        Fit::across(&projects)
    }
}

#[derive(Clone, Debug)]
pub struct PastWork {
    pub projects: Vec<PastProject>,
    /// Each of these projects repeats this many activities of another, which are not counted again.
    pub repeated: Vec<(String, usize)>,
}

impl PastWork {
    /// A project is a copy of another if most of its finished work has the same ids, names and dates.
    pub fn new(series: impl IntoIterator<Item = Series>) -> Self {
        let mut projects: Vec<PastProject> = series.into_iter().map(PastProject::new).collect();
        projects.sort_by_key(|project| {
            std::cmp::Reverse((project.updates().len(), project.activities.len()))
        });
        let (mut counted, mut repeated) = (HashSet::new(), Vec::new());
        for project in &mut projects {
            let identities: Vec<_> = project.identities().collect();
            let copies = identities.iter().filter(|&key| counted.contains(key));
            let copies = copies.count();
            if 2 * copies > identities.len() {
                let all = std::mem::take(&mut project.activities);
                for (past, identity) in all.into_iter().zip(&identities) {
                    if !counted.contains(identity) {
                        project.activities.push(past);
                    }
                }
                let name = format!("{} in {}", project.id(), project.latest().file);
                repeated.push((name, copies));
            }
            counted.extend(identities);
        }
        projects.sort_by_cached_key(|project| project.id().to_lowercase());
        Self { projects, repeated }
    }

    pub fn all(&self) -> PastGroup<'_> {
        let mut group = PastGroup::default();
        for project in &self.projects {
            let members = project.activities.iter().map(|past| (project, past));
            group.0.extend(members);
        }
        group
    }

    /// Returns the work that a WBS element or a rule chooses, and the ids of the projects in which it
    /// cannot be used. It is refused only if no project can use it.
    pub fn matching(&self, rule: &str) -> Result<(PastGroup<'_>, Vec<&str>), Problem> {
        let (mut group, mut unusable) = (PastGroup::default(), Vec::new());
        let (mut is_usable, mut refusal) = (false, None);
        for project in &self.projects {
            let same_update = |one: &PastActivity, other: &PastActivity| one.update == other.update;
            for members in project.activities.chunk_by(same_update) {
                match project.update_of(&members[0]).study.group(rule) {
                    Ok(chosen) => {
                        is_usable = true;
                        let chosen: HashSet<ActivityIndex> = chosen.into_iter().collect();
                        let members = members.iter().filter(|past| chosen.contains(&past.index));
                        group.0.extend(members.map(|past| (project, past)));
                    }
                    Err(problem) => {
                        unusable.push(project.id());
                        refusal = Some(problem);
                    }
                }
            }
        }
        unusable.dedup();
        match refusal {
            Some(problem) if !is_usable => Err(problem),
            _ => Ok((group, unusable)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::series::played::{Habits, PlayedProject, study_of};

    fn played(seed: u64, pace: f64) -> Series {
        let project = PlayedProject::new(seed, Habits::with_pace(pace));
        project.series(project.update_count())
    }

    /// Each update is given as the rows of a table.
    fn series_of(updates: &[&str]) -> Series {
        let update = |rows: &&str| {
            let head = "id,name,duration,start,actual start,actual finish";
            let study = study_of(&format!("{head}\nZ,Close,1d,2026-01-05,,\n{rows}"));
            Update {
                file: "plan.csv".to_owned(),
                data_date: Instant::BEGINNING,
                study,
            }
        };
        Series::new(updates.iter().map(update).collect())
    }

    #[test]
    fn each_activity_counts_once_however_many_updates_and_copies_hold_it() {
        let series = played(1, 1.2);
        let latest = &series.updates().last().unwrap().study;
        let finished = latest.history(latest.root()).0.len();
        assert!(finished > 80);
        let work = PastWork::new([series.clone(), series]);
        assert_eq!(work.all().0.len(), finished);
        assert_eq!(work.repeated[0].1, finished);
    }

    #[test]
    fn the_plan_is_the_last_one_before_the_work_started() {
        let work = PastWork::new([series_of(&[
            "A,Dig,4d,,,\n",
            "A,Dig,5d,,,\n",
            "A,Dig,8d,,2026-01-05,\n",
            "A,Dig,10d,,2026-01-05,2026-01-16\n",
        ])]);
        let [past] = &work.projects[0].activities[..] else {
            panic!("one activity has finished");
        };
        assert_eq!(
            (past.outcome.planned_days, past.outcome.ratio()),
            (5.0, 2.0)
        );
        assert!(past.was_overwritten && past.was_seen_unstarted);
    }

    #[test]
    fn finished_work_counts_once_when_it_is_removed_or_returns() {
        let dig = "A,Dig,5d,,2026-01-05,2026-01-16\n";
        for updates in [[dig, dig, ""], [dig, "", dig]] {
            assert_eq!(PastWork::new([series_of(&updates)]).all().0.len(), 1);
        }
    }

    #[test]
    fn played_projects_give_back_their_correlation_and_their_codes() {
        // The paces have a standard deviation of 0.35 in the logarithm, as the activities have, so
        // half of the variance lies between the projects.
        let scores = [-1.3, -0.9, -0.2, 0.2, 0.9, 1.3].map(|score: f64| score / 1.008);
        let paces = scores.map(|score| libm::exp(0.35 * score));
        let work = PastWork::new((1..).zip(paces).map(|(seed, pace)| played(seed, pace)));
        let share = work.all().fit().unwrap().correlation.share().unwrap();
        assert!((share - 0.5).abs() < 0.08, "{share}");
        let trades = work.all().by_code("trade").unwrap();
        let (civil, unusable) = work.matching("Trade=Civil").unwrap();
        assert_eq!(trades[&Some("Civil")].0.len(), civil.0.len());
        assert_eq!((civil.by_project().len(), unusable.len()), (6, 0));
        assert!(work.all().by_code("Phase").is_err() && work.matching("Phase=1").is_err());
    }
}
