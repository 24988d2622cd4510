//! A page as it will be printed, in character cells.

use super::pages::{Item, Pages};
use crate::chart::{Anchor, Canvas, Glyphs, Ink, draw};
use crate::text::width;

/// The size of a cell, in points: a character and a line of a table.
const CELL: (f64, f64) = (4.2, 13.0);

impl Pages<'_> {
    pub fn preview(&self, page: usize, glyphs: Glyphs) -> Canvas {
        let cell = |(x, y): (f64, f64)| ((x / CELL.0).round() as usize, (y / CELL.1) as usize);
        let (columns, rows) = cell(self.size);
        let mut canvas = Canvas::new(columns, rows, glyphs);
        for item in self.pages.get(page).into_iter().flatten() {
            match item {
                Item::Text {
                    at,
                    text,
                    anchor,
                    strong,
                    ..
                } => {
                    let (column, row) = cell(*at);
                    let start = if *anchor == Anchor::End {
                        column.saturating_sub(width(text))
                    } else {
                        column
                    };
                    canvas.write(
                        start,
                        row,
                        text,
                        if *strong { Ink::Curve } else { Ink::Text },
                    );
                }
                Item::Chart { at, size, chart } => {
                    let (size, (column, row)) = (cell(*size), cell(*at));
                    for (line, text) in draw(chart, size.0, size.1, glyphs)
                        .lines()
                        .iter()
                        .enumerate()
                    {
                        canvas.write(column, row + line + 1, text, Ink::Text);
                    }
                }
                Item::Typed { at, text, .. } => {
                    canvas.write(cell(*at).0, cell(*at).1, text, Ink::Text)
                }
                Item::Stripe { .. } => {}
            }
        }
        canvas
    }
}
