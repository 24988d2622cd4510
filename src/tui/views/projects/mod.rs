//! The project tree: folders, schedule files, and the projects in them.

mod panel;
mod tree;

use std::path::{Path, PathBuf};

use crossterm::event::{KeyCode, MouseEvent, MouseEventKind};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::Line;
use ratatui::widgets::Paragraph;

pub use panel::remember;
use tree::{Content, Place, Tree};

use crate::files::{Source, list_folder};
use crate::store::Recent;
use crate::text::fitted;
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::keys::Key;
use crate::tui::session;
use crate::tui::view::{Hint, View};
use crate::tui::widgets::{Scroll, TextBox, boxed, line_of};

/// A search looks into no more folders than this.
const MOST_SEARCHED: usize = 300;

pub struct ProjectsView {
    tree: Tree,
    visible: Vec<usize>,
    scroll: Scroll,
    recent: Recent,
    /// The last project, until the cursor has reached it or the user has moved.
    wanted: Option<(Source, String)>,
    query: TextBox,
    searching: bool,
    searched: usize,
    /// One file is read at a time, however fast the cursor moves.
    previewing: bool,
    list: Rect,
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
        cx.push(Self {
            visible: tree.visible(),
            scroll: Scroll::default(),
            tree,
            recent,
            wanted,
            query: TextBox::default(),
            searching: false,
            searched: 0,
            previewing: false,
            list: Rect::default(),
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
        self.visible = self.tree.visible();
        self.scroll.cursor = self
            .visible
            .iter()
            .position(|&index| index == node)
            .unwrap_or(0);
        for (index, own) in self.tree.0.iter_mut().enumerate() {
            match (&own.place, &own.content) {
                (Place::Folder(path), Content::Unread)
                    if own.open || (self.searching && self.searched < MOST_SEARCHED) =>
                {
                    self.searched += usize::from(!own.open);
                    Self::read_folder(path.clone(), cx);
                }
                (Place::File(source), Content::Unread)
                    if (index == node || own.open) && !self.previewing =>
                {
                    self.previewing = true;
                    Self::read_file(source.clone(), &self.recent, cx);
                }
                _ => continue,
            }
            own.content = Content::Reading;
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
        let matches = |node: &tree::Node| {
            has(&node.name)
                || node
                    .project()
                    .is_some_and(|(_, project)| has(&project.name) || has(&project.id))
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
                C::FindAgain,
                C::Back,
            ],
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
        let offered = [self.commands(cx), vec![Command::Quit]].concat();
        let hints = [
            Command::Open,
            Command::Find,
            Command::Graph,
            Command::Joint,
            Command::History,
            Command::Quit,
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
        match command {
            Command::Open => self.open(None, cx),
            // One Esc too many on the way out of a project must not end the program.
            Command::Back => cx.say(format!(
                "This is the top. {} quits",
                cx.keymap.label(Command::Quit)
            )),
            Command::Toggle => self.fold(!self.tree.0[self.here()].open, cx),
            Command::Left | Command::Right => self.fold(command == Command::Right, cx),
            Command::Find => (self.searching, self.query) = (true, TextBox::default()),
            Command::FindAgain => {
                self.settle(self.next_match(self.here() + 1).unwrap_or(self.here()), cx)
            }
            _ if self.scroll.apply(command, self.visible.len()) => self.settle(self.here(), cx),
            _ => self.open(Some(command), cx),
        }
    }

    fn mouse(&mut self, mouse: MouseEvent, cx: &mut Context) {
        let inside = matches!(mouse.kind, MouseEventKind::Down(_))
            && self.list.contains((mouse.column, mouse.row).into());
        match inside
            .then(|| {
                self.scroll
                    .line_at((mouse.row - self.list.y).into(), self.visible.len())
            })
            .flatten()
        {
            Some(line) if line == self.scroll.cursor => self.command(Command::Open, cx),
            Some(line) => {
                self.wanted = None;
                self.settle(self.visible[line], cx);
            }
            None => {}
        }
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
        let side = if area.width < 64 {
            0
        } else {
            (area.width * 2 / 5).clamp(36, 60)
        };
        let [left, right] =
            Layout::horizontal([Constraint::Fill(1), Constraint::Length(side)]).areas(area);
        let [list, search] = Layout::vertical([
            Constraint::Fill(1),
            Constraint::Length(self.searching.into()),
        ])
        .areas(left);
        self.list = list;
        for (row, line) in self
            .scroll
            .window(self.visible.len(), list.height.into())
            .enumerate()
        {
            let (node, is_cursor) = (&self.tree.0[self.visible[line]], line == self.scroll.cursor);
            let mark = match (node.has_children(), node.open) {
                (true, true) => '▾',
                (true, false) => '▸',
                _ => ' ',
            };
            let text = format!(
                "{}{}{mark} {}",
                if is_cursor { '>' } else { ' ' },
                "  ".repeat(node.depth),
                node.name
            );
            let style = if is_cursor {
                cx.theme.cursor
            } else if node.has_children() {
                cx.theme.heading
            } else {
                cx.theme.text
            };
            frame.render_widget(
                Line::styled(fitted(&text, list.width.into(), false), style),
                line_of(list, row),
            );
        }
        let [label, query] =
            Layout::horizontal([Constraint::Length(7), Constraint::Fill(1)]).areas(search);
        let found = self.searching && self.next_match(0).is_some();
        frame.render_widget(
            Line::styled(
                if found { " Find" } else { " None" },
                if found { cx.theme.key } else { cx.theme.bad },
            ),
            label,
        );
        self.query
            .draw(frame, query, cx.theme.input, self.searching);
        let inside = boxed(frame, right, "", cx);
        frame.render_widget(
            Paragraph::new(panel::lines(
                &self.tree.0[self.here()],
                &self.recent,
                inside.width.into(),
                cx,
            )),
            inside,
        );
    }
}
