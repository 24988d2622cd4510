//! The folders, files and projects that have been looked into so far.

use std::collections::HashMap;
use std::ops::{Index, IndexMut};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::Problem;
use crate::files::{Export, ProjectPreview, SAMPLES, SCHOOL_UPDATES, Source, Stamp};
use crate::import::Catalogue;

/// A file that is larger than this takes more than a second to read.
const LARGE_FILE_BYTES: u64 = 16 << 20;

/// A node keeps its id for as long as the tree lasts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(usize);

#[derive(Clone, Debug, PartialEq)]
pub enum Location {
    /// This is the way to the folder above.
    Parent(PathBuf),
    Folder(PathBuf),
    Samples,
    File(Source),
    /// A series stands for its latest update, which has this source.
    Series(Source),
    Project(Source, String),
    /// This is a node of a database's EPS, with its key in the database.
    Eps(String),
}

#[derive(Clone, Debug)]
pub enum NodeContent {
    Unread,
    Reading,
    Listed,
    Projects(Vec<ProjectPreview>),
    /// A database, or a node of its EPS, has this many projects below it.
    Database(usize),
    Failed(Problem),
}

#[derive(Clone, Debug)]
pub struct TreeNode {
    pub location: Location,
    pub name: String,
    pub depth: usize,
    pub content: NodeContent,
    /// A large file is not read until the cursor is on it.
    pub is_large: bool,
    /// A file's stamp is taken just before the file is read.
    pub stamp: Stamp,
    /// A file with one project has these facts once it has been read.
    pub export: Option<Arc<Export>>,
    /// This is true for a file that is listed under a series.
    pub is_update: bool,
    children: Vec<NodeId>,
}

impl TreeNode {
    fn new(location: Location, name: String) -> Self {
        Self {
            location,
            name,
            depth: 0,
            content: NodeContent::Unread,
            is_large: false,
            stamp: Stamp::default(),
            export: None,
            is_update: false,
            children: Vec::new(),
        }
    }

    /// Makes a file's node if there is a size, and otherwise a folder's.
    fn at(path: PathBuf, size: Option<u64>) -> Self {
        let name = path.file_name().unwrap_or(path.as_os_str());
        let name = name.to_string_lossy().into_owned();
        let Some(size) = size else {
            return Self::new(Location::Folder(path), name);
        };
        let mut node = Self::new(Location::File(Source::File(path)), name);
        node.is_large = size > LARGE_FILE_BYTES;
        node
    }

    pub fn can_fold(&self) -> bool {
        !self.children.is_empty() || matches!(self.location, Location::Folder(_))
    }

    pub fn is_series(&self) -> bool {
        matches!(self.location, Location::Series(_))
    }

    pub fn is_unread(&self) -> bool {
        matches!(self.content, NodeContent::Unread)
    }

    /// Returns true for a project, or for a file that may yet prove to be one.
    pub fn may_be_project(&self) -> bool {
        let is_pending = matches!(self.content, NodeContent::Unread | NodeContent::Reading);
        self.project().is_some() || (is_pending && self.source().is_some())
    }

    pub fn source(&self) -> Option<&Source> {
        match &self.location {
            Location::File(source) | Location::Series(source) | Location::Project(source, _) => {
                Some(source)
            }
            Location::Parent(_) | Location::Folder(_) | Location::Samples | Location::Eps(_) => {
                None
            }
        }
    }

    /// Returns the one project that the node stands for, if that is known.
    pub fn project(&self) -> Option<&ProjectPreview> {
        match &self.content {
            NodeContent::Projects(projects) if projects.len() == 1 => projects.first(),
            _ => None,
        }
    }
}

pub struct Tree {
    nodes: Vec<TreeNode>,
    roots: Vec<NodeId>,
}

impl Index<NodeId> for Tree {
    type Output = TreeNode;

    fn index(&self, id: NodeId) -> &TreeNode {
        &self.nodes[id.0]
    }
}

impl IndexMut<NodeId> for Tree {
    fn index_mut(&mut self, id: NodeId) -> &mut TreeNode {
        &mut self.nodes[id.0]
    }
}

impl Tree {
    /// `outside_file` is a file outside the folder, which is listed too.
    pub fn new(folder: &Path, outside_file: Option<&Path>) -> Self {
        let mut tree = Self {
            nodes: Vec::new(),
            roots: Vec::new(),
        };
        if let Some(parent) = folder.parent() {
            tree.add_root(TreeNode::new(
                Location::Parent(parent.to_owned()),
                "..".to_owned(),
            ));
        }
        if let Some(path) = outside_file {
            let location = Location::File(Source::File(path.to_owned()));
            tree.add_root(TreeNode::new(location, path.display().to_string()));
        }
        let samples = tree.add_root(TreeNode::new(Location::Samples, "Samples".to_owned()));
        let mut children = Vec::new();
        for sample in SAMPLES.iter() {
            let location = Location::File(Source::Sample(sample));
            children.push(TreeNode::new(location, sample.file_name.to_owned()));
        }
        for sample in &SCHOOL_UPDATES {
            let location = Location::File(Source::Sample(sample));
            children.push(TreeNode::new(
                location,
                sample.file_name.replace("school/", ""),
            ));
        }
        let added = tree.fill(samples, NodeContent::Listed, children);
        let updates = added[SAMPLES.len()..].iter().rev().copied().collect();
        tree.set_series(samples, vec![updates]);
        tree.add_root(TreeNode::at(folder.to_owned(), None));
        tree
    }

    /// Makes a tree that has one database, and the way up to its folder.
    pub fn of_database(source: Source) -> Self {
        let mut tree = Self {
            nodes: Vec::new(),
            roots: Vec::new(),
        };
        let mut name = source.to_string();
        if let Some(path) = source.path()
            && let (Some(folder), Some(file_name)) = (path.parent(), path.file_name())
        {
            let location = Location::Parent(folder.to_owned());
            tree.add_root(TreeNode::new(location, "..".to_owned()));
            name = file_name.to_string_lossy().into_owned();
        }
        tree.add_root(TreeNode::new(Location::File(source), name));
        tree
    }

    fn add(&mut self, node: TreeNode) -> NodeId {
        self.nodes.push(node);
        NodeId(self.nodes.len() - 1)
    }

    /// Makes `node` the last child of `parent`. The node replaces the `old` one if there is one, and is
    /// otherwise listed in `added`.
    fn put_below(
        &mut self,
        parent: NodeId,
        mut node: TreeNode,
        old: Option<NodeId>,
        added: &mut Vec<NodeId>,
    ) -> NodeId {
        node.depth = self[parent].depth + 1;
        let id = if let Some(old) = old {
            self[old] = node;
            old
        } else {
            let new = self.add(node);
            added.push(new);
            new
        };
        self[parent].children.push(id);
        id
    }

    fn add_root(&mut self, node: TreeNode) -> NodeId {
        let id = self.add(node);
        self.roots.push(id);
        id
    }

    /// Returns every node, each followed by all that is below it.
    pub fn in_order(&self) -> Vec<NodeId> {
        let mut pending: Vec<NodeId> = self.roots.iter().rev().copied().collect();
        let mut order = Vec::new();
        while let Some(id) = pending.pop() {
            order.push(id);
            pending.extend(self[id].children.iter().rev());
        }
        order
    }

    pub fn find(&self, location: &Location) -> Option<NodeId> {
        self.in_order()
            .into_iter()
            .find(|&id| self[id].location == *location)
    }

    /// Returns the projects among these nodes. The samples are left out unless there is nothing else.
    pub fn projects_among(&self, ids: impl IntoIterator<Item = NodeId>) -> Vec<NodeId> {
        let is_own = |id: &NodeId| self[*id].source().and_then(Source::path).is_some();
        let ids: Vec<NodeId> = ids.into_iter().collect();
        // An unfolded series would repeat its latest update.
        let is_unfolded = |id| {
            self.latest_update(id)
                .is_some_and(|latest| ids.contains(&latest))
        };
        let projects =
            (ids.iter().copied()).filter(|&id| self[id].may_be_project() && !is_unfolded(id));
        let (own, samples): (Vec<NodeId>, Vec<NodeId>) = projects.partition(is_own);
        if own.is_empty() { samples } else { own }
    }

    /// Marks a file to be read again. Until then, nothing is known of its projects' results.
    pub fn forget(&mut self, id: NodeId) {
        self[id].content = NodeContent::Unread;
        for child in self[id].children.clone() {
            self.forget(child);
        }
        self.follow_latest_updates();
    }

    /// Returns the file that a series stands for. Any other node has none.
    pub fn latest_update(&self, id: NodeId) -> Option<NodeId> {
        let Location::Series(source) = &self[id].location else {
            return None;
        };
        let mut updates = self[id].children.iter().copied();
        updates.find(|&update| self[update].source() == Some(source))
    }

    pub fn holds(&self, parent: NodeId, child: NodeId) -> bool {
        self[parent].children.contains(&child)
    }

    /// Returns a folder's own files and subfolders, as they were listed, whether or not they are in a series.
    pub fn entries_of(&self, folder: NodeId) -> Vec<NodeId> {
        let mut entries = Vec::new();
        for &child in &self[folder].children {
            if self[child].is_series() {
                entries.extend(&self[child].children);
            } else {
                entries.push(child);
            }
        }
        entries.sort_unstable();
        entries
    }

    /// Puts each series of a folder's files under one node, and returns the nodes that are new. The
    /// files of a series are given with the latest first.
    pub fn set_series(&mut self, folder: NodeId, all_series: Vec<Vec<NodeId>>) -> Vec<NodeId> {
        let (mut entries, depth) = (self.entries_of(folder), self[folder].depth + 1);
        let mut earlier = std::mem::take(&mut self[folder].children);
        for &entry in &entries {
            (self[entry].depth, self[entry].is_update) = (depth, false);
        }
        let mut added = Vec::new();
        for updates in all_series {
            let Some(&latest) = updates.first() else {
                continue;
            };
            let Some(source) = self[latest].source() else {
                continue;
            };
            let mut node = TreeNode::new(Location::Series(source.clone()), String::new());
            node.depth = depth;
            node.children.clone_from(&updates);
            let same =
                (earlier.iter()).position(|&old| updates.iter().any(|&id| self.holds(old, id)));
            let id = if let Some(index) = same {
                let old = earlier.remove(index);
                self[old] = node;
                old
            } else {
                let new = self.add(node);
                added.push(new);
                new
            };
            for &update in &updates {
                (self[update].depth, self[update].is_update) = (depth + 1, true);
            }
            for entry in &mut entries {
                if *entry == latest {
                    *entry = id;
                }
            }
        }
        entries.retain(|&entry| !self[entry].is_update);
        self[folder].children = entries;
        self.follow_latest_updates();
        added
    }

    /// Gives each series the content of its latest update, and the name of that update's project.
    fn follow_latest_updates(&mut self) {
        for id in self.in_order() {
            let Some(latest) = self.latest_update(id) else {
                continue;
            };
            let count = self[id].children.len();
            self[id].content = self[latest].content.clone();
            if let Some(project) = self[latest].project() {
                self[id].name = format!("{}, {count} updates", project.title());
            } else if self[id].name.is_empty() {
                self[id].name = format!("{count} updates");
            }
        }
    }

    /// Gives a node its content and its children, and returns the ids of the children that are new.
    /// A child that was there before keeps its id, so that the cursor can stay on it.
    fn fill(&mut self, id: NodeId, content: NodeContent, children: Vec<TreeNode>) -> Vec<NodeId> {
        let earlier = std::mem::take(&mut self[id].children);
        let mut added = Vec::new();
        for child in children {
            let same = earlier
                .iter()
                .find(|&&old| self[old].location == child.location);
            self.put_below(id, child, same.copied(), &mut added);
        }
        self[id].content = content;
        added
    }

    /// Returns the ids of the folder's new children.
    pub fn fill_folder(
        &mut self,
        id: NodeId,
        listing: Result<Vec<(PathBuf, Option<u64>)>, Problem>,
    ) -> Vec<NodeId> {
        match listing {
            Ok(paths) => {
                let children = paths
                    .into_iter()
                    .map(|(path, size)| TreeNode::at(path, size));
                self.fill(id, NodeContent::Listed, children.collect())
            }
            Err(problem) => self.fill(id, NodeContent::Failed(problem), Vec::new()),
        }
    }

    /// Puts the EPS and the projects below a database's node, and returns the nodes that are new. A
    /// node that was there before keeps its id.
    pub fn fill_database(
        &mut self,
        id: NodeId,
        catalogue: Result<Catalogue, Problem>,
    ) -> Vec<NodeId> {
        let Some(source) = self[id].source().cloned() else {
            return Vec::new();
        };
        let (mut earlier_nodes, mut earlier_projects) = (HashMap::new(), HashMap::new());
        let mut pending = std::mem::take(&mut self[id].children);
        while let Some(old) = pending.pop() {
            pending.append(&mut self[old].children);
            if let Location::Eps(key) = &self[old].location {
                earlier_nodes.insert(key.clone(), old);
            } else if let Location::Project(_, project_id) = &self[old].location {
                earlier_projects.insert(project_id.clone(), old);
            }
        }
        let entries = match catalogue {
            Ok(catalogue) => catalogue.entries,
            Err(problem) => return self.fill(id, NodeContent::Failed(problem), Vec::new()),
        };
        self[id].content = NodeContent::Database(0);
        let (file, _) = source.key("");
        let (mut ids, mut added) = (Vec::<NodeId>::new(), Vec::new());
        for entry in &entries {
            let name = format!("{}  {}", entry.id, entry.name);
            let mut node = TreeNode::new(Location::Eps(entry.key.clone()), name);
            node.content = NodeContent::Database(0);
            let mut old = earlier_nodes.remove(&entry.key);
            if let Some(project) = entry.project {
                old = earlier_projects.remove(&entry.id);
                node.location = Location::Project(source.clone(), entry.id.clone());
                node.content = NodeContent::Projects(vec![ProjectPreview {
                    key: (file.clone(), entry.id.clone()),
                    id: entry.id.clone(),
                    name: entry.name.clone(),
                    activities: None,
                    data_date: project.data_date,
                    export: None,
                    fingerprint: None,
                }]);
                let above = std::iter::successors(entry.parent, |&index| entries[index].parent);
                for holder in above.map(|index| ids[index]).chain([id]) {
                    if let NodeContent::Database(count) = &mut self[holder].content {
                        *count += 1;
                    }
                }
            }
            let parent = entry.parent.map_or(id, |index| ids[index]);
            ids.push(self.put_below(parent, node, old, &mut added));
        }
        added
    }

    /// A file has children only if it holds several projects.
    pub fn fill_file(
        &mut self,
        id: NodeId,
        source: &Source,
        preview: Result<Vec<ProjectPreview>, Problem>,
    ) {
        let mut children = Vec::new();
        if let Ok(projects) = &preview
            && projects.len() > 1
        {
            for project in projects {
                let location = Location::Project(source.clone(), project.id.clone());
                let mut child =
                    TreeNode::new(location, format!("{}  {}", project.id, project.name));
                child.content = NodeContent::Projects(vec![project.clone()]);
                children.push(child);
            }
        }
        self.fill(
            id,
            preview.map_or_else(NodeContent::Failed, NodeContent::Projects),
            children,
        );
        self[id].export = self[id]
            .project()
            .and_then(|project| project.export.clone());
        self.follow_latest_updates();
    }
}
