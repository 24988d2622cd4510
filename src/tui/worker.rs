//! Slow work in the background. Drawing never waits for it, and a newer job cancels an older one.

use std::sync::Arc;
use std::sync::mpsc::Sender;

use super::app::Event;
use super::context::Context;
use super::view::View;
use crate::engine::{Control, Stopped};

/// What a background thread asks the interface to do.
pub type Delivery = Box<dyn FnOnce(&mut Context) + Send>;

/// A job's line back to the interface.
pub struct Job {
    pub control: Arc<Control>,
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
        self.deliver(move |cx| {
            cx.worker
                .current
                .iter_mut()
                .for_each(|(own, _)| *own = label.to_owned())
        });
    }
}

pub struct Worker {
    events: Sender<Event>,
    current: Option<(String, Arc<Control>)>,
    /// Each errand holds a copy until it is delivered.
    errands: Arc<()>,
}

impl Worker {
    pub fn new(events: Sender<Event>) -> Self {
        Self {
            events,
            current: None,
            errands: Arc::default(),
        }
    }

    /// Cancels the job in hand, and starts `work`. A failure is shown to the user.
    pub fn start(
        &mut self,
        label: impl Into<String>,
        work: impl FnOnce(&Job) -> Result<(), Stopped> + Send + 'static,
    ) {
        self.cancel();
        let job = Job {
            control: Arc::default(),
            events: self.events.clone(),
        };
        self.current = Some((label.into(), Arc::clone(&job.control)));
        std::thread::spawn(move || {
            let done = work(&job);
            job.deliver(move |cx| {
                cx.worker.current = None;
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

    /// Does a small errand beside any job, and gives its result to the topmost view of that type.
    pub fn aside<T: Send + 'static, V: View>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
        then: impl FnOnce(T, &mut V, &mut Context) + Send + 'static,
    ) {
        let (events, token) = (self.events.clone(), Arc::clone(&self.errands));
        std::thread::spawn(move || {
            let result = work();
            events.send(Event::Delivered(Box::new(move |cx| {
                drop(token);
                cx.tell(move |view, cx| then(result, view, cx));
            })))
        });
    }

    /// Whether anything is still to be delivered.
    #[cfg(test)]
    pub fn is_busy(&self) -> bool {
        self.current.is_some() || Arc::strong_count(&self.errands) > 1
    }

    /// Returns whether there was a job to cancel.
    pub fn cancel(&mut self) -> bool {
        self.current
            .take()
            .map(|(_, control)| control.cancel())
            .is_some()
    }

    /// The label of the job in hand, and the share of it that is done.
    pub fn progress(&self) -> Option<(&str, f64)> {
        self.current
            .as_ref()
            .map(|(label, control)| (label.as_str(), control.progress()))
    }
}
