//! Draws the rows that are on screen, and no others.

use std::ops::Range;

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Style;
use ratatui::text::Span;

use super::screen::{Slot, WidthRequest};
use super::state::{TableView, Widest};
use crate::analysis::Value;
use crate::text::{Alignment, aligned, clipped, counted, width};
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::widgets::{empty_state, line_of};
use crate::view::{Direction, Emphasis, FirstScreen, Format, Line, RowSource, TableField};

/// A key milestone has this mark.
const STAR: char = '★';

/// Columns start as wide as this many first rows need, and widen as other rows come into sight.
const ROWS_MEASURED: usize = 60;
const DEEPEST_INDENT: usize = 12;
/// A table with less room than this uses short headings on its first screen.
const ROOM_FOR_FULL_HEADINGS: usize = 100;
const NARROWEST_NAME: usize = 16;
const WIDEST_NAME: usize = 56;

pub struct DrawOptions {
    pub header_height: u16,
    pub row_height: usize,
    /// The tree column keeps this much room for its text, even if other columns must scroll.
    pub least_tree_width: usize,
    /// The footer shows this warning.
    pub warning: Option<String>,
    /// The footer shows this hint while it has nothing else to say.
    pub hint: Option<String>,
    /// This is shown if there are no rows, unless a filter is the reason.
    pub when_empty: String,
}

impl Default for DrawOptions {
    fn default() -> Self {
        Self {
            header_height: 1,
            row_height: 1,
            least_tree_width: 0,
            warning: None,
            hint: None,
            when_empty: String::new(),
        }
    }
}

impl<S: RowSource> TableView<S> {
    /// Draws everything but the bar charts, which are the host's. Returns the positions of the rows drawn.
    pub fn draw(
        &mut self,
        frame: &mut Frame<'_>,
        area: Rect,
        options: &DrawOptions,
        cx: &Context,
    ) -> Range<usize> {
        let (mut note, mut note_style) = (self.note(options, cx), cx.theme.marked);
        if options.warning.is_some() {
            note_style = cx.theme.warning;
        } else if note.is_empty()
            && let Some(hint) = &options.hint
        {
            (note, note_style) = (format!(" {hint}"), cx.theme.key.not_bold());
        }
        let has_footer = self.is_searching() || !note.is_empty();
        let [header, body, footer] = Layout::vertical([
            Constraint::Length(options.header_height),
            Constraint::Fill(1),
            Constraint::Length(u16::from(has_footer)),
        ])
        .areas(area);
        self.screen.header = header;
        self.screen.body = body;
        self.screen.row_height = options.row_height;
        let rows_that_fit = (usize::from(body.height) / options.row_height).max(1);
        let window = self.scroll.window(self.rows.count(), rows_that_fit);
        let format = self.format();
        self.measure(window.clone(), &format);
        self.request_widths(options);
        self.screen.arrange(self.layout().frozen, self.column);
        self.draw_header(frame, cx);
        for (row, position) in window.clone().enumerate() {
            self.draw_row(
                frame,
                line_of(body, row * options.row_height),
                position,
                &format,
                cx,
            );
        }
        if window.is_empty() {
            empty_state(frame, body, &self.why_empty(options, cx), cx.theme.text);
        }
        if self.is_searching() {
            self.draw_search(frame, footer, cx);
        } else {
            frame.render_widget(
                Span::styled(clipped(&note, footer.width.into()), note_style),
                footer,
            );
        }
        window
    }

    pub(super) fn indent(line: &Line<S::Row>) -> usize {
        line.depth.min(DEEPEST_INDENT) * S::INDENT
    }

    /// Adds the indent and the mark of the hierarchy to a cell of the tree column.
    pub(super) fn indented(&self, line: &Line<S::Row>, field: &S::Field, text: String) -> String {
        let is_starred = self.source().is_starred(line.subject);
        let mark = if self.rows.is_collapsed(line) {
            '▸'
        } else if line.can_fold {
            '▾'
        } else if is_starred {
            STAR
        } else {
            ' '
        };
        let mut text = self.source().text_in_tree(line, field, text);
        if is_starred && mark != STAR {
            text = format!("{STAR} {text}");
        }
        format!("{}{mark} {text}", " ".repeat(Self::indent(line)))
    }

    /// Returns a column's heading, with a mark if the table is sorted on it.
    pub(super) fn heading(&self, column: usize) -> String {
        let field = self.layout().columns[column].field();
        let mut title = field.map(|field| self.source().heading(field));
        if self.screen.room() < ROOM_FOR_FULL_HEADINGS
            && let Some(first_screen) = self.source().first_screen(self.layout())
            && column <= first_screen.last
            && let Some(short) = field.and_then(|field| self.source().short_heading(field))
        {
            title = Some(short);
        }
        title.unwrap_or_default() + self.sort_mark(column)
    }

    pub fn sort_mark(&self, column: usize) -> &'static str {
        match self.sort_direction(column) {
            Some(Direction::Ascending) => "▲",
            Some(Direction::Descending) => "▼",
            None => "",
        }
    }

    fn cell_text(
        &self,
        line: &Line<S::Row>,
        column: usize,
        value: &Value,
        format: &Format,
    ) -> String {
        let Some(field) = self.layout().columns[column].field() else {
            return String::new();
        };
        let text = self.source().text(line.subject, field, value, format);
        if self.tree_column() == Some(column) {
            return self.indented(line, field, text);
        }
        if column == 0 && self.tree_column().is_none() && self.source().is_starred(line.subject) {
            return format!("{STAR} {text}");
        }
        text
    }

    /// Notes the widest text of each column, among the rows on screen.
    fn measure(&mut self, window: Range<usize>, format: &Format) {
        let column_count = self.layout().columns.len();
        let mut positions: Vec<usize> = window.collect();
        if self.widest.is_empty() {
            self.widest = vec![Widest::default(); column_count];
            positions.extend(0..ROWS_MEASURED);
        }
        for position in positions {
            let Some(line) = self.rows.get(position) else {
                continue;
            };
            for column in 0..column_count {
                let value = self.cached_value(line.subject, column);
                let length = width(&self.cell_text(&line, column, &value, format));
                let widest = &mut self.widest[column];
                widest.any = widest.any.max(length);
                if line.descendants == 0 {
                    widest.leaf = widest.leaf.max(length);
                }
            }
        }
    }

    fn request_widths(&mut self, options: &DrawOptions) {
        let mut requests = Vec::new();
        let mut taken = 0;
        for column in 0..self.layout().columns.len() {
            let request = self.width_request(column, taken, options);
            taken += request.least + 1;
            requests.push(request);
        }
        if let Some(first_screen) = self.source().first_screen(self.layout()) {
            self.fit_first_screen(first_screen, &mut requests);
        }
        self.screen.requests = requests;
    }

    /// Gives the name whatever room the other columns of the first screen leave. A width that the
    /// user has set is kept.
    fn fit_first_screen(&self, first_screen: FirstScreen, requests: &mut [WidthRequest]) {
        let FirstScreen { last, name, sparse } = first_screen;
        let (columns, room) = (&self.layout().columns, self.screen.room());
        if columns[sparse].width.is_none() {
            let most = (room / 3).saturating_sub(18).clamp(12, 28);
            let least = self.widest[sparse].any.min(most);
            requests[sparse].least = least.max(width(&self.heading(sparse)));
        }
        if columns[name].width.is_none() && name <= last {
            let taken: usize = requests[..=last].iter().map(|own| own.least + 1).sum();
            let left = (room + requests[name].least).saturating_sub(taken);
            let least = left
                .clamp(NARROWEST_NAME, WIDEST_NAME)
                .min(self.widest[name].any);
            requests[name].least = least.max(width(&self.heading(name)));
        }
    }

    /// The columns to the left of this one need at least `taken` characters.
    fn width_request(&self, index: usize, taken: usize, options: &DrawOptions) -> WidthRequest {
        let (column, room) = (&self.layout().columns[index], self.screen.room());
        if let Some(width) = column.width {
            return WidthRequest::between(width, width);
        }
        let Some(field) = column.field() else {
            // A bar chart shrinks to stay on the first screen, but not until it is unreadable.
            let left = room.saturating_sub(taken + 1);
            let most = if left >= 16 { left } else { room };
            let mut share = room / 2;
            // A chart gives way a little if only two columns follow it, as a Gantt's dates do.
            if self.layout().columns.len() - index <= 3 {
                share = share.min((room * 2 / 5).max(40));
            }
            return WidthRequest::filling(share.clamp(12, 60).min(most));
        };
        let (widest, heading) = (self.widest[index], width(&self.heading(index)));
        if field.column_heading().is_numeric {
            return WidthRequest::between(widest.any.max(heading), widest.any);
        }
        if self.tree_column() == Some(index) {
            let limit = widest
                .leaf
                .max(12)
                .min(room / 3)
                .max(options.least_tree_width);
            let wanted = widest.any.min(widest.leaf.max(20));
            return WidthRequest::between(widest.any.min(limit).max(heading), wanted);
        }
        // The first two columns, usually the ID and the name, share a part of the screen.
        let has_charts = self.layout().charts().next().is_some();
        let share = if index <= 1 && !has_charts {
            (room * 46 / 100).saturating_sub(taken)
        } else {
            room / 4
        };
        let longest = if has_charts { 40 } else { 200 };
        let least = widest.any.min(share.clamp(12, 36));
        WidthRequest::between(least.max(heading), widest.any.min(longest))
    }

    fn draw_header(&self, frame: &mut Frame<'_>, cx: &Context) {
        let header = self.screen.header;
        let line = line_of(header, usize::from(header.height).saturating_sub(1));
        for &slot in &self.screen.slots {
            if let Some(field) = self.layout().columns[slot.column].field() {
                let is_numeric = field.column_heading().is_numeric;
                let text = aligned(
                    &self.heading(slot.column),
                    slot.width,
                    Alignment::for_column(is_numeric),
                );
                slot.put(
                    frame,
                    line,
                    &text,
                    cx.theme.column_heading(slot.column == self.column),
                );
            }
        }
        self.screen.mark_hidden_columns(frame, line, cx.theme.key);
    }

    fn draw_row(
        &mut self,
        frame: &mut Frame<'_>,
        area: Rect,
        position: usize,
        format: &Format,
        cx: &Context,
    ) {
        let Some(line) = self.rows.get(position) else {
            return;
        };
        let theme = &cx.theme;
        let is_cursor = position == self.scroll.cursor;
        let is_selected = self.selection.rows.contains(&line.subject);
        let (mark, row_style) = if is_cursor && is_selected {
            ("•", theme.marked.patch(theme.cursor))
        } else if is_cursor {
            (">", theme.cursor)
        } else if is_selected {
            ("•", theme.marked)
        } else if line.can_fold {
            (" ", theme.heading)
        } else {
            (" ", theme.text)
        };
        frame.render_widget(Span::styled(mark, row_style), area);
        for slot in self.screen.slots.clone() {
            let value = self.cached_value(line.subject, slot.column);
            let Some(field) = self.layout().columns[slot.column].field() else {
                continue;
            };
            let style = if is_cursor && slot.column == self.column {
                cursor_cell_style(&value, row_style, cx)
            } else {
                cell_style(
                    &value,
                    self.source().emphasis(line.subject, field),
                    row_style,
                    cx,
                )
            };
            let text = self.cell_text(&line, slot.column, &value, format);
            let is_numeric = field.column_heading().is_numeric;
            slot.put(
                frame,
                area,
                &aligned(&text, slot.width, Alignment::for_column(is_numeric)),
                style,
            );
            let gap = Slot {
                offset: slot.offset + slot.width,
                width: 1,
                ..slot
            };
            gap.put(frame, area, " ", row_style);
        }
    }

    fn draw_search(&self, frame: &mut Frame<'_>, area: Rect, cx: &Context) {
        let search = &self.search;
        let (label, style) = match &search.field {
            _ if !search.has_match && !search.text.text().is_empty() => {
                (" No match".to_owned(), cx.theme.bad)
            }
            Some(field) => (format!(" Find in {}", field.title()), cx.theme.key),
            None => (" Find".to_owned(), cx.theme.key),
        };
        let label = clipped(&label, usize::from(area.width) / 2);
        let label_width = Constraint::Length(width(&label).max(9) as u16 + 2);
        let [left, right] = Layout::horizontal([label_width, Constraint::Fill(1)]).areas(area);
        frame.render_widget(Span::styled(label, style), left);
        search.text.draw(frame, right, cx.theme.input, true);
    }

    /// Describes the selection and the filters, which would otherwise act unseen.
    fn note(&self, options: &DrawOptions, cx: &Context) -> String {
        let mut note = String::new();
        if let Some(warning) = &options.warning {
            note += &format!(" {warning} ");
        }
        if self.selection.is_active() {
            let rows = counted(self.selection.rows.len(), "row", "rows");
            note += &format!(
                " {rows} selected ({} clears) ",
                cx.keymap.label(Command::Back)
            );
        }
        if self.layout().hides_finished && self.source().has_work_to_hide() {
            let show = cx.keymap.label(Command::HideFinished);
            note += &format!(" Finished work is hidden ({show} shows it) ");
        }
        let mut filters: Vec<String> = self
            .layout()
            .filters
            .iter()
            .map(ToString::to_string)
            .collect();
        if !self.layout().rule.is_empty() {
            filters.insert(0, clipped(&self.layout().rule, 200));
        }
        if let Some(own) = self.source().own_filter() {
            filters.insert(0, own);
        }
        if !filters.is_empty() {
            let clear = cx.keymap.label(Command::ClearFilters);
            note += &format!(" Filter ({clear} clears): {}", filters.join(" and "));
        }
        if self.selection.is_active() {
            let outputs = " Export, copy and print take the selection";
            if width(&note) + width(outputs) <= self.screen.room() && filters.is_empty() {
                note += outputs;
            }
        }
        note
    }

    fn why_empty(&self, options: &DrawOptions, cx: &Context) -> String {
        if !self.layout().is_filtered() && self.source().own_filter().is_none() {
            return options.when_empty.clone();
        }
        let clear = cx.keymap.label(Command::ClearFilters);
        format!("No row passes the filter. Press {clear} to clear it.")
    }
}

fn cursor_cell_style(value: &Value, row_style: Style, cx: &Context) -> Style {
    // In reverse video, a small histogram would look like its own negative.
    if matches!(value, Value::Thumbnail(_)) {
        return cx.theme.curve.underlined();
    }
    row_style.patch(cx.theme.cursor_cell)
}

fn cell_style(value: &Value, emphasis: Emphasis, row_style: Style, cx: &Context) -> Style {
    let style = if matches!(value, Value::Thumbnail(_)) {
        cx.theme.bar
    } else {
        row_style
    };
    match emphasis {
        Emphasis::Plain => style,
        Emphasis::Faint => style.not_bold().patch(cx.theme.dim),
        Emphasis::Failure => Style {
            fg: cx.theme.bad.fg,
            ..cx.theme.bad.patch(style)
        },
    }
}
