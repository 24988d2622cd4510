//! The folders, files and projects that have been looked into so far.

use std::path::{Path, PathBuf};

use crate::Problem;
use crate::files::{ProjectPreview, SAMPLES, Source, Stamp};
use crate::view::{SortKey, sibling_order};

/// Larger files take more than a second to read.
const LARGE_FILE: u64 = 16 << 20;

#[derive(Clone, Debug, PartialEq)]
pub enum Place {
    /// The way to the folder above.
    Parent(PathBuf),
    Folder(PathBuf),
    Samples,
    File(Source),
    Project(Source, String),
}

#[derive(Clone, Debug)]
pub enum Content {
    Unread,
    Reading,
    Listed,
    Projects(Vec<ProjectPreview>),
    Failed(Problem),
}

#[derive(Clone, Debug)]
pub struct Node {
    pub place: Place,
    pub name: String,
    pub depth: usize,
    pub open: bool,
    pub content: Content,
    /// A file that is too large to read until the cursor is on it.
    pub is_large: bool,
    /// Of a file, from just before it was read.
    pub stamp: Stamp,
}

impl Node {
    fn new(place: Place, name: String, depth: usize) -> Self {
        Self {
            place,
            name,
            depth,
            open: false,
            content: Content::Unread,
            is_large: false,
            stamp: Stamp::default(),
        }
    }

    /// A file if it has a size, or else a folder.
    fn at(path: PathBuf, size: Option<u64>, depth: usize) -> Self {
        let name = path
            .file_name()
            .unwrap_or(path.as_os_str())
            .to_string_lossy()
            .into_owned();
        let place = match size {
            Some(_) => Place::File(Source::File(path)),
            None => Place::Folder(path),
        };
        Self {
            is_large: size > Some(LARGE_FILE),
            ..Self::new(place, name, depth)
        }
    }

    pub fn has_children(&self) -> bool {
        match (&self.place, &self.content) {
            (Place::File(_), Content::Projects(projects)) => projects.len() > 1,
            (place, _) => matches!(place, Place::Folder(_) | Place::Samples),
        }
    }

    /// Whether it is shown with no hierarchy: a project, or a file that may yet prove to be one.
    pub fn is_listed(&self) -> bool {
        self.project().is_some()
            || matches!(
                (&self.place, &self.content),
                (
                    Place::File(_) | Place::Project(..),
                    Content::Unread | Content::Reading
                )
            )
    }

    pub fn source(&self) -> Option<&Source> {
        match &self.place {
            Place::File(source) | Place::Project(source, _) => Some(source),
            _ => None,
        }
    }

    /// The one project that it stands for, if that is known.
    pub fn project(&self) -> Option<&ProjectPreview> {
        match &self.content {
            Content::Projects(projects) if projects.len() == 1 => projects.first(),
            _ => None,
        }
    }
}

/// Each node is followed by all that is below it.
pub struct Tree(pub Vec<Node>);

impl Tree {
    /// `elsewhere` is a file outside the folder, to be listed too.
    pub fn new(folder: &Path, elsewhere: Option<&Path>) -> Self {
        let mut nodes = Vec::from_iter(
            folder
                .parent()
                .map(|parent| Node::new(Place::Parent(parent.to_owned()), "..".to_owned(), 0)),
        );
        nodes.extend(elsewhere.map(|path| {
            Node::new(
                Place::File(Source::File(path.to_owned())),
                path.display().to_string(),
                0,
            )
        }));
        nodes.push(Node {
            open: true,
            content: Content::Listed,
            ..Node::new(Place::Samples, "Samples".to_owned(), 0)
        });
        nodes.extend(SAMPLES.iter().map(|sample| {
            Node::new(
                Place::File(Source::Sample(sample)),
                sample.file_name.to_owned(),
                1,
            )
        }));
        nodes.push(Node {
            open: true,
            ..Node::at(folder.to_owned(), None, 0)
        });
        Self(nodes)
    }

    pub fn find(&self, place: &Place) -> Option<usize> {
        self.0.iter().position(|node| node.place == *place)
    }

    /// How many nodes lie below one.
    fn descendants(&self, index: usize) -> usize {
        let after = self.0[index + 1..].iter();
        after
            .take_while(|node| node.depth > self.0[index].depth)
            .count()
    }

    /// The nodes that no closed one hides, each sorted among its siblings.
    pub fn visible(&self, key: impl Fn(&Node) -> Option<SortKey>, descending: bool) -> Vec<usize> {
        let keys = Vec::from_iter(
            self.0
                .iter()
                .map(|node| key(node).filter(|_| node.depth > 0)),
        );
        let mut order = sibling_order(&keys, |index| self.descendants(index), descending);
        let mut hidden_below = usize::MAX;
        order.retain(|&index| {
            let node = &self.0[index];
            let shows = node.depth <= hidden_below;
            if shows {
                hidden_below = if node.open { usize::MAX } else { node.depth };
            }
            shows
        });
        order
    }

    /// The listed nodes among those at `places`, without the samples unless there is nothing else.
    pub fn listed(&self, places: impl Iterator<Item = usize>) -> Vec<usize> {
        let is_own = |index: &usize| self.0[*index].source().and_then(Source::path).is_some();
        let (own, samples): (Vec<usize>, Vec<usize>) = places
            .filter(|&index| self.0[index].is_listed())
            .partition(is_own);
        if own.is_empty() { samples } else { own }
    }

    /// Has a file read again. Until then, nothing is known of its projects' results.
    pub fn forget(&mut self, index: usize) {
        let below = self.descendants(index);
        for node in &mut self.0[index..=index + below] {
            node.content = Content::Unread;
        }
    }

    /// The listed nodes, sorted together.
    pub fn flat(&self, key: impl Fn(&Node) -> Option<SortKey>, descending: bool) -> Vec<usize> {
        let listed = self.listed(0..self.0.len());
        let keys = Vec::from_iter(listed.iter().map(|&index| key(&self.0[index])));
        let order = sibling_order(&keys, |_| 0, descending);
        order.into_iter().map(|place| listed[place]).collect()
    }

    pub fn parent(&self, index: usize) -> Option<usize> {
        self.0[..index]
            .iter()
            .rposition(|node| node.depth < self.0[index].depth)
    }

    pub fn reveal(&mut self, mut index: usize) {
        while let Some(parent) = self.parent(index) {
            (self.0[parent].open, index) = (true, parent);
        }
    }

    fn fill(&mut self, index: usize, content: Content, children: Vec<Node>) {
        let below = self.descendants(index);
        self.0.splice(index + 1..=index + below, children);
        self.0[index].content = content;
    }

    pub fn fill_folder(
        &mut self,
        index: usize,
        listed: Result<Vec<(PathBuf, Option<u64>)>, Problem>,
    ) {
        let depth = self.0[index].depth + 1;
        match listed {
            Ok(paths) => self.fill(
                index,
                Content::Listed,
                paths
                    .into_iter()
                    .map(|(path, size)| Node::at(path, size, depth))
                    .collect(),
            ),
            Err(problem) => self.fill(index, Content::Failed(problem), Vec::new()),
        }
    }

    pub fn fill_file(
        &mut self,
        index: usize,
        source: &Source,
        previewed: Result<Vec<ProjectPreview>, Problem>,
    ) {
        let depth = self.0[index].depth + 1;
        let child = |project: &ProjectPreview| Node {
            content: Content::Projects(vec![project.clone()]),
            ..Node::new(
                Place::Project(source.clone(), project.id.clone()),
                format!("{}  {}", project.id, project.name),
                depth,
            )
        };
        let children = previewed
            .iter()
            .filter(|projects| projects.len() > 1)
            .flatten()
            .map(child)
            .collect();
        self.fill(
            index,
            previewed.map_or_else(Content::Failed, Content::Projects),
            children,
        );
    }
}
