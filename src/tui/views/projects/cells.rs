//! What the project tree's columns hold, on screen and in an export.

use super::ProjectsView;
use super::tree::{Content, Node, Place};
use crate::analysis::Value;
use crate::export::{Block, Document};
use crate::files::{Source, now};
use crate::store::LastResults;
use crate::text::counted;
use crate::view::{Format, ProjectField, Table};

impl ProjectsView {
    /// A node's last results, and whether they still hold.
    fn results(&self, node: &Node) -> Option<(&LastResults, bool)> {
        let project = node.project()?;
        let results = self.recent.results.get(&project.key)?;
        Some((results, project.is_as_run(results)))
    }

    /// Its file, from the folder that the tree is of.
    fn path(&self, node: &Node) -> String {
        let within = |source: &Source| {
            Some(
                source
                    .path()?
                    .strip_prefix(&self.folder)
                    .ok()?
                    .display()
                    .to_string(),
            )
        };
        node.source()
            .map(|source| within(source).unwrap_or_else(|| source.to_string()))
            .unwrap_or_default()
    }

    pub(super) fn value(&self, node: &Node, field: ProjectField) -> Value {
        let project = node.project();
        let value = match (field, project, self.results(node)) {
            (ProjectField::Place, ..) => Some(Value::text(match &node.place {
                _ if self.layout.hierarchy => node.name.clone(),
                Place::Project(_, id) => format!("{} {id}", self.path(node)),
                _ => self.path(node),
            })),
            (ProjectField::State, ..) if matches!(node.content, Content::Failed(_)) => {
                Some(Value::text("cannot open"))
            }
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
        let listed = self.tree.listed(self.visible.iter().copied());
        let nodes = || listed.iter().map(|&index| &self.tree.0[index]);
        let mut fields = Vec::from_iter(self.layout.columns.iter().map(|column| column.field));
        let is_doubtful = |node: &Node| {
            self.results(node)
                .map_or(node.project().is_none(), |(_, holds)| !holds)
        };
        let is_money = |&field: &ProjectField| {
            nodes().any(|node| matches!(self.value(node, field), Value::Money(_)))
        };
        let needed = [
            (
                ProjectField::State,
                nodes().any(is_doubtful).then_some(fields.len()),
            ),
            (ProjectField::Currency, fields.iter().position(is_money)),
            (ProjectField::Name, Some(1)),
            (ProjectField::Id, Some(1)),
        ];
        for (field, place) in needed {
            if let Some(place) = place.filter(|_| !fields.contains(&field)) {
                fields.insert(place, field);
            }
        }
        let row = |node: &Node| {
            let others = fields[1..].iter().map(|&field| self.value(node, field));
            std::iter::once(Value::text(self.path(node)))
                .chain(others)
                .collect()
        };
        let table = Table {
            headings: fields.iter().map(|field| field.heading()).collect(),
            rows: nodes().map(row).collect(),
        };
        let format = Format {
            dates: self.layout.dates,
            ..Format::default()
        };
        let folded = self.visible.iter().map(|&index| &self.tree.0[index]);
        let folded = folded
            .filter(|node| node.has_children() && !node.open && node.place != Place::Samples)
            .count();
        let notes = [
            Some(format!(
                "The last results of each in {}, as of {}",
                self.folder.display(),
                format.dates.date(now())
            )),
            (folded > 0)
                .then(|| format!("Left out: {}", counted(folded, "folded row", "folded rows"))),
            self.left_unread(),
        ];
        let subtitle = Vec::from_iter(notes.into_iter().flatten()).join(". ");
        Document::single("Projects".to_owned(), subtitle, Block::Table(table), format)
    }
}
