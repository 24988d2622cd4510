//! What every screen and dialog on the stack can do.

use std::any::Any;

use crossterm::event::MouseEvent;
use ratatui::Frame;
use ratatui::layout::Rect;

use super::commands::Command;
use super::context::Context;
use super::keys::Key;
use crate::export::Document;

/// One entry of the hint line.
#[derive(Clone, Copy, Debug)]
pub enum Hint {
    Command(Command),
    /// A command under another word, where it means something particular.
    Named(Command, &'static str),
    /// A key that the view reads itself, and what it does.
    Key(&'static str, &'static str),
}

/// Events go to the top view; drawing goes up from the last view that fills the screen.
pub trait View: Any {
    /// Its part of the breadcrumb. `None` for a dialog, which is drawn over the view below it.
    fn title(&self, _cx: &Context) -> Option<String> {
        None
    }

    /// The commands that it can carry out now, besides those that work everywhere.
    fn commands(&self, _cx: &Context) -> Vec<Command> {
        Vec::new()
    }

    /// The most useful first; those that do not fit are left out.
    fn hints(&self, cx: &Context) -> Vec<Hint>;

    /// Whether letters are being taken as text, so that they reach no command.
    fn is_typing(&self) -> bool {
        false
    }

    /// Sees a key before it becomes a command, and says whether it used it. For typed text.
    fn key(&mut self, _key: Key, _cx: &mut Context) -> bool {
        false
    }

    /// Carries out one of its own commands. Offering `Back` takes over leaving the view.
    fn command(&mut self, _command: Command, _cx: &mut Context) {}

    /// The view above it has closed.
    fn resume(&mut self, _cx: &mut Context) {}

    /// Whether it offers to be exported, copied and printed.
    fn has_document(&self) -> bool {
        false
    }

    /// What it shows; `None` while it is waiting for results.
    fn document(&self, _cx: &Context) -> Option<Document> {
        None
    }

    fn paste(&mut self, _text: &str, _cx: &mut Context) {}

    /// A click or a drag. The wheel arrives as `Up` and `Down`.
    fn mouse(&mut self, _mouse: MouseEvent, _cx: &mut Context) {}

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, cx: &Context);
}
