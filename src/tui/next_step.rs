//! Suggests the next useful step to a new user.
//!
//! A hint is retired when its command has been used, or when three runs of the program have shown it.
//! Hints are a convenience, so a failure to store what was seen is not reported.

use super::commands::Command;
use super::context::Context;
use crate::analysis::Study;
use crate::store::SeenHints;

struct Step {
    /// The stored file uses this name, so it never changes.
    name: &'static str,
    is_due: fn(&Study) -> bool,
    /// A user who has used this command needs no hint.
    command: Command,
    words: fn(&Context) -> String,
}

/// The first step that is due is suggested.
const STEPS: &[Step] = &[
    Step {
        name: "estimates",
        is_due: has_only_assumed_estimates,
        command: Command::ApplyTemplate,
        words: |cx| {
            let key = cx.keymap.label(Command::ApplyTemplate);
            format!("Every estimate is assumed. Press {key} to choose a range for a row.")
        },
    },
    Step {
        name: "register",
        is_due: has_risks_without_numbers,
        command: Command::Scale,
        words: |cx| {
            let [open, scale] = [Command::Register, Command::Scale].map(|c| cx.keymap.label(c));
            format!(
                "Some risks are not simulated. Press {open}, then {scale}, to give them numbers."
            )
        },
    },
    Step {
        name: "milestones",
        is_due: |study| {
            study.model().milestones.is_empty() && study.network.project().has_work_left()
        },
        command: Command::Star,
        words: |cx| {
            let key = cx.keymap.label(Command::Star);
            format!("No milestone is starred. Press {key} on each one that must be met.")
        },
    },
    Step {
        name: "report",
        is_due: |study| study.forecast.is_some() && !study.is_stale(),
        command: Command::Report,
        words: |cx| {
            let key = cx.keymap.label(Command::Report);
            format!("When the model is ready, press {key} to write the report.")
        },
    },
];

fn has_only_assumed_estimates(study: &Study) -> bool {
    let model = study.model();
    let own = model.entries().map(|(_, entry)| &**entry);
    let mut entries = own.chain(model.rules.iter().map(|rule| &rule.entry));
    study.network.project().has_work_left() && entries.all(|entry| entry.duration.is_none())
}

fn has_risks_without_numbers(study: &Study) -> bool {
    let model = study.model();
    let waits = model.risks.values().any(|risk| {
        let risk = risk.on_scale(&model.scale);
        risk.status.can_happen() && risk.has_grades() && !risk.is_quantified()
    });
    waits
        || study
            .offered_risks()
            .any(|(_, risk)| risk.status.can_happen())
}

fn due_step(cx: &Context) -> Option<&'static Step> {
    let (study, seen) = (cx.study()?, cx.seen_hints.as_ref()?);
    // Most steps are edits, which a programme refuses.
    if study.schedule().programme.is_some() {
        return None;
    }
    let is_due = |step: &&Step| !seen.is_retired(step.name) && (step.is_due)(study);
    STEPS.iter().find(is_due)
}

pub fn hint(cx: &Context) -> Option<String> {
    Some(format!("Next: {}", (due_step(cx)?.words)(cx)))
}

/// Counts the hint that is now due, once in each run of the program. The count takes effect in the
/// next run, so that the hint stays until its step is taken.
pub fn count_showing(cx: &mut Context) {
    if let Some(step) = due_step(cx)
        && cx.counted_hints.insert(step.name)
    {
        let count = |seen: &mut SeenHints| seen.count_showing(step.name);
        cx.home.data.update(SeenHints::FILE, count).ok();
    }
}

/// Retires the hints that teach this command.
pub fn note_use(command: Command, cx: &mut Context) {
    for step in STEPS {
        if let Some(seen) = &mut cx.seen_hints
            && (command == step.command || command == Command::StopHints)
            && !seen.is_retired(step.name)
        {
            seen.retire(step.name);
            let retire = |seen: &mut SeenHints| seen.retire(step.name);
            cx.home.data.update(SeenHints::FILE, retire).ok();
        }
    }
}
