//! Lays a document out on A4 pages, for the PDF and for its preview alike.

use super::{Block, Document};
use crate::chart::{Anchor, Chart, Point, svg};
use crate::text::{clipped, width, wrapped};
use crate::view::{Format, Table};

/// In points, as is every length here.
const A4: Point = (595.0, 842.0);
const MARGIN: f64 = 42.0;
const TABLE_TEXT: f64 = 8.0;
const TABLE_ROW: f64 = 13.0;
/// The width of a character as a share of the font's size: in prose, and at most in figures.
const PROSE_WIDTH: f64 = 0.53;
const FIGURE_WIDTH: f64 = 0.63;
/// Charts are drawn this much larger, then scaled down, which makes their text suit the page.
pub const CHART_SCALE: f64 = 0.65;

#[derive(Clone, Debug)]
pub enum Item<'a> {
    Text {
        at: Point,
        text: String,
        size: f64,
        anchor: Anchor,
        strong: bool,
    },
    /// One line of a listing, in letters of equal width.
    Typed { at: Point, text: &'a str, size: f64 },
    /// A table's heading rule, or the tint behind one of its rows.
    Stripe {
        from: Point,
        to: Point,
        is_rule: bool,
    },
    Chart {
        at: Point,
        size: Point,
        chart: &'a Chart,
    },
}

pub struct Pages<'a> {
    pub size: Point,
    pub pages: Vec<Vec<Item<'a>>>,
    /// How far down the last page is filled.
    y: f64,
}

impl<'a> Pages<'a> {
    pub fn new(document: &'a Document) -> Self {
        let mut pages = Self {
            size: if document.landscape { (A4.1, A4.0) } else { A4 },
            pages: vec![Vec::new()],
            y: MARGIN,
        };
        pages.prose(&document.title, 17.0, 0.0, true);
        pages.prose(&document.subtitle, 9.0, 0.0, false);
        pages.y += 10.0;
        for (place, block) in document.blocks.iter().enumerate() {
            match block {
                Block::Heading(text) => {
                    // A heading stays with the start of what it heads.
                    let next = document.blocks.get(place + 1);
                    pages.need(
                        40.0 + if let Some(Block::Chart(chart)) = next {
                            pages.chart_height(chart)
                        } else {
                            60.0
                        },
                    );
                    pages.y += 10.0;
                    pages.prose(text, 12.0, 0.0, true);
                }
                Block::Lead(text) => pages.prose(text, 11.0, 0.0, false),
                Block::Paragraph(text) => pages.prose(text, 9.0, 0.0, false),
                Block::Bullets(items) => items
                    .iter()
                    .for_each(|item| pages.prose(item, 9.0, 12.0, false)),
                Block::Listing { lines, headings } => pages.listing(lines, *headings),
                Block::Table(table) => pages.table(table, &document.format),
                Block::Chart(chart) => {
                    let size = (pages.room(), pages.chart_height(chart));
                    pages.need(size.1);
                    pages.put(Item::Chart {
                        at: (MARGIN, pages.y),
                        size,
                        chart,
                    });
                    pages.y += size.1;
                }
            }
            pages.y += 6.0;
        }
        pages.number(&document.title);
        pages
    }

    fn room(&self) -> f64 {
        self.size.0 - 2.0 * MARGIN
    }

    fn chart_height(&self, chart: &Chart) -> f64 {
        svg(chart, self.room() / CHART_SCALE).1 * CHART_SCALE
    }

    fn put(&mut self, item: Item<'a>) {
        self.pages
            .last_mut()
            .into_iter()
            .for_each(|page| page.push(item.clone()));
    }

    fn text(&mut self, x: f64, text: String, size: f64, anchor: Anchor, strong: bool) {
        self.put(Item::Text {
            at: (x, self.y + size),
            text,
            size,
            anchor,
            strong,
        });
    }

    /// Begins a new page unless `height` fits on this one, and says whether it did.
    fn need(&mut self, height: f64) -> bool {
        let is_full = self.y + height > self.size.1 - MARGIN && self.y > MARGIN;
        if is_full {
            self.pages.push(Vec::new());
            self.y = MARGIN;
        }
        is_full
    }

    /// An indent makes it an item of a list.
    fn prose(&mut self, text: &str, size: f64, indent: f64, strong: bool) {
        let each = size * if strong { 0.66 } else { PROSE_WIDTH };
        for (place, line) in wrapped(text, ((self.room() - indent) / each) as usize)
            .into_iter()
            .enumerate()
        {
            self.need(1.45 * size);
            if place == 0 && indent > 0.0 {
                self.text(MARGIN, "•".to_owned(), size, Anchor::Start, false);
            }
            self.text(MARGIN + indent, line, size, Anchor::Start, strong);
            self.y += 1.45 * size;
        }
    }

    fn listing(&mut self, lines: &'a [String], headings: usize) {
        let widest = lines.iter().map(|line| width(line)).max().unwrap_or(1);
        let size = (self.room() / (widest as f64 * 0.603)).min(TABLE_TEXT);
        for line in lines {
            let repeated = if self.need(TABLE_ROW) { headings } else { 0 };
            for text in lines.iter().take(repeated).chain([line]) {
                self.put(Item::Typed {
                    at: (MARGIN, self.y + size),
                    text,
                    size,
                });
                self.y += TABLE_ROW;
            }
        }
    }

    /// Columns that do not fit go on in a further table, which repeats the first.
    fn table(&mut self, table: &Table, format: &Format) {
        const GAP: f64 = 8.0;
        let longest = if table.headings.len() > 3 { 44 } else { 92 };
        let titles = table
            .headings
            .iter()
            .map(|heading| clipped(&heading.title, longest))
            .collect();
        let texts = table.rows.iter().map(|row| {
            row.iter()
                .map(|value| clipped(&format.text(value), longest))
                .collect()
        });
        let cells: Vec<Vec<String>> = std::iter::once(titles).chain(texts).collect();
        let measure = |column: usize| {
            let each = |text: &String| {
                if table.headings[column].is_numeric || width(text) < 16 {
                    FIGURE_WIDTH
                } else {
                    PROSE_WIDTH + 0.02
                }
            };
            let widest = cells
                .iter()
                .map(|row| width(&row[column]) as f64 * each(&row[column]))
                .fold(0.0, f64::max);
            widest.max(width(&cells[0][column]) as f64 * 0.64) * TABLE_TEXT + GAP
        };
        let widths: Vec<f64> = (0..table.headings.len()).map(measure).collect();
        let mut parts: Vec<Vec<usize>> = vec![Vec::from_iter((!widths.is_empty()).then_some(0))];
        for column in 1..widths.len() {
            match parts.last_mut().filter(|part| {
                part.iter().map(|&c| widths[c]).sum::<f64>() + widths[column] <= self.room()
            }) {
                Some(part) => part.push(column),
                None => parts.push(vec![0, column]),
            }
        }
        for part in parts {
            let stretch =
                (self.room() / part.iter().map(|&column| widths[column]).sum::<f64>()).min(1.6);
            let columns: Vec<(usize, f64, bool)> = part
                .into_iter()
                .map(|c| (c, widths[c] * stretch, table.headings[c].is_numeric))
                .collect();
            self.need(4.0 * TABLE_ROW);
            for (place, row) in cells.iter().enumerate() {
                if self.need(TABLE_ROW) {
                    self.table_row(&cells[0], &columns, 0);
                }
                self.table_row(row, &columns, place);
            }
            self.y += 6.0;
        }
    }

    /// Row 0 is the titles.
    fn table_row(&mut self, cells: &[String], columns: &[(usize, f64, bool)], place: usize) {
        let (end, foot) = (
            MARGIN + columns.iter().map(|column| column.1).sum::<f64>(),
            self.y + TABLE_ROW - 1.5,
        );
        if place.is_multiple_of(2) {
            let top = if place == 0 {
                foot - 0.8
            } else {
                foot - TABLE_ROW
            };
            self.put(Item::Stripe {
                from: (MARGIN, top),
                to: (end, foot),
                is_rule: place == 0,
            });
        }
        let mut x = MARGIN;
        for &(column, room, is_numeric) in columns {
            let (at, anchor) = if is_numeric {
                (x + room - 4.0, Anchor::End)
            } else {
                (x + 3.0, Anchor::Start)
            };
            self.text(at, cells[column].clone(), TABLE_TEXT, anchor, place == 0);
            x += room;
        }
        self.y += TABLE_ROW;
    }

    fn number(&mut self, title: &str) {
        let (count, y) = (self.pages.len(), self.size.1 - MARGIN / 2.0);
        for (place, page) in self.pages.iter_mut().enumerate() {
            let footer = [
                (MARGIN, clipped(title, 80), Anchor::Start),
                (
                    self.size.0 - MARGIN,
                    format!("Page {} of {count}", place + 1),
                    Anchor::End,
                ),
            ];
            page.extend(footer.map(|(x, text, anchor)| Item::Text {
                at: (x, y),
                text,
                size: 7.5,
                anchor,
                strong: false,
            }));
        }
    }
}
