//! A programme is several projects of one file, joined below one root so that they are analysed as one.
//!
//! Each project keeps its own data date, options and Must Finish By. Every id gains its project's id, as
//! in `NORTH/A1000`. Each project also gets its own copy of the calendars and the resources, named in the
//! same way, so that one project's weather and rates never reach another's work.

use std::sync::Arc;

use super::{
    Assignment, Calendar, CalendarIndex, Options, Outline, Project, ProjectIndex, Resource,
    ResourceIndex, ResourceKind, Row, Schedule, WHOLE_PROJECT, WbsElement, WbsIndex,
};
use crate::Problem;
use crate::text::listed;

/// The root of a programme has this id.
const PROGRAMME_ID: &str = "All projects";

/// Each member copies every calendar and resource, so the number of members is limited.
const MAX_MEMBERS: usize = 200;

#[derive(Debug, PartialEq)]
pub struct Programme {
    /// This added project stands for the whole programme, and has no activities of its own.
    pub project: ProjectIndex,
    pub members: Vec<Member>,
    /// The file's own schedule has its projects and its activities at the same indexes.
    pub separate: Arc<Schedule>,
    /// The members were chosen because they are linked to this project.
    pub linked_to: Option<ProjectIndex>,
}

/// A member is one project of a programme.
#[derive(Debug, PartialEq)]
pub struct Member {
    pub id: String,
    /// The outline is that of the project in [`Programme::separate`].
    pub outline: Outline,
}

impl Member {
    /// Returns the name that one of the project's own ids has in the programme.
    pub fn qualified(&self, id: &str) -> String {
        qualified(&self.id, id)
    }

    /// Returns the project's row in the programme.
    pub fn root(&self) -> Row {
        row_in_programme(self.outline.root())
    }
}

fn qualified(project: &str, id: &str) -> String {
    format!("{project}/{id}")
}

/// The programme's root is the first WBS element, so every other element moves along by one.
fn element_in_programme(element: WbsIndex) -> WbsIndex {
    WbsIndex::new(element.get() + 1)
}

/// Returns the row that a row of the file's own schedule has in a programme.
pub fn row_in_programme(row: Row) -> Row {
    match row {
        Row::Wbs(element) => Row::Wbs(element_in_programme(element)),
        Row::Activity(_) => row,
    }
}

impl Schedule {
    /// Returns a flag for each project, which is set for `project` and for those that are linked to it,
    /// directly or through others.
    pub fn linked_projects(&self, project: ProjectIndex) -> Vec<bool> {
        let mut neighbours: Vec<Vec<ProjectIndex>> = vec![Vec::new(); self.projects.len()];
        for link in &self.links {
            let [a, b] = [link.predecessor, link.successor].map(|row| self.project_of(row));
            if a != b && !self[project].options.ignore_other_projects {
                neighbours[a.get()].push(b);
                neighbours[b.get()].push(a);
            }
        }
        let mut included = vec![false; self.projects.len()];
        let mut pending = vec![project];
        if self.is_programme(project) {
            pending.extend(self.members().iter().map(|member| member.outline.project));
        }
        while let Some(next) = pending.pop() {
            // Dates do not travel through an external project, whose own are fixed.
            if !std::mem::replace(&mut included[next.get()], true) && !self[next].external {
                pending.append(&mut neighbours[next.get()]);
            }
        }
        included
    }

    /// Returns the projects of the programme. The list is empty if the schedule is not a programme.
    pub fn members(&self) -> &[Member] {
        (self.programme.as_ref()).map_or(&[], |programme| &programme.members)
    }

    fn is_programme(&self, project: ProjectIndex) -> bool {
        (self.programme.as_ref()).is_some_and(|programme| programme.project == project)
    }

    /// Returns true if `project` is `whole`, or is a member of the programme `whole`.
    pub fn is_part_of(&self, project: ProjectIndex, whole: ProjectIndex) -> bool {
        let is_it = |member: &Member| member.outline.project == project;
        project == whole || (self.is_programme(whole) && self.members().iter().any(is_it))
    }

    /// Splits a name such as `NORTH/R1` into its member and the member's own name for the thing.
    pub fn member_named_in<'a>(&self, name: &'a str) -> Option<(&Member, &'a str)> {
        let mut members = self.members().iter();
        members.find_map(|member| Some((member, name.strip_prefix(&member.id)?.strip_prefix('/')?)))
    }

    /// Returns a name without the id of the member that it belongs to.
    pub fn unqualified<'a>(&self, name: &'a str) -> &'a str {
        self.member_named_in(name).map_or(name, |(_, own)| own)
    }

    /// Refuses a programme. `action` completes "a programme cannot ...".
    pub fn check_one_project(&self, action: &str) -> Result<(), Problem> {
        if self.programme.is_none() {
            return Ok(());
        }
        Err(Problem::new(format!("a programme cannot {action}"))
            .remedy("Open one project alone to do this"))
    }

    /// Joins projects into a programme. `projects` must not be empty.
    pub fn joined(
        self: &Arc<Self>,
        projects: &[ProjectIndex],
        linked_to: Option<ProjectIndex>,
    ) -> Result<Self, Problem> {
        if projects.len() > MAX_MEMBERS {
            let cause = format!(
                "a programme can have at most {MAX_MEMBERS} projects, and this one has {}",
                projects.len()
            );
            return Err(Problem::new(cause).remedy(
                "Name one project with --project, to take only those that are linked to it",
            ));
        }
        self.check_ids_stay_apart(projects)?;
        let whole = ProjectIndex::new(self.projects.len());
        let mut joined = Self::clone(self);
        joined.add_root(self.whole_programme(projects), whole);
        let mut members = Vec::new();
        for &project in projects {
            let member = Member {
                id: self[project].id.clone(),
                outline: Outline::new(self, project),
            };
            joined.add_member(self, &member, whole);
            members.push(member);
        }
        joined.programme = Some(Arc::new(Programme {
            project: whole,
            members,
            separate: Arc::clone(self),
            linked_to,
        }));
        Ok(joined)
    }

    fn check_ids_stay_apart(&self, projects: &[ProjectIndex]) -> Result<(), Problem> {
        for &project in projects {
            let (id, prefix) = (&self[project].id, qualified(&self[project].id, ""));
            let mut others = projects.iter().map(|&other| &self[other].id);
            if let Some(other) = others.find(|other| other.starts_with(&prefix)) {
                let cause = format!(
                    "the projects '{id}' and '{other}' cannot be joined, because their activities could get the same id"
                );
                return Err(Problem::new(cause).remedy("Change one of the Project IDs"));
            }
        }
        Ok(())
    }

    pub fn activity_count(&self, project: ProjectIndex) -> usize {
        let activities = self.activities.iter();
        activities.filter(|own| own.project == project).count()
    }

    /// Returns the project that stands for the programme. That project has the calendar of the largest
    /// member, and the earliest start and data date.
    fn whole_programme(&self, projects: &[ProjectIndex]) -> Project {
        let by_size = projects.iter().rev();
        let largest = by_size.max_by_key(|&&project| self.activity_count(project));
        let largest = &self[*largest.expect("a programme has a project")];
        let (mut start, mut data_date) = (largest.start, largest.data_date_or_start());
        let mut ids = Vec::new();
        for &project in projects {
            start = start.min(self[project].start);
            data_date = data_date.min(self[project].data_date_or_start());
            ids.push(&self[project].id);
        }
        Project {
            id: PROGRAMME_ID.to_owned(),
            name: format!("Programme of {}", listed(&ids, 3)),
            root: WbsIndex::new(0),
            external: false,
            calendar: largest.calendar,
            start,
            data_date: Some(data_date),
            must_finish_by: None,
            stored_finish: None,
            options: Options::default(),
        }
    }

    /// Adds the programme's project, and puts its root before every other WBS element.
    fn add_root(&mut self, project: Project, index: ProjectIndex) {
        for element in &mut self.wbs {
            element.parent = element.parent.map(element_in_programme);
        }
        for activity in &mut self.activities {
            activity.wbs = element_in_programme(activity.wbs);
            activity.id = qualified(&self.projects[activity.project.get()].id, &activity.id);
        }
        for link in &mut self.links {
            link.predecessor = row_in_programme(link.predecessor);
            link.successor = row_in_programme(link.successor);
        }
        for own in &mut self.projects {
            own.root = element_in_programme(own.root);
        }
        let root = WbsElement::new(String::new(), project.name.clone(), index, None);
        self.wbs.insert(0, root);
        self.projects.push(project);
    }

    /// Puts a project below the programme's root, on its own copies of the calendars and resources.
    fn add_member(&mut self, separate: &Self, member: &Member, whole: ProjectIndex) {
        let (project, root) = (member.outline.project, self[whole].root);
        let copies = self.copy_calendars_and_resources(separate, member);
        let own = &mut self.projects[project.get()];
        own.calendar = copies.calendar(own.calendar);
        for row in member.outline.rows().map(row_in_programme) {
            match row {
                Row::Activity(index) => {
                    let activity = &mut self.activities[index.get()];
                    activity.calendar = copies.calendar(activity.calendar);
                    copies.reassign(&mut activity.assignments);
                }
                Row::Wbs(index) => {
                    let element = &mut self.wbs[index.get()];
                    copies.reassign(&mut element.assignments);
                    element.unique_id = None;
                    if element.parent.is_some() {
                        element.id = member.qualified(&element.id);
                    } else {
                        element.id.clone_from(&member.id);
                        (element.parent, element.order) = (Some(root), project.get() as u32);
                    }
                }
            }
        }
        for listed in &mut self.listed_risks {
            if listed.project == project {
                (listed.project, listed.id) = (whole, member.qualified(&listed.id));
            }
        }
    }

    /// Adds a member's copies. One added resource stands above the others, as `*` does in a rate table.
    fn copy_calendars_and_resources(&mut self, separate: &Self, member: &Member) -> Copies {
        let all_resources = ResourceIndex::new(self.resources.len());
        self.resources.push(Resource {
            id: member.qualified(WHOLE_PROJECT),
            name: format!("All resources of {}", member.id),
            parent: None,
            kind: ResourceKind::Labour,
            calendar: None,
            rate_tables: Vec::new(),
        });
        let copies = Copies {
            first_calendar: self.calendars.len(),
            first_resource: self.resources.len(),
        };
        for calendar in &separate.calendars {
            self.calendars.push(Calendar {
                name: member.qualified(&calendar.name),
                ..calendar.clone()
            });
        }
        for resource in &separate.resources {
            let parent = resource.parent.map(|parent| copies.resource(parent));
            self.resources.push(Resource {
                id: member.qualified(&resource.id),
                parent: parent.or(Some(all_resources)),
                calendar: resource.calendar.map(|calendar| copies.calendar(calendar)),
                ..resource.clone()
            });
        }
        copies
    }
}

/// One member's copies of the calendars and the resources begin at these indexes.
struct Copies {
    first_calendar: usize,
    first_resource: usize,
}

impl Copies {
    fn calendar(&self, original: CalendarIndex) -> CalendarIndex {
        CalendarIndex::new(self.first_calendar + original.get())
    }

    fn resource(&self, original: ResourceIndex) -> ResourceIndex {
        ResourceIndex::new(self.first_resource + original.get())
    }

    fn reassign(&self, assignments: &mut [Assignment]) {
        for assignment in assignments {
            assignment.resource = assignment.resource.map(|resource| self.resource(resource));
        }
    }
}
