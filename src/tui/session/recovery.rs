//! Keeps unsaved edits on disk, and offers them back after a hang-up or a kill.

use std::sync::mpsc::{Sender, channel};
use std::thread::JoinHandle;

use crate::files::now;
use crate::risk::Change;
use crate::schedule::Instant;
use crate::store::ProjectFiles;
use crate::text::{counted, listed};
use crate::tui::app::Event;
use crate::tui::context::Context;
use crate::tui::dialogs::Question;
use crate::view::DateFormat;

/// Writes on a thread of its own. Dropping it waits for the last write.
pub struct Keeper(Option<(Sender<Option<Change>>, JoinHandle<()>)>);

impl Keeper {
    pub fn new(files: ProjectFiles, events: Sender<Event>) -> Self {
        let (sender, states) = channel::<Option<Change>>();
        let thread = std::thread::spawn(move || {
            while let Ok(first) = states.recv() {
                let latest = states.try_iter().last().unwrap_or(first);
                if let Err(problem) = files.keep_unsaved(latest.map(|edits| (edits, now()))) {
                    let text = format!("No recovery copy is being kept, so save often. {problem}");
                    let warn = Box::new(|cx: &mut Context| cx.warn(text));
                    events.send(Event::Delivered(warn)).ok();
                }
            }
        });
        Self(Some((sender, thread)))
    }

    /// `None` when there is nothing to recover.
    pub fn keep(&self, edits: Option<Change>) {
        if let Some((sender, _)) = &self.0 {
            sender.send(edits).ok();
        }
    }
}

impl Drop for Keeper {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.0.take() {
            drop(sender);
            thread.join().ok();
        }
    }
}

/// The edits go over the risk file as it is now, so what was saved since is kept.
pub fn offer(cx: &mut Context, edits: Change, edited_at: Instant) {
    let Some(mut model) = cx.study().map(|study| study.model().clone()) else {
        return;
    };
    let mut text = vec![format!(
        "Edits to {} were not saved. The last was made on {}.",
        counted(edits.size(), "row", "rows"),
        DateFormat::WithTime.date(edited_at)
    )];
    let clashes = edits.apply(&mut model);
    text.extend((!clashes.is_empty()).then(|| {
        let ids = listed(&clashes, 5);
        format!("They would replace what has been saved since for: {ids}.")
    }));
    let review = |cx: &mut Context| cx.session.iter_mut().for_each(|session| session.review());
    let question = Question::new("Unsaved edits were found", text)
        .answer('r', "Restore them", move |cx| {
            super::change(cx, "Restored the unsaved edits", model);
            review(cx);
        })
        .answer('d', "Discard them", review);
    cx.push(question.insistent());
}
