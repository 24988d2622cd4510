//! The mouse in a grid.

use crossterm::event::{KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;

use super::GridView;
use super::draw::indent;
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::widgets::Slot;

/// Where the button went down.
#[derive(Clone, Copy, Debug)]
pub enum Press {
    Heading,
    /// The gap after a heading.
    Edge(Slot),
    Row,
}

impl GridView {
    pub(super) fn point(&mut self, mouse: MouseEvent, cx: &mut Context) {
        let (at, screen) = (Position::new(mouse.column, mouse.row), &self.screen);
        let is_press = mouse.kind == MouseEventKind::Down(MouseButton::Left);
        if is_press && screen.panel.is_some_and(|panel| panel.contains(at)) {
            self.with_companion(|companion, focus| companion.mouse(mouse, focus, cx));
            return;
        }
        if self.companion.is_editing() {
            return;
        }
        let (slot, x) = screen.slot_at(at.x);
        let slot = slot.filter(|slot| slot.column < self.spec.columns.len());
        let place = screen
            .body
            .contains(at)
            .then(|| usize::from(at.y - screen.body.y) / screen.row_height);
        let place = place.and_then(|row| self.scroll.line_at(row, self.sheet.rows.count()));
        if is_press {
            self.column = slot.map_or(self.column, |slot| slot.column);
            self.pressed = match slot.filter(|_| screen.header.contains(at)) {
                Some(slot) if x == slot.offset + slot.width => Some(Press::Edge(slot)),
                Some(_) => Some(Press::Heading),
                None => place.map(|_| Press::Row),
            };
        }
        match (mouse.kind, self.pressed, place) {
            (_, _, Some(place)) if is_press => {
                let in_tree = slot.filter(|slot| Some(slot.column) == self.spec.tree_column());
                self.click_row(
                    place,
                    in_tree.map(|slot| x - slot.offset),
                    mouse.modifiers,
                    cx,
                );
            }
            (MouseEventKind::Drag(_), Some(Press::Row), Some(place)) => self.stretch_to(place),
            (MouseEventKind::Up(_), Some(press), _) => {
                self.pressed = None;
                match (press, slot) {
                    (Press::Edge(edge), _) => self.resize(x.saturating_sub(edge.offset), cx),
                    (Press::Heading, Some(to)) if to.column != self.column => {
                        self.move_column(to.column, cx)
                    }
                    (Press::Heading, Some(_)) => self.column_command(Command::Sort, cx),
                    _ => {}
                }
            }
            _ => {}
        }
    }

    fn stretch_to(&mut self, place: usize) {
        let from = std::mem::replace(&mut self.scroll.cursor, place);
        if from != place {
            self.selection.stretch(&self.sheet.rows, from, place);
        }
    }

    /// `in_tree` is how far into the column of the hierarchy the click was.
    fn click_row(
        &mut self,
        place: usize,
        in_tree: Option<usize>,
        modifiers: KeyModifiers,
        cx: &mut Context,
    ) {
        let Some(line) = self.sheet.rows.get(place) else {
            return;
        };
        if modifiers.contains(KeyModifiers::SHIFT) {
            return self.stretch_to(place);
        }
        self.scroll.cursor = place;
        self.selection.end_range();
        if modifiers.contains(KeyModifiers::CONTROL) {
            self.selection.flip(line.subject);
        } else if line.descendants > 0 && in_tree.is_some_and(|x| x <= indent(&line) + 1) {
            self.row_command(Command::Toggle, cx);
        }
    }
}
