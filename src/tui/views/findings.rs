//! A short document with a cursor in its table: the register, a ranking, paths, health or a comparison.

use crossterm::event::{MouseEvent, MouseEventKind};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::Line;

use super::charts::{switch_hint, switched};
use super::no_results;
use crate::analysis::Value;
use crate::engine::Quantity;
use crate::export::{Block, Document};
use crate::text::{fitted, wrapped};
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::session::Session;
use crate::tui::view::{Hint, View};
use crate::tui::widgets::{self, Scroll, line_of};
use crate::view::Table;

/// Makes the document for the finish or the cost, to suit so many columns and rows.
type Maker = Box<dyn Fn(&Session, Quantity, (usize, usize)) -> Option<Document>>;
/// Acts on the row at that place in the tables, taken together.
type Action = Box<dyn Fn(&mut Context, usize)>;

pub struct FindingsView {
    title: &'static str,
    make: Maker,
    actions: Vec<(Command, &'static str, Action)>,
    /// `None` where there is no choice between finish and cost.
    quantity: Option<Quantity>,
    scroll: Scroll,
    /// How many columns after the first have been scrolled out of sight.
    shift: usize,
    /// As last drawn: where the tables were, and for each line its row, unless it is a heading.
    drawn: (Rect, Vec<Option<usize>>),
}

impl FindingsView {
    pub fn new(
        title: &'static str,
        make: impl Fn(&Session, Quantity, (usize, usize)) -> Option<Document> + 'static,
    ) -> Self {
        Self {
            title,
            make: Box::new(make),
            actions: Vec::new(),
            quantity: None,
            scroll: Scroll::default(),
            shift: 0,
            drawn: Default::default(),
        }
    }

    pub fn with_cost(self) -> Self {
        Self {
            quantity: Some(Quantity::EarlyFinish),
            ..self
        }
    }

    /// `word` is for the hint line.
    pub fn on(
        mut self,
        command: Command,
        word: &'static str,
        action: impl Fn(&mut Context, usize) + 'static,
    ) -> Self {
        self.actions.push((command, word, Box::new(action)));
        self
    }

    fn made(&self, cx: &Context, size: (usize, usize)) -> Option<Document> {
        (self.make)(
            cx.session.as_ref()?,
            self.quantity.unwrap_or(Quantity::EarlyFinish),
            size,
        )
    }

    fn shifted(&self, table: &Table) -> Table {
        let skipped = 1..=self.shift.min(table.headings.len().saturating_sub(2));
        let keys = table
            .headings
            .iter()
            .enumerate()
            .filter(|(place, _)| !skipped.contains(place));
        table.clone().only(
            &keys
                .map(|(_, heading)| heading.key.as_str())
                .collect::<Vec<_>>(),
        )
    }

    fn draw_tables(
        &mut self,
        frame: &mut Frame<'_>,
        area: Rect,
        document: &Document,
        cx: &Context,
    ) {
        let (columns, mut lines, mut rows, mut count) =
            (usize::from(area.width), Vec::new(), Vec::new(), 0..);
        for block in &document.blocks {
            let Block::Table(table) = block else { continue };
            let table = self.shifted(table);
            let widest = if table.headings.len() > 4 {
                columns / 3
            } else {
                columns
            };
            for (place, line) in table
                .lines(&document.format, widest)
                .into_iter()
                .enumerate()
            {
                let style = match place.checked_sub(1) {
                    None => cx.theme.heading,
                    Some(row)
                        if table.rows[row]
                            .contains(&Value::text(crate::analysis::Verdict::Fail.name())) =>
                    {
                        cx.theme.bad
                    }
                    Some(_) => cx.theme.text,
                };
                rows.push((place > 0).then(|| count.next()).flatten());
                lines.push((line, style));
            }
        }
        self.scroll.cursor = self.scroll.cursor.max(1);
        // The first heading stays in sight.
        let window = self.scroll.window(lines.len(), area.height.into());
        for (at, place) in window.clone().enumerate() {
            let is_hidden = at == 0 && place != self.scroll.cursor;
            let (line, style) = &lines[if is_hidden {
                (0..=place)
                    .rfind(|&above| rows[above].is_none())
                    .unwrap_or(0)
            } else {
                place
            }];
            let style = if place == self.scroll.cursor {
                style.patch(cx.theme.cursor)
            } else {
                *style
            };
            frame.render_widget(
                Line::styled(fitted(&format!(" {line}"), columns, false), style),
                line_of(area, at),
            );
        }
        self.drawn = (area, rows);
    }
}

impl View for FindingsView {
    fn title(&self, _: &Context) -> Option<String> {
        Some(self.title.to_owned())
    }

    fn commands(&self, _: &Context) -> Vec<Command> {
        let own = self
            .actions
            .iter()
            .map(|action| action.0)
            .chain(self.quantity.map(|_| Command::NextQuantity));
        own.chain(Command::SCROLLING)
            .chain([Command::Left, Command::Right, Command::Run])
            .collect()
    }

    fn hints(&self, _: &Context) -> Vec<Hint> {
        let other = self.quantity.map(switch_hint);
        let own = self
            .actions
            .iter()
            .map(|&(command, word, _)| Hint::Named(command, word));
        own.chain(other)
            .chain([Command::Back, Command::Export].map(Hint::Command))
            .collect()
    }

    fn command(&mut self, command: Command, cx: &mut Context) {
        let rows = &self.drawn.1;
        if let Some((.., action)) = self.actions.iter().find(|action| action.0 == command) {
            return action(
                cx,
                rows.get(self.scroll.cursor)
                    .copied()
                    .flatten()
                    .unwrap_or(usize::MAX),
            );
        }
        match command {
            Command::Run => crate::tui::dialogs::run_dialog(cx),
            Command::Left => self.shift = self.shift.saturating_sub(1),
            Command::Right => self.shift = (self.shift + 1).min(6),
            Command::NextQuantity => self.quantity = self.quantity.map(switched),
            _ => _ = self.scroll.apply(command, rows.len()),
        }
    }

    fn mouse(&mut self, mouse: MouseEvent, _: &mut Context) {
        let (area, rows) = &self.drawn;
        let line = mouse
            .row
            .checked_sub(area.y)
            .and_then(|row| self.scroll.line_at(row.into(), rows.len()));
        if let (MouseEventKind::Down(_), Some(line)) = (mouse.kind, line) {
            self.scroll.cursor = line;
        }
    }

    fn has_document(&self) -> bool {
        true
    }

    fn document(&self, cx: &Context) -> Option<Document> {
        self.made(cx, (160, 40))
    }

    fn draw(&mut self, frame: &mut Frame<'_>, mut area: Rect, cx: &Context) {
        let Some(document) = self.made(cx, (area.width.into(), area.height.into())) else {
            return no_results(frame, area, cx);
        };
        for block in &document.blocks {
            let mut take = |rows: usize| {
                let taken;
                [taken, area] =
                    Layout::vertical([Constraint::Length(rows as u16), Constraint::Fill(1)])
                        .areas(area);
                taken
            };
            match block {
                Block::Paragraph(text) => {
                    for line in wrapped(
                        text,
                        usize::from(frame.area().width).saturating_sub(2).max(1),
                    ) {
                        frame
                            .render_widget(Line::styled(format!(" {line}"), cx.theme.dim), take(1));
                    }
                }
                Block::Chart(chart) => {
                    let most = usize::from(frame.area().height) / 2;
                    widgets::chart(
                        frame,
                        take(chart.rows.map_or(most, |rows| (rows + 5).min(most + 2))),
                        chart,
                        cx,
                    );
                }
                _ => {}
            }
        }
        self.draw_tables(frame, area, &document, cx);
    }
}
