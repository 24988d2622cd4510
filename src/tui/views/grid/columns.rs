//! The columns that can be added to a grid.

use super::bar_editor::fields_on_offer;
use super::state::GridView;
use crate::tui::context::Context;
use crate::tui::dialogs::{Item, pick};
use crate::tui::table::{TableHost, TableView};
use crate::view::{Content, Dimension, Field, Kind, Named, StudyRows};

enum Addition {
    Field(Field),
    Chart(Dimension),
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
        let fields = fields_on_offer(self, cx);
        let mut items = Vec::new();
        for &(dimension, name) in Dimension::NAMES {
            if fields
                .iter()
                .any(|field| field.dimension() == Some(dimension))
            {
                let title = format!("Bar chart of {name}");
                items.push(Item::new(title, Addition::Chart(dimension)).note("Charts"));
            }
        }
        for field in fields {
            let (title, topic) = (field.title(), field.topic().title());
            items.push(Item::new(title, Addition::Field(field)).note(topic));
        }
        let add = move |grid: &mut Self, addition: Addition, cx: &mut Context| match addition {
            Addition::Field(field) => grid.insert_column(index, Content::Field(field), cx),
            Addition::Chart(dimension) => grid.new_chart(index, dimension, cx),
        };
        pick(cx, "Add a column", items, add);
    }

    fn layout_changed(&mut self, cx: &mut Context) {
        self.store_layout(cx);
    }
}
