//! The commands that filter rows.

use super::host::{FieldOf, TableHost};
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::dialogs::{ask, choice, chosen};
use crate::tui::view::Bindings;
use crate::tui::widgets::{FieldKey, Form, FormError};
use crate::view::{Filter, Layout, TableField, Test};

const VALUE: FieldKey = FieldKey::new("value", "Value");
const TEST: FieldKey = FieldKey::new("test", "Keep a row if it");

pub fn bind<V: TableHost>(bindings: &mut Bindings<V>) {
    bindings.on(Command::Filter, ask_for_filter);
    bindings.on(Command::ClearFilters, |host, cx| {
        host.change_layout(cx, Layout::clear_filters)
    });
}

fn ask_for_filter<V: TableHost>(host: &mut V, cx: &mut Context) {
    let table = host.table();
    let Some(field) = table.cursor_field(cx) else {
        return;
    };
    let mut test = if field.column_heading().is_numeric {
        Test::AtLeast
    } else {
        Test::Contains
    };
    let mut text = "";
    if let Some(present) = (table.layout().filters.iter()).rfind(|filter| filter.field == field) {
        test = present.test;
        text = present.text();
    }
    let form = Form::default().text(VALUE, text, "blank for no filter");
    let mut form = choice(form, TEST, test);
    if host.has_activities() {
        let key = cx.keymap.label(Command::FilterByRule);
        form = form.note(format!(
            "In the grid, {key} filters by a rule such as Trade=MEP."
        ));
    }
    let title = format!("Filter on {}", field.title());
    let (format, filtered_field) = (table.format(), field.clone());
    let read = move |form: &Form, _: &Context| {
        let (test, text) = (chosen(form, TEST, test), form.value(VALUE));
        if text.is_empty() && test.needs_operand() {
            return Ok(None);
        }
        match Filter::new(filtered_field.clone(), test, text, &format) {
            Ok(filter) => Ok(Some(filter)),
            Err(problem) => Err(FormError(VALUE, problem)),
        }
    };
    let apply = move |host: &mut V, new: Option<Filter<FieldOf<V>>>, cx: &mut Context| {
        host.change_layout(cx, |layout| {
            layout.filters.retain(|old| {
                old.field != field
                    || new
                        .as_ref()
                        .is_some_and(|new| form_a_range(old.test, new.test))
            });
            layout.filters.extend(new);
        });
    };
    ask(cx, title, "filter", form, read, apply);
}

/// A lower and an upper limit on one column stand together, as a range.
fn form_a_range(old: Test, new: Test) -> bool {
    matches!(
        (old, new),
        (Test::AtLeast, Test::AtMost) | (Test::AtMost, Test::AtLeast)
    )
}
