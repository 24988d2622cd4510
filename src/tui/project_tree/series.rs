//! Shows the updates of one project as one entry of the project tree.

use std::sync::Arc;

use super::state::ProjectTree;
use super::tree::{Location, NodeId};
use crate::files::{Export, series_among};
use crate::tui::context::Context;

impl ProjectTree {
    /// Looks, in the background, for series among the files that have been read in each folder.
    pub(super) fn group_updates(&mut self, cx: &Context) {
        self.is_reading_file = true;
        self.has_new_files = false;
        let tree = &self.table.source().tree;
        let mut folders = Vec::new();
        for folder in tree.in_order() {
            if matches!(tree[folder].location, Location::Folder(_)) {
                let mut files = Vec::new();
                for id in tree.entries_of(folder) {
                    if let Some(export) = &tree[id].export {
                        files.push((id, Arc::clone(export)));
                    }
                }
                folders.push((folder, files));
            }
        }
        let group = move || {
            let of_folder = |(folder, files): &(NodeId, Vec<_>)| (*folder, series_of(files));
            folders.iter().map(of_folder).collect::<Vec<_>>()
        };
        cx.worker.start_hidden(group, |found, cx| {
            cx.with_view(move |view: &mut Self, _| {
                view.is_reading_file = false;
                view.show_series(found);
            })
        });
    }

    /// A new series is folded, unless that would take the cursor away from one of its earlier updates.
    fn show_series(&mut self, found: Vec<(NodeId, Vec<Vec<NodeId>>)>) {
        let mut cursor = self.table.row();
        let mut has_moved = false;
        for (folder, all_series) in found {
            for id in self.table.source_mut().tree.set_series(folder, all_series) {
                let tree = &self.table.source().tree;
                if cursor == tree.latest_update(id) {
                    cursor = Some(id);
                }
                let holds_cursor = cursor.is_some_and(|cursor| tree.holds(id, cursor));
                if !holds_cursor && !self.is_expanding {
                    self.table.rows.mark_collapsed(id);
                }
                has_moved = true;
            }
        }
        self.table.catch_up();
        if has_moved && let Some(cursor) = cursor {
            self.table.go_to(cursor);
        }
        self.show_changes();
    }
}

/// Returns the updates of each series, with the latest first.
fn series_of(files: &[(NodeId, Arc<Export>)]) -> Vec<Vec<NodeId>> {
    let exports: Vec<&Export> = files.iter().map(|(_, export)| &**export).collect();
    let mut all_series = Vec::new();
    for indexes in series_among(&exports) {
        all_series.push(indexes.iter().rev().map(|&index| files[index].0).collect());
    }
    all_series
}
