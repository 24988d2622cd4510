//! The project tree: folders, schedule files, and the projects in them.

mod cells;
mod columns;
mod draw;
mod input;
mod panel;
mod reading;
mod tree;

use std::path::{Path, PathBuf};

use tree::{Place, Tree};

use crate::files::Source;
use crate::store::Recent;
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::session;
use crate::tui::widgets::{Screen, Scroll, TextBox};
use crate::view::{ProjectField, ProjectLayout, SortKey};

pub struct ProjectsView {
    folder: PathBuf,
    tree: Tree,
    layout: ProjectLayout,
    /// The cursor's column.
    column: usize,
    visible: Vec<usize>,
    scroll: Scroll,
    recent: Recent,
    /// The last project, until the cursor has reached it or the user has moved.
    wanted: Option<(Source, String)>,
    query: TextBox,
    /// The field that is searched; with none, the names and ids.
    sought_in: Option<ProjectField>,
    searching: bool,
    /// What is read from now on is opened too.
    expanding: bool,
    searched: usize,
    /// One file is read at a time, however fast the cursor moves.
    previewing: bool,
    screen: Screen,
}

impl ProjectsView {
    pub fn show(cx: &mut Context, folder: &Path) {
        let folder = folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
        let recent: Recent = cx.home.recent();
        let wanted = recent
            .last
            .as_ref()
            .and_then(|(file, id)| Some((Source::named(file.as_ref()).ok()?, id.clone())));
        let wanted = wanted.filter(|(source, _)| source.path().is_none_or(Path::is_file));
        let elsewhere = wanted
            .as_ref()
            .and_then(|(source, _)| source.path())
            .filter(|path| !path.starts_with(&folder));
        let tree = Tree::new(&folder, elsewhere);
        let layout = cx.home.project_layout().unwrap_or_else(|problem| {
            cx.warn(problem.to_string());
            ProjectLayout::default()
        });
        cx.push(Self {
            folder,
            layout,
            column: 0,
            visible: vec![0],
            scroll: Scroll::default(),
            tree,
            recent,
            wanted,
            query: TextBox::default(),
            sought_in: None,
            searching: false,
            expanding: false,
            searched: 0,
            previewing: false,
            screen: Screen::default(),
        });
        cx.tell(|view: &mut Self, cx| {
            view.settle(
                view.tree
                    .find(&Place::Samples)
                    .map_or(0, |samples| samples + 1),
                cx,
            )
        });
    }

    fn here(&self) -> usize {
        self.visible[self.scroll.cursor]
    }

    /// Puts the cursor on a node, and starts reading whatever is now needed.
    fn settle(&mut self, mut node: usize, cx: &mut Context) {
        node = self.toward_wanted().unwrap_or(node);
        self.tree.reveal(node);
        let (sort, tree) = (self.layout.sort, &self.tree);
        let key = |node: &tree::Node| SortKey::of(self.value(node, sort?.0), true);
        let descending = sort.is_some_and(|(_, descending)| descending);
        let flat = (!self.layout.hierarchy).then(|| tree.flat(key, descending));
        self.visible =
            (flat.filter(|flat| !flat.is_empty())).unwrap_or_else(|| tree.visible(key, descending));
        let found = self.visible.iter().position(|&index| index == node);
        self.scroll.cursor = found.unwrap_or(self.scroll.cursor.min(self.visible.len() - 1));
        self.read_folders(cx);
        self.read_a_file(cx);
    }

    /// The deepest node so far on the way to the last project, which is opened up.
    fn toward_wanted(&mut self) -> Option<usize> {
        let (source, id) = self.wanted.as_ref()?;
        let leads = |place: &Place| match place {
            Place::Folder(folder) => source.path().is_some_and(|path| path.starts_with(folder)),
            Place::File(own) => own == source,
            Place::Project(own, own_id) => own == source && own_id == id,
            _ => false,
        };
        let deepest = self.tree.0.iter().rposition(|node| leads(&node.place))?;
        self.tree.0[deepest].open = true;
        Some(deepest)
    }

    /// The first node from `from` on, round to the top again, whose name has the query.
    fn next_match(&self, from: usize) -> Option<usize> {
        let (sought, count) = (self.query.text().to_lowercase(), self.tree.0.len());
        let has = |name: &str| name.to_lowercase().contains(&sought);
        let matches = |node: &tree::Node| match self.sought_in {
            _ if !self.layout.hierarchy && !node.is_listed() => false,
            Some(field) => has(&self.text(node, field)),
            None => {
                has(&node.name)
                    || (node.project())
                        .is_some_and(|project| has(&project.name) || has(&project.id))
            }
        };
        (from..from + count)
            .map(|index| index % count)
            .find(|&index| matches(&self.tree.0[index]))
    }

    /// Opens the project under the cursor, and there replays its last run and performs `then`.
    fn open(&mut self, then: Option<Command>, cx: &mut Context) {
        let node = &self.tree.0[self.here()];
        match (&node.place, &node.content) {
            (Place::Parent(folder), _) => {
                cx.pop();
                Self::show(cx, folder);
                cx.tell(|view: &mut Self, cx| {
                    view.wanted = None;
                    view.settle(0, cx);
                });
            }
            (Place::File(source), _) if node.has_children() && then == Some(Command::History) => {
                super::ChartView::file_history(cx, source.clone())
            }
            _ if node.has_children() => self.fold(!node.open, cx),
            (Place::File(source) | Place::Project(source, _), _) => {
                let id = node.project().map(|project| project.id.clone());
                let last = id
                    .as_ref()
                    .and_then(|id| self.recent.results.get(&source.key(id)));
                let earlier = last.map(|last| (last.iterations, last.seed));
                let afterwards = move |cx: &mut Context| {
                    if matches!(then, Some(Command::Graph | Command::Joint)) {
                        session::replay(cx, earlier);
                    }
                    then.into_iter().for_each(|command| cx.perform(command));
                };
                session::open(cx, source.clone(), id, Box::new(afterwards));
            }
            _ => {}
        }
    }

    fn fold(&mut self, open: bool, cx: &mut Context) {
        let here = self.here();
        let was_open = std::mem::replace(&mut self.tree.0[here].open, open)
            && self.tree.0[here].has_children();
        self.settle(
            self.tree
                .parent(here)
                .filter(|_| !open && !was_open)
                .unwrap_or(here),
            cx,
        );
    }
}
