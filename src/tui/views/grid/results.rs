//! The commands that lead from a grid's rows to charts and further analysis.

use super::GridView;
use crate::analysis::BarBasis;
use crate::engine::Quantity;
use crate::export::Document;
use crate::schedule::{ActivityIndex, Row};
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::views::{ChartView, GraphView, JointView};
use crate::view::{Behaviour, Field, HistogramOptions, Subject};

impl GridView {
    fn row(&self) -> Option<Row> {
        self.subject().and_then(Subject::row)
    }

    pub(super) fn result_commands(&self) -> Vec<Command> {
        use Command as C;
        let (has_row, is_tornado) = (
            self.row().is_some(),
            self.spec.behaviour.tornado().is_some(),
        );
        let opens =
            matches!(self.spec.behaviour, Behaviour::Graphs | Behaviour::History) || is_tornado;
        let sometimes = [
            (C::Open, has_row && opens),
            (C::Graph, has_row),
            (C::Joint, has_row),
            (C::History, has_row),
            (
                C::FullAnalysis,
                self.row().and_then(Row::activity).is_some(),
            ),
            (C::AnalyseAll, is_tornado),
            (C::Tornado, true),
        ];
        sometimes
            .into_iter()
            .filter_map(|(command, now)| now.then_some(command))
            .collect()
    }

    pub(super) fn result_command(&self, command: Command, cx: &mut Context) {
        let (tornado, is_history) = (
            self.spec.behaviour.tornado(),
            self.spec.behaviour == Behaviour::History,
        );
        let quantity = tornado.unwrap_or(Quantity::EarlyFinish);
        match (command, self.row()) {
            (Command::Tornado, _) => ChartView::tornado(cx, quantity),
            (Command::AnalyseAll, _) => self.analyse_all(cx),
            (Command::Joint, Some(row)) => JointView::show(cx, row),
            (Command::FullAnalysis | Command::Open, Some(Row::Activity(activity)))
                if command != Command::Open || tornado.is_some() =>
            {
                match cx
                    .study()
                    .and_then(|study| study.forecast.as_ref()?.bar(activity))
                {
                    Some(_) => {
                        ChartView::full_analysis(cx, activity, quantity, self.spec.graph.clone())
                    }
                    None => {
                        cx.say("A full analysis needs an uncertain activity, and a finished run")
                    }
                }
            }
            (_, Some(row)) if command == Command::History || is_history => {
                ChartView::history(cx, row, self.spec.graph.clone())
            }
            _ => self.graph(cx),
        }
    }

    fn graph(&self, cx: &mut Context) {
        let rows = || self.sheet.rows.shown().map(|line| line.subject.row());
        let shown = rows().take(self.scroll.cursor).flatten().count();
        let quantity = self
            .here()
            .fields()
            .last()
            .and_then(Field::quantity)
            .or(self.spec.behaviour.tornado());
        let graph = GraphView::new(rows().flatten().collect(), shown)
            .of(quantity.unwrap_or(Quantity::EarlyFinish));
        cx.push(graph.styled(
            self.spec.graph.clone(),
            cx.study().map(|study| self.spec.format(study)),
        ));
    }

    fn analyse_all(&self, cx: &mut Context) {
        let Some(forecast) = cx.study().and_then(|study| study.forecast.clone()) else {
            return;
        };
        let shown = self
            .sheet
            .rows
            .shown()
            .filter_map(|line| line.subject.row()?.activity());
        let pending: Vec<ActivityIndex> = shown
            .filter(|&index| {
                forecast
                    .bar(index)
                    .is_some_and(|bar| bar.basis != BarBasis::FullAnalysis)
            })
            .collect();
        cx.worker.errand("Full analysis of all bars", move |job| {
            forecast.analyse_all(&pending, &job.control)?;
            job.deliver(|cx| {
                cx.tell(Self::refresh);
                cx.say("Every bar is now from a full analysis");
            });
            Ok(())
        });
    }

    /// Reads the rows again, after results have changed in place.
    pub fn refresh(&mut self, cx: &mut Context) {
        if let Some(study) = cx.study() {
            self.rearrange(|sheet, spec| sheet.select(spec, study));
        }
    }

    pub fn set_graph(&mut self, options: HistogramOptions, cx: &mut Context) {
        self.change(cx, |spec| spec.graph = options);
    }

    /// The rows as they are now sorted, filtered and folded.
    pub(super) fn as_document(&self, cx: &Context) -> Option<Document> {
        use crate::view::Named;
        let name = self.saved.as_ref().map_or_else(
            || crate::text::capitalised(self.spec.kind.name()),
            |saved| saved.name.clone(),
        );
        Some(Document::of_view(
            name,
            &self.spec,
            &self.sheet.rows,
            cx.study()?,
            cx.glyphs,
        ))
    }
}
