//! What every screen and dialog on the stack can do, and how it binds commands to their handlers.

use std::any::Any;

use crossterm::event::MouseEvent;
use ratatui::Frame;
use ratatui::layout::Rect;

use super::commands::{Command, Motion};
use super::context::Context;
use super::keys::Key;
use crate::export::Document;
use crate::schedule::Row;

/// One entry of the hint line. A hint for a command is left out while that command is not offered.
#[derive(Clone, Copy, Debug)]
pub enum Hint {
    Command(Command),
    /// The command means something particular in this view, so it is shown with another word.
    Named(Command, &'static str),
    /// The view reads this key itself, and the second word says what it does.
    Key(&'static str, &'static str),
}

/// A maker gives a view's document on any thread, because a long table is slow to make.
pub type DocumentMaker = Box<dyn FnOnce() -> Document + Send>;

/// Returns the maker of a document that is already made.
pub fn made(document: Document) -> DocumentMaker {
    Box::new(move || document)
}

type Handler<V> = Box<dyn FnOnce(&mut V, &mut Context)>;

/// The commands that a view offers now, each with its handler. If a command is bound twice, or two
/// commands share a key, the first one wins.
pub struct Bindings<V> {
    entries: Vec<(Command, Handler<V>)>,
}

impl<V> Default for Bindings<V> {
    fn default() -> Self {
        Self {
            entries: Vec::new(),
        }
    }
}

impl<V> Bindings<V> {
    pub fn on(&mut self, command: Command, handler: impl FnOnce(&mut V, &mut Context) + 'static) {
        self.entries.push((command, Box::new(handler)));
    }

    /// Binds a command whose handler does not need the view.
    pub fn action(&mut self, command: Command, action: impl FnOnce(&mut Context) + 'static) {
        self.on(command, move |_, cx| action(cx));
    }

    /// Binds the six commands that move through a list.
    pub fn on_motion(&mut self, handler: impl Fn(&mut V, Motion) + Copy + 'static) {
        for (command, motion) in Motion::COMMANDS {
            self.on(command, move |view, _| handler(view, motion));
        }
    }

    pub fn commands(&self) -> impl Iterator<Item = Command> {
        self.entries.iter().map(|(command, _)| *command)
    }

    /// Runs the command's handler. Returns false if the command is not bound.
    pub fn perform(self, command: Command, view: &mut V, cx: &mut Context) -> bool {
        for (bound, handler) in self.entries {
            if bound == command {
                handler(view, cx);
                return true;
            }
        }
        false
    }
}

/// Events go to the top view. Drawing goes up from the last view that fills the screen.
pub trait View: Any {
    /// Returns the view's part of the breadcrumb. A dialog has none, and is drawn over the view below it.
    fn title(&self, _cx: &Context) -> Option<String> {
        None
    }

    /// Returns true for a view that leaves the top of the screen to the view below it.
    fn is_panel(&self) -> bool {
        false
    }

    /// Binds the commands that the view can carry out now. Binding `Back` takes over leaving the view.
    fn bind(&self, _bindings: &mut Bindings<Self>, _cx: &Context)
    where
        Self: Sized,
    {
    }

    /// The most useful hints come first, because those that do not fit are left out.
    fn hints(&self, cx: &Context) -> Vec<Hint>;

    /// Returns false for a view that the user cannot have expected, such as a question. Keys that were
    /// typed while it was on its way are then dropped.
    fn accepts_waiting_keys(&self) -> bool {
        true
    }

    /// Returns true while letters are being taken as text. No letter is then a command, even if the
    /// view has no use for it.
    fn is_typing(&self) -> bool {
        false
    }

    /// Sees a key before it becomes a command, and returns true if the view has used it.
    fn key(&mut self, _key: Key, _cx: &mut Context) -> bool {
        false
    }

    /// Lets the view follow a change in the context. This is called on every view after every event,
    /// so it must be quick.
    fn follow(&mut self, _cx: &Context) {}

    /// This is called when the view above has closed.
    fn resume(&mut self, _cx: &mut Context) {}

    /// Returns the view's selection or filter as a rule, or `None` if the view lists no activities.
    fn rule_for_rows(&self) -> Option<String> {
        None
    }

    /// Returns the activity or WBS element under the cursor, which some commands are about.
    fn cursor_row(&self) -> Option<Row> {
        None
    }

    /// Returns true if the view offers to be exported, copied and printed.
    fn has_document(&self) -> bool {
        false
    }

    /// Returns true while the view shows rough figures of its own, which no output may hold.
    fn is_rough(&self) -> bool {
        false
    }

    /// Returns what the view shows, or `None` while it is waiting for results.
    fn document(&self, _cx: &Context) -> Option<DocumentMaker> {
        None
    }

    fn paste(&mut self, _text: &str, _cx: &mut Context) {}

    /// Handles a click or a drag. The wheel arrives as the commands `Up` and `Down`.
    fn mouse(&mut self, _mouse: MouseEvent, _cx: &mut Context) {}

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, cx: &Context);
}

/// The stack holds views of many types, and reaches the bindings of each through this trait.
pub trait StackedView: View {
    fn commands(&self, cx: &Context) -> Vec<Command>;

    /// Runs the command's handler. Returns false if the view does not offer the command now.
    fn perform(&mut self, command: Command, cx: &mut Context) -> bool;
}

impl<V: View> StackedView for V {
    fn commands(&self, cx: &Context) -> Vec<Command> {
        let mut bindings = Bindings::default();
        self.bind(&mut bindings, cx);
        bindings.commands().collect()
    }

    fn perform(&mut self, command: Command, cx: &mut Context) -> bool {
        let mut bindings = Bindings::default();
        self.bind(&mut bindings, cx);
        bindings.perform(command, self, cx)
    }
}
