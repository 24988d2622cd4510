//! A schedule while it is being read. Only this module keeps ids unique and enforces limits.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::Imported;
use super::calendars::{self, CalendarDefinition};
use super::warnings::Warnings;
use crate::Problem;
use crate::limits::{ACTIVITIES, Budget, FIELD_BYTES, LINKS, WBS_DEPTH, WBS_ELEMENTS, WBS_PATH};
use crate::schedule::{
    Activity, ActivityIndex, CalendarIndex, FieldIndex, Instant, Link, Mode, Options, Project,
    ProjectIndex, Resource, ResourceIndex, Row, Schedule, Shifts, Tool, WbsElement, WbsIndex,
};

/// Every reader builds its schedule through a draft.
pub struct ScheduleBuilder {
    pub schedule: Schedule,
    pub warnings: Warnings,
    /// This map counts how often each id was requested.
    ids: HashMap<(Scope, String), usize>,
    fields: HashMap<(String, String), FieldIndex>,
    field_bytes: Budget,
    /// Each of these warnings is given only if its calendar is used.
    calendar_warnings: BTreeMap<CalendarIndex, &'static str>,
    fallback_calendar: Option<CalendarIndex>,
}

/// An id must be unique within its scope.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Scope {
    Projects,
    Resources,
    Fields,
    Wbs(ProjectIndex),
    Activities(ProjectIndex),
}

impl ScheduleBuilder {
    pub fn new(tool: Tool, warnings: Warnings) -> Self {
        Self {
            schedule: Schedule::new(tool),
            warnings,
            ids: HashMap::new(),
            fields: HashMap::new(),
            field_bytes: Budget::new(FIELD_BYTES),
            calendar_warnings: BTreeMap::new(),
            fallback_calendar: None,
        }
    }

    /// Makes room for about that many activities.
    pub fn reserve(&mut self, activities: usize) {
        self.schedule.activities.reserve(activities);
        self.ids.reserve(activities);
    }

    /// Returns `wanted` if that id is free, and otherwise `wanted (2)`, `wanted (3)` and so on.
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

    /// Adds a file's calendars, and returns the index of each by its key in the file.
    pub fn add_calendars<'a>(
        &mut self,
        definitions: &[CalendarDefinition<'a>],
        usual: &Shifts,
    ) -> Result<HashMap<&'a str, CalendarIndex>, Problem> {
        let mut indexes = HashMap::new();
        for (definition, flattened) in definitions
            .iter()
            .zip(calendars::flatten_all(definitions, usual)?)
        {
            let index = CalendarIndex::new(self.schedule.calendars.len());
            self.schedule.calendars.push(flattened.calendar);
            if let Some(warning) = flattened.warning {
                self.calendar_warnings.insert(index, warning);
            }
            indexes.insert(definition.key, index);
        }
        Ok(indexes)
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

    /// Sets a row's value of a field. Fields with the same name stay separate if their `family`
    /// differs.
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
        let values = match row {
            Row::Activity(index) => &mut self.schedule.activities[index.get()].fields,
            Row::Wbs(index) => &mut self.schedule.wbs[index.get()].fields,
        };
        values.push((field, value));
        Ok(())
    }

    /// Returns a calendar for a project whose own is not in the file: `other` if there is one, and
    /// otherwise a built-in calendar.
    pub fn fallback_calendar(&mut self, other: Option<CalendarIndex>) -> CalendarIndex {
        let index = other.or(self.fallback_calendar).unwrap_or_else(|| {
            let index = CalendarIndex::new(self.schedule.calendars.len());
            let standard = calendars::weekly("Standard", 5, &Shifts::office_hours());
            self.schedule.calendars.push(standard);
            self.calendar_warnings.insert(
            index,
            "the file has no calendar, so work is 8 hours a day from Monday to Friday, on this calendar",
            );
            index
        });
        self.fallback_calendar = Some(index);
        index
    }

    /// Checks that every calendar in use has working time, and returns the finished schedule.
    pub fn finish(mut self) -> Result<Imported, Problem> {
        let mut used = HashSet::new();
        let schedule = &self.schedule;
        let is_scheduled = |a: &&Activity| a.mode == Mode::Automatic && !a.is_complete();
        for activity in schedule.activities.iter().filter(is_scheduled) {
            let driving = activity.assignments.iter().filter(|a| a.timing.is_some());
            let resource_calendars = driving.filter_map(|a| schedule[a.resource?].calendar);
            for calendar in resource_calendars.chain([activity.calendar]) {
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
        for (calendar, cause) in &self.calendar_warnings {
            if used.contains(calendar) {
                self.warnings.add(cause, &schedule[*calendar].name);
            }
        }
        for activity in &mut self.schedule.activities {
            activity.calendar_assumed |= self.calendar_warnings.contains_key(&activity.calendar);
        }
        Ok(Imported {
            schedule: self.schedule,
            tables: Vec::new(),
            warnings: self.warnings.finish(),
        })
    }
}

/// Returns an order in which each item follows its parent. To break a loop, one item in it loses
/// its parent.
pub fn parents_first(parents: &mut [Option<usize>]) -> Vec<usize> {
    let mut order = Vec::with_capacity(parents.len());
    // Each item records the starting item of the walk upward that first reached it.
    let mut reached_from = vec![None; parents.len()];
    for first in 0..parents.len() {
        let already_ordered = order.len();
        let mut next = Some(first);
        while let Some(item) = next
            && reached_from[item].is_none()
        {
            reached_from[item] = Some(first);
            order.push(item);
            parents[item] = parents[item].filter(|&parent| reached_from[parent] != Some(first));
            next = parents[item];
        }
        order[already_ordered..].reverse();
    }
    order
}

/// The values of a hierarchical code, by their keys in the file.
#[derive(Default)]
pub struct CodeValues<'a>(HashMap<&'a str, CodeValue<'a>>);

struct CodeValue<'a> {
    parent_key: Option<&'a str>,
    text: String,
}

impl<'a> CodeValues<'a> {
    pub fn insert(&mut self, key: &'a str, parent_key: Option<&'a str>, text: String) {
        self.0.insert(key, CodeValue { parent_key, text });
    }

    /// Returns a value after its ancestors, joined by dots as both tools show it.
    pub fn path(&self, key: &str) -> Option<String> {
        let lineage = std::iter::successors(self.0.get(key), |value| self.0.get(value.parent_key?));
        let mut values: Vec<&str> = (lineage.take(WBS_DEPTH.most))
            .map(|value| value.text.as_str())
            .collect();
        values.reverse();
        let path = values.join(".");
        if path.is_empty() { None } else { Some(path) }
    }
}
