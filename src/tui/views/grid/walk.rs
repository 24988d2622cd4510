//! Walks the logic in a grid: jumps along links and back, and filters to what drives a row or to a risk path.

use std::sync::Arc;

use super::details::Details;
use super::state::{GridView, NamedView};
use crate::analysis::driving_activities;
use crate::export::{Block, Document};
use crate::schedule::Row;
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::table::TableHost;
use crate::tui::view::Bindings;
use crate::tui::views::background::Background;
use crate::tui::views::logic::{LogicPanel, Step};
use crate::view::{
    DriverFilter, Field, Freshness, Layout, RowFilter, RowSource, Rows, Standard, StudyRows,
    Subject,
};

impl GridView {
    pub(super) fn bind_walking(&self, bindings: &mut Bindings<Self>) {
        if let Some(row) = self.table.row().and_then(Subject::row) {
            bindings.on(Command::Logic, move |grid, cx| {
                cx.push(LogicPanel::new(row, grid.table.format(), Self::walk));
            });
            bindings.on(Command::FilterToDrivers, move |grid, cx| {
                grid.filter_to_drivers(row, cx)
            });
        }
        if self.has_activities() {
            bindings.on(Command::JumpBack, Self::jump_back);
        }
        if self.table.source().filter.is_some() {
            bindings.on(Command::ClearFilters, Self::clear_all_filters);
        }
    }

    /// Moves the grid below the logic panel, and then has the panel show the cursor's row.
    fn walk(step: Step, cx: &mut Context) {
        cx.with_view(move |grid: &mut Self, cx| {
            match step {
                Step::Jump { from, to } => {
                    grid.jumped_from.push(Subject::Row(from));
                    grid.reveal(Subject::Row(to), cx);
                }
                Step::Back => grid.jump_back(cx),
                Step::Stay => {}
            }
            if let Some(row) = grid.table.row().and_then(Subject::row) {
                cx.with_view(move |panel: &mut LogicPanel, cx| panel.show(row, cx));
            }
        });
    }

    fn jump_back(&mut self, cx: &mut Context) {
        if let Some(subject) = self.jumped_from.pop() {
            self.reveal(subject, cx);
        } else {
            cx.say("There is no earlier jump to come back from");
        }
    }

    /// Moves the cursor to a row. A row that the filters hide is shown until the cursor leaves it.
    fn reveal(&mut self, subject: Subject, cx: &mut Context) {
        self.catch_up(cx);
        if !self.table.go_to(subject) {
            self.table.source_mut().visited = Some(subject);
            self.table.catch_up();
            self.table.go_to(subject);
            cx.say("This view hides this row, so it is shown only until you leave it");
        }
    }

    /// Hides a row that was shown only for a jump, once the cursor has left it.
    pub(super) fn forget_visited_row(&mut self) {
        let visited = self.table.source().visited;
        if visited.is_some() && visited != self.table.row() {
            self.table.source_mut().visited = None;
        }
    }

    fn filter_to_drivers(&mut self, target: Row, cx: &mut Context) {
        let study = &self.table.source().study;
        if !study.network.planned[target].has_work_left() {
            let row = study.schedule().describe(target);
            return cx.warn(format!("Nothing drives {row}, because it has no work left"));
        }
        self.drivers = Background::default();
        self.table.source_mut().filter = Some(RowFilter::Drivers(DriverFilter {
            target,
            figures: None,
            freshness: Freshness::Calculating,
        }));
        self.table.change_layout(DriverFilter::add_columns);
    }

    fn clear_all_filters(&mut self, cx: &mut Context) {
        self.drivers = Background::default();
        self.table.source_mut().filter = None;
        self.change_layout(cx, |layout: &mut Layout| {
            DriverFilter::remove_columns(layout);
            layout.clear_filters();
        });
    }

    /// Keeps the filter of what drives a row up to date with the forecast.
    pub(super) fn follow_drivers(&mut self, cx: &Context) {
        let (Some(RowFilter::Drivers(old)), Some(workspace)) =
            (&self.table.source().filter, &cx.workspace)
        else {
            return;
        };
        let mut new = old.clone();
        let was_simulated = (old.figures.as_ref()).is_some_and(|all| all.iterations.is_some());
        if was_simulated && workspace.current_forecast().is_none() {
            // The plan's chain alone would take away the rows that the user is editing.
            new.freshness = Freshness::OutOfDate;
        } else {
            let target = old.target;
            let fresh = self.drivers.fresh(cx, move |network, forecast, control| {
                driving_activities(target, network, forecast, control)
            });
            new.freshness = Freshness::Calculating;
            if fresh.is_some() {
                (new.figures, new.freshness) = (fresh, Freshness::Fresh);
            }
        }
        let address = |filter: &DriverFilter| filter.figures.as_ref().map(Arc::as_ptr);
        if new.freshness != old.freshness || address(&new) != address(old) {
            self.table.source_mut().filter = Some(RowFilter::Drivers(new));
        }
    }

    /// Opens the Gantt view with only the activities of one risk path, in the order of work.
    pub fn open_path(cx: &mut Context, number: usize, activities: &[Row]) {
        let (Some(workspace), Some(gantt)) = (&cx.workspace, Standard::find("Gantt")) else {
            return;
        };
        let mut spec = (gantt.spec)();
        (spec.layout.hierarchy, spec.layout.sort) = (false, None);
        let named = NamedView {
            name: gantt.name.to_owned(),
            spec: spec.clone(),
        };
        let mut grid = Self::new(workspace, spec, Some(named), Box::new(Details));
        let positions = activities.iter().copied().zip(0..).collect();
        grid.table.source_mut().filter = Some(RowFilter::Path { number, positions });
        grid.catch_up(cx);
        cx.push(grid);
    }
}

/// Names the filter in a document of the grid, and gives the document's table the filter's columns.
pub(super) fn add_filter(
    document: &mut Document,
    rows: &Rows,
    source: &StudyRows,
    fields: &[Field],
) {
    let Some(filter) = source.own_filter() else {
        return;
    };
    document.subtitle += &format!(". Filter: {filter}");
    for block in document
        .blocks
        .iter_mut()
        .chain(&mut document.export_blocks)
    {
        if let Block::Table(table) = block {
            *table = rows.to_table(source, fields);
        }
    }
}
