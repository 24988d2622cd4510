//! The project tree's bar charts.

use std::collections::BTreeSet;
use std::ops::Range;

use ratatui::Frame;

use super::state::ProjectTree;
use crate::chart::BarColumn;
use crate::tui::context::Context;
use crate::tui::table::{ChartHost, percentiles_on_offer};
use crate::view::{BarChart, Dimension, ProjectField, RowSource};

impl ChartHost for ProjectTree {
    const HAS_CALENDARS: bool = false;

    fn fields_on_offer(&self, cx: &mut Context) -> Vec<ProjectField> {
        ProjectField::all(&percentiles_on_offer(cx))
    }

    fn topic(field: &ProjectField) -> &'static str {
        if field.is_result() {
            "Results"
        } else {
            "Project"
        }
    }
}

impl ProjectTree {
    /// Returns a strip for each bar chart, with one scale for all the projects.
    pub(super) fn bar_columns(&self) -> Vec<BarColumn<ProjectField>> {
        let mut bar_columns = Vec::new();
        for chart in self.table.layout().charts() {
            let (mut chart, mut format) = (chart.clone(), self.table.format());
            if chart.dimension() == Some(Dimension::Money) {
                let currencies = self.currencies_in(&chart);
                if currencies.len() > 1 {
                    chart.title = format!("Mixed currencies {}", chart.title)
                        .trim()
                        .to_owned();
                } else if let Some(currency) = currencies.first() {
                    format.currency = (*currency).to_owned();
                }
            }
            let (source, rows) = (self.table.source(), &self.table.rows);
            bar_columns.push(BarColumn::of_source(chart, source, rows, &format));
        }
        bar_columns
    }

    /// Returns the currencies of the projects that have bars in a chart.
    fn currencies_in(&self, chart: &BarChart<ProjectField>) -> BTreeSet<&str> {
        let (source, mut currencies) = (self.table.source(), BTreeSet::new());
        for line in self.table.rows.all() {
            if let Some(results) = source.results(&source.tree[line.subject])
                && chart.has_bars(|field| source.value(line.subject, field))
            {
                currencies.insert(results.currency());
            }
        }
        currencies
    }

    pub(super) fn draw_charts(
        &self,
        frame: &mut Frame<'_>,
        bar_columns: &[BarColumn<ProjectField>],
        window: Range<usize>,
        cx: &Context,
    ) {
        let source = self.table.source();
        self.table.draw_charts(
            frame,
            bar_columns,
            window,
            |sized, id, part| sized.cells_of_values(|field| source.value(id, field), part),
            |id, field| source.is_old_figure(&source.tree[id], field),
            cx,
        );
    }
}
