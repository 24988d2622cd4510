//! The project tree as a view: its commands, keys and clicks.

use crossterm::event::{KeyCode, MouseEvent, MouseEventKind};
use ratatui::Frame;
use ratatui::layout::Rect;

use super::{ProjectsView, columns, tree};
use crate::export::Document;
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::keys::Key;
use crate::tui::view::{Hint, View};
use crate::tui::widgets::TextBox;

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
        let is_written =
            |node: &tree::Node| (node.source()).is_some_and(|source| source.stamp() != node.stamp);
        if self.forget(is_written) {
            self.settle(self.here(), cx);
        }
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
        (self.wanted, self.expanding) = (None, command == Command::ExpandAll);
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

    /// The project that was open may have new results or risk data, and a new template can outdate any.
    fn resume(&mut self, cx: &mut Context) {
        self.recent = cx.home.recent();
        self.forget(|_| true);
        self.settle(self.here(), cx);
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, cx: &Context) {
        self.paint(frame, area, cx);
    }
}
