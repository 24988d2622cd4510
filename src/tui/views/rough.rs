//! The state of a view that shows a rough result while the whole analysis runs.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, TryRecvError};

use crate::engine::Control;
use crate::results::ROUGH_ITERATIONS;
use crate::text::grouped;
use crate::tui::commands::Command;
use crate::tui::context::Context;

/// Returns the words that must stand beside every rough figure.
pub fn rough_label(whole_iterations: usize) -> String {
    let [rough, whole] = [ROUGH_ITERATIONS, whole_iterations].map(|count| grouped(count as u64));
    format!("ROUGH: {rough} of {whole} iterations.")
}

/// A view keeps this until the whole result, of type `T`, arrives. Dropping it cancels the analysis.
pub struct Rough<T> {
    whole_iterations: usize,
    control: Arc<Control>,
    whole: Receiver<T>,
}

impl<T> Rough<T> {
    pub fn new(whole_iterations: usize, control: Arc<Control>, whole: Receiver<T>) -> Self {
        Self {
            whole_iterations,
            control,
            whole,
        }
    }

    pub fn take_whole(&self) -> Option<T> {
        match self.whole.try_recv() {
            Ok(whole) => return Some(whole),
            // The analysis has failed or was cancelled.
            Err(TryRecvError::Disconnected) => self.stop(),
            Err(TryRecvError::Empty) => {}
        }
        None
    }

    pub fn is_running(&self) -> bool {
        !self.control.is_cancelled()
    }

    pub fn stop(&self) {
        self.control.cancel();
    }

    pub fn notice(&self, cx: &Context) -> String {
        let label = rough_label(self.whole_iterations);
        if self.is_running() {
            let key = cx.keymap.label(Command::Back);
            format!("{label} The final figures will follow. {key} stops.")
        } else {
            format!("{label} Stopped. Open it again for final figures.")
        }
    }
}

impl<T> Drop for Rough<T> {
    fn drop(&mut self) {
        self.stop();
    }
}
