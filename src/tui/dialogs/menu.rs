//! The menu bar.

use crossterm::event::{KeyCode, MouseEvent, MouseEventKind};
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::Clear;

use crate::text::{fitted, width};
use crate::tui::commands::{Command, Menu};
use crate::tui::context::Context;
use crate::tui::keys::Key;
use crate::tui::view::{Hint, View};
use crate::tui::widgets::{Scroll, boxed, line_of};

pub struct MenuBar {
    /// Those with something on offer, each with the column where its title ends.
    menus: Vec<(String, u16, Vec<Command>)>,
    open: usize,
    scroll: Scroll,
    list: Rect,
}

impl MenuBar {
    pub fn new(offered: &[Command]) -> Self {
        let mut end = 0;
        let menu = |menu: Menu| {
            let items: Vec<Command> = super::in_menu(menu, offered)
                .filter(|&command| command != Command::MenuBar)
                .collect();
            let title = format!(" {} ", menu.title());
            (!items.is_empty()).then(|| {
                end += width(&title) as u16;
                (title, end, items)
            })
        };
        Self {
            menus: Menu::ALL.into_iter().filter_map(menu).collect(),
            open: 0,
            scroll: Scroll::default(),
            list: Rect::default(),
        }
    }

    fn items(&self) -> &[Command] {
        &self.menus[self.open].2
    }

    fn show(&mut self, menu: usize) {
        (self.open, self.scroll) = (menu % self.menus.len(), Scroll::default());
    }

    fn accept(&self, cx: &mut Context) {
        cx.pop();
        cx.perform(self.items()[self.scroll.cursor]);
    }
}

impl View for MenuBar {
    fn commands(&self, _: &Context) -> Vec<Command> {
        [
            &Command::SCROLLING[..],
            &[Command::Left, Command::Right, Command::MenuBar],
        ]
        .concat()
    }

    fn hints(&self, _: &Context) -> Vec<Hint> {
        vec![
            Hint::Key("Enter", "choose"),
            Hint::Named(Command::Back, "close"),
            Hint::Key("Left Right", "other menus"),
        ]
    }

    fn key(&mut self, key: Key, cx: &mut Context) -> bool {
        (key.code == KeyCode::Enter)
            .then(|| self.accept(cx))
            .is_some()
    }

    fn command(&mut self, command: Command, cx: &mut Context) {
        match command {
            Command::Left => self.show(self.open + self.menus.len() - 1),
            Command::Right => self.show(self.open + 1),
            Command::MenuBar => cx.pop(),
            _ => drop(self.scroll.apply(command, self.menus[self.open].2.len())),
        }
    }

    fn mouse(&mut self, mouse: MouseEvent, cx: &mut Context) {
        if !matches!(mouse.kind, MouseEventKind::Down(_)) {
            return;
        }
        let title = self
            .menus
            .iter()
            .position(|(_, end, _)| mouse.row == 0 && mouse.column < *end);
        let inside = self.list.contains((mouse.column, mouse.row).into());
        match (
            title,
            inside.then(|| {
                self.scroll
                    .line_at((mouse.row - self.list.y).into(), self.items().len())
            }),
        ) {
            (Some(menu), _) => self.show(menu),
            (_, Some(Some(line))) => {
                self.scroll.cursor = line;
                self.accept(cx);
            }
            _ => cx.pop(),
        }
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, cx: &Context) {
        let theme = &cx.theme;
        let title = |(place, (title, ..)): (usize, &(String, _, _))| {
            Span::styled(
                title.clone(),
                if place == self.open {
                    theme.cursor
                } else {
                    theme.heading
                },
            )
        };
        let bar = line_of(frame.area(), 0);
        frame.render_widget(Clear, bar);
        frame.render_widget(
            Line::from_iter(self.menus.iter().enumerate().map(title)).style(theme.text),
            bar,
        );
        let (name, end, items) = &self.menus[self.open];
        let entries: Vec<(&str, String)> = items
            .iter()
            .map(|&command| (command.about().title, cx.keymap.label(command)))
            .collect();
        let columns = entries
            .iter()
            .map(|(title, key)| width(title) + width(key) + 3)
            .max()
            .unwrap_or(0);
        let outline = Rect::new(
            end - width(name) as u16,
            area.y,
            columns as u16 + 4,
            entries.len() as u16 + 2,
        )
        .clamp(area);
        self.list = boxed(frame, outline, "", cx);
        for (row, line) in self
            .scroll
            .window(entries.len(), self.list.height.into())
            .enumerate()
        {
            let (title, key) = &entries[line];
            let text = format!(
                "{}{key}",
                fitted(
                    title,
                    usize::from(self.list.width).saturating_sub(width(key)),
                    false
                )
            );
            frame.render_widget(
                Line::styled(
                    text,
                    if line == self.scroll.cursor {
                        theme.cursor
                    } else {
                        theme.text
                    },
                ),
                line_of(self.list, row),
            );
        }
    }
}
