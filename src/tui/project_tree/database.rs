//! Shows a database's EPS in the project tree. A project is loaded only when it is needed.

use super::state::ProjectTree;
use super::tree::{Location, NodeContent, NodeId};
use crate::Problem;
use crate::import::Catalogue;
use crate::tui::context::Context;

impl ProjectTree {
    /// Lists a database's projects. The top of the EPS is unfolded, and the nodes below it are folded.
    pub(super) fn show_catalogue(&mut self, id: NodeId, catalogue: Result<Catalogue, Problem>) {
        let tree = &mut self.table.source_mut().tree;
        let top = tree[id].depth + 1;
        let mut added = tree.fill_database(id, catalogue);
        added.retain(|&new| tree[new].depth > top && tree[new].can_fold());
        if !self.is_expanding {
            for new in added {
                self.table.rows.mark_collapsed(new);
            }
        }
    }

    /// Loads the project under the cursor if it has results, to find out whether they still hold.
    pub(super) fn check_results_under_cursor(&mut self, cx: &Context) {
        let Some(id) = self.table.row() else {
            return;
        };
        let rows = self.table.source();
        let node = &rows.tree[id];
        let Location::Project(source, project_id) = node.location.clone() else {
            return;
        };
        if rows.results(node).is_none() || node.project().is_some_and(|own| own.is_loaded()) {
            return;
        }
        self.is_reading_file = true;
        let options = cx.read_options.for_project(&project_id);
        let templates = self.templates.clone();
        let location = self.table.source().tree[id].location.clone();
        let read = move || source.preview(options, &templates, |_| true);
        cx.worker.start_hidden(read, move |preview, cx| {
            cx.with_view(move |view: &mut Self, _| {
                view.is_reading_file = false;
                let tree = &mut view.table.source_mut().tree;
                if let Some(id) = tree.find(&location) {
                    tree[id].content =
                        preview.map_or_else(NodeContent::Failed, NodeContent::Projects);
                }
                view.show_changes();
            })
        });
    }
}
