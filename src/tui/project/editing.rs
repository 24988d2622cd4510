//! Changes the risk model, and says what happened.

use super::model_job::with_working_copy;
use super::running::follow_edit;
use crate::Problem;
use crate::risk::{Mitigations, RiskModel};
use crate::text::{counted, listed};
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::dialogs::Question;
use crate::view::DateFormat;
use crate::workspace::{EditOutcome, RecoveredEdits, WorkingCopy};

/// Makes `model` the project's model, as one step of undo. `description` is a sentence with no full stop.
/// The edit is made in the background, so whatever depends on it belongs in [`Context::afterwards`].
pub fn change(cx: &mut Context, description: impl Into<String>, model: RiskModel) {
    let description = description.into();
    edit(cx, move |copy| Ok(copy.edit(description, model)));
}

/// Works like [`change`], for a model that is itself slow to make.
pub fn edit(
    cx: &mut Context,
    work: impl FnOnce(&mut WorkingCopy) -> Result<EditOutcome, Problem> + Send + 'static,
) {
    with_working_copy(cx, "Editing", work, |edited, cx| match edited {
        Ok(outcome) => report_edit(outcome, cx),
        Err(problem) => cx.fail(&problem),
    });
}

/// Says what an edit did and how many activities it reached, and updates the live forecast.
pub fn report_edit(outcome: EditOutcome, cx: &mut Context) {
    if let Some(refusal) = &outcome.refusal {
        return cx.fail(refusal);
    }
    let mut text = "Nothing changed".to_owned();
    if let Some(description) = outcome.description {
        let reached = counted(outcome.activities_reached, "activity", "activities");
        let undo = cx.keymap.label(Command::Undo);
        // The count comes first, so that a narrow screen does not cut it off.
        text = format!("{reached} affected. {description}. {undo} undoes");
        follow_edit(cx);
    }
    if outcome.kept_schedule_values {
        cx.warn(format!(
            "Values in the schedule's own columns cannot inherit. Clear them in that file. {text}"
        ));
    } else {
        cx.say(text);
    }
}

pub fn undo(cx: &mut Context) {
    with_working_copy(
        cx,
        "Undoing",
        WorkingCopy::undo,
        |undone, cx| match undone {
            Some(description) => {
                cx.say(format!("Undone: {description}"));
                follow_edit(cx);
            }
            None => cx.say("Nothing to undo"),
        },
    );
}

pub fn redo(cx: &mut Context) {
    with_working_copy(
        cx,
        "Redoing",
        WorkingCopy::redo,
        |redone, cx| match redone {
            Some(description) => {
                cx.say(format!("Redone: {description}"));
                follow_edit(cx);
            }
            None => cx.say("Nothing to redo"),
        },
    );
}

/// Turns every mitigation off if any is on, and otherwise turns them all on.
pub fn toggle_mitigation(cx: &mut Context) {
    let Some(study) = cx.study() else {
        return;
    };
    // A scenario's own mitigations stay on, so only the user's choice is considered.
    if study.file_plan().assumptions.mitigations_in_force() == Mitigations::Off {
        mitigate(cx, Mitigations::All);
    } else {
        mitigate(cx, Mitigations::Off);
    }
}

/// Puts these mitigations in force, in place of any others.
pub fn mitigate(cx: &mut Context, mitigations: Mitigations) {
    let Some(workspace) = &mut cx.workspace else {
        return;
    };
    workspace.set_mitigations(mitigations);
    match workspace.study().assumptions.mitigations_in_force() {
        Mitigations::Off => cx.say("Mitigation is off"),
        Mitigations::All => cx.say("Mitigation is on. Its cost is included"),
        Mitigations::Only(ids) => {
            let ids: Vec<String> = ids.into_iter().collect();
            let key = cx.keymap.label(Command::Mitigated);
            cx.say(format!(
                "Mitigation is on for {}, with its cost. {key} turns it off",
                listed(&ids, 5)
            ));
        }
    }
    follow_edit(cx);
}

/// Asks whether to restore the edits that a window left unsaved.
pub fn offer_recovery(cx: &mut Context, recovered: RecoveredEdits) {
    let mut text = vec![format!(
        "Edits to {} were not saved. The last was made on {}.",
        counted(recovered.edited_rows, "row", "rows"),
        DateFormat::WithTime.date(recovered.edited_at)
    )];
    if !recovered.clashes.is_empty() {
        let ids = listed(&recovered.clashes, 5);
        text.push(format!(
            "They would replace what has been saved or restored since for: {ids}."
        ));
    }
    let restore = |cx: &mut Context| {
        edit(cx, |copy| Ok(copy.restore(recovered)));
        cx.afterwards(offer_next_recovery);
    };
    let question = Question::new("Unsaved edits were found", text)
        .answer('r', "Restore them", restore)
        .answer('d', "Discard them", offer_next_recovery);
    cx.push(question.requiring_an_answer());
}

/// Removes the edits that were just offered, and offers those of any other window.
fn offer_next_recovery(cx: &mut Context) {
    let Some(workspace) = &mut cx.workspace else {
        return;
    };
    workspace.remove_offered_edits();
    let mut problems = Vec::new();
    if let Some(recovered) = workspace.find_abandoned_edits(&mut problems) {
        offer_recovery(cx, recovered);
    }
    for problem in &problems {
        cx.fail(problem);
    }
}

pub fn discard_unsaved_edits(cx: &mut Context) {
    if let Some(workspace) = &mut cx.workspace {
        workspace.discard_unsaved_edits();
    }
}
