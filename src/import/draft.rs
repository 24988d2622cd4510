//! A schedule while it is being read: the one place that keeps ids unique and limits in force.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::limits::{ACTIVITIES, Budget, FIELD_BYTES, LINKS, WBS_DEPTH, WBS_ELEMENTS, WBS_PATH};
use super::warnings::Warnings;
use super::{Imported, calendars};
use crate::Problem;
use crate::schedule::{
    Activity, ActivityIndex, CalendarIndex, FieldIndex, Instant, Link, Mode, Options, Project,
    ProjectIndex, Resource, ResourceIndex, Row, Schedule, Shifts, Tool, WbsElement, WbsIndex,
};

pub struct Draft {
    pub schedule: Schedule,
    pub warnings: Warnings,
    /// Each id in use, with how often it was asked for.
    ids: HashMap<(Scope, String), usize>,
    fields: HashMap<(String, String), FieldIndex>,
    field_bytes: Budget,
    /// Warnings that are only worth giving if the calendar is used.
    doubts: BTreeMap<CalendarIndex, &'static str>,
    stand_in: Option<CalendarIndex>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Scope {
    Projects,
    Resources,
    Fields,
    Wbs(ProjectIndex),
    Activities(ProjectIndex),
}

impl Draft {
    pub fn new(tool: Tool, warnings: Warnings) -> Self {
        Self {
            schedule: Schedule::new(tool),
            warnings,
            ids: HashMap::new(),
            fields: HashMap::new(),
            field_bytes: Budget::new(FIELD_BYTES),
            doubts: BTreeMap::new(),
            stand_in: None,
        }
    }

    /// Makes room for about that many activities.
    pub fn reserve(&mut self, activities: usize) {
        self.schedule.activities.reserve(activities);
        self.ids.reserve(activities);
    }

    /// `wanted`, or `wanted (2)` and so on if it is taken.
    fn unique(&mut self, scope: Scope, wanted: &str) -> String {
        let mut id = wanted.to_owned();
        loop {
            let uses = self.ids.entry((scope, id.clone())).or_default();
            *uses += 1;
            match *uses {
                1 => return id,
                count => id = format!("{id} ({count})"),
            }
        }
    }

    /// Adds a project and its root, with P6's usual options.
    pub fn add_project(
        &mut self,
        id: &str,
        name: &str,
        calendar: CalendarIndex,
        start: Instant,
    ) -> &mut Project {
        let index = ProjectIndex::new(self.schedule.projects.len());
        let root = WbsIndex::new(self.schedule.wbs.len());
        let id = self.unique(Scope::Projects, id);
        let name = if name.is_empty() { &id } else { name }.to_owned();
        let element = WbsElement::new(String::new(), name.clone(), index, None);
        self.schedule.wbs.push(element);
        self.schedule.projects.push(Project {
            id,
            name,
            root,
            external: false,
            calendar,
            start,
            data_date: None,
            must_finish_by: None,
            stored_finish: None,
            options: Options::default(),
        });
        &mut self.schedule.projects[index.get()]
    }

    pub fn add_wbs(
        &mut self,
        parent: WbsIndex,
        code: &str,
        name: &str,
        order: u32,
    ) -> Result<WbsIndex, Problem> {
        WBS_ELEMENTS.check(self.schedule.wbs.len())?;
        WBS_DEPTH.check(self.schedule.lineage(Row::Wbs(parent)).count())?;
        let above = &self.schedule[parent];
        let project = above.project;
        let path = match above.parent {
            None => code.to_owned(),
            Some(_) => format!("{}/{code}", above.id),
        };
        WBS_PATH.check(path.len())?;
        let id = self.unique(Scope::Wbs(project), &path);
        let name = if name.is_empty() { code } else { name }.to_owned();
        self.schedule.wbs.push(WbsElement {
            order,
            ..WbsElement::new(id, name, project, Some(parent))
        });
        Ok(WbsIndex::new(self.schedule.wbs.len() - 1))
    }

    pub fn add_activity(&mut self, mut activity: Activity) -> Result<ActivityIndex, Problem> {
        ACTIVITIES.check(self.schedule.activities.len() + 1)?;
        let id = self.unique(Scope::Activities(activity.project), &activity.id);
        if id != activity.id {
            let cause = "activities whose id is already in use are renamed";
            self.warnings.add(cause, &id);
            activity.id = id;
        }
        self.schedule.activities.push(activity);
        Ok(ActivityIndex::new(self.schedule.activities.len() - 1))
    }

    pub fn add_link(&mut self, link: Link) -> Result<(), Problem> {
        self.schedule.links.push(link);
        LINKS.check(self.schedule.links.len())
    }

    pub fn add_resource(&mut self, mut resource: Resource) -> ResourceIndex {
        resource.id = self.unique(Scope::Resources, &resource.id);
        for table in &mut resource.rate_tables {
            table.sort_by_key(|rate| rate.from);
        }
        self.schedule.resources.push(resource);
        ResourceIndex::new(self.schedule.resources.len() - 1)
    }

    /// Gives a row its value of a field. Fields of one name are kept apart by `family`.
    pub fn set_field(
        &mut self,
        row: Row,
        family: &str,
        name: &str,
        value: String,
    ) -> Result<(), Problem> {
        self.field_bytes.spend(name.len() + value.len())?;
        let key = (family.to_owned(), name.to_owned());
        let field = self.fields.get(&key).copied().unwrap_or_else(|| {
            let field = FieldIndex::new(self.schedule.fields.len());
            let name = self.unique(Scope::Fields, name);
            self.schedule.fields.push(name);
            self.fields.insert(key, field);
            field
        });
        match row {
            Row::Activity(index) => &mut self.schedule.activities[index.get()].fields,
            Row::Wbs(index) => &mut self.schedule.wbs[index.get()].fields,
        }
        .push((field, value));
        Ok(())
    }

    pub fn doubt(&mut self, calendar: CalendarIndex, cause: &'static str) {
        self.doubts.insert(calendar, cause);
    }

    /// The calendar for a project whose own is not in the file: `other`, or else a built-in one.
    pub fn stand_in_calendar(&mut self, other: Option<CalendarIndex>) -> CalendarIndex {
        let index = other.or(self.stand_in).unwrap_or_else(|| {
            let index = CalendarIndex::new(self.schedule.calendars.len());
            let standard = calendars::weekly("Standard", 5, &Shifts::office_hours());
            self.schedule.calendars.push(standard);
            self.doubt(
                index,
                "the file has no calendar, so work is taken as 8 hours from Monday to Friday on",
            );
            index
        });
        self.stand_in = Some(index);
        index
    }

    pub fn finish(mut self) -> Result<Imported, Problem> {
        let mut used = HashSet::new();
        let schedule = &self.schedule;
        let is_scheduled = |a: &&Activity| a.mode == Mode::Automatic && !a.is_complete();
        for activity in schedule.activities.iter().filter(is_scheduled) {
            let driving = activity.assignments.iter().filter(|a| a.stint.is_some());
            let theirs = driving.filter_map(|a| schedule[a.resource?].calendar);
            for calendar in theirs.chain([activity.calendar]) {
                if used.insert(calendar) && !schedule[calendar].time.has_work() {
                    let cause = format!(
                        "it has no working time, but activity {} needs it",
                        activity.id
                    );
                    return Err(Problem::new(cause)
                        .about(format!("calendar {}", schedule[calendar].name))
                        .remedy("Give it working hours, or move the work to another calendar"));
                }
            }
        }
        for (calendar, cause) in self.doubts.iter().filter(|(c, _)| used.contains(*c)) {
            self.warnings.add(cause, &schedule[*calendar].name);
        }
        for activity in &mut self.schedule.activities {
            activity.calendar_assumed |= self.doubts.contains_key(&activity.calendar);
        }
        Ok(Imported {
            schedule: self.schedule,
            tables: Vec::new(),
            warnings: self.warnings.finish(),
        })
    }
}

/// An order in which each item follows its parent. Items in a loop are cut from their parent.
pub fn parents_first(parents: &mut [Option<usize>]) -> Vec<usize> {
    let mut order = Vec::with_capacity(parents.len());
    // The item from which the climb that first reached each item began.
    let mut reached_from = vec![None; parents.len()];
    for first in 0..parents.len() {
        let settled = order.len();
        let mut next = Some(first);
        while let Some(item) = next.filter(|&item| reached_from[item].is_none()) {
            reached_from[item] = Some(first);
            order.push(item);
            parents[item] = parents[item].filter(|&parent| reached_from[parent] != Some(first));
            next = parents[item];
        }
        order[settled..].reverse();
    }
    order
}

/// The values of a hierarchical code, each under its key with its parent's key.
#[derive(Default)]
pub struct CodeValues<'a>(pub HashMap<&'a str, (Option<&'a str>, String)>);

impl CodeValues<'_> {
    /// A value after its ancestors, joined by dots as both tools show it.
    pub fn path(&self, key: &str) -> Option<String> {
        let lineage = std::iter::successors(self.0.get(key), |(parent, _)| self.0.get((*parent)?));
        let mut values: Vec<&str> = (lineage.take(WBS_DEPTH.most))
            .map(|(_, value)| value.as_str())
            .collect();
        values.reverse();
        Some(values.join(".")).filter(|path| !path.is_empty())
    }
}
