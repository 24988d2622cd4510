//! What the project tree holds, and how it finds its way back to the last project.

use super::rows::ProjectRows;
use super::tree::{Location, NodeId, TreeNode};
use crate::files::Source;
use crate::risk::Templates;
use crate::tui::table::TableView;

pub struct ProjectTree {
    pub(super) table: TableView<ProjectRows>,
    /// The templates are part of what tells whether a project's last results still hold.
    pub(super) templates: Templates,
    /// This is the last project, until the cursor has reached it or the user has moved.
    pub(super) wanted: Option<(Source, String)>,
    /// After "expand all", whatever is read next is opened too.
    pub(super) is_expanding: bool,
    /// This many folders have been read without being opened by the user.
    pub(super) folders_searched: usize,
    /// One file is read at a time, however fast the cursor moves.
    pub(super) is_reading_file: bool,
    /// A file has been read since the last search for series.
    pub(super) has_new_files: bool,
}

impl ProjectTree {
    /// Returns the cursor's node. There is none if no row passes the filter.
    pub(super) fn node(&self) -> Option<&TreeNode> {
        Some(&self.table.source().tree[self.table.row()?])
    }

    /// Reads the rows again after the tree has changed.
    pub(super) fn show_changes(&mut self) {
        let toward_wanted = self.deepest_toward_wanted();
        if let Some(id) = toward_wanted
            && !self.table.source().tree[id].is_series()
        {
            self.table.rows.mark_expanded(id);
        }
        self.table.catch_up();
        if let Some(id) = toward_wanted {
            self.table.go_to(id);
        }
        self.table.retry_search();
    }

    /// Returns the deepest node so far on the way to the last project.
    fn deepest_toward_wanted(&self) -> Option<NodeId> {
        let (source, project_id) = self.wanted.as_ref()?;
        let tree = &self.table.source().tree;
        let leads_there = |id: &NodeId| match &tree[*id].location {
            Location::Folder(folder) => source.path().is_some_and(|path| path.starts_with(folder)),
            Location::File(own) | Location::Series(own) => own == source,
            Location::Project(own, own_id) => own == source && own_id == project_id,
            Location::Parent(_) | Location::Samples | Location::Eps(_) => false,
        };
        let on_the_way: Vec<NodeId> = tree.in_order().into_iter().filter(leads_there).collect();
        let series = on_the_way.iter().find(|&&id| tree[id].is_series());
        series.or(on_the_way.last()).copied()
    }
}
