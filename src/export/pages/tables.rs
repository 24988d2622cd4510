//! Lays a table out on pages. Long text wraps, and nothing is cut.

use super::{
    BLOCK_GAP, MARGIN, PREVIEW_CELL_WIDTH, PageItem, Pages, TABLE_CELL, TABLE_ROW_HEIGHT, Tone,
    table_opening_height,
};
use crate::chart::Anchor;
use crate::export::fonts::{Font, TextStyle};
use crate::text::{displayed, printable, width};
use crate::view::{Heading, Table};

const TITLE: TextStyle = Font::Bold.sized(8.0);
const COLUMN_GAP: f64 = 9.0;
/// Text is not wrapped to less than this width.
const MIN_WRAPPED_WIDTH: f64 = 80.0;

#[derive(Clone, Copy)]
struct PrintedColumn {
    /// This is the index of the column in its table.
    index: usize,
    /// The column needs this width even when its text wraps.
    min_width: f64,
    /// No cell wraps at this width.
    full_width: f64,
    width: f64,
    is_numeric: bool,
    /// The text is set at this share of its usual size.
    text_scale: f64,
}

impl PrintedColumn {
    fn measure(index: usize, heading: &Heading, rows: &[Vec<String>]) -> Self {
        let words = heading.title.split(' ');
        let title_word = words
            .map(|word| cell_width(word, TITLE))
            .fold(0.0, f64::max);
        let cells = rows.iter().map(|row| cell_width(&row[index], TABLE_CELL));
        let widest = cells.fold(0.0, f64::max);
        let wrapped = if heading.is_numeric {
            widest
        } else {
            widest.min(MIN_WRAPPED_WIDTH)
        };
        let min_width = wrapped.max(title_word.min(2.0 * MIN_WRAPPED_WIDTH)) + COLUMN_GAP;
        let title = cell_width(&heading.title, TITLE).min(MIN_WRAPPED_WIDTH);
        let gap = if heading.is_numeric {
            2.0 * COLUMN_GAP
        } else {
            COLUMN_GAP
        };
        Self {
            index,
            min_width,
            full_width: min_width.max(widest.max(title) + gap),
            width: min_width,
            is_numeric: heading.is_numeric,
            text_scale: 1.0,
        }
    }

    fn style(&self, style: TextStyle) -> TextStyle {
        style.font.sized(style.size * self.text_scale)
    }

    fn lines(&self, text: &str, style: TextStyle) -> Vec<String> {
        let style = self.style(style);
        let room = self.width - (COLUMN_GAP - 0.5) * self.text_scale;
        if style.width(text) <= room {
            return vec![displayed(text).into_owned()];
        }
        // Spaces at the start show a row's depth in the WBS, so each line keeps them.
        let depth = text.len() - text.trim_start_matches(' ').len();
        let indent = " ".repeat(depth.min((room / style.width("  ")) as usize));
        let lines = style.wrap(text, room - style.width(&indent));
        lines.iter().map(|line| format!("{indent}{line}")).collect()
    }
}

fn total_width(columns: &[PrintedColumn]) -> f64 {
    columns.iter().map(|column| column.width).sum()
}

/// Returns the width that a cell needs, both on paper and in the preview.
fn cell_width(text: &str, style: TextStyle) -> f64 {
    style
        .width(text)
        .max(width(text) as f64 * PREVIEW_CELL_WIDTH)
}

/// Shares the spare room among the columns that would wrap, in proportion to the square root of
/// what each lacks. A column of names thus gets most, and one very long cell does not take all.
fn widen(columns: &mut [PrintedColumn], room: f64) {
    for _ in 0..columns.len() {
        let lack = |column: &PrintedColumn| (column.full_width - column.width).max(0.0);
        let weights: f64 = columns.iter().map(|column| lack(column).sqrt()).sum();
        let spare = room - total_width(columns);
        if spare <= 0.0 || weights == 0.0 {
            return;
        }
        for column in columns.iter_mut() {
            column.width += (spare * lack(column).sqrt() / weights).min(lack(column));
        }
    }
}

/// A row holds the lines of each printed column's cell.
struct PrintedRow {
    cells: Vec<Vec<String>>,
    style: TextStyle,
}

impl PrintedRow {
    fn new(texts: &[String], columns: &[PrintedColumn], style: TextStyle) -> Self {
        let lines = |column: &PrintedColumn| column.lines(&texts[column.index], style);
        Self {
            cells: columns.iter().map(lines).collect(),
            style,
        }
    }

    fn line_count(&self) -> usize {
        self.cells.iter().map(Vec::len).fold(1, usize::max)
    }
}

impl Pages<'_> {
    pub(super) fn add_table(&mut self, table: &Table) {
        let format = &self.document.format;
        let (mut titles, mut rows, mut columns) = (Vec::new(), Vec::new(), Vec::new());
        for row in &table.rows {
            rows.push(row.iter().map(|value| format.text(value)).collect());
        }
        for (index, heading) in table.headings.iter().enumerate() {
            titles.push(printable(&heading.title).into_owned());
            columns.push(PrintedColumn::measure(index, heading, &rows));
        }
        for (number, part) in self.split_columns(&columns).iter().enumerate() {
            if number > 0 {
                self.y += 2.0 * BLOCK_GAP;
            }
            let titles = PrintedRow::new(&titles, part, TITLE);
            self.make_room(table_opening_height(table));
            self.add_table_titles(&titles, part);
            for (index, row) in rows.iter().enumerate() {
                self.add_table_row(
                    &PrintedRow::new(row, part, TABLE_CELL),
                    index,
                    &titles,
                    part,
                );
            }
        }
    }

    /// Divides the columns into tables that fit the page. Each table repeats the first column.
    /// A table that is only a little too wide stays whole, and is set in smaller type.
    fn split_columns(&self, columns: &[PrintedColumn]) -> Vec<Vec<PrintedColumn>> {
        const MIN_TEXT_SCALE: f64 = 0.85;
        let max_stretch = if self.document.landscape { 1.6 } else { 3.0 };
        let room = self.content_width();
        let stays_whole = MIN_TEXT_SCALE * total_width(columns) <= room;
        let Some((&first, others)) = columns.split_first() else {
            return Vec::new();
        };
        let (mut parts, mut part) = (Vec::new(), vec![first]);
        for &column in others {
            if !stays_whole && part.len() > 1 && total_width(&part) + column.min_width > room {
                parts.push(std::mem::replace(&mut part, vec![first]));
            }
            part.push(column);
        }
        parts.push(part);
        for part in &mut parts {
            widen(part, room);
            let stretch = (room / total_width(part)).min(max_stretch);
            for column in part {
                column.width *= stretch;
                column.text_scale = stretch.min(1.0);
            }
        }
        parts
    }

    /// Returns the distance between the lines of one cell. A landscape page can be previewed, and
    /// each line must then have a row of the screen.
    fn cell_line_height(&self) -> f64 {
        if self.document.landscape {
            TABLE_ROW_HEIGHT
        } else {
            10.0
        }
    }

    fn add_table_titles(&mut self, titles: &PrintedRow, columns: &[PrintedColumn]) {
        for line in 0..titles.line_count() {
            self.add_table_line(titles, line, columns);
        }
        self.y += TABLE_ROW_HEIGHT - self.cell_line_height();
        self.add(PageItem::Rule {
            from: (MARGIN, self.y - 2.3),
            to: (MARGIN + total_width(columns), self.y - 1.5),
        });
    }

    /// Adds a row on one page. Only a row of very many lines continues on the next page.
    fn add_table_row(
        &mut self,
        row: &PrintedRow,
        index: usize,
        titles: &PrintedRow,
        columns: &[PrintedColumn],
    ) {
        const LINES_KEPT_TOGETHER: usize = 12;
        let line_height = self.cell_line_height();
        let padding = TABLE_ROW_HEIGHT - line_height;
        for first in (0..row.line_count()).step_by(LINES_KEPT_TOGETHER) {
            let lines = first..row.line_count().min(first + LINES_KEPT_TOGETHER);
            let height = lines.len() as f64 * line_height + padding;
            if self.make_room(height) {
                self.add_table_titles(titles, columns);
            }
            if index % 2 == 1 {
                self.add(PageItem::Stripe {
                    from: (MARGIN, self.y - 1.5),
                    to: (MARGIN + total_width(columns), self.y - 1.5 + height),
                });
            }
            for line in lines {
                self.add_table_line(row, line, columns);
            }
        }
        self.y += padding;
    }

    fn add_table_line(&mut self, row: &PrintedRow, line: usize, columns: &[PrintedColumn]) {
        let mut x = MARGIN;
        for (cell, column) in row.cells.iter().zip(columns) {
            if let Some(text) = cell.get(line) {
                let (at, anchor) = if column.is_numeric {
                    (x + column.width - 4.0, Anchor::End)
                } else {
                    (x + 3.0, Anchor::Start)
                };
                self.add_text(at, text, column.style(row.style), anchor, Tone::Plain);
            }
            x += column.width;
        }
        self.y += self.cell_line_height();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::Value;
    use crate::export::{Block, Document};
    use crate::view::{Format, Heading, Paper};

    /// Lays out one row of equal cells, and returns the left and right edges of each cell's text.
    fn cell_edges(columns: usize) -> Vec<(f64, f64)> {
        let cell = "WWWWWWWWWW";
        let table = Table {
            headings: vec![Heading::text("key", "Title"); columns],
            rows: vec![vec![Value::text(cell); columns]],
        };
        let document = Document::single(
            String::new(),
            String::new(),
            Block::Table(table),
            Format::default(),
        );
        let mut edges = Vec::new();
        for item in Pages::new(&document).pages.concat() {
            if let PageItem::Text {
                at: (x, _),
                text,
                style,
                ..
            } = item
                && text == cell
            {
                edges.push((x, x + style.width(&text)));
            }
        }
        edges
    }

    #[test]
    fn a_wide_table_shrinks_a_little_and_is_then_divided() {
        // Eight of these columns fit across a landscape page at the usual size.
        let shrunk = cell_edges(10);
        assert_eq!(shrunk.len(), 10);
        assert!(shrunk.windows(2).all(|pair| pair[0].1 < pair[1].0));
        let divided = cell_edges(12);
        assert_eq!(
            divided.len(),
            13,
            "the second part repeats the first column"
        );
        for (_, right) in shrunk.into_iter().chain(divided) {
            assert!(right <= Paper::A4.size().1 - MARGIN);
        }
    }

    #[test]
    fn a_cell_that_is_taller_than_a_page_loses_no_word() {
        let words: Vec<String> = (0..3000).map(|number| format!("w{number}")).collect();
        let table = Table {
            headings: vec![Heading::text("id", "ID"), Heading::text("name", "Name")],
            rows: vec![vec![Value::text("A"), Value::text(words.join(" "))]],
        };
        let (title, format) = (String::new(), Format::default());
        let document = Document::single(title.clone(), title, Block::Table(table), format);
        let pages = Pages::new(&document);
        let mut printed = Vec::new();
        for item in pages.pages.concat() {
            if let PageItem::Text {
                at, text, style, ..
            } = item
                && text.starts_with('w')
            {
                assert!(at.0 + style.width(&text) <= pages.size.0 - MARGIN);
                assert!(at.1 <= pages.size.1 - MARGIN);
                printed.push(text);
            }
        }
        assert!(pages.pages.len() > 1);
        assert_eq!(printed.join(" "), words.join(" "));
    }
}
