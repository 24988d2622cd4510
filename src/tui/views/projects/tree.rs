//! The folders, files and projects that have been looked into so far.

use std::path::{Path, PathBuf};

use crate::Problem;
use crate::files::{ProjectPreview, SAMPLES, Source};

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
}

impl Node {
    fn new(place: Place, name: String, depth: usize) -> Self {
        Self {
            place,
            name,
            depth,
            open: false,
            content: Content::Unread,
        }
    }

    fn at(path: PathBuf, is_folder: bool, depth: usize) -> Self {
        let name = path
            .file_name()
            .unwrap_or(path.as_os_str())
            .to_string_lossy()
            .into_owned();
        Self::new(
            if is_folder {
                Place::Folder(path)
            } else {
                Place::File(Source::File(path))
            },
            name,
            depth,
        )
    }

    pub fn has_children(&self) -> bool {
        match (&self.place, &self.content) {
            (Place::File(_), Content::Projects(projects)) => projects.len() > 1,
            (place, _) => matches!(place, Place::Folder(_) | Place::Samples),
        }
    }

    /// The one project that it stands for, if that is known.
    pub fn project(&self) -> Option<(&Source, &ProjectPreview)> {
        match (&self.place, &self.content) {
            (Place::File(source) | Place::Project(source, _), Content::Projects(projects))
                if projects.len() == 1 =>
            {
                Some((source, &projects[0]))
            }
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
            ..Node::at(folder.to_owned(), true, 0)
        });
        Self(nodes)
    }

    pub fn find(&self, place: &Place) -> Option<usize> {
        self.0.iter().position(|node| node.place == *place)
    }

    /// The nodes that no closed one hides.
    pub fn visible(&self) -> Vec<usize> {
        let mut hidden_below = usize::MAX;
        let shows = |&index: &usize| {
            let node = &self.0[index];
            let shows = node.depth <= hidden_below;
            if shows {
                hidden_below = if node.open { usize::MAX } else { node.depth };
            }
            shows
        };
        (0..self.0.len()).filter(shows).collect()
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
        let below = self.0[index + 1..]
            .iter()
            .take_while(|node| node.depth > self.0[index].depth)
            .count();
        self.0.splice(index + 1..=index + below, children);
        self.0[index].content = content;
    }

    pub fn fill_folder(&mut self, index: usize, listed: Result<Vec<(PathBuf, bool)>, Problem>) {
        let depth = self.0[index].depth + 1;
        match listed {
            Ok(paths) => self.fill(
                index,
                Content::Listed,
                paths
                    .into_iter()
                    .map(|(path, is_folder)| Node::at(path, is_folder, depth))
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
