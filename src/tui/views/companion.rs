//! What goes with a grid: its docked panel, and the commands that act on its rows.

use crossterm::event::MouseEvent;
use ratatui::Frame;
use ratatui::layout::Rect;

use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::keys::Key;
use crate::tui::view::Hint;
use crate::view::{Field, Subject};

/// Where the user is in a grid.
#[derive(Clone, Copy, Debug)]
pub struct Focus<'a> {
    /// The cursor's row.
    pub subject: Subject,
    /// The cursor's column, unless that is a bar chart.
    pub field: Option<&'a Field>,
    /// The selected rows, in no order. When there are none, commands act on the cursor's.
    pub selected: &'a std::collections::HashSet<Subject>,
}

/// Where a grid has left room for its companion.
#[derive(Clone, Copy, Debug)]
pub struct Room {
    /// Inside the panel's border; `None` while the panel is hidden.
    pub panel: Option<Rect>,
    /// The cursor's cell, for editing in place.
    pub cell: Rect,
}

/// The grid offers each event to its companion first.
pub trait Companion {
    /// While this holds, the grid offers none of its own commands, and its cursor stays put.
    fn is_editing(&self) -> bool {
        false
    }

    /// While this holds, the panel is shown even if it was hidden or the screen is narrow.
    fn needs_panel(&self) -> bool {
        false
    }

    fn commands(&self, _focus: Focus<'_>, _cx: &Context) -> Vec<Command> {
        Vec::new()
    }

    fn hints(&self, _focus: Focus<'_>, _cx: &Context) -> Vec<Hint> {
        Vec::new()
    }

    fn key(&mut self, _key: Key, _focus: Focus<'_>, _cx: &mut Context) -> bool {
        false
    }

    fn command(&mut self, _command: Command, _focus: Focus<'_>, _cx: &mut Context) {}

    fn paste(&mut self, _text: &str) {}

    /// A click inside the panel.
    fn mouse(&mut self, _mouse: MouseEvent, _focus: Focus<'_>, _cx: &mut Context) {}

    /// Called after the grid has drawn itself.
    fn draw(&mut self, frame: &mut Frame<'_>, room: Room, focus: Focus<'_>, cx: &Context);
}
