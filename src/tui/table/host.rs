//! What a table asks of the view that holds it.

use super::state::TableView;
use crate::tui::context::Context;
use crate::tui::dialogs::{Item, pick};
use crate::tui::view::View;
use crate::view::{Content, Layout, RowSource, TableField};

/// The type of the fields in a host's table.
pub type FieldOf<V> = <<V as TableHost>::Source as RowSource>::Field;

pub trait TableHost: View + Sized {
    type Source: RowSource;

    fn table(&self) -> &TableView<Self::Source>;

    fn table_mut(&mut self) -> &mut TableView<Self::Source>;

    /// Asks which column to add at `index`.
    fn offer_columns(&self, index: usize, cx: &mut Context);

    /// Returns true if the rows are activities, which a rule can filter.
    fn has_activities(&self) -> bool {
        false
    }

    /// This is called after the layout has changed, so that the host can store it.
    fn layout_changed(&mut self, _cx: &mut Context) {}

    fn change_layout(&mut self, cx: &mut Context, change: impl FnOnce(&mut Layout<FieldOf<Self>>)) {
        if self.table_mut().change_layout(change) {
            self.layout_changed(cx);
        }
    }

    fn insert_column(&mut self, index: usize, content: Content<FieldOf<Self>>, cx: &mut Context) {
        self.table_mut().column = index;
        self.change_layout(cx, |layout| {
            layout.columns.insert(index, content.into());
            if index < layout.frozen {
                layout.frozen += 1;
            }
        });
    }

    /// Offers these fields as the new column at `index`.
    fn offer_fields(fields: Vec<FieldOf<Self>>, index: usize, cx: &mut Context) {
        let item = |field: FieldOf<Self>| Item::new(field.title(), field);
        let items = fields.into_iter().map(item).collect();
        pick(
            cx,
            "Add a column",
            items,
            move |host: &mut Self, field, cx| host.insert_column(index, Content::Field(field), cx),
        );
    }
}
