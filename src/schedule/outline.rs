//! One project's rows in the order of its work breakdown structure, and the way to find them by id.

use std::collections::HashMap;
use std::sync::Arc;

use super::value_index::{ValueIndex, ValueIndexes};
use super::{ActivityIndex, Attribute, ProjectIndex, Row, Schedule, WbsIndex};
use crate::text::plain_spaces;

/// This id names the whole project in tables and on the command line.
pub const WHOLE_PROJECT: &str = "*";

/// An outline lists a project's rows. The root is first, and each WBS element is followed by
/// everything below it.
#[derive(Clone, Debug, PartialEq)]
pub struct Outline {
    pub project: ProjectIndex,
    lines: Vec<OutlineLine>,
    activities: HashMap<String, ActivityIndex>,
    elements: HashMap<String, WbsIndex>,
    element_lines: HashMap<WbsIndex, usize>,
    value_indexes: ValueIndexes,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutlineLine {
    pub row: Row,
    /// The root has depth 0.
    pub depth: usize,
    /// This many of the following lines are below this line in the WBS.
    pub descendants: usize,
}

impl Outline {
    pub fn new(schedule: &Schedule, project: ProjectIndex) -> Self {
        let root = schedule[project].root;
        let mut outline = Self {
            project,
            lines: Vec::new(),
            activities: HashMap::with_capacity(schedule.activities.len() / schedule.projects.len()),
            elements: HashMap::from([(WHOLE_PROJECT.to_owned(), root)]),
            element_lines: HashMap::new(),
            value_indexes: ValueIndexes::default(),
        };
        let mut children: Vec<Vec<(u32, Row)>> = vec![Vec::new(); schedule.wbs.len()];
        for (index, activity) in schedule.indexed_activities() {
            if schedule.is_part_of(activity.project, project) {
                children[activity.wbs.get()].push((activity.order, Row::Activity(index)));
                outline.activities.insert(activity.id.clone(), index);
            }
        }
        for (index, element) in schedule.indexed_wbs() {
            if schedule.is_part_of(element.project, project)
                && let Some(parent) = element.parent
            {
                children[parent.get()].push((element.order, Row::Wbs(index)));
                outline.elements.insert(element.id.clone(), index);
            }
        }
        // If a path of codes and a Unique ID are spelled the same, the path is used.
        for (index, element) in schedule.indexed_wbs() {
            if element.project == project
                && let Some(id) = &element.unique_id
            {
                outline.elements.entry(id.clone()).or_insert(index);
            }
        }
        outline.lay_out(root, children);
        if schedule.programme.is_some() {
            outline.add_unqualified_ids(schedule);
        }
        outline
    }

    /// Lets an activity of a programme be found without its project's id, if no other row has its id.
    fn add_unqualified_ids(&mut self, schedule: &Schedule) {
        let mut rows_by_id: HashMap<&str, Vec<Row>> = HashMap::new();
        for row in self.rows() {
            let id = schedule.unqualified(schedule.id(row));
            rows_by_id.entry(id).or_default().push(row);
        }
        for (id, rows) in rows_by_id {
            if let [Row::Activity(index)] = rows[..]
                && schedule.member_named_in(id).is_none()
            {
                self.activities.insert(id.to_owned(), index);
            }
        }
    }

    fn lay_out(&mut self, root: WbsIndex, mut children: Vec<Vec<(u32, Row)>>) {
        let mut pending = vec![(Row::Wbs(root), 0)];
        while let Some((row, depth)) = pending.pop() {
            if let Row::Wbs(element) = row {
                self.element_lines.insert(element, self.lines.len());
                let below = &mut children[element.get()];
                below.sort_by_key(|(order, _)| *order);
                pending.extend(below.iter().rev().map(|&(_, child)| (child, depth + 1)));
            }
            self.lines.push(OutlineLine {
                row,
                depth,
                descendants: 0,
            });
        }
        for line in (0..self.lines.len()).rev() {
            let mut end = line + 1;
            while (self.lines.get(end)).is_some_and(|next| next.depth > self.lines[line].depth) {
                end += self.lines[end].descendants + 1;
            }
            self.lines[line].descendants = end - line - 1;
        }
    }

    pub fn lines(&self) -> &[OutlineLine] {
        &self.lines
    }

    pub fn root(&self) -> Row {
        self.lines[0].row
    }

    pub fn rows(&self) -> impl DoubleEndedIterator<Item = Row> {
        self.lines.iter().map(|line| line.row)
    }

    pub fn activities(&self) -> impl Iterator<Item = ActivityIndex> {
        self.rows().filter_map(Row::activity)
    }

    /// Returns every row below `element`, at any depth.
    pub fn below(&self, element: WbsIndex) -> impl Iterator<Item = Row> {
        let lines = self.element_lines.get(&element).map(|&line| {
            let count = self.lines[line].descendants;
            &self.lines[line + 1..][..count]
        });
        lines.unwrap_or_default().iter().map(|line| line.row)
    }

    /// Returns the values that this outline's activities have. `schedule` must be the outline's own.
    pub fn value_index(&self, attribute: Attribute, schedule: &Schedule) -> Arc<ValueIndex> {
        let make = || ValueIndex::new(attribute, schedule, self.activities());
        self.value_indexes.get_or_make(attribute, make)
    }

    pub fn find_activity(&self, id: &str) -> Option<ActivityIndex> {
        self.activities
            .get(id)
            .or_else(|| self.activities.get(&*plain_spaces(id)))
            .copied()
    }

    /// Finds a WBS element by its path of codes or by a summary's Unique ID. `*` finds the root.
    pub fn find_element(&self, id: &str) -> Option<WbsIndex> {
        self.elements
            .get(id)
            .or_else(|| self.elements.get(&*plain_spaces(id)))
            .copied()
    }

    /// Finds an activity, or a WBS element if no activity has that id.
    pub fn find(&self, id: &str) -> Option<Row> {
        (self.find_activity(id).map(Row::Activity)).or_else(|| self.find_element(id).map(Row::Wbs))
    }
}
