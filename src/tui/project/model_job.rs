//! Changes or saves the model in the background, one job at a time and in the order of the requests.

use std::sync::mpsc::channel;

use crate::tui::context::{Context, Effect};
use crate::tui::worker::Slot;
use crate::workspace::WorkingCopy;

/// Does `work` on a working copy, has the workspace adopt the copy, and gives the result to `then`.
/// All of this happens before any later key or effect, so no edit is lost and no save is overtaken.
pub fn with_working_copy<T: Send + 'static>(
    cx: &mut Context,
    label: &'static str,
    work: impl FnOnce(&mut WorkingCopy) -> T + Send + 'static,
    then: impl FnOnce(T, &mut Context) + 'static,
) {
    cx.afterwards(move |cx| {
        let Some(workspace) = &cx.workspace else {
            return;
        };
        let (mut copy, (sender, finished)) = (workspace.working_copy(), channel());
        cx.worker.start(Slot::Model, label, move |_| {
            let result = work(&mut copy);
            // Sending fails only when the program is ending.
            sender.send((copy, result)).ok();
            Ok(())
        });
        // Effects wait for the job, so this one is the first thing that happens after it.
        cx.effects.push_front(Effect::Call(Box::new(move |cx| {
            if let Ok((copy, result)) = finished.try_recv()
                && let Some(workspace) = &mut cx.workspace
            {
                let unused = workspace.adopt(copy);
                cx.worker.start_hidden(move || drop(unused), |(), _| {});
                then(result, cx);
            }
        })));
    });
}
