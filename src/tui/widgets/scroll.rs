//! A cursor in a list, and the part of the list that is on screen.

use std::ops::Range;

use crate::tui::commands::Command;

#[derive(Clone, Copy, Debug, Default)]
pub struct Scroll {
    pub cursor: usize,
    top: usize,
    height: usize,
}

impl Scroll {
    /// Carries out one of [`Command::SCROLLING`] in a list of `length`, and says whether it was one.
    pub fn apply(&mut self, command: Command, length: usize) -> bool {
        let page = self.height.saturating_sub(1).max(1);
        let cursor = match command {
            Command::Up => self.cursor.saturating_sub(1),
            Command::Down => self.cursor + 1,
            Command::PageUp => self.cursor.saturating_sub(page),
            Command::PageDown => self.cursor + page,
            Command::First => 0,
            Command::Last => usize::MAX,
            _ => return false,
        };
        self.cursor = cursor.min(length.saturating_sub(1));
        true
    }

    /// The lines to draw in `height` rows, moved as little as keeps the cursor among them.
    pub fn window(&mut self, length: usize, height: usize) -> Range<usize> {
        self.height = height;
        self.cursor = self.cursor.min(length.saturating_sub(1));
        self.top = (self.top.max((self.cursor + 1).saturating_sub(height)))
            .min(self.cursor)
            .min(length.saturating_sub(height));
        self.top..length.min(self.top + height)
    }

    /// The line drawn in screen row `row` of the list.
    pub fn line_at(&self, row: usize, length: usize) -> Option<usize> {
        Some(self.top + row).filter(|&line| row < self.height && line < length)
    }
}
