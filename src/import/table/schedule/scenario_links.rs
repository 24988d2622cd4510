//! Removes and adds the links that a scenario's changes name.

use std::collections::BTreeSet;

use super::build::lag_of;
use super::link_text::{LinkReader, Names, WrittenLink};
use crate::Problem;
use crate::import::words::LinkCode;
use crate::schedule::{Link, Outline, Row, Schedule, Tool};
use crate::text::grouped;

/// A rule can give many activities many links, so their total in one scenario has a limit.
const MAX_ADDED_LINKS: usize = 100_000;
/// One change can name this many predecessors.
const MAX_PREDECESSORS: usize = 1_000;

pub struct LinkEditor {
    /// Each name leads to an index of `rows`.
    names: Names,
    rows: Vec<Row>,
    added: usize,
    /// These rows have lost or gained a predecessor.
    pub changed: BTreeSet<Row>,
}

impl LinkEditor {
    pub fn new(plan: &Schedule, outline: &Outline) -> Self {
        let mut rows: Vec<Row> = outline.activities().map(Row::Activity).collect();
        if plan.tool == Tool::MsProject {
            rows.extend(outline.rows().filter(|row| row.activity().is_none()));
        }
        // A predecessor in another project can be named too, unless this project has the same id.
        for link in &plan.links {
            if plan.project_of(link.successor) == outline.project
                && plan.project_of(link.predecessor) != outline.project
            {
                rows.push(link.predecessor);
            }
        }
        let mut names = Names::new();
        for (index, &row) in rows.iter().enumerate() {
            names.entry(plan.id(row).to_owned()).or_insert(index);
        }
        Self {
            names,
            rows,
            added: 0,
            changed: BTreeSet::new(),
        }
    }

    /// Reads a list of links. An item that cannot be read gets a warning, because its id may have gone.
    fn read(&self, text: &str, warnings: &mut Vec<Problem>) -> Vec<WrittenLink> {
        let reader = LinkReader {
            names: &self.names,
            decimal_mark: Some('.'),
            unit: None,
        };
        let mut links = Vec::new();
        for item in text.split([';', '\n']).map(str::trim) {
            match reader.read(item) {
                Ok(read) => links.extend(read),
                Err(_) => warnings.push(
                    Problem::new(format!(
                        "'{item}' is not a link from an activity of the schedule"
                    ))
                    .remedy("Give ids with any link type and lag, like A; B SS+2d"),
                ),
            }
        }
        links
    }

    /// Removes every link from the named predecessors to `successors`, and returns the warnings.
    pub fn remove(
        &mut self,
        text: &str,
        successors: &BTreeSet<Row>,
        schedule: &mut Schedule,
    ) -> Vec<Problem> {
        let mut warnings = Vec::new();
        let written = self.read(text, &mut warnings);
        let named: BTreeSet<Row> = written.iter().map(|link| self.rows[link.other]).collect();
        if named.is_empty() {
            return warnings;
        }
        let is_named = |link: &mut Link| {
            successors.contains(&link.successor) && named.contains(&link.predecessor)
        };
        let mut unused = named.clone();
        for link in schedule.links.extract_if(.., is_named) {
            unused.remove(&link.predecessor);
            self.changed.insert(link.successor);
        }
        for row in unused {
            let cause = format!("{} is not a predecessor", schedule.id(row));
            warnings.push(Problem::new(cause).remedy("Name one of the activity's predecessors"));
        }
        warnings
    }

    /// Adds links, each in place of any with the same ends and type, and returns the warnings.
    pub fn add(
        &mut self,
        text: &str,
        successors: &BTreeSet<Row>,
        schedule: &mut Schedule,
    ) -> Result<Vec<Problem>, Problem> {
        let mut warnings = Vec::new();
        let written = self.read(text, &mut warnings);
        self.added += written.len() * successors.len();
        if written.len() > MAX_PREDECESSORS || self.added > MAX_ADDED_LINKS {
            let cause = format!(
                "a change can add at most {} predecessors, and a scenario at most {} links",
                grouped(MAX_PREDECESSORS as u64),
                grouped(MAX_ADDED_LINKS as u64)
            );
            return Err(Problem::new(cause).remedy("Choose fewer activities"));
        }
        for link in written {
            let predecessor = self.rows[link.other];
            let (LinkCode::Plain(kind) | LinkCode::DutchMsProject(kind)) = link.code else {
                return Err(Problem::new("the link types BE and EB have two meanings")
                    .remedy("Write FS, SS, FF or SF"));
            };
            let lag = lag_of(link.lag, schedule, predecessor)?;
            schedule.links.retain(|own| {
                own.predecessor != predecessor
                    || own.kind != kind
                    || !successors.contains(&own.successor)
            });
            for &successor in successors {
                check_ends(schedule, predecessor, successor)?;
                self.changed.insert(successor);
                schedule.links.push(Link {
                    predecessor,
                    successor,
                    kind,
                    lag,
                });
            }
        }
        Ok(warnings)
    }
}

/// Refuses a link from a row to itself, or between a summary task and a row below it.
fn check_ends(schedule: &Schedule, predecessor: Row, successor: Row) -> Result<(), Problem> {
    let is_within = |row: Row, above: Row| schedule.lineage(row).any(|own| own == above);
    if is_within(predecessor, successor) || is_within(successor, predecessor) {
        let (from, to) = (schedule.id(predecessor), schedule.id(successor));
        return Err(
            Problem::new(format!("the link forms a loop: {from} -> {to}")).remedy(format!(
                "Remove {from} from the predecessors or from the chosen activities"
            )),
        );
    }
    Ok(())
}
