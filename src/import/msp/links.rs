//! MS Project's links.

use std::collections::{HashMap, HashSet};

use super::{CrossProjectLink, CrossProjectLinks, MspReader, is_elapsed};
use crate::Problem;
use crate::import::builder::ScheduleBuilder;
use crate::import::record::Record;
use crate::import::unreadable;
use crate::import::xml::Element;
use crate::limits::LARGEST_LAG_PERCENT;
use crate::schedule::{Constraint, Instant, Lag, Link, LinkKind, Mode, Row, Schedule};

impl<'a> MspReader<'a, '_> {
    pub(super) fn read_links(
        &mut self,
        cross_links: &mut CrossProjectLinks<'a>,
    ) -> Result<(), Problem> {
        let all = || self.root.list("Tasks", "Task").map(Record::Xml);
        let blank: HashSet<_> = all()
            .filter(|task| task.is("IsNull"))
            .map(|task| task.get("UID"))
            .collect();
        let stand_ins: HashSet<_> = all()
            .filter(|task| task.is("ExternalTask"))
            .map(|task| task.get("UID"))
            .collect();
        for &(successor, task) in &self.tasks {
            let id = format!(
                "{}{}",
                self.id_prefix,
                task.value("UID").unwrap_or_default()
            );
            for record in task.all("PredecessorLink").map(Record::Xml) {
                let key = record.get("PredecessorUID");
                let local = key.and_then(|key| self.rows.get(key)).copied();
                if record.is("CrossProject") {
                    cross_links.links.push(CrossProjectLink {
                        record,
                        stand_in: if stand_ins.contains(&key) {
                            local
                        } else {
                            None
                        },
                        successor,
                        task: Record::Xml(task),
                        id: id.clone(),
                    });
                } else if let Some(predecessor) = local {
                    self.draft
                        .add_link(link(record, predecessor, successor, &id)?)?;
                } else if !blank.contains(&key) {
                    self.draft.warnings.add(
                        "links from tasks that are not in the file are skipped, for these tasks",
                        &id,
                    );
                }
            }
        }
        Ok(())
    }

    /// Adds the links between projects, and infers the options that depend on all the links.
    pub(super) fn finish_links(&mut self, cross_links: &CrossProjectLinks) -> Result<(), Problem> {
        cross_links.resolve(self.draft)?;
        self.soften_constraints_if_not_honoured();
        let bridged = !shows_no_bridging(&self.draft.schedule);
        self.draft.schedule.projects[self.project.get()]
            .options
            .bridge_inactive_tasks = bridged;
        Ok(())
    }
}

fn link(record: Record, predecessor: Row, successor: Row, id: &str) -> Result<Link, Problem> {
    let named = |problem: Problem| problem.about(format!("task {id}"));
    let kind = record.read("Type", kind).map_err(named)?;
    Ok(Link {
        predecessor,
        successor,
        kind: kind.unwrap_or(LinkKind::FinishToStart),
        lag: lag(record).map_err(named)?,
    })
}

/// Returns the name of a project's file, without its folder and extension, in lower case.
fn file_name(path: &str) -> String {
    let name = path
        .rsplit(['\\', '/'])
        .next()
        .unwrap_or(path)
        .to_lowercase();
    name.trim_end_matches(".xml")
        .trim_end_matches(".mpp")
        .to_owned()
}

impl<'a> CrossProjectLinks<'a> {
    pub fn add_tasks(&mut self, path: &str, tasks: &[(Row, &'a Element<'a>)]) {
        let numbered = tasks
            .iter()
            .filter_map(|&(row, task)| Some((task.value("ID")?, row)));
        // A name that two projects share cannot say which of them a link means.
        (self.projects.entry(file_name(path)))
            .and_modify(HashMap::clear)
            .or_insert_with(|| numbered.collect());
    }

    /// Returns the task that a link names as `path\row number`, if the file holds it.
    fn predecessor(&self, link: Record) -> Option<Row> {
        let (path, number) = link.get("CrossProjectName")?.rsplit_once('\\')?;
        self.projects.get(&file_name(path))?.get(number).copied()
    }

    /// Adds each link whose predecessor has dates in the file. In place of any other link, the
    /// successor cannot start before its stored start.
    fn resolve(&self, draft: &mut ScheduleBuilder) -> Result<(), Problem> {
        for cross in &self.links {
            if let Some(predecessor) = self.predecessor(cross.record).or(cross.stand_in) {
                draft.add_link(link(cross.record, predecessor, cross.successor, &cross.id)?)?;
                continue;
            }
            let Ok(Some(start)) = cross.task.date("Start") else {
                let cause = "links from other projects are skipped, for these tasks";
                draft.warnings.add(cause, &cross.id);
                continue;
            };
            let cause = "links from other projects are replaced by the stored start, so a delay in those \
                projects is not simulated, for these tasks";
            draft.warnings.add(cause, &cross.id);
            match cross.successor {
                Row::Activity(index) => {
                    let task = &mut draft.schedule.activities[index.get()];
                    let unlevelled = Instant(start.0 - task.levelling_delay.0);
                    task.external_early_start = Some(unlevelled.max(Instant::BEGINNING));
                }
                Row::Wbs(index) => {
                    let summary = &mut draft.schedule.wbs[index.get()];
                    summary.constraints.push(Constraint::StartOnOrAfter(start));
                }
            }
        }
        Ok(())
    }
}

/// Returns true if the stored dates show that links do not pass through inactive tasks.
///
/// Project 2013 and later link an inactive task's predecessors to its successors, and Project 2010
/// does not. Only a successor that is stored as starting too soon shows which version saved the
/// file.
fn shows_no_bridging(schedule: &Schedule) -> bool {
    let links = schedule
        .links
        .iter()
        .filter(|link| link.kind == LinkKind::FinishToStart);
    let pairs = links.filter_map(|link| {
        Some((
            &schedule[link.predecessor.activity()?],
            &schedule[link.successor.activity()?],
        ))
    });
    let mut ready: HashMap<&str, Instant> = HashMap::new();
    for (before, after) in pairs.clone() {
        if let Some(span) = before.stored.scheduled
            && before.mode != Mode::Inactive
            && after.mode == Mode::Inactive
        {
            let latest = ready.entry(&after.id).or_insert(span.finish);
            *latest = span.finish.max(*latest);
        }
    }
    let mut waiting =
        pairs.filter(|(_, after)| after.mode == Mode::Automatic && !after.is_started());
    waiting.any(|(before, after)| {
        (ready.get(before.id.as_str()).zip(after.stored.scheduled))
            .is_some_and(|(&ready, span)| span.start < ready)
    })
}

fn kind(code: &str) -> Result<LinkKind, Problem> {
    match code {
        "0" => Ok(LinkKind::FinishToFinish),
        "1" => Ok(LinkKind::FinishToStart),
        "2" => Ok(LinkKind::StartToFinish),
        "3" => Ok(LinkKind::StartToStart),
        _ => Err(unreadable(code, "a link type").remedy("Save the file from MS Project again")),
    }
}

fn lag(record: Record) -> Result<Lag, Problem> {
    let format = record.integer("LagFormat")?;
    let elapsed = is_elapsed(format);
    if matches!(format.map(|code| code % 32), Some(19 | 20)) {
        let of_duration = record.amount("LinkLag")? / 100.0;
        if 100.0 * of_duration.abs() > LARGEST_LAG_PERCENT {
            let problem = Problem::new("a lag is over 1,000 times its predecessor's duration");
            return Err(record.locate(problem.remedy("Check its value and unit")));
        }
        return Ok(Lag::Share {
            of_duration,
            elapsed,
        });
    }
    let minutes = record.time("LinkLag", 0.1)?.unwrap_or_default();
    Ok(if elapsed {
        Lag::Elapsed(minutes)
    } else {
        Lag::Working(minutes)
    })
}
