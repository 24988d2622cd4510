//! The project tree as a source of rows, and what each of its columns holds.

use std::path::PathBuf;

use super::tree::{Location, NodeContent, NodeId, Tree, TreeNode};
use crate::analysis::Value;
use crate::store::{LastResults, Recent};
use crate::view::{
    Emphasis, Field, Format, Layout, Line, ProjectField, RowSource, Sort, SortKey, Statistic,
    percentile_field,
};

pub struct ProjectRows {
    pub folder: PathBuf,
    pub tree: Tree,
    pub recent: Recent,
}

impl ProjectRows {
    pub fn results(&self, node: &TreeNode) -> Option<&LastResults> {
        self.recent.results.get(&node.project()?.key)
    }

    /// Returns true if the project has results, but its schedule or risk data have changed since.
    pub fn is_out_of_date(&self, node: &TreeNode) -> bool {
        let both = node.project().zip(self.results(node));
        both.is_some_and(|(project, results)| {
            project.is_loaded() && !project.is_unchanged_since(results)
        })
    }

    pub fn is_old_figure(&self, node: &TreeNode, field: &ProjectField) -> bool {
        field.is_result() && self.is_out_of_date(node)
    }

    /// Returns true if the last run has a quantity's mean, but did not keep this percentile of it.
    fn lacks_percentile(&self, node: &TreeNode, field: ProjectField, value: &Value) -> bool {
        let (ProjectField::Percentile(quantity, _), Value::Empty) = (field, value) else {
            return false;
        };
        let mean = Field::Simulated(quantity, Statistic::Mean).key();
        (self.results(node)).is_some_and(|results| results.figure(&mean) != Value::Empty)
    }

    /// Returns the path of the node's file, from the tree's own folder.
    pub fn path(&self, node: &TreeNode) -> String {
        let Some(source) = node.source() else {
            return String::new();
        };
        match source
            .path()
            .and_then(|path| path.strip_prefix(&self.folder).ok())
        {
            Some(relative) => relative.display().to_string(),
            None => source.to_string(),
        }
    }

    fn state(&self, node: &TreeNode) -> &'static str {
        if matches!(node.content, NodeContent::Failed(_)) {
            "cannot open"
        } else if self.is_out_of_date(node) {
            "out of date"
        } else if self.results(node).is_some() && node.project().is_some_and(|own| !own.is_loaded())
        {
            "not checked"
        } else if self.results(node).is_some() {
            "current"
        } else if node.project().is_none() && node.may_be_project() {
            "not read"
        } else {
            ""
        }
    }

    fn value_of(&self, node: &TreeNode, field: ProjectField) -> Option<Value> {
        Some(match field {
            ProjectField::File => Value::text(match &node.location {
                Location::Project(_, id) => format!("{} {id}", self.path(node)),
                Location::File(_) | Location::Series(_) => self.path(node),
                Location::Parent(_)
                | Location::Folder(_)
                | Location::Samples
                | Location::Eps(_) => node.name.clone(),
            }),
            ProjectField::Id => Value::text(&node.project()?.id),
            ProjectField::Name => Value::text(&node.project()?.name),
            ProjectField::Activities => Value::Count(node.project()?.activities? as u64),
            ProjectField::DataDate => Value::Date(node.project()?.data_date?),
            ProjectField::State => Value::text(self.state(node)),
            ProjectField::Iterations => Value::Count(self.results(node)?.iterations as u64),
            ProjectField::Seed => Value::text(self.results(node)?.seed.to_string()),
            ProjectField::Currency => Value::text(self.results(node)?.currency()),
            ProjectField::Figure(key) => self.results(node)?.figure(key),
            ProjectField::Percentile(quantity, percent) => self
                .results(node)?
                .figure(&percentile_field(quantity, percent).key()),
        })
    }
}

impl RowSource for ProjectRows {
    type Row = NodeId;
    type Field = ProjectField;

    const HAS_HIERARCHY: bool = true;
    const INDENT: usize = 2;

    fn lines(&self, layout: &Layout<ProjectField>) -> Vec<Line<NodeId>> {
        let mut lines = Vec::new();
        if layout.hierarchy {
            for id in self.tree.in_order() {
                let mut line = Line::new(id, self.tree[id].depth);
                line.can_fold = self.tree[id].can_fold();
                lines.push(line);
            }
        } else {
            let mut entries = self.tree.in_order();
            entries.retain(|&id| !self.tree[id].is_update);
            for id in self.tree.projects_among(entries) {
                lines.push(Line::new(id, 0));
            }
        }
        lines
    }

    fn value(&self, id: NodeId, field: &ProjectField) -> Value {
        self.value_of(&self.tree[id], *field).unwrap_or_default()
    }

    /// Each project has its own currency, which [`Self::text`] uses.
    fn currency(&self) -> &str {
        ""
    }

    fn identifying_fields(&self) -> Vec<ProjectField> {
        vec![ProjectField::File, ProjectField::Id, ProjectField::Name]
    }

    /// A bar chart hides only projects, because a folder may hold projects that have not been read.
    fn includes(&self, id: NodeId, layout: &Layout<ProjectField>) -> bool {
        self.tree[id].project().is_none() || !layout.hides_empty_row(|field| self.value(id, field))
    }

    fn tree_column(&self, layout: &Layout<ProjectField>) -> Option<usize> {
        if !layout.hierarchy {
            return None;
        }
        layout.column_of(&ProjectField::File)
    }

    /// A figure that is out of date is shown in brackets.
    fn text(&self, id: NodeId, field: &ProjectField, value: &Value, format: &Format) -> String {
        let node = &self.tree[id];
        let mut format = format.clone();
        if let Some(results) = self.results(node) {
            format.currency = results.currency().to_owned();
        }
        if self.lacks_percentile(node, *field, value) {
            return "run again".to_owned();
        }
        let text = format.brief(value);
        if self.is_old_figure(node, field) && !text.is_empty() {
            return format!("[{text}]");
        }
        text
    }

    fn text_in_tree(&self, line: &Line<NodeId>, _: &ProjectField, _: String) -> String {
        self.tree[line.subject].name.clone()
    }

    fn emphasis(&self, id: NodeId, field: &ProjectField) -> Emphasis {
        let node = &self.tree[id];
        if self.is_old_figure(node, field) || matches!(node.content, NodeContent::Failed(_)) {
            Emphasis::Faint
        } else {
            Emphasis::Plain
        }
    }

    /// The way up, the samples and the tree's own folder always keep their order.
    fn sort_key(&self, id: NodeId, sort: &Sort<ProjectField>) -> Option<SortKey> {
        if self.tree[id].depth == 0 {
            return None;
        }
        let value = self.value(id, &sort.field);
        match &sort.from {
            Some(from) => SortKey::distance(&self.value(id, from), &value),
            None => SortKey::natural(value),
        }
    }
}
