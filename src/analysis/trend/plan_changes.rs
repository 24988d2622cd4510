//! Lists what differs between the schedules of two updates, and makes the schedules that lie between them.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::aligned::AlignedUpdates;
use crate::analysis::Study;
use crate::analysis::series::Match;
use crate::schedule::{
    Activity, ActivityIndex, CalendarIndex, Link, Mode, Row, Schedule, WorkMinutes,
};
use crate::text::{counted, listed, trimmed};

/// A part is one kind of change. The parts are applied in this order.
///
/// Work is added before the logic changes, and is removed after it. Otherwise a chain would be broken
/// between two steps whenever an activity is put into it or taken out of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    Progress,
    Durations,
    AddedWork,
    Logic,
    RemovedWork,
    Constraints,
    Calendars,
    /// This part holds every other difference between the schedules, such as options and codes.
    Other,
    RiskModel,
}

impl Part {
    pub const ALL: [Self; 9] = [
        Self::Progress,
        Self::Durations,
        Self::AddedWork,
        Self::Logic,
        Self::RemovedWork,
        Self::Constraints,
        Self::Calendars,
        Self::Other,
        Self::RiskModel,
    ];

    pub fn is_of_plan(self) -> bool {
        !matches!(self, Self::Progress | Self::RiskModel)
    }
}

/// A description says what a change is, apart from its effect.
#[derive(Clone, Debug)]
pub struct Description {
    pub part: Part,
    pub words: String,
    /// This is the change's size less its total float, in minutes. When there are too many changes to
    /// measure, those with a higher priority are measured.
    pub priority: i64,
}

/// An edit copies some values from the later update. Every index is an aligned one.
enum Edit {
    Duration(ActivityIndex),
    Add(Vec<ActivityIndex>),
    Predecessors(Row, Vec<Link>),
    Remove(Vec<ActivityIndex>),
    Constraints(Row),
    Calendar(ActivityIndex),
    WorkingTime(CalendarIndex),
    /// This edit gives late work the remaining duration that the earlier plan expected by now.
    UndoDelay(ActivityIndex, WorkMinutes),
}

pub struct PlanChanges<'a> {
    before: &'a Study,
    after: &'a Study,
    aligned: AlignedUpdates,
    /// These rows belong to the project, and were neither added nor removed.
    lasting: HashSet<Row>,
    /// The changes are in the order of their parts.
    changes: Vec<(Description, Edit)>,
}

impl<'a> PlanChanges<'a> {
    pub fn new(before: &'a Study, after: &'a Study, matches: &[Match]) -> Self {
        let aligned = AlignedUpdates::new(before, after, matches);
        let mut lasting: HashSet<Row> =
            (aligned.matched.iter().copied().map(Row::Activity)).collect();
        for (index, element) in aligned.earlier.indexed_wbs() {
            if element.project == before.outline().project {
                lasting.insert(Row::Wbs(index));
            }
        }
        let mut found = Self {
            before,
            after,
            aligned,
            lasting,
            changes: Vec::new(),
        };
        let mut changes = Vec::new();
        for &index in &found.aligned.matched {
            if !found.aligned.later[index].is_complete() {
                changes.extend(found.delay(index));
                changes.extend(found.activity_changes(index));
            }
        }
        changes.extend(found.scope_changes());
        changes.extend(found.logic_changes());
        changes.extend(found.shared_changes());
        changes.sort_by_key(|(description, _)| description.part);
        found.changes = changes;
        found
    }

    pub fn descriptions(&self) -> impl Iterator<Item = &Description> {
        self.changes.iter().map(|(description, _)| description)
    }

    /// Returns the earlier plan with the later progress, and with the changes of each part up to
    /// `through`. `extra` is the index of one further change.
    pub fn schedule(&self, through: Part, extra: Option<usize>) -> Schedule {
        let (mut schedule, later) = (self.aligned.earlier.clone(), &self.aligned.later);
        schedule.projects.clone_from(&later.projects);
        for &index in &self.aligned.matched {
            let (own, new) = (&mut schedule.activities[index.get()], &later[index]);
            if own.is_started() || new.is_started() {
                copy_duration(own, new);
                (own.actual_start, own.actual_finish) = (new.actual_start, new.actual_finish);
                (own.suspend, own.resume) = (new.suspend, new.resume);
                own.actual_duration = new.actual_duration;
            }
        }
        for (index, (description, edit)) in self.changes.iter().enumerate() {
            let is_due = description.part != Part::Progress && description.part <= through;
            if is_due || extra == Some(index) {
                self.apply(edit, &mut schedule);
            }
        }
        schedule
    }

    fn apply(&self, edit: &Edit, schedule: &mut Schedule) {
        let later = &self.aligned.later;
        match *edit {
            Edit::Duration(index) => {
                let own = &mut schedule.activities[index.get()];
                copy_duration(own, &later[index]);
                own.kind = later[index].kind;
            }
            Edit::Add(ref group) => {
                for &index in group {
                    schedule.activities[index.get()] = later[index].clone();
                }
                let links = later.links.iter().filter(|link| touches(link, group));
                schedule.links.extend(links);
            }
            Edit::Predecessors(row, ref links) => {
                (schedule.links).retain(|link| link.successor != row || !self.lasts(link));
                schedule.links.extend(links);
            }
            Edit::Remove(ref group) => {
                for index in group {
                    schedule.activities[index.get()].mode = Mode::Inactive;
                }
                schedule.links.retain(|link| !touches(link, group));
            }
            Edit::Constraints(Row::Activity(index)) => {
                let (own, new) = (&mut schedule.activities[index.get()], &later[index]);
                own.constraints.clone_from(&new.constraints);
                (own.mode, own.levelling_delay) = (new.mode, new.levelling_delay);
                own.external_early_start = new.external_early_start;
            }
            Edit::Constraints(Row::Wbs(index)) => schedule.wbs[index.get()] = later[index].clone(),
            Edit::Calendar(index) => {
                schedule.activities[index.get()].calendar = later[index].calendar;
            }
            Edit::WorkingTime(index) => schedule.calendars[index.get()] = later[index].clone(),
            Edit::UndoDelay(index, remaining) => {
                let own = &mut schedule.activities[index.get()];
                (own.remaining_duration, own.expected_finish) = (remaining, None);
            }
        }
    }

    fn lasts(&self, link: &Link) -> bool {
        self.lasting.contains(&link.predecessor) && self.lasting.contains(&link.successor)
    }

    /// Names a row as the later update does, if that update holds the row.
    fn title(&self, row: Row) -> String {
        match self.aligned.later_rows.get(&row) {
            Some(&own) => self.after.schedule().title(own),
            None => self.aligned.earlier.title(row),
        }
    }

    fn days(&self, index: ActivityIndex, minutes: WorkMinutes) -> String {
        let day = self.aligned.later.minutes_per_day(Row::Activity(index));
        format!("{}d", trimmed(f64::from(minutes.0) / f64::from(day), 1))
    }

    /// Returns the smaller of a row's total floats in the two updates. Finished work has the most.
    fn least_float(&self, row: Row) -> i64 {
        let own = self.aligned.later_rows.get(&row);
        let later = own.and_then(|&own| self.after.network.planned[own].total_float);
        let mut earlier = None;
        if let Some(index) = row.activity()
            && index.get() < self.before.schedule().activities.len()
        {
            earlier = self.before.network.planned[row].total_float;
        }
        let least = earlier.into_iter().chain(later).min();
        least.map_or(i32::MAX, |float| float.0).into()
    }

    fn describe(&self, part: Part, row: Row, size: WorkMinutes, words: &str) -> Description {
        Description {
            part,
            words: format!("{}: {words}", self.title(row)),
            priority: i64::from(size.0).abs() - self.least_float(row),
        }
    }

    /// Describes an activity that has more work left than the earlier plan expected at this data date.
    fn delay(&self, index: ActivityIndex) -> Option<(Description, Edit)> {
        let (old, new) = (&self.aligned.earlier[index], &self.aligned.later[index]);
        let today = self.aligned.later[new.project].data_date_or_start();
        let planned = self.before.network.planned[Row::Activity(index)].early?;
        let time = self.before.network.own_time(Row::Activity(index));
        let expected = time.between(today, planned.finish).max(WorkMinutes::ZERO);
        let is_under_way = old.is_started() || new.is_started();
        let left = if is_under_way { new } else { old }.remaining_duration;
        if !new.can_vary() || planned.start >= today || left <= expected {
            return None;
        }
        let words = format!(
            "{} left, not {}",
            self.days(index, left),
            self.days(index, expected)
        );
        let description = self.describe(
            Part::Progress,
            Row::Activity(index),
            left - expected,
            &words,
        );
        Some((description, Edit::UndoDelay(index, expected)))
    }

    fn activity_changes(&self, index: ActivityIndex) -> Vec<(Description, Edit)> {
        let (row, later) = (Row::Activity(index), &self.aligned.later);
        let (old, new) = (&self.aligned.earlier[index], &later[index]);
        let mut changes = Vec::new();
        let duration = |own: &Activity| (own.remaining_duration, own.expected_finish, own.elapsed);
        if !old.is_started() && !new.is_started() && duration(old) != duration(new) {
            let (from, to) = (old.remaining_duration, new.remaining_duration);
            let words = if from == to {
                "expected finish or unit of duration changed".to_owned()
            } else {
                format!(
                    "duration {} to {}",
                    self.days(index, from),
                    self.days(index, to)
                )
            };
            let description = self.describe(Part::Durations, row, to - from, &words);
            changes.push((description, Edit::Duration(index)));
        }
        let limits = |own: &Activity| (own.mode, own.levelling_delay, own.external_early_start);
        if old.constraints != new.constraints || limits(old) != limits(new) {
            let words = match new.constraints.len().cmp(&old.constraints.len()) {
                std::cmp::Ordering::Greater => "constraint added",
                std::cmp::Ordering::Less => "constraint removed",
                _ if old.constraints != new.constraints => "constraint changed",
                _ => "manual, levelled or external dates changed",
            };
            let description = self.describe(Part::Constraints, row, WorkMinutes::ZERO, words);
            changes.push((description, Edit::Constraints(row)));
        }
        if old.calendar != new.calendar {
            let words = format!("calendar is now {}", later[new.calendar].name);
            let description = self.describe(Part::Calendars, row, WorkMinutes::ZERO, &words);
            changes.push((description, Edit::Calendar(index)));
        }
        changes
    }

    /// Returns the added and the removed work. Activities that are linked to each other are one change.
    fn scope_changes(&self) -> Vec<(Description, Edit)> {
        let AlignedUpdates { earlier, later, .. } = &self.aligned;
        let describe = |part, verb: &str, group: &[ActivityIndex], schedule: &Schedule| {
            let mut words = verb.to_owned();
            if group.len() > 1 {
                let others = counted(group.len() - 1, "linked activity", "linked activities");
                words = format!("{verb}, with {others}");
            }
            let first = Row::Activity(group[0]);
            let mut description = self.describe(part, first, WorkMinutes::ZERO, &words);
            for &index in group {
                let size = i64::from(schedule[index].remaining_duration.0);
                let priority = size - self.least_float(Row::Activity(index));
                description.priority = description.priority.max(priority);
            }
            description
        };
        let mut changes = Vec::new();
        for group in linked_groups(&self.aligned.added, &later.links) {
            changes.push((
                describe(Part::AddedWork, "added", &group, later),
                Edit::Add(group),
            ));
        }
        for group in linked_groups(&self.aligned.removed, &earlier.links) {
            let description = describe(Part::RemovedWork, "removed", &group, earlier);
            changes.push((description, Edit::Remove(group)));
        }
        changes
    }

    fn lasting_links(&self, links: &[Link]) -> impl Iterator<Item = Link> {
        links.iter().copied().filter(|link| self.lasts(link))
    }

    /// Returns one change for each row whose links from lasting predecessors differ.
    fn logic_changes(&self) -> Vec<(Description, Edit)> {
        let mut by_successor: BTreeMap<Row, (Vec<Link>, Vec<Link>)> = BTreeMap::new();
        for link in self.lasting_links(&self.aligned.earlier.links) {
            let (before, _) = by_successor.entry(link.successor).or_default();
            before.push(link);
        }
        for link in self.lasting_links(&self.aligned.later.links) {
            let (_, after) = by_successor.entry(link.successor).or_default();
            after.push(link);
        }
        let only_in = |own: &[Link], other: &[Link]| -> BTreeSet<Row> {
            let links = own.iter().filter(|link| !other.contains(link));
            links.map(|link| link.predecessor).collect()
        };
        let id = |row: Row| match self.aligned.later_rows.get(&row) {
            Some(&own) => self.after.schedule().id(own),
            None => self.aligned.earlier.id(row),
        };
        let mut changes = Vec::new();
        for (row, (old, new)) in by_successor {
            let (lost, gained) = (only_in(&old, &new), only_in(&new, &old));
            let mut clauses = Vec::new();
            for (verb, rows) in [
                ("added", &gained - &lost),
                ("changed", &gained & &lost),
                ("removed", &lost - &gained),
            ] {
                let ids: Vec<&str> = rows.into_iter().map(id).collect();
                if !ids.is_empty() {
                    clauses.push(format!("link from {} {verb}", listed(&ids, 2)));
                }
            }
            if !clauses.is_empty() {
                let words = clauses.join("; ");
                let description = self.describe(Part::Logic, row, WorkMinutes::ZERO, &words);
                changes.push((description, Edit::Predecessors(row, new)));
            }
        }
        changes
    }

    /// Returns the changes to calendars and to the constraints of WBS elements, which reach many activities.
    fn shared_changes(&self) -> Vec<(Description, Edit)> {
        let AlignedUpdates { earlier, later, .. } = &self.aligned;
        let description = |part, words| Description {
            part,
            words,
            priority: i64::MAX,
        };
        let mut changes = Vec::new();
        for (index, element) in earlier.indexed_wbs() {
            if *element != later[index] {
                let words = format!("{}: constraint changed", self.title(Row::Wbs(index)));
                let edit = Edit::Constraints(Row::Wbs(index));
                changes.push((description(Part::Constraints, words), edit));
            }
        }
        for index in (0..earlier.calendars.len()).map(CalendarIndex::new) {
            if earlier[index] != later[index] {
                let words = format!("Calendar {}: working time changed", later[index].name);
                changes.push((
                    description(Part::Calendars, words),
                    Edit::WorkingTime(index),
                ));
            }
        }
        changes
    }
}

fn copy_duration(own: &mut Activity, new: &Activity) {
    own.original_duration = new.original_duration;
    own.remaining_duration = new.remaining_duration;
    own.expected_finish = new.expected_finish;
    own.split_gap = new.split_gap;
    own.elapsed = new.elapsed;
    own.assignments.clone_from(&new.assignments);
}

/// Returns true if either end of the link is in the group, which is sorted.
fn touches(link: &Link, group: &[ActivityIndex]) -> bool {
    let mut ends = [link.predecessor, link.successor]
        .into_iter()
        .filter_map(Row::activity);
    ends.any(|index| group.binary_search(&index).is_ok())
}

/// Divides activities into sorted groups, so that no link joins two groups.
fn linked_groups(activities: &[ActivityIndex], links: &[Link]) -> Vec<Vec<ActivityIndex>> {
    let mut waiting: BTreeSet<ActivityIndex> = activities.iter().copied().collect();
    let mut neighbours: HashMap<ActivityIndex, Vec<ActivityIndex>> = HashMap::new();
    for link in links {
        if let (Row::Activity(from), Row::Activity(to)) = (link.predecessor, link.successor)
            && waiting.contains(&from)
            && waiting.contains(&to)
        {
            neighbours.entry(from).or_default().push(to);
            neighbours.entry(to).or_default().push(from);
        }
    }
    let mut groups = Vec::new();
    while let Some(first) = waiting.pop_first() {
        let (mut group, mut pending) = (Vec::new(), vec![first]);
        while let Some(index) = pending.pop() {
            group.push(index);
            for next in neighbours.remove(&index).unwrap_or_default() {
                if waiting.remove(&next) {
                    pending.push(next);
                }
            }
        }
        group.sort_unstable();
        groups.push(group);
    }
    groups
}
