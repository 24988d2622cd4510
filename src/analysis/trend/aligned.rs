//! Writes two updates with the same indexes, so that any value of the later can be copied to the earlier.

use std::collections::{HashMap, HashSet};

use crate::analysis::Study;
use crate::analysis::series::Match;
use crate::schedule::{
    Activity, ActivityIndex, CalendarIndex, FieldIndex, Link, Mode, Resource, ResourceIndex, Row,
    Schedule, WbsElement, WbsIndex,
};

/// Both schedules have the rows of both updates, and the earlier update's rows keep their indexes and
/// their ids. An activity that an update does not hold is inactive there, and has no links.
pub struct AlignedUpdates {
    pub earlier: Schedule,
    pub later: Schedule,
    pub added: Vec<ActivityIndex>,
    pub removed: Vec<ActivityIndex>,
    pub matched: Vec<ActivityIndex>,
    /// Each row that the later update holds has its row in that update's own schedule.
    pub later_rows: HashMap<Row, Row>,
}

/// Each list gives the aligned index for an index of the later update.
#[derive(Default)]
struct Indexes {
    calendars: Vec<CalendarIndex>,
    resources: Vec<ResourceIndex>,
    fields: Vec<FieldIndex>,
    rows: HashMap<Row, Row>,
    elements: HashMap<WbsIndex, WbsIndex>,
}

impl AlignedUpdates {
    pub fn new(before: &Study, after: &Study, matches: &[Match]) -> Self {
        let mut earlier = before.schedule().clone();
        let mut indexes = Indexes::default();
        indexes.add_calendars(&mut earlier, after.schedule());
        indexes.add_resources_and_fields(&mut earlier, after.schedule());
        indexes.add_elements(&mut earlier, before, after);

        let same: HashMap<_, _> = (matches.iter().map(|pair| (pair.later, pair.earlier))).collect();
        let (mut added, mut matched, mut activities) = (Vec::new(), Vec::new(), Vec::new());
        for own in after.outline().activities() {
            let mut activity = indexes.translated(&after.schedule()[own], &earlier);
            let index = if let Some(&index) = same.get(&own) {
                matched.push(index);
                index
            } else {
                activity.id = unused_id(&activity.id, before);
                earlier.activities.push(Activity {
                    mode: Mode::Inactive,
                    ..activity.clone()
                });
                *added.push_mut(ActivityIndex::new(earlier.activities.len() - 1))
            };
            activity.id.clone_from(&earlier[index].id);
            (indexes.rows).insert(Row::Activity(own), Row::Activity(index));
            activities.push((index, activity));
        }
        let kept: HashSet<_> = matched.iter().collect();
        let mut removed: Vec<_> = before.outline().activities().collect();
        removed.retain(|index| !kept.contains(index));

        let mut later = earlier.clone();
        for (index, activity) in activities {
            later.activities[index.get()] = activity;
        }
        for index in &removed {
            later.activities[index.get()].mode = Mode::Inactive;
        }
        indexes.copy_the_rest(after.schedule(), &mut later);
        let (project, own) = (before.outline().project, after.outline().project);
        later.projects[project.get()].start = after.schedule()[own].start;
        later.projects[project.get()].data_date = after.schedule()[own].data_date;
        Self {
            earlier,
            later,
            added,
            removed,
            matched,
            later_rows: (indexes.rows.into_iter().map(|(own, row)| (row, own))).collect(),
        }
    }
}

/// Returns the id, with a mark if other work has that id in the earlier update.
pub fn unused_id(id: &str, earlier: &Study) -> String {
    let mut id = id.to_owned();
    while earlier.outline().find_activity(&id).is_some() {
        id += " (new)";
    }
    id
}

impl Indexes {
    /// Finds each later calendar by its name. Among calendars with one name, the same hours decide.
    fn add_calendars(&mut self, aligned: &mut Schedule, later: &Schedule) {
        for calendar in &later.calendars {
            let all = (0..aligned.calendars.len()).map(CalendarIndex::new);
            let found = all
                .filter(|&own| aligned[own].name == calendar.name && !self.calendars.contains(&own))
                .min_by_key(|&own| aligned[own].time != calendar.time);
            self.calendars.push(found.unwrap_or_else(|| {
                aligned.calendars.push(calendar.clone());
                CalendarIndex::new(aligned.calendars.len() - 1)
            }));
        }
    }

    fn add_resources_and_fields(&mut self, aligned: &mut Schedule, later: &Schedule) {
        for resource in &later.resources {
            let found = (aligned.resources.iter()).position(|own| own.id == resource.id);
            let index = found.unwrap_or_else(|| {
                aligned.resources.push(Resource {
                    parent: None,
                    calendar: resource.calendar.map(|own| self.calendars[own.get()]),
                    ..resource.clone()
                });
                aligned.resources.len() - 1
            });
            self.resources.push(ResourceIndex::new(index));
        }
        for name in &later.fields {
            let found = aligned.fields.iter().position(|own| own == name);
            self.fields.push(FieldIndex::new(found.unwrap_or_else(|| {
                aligned.fields.push(name.clone());
                aligned.fields.len() - 1
            })));
        }
    }

    /// Finds each later WBS element by its id. The outline lists each element after its parent.
    fn add_elements(&mut self, aligned: &mut Schedule, before: &Study, after: &Study) {
        let project = before.outline().project;
        for row in after.outline().rows() {
            let Row::Wbs(own) = row else { continue };
            let element = &after.schedule()[own];
            let index = match element.parent {
                None => aligned[project].root,
                Some(parent) => before
                    .outline()
                    .find_element(&element.id)
                    .unwrap_or_else(|| {
                        let (id, name) = (element.id.clone(), element.name.clone());
                        let parent = Some(self.elements[&parent]);
                        aligned.wbs.push(WbsElement::new(id, name, project, parent));
                        WbsIndex::new(aligned.wbs.len() - 1)
                    }),
            };
            self.elements.insert(own, index);
            self.rows.insert(row, Row::Wbs(index));
        }
    }

    fn translated(&self, activity: &Activity, aligned: &Schedule) -> Activity {
        let mut activity = activity.clone();
        activity.wbs = self.elements[&activity.wbs];
        activity.project = aligned[activity.wbs].project;
        activity.calendar = self.calendars[activity.calendar.get()];
        for (field, _) in &mut activity.fields {
            *field = self.fields[field.get()];
        }
        for assignment in &mut activity.assignments {
            assignment.resource = assignment.resource.map(|own| self.resources[own.get()]);
            // The earlier resource may lack this table, and a price changes no date.
            assignment.rate_table = None;
        }
        activity
    }

    /// Copies the later update's calendars, the constraints of its WBS, and the links within its project.
    fn copy_the_rest(&self, own: &Schedule, aligned: &mut Schedule) {
        for (calendar, index) in own.calendars.iter().zip(&self.calendars) {
            aligned.calendars[index.get()] = calendar.clone();
        }
        for (&element, index) in &self.elements {
            let copy = &mut aligned.wbs[index.get()];
            copy.constraints.clone_from(&own[element].constraints);
            copy.manual = own[element].manual;
        }
        aligned.links.clear();
        for link in &own.links {
            if let Some(&predecessor) = self.rows.get(&link.predecessor)
                && let Some(&successor) = self.rows.get(&link.successor)
            {
                aligned.links.push(Link {
                    predecessor,
                    successor,
                    ..*link
                });
            }
        }
    }
}
