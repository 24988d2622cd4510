//! MS Project's links, and the ones that it implies across inactive tasks.

use std::collections::{HashMap, HashSet};

use super::{Reader, is_elapsed};
use crate::Problem;
use crate::import::limits::{Budget, LINKS};
use crate::import::record::Record;
use crate::import::unreadable;
use crate::schedule::{Lag, Link, LinkKind, Mode, Row, Schedule, WorkMinutes};

/// Far beyond any real lag, and small enough to multiply a duration by.
const LARGEST_SHARE: f64 = 1000.0;

impl Reader<'_> {
    pub(super) fn read_links(&mut self) -> Result<(), Problem> {
        let all = || self.root.list("Tasks", "Task").map(Record::Xml);
        let blank: HashSet<_> = all()
            .filter(|task| task.is("IsNull"))
            .map(|task| task.get("UID"))
            .collect();
        for &(successor, task) in &self.tasks {
            let id = task.value("UID").unwrap_or_default();
            for record in task.all("PredecessorLink").map(Record::Xml) {
                let key = record.get("PredecessorUID");
                match key.and_then(|key| self.rows.get(key)) {
                    Some(&predecessor) => {
                        let named = |problem: Problem| problem.about(format!("task {id}"));
                        self.draft.add_link(Link {
                            predecessor,
                            successor,
                            kind: record
                                .read("Type", kind)
                                .map_err(named)?
                                .unwrap_or(LinkKind::FinishToStart),
                            lag: lag(record).map_err(named)?,
                        })?;
                    }
                    None if blank.contains(&key) => {}
                    None => self.draft.warnings.add(
                        "links from tasks that are not in the file are left out, at",
                        id,
                    ),
                }
            }
        }
        self.soften_constraints_if_not_honoured();
        self.bridge_inactive_tasks()
    }

    /// Project 2013 and later tie an inactive task's predecessors to its successors, and Project
    /// 2010 does not. Only the stored dates can tell which one saved the file.
    fn bridge_inactive_tasks(&mut self) -> Result<(), Problem> {
        let schedule = &self.draft.schedule;
        let bridges = bridges(schedule)?;
        let is_contradicted = |link: &Link| {
            let unstarted = |row: Row| {
                Some(&schedule[row.activity()?])
                    .filter(|a| !a.is_started() && a.mode == Mode::Automatic)
            };
            let before = link
                .predecessor
                .activity()
                .and_then(|index| schedule[index].stored.scheduled);
            let after = unstarted(link.successor).and_then(|activity| activity.stored.scheduled);
            before
                .zip(after)
                .is_some_and(|(before, after)| after.start < before.finish)
        };
        if bridges.iter().any(is_contradicted) {
            return Ok(());
        }
        bridges
            .into_iter()
            .try_for_each(|link| self.draft.add_link(link))
    }
}

/// A link for each chain of finish-to-start links that runs through inactive tasks alone.
fn bridges(schedule: &Schedule) -> Result<Vec<Link>, Problem> {
    let is_inactive = |row: Row| {
        row.activity()
            .is_some_and(|index| schedule[index].mode == Mode::Inactive)
    };
    let links = || {
        schedule
            .links
            .iter()
            .filter(|link| link.kind == LinkKind::FinishToStart)
    };
    let mut onward: HashMap<Row, Vec<Row>> = HashMap::new();
    for link in links().filter(|link| is_inactive(link.predecessor)) {
        onward
            .entry(link.predecessor)
            .or_default()
            .push(link.successor);
    }
    let (mut bridges, mut reached, mut budget) = (Vec::new(), HashSet::new(), Budget::new(LINKS));
    for link in links().filter(|link| !is_inactive(link.predecessor) && is_inactive(link.successor))
    {
        let mut pending = vec![link.successor];
        while let Some(row) = pending.pop() {
            budget.spend(1)?;
            if !reached.insert((link.predecessor, row)) {
                continue;
            }
            match is_inactive(row) {
                true => pending.extend(onward.get(&row).into_iter().flatten()),
                false => bridges.push(Link {
                    successor: row,
                    lag: Lag::Working(WorkMinutes::ZERO),
                    ..*link
                }),
            }
        }
    }
    Ok(bridges)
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
        if of_duration.abs() > LARGEST_SHARE {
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
