//! A document's pages as they will be printed.

use ratatui::Frame;
use ratatui::layout::Rect;

use crate::chart::Canvas;
use crate::export::{Document, Pages};
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::outputs;
use crate::tui::view::{Hint, View};
use crate::tui::widgets;

pub struct PreviewView {
    document: Document,
    pages: usize,
    page: usize,
    /// The page in cells, and how far it is scrolled down and across.
    canvas: Canvas,
    offset: (u16, u16),
}

impl PreviewView {
    pub fn new(document: Document, cx: &Context) -> Self {
        let layout = Pages::new(&document);
        Self {
            pages: layout.pages.len(),
            page: 0,
            canvas: layout.preview(0, cx.glyphs),
            offset: (0, 0),
            document,
        }
    }
}

impl View for PreviewView {
    fn title(&self, _: &Context) -> Option<String> {
        Some(format!("Page {} of {}", self.page + 1, self.pages))
    }

    fn commands(&self, _: &Context) -> Vec<Command> {
        [
            &[
                Command::Print,
                Command::Export,
                Command::Left,
                Command::Right,
            ],
            &Command::SCROLLING[..],
        ]
        .concat()
    }

    fn hints(&self, _: &Context) -> Vec<Hint> {
        let named = [
            (Command::Print, "send to printer"),
            (Command::Export, "save PDF"),
            (Command::PageDown, "next page"),
        ];
        named
            .map(|(command, word)| Hint::Named(command, word))
            .into_iter()
            .chain([Hint::Command(Command::Back), Hint::Key("←→↑↓", "scroll")])
            .collect()
    }

    fn command(&mut self, command: Command, cx: &mut Context) {
        let (page, (down, across)) = (self.page, self.offset);
        match command {
            Command::Print => outputs::send_to_printer(cx, self.document.clone()),
            Command::Export => outputs::export(cx, self.document.clone(), "pdf"),
            Command::Up => self.offset.0 = down.saturating_sub(1),
            Command::Down => self.offset.0 = down + 1,
            Command::Left => self.offset.1 = across.saturating_sub(8),
            Command::Right => self.offset.1 = across + 8,
            Command::PageUp => self.page = page.saturating_sub(1),
            Command::PageDown => self.page = (page + 1).min(self.pages - 1),
            Command::First => self.page = 0,
            _ => self.page = self.pages - 1,
        }
        if self.page != page {
            (self.canvas, self.offset.0) =
                (Pages::new(&self.document).preview(self.page, cx.glyphs), 0);
        }
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, cx: &Context) {
        let (columns, rows) = self.canvas.size();
        let inside = widgets::dialog(frame, area, "", (columns, rows), cx);
        let beyond = |size: usize, room: u16| (size as u16).saturating_sub(room);
        self.offset = (
            self.offset.0.min(beyond(rows, inside.height)),
            self.offset.1.min(beyond(columns, inside.width)),
        );
        frame.render_widget(
            widgets::paragraph(&self.canvas, cx).scroll(self.offset),
            inside,
        );
    }
}
