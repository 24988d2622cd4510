//! The one table view. It shows any row source, and sorts, filters, finds and arranges them all alike.
//!
//! A view that holds a table implements [`TableHost`], and calls [`bind`] to offer the table's commands.

mod bar_editor;
mod charts;
mod columns;
mod draw;
mod filtering;
mod host;
mod pointer;
mod rows;
mod screen;
mod search;
mod selection;
mod state;

pub use bar_editor::{ChartHost, percentiles_on_offer};
pub use draw::DrawOptions;
pub use host::TableHost;
pub use pointer::handle_mouse;
pub use state::TableView;

use super::view::Bindings;

/// Binds the commands that every table has. A host binds its own first, so that they win.
pub fn bind<V: TableHost>(host: &V, bindings: &mut Bindings<V>) {
    search::bind(bindings);
    filtering::bind(bindings);
    rows::bind(host, bindings);
    columns::bind(bindings);
}
