//! Which of a table's columns fit on screen, and where each is drawn.

use std::ops::Range;

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Span;

use crate::text::clipped;
use crate::view::WIDEST_COLUMN;

/// For a heading, if the table is sorted on it.
pub fn sort_mark(descending: Option<bool>) -> &'static str {
    descending.map_or("", |descending| if descending { "▼" } else { "▲" })
}

/// The room that a column asks for.
#[derive(Clone, Copy, Debug)]
pub struct Need {
    pub least: usize,
    pub wanted: usize,
    /// Whether it takes whatever room the others leave.
    pub fills: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot {
    pub column: usize,
    /// From the left of the first column.
    pub offset: usize,
    pub width: usize,
}

impl Slot {
    /// Its part of one line of the table.
    pub fn cell(self, line: Rect) -> Rect {
        let x = line.x.saturating_add((GUTTER + self.offset) as u16);
        Rect::new(x, line.y, self.width as u16, line.height).intersection(line)
    }

    pub fn put(self, frame: &mut Frame<'_>, line: Rect, text: &str, style: Style) {
        frame.render_widget(
            Span::styled(clipped(text, self.width), style),
            self.cell(line),
        );
    }
}

/// Where everything was last drawn.
#[derive(Clone, Debug, Default)]
pub struct Screen {
    pub header: Rect,
    pub body: Rect,
    pub panel: Option<Rect>,
    /// The lines that each row takes.
    pub row_height: usize,
    pub needs: Vec<Need>,
    pub slots: Vec<Slot>,
    /// The first column after the frozen ones.
    first: usize,
}

/// The cursor's mark comes before the columns.
const GUTTER: usize = 1;

impl Screen {
    /// For the columns and the gap after each.
    pub fn room(&self) -> usize {
        usize::from(self.body.width).saturating_sub(GUTTER)
    }

    pub fn slot(&self, column: usize) -> Option<Slot> {
        self.slots
            .iter()
            .copied()
            .find(|slot| slot.column == column)
    }

    /// The column at a place on the screen, and how far that is from the first.
    pub fn slot_at(&self, x: u16) -> (Option<Slot>, usize) {
        let x = usize::from(x.saturating_sub(self.body.x)).saturating_sub(GUTTER);
        (
            self.slots
                .iter()
                .copied()
                .find(|slot| x <= slot.offset + slot.width),
            x,
        )
    }

    /// Shows at each end of the headings' line whether more columns lie that way.
    pub fn mark_more(&self, frame: &mut Frame<'_>, line: Rect, style: Style) {
        let shown_to = self.slots.last().map_or(0, |slot| slot.column + 1);
        if shown_to > self.slots.len() {
            frame.render_widget(Span::styled("‹", style), line);
        }
        if shown_to < self.needs.len() {
            let end = Rect {
                x: line.right().saturating_sub(1),
                ..line
            };
            frame.render_widget(Span::styled("›", style), end.intersection(line));
        }
    }

    pub fn width_of(&self, column: usize) -> usize {
        let unseen = || self.needs.get(column).map_or(1, |need| need.least);
        self.slot(column).map_or_else(unseen, |slot| slot.width)
    }

    /// One step wider or narrower than the width that a column was `given`, or else has.
    pub fn stepped_width(&self, column: usize, given: Option<usize>, widens: bool) -> usize {
        let width = given.unwrap_or(self.width_of(column));
        (if widens {
            width + 1
        } else {
            width.saturating_sub(1)
        })
        .clamp(1, WIDEST_COLUMN)
    }

    /// Scrolls as little as shows the cursor's column. Frozen columns give way if they must.
    pub fn arrange(&mut self, mut frozen: usize, cursor: usize) {
        let (needs, room) = (&self.needs, self.room());
        let cost = |range: Range<usize>| needs[range].iter().map(|n| n.least + 1).sum::<usize>();
        while frozen > 0 && cost(0..frozen.min(cursor)) + cost(cursor..cursor + 1) > room {
            frozen -= 1;
        }
        let fits = |range: Range<usize>| cost(0..frozen) + cost(range) <= room;
        let mut first = self.first.clamp(frozen, needs.len());
        if cursor >= frozen {
            let shows_cursor = |&first: &usize| fits(first..cursor + 1);
            first = (first.min(cursor)..cursor)
                .find(shows_cursor)
                .unwrap_or(cursor);
        }
        while first > frozen && fits(first - 1..needs.len()) {
            first -= 1;
        }
        let (mut slots, mut spare) = (Vec::new(), room);
        for column in (0..frozen).chain(first..needs.len()) {
            let width = needs[column].least.min(room.saturating_sub(1));
            let Some(left) = spare.checked_sub(width + 1) else {
                break;
            };
            spare = left;
            slots.push(Slot {
                column,
                offset: 0,
                width,
            });
        }
        for filling in [false, true] {
            let grows = |slot: &&mut Slot| match filling {
                true => needs[slot.column].fills,
                false => slot.width < needs[slot.column].wanted,
            };
            let mut before = usize::MAX;
            while spare < before {
                before = spare;
                for slot in slots.iter_mut().filter(grows).take(before) {
                    (slot.width, spare) = (slot.width + 1, spare - 1);
                }
            }
        }
        let mut offset = 0;
        for slot in &mut slots {
            (slot.offset, offset) = (offset, offset + slot.width + 1);
        }
        (self.slots, self.first) = (slots, first);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded(256))]
        #[test]
        fn the_cursor_is_always_on_screen(
            needs in prop::collection::vec((1..60_usize, 0..30_usize, any::<bool>()), 1..12),
            (frozen, cursor, first, width) in (0..12_usize, 0..12_usize, 0..20_usize, 3..200_u16),
        ) {
            let (frozen, cursor) = (frozen.min(needs.len()), cursor % needs.len());
            let need = |(least, more, fills)| Need { least, wanted: least + more, fills };
            let needs = needs.into_iter().map(need).collect();
            let mut screen = Screen { body: Rect::new(0, 0, width, 1), needs, first, ..Screen::default() };
            screen.arrange(frozen, cursor);
            prop_assert!(screen.slot(cursor).is_some());
            prop_assert!(screen.slots.iter().all(|slot| slot.offset + slot.width < screen.room()));
        }
    }
}
