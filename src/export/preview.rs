//! A page as it will be printed, in character cells.

use super::fonts::Font;
use super::pages::{PREVIEW_CELL_WIDTH, PageItem, Pages, TABLE_ROW_HEIGHT};
use crate::chart::{Anchor, Canvas, Glyphs, Ink, Point, draw};
use crate::text::width;

/// Converts points to columns and rows.
fn in_cells((x, y): Point) -> (usize, usize) {
    (
        (x / PREVIEW_CELL_WIDTH).round() as usize,
        (y / TABLE_ROW_HEIGHT) as usize,
    )
}

impl Pages<'_> {
    pub fn preview(&self, page: usize, glyphs: Glyphs) -> Canvas {
        let (columns, rows) = in_cells(self.size);
        let mut canvas = Canvas::new(columns, rows, glyphs);
        for item in self.pages.get(page).into_iter().flatten() {
            match item {
                PageItem::Text {
                    at,
                    text,
                    style,
                    anchor,
                    ..
                } => {
                    let (mut column, row) = in_cells(*at);
                    if *anchor == Anchor::End {
                        column = column.saturating_sub(width(text));
                    }
                    let ink = if style.font == Font::Bold {
                        Ink::Curve
                    } else {
                        Ink::Text
                    };
                    canvas.write(column, row, text, ink);
                }
                PageItem::Chart {
                    at, size, chart, ..
                } => {
                    let (column, row) = in_cells(*at);
                    let (columns, rows) = in_cells(*size);
                    let lines = draw(chart, columns, rows, glyphs).lines();
                    for (index, text) in lines.iter().enumerate() {
                        canvas.write(column, row + index + 1, text, Ink::Text);
                    }
                }
                PageItem::Rule { .. } | PageItem::Stripe { .. } => {}
            }
        }
        canvas
    }
}
