//! Merges each kind of table into a risk model: finds what each row is about, and reads the row.

use std::collections::HashSet;

use super::rows::{TableRow, TextTable};
use super::values::read_record;
use crate::Problem;
use crate::columns::{About, ColumnTable, Scope, estimates, milestones, rates, scale};
use crate::import::warnings::Warnings;
use crate::risk::{
    ALL_RESOURCES, Bands, Entry, Key, RiskModel, Selection, Templates, grade_key, rule_warning,
};
use crate::schedule::{Outline, ResourceIndex, Row, Schedule};
use crate::text::plain_spaces;

pub const REPEATED_ID: &str = "where an id has more than one row, the last row is used";

/// Where a table of risk data came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TableSource {
    OwnTable,
    /// The table is also the schedule, whose reader has already reported other rows and columns.
    Schedule,
}

/// A risk model that tables are being merged into, with the warnings so far.
pub struct Merge<'a> {
    pub schedule: &'a Schedule,
    pub outline: &'a Outline,
    pub templates: &'a Templates,
    pub model: RiskModel,
    pub warnings: Warnings,
}

impl Merge<'_> {
    pub fn read<T>(
        &mut self,
        table: &ColumnTable<T>,
        row: TableRow,
        about: About,
        record: &mut T,
    ) -> Result<(), Problem> {
        let scope = Scope::new(self.schedule, self.outline, about);
        read_record(table, row, scope, record, &mut self.warnings)
    }

    /// Merges estimates. A row changes only the properties that it gives.
    pub fn estimates(&mut self, table: &TextTable, source: TableSource) -> Result<(), Problem> {
        let mut columns = estimates::TABLE.value_columns();
        columns.retain(|column| table.header.has(column));
        let mut seen = HashSet::with_capacity(table.lines.len());
        let mut seen_rules = HashSet::new();
        for cells in table.rows() {
            if !columns.iter().any(|column| cells.has(column)) {
                continue;
            }
            let id = cells.text(estimates::TABLE.key).unwrap_or_default();
            let selection = match source {
                TableSource::OwnTable => Selection::of(id, self.schedule, self.outline)
                    .map_err(|problem| cells.locate(problem))?,
                TableSource::Schedule => self
                    .outline
                    .find(id)
                    .map_or(Selection::Unknown, Selection::Row),
            };
            match selection {
                Selection::Row(row) => {
                    if !seen.insert(row) {
                        self.warnings.add(REPEATED_ID, self.schedule.id(row));
                    }
                    self.estimates_of_row(cells, row).map_err(|problem| {
                        cells.locate(problem.about(self.schedule.describe(row)))
                    })?;
                }
                Selection::Rule { .. } => {
                    if !seen_rules.insert(id) {
                        self.warnings.add(REPEATED_ID, id);
                    }
                    self.estimates_of_rule(cells, id)
                        .map_err(|problem| cells.locate(problem.about(format!("rule '{id}'"))))?;
                }
                Selection::Unknown if source == TableSource::OwnTable => {
                    let cause = "estimates for ids that are not in the project are skipped";
                    self.warnings.add(cause, cells.name());
                }
                Selection::Unknown => {}
            }
        }
        Ok(())
    }

    fn estimates_of_row(&mut self, cells: TableRow, row: Row) -> Result<(), Problem> {
        let key = Key::of(self.schedule, row);
        let earlier = self.model.entry(&key).cloned().unwrap_or_default();
        let entry = self.read_entry(cells, row, earlier)?;
        self.model.set_entry(key, entry)
    }

    fn estimates_of_rule(&mut self, cells: TableRow, rule: &str) -> Result<(), Problem> {
        if let Some(warning) = rule_warning(rule, self.schedule, self.outline) {
            self.warnings.push(cells.locate(warning));
        }
        // A rule's values are read like the project's, because many activities inherit them.
        let entry = self.read_entry(cells, self.outline.root(), self.model.rules.entry(rule))?;
        self.model.rules.set(rule, entry)
    }

    /// Returns `entry` with the properties that the cells give.
    fn read_entry(
        &mut self,
        cells: TableRow,
        row: Row,
        mut entry: Entry,
    ) -> Result<Entry, Problem> {
        let earlier_estimate = (entry.duration.take(), entry.template.take());
        self.read(&estimates::TABLE, cells, About::Row(row), &mut entry)?;
        let template = cells.read(&estimates::TEMPLATE, |name| self.templates.find(name));
        if entry.duration.is_some() {
            // Values on the row win. They need no template, which a colleague may not have.
            if let Ok(Some(template)) = template
                && template.duration != entry.duration
            {
                entry.template = None;
            }
        } else {
            (entry.duration, entry.template) = earlier_estimate;
            if let Some(template) = template? {
                let own_correlations = entry.correlations.clone();
                template.apply(&mut entry);
                if cells.has(&estimates::CORRELATIONS) {
                    entry.correlations = own_correlations;
                }
            }
        }
        Ok(entry)
    }

    /// Merges rates. A row changes only the properties that it gives.
    pub fn rates(&mut self, table: &TextTable) -> Result<(), Problem> {
        let schedule = self.schedule;
        for row in table.rows() {
            let name = row.name();
            let (id, about) = match find_resource(schedule, &name) {
                Some(resource) => (schedule[resource].id.as_str(), About::Resource(resource)),
                None if name == ALL_RESOURCES => (ALL_RESOURCES, About::Other),
                None => {
                    let cause = "rates for resources that are not in the schedule are skipped";
                    self.warnings.add(cause, name);
                    continue;
                }
            };
            let mut entry = self.model.rates.get(id).cloned().unwrap_or_default();
            self.read(&rates::TABLE, row, about, &mut entry)
                .map_err(|problem| problem.about(format!("resource {id}")))?;
            self.model.set_rate(id, entry);
        }
        Ok(())
    }

    /// Stars the row that each line names. A line changes only the properties that it gives.
    pub fn milestones(&mut self, table: &TextTable) -> Result<(), Problem> {
        let mut seen = HashSet::new();
        for cells in table.rows() {
            let id = cells.text(&milestones::MILESTONE).unwrap_or_default();
            let root = self.outline.root();
            let project = (id == self.schedule.id(root)).then_some(root);
            let Some(row) = self.outline.find(id).or(project) else {
                let cause = "key milestones whose ids are not in the project are skipped";
                self.warnings.add(cause, cells.name());
                continue;
            };
            if !seen.insert(row) {
                self.warnings.add(REPEATED_ID, id);
            }
            let key = Key::of(self.schedule, row);
            let mut entry = self.model.milestones.get(&key).copied().unwrap_or_default();
            self.read(&milestones::TABLE, cells, About::Row(row), &mut entry)
                .and_then(|()| self.model.set_milestone(key, entry))
                .map_err(|problem| cells.locate(problem.about(self.schedule.describe(row))))?;
        }
        Ok(())
    }

    /// Merges a scale, and adds the schedule's own risks that it quantifies. A row replaces its grade.
    pub fn scale(&mut self, table: &TextTable) -> Result<(), Problem> {
        let mut seen = HashSet::new();
        for row in table.rows() {
            let Some(name) = row.text(&scale::GRADE) else {
                self.warnings
                    .add("rows with no grade are skipped", row.name());
                continue;
            };
            if !seen.insert(grade_key(name)) {
                self.warnings.add(REPEATED_ID, name);
            }
            let mut bands = Bands::default();
            self.read(&scale::TABLE, row, About::Other, &mut bands)
                .map_err(|problem| problem.about(format!("grade {name}")))?;
            self.model.set_grade(name, bands);
        }
        for id in self
            .model
            .add_offered_risks(self.schedule, self.outline.project)
        {
            let cause = "the scale gives numbers to risks in the schedule's own register, so they are added to the model";
            self.warnings.add(cause, id);
        }
        Ok(())
    }
}

/// Finds a resource by its exact id, or else by its id or name with any kind of spaces.
fn find_resource(schedule: &Schedule, name: &str) -> Option<ResourceIndex> {
    let (resources, wanted) = (&schedule.resources, plain_spaces(name));
    let exact = resources.iter().position(|resource| resource.id == name);
    let index = exact.or_else(|| {
        resources.iter().position(|resource| {
            plain_spaces(&resource.id) == wanted || plain_spaces(&resource.name) == wanted
        })
    });
    index.map(ResourceIndex::new)
}
