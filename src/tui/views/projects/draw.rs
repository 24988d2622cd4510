//! Draws the project tree, with its columns, its panel and the line for finding.

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::{Line, Span};
use ratatui::widgets::Paragraph;

use super::tree::{Content, Node};
use super::{ProjectsView, panel};
use crate::text::{fitted, width};
use crate::tui::context::Context;
use crate::tui::widgets::{Need, boxed, line_of, sort_mark};
use crate::view::ProjectField;

impl ProjectsView {
    pub(super) fn paint(&mut self, frame: &mut Frame<'_>, area: Rect, cx: &Context) {
        let has_panel = self.layout.panel && area.width >= 64;
        let side = if has_panel {
            (area.width / 3).clamp(34, 48)
        } else {
            0
        };
        let [left, right] =
            Layout::horizontal([Constraint::Fill(1), Constraint::Length(side)]).areas(area);
        let unread = self.left_unread().filter(|_| !self.searching);
        let [header, body, search] = Layout::vertical([
            Constraint::Length(1),
            Constraint::Fill(1),
            Constraint::Length((self.searching || unread.is_some()).into()),
        ])
        .areas(left);
        (self.screen.header, self.screen.body) = (header, body);
        let window = self.scroll.window(self.visible.len(), body.height.into());
        self.screen.needs = Vec::from_iter(
            (0..self.layout.columns.len())
                .map(|column| self.need(column, &self.visible[window.clone()])),
        );
        self.screen.arrange(1, self.column);
        self.paint_header(frame, cx);
        for (row, line) in window.enumerate() {
            self.paint_line(frame, line_of(body, row), line, cx);
        }
        match unread {
            Some(unread) => {
                frame.render_widget(Line::styled(format!(" {unread}"), cx.theme.warning), search)
            }
            None => self.paint_search(frame, search, cx),
        }
        let inside = boxed(frame, right, "", cx);
        let lines = panel::lines(
            &self.tree.0[self.here()],
            &self.recent,
            self.layout.dates,
            inside.width.into(),
            cx,
        );
        frame.render_widget(Paragraph::new(lines), inside);
    }

    fn paint_search(&mut self, frame: &mut Frame<'_>, area: Rect, cx: &Context) {
        let [label, query] =
            Layout::horizontal([Constraint::Length(7), Constraint::Fill(1)]).areas(area);
        let (word, style) = match self.searching && self.next_match(0).is_some() {
            true => (" Find", cx.theme.key),
            false => (" None", cx.theme.bad),
        };
        frame.render_widget(Line::styled(word, style), label);
        self.query
            .draw(frame, query, cx.theme.input, self.searching);
    }

    fn heading(&self, field: ProjectField) -> String {
        let sort = self.layout.sort.filter(|&(sorted, _)| sorted == field);
        field.heading().title + sort_mark(sort.map(|(_, descends)| descends))
    }

    /// A cell's text, with the marks of the hierarchy in the first column.
    fn shown(&self, node: &Node, field: ProjectField) -> String {
        let mark = match (node.has_children(), node.open) {
            (true, true) => '▾',
            (true, false) => '▸',
            _ => ' ',
        };
        match field == ProjectField::Place && self.layout.hierarchy {
            true => format!("{}{mark} {}", "  ".repeat(node.depth), node.name),
            false => self.text(node, field),
        }
    }

    fn need(&self, column: usize, nodes: &[usize]) -> Need {
        let column = self.layout.columns[column];
        let heading = width(&self.heading(column.field));
        let cells = nodes
            .iter()
            .map(|&index| width(&self.shown(&self.tree.0[index], column.field)));
        let wanted = column
            .width
            .unwrap_or(cells.max().unwrap_or(0).max(heading));
        let is_prose = column.width.is_none() && !column.field.heading().is_numeric;
        Need {
            least: if is_prose {
                wanted.min((self.screen.room() * 2 / 5).max(28))
            } else {
                wanted
            },
            wanted,
            fills: false,
        }
    }

    fn paint_header(&self, frame: &mut Frame<'_>, cx: &Context) {
        for &slot in &self.screen.slots {
            let field = self.layout.columns[slot.column].field;
            let text = fitted(&self.heading(field), slot.width, field.heading().is_numeric);
            slot.put(
                frame,
                self.screen.header,
                &text,
                cx.theme.column_heading(slot.column == self.column),
            );
        }
        self.screen
            .mark_more(frame, self.screen.header, cx.theme.key);
    }

    fn paint_line(&self, frame: &mut Frame<'_>, area: Rect, line: usize, cx: &Context) {
        let (node, is_cursor) = (&self.tree.0[self.visible[line]], line == self.scroll.cursor);
        let (mark, style) = match (is_cursor, node.has_children()) {
            (true, _) => (">", cx.theme.cursor),
            (false, true) => (" ", cx.theme.heading),
            (false, false) if matches!(node.content, Content::Failed(_)) => (" ", cx.theme.dim),
            (false, false) => (" ", cx.theme.text),
        };
        frame.render_widget(
            Span::styled(fitted(mark, area.width.into(), false), style),
            area,
        );
        for &slot in &self.screen.slots {
            let field = self.layout.columns[slot.column].field;
            let text = fitted(
                &self.shown(node, field),
                slot.width,
                field.heading().is_numeric,
            );
            let own = match is_cursor && slot.column == self.column {
                true => style.patch(cx.theme.cursor_cell),
                false if self.is_stale(node, field) => style.patch(cx.theme.dim),
                false => style,
            };
            slot.put(frame, area, &text, own);
        }
    }
}
