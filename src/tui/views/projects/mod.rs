//! The project tree: folders, schedule files, and the projects in them.

mod cells;
mod columns;
mod draw;
mod panel;
mod tree;

use std::path::{Path, PathBuf};

use crossterm::event::{KeyCode, MouseEvent, MouseEventKind};
use ratatui::Frame;
use ratatui::layout::Rect;

pub use panel::remember;
use tree::{Content, Place, Tree};

use crate::export::Document;
use crate::files::{Source, list_folder};
use crate::store::Recent;
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::keys::Key;
use crate::tui::session;
use crate::tui::view::{Hint, View};
use crate::tui::widgets::{Screen, Scroll, TextBox};
use crate::view::{ProjectField, ProjectLayout, SortKey};

/// A search, or a list with no hierarchy, looks into no more folders than this.
const MOST_SEARCHED: usize = 300;

pub struct ProjectsView {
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
        self.visible = match self.layout.hierarchy {
            true => tree.visible(key, descending),
            false => tree.flat(key, descending),
        };
        let found = self.visible.iter().position(|&index| index == node);
        self.scroll.cursor = found.unwrap_or(self.scroll.cursor.min(self.visible.len() - 1));
        self.read_folders(cx);
        self.read_a_file(cx);
    }

    fn read_folders(&mut self, cx: &Context) {
        for node in &mut self.tree.0 {
            let looks_inside =
                (self.searching || !self.layout.hierarchy) && self.searched < MOST_SEARCHED;
            if let (Place::Folder(path), Content::Unread) = (&node.place, &node.content)
                && (node.open || looks_inside)
            {
                self.searched += usize::from(!node.open);
                Self::read_folder(path.clone(), cx);
                node.content = Content::Reading;
            }
        }
    }

    /// The one under the cursor; or else, unless a project is open, the next whose columns are blank.
    fn read_a_file(&mut self, cx: &Context) {
        let (here, nodes) = (self.here(), &mut self.tree.0);
        let others = self.visible.iter().filter(|&&index| {
            cx.session.is_none() && (nodes[index].open || !nodes[index].is_large)
        });
        let unread = [&here].into_iter().chain(others).find_map(|&index| {
            match (&nodes[index].place, &nodes[index].content) {
                (Place::File(source), Content::Unread) => Some((index, source.clone())),
                _ => None,
            }
        });
        if let Some((index, source)) = unread.filter(|_| !self.previewing) {
            (self.previewing, nodes[index].content) = (true, Content::Reading);
            Self::read_file(source, &self.recent, cx);
        }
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

    fn read_folder(path: PathBuf, cx: &Context) {
        let listed = move || (list_folder(&path), Place::Folder(path));
        cx.worker
            .aside(listed, |(listed, place), view: &mut Self, cx| {
                view.filled(&place, cx, |tree, index| tree.fill_folder(index, listed))
            });
    }

    fn read_file(source: Source, recent: &Recent, cx: &Context) {
        let (reading, templates, recent) = (cx.reading, cx.templates.clone(), recent.clone());
        let read = move || {
            (
                source.clone().preview(reading, &templates, |id| {
                    recent.results.contains_key(&source.key(id))
                }),
                source,
            )
        };
        cx.worker
            .aside(read, |(previewed, source), view: &mut Self, cx| {
                view.previewing = false;
                view.filled(&Place::File(source.clone()), cx, |tree, index| {
                    tree.fill_file(index, &source, previewed)
                });
            });
    }

    fn filled(&mut self, place: &Place, cx: &mut Context, fill: impl FnOnce(&mut Tree, usize)) {
        let here = self.tree.0[self.here()].place.clone();
        let filled = self
            .tree
            .find(place)
            .inspect(|&index| fill(&mut self.tree, index));
        let here = self.tree.find(&here).or(filled).unwrap_or(0);
        self.settle(
            self.searching
                .then(|| self.next_match(here))
                .flatten()
                .unwrap_or(here),
            cx,
        );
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
                        .is_some_and(|(_, project)| has(&project.name) || has(&project.id))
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
                let id = node.project().map(|(_, project)| project.id.clone());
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

impl View for ProjectsView {
    fn title(&self, _: &Context) -> Option<String> {
        Some("Projects".to_owned())
    }

    fn commands(&self, _: &Context) -> Vec<Command> {
        use Command as C;
        let node = &self.tree.0[self.here()];
        let results = if node.project().is_some() {
            &[C::Graph, C::Joint, C::History][..]
        } else if matches!(node.content, tree::Content::Projects(_)) {
            &[C::History][..]
        } else {
            &[]
        };
        [
            &[
                C::Open,
                C::Toggle,
                C::Left,
                C::Right,
                C::Find,
                C::FindInColumn,
                C::FindAgain,
                C::ExpandAll,
                C::CollapseAll,
                C::Back,
            ],
            &columns::COMMANDS[..],
            results,
            &C::SCROLLING,
        ]
        .concat()
    }

    fn hints(&self, cx: &Context) -> Vec<Hint> {
        if self.searching {
            return vec![
                Hint::Key("Enter", "done"),
                Hint::Key("Down", "next match"),
                Hint::Key("Type", "to find"),
            ];
        }
        let offered = [self.commands(cx), vec![Command::Export, Command::Quit]].concat();
        let hints = [
            Command::Open,
            Command::Find,
            Command::Graph,
            Command::Joint,
            Command::History,
            Command::Quit,
            Command::Sort,
            Command::AddColumn,
            Command::Panel,
            Command::Export,
        ];
        hints
            .into_iter()
            .filter(|command| offered.contains(command))
            .map(Hint::Command)
            .collect()
    }

    fn key(&mut self, key: Key, cx: &mut Context) -> bool {
        self.wanted = None;
        match key.code {
            _ if !self.searching => return false,
            KeyCode::Enter | KeyCode::Esc => self.searching = false,
            KeyCode::Down => self.command(Command::FindAgain, cx),
            _ if self.query.key(key) => {
                self.settle(self.next_match(self.here()).unwrap_or(self.here()), cx)
            }
            _ => return false,
        }
        true
    }

    fn command(&mut self, command: Command, cx: &mut Context) {
        self.wanted = None;
        let is_closed = self.tree.0[self.here()].has_children() && !self.tree.0[self.here()].open;
        match command {
            Command::Open => self.open(None, cx),
            // One Esc too many on the way out of a project must not end the program.
            Command::Back => cx.say(format!(
                "This is the top. {} quits",
                cx.keymap.label(Command::Quit)
            )),
            Command::Toggle => self.fold(!self.tree.0[self.here()].open, cx),
            Command::Left if self.column > 0 => self.column -= 1,
            Command::Left => self.fold(false, cx),
            Command::Right if self.column == 0 && is_closed => self.fold(true, cx),
            Command::Right => self.column = (self.column + 1).min(self.layout.columns.len() - 1),
            Command::ExpandAll | Command::CollapseAll => {
                let opens = command == Command::ExpandAll;
                self.tree
                    .0
                    .iter_mut()
                    .for_each(|node| node.open = opens && node.has_children());
                let outermost =
                    std::iter::successors(Some(self.here()), |&index| self.tree.parent(index))
                        .last();
                self.settle(outermost.filter(|_| !opens).unwrap_or(self.here()), cx);
            }
            Command::Find | Command::FindInColumn => {
                (self.searching, self.query) = (true, TextBox::default());
                self.sought_in = (command == Command::FindInColumn)
                    .then(|| self.layout.columns[self.column].field);
            }
            _ if columns::COMMANDS.contains(&command) => self.column_command(command, cx),
            Command::FindAgain => {
                self.settle(self.next_match(self.here() + 1).unwrap_or(self.here()), cx)
            }
            _ if self.scroll.apply(command, self.visible.len()) => self.settle(self.here(), cx),
            _ => self.open(Some(command), cx),
        }
    }

    fn mouse(&mut self, mouse: MouseEvent, cx: &mut Context) {
        let (at, header, body) = (
            (mouse.column, mouse.row).into(),
            self.screen.header,
            self.screen.body,
        );
        if !matches!(mouse.kind, MouseEventKind::Down(_)) || !header.union(body).contains(at) {
            return;
        }
        let slot = self
            .screen
            .slot_at(mouse.column)
            .0
            .filter(|slot| slot.column < self.layout.columns.len());
        self.column = slot.map_or(self.column, |slot| slot.column);
        let row = mouse.row.checked_sub(body.y);
        match row.map(|row| self.scroll.line_at(row.into(), self.visible.len())) {
            None if slot.is_some() => self.command(Command::Sort, cx),
            Some(Some(line)) if line == self.scroll.cursor => self.command(Command::Open, cx),
            Some(Some(line)) => {
                self.wanted = None;
                self.settle(self.visible[line], cx);
            }
            _ => {}
        }
    }

    fn has_document(&self) -> bool {
        !self.searching
    }

    fn document(&self, _: &Context) -> Option<Document> {
        Some(self.as_document())
    }

    /// The project that was open may have new results, or new risk data.
    fn resume(&mut self, cx: &mut Context) {
        self.recent = cx.home.recent();
        let here = self.here();
        let file = if matches!(self.tree.0[here].place, Place::Project(..)) {
            self.tree.parent(here)
        } else {
            Some(here)
        };
        let read = file
            .map(|file| &mut self.tree.0[file])
            .filter(|node| matches!(node.content, Content::Projects(_)));
        read.into_iter()
            .for_each(|node| node.content = Content::Unread);
        self.settle(here, cx);
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, cx: &Context) {
        self.paint(frame, area, cx);
    }
}
