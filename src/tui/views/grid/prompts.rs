//! Dialogs whose answers come back to the grid.

use super::GridView;
use crate::tui::context::Context;
use crate::tui::dialogs::{FormDialog, Item, Picker};
use crate::tui::widgets::{Form, FormError};
use crate::view::Named;

pub fn pick<T: 'static>(
    cx: &mut Context,
    title: impl Into<String>,
    items: Vec<Item<T>>,
    then: impl FnOnce(&mut GridView, T, &mut Context) + 'static,
) {
    cx.push(Picker::new(title, items, |answer, cx| {
        cx.tell(|grid, cx| then(grid, answer, cx))
    }));
}

/// The form stays open until `read` accepts it.
pub fn ask<T: 'static>(
    cx: &mut Context,
    title: impl Into<String>,
    verb: &'static str,
    form: Form,
    read: impl Fn(&Form, &Context) -> Result<T, FormError> + 'static,
    then: impl FnOnce(&mut GridView, T, &mut Context) + 'static,
) {
    let mut then = Some(then);
    cx.push(FormDialog::new(title, verb, form, move |form, cx| {
        let answer = read(form, cx)?;
        if let Some(then) = then.take() {
            cx.tell(|grid, cx| then(grid, answer, cx));
        }
        Ok(())
    }));
}

pub fn choice<T: Named>(form: Form, label: &'static str, present: T) -> Form {
    form.choice(label, T::names(), present.place())
}

/// `otherwise` stands for a field that the form does not have.
pub fn chosen<T: Named>(form: &Form, label: &str, otherwise: T) -> T {
    T::named(form.value(label)).unwrap_or(otherwise)
}
