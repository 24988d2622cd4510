//! The commands that lead from a grid's rows to charts and further analysis.

use super::state::GridView;
use crate::analysis::{BarBasis, measure_bars};
use crate::engine::Quantity;
use crate::schedule::{ActivityIndex, Row};
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::view::Bindings;
use crate::tui::views::charts::ChartView;
use crate::tui::views::graph::GraphView;
use crate::tui::views::joint::JointView;
use crate::tui::views::options::ChartOptions;
use crate::tui::worker::Slot;
use crate::view::{Behaviour, Field, Standard, Subject};

impl GridView {
    pub(super) fn bind_results(&self, bindings: &mut Bindings<Self>) {
        let behaviour = self.behaviour();
        let quantity = behaviour.tornado().unwrap_or(Quantity::EarlyFinish);
        if let Some(row) = self.table.row().and_then(Subject::row) {
            let history = move |grid: &mut Self, cx: &mut Context| {
                ChartView::show_history(cx, row, grid.chart_options())
            };
            if let Row::Activity(activity) = row {
                let analyse =
                    move |grid: &mut Self, cx: &mut Context| grid.analyse(activity, quantity, cx);
                if behaviour.tornado().is_some() {
                    bindings.on(Command::Open, analyse);
                }
                bindings.on(Command::FullAnalysis, analyse);
            }
            if behaviour == Behaviour::History {
                bindings.on(Command::Open, history);
            } else if behaviour == Behaviour::Graphs || behaviour.tornado().is_some() {
                bindings.on(Command::Open, Self::show_graph);
            }
            bindings.on(Command::Graph, Self::show_graph);
            bindings.action(Command::Joint, move |cx| JointView::show(cx, row));
            bindings.on(Command::History, history);
        }
        if behaviour.tornado().is_some() {
            bindings.on(Command::AnalyseAll, Self::analyse_all);
        }
        // In a tornado view the cursor is on a driver, so the chart stays with the run's targets.
        if behaviour.tornado().is_some() || self.table.row().and_then(Subject::row).is_none() {
            bindings.action(Command::Tornado, move |cx| {
                ChartView::show_tornado(cx, quantity, open_tornado_view)
            });
        }
    }

    /// Shows the tornado of the latest run's own targets.
    pub fn show_tornado_of_run(cx: &mut Context) {
        ChartView::show_tornado(cx, Quantity::EarlyFinish, open_tornado_view);
    }

    /// Has a tornado view's bars measured, from the longest to a screen below the cursor.
    pub(super) fn measure_shown_bars(&mut self, screen_rows: usize, cx: &Context) {
        if let Some(quantity) = self.behaviour().tornado() {
            let count =
                (self.table.scroll.cursor + screen_rows).next_multiple_of(screen_rows.max(1));
            self.shown_bars.measure(quantity, count, cx);
        }
    }

    /// Options that the user applies to a chart are kept in this grid's view.
    fn chart_options(&self) -> ChartOptions {
        ChartOptions::new(self.graph_options.clone()).kept_by(|options, cx| {
            cx.with_view(|grid: &mut Self, cx| {
                grid.graph_options = options;
                grid.store_layout(cx);
            })
        })
    }

    fn show_graph(&mut self, cx: &mut Context) {
        let mut rows = Vec::new();
        let mut shown = 0;
        for line in self.table.rows.shown() {
            if Some(line.subject) == self.table.row() {
                shown = rows.len();
            }
            rows.extend(line.subject.row());
        }
        let of_column = self
            .table
            .cursor_column()
            .fields()
            .last()
            .and_then(Field::quantity);
        let quantity = of_column
            .or(self.behaviour().tornado())
            .unwrap_or(Quantity::EarlyFinish);
        cx.push(GraphView::new(
            rows,
            shown,
            quantity,
            self.chart_options(),
            self.table.format(),
        ));
    }

    fn analyse(&self, activity: ActivityIndex, quantity: Quantity, cx: &mut Context) {
        let study = &self.table.source().study;
        if study
            .forecast
            .as_ref()
            .is_some_and(|forecast| forecast.bar(activity).is_some())
        {
            ChartView::show_full_analysis(
                cx,
                study.clone(),
                activity,
                quantity,
                self.chart_options(),
            );
        } else {
            cx.say("A full analysis needs an uncertain activity, and a finished run");
        }
    }

    fn analyse_all(&mut self, cx: &mut Context) {
        let Some(forecast) = self.table.source().study.forecast.clone() else {
            return;
        };
        let mut pending = Vec::new();
        for line in self.table.rows.shown() {
            if let Subject::Row(Row::Activity(activity)) = line.subject
                && forecast
                    .bar(activity)
                    .is_some_and(|bar| bar.basis != BarBasis::FullAnalysis)
            {
                pending.push(activity);
            }
        }
        cx.worker
            .start(Slot::Secondary, "Full analysis of all bars", move |job| {
                measure_bars(&forecast, &pending, &job.control)?;
                job.deliver(|cx| {
                    if let Some(workspace) = &mut cx.workspace {
                        workspace.advance_revision();
                    }
                    cx.say("Every bar is now from a full analysis");
                });
                Ok(())
            });
    }
}

fn open_tornado_view(quantity: Quantity, cx: &mut Context) {
    if let Some(standard) = Standard::tornado_of(quantity) {
        GridView::open_named(cx, standard.name);
    }
}
