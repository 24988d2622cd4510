//! Reads folders and files for the project tree, in the background and only as they are needed.

use std::path::PathBuf;

use super::state::ProjectTree;
use super::tree::{Location, NodeContent, NodeId, TreeNode};
use crate::Problem;
use crate::files::{ProjectPreview, Source, list_folder};
use crate::import::Catalogue;
use crate::text::counted;
use crate::tui::context::Context;

/// A search, a filter, a list with no hierarchy, or expanding all, looks into at most this many folders.
const MAX_FOLDERS_SEARCHED: usize = 300;

/// Reading a file gives its projects. Reading a database gives only its catalogue.
enum Listing {
    File(Result<Vec<ProjectPreview>, Problem>),
    Database(Result<Catalogue, Problem>),
}

impl ProjectTree {
    pub(super) fn read_what_is_needed(&mut self, cx: &Context) {
        self.read_folders(cx);
        if !self.is_reading_file {
            if let Some((id, source)) = self.next_file_to_read(cx) {
                self.read_file(id, source, cx);
            } else if self.has_new_files {
                self.group_updates(cx);
            } else {
                self.check_results_under_cursor(cx);
            }
        }
        self.table.catch_up();
    }

    /// Returns true if the rows on show depend on what is inside closed folders.
    fn lists_closed_folders(&self) -> bool {
        let layout = self.table.layout();
        !layout.hierarchy || !layout.filters.is_empty()
    }

    fn read_folders(&mut self, cx: &Context) {
        let looks_inside =
            self.table.is_searching() || self.is_expanding || self.lists_closed_folders();
        for id in self.table.source().tree.in_order() {
            let node = &self.table.source().tree[id];
            let (Location::Folder(path), NodeContent::Unread) = (&node.location, &node.content)
            else {
                continue;
            };
            if self.table.rows.is_marked_collapsed(id) {
                if !looks_inside || self.folders_searched >= MAX_FOLDERS_SEARCHED {
                    continue;
                }
                self.folders_searched += 1;
            }
            Self::read_folder(path.clone(), cx);
            self.table.source_mut().tree[id].content = NodeContent::Reading;
        }
    }

    fn read_folder(path: PathBuf, cx: &Context) {
        let location = Location::Folder(path.clone());
        cx.worker.start_hidden(
            move || list_folder(&path),
            |listing, cx| {
                cx.with_view(move |view: &mut Self, _| {
                    let tree = &mut view.table.source_mut().tree;
                    if let Some(id) = tree.find(&location) {
                        for child in tree.fill_folder(id, listing) {
                            if !view.is_expanding {
                                view.table.rows.mark_collapsed(child);
                            }
                        }
                    }
                    view.show_changes();
                })
            },
        );
    }

    /// Returns the file under the cursor, or else the next file whose columns are blank. While a project
    /// is open, the other files wait.
    fn next_file_to_read(&self, cx: &Context) -> Option<(NodeId, Source)> {
        let tree = &self.table.source().tree;
        let mut candidates: Vec<NodeId> = self.table.row().into_iter().collect();
        if cx.workspace.is_none() {
            let others = self.nodes_in_sight().into_iter();
            candidates.extend(others.filter(|&id| !tree[id].is_large || tree[id].can_fold()));
        }
        for id in candidates {
            let id = tree.latest_update(id).unwrap_or(id);
            if let (Location::File(source), NodeContent::Unread) =
                (&tree[id].location, &tree[id].content)
            {
                return Some((id, source.clone()));
            }
        }
        None
    }

    /// Returns the nodes on show. With a filter it returns them all, since any may pass once it is read.
    fn nodes_in_sight(&self) -> Vec<NodeId> {
        if self.table.layout().filters.is_empty() {
            self.table.rows.shown().map(|line| line.subject).collect()
        } else {
            self.table.source().tree.in_order()
        }
    }

    fn read_file(&mut self, id: NodeId, source: Source, cx: &Context) {
        self.is_reading_file = true;
        let node = &mut self.table.source_mut().tree[id];
        node.content = NodeContent::Reading;
        node.stamp = source.stamp();
        let (read_options, templates) = (cx.read_options.clone(), self.templates.clone());
        let recent = self.table.source().recent.clone();
        let read = move || {
            let has_results =
                |project_id: &str| recent.results.contains_key(&source.key(project_id));
            let listing = if source.is_database() {
                Listing::Database(source.catalogue())
            } else {
                Listing::File(
                    source
                        .clone()
                        .preview(read_options, &templates, has_results),
                )
            };
            (source, listing)
        };
        cx.worker.start_hidden(read, |(source, listing), cx| {
            cx.with_view(move |view: &mut Self, _| {
                view.is_reading_file = false;
                view.has_new_files = true;
                let tree = &mut view.table.source_mut().tree;
                if let Some(id) = tree.find(&Location::File(source.clone())) {
                    match listing {
                        Listing::File(preview) => tree.fill_file(id, &source, preview),
                        Listing::Database(catalogue) => view.show_catalogue(id, catalogue),
                    }
                }
                view.show_changes();
            })
        });
    }

    /// Marks each database, failed file and file with results to be read again, if it `may_differ` from what was read.
    pub(super) fn forget_files(&mut self, may_differ: impl Fn(&TreeNode) -> bool) {
        for id in self.table.source().tree.in_order() {
            let rows = self.table.source();
            let node = &rows.tree[id];
            if let (Location::File(_), NodeContent::Projects(projects)) =
                (&node.location, &node.content)
                && projects
                    .iter()
                    .any(|project| rows.recent.results.contains_key(&project.key))
                && may_differ(node)
            {
                self.table.source_mut().tree.forget(id);
            } else if matches!(
                node.content,
                NodeContent::Database(_) | NodeContent::Failed(_)
            ) && matches!(node.location, Location::File(_))
                && may_differ(node)
            {
                // A database's projects stay on show while it is listed again.
                self.table.source_mut().tree[id].content = NodeContent::Unread;
            }
        }
    }

    /// Says what has been left unread, if anything has.
    pub(super) fn unread_note(&self) -> Option<String> {
        let tree = &self.table.source().tree;
        let is_unread_file = |id: &NodeId| tree[*id].is_unread() && tree[*id].is_large;
        let is_unread_folder = |id: &NodeId| {
            tree[*id].is_unread() && matches!(tree[*id].location, Location::Folder(_))
        };
        let mut parts = Vec::new();
        let files = self
            .nodes_in_sight()
            .into_iter()
            .filter(is_unread_file)
            .count();
        if files > 0 {
            parts.push(counted(files, "large file", "large files"));
        }
        let folders = tree.in_order().into_iter().filter(is_unread_folder).count();
        if folders > 0 && self.lists_closed_folders() {
            parts.push(counted(folders, "folder", "folders"));
        }
        if parts.is_empty() {
            return None;
        }
        Some(format!("Not read: {}", parts.join(" and ")))
    }
}
