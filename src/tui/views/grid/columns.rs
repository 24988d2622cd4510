//! The columns that can be added to a grid.

use super::state::GridView;
use crate::tui::context::Context;
use crate::tui::table::{ChartHost, TableHost, TableView, percentiles_on_offer};
use crate::view::{Field, Kind, StudyRows};

impl ChartHost for GridView {
    const HAS_CALENDARS: bool = true;

    fn fields_on_offer(&self, cx: &mut Context) -> Vec<Field> {
        Field::all(
            &self.table.source().study,
            self.kind(),
            &percentiles_on_offer(cx),
        )
    }

    fn topic(field: &Field) -> &'static str {
        field.topic().title()
    }
}

impl TableHost for GridView {
    type Source = StudyRows;

    fn has_activities(&self) -> bool {
        self.kind() == Kind::Rows
    }

    fn table(&self) -> &TableView<StudyRows> {
        &self.table
    }

    fn table_mut(&mut self) -> &mut TableView<StudyRows> {
        &mut self.table
    }

    fn offer_columns(&self, index: usize, cx: &mut Context) {
        self.offer_charts_and_fields(index, cx);
    }

    fn layout_changed(&mut self, cx: &mut Context) {
        self.store_layout(cx);
    }
}
