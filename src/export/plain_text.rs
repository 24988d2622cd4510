//! A document as lines of plain text.

use super::document::{Block, Document};
use crate::chart::{Glyphs, draw};
use crate::text::wrapped;

const CHART_ROWS: usize = 22;
/// Text in a table is cut to this many columns.
const MAX_CELL_WIDTH: usize = 120;

/// Plain text is fitted to this width, and drawn with these characters.
#[derive(Clone, Copy, Debug)]
pub struct Screen {
    pub columns: usize,
    /// A summary gives up rows of its chart to stay within this many lines.
    pub lines: usize,
    pub glyphs: Glyphs,
}

impl Document {
    /// Returns the blocks as text, with an empty line between them.
    pub fn lines(&self, screen: Screen) -> Vec<String> {
        let blocks: Vec<Vec<String>> = self
            .blocks
            .iter()
            .map(|block| self.block_lines(block, screen))
            .collect();
        blocks.join(&String::new())
    }

    fn block_lines(&self, block: &Block, screen: Screen) -> Vec<String> {
        match block {
            Block::Heading(text)
            | Block::Subheading(text)
            | Block::Lead(text)
            | Block::Paragraph(text)
            | Block::Note(text) => wrapped(text, screen.columns),
            Block::KeyFigures(figures) => {
                let mut lines = Vec::new();
                for own in figures {
                    lines.extend(wrapped(&own.in_one_line(), screen.columns));
                }
                lines
            }
            Block::PageBreak => Vec::new(),
            Block::Bullets(items) => items
                .iter()
                .flat_map(|item| wrapped(&format!("- {item}"), screen.columns))
                .collect(),
            Block::Listing { lines, .. } => lines.clone(),
            Block::Table(table) => table.lines(&self.format, MAX_CELL_WIDTH),
            Block::Chart(chart) => {
                let mut lines = draw(chart, screen.columns, CHART_ROWS, screen.glyphs).lines();
                while lines.last().is_some_and(|line| line.trim().is_empty()) {
                    lines.pop();
                }
                lines
            }
        }
    }
}
