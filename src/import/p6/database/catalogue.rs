//! The EPS and the projects of a database, which are listed without reading any activity.

use std::collections::HashMap;

use super::queries::Queries;
use crate::Problem;
use crate::import::builder::parents_first;
use crate::import::connection::Connection;
use crate::import::record::Record;
use crate::limits::{DATABASE_PROJECTS, WBS_DEPTH};
use crate::schedule::Instant;
use crate::text::{counted, listed};

/// A message names at most this many projects.
const PROJECTS_NAMED: usize = 10;

const PROJECT_COLUMNS: [&str; 6] = [
    "proj_id",
    "proj_short_name",
    "project_flag",
    "orig_proj_id",
    "last_recalc_date",
    "plan_start_date",
];
const NODE_COLUMNS: [&str; 6] = [
    "wbs_id",
    "proj_id",
    "parent_wbs_id",
    "wbs_name",
    "seq_num",
    "status_code",
];

/// A catalogue holds the EPS nodes and the projects. It has no baselines and no templates.
#[derive(Clone, Debug, Default)]
pub struct Catalogue {
    /// An entry comes after its parent, and siblings are in P6's order.
    pub entries: Vec<CatalogueEntry>,
}

#[derive(Clone, Debug)]
pub struct CatalogueEntry {
    /// The key is the database's own, which users do not see.
    pub key: String,
    pub id: String,
    pub name: String,
    /// This is the index of the EPS node that holds the entry.
    pub parent: Option<usize>,
    /// An EPS node has none of a project's facts.
    pub project: Option<ListedProject>,
}

#[derive(Clone, Copy, Debug)]
pub struct ListedProject {
    pub data_date: Option<Instant>,
}

/// Returns true if a row of `PROJECT` is a baseline of another project.
pub(super) fn is_baseline(project: Record) -> bool {
    let original = project.get(("orig_proj_id", ""));
    original.is_some() && original != project.get(("proj_id", ""))
}

pub fn read_catalogue(connection: &mut dyn Connection) -> Result<Catalogue, Problem> {
    let mut queries = Queries::new(connection)?;
    queries.check_count("PROJECT", None, DATABASE_PROJECTS)?;
    let projects = queries.select("PROJECT", &PROJECT_COLUMNS, "1 = 1")?;
    let nodes = queries.select("PROJWBS", &NODE_COLUMNS, "proj_node_flag = 'Y'")?;
    let node_by_project: HashMap<Option<&str>, Record> = Record::all_of(&nodes)
        .map(|node| (node.get(("proj_id", "")), node))
        .collect();
    let mut found = Vec::new();
    for project in Record::all_of(&projects) {
        let Some(key) = project.get(("proj_id", "")) else {
            continue;
        };
        let node = node_by_project.get(&Some(key)).copied();
        let of_node = |column| node.and_then(|node| node.get((column, "")));
        if is_baseline(project) || of_node("status_code") == Some("WS_Template") {
            continue;
        }
        let date = |column| project.date((column, "")).ok().flatten();
        let is_project = project.flag(("project_flag", "")) != Some(false);
        let entry = CatalogueEntry {
            key: key.to_owned(),
            id: (project.get(("proj_short_name", "")).unwrap_or(key)).to_owned(),
            name: of_node("wbs_name").unwrap_or_default().to_owned(),
            parent: None,
            project: is_project.then(|| ListedProject {
                data_date: date("last_recalc_date").or(date("plan_start_date")),
            }),
        };
        found.push(Found {
            entry,
            sequence: of_node("seq_num").and_then(|text| text.parse().ok()),
            node: of_node("wbs_id"),
            parent_node: of_node("parent_wbs_id"),
        });
    }
    in_hierarchy(found)
}

/// An entry has been found, with the keys of the WBS rows that give its position in the EPS.
struct Found<'a> {
    entry: CatalogueEntry,
    sequence: Option<i64>,
    node: Option<&'a str>,
    parent_node: Option<&'a str>,
}

fn in_hierarchy(mut found: Vec<Found>) -> Result<Catalogue, Problem> {
    found.sort_by(|a, b| (a.sequence, &a.entry.id).cmp(&(b.sequence, &b.entry.id)));
    let mut eps_by_node = HashMap::new();
    for (index, one) in found.iter().enumerate() {
        if let (None, Some(node)) = (one.entry.project, one.node) {
            eps_by_node.insert(node, index);
        }
    }
    let mut parents: Vec<Option<usize>> = (found.iter())
        .map(|one| eps_by_node.get(one.parent_node?).copied())
        .collect();
    // This call also breaks any circle of parents.
    parents_first(&mut parents);
    let mut children: HashMap<Option<usize>, Vec<usize>> = HashMap::new();
    for (index, &parent) in parents.iter().enumerate().rev() {
        children.entry(parent).or_default().push(index);
    }
    let roots = children.remove(&None).unwrap_or_default();
    let mut pending: Vec<_> = roots.into_iter().map(|root| (root, None, 1)).collect();
    let mut entries = Vec::new();
    while let Some((index, parent, depth)) = pending.pop() {
        WBS_DEPTH.check(depth)?;
        for child in children.remove(&Some(index)).unwrap_or_default() {
            pending.push((child, Some(entries.len()), depth + 1));
        }
        entries.push(CatalogueEntry {
            parent,
            ..found[index].entry.clone()
        });
    }
    Ok(Catalogue { entries })
}

impl Catalogue {
    pub fn projects(&self) -> impl Iterator<Item = &CatalogueEntry> {
        self.entries.iter().filter(|entry| entry.project.is_some())
    }

    /// Returns every project, or fails if there is none.
    pub fn required_projects(&self) -> Result<Vec<&CatalogueEntry>, Problem> {
        let projects: Vec<&CatalogueEntry> = self.projects().collect();
        if projects.is_empty() {
            return Err(Problem::new("the database has no project")
                .remedy("Create or import a project in P6"));
        }
        Ok(projects)
    }

    /// Finds the project with this id. With no id, the database must have only one project.
    pub fn choose(&self, id: Option<&str>) -> Result<&CatalogueEntry, Problem> {
        let all = self.required_projects()?;
        let matching = |is_wanted: &dyn Fn(&str) -> bool| -> Vec<&CatalogueEntry> {
            let projects = all.iter().copied();
            projects.filter(|project| is_wanted(&project.id)).collect()
        };
        let Some(id) = id else {
            if let [only] = all[..] {
                return Ok(only);
            }
            let count = counted(all.len(), "project", "projects");
            return Err(offer(format!("the database has {count}"), &all));
        };
        let mut same = matching(&|own| own == id);
        if same.is_empty() {
            same = matching(&|own| own.eq_ignore_ascii_case(id));
        }
        match same[..] {
            [only] => Ok(only),
            [] => {
                let part = id.to_lowercase();
                let mut similar = all.clone();
                similar.retain(|project| {
                    let label = format!("{} {}", project.id, project.name);
                    label.to_lowercase().contains(&part)
                });
                let offered = if similar.is_empty() { &all } else { &similar };
                Err(offer(format!("there is no project '{id}'"), offered))
            }
            _ => Err(
                Problem::new(format!("{} projects have the id '{id}'", same.len()))
                    .remedy("Give each project its own id in P6"),
            ),
        }
    }
}

fn offer(cause: String, projects: &[&CatalogueEntry]) -> Problem {
    let names: Vec<String> = (projects.iter())
        .map(|project| format!("'{}' ({})", project.id, project.name))
        .collect();
    let names = listed(&names, PROJECTS_NAMED);
    Problem::new(cause).remedy(format!("Choose one with --project: {names}"))
}
