//! Lays a document out on pages, for both the PDF and its preview. Every length is in points.

mod tables;

use super::document::{Block, Document, KeyFigure};
use super::fonts::{Font, TextStyle};
use crate::chart::{Anchor, Chart, Point, svg};
use crate::view::Table;

const MARGIN: f64 = 42.0;
const BLOCK_GAP: f64 = 6.0;
const BULLET_INDENT: f64 = 12.0;
/// The distance between lines of a paragraph is this many times the font size.
const LINE_SPACING: f64 = 1.45;
pub const TABLE_ROW_HEIGHT: f64 = 13.0;
/// One character of the preview covers this much of the page's width.
pub const PREVIEW_CELL_WIDTH: f64 = 4.2;
/// Charts are drawn larger and then scaled by this factor, which makes their text suit the page.
const CHART_SCALE: f64 = 0.65;

const TITLE: TextStyle = Font::Bold.sized(18.0);
const HEADING: TextStyle = Font::Bold.sized(12.0);
const SUBHEADING: TextStyle = Font::Bold.sized(10.0);
const KEY_FIGURE: TextStyle = Font::Bold.sized(14.0);
const LEAD: TextStyle = Font::Regular.sized(10.5);
const NOTE: TextStyle = Font::Regular.sized(7.5);
const BODY: TextStyle = Font::Regular.sized(9.0);
const TABLE_CELL: TextStyle = Font::Regular.sized(8.0);
const FOOTER: TextStyle = Font::Regular.sized(7.5);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    Plain,
    Faint,
}

#[derive(Clone, Debug)]
pub enum PageItem<'a> {
    Text {
        at: Point,
        text: String,
        style: TextStyle,
        anchor: Anchor,
        tone: Tone,
    },
    /// A rule is a dark line, such as the one under a table's titles.
    Rule { from: Point, to: Point },
    /// A stripe is a light background, such as that of every second row of a table.
    Stripe { from: Point, to: Point },
    Chart {
        at: Point,
        size: Point,
        /// The chart is drawn larger, and then scaled by this factor.
        scale: f64,
        chart: &'a Chart,
    },
}

impl PageItem<'_> {
    /// Moves the item toward the page's top left corner, and makes it smaller, by `factor`.
    fn shrink(&mut self, factor: f64) {
        let moved = |(x, y): Point| {
            (
                MARGIN + (x - MARGIN) * factor,
                MARGIN + (y - MARGIN) * factor,
            )
        };
        match self {
            Self::Text { at, style, .. } => (*at, style.size) = (moved(*at), style.size * factor),
            Self::Rule { from, to } | Self::Stripe { from, to } => {
                (*from, *to) = (moved(*from), moved(*to));
            }
            Self::Chart {
                at, size, scale, ..
            } => {
                (*at, *size) = (moved(*at), (size.0 * factor, size.1 * factor));
                *scale *= factor;
            }
        }
    }
}

/// Returns the room that a table needs in order to begin on a page: its titles and its first rows.
fn table_opening_height(table: &Table) -> f64 {
    (table.rows.len().min(5) + 2) as f64 * TABLE_ROW_HEIGHT
}

pub struct Pages<'a> {
    pub size: Point,
    pub pages: Vec<Vec<PageItem<'a>>>,
    /// The last page is filled down to this distance from its top.
    y: f64,
    document: &'a Document,
}

impl<'a> Pages<'a> {
    pub fn new(document: &'a Document) -> Self {
        let (across, down) = document.paper.size();
        let size = if document.landscape {
            (down, across)
        } else {
            (across, down)
        };
        let is_break = |block: &Block| matches!(block, Block::PageBreak);
        let mut pages = match document.blocks.iter().position(is_break) {
            Some(index) => {
                let (first, rest) = document.blocks.split_at(index);
                let mut pages = Self::fitted(document, size, first);
                pages.add_blocks(rest);
                pages
            }
            None => Self::titled(document, size, &document.blocks),
        };
        pages.add_footers(&document.title);
        pages
    }

    /// Lays out the document's title, and then `blocks`.
    fn titled(document: &'a Document, size: Point, blocks: &'a [Block]) -> Self {
        let mut pages = Self {
            size,
            pages: vec![Vec::new()],
            y: MARGIN,
            document,
        };
        pages.add_paragraph(&document.title, TITLE, 0.0);
        pages.add_lines(&document.subtitle, BODY, 0.0, Tone::Faint);
        pages.y += 10.0;
        pages.add_blocks(blocks);
        pages
    }

    /// Lays out the title and `blocks` on one page, in the largest type that fits. If they would
    /// then be too small to read, they keep their usual size and take more pages.
    fn fitted(document: &'a Document, size: Point, blocks: &'a [Block]) -> Self {
        for factor in [1.0, 0.95, 0.9, 0.85, 0.8, 0.75, 0.7] {
            let enlarged = |length: f64| 2.0 * MARGIN + (length - 2.0 * MARGIN) / factor;
            let mut pages = Self::titled(document, (enlarged(size.0), enlarged(size.1)), blocks);
            if let [page] = pages.pages.as_mut_slice() {
                for item in page {
                    item.shrink(factor);
                }
                return Self { size, ..pages };
            }
        }
        Self::titled(document, size, blocks)
    }

    fn add_blocks(&mut self, blocks: &'a [Block]) {
        for (index, block) in blocks.iter().enumerate() {
            let following = &blocks[index + 1..];
            match block {
                Block::Heading(text) => self.add_heading(text, following),
                Block::Subheading(text) => self.add_subheading(text, following),
                Block::KeyFigures(figures) => self.add_key_figures(figures),
                Block::Lead(text) => self.add_paragraph(text, LEAD, 0.0),
                Block::Paragraph(text) => self.add_paragraph(text, BODY, 0.0),
                Block::Note(text) => self.add_lines(text, NOTE, 0.0, Tone::Faint),
                Block::Bullets(items) => self.add_bullets(items),
                Block::Listing { lines, headings } => self.add_listing(lines, *headings),
                Block::Table(table) => self.add_table(table),
                Block::Chart(chart) => self.add_chart(chart),
                Block::PageBreak if following.is_empty() => {}
                Block::PageBreak => self.begin_page(),
            }
            self.y += BLOCK_GAP;
        }
    }

    fn content_width(&self) -> f64 {
        self.size.0 - 2.0 * MARGIN
    }

    fn chart_height(&self, chart: &Chart) -> f64 {
        svg(chart, self.content_width() / CHART_SCALE).1 * CHART_SCALE
    }

    fn add(&mut self, item: PageItem<'a>) {
        if let Some(page) = self.pages.last_mut() {
            page.push(item);
        }
    }

    fn add_text(&mut self, x: f64, text: &str, style: TextStyle, anchor: Anchor, tone: Tone) {
        self.add(PageItem::Text {
            at: (x, self.y + style.size),
            text: text.to_owned(),
            style,
            anchor,
            tone,
        });
    }

    fn begin_page(&mut self) {
        self.pages.push(Vec::new());
        self.y = MARGIN;
    }

    /// Begins a new page unless `height` fits on this one. Returns true if it began one.
    fn make_room(&mut self, height: f64) -> bool {
        let is_used = self.pages.last().is_some_and(|page| !page.is_empty());
        let is_full = is_used && self.y + height > self.size.1 - MARGIN;
        if is_full {
            self.begin_page();
        }
        is_full
    }

    /// Returns the height that must stay with a heading: its paragraphs, and the start of what they introduce.
    fn opening_height(&self, blocks: &[Block]) -> f64 {
        const MAX_TEXT_HEIGHT: f64 = 120.0;
        let mut height = 0.0;
        for block in blocks {
            match block {
                Block::Paragraph(text) | Block::Subheading(text) if height < MAX_TEXT_HEIGHT => {
                    let lines = BODY.wrap(text, self.content_width()).len() as f64;
                    height += (lines * LINE_SPACING * BODY.size + BLOCK_GAP).min(MAX_TEXT_HEIGHT);
                }
                Block::Chart(chart) => return height + self.chart_height(chart),
                Block::Table(table) => return height + table_opening_height(table),
                Block::Bullets(items) => {
                    return height + (items.len() + 1).min(6) as f64 * TABLE_ROW_HEIGHT;
                }
                _ => break,
            }
        }
        height.max(TABLE_ROW_HEIGHT)
    }

    /// Adds a heading on the same page as the start of the blocks that follow it.
    fn add_heading(&mut self, text: &str, following: &[Block]) {
        self.make_room(42.0 + self.opening_height(following));
        if self.y > MARGIN + BLOCK_GAP {
            self.y += 12.0;
        }
        self.add_paragraph(text, HEADING, 0.0);
        self.add(PageItem::Rule {
            from: (MARGIN, self.y),
            to: (self.size.0 - MARGIN, self.y + 0.6),
        });
        self.y += 2.0;
    }

    fn add_subheading(&mut self, text: &str, following: &[Block]) {
        self.make_room(22.0 + self.opening_height(following));
        self.y += 3.0;
        self.add_paragraph(text, SUBHEADING, 0.0);
        self.y -= 4.0;
    }

    fn add_key_figures(&mut self, figures: &[KeyFigure]) {
        const GAP: f64 = 8.0;
        const PADDING: f64 = 7.0;
        let step = (self.content_width() + GAP) / figures.len() as f64;
        let room = step - GAP - 2.0 * PADDING;
        let mut boxes = Vec::new();
        for own in figures {
            let size = KEY_FIGURE.size * (room / KEY_FIGURE.width(&own.figure)).min(1.0);
            let mut lines = Vec::new();
            for (text, style, tone) in [
                (&own.label, NOTE, Tone::Faint),
                (&own.figure, Font::Bold.sized(0.99 * size), Tone::Plain),
                (&own.remark, NOTE, Tone::Faint),
            ] {
                lines.extend(
                    style
                        .wrap(text, room)
                        .into_iter()
                        .map(|line| (line, style, tone)),
                );
            }
            boxes.push(lines);
        }
        let mut height: f64 = 0.0;
        for lines in &boxes {
            let text: f64 = lines
                .iter()
                .map(|(_, style, _)| LINE_SPACING * style.size)
                .sum();
            height = height.max(text + 2.0 * PADDING);
        }
        self.make_room(height);
        let top = self.y;
        for (index, lines) in boxes.into_iter().enumerate() {
            let left = MARGIN + index as f64 * step;
            let (from, right) = ((left, top), left + step - GAP);
            self.add(PageItem::Stripe {
                from,
                to: (right, top + height),
            });
            self.add(PageItem::Rule {
                from,
                to: (right, top + 2.0),
            });
            self.y = top + PADDING;
            for (line, style, tone) in lines {
                self.add_text(left + PADDING, &line, style, Anchor::Start, tone);
                self.y += LINE_SPACING * style.size;
            }
        }
        self.y = top + height + 3.0;
    }

    fn add_paragraph(&mut self, text: &str, style: TextStyle, indent: f64) {
        self.add_lines(text, style, indent, Tone::Plain);
    }

    fn add_lines(&mut self, text: &str, style: TextStyle, indent: f64, tone: Tone) {
        for line in style.wrap(text, self.content_width() - indent) {
            self.make_room(LINE_SPACING * style.size);
            self.add_text(MARGIN + indent, &line, style, Anchor::Start, tone);
            self.y += LINE_SPACING * style.size;
        }
    }

    fn add_bullets(&mut self, items: &[String]) {
        for item in items {
            self.make_room(LINE_SPACING * BODY.size);
            self.add_text(MARGIN, "•", BODY, Anchor::Start, Tone::Plain);
            self.add_paragraph(item, BODY, BULLET_INDENT);
        }
    }

    fn add_chart(&mut self, chart: &'a Chart) {
        let height = self.chart_height(chart);
        self.make_room(height);
        self.add(PageItem::Chart {
            at: (MARGIN, self.y),
            size: (self.content_width(), height),
            scale: CHART_SCALE,
            chart,
        });
        self.y += height;
    }

    /// Adds lines in type that is small enough for the longest. The first `headings` lines begin each page.
    fn add_listing(&mut self, lines: &[String], headings: usize) {
        let unit = Font::Monospace.sized(1.0);
        let widest = lines
            .iter()
            .map(|line| unit.width(line))
            .fold(1.0, f64::max);
        let style = Font::Monospace.sized((self.content_width() / widest).min(TABLE_CELL.size));
        for line in lines {
            let repeated = if self.make_room(TABLE_ROW_HEIGHT) {
                headings
            } else {
                0
            };
            for text in lines.iter().take(repeated).chain([line]) {
                self.add_text(MARGIN, text, style, Anchor::Start, Tone::Plain);
                self.y += TABLE_ROW_HEIGHT;
            }
        }
    }

    fn add_footers(&mut self, title: &str) {
        let (count, y) = (self.pages.len(), self.size.1 - MARGIN / 2.0);
        // The margin has room for three lines of the title, beside the page number.
        let mut lines = FOOTER.wrap(title, self.content_width() - 100.0);
        lines.truncate(3);
        let footer = |at: Point, text: String, anchor: Anchor| PageItem::Text {
            at,
            text,
            style: FOOTER,
            anchor,
            tone: Tone::Faint,
        };
        for (index, page) in self.pages.iter_mut().enumerate() {
            let number = format!("Page {} of {count}", index + 1);
            for (index, line) in lines.iter().enumerate() {
                let above = (lines.len() - 1 - index) as f64 * FOOTER.size;
                page.push(footer((MARGIN, y - above), line.clone(), Anchor::Start));
            }
            page.push(footer((self.size.0 - MARGIN, y), number, Anchor::End));
        }
    }
}
