//! Draws the rows that are on screen, and no others.

use std::ops::Range;

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::{Line as TextLine, Span};

use super::GridView;
use super::sheet::Extent;
use crate::analysis::{Study, Value};
use crate::chart::Strip;
use crate::text::{clipped, counted, fitted, width};
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::views::Room;
use crate::tui::widgets::{Need, Slot, empty_state, line_of, sort_mark};
use crate::view::{Behaviour, Field, Format, Kind, Line, Named};

/// From this width the panel is shown unless it has been hidden.
const ROOM_FOR_PANEL: u16 = 120;
/// Columns start as wide as these first rows need, and widen as others come into sight.
const ROWS_MEASURED: usize = 60;
const DEEPEST_INDENT: usize = 12;

pub fn indent(line: &Line) -> usize {
    line.depth.min(DEEPEST_INDENT)
}

impl GridView {
    pub(super) fn paint(&mut self, frame: &mut Frame<'_>, area: Rect, study: &Study, cx: &Context) {
        let has_panel = self.subject().is_some()
            && (self.companion.needs_panel()
                || self.spec.panel.unwrap_or(area.width >= ROOM_FOR_PANEL));
        let panel_width = (area.width / 4).clamp(40, 52).min(area.width * 3 / 5);
        let [grid, side] = Layout::horizontal([
            Constraint::Fill(1),
            Constraint::Length(if has_panel { panel_width } else { 0 }),
        ])
        .areas(area);
        let note = self.note(cx);
        let [header, body, footer] = Layout::vertical([
            Constraint::Length(if self.sheet.strips.is_empty() { 1 } else { 2 }),
            Constraint::Fill(1),
            Constraint::Length(u16::from(!note.is_empty())),
        ])
        .areas(grid);
        let height = self
            .sheet
            .strips
            .iter()
            .map(Strip::height)
            .max()
            .unwrap_or(1);
        let inside = Rect::new(
            side.x + 2,
            side.y,
            side.width.saturating_sub(3),
            side.height,
        );
        (self.screen.header, self.screen.body, self.screen.row_height) = (header, body, height);
        self.screen.panel = has_panel.then(|| inside.intersection(side));
        let fitting = usize::from(body.height).div_euclid(height).max(1);
        let window = self.scroll.window(self.sheet.rows.count(), fitting);
        self.measure(window.clone(), study);
        self.screen.arrange(self.spec.frozen, self.column);
        self.paint_header(frame, cx);
        self.paint_rows(frame, window.clone(), study, cx);
        self.paint_charts(frame, window.clone(), study, cx);
        if window.is_empty() {
            empty_state(frame, body, &self.why_empty(study, cx), cx.theme.text);
        }
        let note = clipped(&note, footer.width.into());
        frame.render_widget(Span::styled(note, cx.theme.marked), footer);
        for row in 0..side.height {
            let border = Span::styled("│", cx.theme.border);
            frame.render_widget(border, line_of(side, row.into()));
        }
        let line = line_of(body, (self.scroll.cursor - window.start) * height);
        let room = Room {
            panel: self.screen.panel,
            cell: (self.screen.slot(self.column)).map_or(Rect::ZERO, |slot| slot.cell(line)),
        };
        self.with_companion(|companion, focus| companion.draw(frame, room, focus, cx));
    }

    /// A cell's text, with the marks of the hierarchy if it is in that column.
    pub(super) fn text(
        &self,
        line: &Line,
        is_tree: bool,
        value: &Value,
        format: &Format,
    ) -> String {
        let text = format.text(value);
        if !is_tree {
            return text;
        }
        let mark = match line.descendants {
            0 => ' ',
            _ if self.sheet.rows.is_collapsed(line) => '▸',
            _ => '▾',
        };
        // An element's ID is a path, of which the rows above it show all but the end.
        let is_path = line.subject.is_element() && line.depth > 0 && self.is_tree_of_ids();
        let own = text.rsplit('/').next().filter(|_| is_path).unwrap_or(&text);
        format!("{}{mark} {own}", " ".repeat(indent(line)))
    }

    fn is_tree_of_ids(&self) -> bool {
        let tree = self
            .spec
            .tree_column()
            .and_then(|tree| self.spec.columns[tree].field());
        tree.is_some_and(|field| field.key() == "id")
    }

    pub(super) fn heading(&self, column: usize, field: &Field) -> String {
        format!("{}{}", field.heading(), self.sort_mark(column))
    }

    fn sort_mark(&self, column: usize) -> &'static str {
        let sort = (self.spec.sort.as_ref()).filter(|sort| sort.is_on(&self.spec.columns[column]));
        sort_mark(sort.map(|sort| sort.descending))
    }

    fn measure(&mut self, window: Range<usize>, study: &Study) {
        let first = if self.sheet.extents.is_empty() {
            ROWS_MEASURED
        } else {
            0
        };
        let lines: Vec<Line> = (0..first)
            .chain(window)
            .filter_map(|p| self.sheet.rows.get(p))
            .collect();
        (self.sheet.extents).resize(self.spec.columns.len(), Extent::default());
        let (format, tree, room) = (
            self.spec.format(study),
            self.spec.tree_column(),
            self.screen.room(),
        );
        let longest = if self.sheet.strips.is_empty() {
            200
        } else {
            40
        };
        self.screen.needs.clear();
        for (place, column) in self.spec.columns.iter().enumerate() {
            let taken: usize = self.screen.needs.iter().map(|need| need.least + 1).sum();
            let (least, wanted) = match (column.width, column.field()) {
                (Some(width), _) => (width, width),
                (None, None) => {
                    // It shrinks to stay on the first screen, but not to a sliver.
                    let left = room.checked_sub(taken + 1).filter(|&left| left >= 16);
                    ((room / 2).clamp(12, 60).min(left.unwrap_or(room)), 0)
                }
                (None, Some(field)) => {
                    let (mut extent, is_tree) = (self.sheet.extents[place], tree == Some(place));
                    for line in &lines {
                        let value = self.sheet.value(study, line.subject, place, field).clone();
                        let length = width(&self.text(line, is_tree, &value, &format));
                        extent.all = extent.all.max(length);
                        extent.leaves = extent
                            .leaves
                            .max(length * usize::from(line.descendants == 0));
                    }
                    self.sheet.extents[place] = extent;
                    let heading = width(&self.heading(place, field));
                    let (least, wanted) = match field.is_numeric() {
                        true => (extent.all, extent.all),
                        false if is_tree => (
                            extent.all.min(extent.leaves.max(12)).min(room / 3),
                            extent.all.min(extent.leaves.max(20)),
                        ),
                        false => {
                            // The ID and the name share a part of the screen, however long the IDs are.
                            let share = match place == 1 && self.sheet.strips.is_empty() {
                                true => (room * 46 / 100).saturating_sub(taken),
                                false => room / 4,
                            };
                            (extent.all.min(share.clamp(12, 36)), extent.all.min(longest))
                        }
                    };
                    (least.max(heading), wanted)
                }
            };
            let fills = column.width.is_none() && column.chart().is_some();
            self.screen.needs.push(Need {
                least,
                wanted,
                fills,
            });
        }
    }

    fn paint_header(&self, frame: &mut Frame<'_>, cx: &Context) {
        let (header, slots) = (self.screen.header, &self.screen.slots);
        let line = line_of(header, usize::from(header.height).saturating_sub(1));
        for &slot in slots {
            if let Some(field) = self.spec.columns[slot.column].field() {
                let text = fitted(
                    &self.heading(slot.column, field),
                    slot.width,
                    field.is_numeric(),
                );
                slot.put(
                    frame,
                    line,
                    &text,
                    cx.theme.column_heading(slot.column == self.column),
                );
            }
        }
        self.screen.mark_more(frame, line, cx.theme.key);
    }

    fn paint_rows(
        &mut self,
        frame: &mut Frame<'_>,
        window: Range<usize>,
        study: &Study,
        cx: &Context,
    ) {
        let (theme, format, tree) = (&cx.theme, self.spec.format(study), self.spec.tree_column());
        for (row, place) in window.enumerate() {
            let Some(line) = self.sheet.rows.get(place) else {
                continue;
            };
            let area = line_of(self.screen.body, row * self.screen.row_height);
            let is_cursor = place == self.scroll.cursor;
            let is_selected = self.selection.subjects.contains(&line.subject);
            let (mark, style) = match (is_cursor, is_selected) {
                (true, true) => ("•", theme.marked.patch(theme.cursor)),
                (true, false) => (">", theme.cursor),
                (false, true) => ("•", theme.marked),
                _ if line.descendants > 0 => (" ", theme.heading),
                _ => (" ", theme.text),
            };
            frame.render_widget(Span::styled(mark.to_owned(), style), area);
            for &slot in &self.screen.slots {
                let Some(field) = self.spec.columns[slot.column].field() else {
                    continue;
                };
                let value = self
                    .sheet
                    .value(study, line.subject, slot.column, field)
                    .clone();
                let text = self.text(&line, tree == Some(slot.column), &value, &format);
                let is_here = is_cursor && slot.column == self.column;
                let is_faint = field.is_inherited(study, line.subject)
                    || (field.is_result() && study.is_stale());
                let own = match value {
                    // In reverse, a picture would read as its own negative.
                    Value::Sketch(_) if is_here => theme.curve.underlined(),
                    Value::Sketch(_) => theme.bar,
                    _ if is_here => style.patch(theme.cursor_cell),
                    _ => style,
                };
                let own = if is_faint && !is_here {
                    own.not_bold().patch(theme.dim)
                } else {
                    own
                };
                slot.put(
                    frame,
                    area,
                    &fitted(&text, slot.width, field.is_numeric()),
                    own,
                );
                let gap = Slot {
                    offset: slot.offset + slot.width,
                    width: 1,
                    ..slot
                };
                gap.put(frame, area, " ", style);
            }
        }
    }

    fn paint_charts(
        &self,
        frame: &mut Frame<'_>,
        window: Range<usize>,
        study: &Study,
        cx: &Context,
    ) {
        let charts = (self.spec.columns.iter().enumerate()).filter(|(_, c)| c.chart().is_some());
        let (header, height) = (self.screen.header, self.screen.row_height);
        for ((place, column), strip) in charts.zip(&self.sheet.strips) {
            let Some(slot) = self.screen.slot(place) else {
                continue;
            };
            let ruled = strip.ruled(slot.width, cx.glyphs);
            let legend = format!("{} {}", strip.legend(cx.glyphs), self.sort_mark(place));
            slot.put(
                frame,
                line_of(header, 0),
                legend.trim_end(),
                cx.theme.column_heading(slot.column == self.column),
            );
            slot.put(frame, line_of(header, 1), &ruled.scale(), cx.theme.text);
            let is_stale = study.is_stale() && column.fields().any(Field::is_result);
            let span = |(symbol, ink): (char, _)| {
                Span::styled(
                    symbol.to_string(),
                    if is_stale {
                        cx.theme.dim
                    } else {
                        cx.theme.ink(ink)
                    },
                )
            };
            for (row, line) in window
                .clone()
                .filter_map(|p| self.sheet.rows.get(p))
                .enumerate()
            {
                for part in 0..height {
                    let cells = ruled.cells(study, line.subject, part).into_iter().map(span);
                    let area = slot.cell(line_of(self.screen.body, row * height + part));
                    frame.render_widget(TextLine::from_iter(cells), area);
                }
            }
        }
    }

    /// The selection and the filters, which would otherwise act unseen.
    fn note(&self, cx: &Context) -> String {
        let key = |command| cx.keymap.label(command);
        let mut note = String::new();
        if self.selection.is_active() {
            let count = counted(self.selection.subjects.len(), "row", "rows");
            note += &format!(" {count} selected ({} clears) ", key(Command::Back));
        }
        if !self.spec.filters.is_empty() {
            let filters = Vec::from_iter(self.spec.filters.iter().map(ToString::to_string));
            note += &format!(
                " Filter ({} clears): {}",
                key(Command::ClearFilters),
                filters.join(" and ")
            );
        }
        note
    }

    fn why_empty(&self, study: &Study, cx: &Context) -> String {
        let (key, spec) = (|command| cx.keymap.label(command), &self.spec);
        let needs_run = spec.behaviour.tornado().is_some()
            || spec.behaviour == Behaviour::Graphs
            || spec
                .charts()
                .any(|chart| chart.fields().any(Field::is_result));
        let has_details =
            (study.forecast.as_ref()).is_some_and(|run| run.outcome.details.is_some());
        let reason = match spec.behaviour {
            _ if needs_run && !has_details => {
                return format!(
                    "No results yet. Press {} to run the analysis.",
                    key(Command::Run)
                );
            }
            _ if !spec.filters.is_empty() => {
                return format!(
                    "No row passes the filter. Press {} to clear it.",
                    key(Command::ClearFilters)
                );
            }
            Behaviour::Messages => {
                return format!(
                    "No activity has a message. Press {} for the project's warnings.",
                    key(Command::Warnings)
                );
            }
            Behaviour::Graphs => "Nothing varied in this run".to_owned(),
            Behaviour::History => "No task has finished yet".to_owned(),
            Behaviour::ScheduleTornado => "No activity moves the finish".to_owned(),
            Behaviour::CostTornado => "No activity or resource moves the cost".to_owned(),
            Behaviour::Plain if spec.kind == Kind::Rows => "No row has a bar".to_owned(),
            Behaviour::Plain => format!("This project uses no {}", spec.kind.name()),
        };
        format!("{reason}. Press {} to go back.", key(Command::Back))
    }
}
