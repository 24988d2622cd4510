//! Inserted projects whose tasks the file holds.

use std::collections::HashMap;

use super::{Insertion, MspReader, calendar};
use crate::Problem;
use crate::import::record::Record;
use crate::import::xml::Element;
use crate::limits::Budget;
use crate::schedule::{CalendarIndex, Constraint, Shifts};

/// Returns the project inside a task, unless that project has no tasks.
pub fn project_in<'a>(task: &'a Element<'a>) -> Option<&'a Element<'a>> {
    let project = task.child("Project")?;
    let is_real = |task: Record| !task.is("IsNull") && task.get("UID") != Some("0");
    let mut tasks = project.list("Tasks", "Task").map(Record::Xml);
    tasks.any(is_real).then_some(project)
}

impl<'a> MspReader<'a, '_> {
    /// Reads an inserted project's calendars and start, and returns the reader of its tasks.
    pub(super) fn reader_of(
        &mut self,
        insertion: &Insertion<'a>,
        calendar_days: &mut Budget,
    ) -> Result<MspReader<'a, '_>, Problem> {
        let record = Record::Xml(insertion.root);
        let definitions = calendar::define_all(insertion.root, calendar_days)?;
        let mut calendars = (self.draft).add_calendars(&definitions, &Shifts::office_hours())?;
        let schedule = &mut self.draft.schedule;
        // A copy of one of the outer project's calendars is that calendar, and so shares its weather.
        let outer: HashMap<&str, CalendarIndex> = (self.calendars.values())
            .map(|&index| (schedule[index].name.as_str(), index))
            .collect();
        for index in calendars.values_mut() {
            if let Some(&same) = outer.get(schedule[*index].name.as_str())
                && schedule[same] == schedule[*index]
            {
                *index = same;
            }
        }
        if let Some(start) = record.date("StartDate")?
            && start != schedule[self.project].start
        {
            let summary = &mut schedule.wbs[insertion.summary.get()];
            summary.constraints.push(Constraint::StartOnOrAfter(start));
        }
        let own = record.get("CalendarUID").and_then(|key| calendars.get(key));
        Ok(MspReader {
            root: insertion.root,
            draft: self.draft,
            project: self.project,
            top: insertion.summary,
            id_prefix: format!("{}/", insertion.summary_id),
            calendar: own.copied().unwrap_or(self.calendar),
            calendars,
            tasks: Vec::new(),
            rows: HashMap::new(),
            insertions: Vec::new(),
        })
    }
}
