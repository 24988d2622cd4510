//! Slow work in the background. Drawing never waits for it, and a newer job cancels an older one.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::mpsc::Sender;

use super::event::Event;
use crate::engine::{Control, Stopped};

/// A job cancels only the older job in its own slot. The progress bar shows the first slot in use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Slot {
    /// The job changes the risk model or saves it. Keys and effects wait for it, and nothing cancels it.
    Model,
    /// The job ends by opening a view or a dialog, so keys wait for it.
    Foreground,
    /// The job writes a file or prints. No other such job starts until it ends.
    Output,
    /// The job uses results that are already there, and opens nothing.
    Secondary,
    /// The job runs the project.
    Main,
    /// The job is the forecast that follows each edit, which nobody is waiting for.
    Live,
}

/// A job's line back to the interface.
pub struct Job<C> {
    pub control: Arc<Control>,
    events: Sender<Event<C>>,
}

impl<C> Job<C> {
    /// Has the interface do `then`, unless the job has been cancelled by that time.
    pub fn deliver(&self, then: impl FnOnce(&mut C) + Send + 'static) {
        let control = Arc::clone(&self.control);
        self.send(Event::Delivered(Box::new(move |context| {
            if !control.is_cancelled() {
                then(context);
            }
        })));
    }

    pub fn check_not_cancelled(&self) -> Result<(), Stopped> {
        if self.control.is_cancelled() {
            return Err(Stopped::Cancelled);
        }
        Ok(())
    }

    /// Changes the words beside the progress bar.
    pub fn relabel(&self, label: impl Into<String>) {
        self.send(Event::JobRelabelled(
            Arc::clone(&self.control),
            label.into(),
        ));
    }

    fn send(&self, event: Event<C>) {
        // Sending fails only when the program is ending.
        self.events.send(event).ok();
    }
}

struct RunningJob {
    label: String,
    control: Arc<Control>,
}

pub struct Worker<C> {
    events: Sender<Event<C>>,
    jobs: BTreeMap<Slot, RunningJob>,
    /// Each hidden task holds a copy of this until its result is delivered.
    hidden_tasks: Arc<()>,
}

impl<C: 'static> Worker<C> {
    pub fn new(events: Sender<Event<C>>) -> Self {
        Self {
            events,
            jobs: BTreeMap::new(),
            hidden_tasks: Arc::default(),
        }
    }

    /// Starts a job on a thread of its own, and returns its control. If the job fails, the user is
    /// shown the problem.
    pub fn start(
        &mut self,
        slot: Slot,
        label: impl Into<String>,
        work: impl FnOnce(&Job<C>) -> Result<(), Stopped> + Send + 'static,
    ) -> Arc<Control> {
        self.cancel(slot);
        if slot == Slot::Main {
            self.cancel(Slot::Live);
        }
        let job = Job {
            control: Arc::default(),
            events: self.events.clone(),
        };
        let running = RunningJob {
            label: label.into(),
            control: Arc::clone(&job.control),
        };
        let control = Arc::clone(&job.control);
        self.jobs.insert(slot, running);
        std::thread::spawn(move || {
            let failure = match work(&job) {
                Ok(()) | Err(Stopped::Cancelled) => None,
                Err(Stopped::Failed(problem)) => Some(problem),
            };
            job.send(Event::JobEnded(Arc::clone(&job.control), failure));
        });
        control
    }

    /// Does a little work beside any job, with no progress bar, and hands its result to `then`.
    pub fn start_hidden<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
        then: impl FnOnce(T, &mut C) + Send + 'static,
    ) {
        let events = self.events.clone();
        let token = Arc::clone(&self.hidden_tasks);
        std::thread::spawn(move || {
            let result = work();
            let delivery = move |context: &mut C| {
                drop(token);
                then(result, context);
            };
            events.send(Event::Delivered(Box::new(delivery))).ok();
        });
    }

    /// Returns a line back to the interface, for a thread that lasts longer than a job.
    pub fn events(&self) -> Sender<Event<C>> {
        self.events.clone()
    }

    pub fn relabel(&mut self, control: &Arc<Control>, label: &str) {
        for job in self.jobs.values_mut() {
            if Arc::ptr_eq(&job.control, control) {
                job.label = label.to_owned();
            }
        }
    }

    /// Forgets a job that has ended.
    pub fn remove(&mut self, control: &Arc<Control>) {
        self.jobs
            .retain(|_, job| !Arc::ptr_eq(&job.control, control));
    }

    pub fn is_running(&self, slot: Slot) -> bool {
        self.jobs.contains_key(&slot)
    }

    /// Cancels the job in a slot, and returns true if there was one.
    pub fn cancel(&mut self, slot: Slot) -> bool {
        let Some(job) = self.jobs.remove(&slot) else {
            return false;
        };
        job.control.cancel();
        true
    }

    /// Cancels a job that the user asked for, and returns true if there was one.
    pub fn cancel_requested(&mut self) -> bool {
        self.cancel(Slot::Foreground)
            || self.cancel(Slot::Output)
            || self.cancel(Slot::Secondary)
            || self.cancel(Slot::Main)
    }

    /// Returns true if anything is still to be delivered.
    pub fn is_busy(&self) -> bool {
        !self.jobs.is_empty() || Arc::strong_count(&self.hidden_tasks) > 1
    }

    /// Returns the label of the foremost job, and the share of it that is done.
    pub fn progress(&self) -> Option<(&str, f64)> {
        let job = self.jobs.values().next()?;
        Some((&job.label, job.control.progress()))
    }
}
