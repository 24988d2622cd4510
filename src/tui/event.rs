//! Everything that wakes the interface.

use std::sync::Arc;

use crossterm::event::Event as Input;

use crate::Problem;
use crate::engine::Control;

/// `C` is the state that background work may change, which is always the `Context`.
pub enum Event<C> {
    Input(Input),
    /// A background thread asks the interface to do this.
    Delivered(Box<dyn FnOnce(&mut C) + Send>),
    /// The job with this control has new words for its progress bar.
    JobRelabelled(Arc<Control>, String),
    /// The job with this control has ended, perhaps with a problem.
    JobEnded(Arc<Control>, Option<Problem>),
    Suspend,
    Continued,
    /// A signal has asked the program to end, or the terminal has gone.
    Ended {
        signal: i32,
    },
}
