//! A list to choose from, narrowed as you type.

use std::cmp::Reverse;

use crossterm::event::{KeyCode, MouseEvent, MouseEventKind};
use nucleo_matcher::pattern::{AtomKind, CaseMatching, Normalization, Pattern};
use nucleo_matcher::{Config, Matcher, Utf32Str};
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use crate::text::{Alignment, aligned, clipped, width};
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::keys::Key;
use crate::tui::view::{Bindings, Hint, View};
use crate::tui::widgets::{Scroll, TextBox, dialog, line_of};

pub struct Item<T> {
    text: String,
    note: String,
    value: T,
}

impl<T> Item<T> {
    pub fn new(text: impl Into<String>, value: T) -> Self {
        Self {
            text: text.into(),
            note: String::new(),
            value,
        }
    }

    /// Adds a note, which is shown dimmed on the right and is searched too.
    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.note = note.into();
        self
    }
}

type Choose<T> = Box<dyn FnOnce(T, &mut Context)>;

pub struct Picker<T> {
    title: String,
    items: Vec<Item<T>>,
    query: TextBox,
    /// These are the indexes of the items that match, with the best first.
    matches: Vec<usize>,
    scroll: Scroll,
    list: Rect,
    choose: Option<Choose<T>>,
}

impl<T: 'static> Picker<T> {
    /// The dialog has closed by the time that `choose` acts.
    pub fn new(
        title: impl Into<String>,
        items: Vec<Item<T>>,
        choose: impl FnOnce(T, &mut Context) + 'static,
    ) -> Self {
        Self {
            title: title.into(),
            matches: (0..items.len()).collect(),
            items,
            query: TextBox::default(),
            scroll: Scroll::default(),
            list: Rect::default(),
            choose: Some(Box::new(choose)),
        }
    }

    /// Puts the cursor on the item with this index.
    pub fn starting_at(mut self, index: usize) -> Self {
        self.scroll.cursor = index;
        self
    }

    fn narrow(&mut self) {
        let pattern = Pattern::new(
            self.query.text(),
            CaseMatching::Ignore,
            Normalization::Smart,
            AtomKind::Fuzzy,
        );
        let (mut matcher, mut letters) = (Matcher::new(Config::DEFAULT), Vec::new());
        let typed = self.query.text().trim().to_lowercase();
        let mut scored = Vec::new();
        for (index, item) in self.items.iter().enumerate() {
            let searched = format!("{} {}", item.text, item.note);
            if let Some(score) = pattern.score(Utf32Str::new(&searched, &mut letters), &mut matcher)
            {
                // An exact match comes first, then a match at the start, and then the closest others.
                let text = item.text.to_lowercase();
                scored.push((
                    Reverse((text == typed, text.starts_with(&typed), score)),
                    index,
                ));
            }
        }
        scored.sort_unstable();
        self.matches = scored.into_iter().map(|(_, index)| index).collect();
        self.scroll.cursor = 0;
    }

    fn accept(&mut self, cx: &mut Context) {
        if let Some(&index) = self.matches.get(self.scroll.cursor)
            && let Some(choose) = self.choose.take()
        {
            cx.pop();
            choose(self.items.swap_remove(index).value, cx);
        }
    }
}

impl<T: 'static> View for Picker<T> {
    fn bind(&self, bindings: &mut Bindings<Self>, _: &Context) {
        bindings.on_motion(|picker, motion| picker.scroll.apply(motion, picker.matches.len()));
    }

    fn hints(&self, _: &Context) -> Vec<Hint> {
        vec![
            Hint::Key("Enter", "choose"),
            Hint::Named(Command::Back, "cancel"),
            Hint::Key("Up Down", "move"),
            Hint::Key("Type", "to narrow"),
        ]
    }

    fn is_typing(&self) -> bool {
        true
    }

    fn key(&mut self, key: Key, cx: &mut Context) -> bool {
        if key.code == KeyCode::Enter {
            self.accept(cx);
        } else if self.query.key(key) {
            self.narrow();
        } else {
            return false;
        }
        true
    }

    fn paste(&mut self, text: &str, _: &mut Context) {
        self.query.paste(text);
        self.narrow();
    }

    fn mouse(&mut self, mouse: MouseEvent, cx: &mut Context) {
        if matches!(mouse.kind, MouseEventKind::Down(_))
            && let Some(line) = self.scroll.line_under(mouse, self.list, self.matches.len())
        {
            self.scroll.cursor = line;
            self.accept(cx);
        }
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, cx: &Context) {
        let widest = self
            .items
            .iter()
            .take(500)
            .map(|item| width(&item.text) + width(&item.note) + 4)
            .max();
        let size = (
            widest.unwrap_or(0).max(width(&self.title)).clamp(36, 90),
            self.items.len().clamp(1, 24) + 1,
        );
        let inside = dialog(frame, area, &self.title, size, cx);
        self.query
            .draw(frame, line_of(inside, 0), cx.theme.input, true);
        self.list =
            Rect::new(inside.x, inside.y + 1, inside.width, inside.height).intersection(inside);
        if self.matches.is_empty() {
            frame.render_widget(Line::styled("Nothing matches", cx.theme.dim), self.list);
        }
        let columns = usize::from(inside.width);
        for (row, line) in self
            .scroll
            .window(self.matches.len(), self.list.height.into())
            .enumerate()
        {
            let (item, is_cursor) = (&self.items[self.matches[line]], line == self.scroll.cursor);
            let note = clipped(
                &item.note,
                columns
                    .saturating_sub(width(&item.text) + 3)
                    .max(columns / 2),
            );
            let text = format!("{} {}", if is_cursor { '>' } else { ' ' }, item.text);
            let (style, note_style) = if is_cursor {
                (cx.theme.cursor, cx.theme.cursor)
            } else {
                (cx.theme.text, cx.theme.dim)
            };
            let spans = [
                Span::styled(
                    aligned(&text, columns - width(&note), Alignment::Left),
                    style,
                ),
                Span::styled(note, note_style),
            ];
            frame.render_widget(Line::from_iter(spans), line_of(self.list, row));
        }
    }
}
