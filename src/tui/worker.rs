//! Slow work in the background. Drawing never waits for it, and a newer job cancels an older one.

use std::sync::Arc;
use std::sync::mpsc::Sender;

use super::app::Event;
use super::context::Context;
use super::view::View;
use crate::engine::{Control, Stopped};

/// What a background thread asks the interface to do.
pub type Delivery = Box<dyn FnOnce(&mut Context) + Send>;

/// Jobs only cancel others in the same slot.
#[derive(Clone, Copy)]
enum Slot {
    /// What is asked of results that are already there, such as a full analysis or an export.
    Errand,
    /// Opening a project, or running it.
    Main,
    /// The forecast that follows each edit, which nobody is waiting for.
    Live,
}

/// A job's line back to the interface.
pub struct Job {
    pub control: Arc<Control>,
    slot: Slot,
    events: Sender<Event>,
}

impl Job {
    /// Has the interface do `then`, unless the job has been cancelled by that time.
    pub fn deliver(&self, then: impl FnOnce(&mut Context) + Send + 'static) {
        let control = Arc::clone(&self.control);
        let delivery = move |cx: &mut Context| {
            if !control.is_cancelled() {
                then(cx);
            }
        };
        // The interface is only gone when the program is ending.
        self.events.send(Event::Delivered(Box::new(delivery))).ok();
    }

    /// Changes the words beside the progress bar.
    pub fn relabel(&self, label: &'static str) {
        let slot = self.slot as usize;
        self.deliver(move |cx| {
            cx.worker.jobs[slot]
                .iter_mut()
                .for_each(|(own, _)| *own = label.to_owned())
        });
    }
}

pub struct Worker {
    events: Sender<Event>,
    /// By slot.
    jobs: [Option<(String, Arc<Control>)>; 3],
    /// Each aside holds a copy until it is delivered.
    asides: Arc<()>,
}

impl Worker {
    pub fn new(events: Sender<Event>) -> Self {
        Self {
            events,
            jobs: [None, None, None],
            asides: Arc::default(),
        }
    }

    /// Opens or runs a project, in place of any such job in hand. A failure is shown to the user.
    pub fn start(
        &mut self,
        label: impl Into<String>,
        work: impl FnOnce(&Job) -> Result<(), Stopped> + Send + 'static,
    ) {
        self.stop_live();
        self.start_in(Slot::Main, label.into(), work);
    }

    /// Likewise, for a job that leaves a run going.
    pub fn errand(
        &mut self,
        label: &str,
        work: impl FnOnce(&Job) -> Result<(), Stopped> + Send + 'static,
    ) {
        self.start_in(Slot::Errand, label.to_owned(), work);
    }

    /// Likewise, for the live forecast.
    pub fn live(&mut self, work: impl FnOnce(&Job) -> Result<(), Stopped> + Send + 'static) {
        self.start_in(Slot::Live, "Updating the forecast".to_owned(), work);
    }

    /// Returns whether it was running.
    pub fn stop_live(&mut self) -> bool {
        self.jobs[Slot::Live as usize]
            .take()
            .map(|(_, control)| control.cancel())
            .is_some()
    }

    /// Whether a project is being opened or run at the user's word.
    pub fn is_running(&self) -> bool {
        self.jobs[Slot::Main as usize].is_some()
    }

    fn start_in(
        &mut self,
        slot: Slot,
        label: String,
        work: impl FnOnce(&Job) -> Result<(), Stopped> + Send + 'static,
    ) {
        let job = Job {
            control: Arc::default(),
            slot,
            events: self.events.clone(),
        };
        if let Some((_, older)) =
            self.jobs[slot as usize].replace((label, Arc::clone(&job.control)))
        {
            older.cancel();
        }
        std::thread::spawn(move || {
            let done = work(&job);
            job.deliver(move |cx| {
                cx.worker.jobs[slot as usize] = None;
                if let Err(Stopped::Failed(problem)) = done {
                    cx.fail(&problem);
                }
            });
        });
    }

    /// A line back to the interface, for a thread that outlasts jobs.
    pub fn events(&self) -> Sender<Event> {
        self.events.clone()
    }

    /// Does a little work unseen beside any job, and gives its result to the topmost view of that type.
    pub fn aside<T: Send + 'static, V: View>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
        then: impl FnOnce(T, &mut V, &mut Context) + Send + 'static,
    ) {
        let (events, token) = (self.events.clone(), Arc::clone(&self.asides));
        std::thread::spawn(move || {
            let result = work();
            let delivery = move |cx: &mut Context| {
                drop(token);
                cx.tell(move |view, cx| then(result, view, cx));
            };
            events.send(Event::Delivered(Box::new(delivery))).ok();
        });
    }

    /// Whether anything is still to be delivered.
    #[cfg(test)]
    pub fn is_busy(&self) -> bool {
        self.progress().is_some() || Arc::strong_count(&self.asides) > 1
    }

    /// Cancels a job that the user asked for, and returns whether there was one.
    pub fn cancel(&mut self) -> bool {
        self.jobs[..Slot::Live as usize]
            .iter_mut()
            .find_map(Option::take)
            .map(|(_, control)| control.cancel())
            .is_some()
    }

    /// The label of the job in hand, and the share of it that is done.
    pub fn progress(&self) -> Option<(&str, f64)> {
        self.jobs
            .iter()
            .flatten()
            .next()
            .map(|(label, control)| (label.as_str(), control.progress()))
    }
}
