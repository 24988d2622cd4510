//! Removes rows' own values, so that they inherit.

use super::target::{EditTarget, ValueOrigin, group_names};
use crate::analysis::Study;
use crate::columns::Group;
use crate::tui::context::Context;
use crate::tui::dialogs::Question;
use crate::tui::project;
use crate::view::{Field, Subject};
use crate::workspace::WorkingCopy;

/// Resets the group that the cursor's column shows. From any other column, it asks which group.
pub fn reset(
    cx: &mut Context,
    target: &'static dyn EditTarget,
    subjects: Vec<Subject>,
    field: Option<&Field>,
) {
    let under_cursor = target
        .groups_where(|column| field.is_some_and(|field| field.key() == column.catalogue_key));
    // A group that no subject has is slow to rule out in a large selection.
    let find = move |copy: &mut WorkingCopy| {
        (
            groups_with_own_values(copy.study(), target, &subjects),
            subjects,
        )
    };
    project::with_working_copy(cx, "Editing", find, move |(own_groups, subjects), cx| {
        if own_groups.is_empty() {
            cx.say("There is nothing to reset: all of it is inherited");
        } else if !under_cursor.is_empty() {
            clear(cx, target, &subjects, &under_cursor);
        } else if own_groups.len() == 1 {
            clear(cx, target, &subjects, &own_groups);
        } else {
            ask_which(cx, target, subjects, own_groups);
        }
    });
}

fn groups_with_own_values(
    study: &Study,
    target: &'static dyn EditTarget,
    subjects: &[Subject],
) -> Vec<Group> {
    let mut groups = target.groups();
    groups.retain(|&group| {
        let is_own =
            |&subject: &Subject| target.origin(study, subject, group) == Some(ValueOrigin::Own);
        subjects.iter().any(is_own)
    });
    groups
}

fn ask_which(
    cx: &mut Context,
    target: &'static dyn EditTarget,
    subjects: Vec<Subject>,
    groups: Vec<Group>,
) {
    const ALL: char = 'a';
    let mut question = Question::new("Reset to inherit", Vec::new());
    let mut used_letters = vec![ALL];
    for &group in &groups {
        // The key is the first letter of the group's name that no other answer has.
        let is_free = |letter: &char| letter.is_alphabetic() && !used_letters.contains(letter);
        let letter = group.name.chars().find(is_free).unwrap_or_default();
        used_letters.push(letter);
        let subjects = subjects.clone();
        let clear_group = move |cx: &mut Context| clear(cx, target, &subjects, &[group]);
        question = question.answer(letter, format!("The {}", group.name), clear_group);
    }
    let clear_all = move |cx: &mut Context| clear(cx, target, &subjects, &groups);
    cx.push(question.answer(ALL, "All of these", clear_all));
}

fn clear(
    cx: &mut Context,
    target: &'static dyn EditTarget,
    subjects: &[Subject],
    groups: &[Group],
) {
    let Some(workspace) = &cx.workspace else {
        return;
    };
    let description = format!(
        "Reset the {} of {}",
        group_names(groups),
        target.describe(workspace, subjects)
    );
    let (subjects, groups) = (subjects.to_vec(), groups.to_vec());
    project::edit(cx, move |copy| {
        let mut model = copy.study().model().clone();
        for group in groups {
            for &subject in &subjects {
                target.reset(copy.study(), subject, group, &mut model)?;
            }
        }
        Ok(copy.edit(description, model))
    });
}
