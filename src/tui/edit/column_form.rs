//! Builds form fields from columns, and reads back what was typed in them.

use crate::columns::{Cells, Column, ColumnError, ColumnKind, NONE};
use crate::tui::widgets::{FieldKey, Form, FormError};

pub fn field_key(column: &Column) -> FieldKey {
    FieldKey::new(column.key, column.label)
}

/// Adds the field for a column, showing `text`.
pub fn with_column(form: Form, column: &Column, text: &str) -> Form {
    if matches!(column.kind, ColumnKind::Activities) {
        return form.rule(field_key(column), text, column.help);
    }
    let Some(choices) = column.choices() else {
        return form.text(field_key(column), text, column.help);
    };
    let mut options = (choices.names)();
    options.sort_by_key(|&name| name != NONE);
    if !column.help.is_empty() {
        options.insert(0, "");
    }
    let chosen = options.iter().position(|&option| option == text);
    form.choice(field_key(column), options, chosen.unwrap_or(0))
        .with_help(column.help)
}

/// Returns the text of those of `columns` whose fields the user has edited.
pub fn typed_cells(form: &Form, columns: impl IntoIterator<Item = &'static Column>) -> Cells {
    let mut typed = Cells::default();
    for column in columns {
        if let Some(field) = form.field(field_key(column))
            && field.is_edited
            && field.lock.is_none()
        {
            typed.set(column, field.value());
        }
    }
    typed
}

impl From<ColumnError> for FormError {
    fn from(error: ColumnError) -> Self {
        Self(
            error.column.map_or(FieldKey::WHOLE_FORM, field_key),
            error.problem,
        )
    }
}
