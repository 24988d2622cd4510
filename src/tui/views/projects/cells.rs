//! What the project tree's columns hold, on screen and in an export.

use super::ProjectsView;
use super::tree::Node;
use crate::analysis::Value;
use crate::export::{Block, Document};
use crate::files::Source;
use crate::store::LastResults;
use crate::view::{Format, ProjectField, Table};

impl ProjectsView {
    /// A node's last results, and whether they still hold.
    fn results(&self, node: &Node) -> Option<(&LastResults, bool)> {
        let project = node.project()?;
        let results = self.recent.results.get(&project.key)?;
        Some((results, project.is_as_run(results)))
    }

    pub(super) fn value(&self, node: &Node, field: ProjectField) -> Value {
        let project = node.project();
        let value = match (field, project, self.results(node)) {
            (ProjectField::Place, ..) => Some(Value::text(&node.name)),
            (ProjectField::Id, Some(project), _) => Some(Value::text(&project.id)),
            (ProjectField::Name, Some(project), _) => Some(Value::text(&project.name)),
            (ProjectField::Activities, Some(project), _) => {
                Some(Value::Count(project.activities as u64))
            }
            (ProjectField::DataDate, Some(project), _) => Some(Value::Date(project.data_date)),
            (ProjectField::State, _, Some((_, true))) => Some(Value::text("current")),
            (ProjectField::State, _, Some((_, false))) => Some(Value::text("out of date")),
            (ProjectField::State, None, _) if node.is_listed() => Some(Value::text("not read")),
            (ProjectField::Iterations, _, Some((results, _))) => {
                Some(Value::Count(results.iterations as u64))
            }
            (ProjectField::Seed, _, Some((results, _))) => {
                Some(Value::text(results.seed.to_string()))
            }
            (ProjectField::Currency, _, Some((results, _))) => {
                Some(Value::text(results.currency()))
            }
            (ProjectField::Figure(key), _, Some((results, _))) => Some(results.figure(key)),
            _ => None,
        };
        value.unwrap_or_default()
    }

    /// Whether it is a figure that no longer holds.
    pub(super) fn is_stale(&self, node: &Node, field: ProjectField) -> bool {
        matches!(
            (field, self.results(node)),
            (ProjectField::Figure(_), Some((_, false)))
        )
    }

    /// A figure that no longer holds is in brackets.
    pub(super) fn text(&self, node: &Node, field: ProjectField) -> String {
        let currency = self
            .results(node)
            .map_or("", |(results, _)| results.currency());
        let format = Format {
            dates: self.layout.dates,
            ..Format::in_currency(currency)
        };
        match format.brief(&self.value(node, field)) {
            text if self.is_stale(node, field) && !text.is_empty() => format!("[{text}]"),
            text => text,
        }
    }

    /// The projects on show. With no brackets or currency signs, those facts get columns of their own.
    pub(super) fn as_document(&self) -> Document {
        let nodes = self.visible.iter().map(|&index| &self.tree.0[index]);
        let projects = Vec::from_iter(
            nodes
                .filter(|node| node.is_listed())
                .filter_map(|node| Some((node, node.source()?))),
        );
        let mut fields = Vec::from_iter(self.layout.columns.iter().map(|column| column.field));
        let any = |holds: &dyn Fn(&Node, ProjectField) -> bool| {
            projects
                .iter()
                .any(|(node, _)| fields.iter().any(|&field| holds(node, field)))
        };
        let needed = [
            (
                ProjectField::State,
                any(&|node, field| self.is_stale(node, field) || node.project().is_none()),
            ),
            (
                ProjectField::Currency,
                any(&|node, field| matches!(self.value(node, field), Value::Money(_))),
            ),
        ];
        if !fields.contains(&ProjectField::Id) {
            fields.insert(1, ProjectField::Id);
        }
        for (field, is_needed) in needed {
            fields.extend((is_needed && !fields.contains(&field)).then_some(field));
        }
        let row = |&(node, source): &(&Node, &Source)| {
            let others = fields[1..].iter().map(|&field| self.value(node, field));
            std::iter::once(Value::text(source.to_string()))
                .chain(others)
                .collect()
        };
        let table = Table {
            headings: fields.iter().map(|field| field.heading()).collect(),
            rows: projects.iter().map(row).collect(),
        };
        let format = Format {
            dates: self.layout.dates,
            ..Format::default()
        };
        let unread = self.left_unread().map(|unread| format!(". {unread}"));
        let subtitle =
            "With the results of each one's last run".to_owned() + &unread.unwrap_or_default();
        Document::single("Projects".to_owned(), subtitle, Block::Table(table), format)
    }
}
