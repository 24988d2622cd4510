//! Draws a table's bar charts.

use std::ops::Range;

use ratatui::Frame;
use ratatui::text::{Line, Span};

use super::draw::DrawOptions;
use super::state::TableView;
use crate::chart::{BarColumn, Cells, SizedBarColumn};
use crate::tui::context::Context;
use crate::tui::widgets::line_of;
use crate::view::{RowSource, TableField};

impl DrawOptions {
    /// Returns the options that leave room for the scales and the lines of these charts.
    pub fn for_charts<F: TableField>(bar_columns: &[BarColumn<F>]) -> Self {
        Self {
            header_height: if bar_columns.is_empty() { 1 } else { 2 },
            row_height: bar_columns.iter().map(BarColumn::height).max().unwrap_or(1),
            ..Self::default()
        }
    }
}

impl<S: RowSource> TableView<S> {
    /// Draws the charts of the rows in `window`. `cells` gives one line of a row, and a row's bars
    /// are dimmed if `is_stale` is true for any of their fields.
    pub fn draw_charts(
        &self,
        frame: &mut Frame<'_>,
        bar_columns: &[BarColumn<S::Field>],
        window: Range<usize>,
        cells: impl Fn(&SizedBarColumn<'_, S::Field>, S::Row, usize) -> Cells,
        is_stale: impl Fn(S::Row, &S::Field) -> bool,
        cx: &Context,
    ) {
        let (screen, theme) = (&self.screen, &cx.theme);
        let columns = self.layout().columns.iter().enumerate();
        let charts = columns.filter(|(_, column)| column.chart().is_some());
        for ((index, column), bar_column) in charts.zip(bar_columns) {
            let Some(slot) = screen.slot(index) else {
                continue;
            };
            let sized = bar_column.with_width(slot.width, cx.glyphs);
            let legend = format!("{} {}", bar_column.legend(cx.glyphs), self.sort_mark(index));
            let heading_style = theme.column_heading(index == self.column);
            slot.put(
                frame,
                line_of(screen.header, 0),
                legend.trim_end(),
                heading_style,
            );
            slot.put(frame, line_of(screen.header, 1), &sized.scale(), theme.text);
            let lines = window
                .clone()
                .filter_map(|position| self.rows.get(position));
            for (row, line) in lines.enumerate() {
                let is_dim = column.fields().any(|field| is_stale(line.subject, field));
                for part in 0..screen.row_height {
                    let mut bars = Line::default();
                    for (symbol, ink) in cells(&sized, line.subject, part) {
                        let style = if is_dim { theme.dim } else { theme.ink(ink) };
                        bars.push_span(Span::styled(symbol.to_string(), style));
                    }
                    let area = line_of(screen.body, row * screen.row_height + part);
                    frame.render_widget(bars, slot.cell(area));
                }
            }
        }
    }
}
