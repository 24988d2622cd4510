//! Asks what to do when the risk file cannot simply be saved, or has not been.

use std::path::Path;

use super::editing::{discard_unsaved_edits, edit};
use super::model_job::with_working_copy;
use crate::Problem;
use crate::text::{counted, listed};
use crate::tui::context::Context;
use crate::tui::dialogs::{Question, ask_destination};
use crate::tui::widgets::Form;
use crate::workspace::{Conflict, SaveOutcome, WorkingCopy};

/// This is what the user was about to do. It goes ahead once the edits are safe.
type NextAction = fn(&mut Context);

/// Returns true if there is nothing to lose. Otherwise it asks, and `then` follows a save or a discard.
pub fn may_leave(cx: &mut Context, then: NextAction) -> bool {
    let Some(workspace) = &cx.workspace else {
        return true;
    };
    if !workspace.has_unsaved_edits() {
        return true;
    }
    let rows = counted(workspace.unsaved_row_count(), "row", "rows");
    let text = format!("Edits to {rows} have not been saved.");
    let question = Question::new("Save your edits?", vec![text])
        .answer('s', "Save them", move |cx| save(cx, then))
        .answer('d', "Discard them", move |cx| {
            discard_unsaved_edits(cx);
            then(cx);
        });
    cx.push(question);
    false
}

pub fn save(cx: &mut Context, then: NextAction) {
    let report = move |outcome, cx: &mut Context| report_save(outcome, then, cx);
    with_working_copy(cx, "Saving", WorkingCopy::save, report);
}

fn report_save(outcome: SaveOutcome, then: NextAction, cx: &mut Context) {
    match outcome {
        SaveOutcome::Saved(path) => {
            cx.say(format!("Saved {}", path.display()));
            then(cx);
        }
        SaveOutcome::Conflict(conflict) => cx.push(conflict_question(*conflict, then)),
        SaveOutcome::Impossible(problem) => cx.push(not_saved_question(&problem, then)),
        SaveOutcome::Failed(problem) => {
            let question = not_saved_question(&problem, then);
            cx.push(question.answer('t', "Try again", move |cx| save(cx, then)));
        }
    }
}

fn not_saved_question(problem: &Problem, then: NextAction) -> Question {
    let text = vec![problem.sentence(), "Your edits are still here.".to_owned()];
    Question::new("The risk file was not saved", text).answer(
        'e',
        "Save them elsewhere",
        move |cx| save_copy(cx, then),
    )
}

fn conflict_question(conflict: Conflict, then: NextAction) -> Question {
    let mut text = vec![format!(
        "Since you opened {}, someone else has changed {} in it.",
        conflict.path.display(),
        counted(conflict.rows_they_changed, "row", "rows")
    )];
    if conflict.clashes.is_empty() {
        text.push("None of your edits conflicts with theirs.".to_owned());
    } else {
        let ids = listed(&conflict.clashes, 8);
        text.push(format!("A merge keeps your values for: {ids}."));
    }
    let to_merge = conflict.clone();
    let merge = move |cx: &mut Context| {
        edit(cx, |copy| Ok(copy.merge(to_merge)));
        save(cx, then);
    };
    let overwrite = move |cx: &mut Context| {
        let allow = |copy: &mut WorkingCopy| copy.allow_overwriting(conflict);
        with_working_copy(cx, "Saving", allow, move |(), cx| save(cx, then));
    };
    Question::new("The risk file has changed", text)
        .answer('m', "Merge their changes with mine, and save", merge)
        .answer('e', "Save mine elsewhere", move |cx| save_copy(cx, then))
        .answer('o', "Overwrite their changes", overwrite)
}

pub fn save_copy(cx: &mut Context, then: NextAction) {
    let Some(workspace) = &cx.workspace else {
        return;
    };
    let suggested = workspace.suggested_copy_name();
    let form = Form::default()
        .note("Importing the copy brings its values back into a project.")
        .note("A bare name goes in the current folder, and ~/name in your home.");
    let write = move |path: &Path, _: &Form, cx: &mut Context| {
        if let Some(workspace) = &cx.workspace {
            workspace.check_copy_path(path)?;
        }
        let path = path.to_owned();
        let work = move |copy: &mut WorkingCopy| copy.save_copy(&path).map(|()| path);
        with_working_copy(cx, "Saving", work, move |saved, cx| match saved {
            Ok(path) => {
                cx.say(format!("Saved a copy as {}", path.display()));
                then(cx);
            }
            Err(problem) => cx.push(not_saved_question(&problem, then)),
        });
        Ok(())
    };
    ask_destination(cx, "Save a copy of the risk data", &suggested, form, write);
}
