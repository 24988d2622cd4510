//! The project tree as a document.

use super::state::ProjectTree;
use super::tree::{Location, NodeId};
use crate::analysis::Value;
use crate::export::{Block, Document};
use crate::files::now;
use crate::text::counted;
use crate::view::{ProjectField, RowSource, Table, TableField};

impl ProjectTree {
    /// Lists the projects on show.
    pub(super) fn to_document(&self) -> Document {
        let (source, rows) = (self.table.source(), &self.table.rows);
        let projects = source
            .tree
            .projects_among(rows.shown().map(|line| line.subject));
        let fields = self.exported_fields(&projects);
        let mut table = Table {
            headings: fields.iter().map(TableField::column_heading).collect(),
            ..Table::default()
        };
        for id in projects {
            let value = |field: &ProjectField| {
                if *field == ProjectField::File {
                    return Value::text(source.path(&source.tree[id]));
                }
                source.value(id, field)
            };
            table.rows.push(fields.iter().map(value).collect());
        }
        let format = self.table.format();
        let mut notes = vec![format!(
            "The last results of each project in {}, as of {}",
            source.folder.display(),
            format.dates.date(now())
        )];
        let folded = rows.shown().filter(|line| rows.is_collapsed(line));
        let folded = folded
            .map(|line| &source.tree[line.subject])
            .filter(|node| node.location != Location::Samples && !node.is_series())
            .count();
        if folded > 0 {
            notes.push(format!(
                "Not included: {}",
                counted(folded, "folded row", "folded rows")
            ));
        }
        notes.extend(self.unread_note());
        Document::single(
            "Projects".to_owned(),
            notes.join(". "),
            Block::Table(table),
            format,
        )
    }

    /// An export has no brackets and no currency signs, so those facts get columns of their own.
    fn exported_fields(&self, projects: &[NodeId]) -> Vec<ProjectField> {
        let source = self.table.source();
        let mut fields = self.table.layout().fields();
        let is_doubtful = |&id: &NodeId| {
            let node = &source.tree[id];
            node.project().is_none() || source.is_out_of_date(node)
        };
        if projects.iter().any(is_doubtful) && !fields.contains(&ProjectField::State) {
            fields.push(ProjectField::State);
        }
        let has_money = |field: &ProjectField| {
            projects
                .iter()
                .any(|&id| matches!(source.value(id, field), Value::Money(_)))
        };
        if !fields.contains(&ProjectField::Currency)
            && let Some(index) = fields.iter().position(has_money)
        {
            fields.insert(index, ProjectField::Currency);
        }
        for field in [ProjectField::Name, ProjectField::Id] {
            if !fields.contains(&field) {
                fields.insert(1, field);
            }
        }
        fields
    }
}
