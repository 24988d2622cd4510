//! Estimates by code: each value of a code gets a template, which is stored as a rule.

use super::rules;
use crate::risk::Selection;
use crate::schedule::FieldIndex;
use crate::text::counted;
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::dialogs::{Item, Picker};
use crate::tui::views::ListView;
use crate::view::{CodeValue, code_grid, code_values};

const TITLE: &str = "Estimate by code";

pub fn choose_code(cx: &mut Context) {
    let Some(study) = cx.study() else {
        return;
    };
    let mut items = Vec::new();
    for (index, name) in study.schedule().fields.iter().enumerate() {
        let code = FieldIndex::new(index);
        let count = code_values(study, code).len();
        if count > 0 {
            items.push(Item::new(name, code).note(counted(count, "value", "values")));
        }
    }
    if items.is_empty() {
        return cx.refuse("No activity of this project has a code or a custom field");
    }
    cx.push(Picker::new(TITLE, items, open));
}

fn open(code: FieldIndex, cx: &mut Context) {
    let view = ListView::new(TITLE, move |workspace, _, _| {
        let note = "Give each value a template, which is stored as a rule.";
        let table = code_grid(workspace.study(), code);
        Some(rules::list_content(workspace, TITLE, note, table))
    });
    let view = view
        .on(Command::EditCell, "set template", move |cx, row| {
            set_template(cx, code, row)
        })
        .on(Command::DeleteRule, "clear", move |cx, row| {
            if let Some(value) = value_at(cx, code, row) {
                rules::delete(cx, &value.rule);
            }
        })
        .on(Command::EstimateRules, "all rules", |cx, _| rules::open(cx));
    cx.push(view);
}

fn value_at(cx: &Context, code: FieldIndex, row: Option<usize>) -> Option<CodeValue> {
    code_values(cx.study()?, code).into_iter().nth(row?)
}

fn set_template(cx: &mut Context, code: FieldIndex, row: Option<usize>) {
    let (Some(value), Some(study)) = (value_at(cx, code, row), cx.study()) else {
        return;
    };
    let selection = Selection::or_nothing(&value.rule, study.schedule(), study.outline());
    if selection.activities(study.outline()) == value.activities {
        rules::choose_template(cx, value.rule);
    } else {
        cx.refuse(format!(
            "The rule {} does not match exactly the activities with this value, because *, ; = and & \
             have a meaning in a rule. Filter the grid on the value, and apply a template there",
            value.rule
        ));
    }
}
