//! Charts that have no cursor, and the commands that open them.

use std::sync::Arc;

use ratatui::Frame;
use ratatui::layout::Rect;

use super::chart_parts::{
    Size, chart_document, draw_no_results, other_quantity, other_quantity_hint,
};
use super::options::{ChartOptions, OptionsEditor};
use super::shown_bars::ShownBars;
use crate::analysis::{Forecast, Ratios, Study, fresh_seed};
use crate::chart::{CURVE_OPTIONS, Chart, results, scatter};
use crate::engine::{Quantity, UncertainValue};
use crate::export::{Block, Document};
use crate::files::{ScheduleFile, Source};
use crate::results::analyses::full_analysis;
use crate::results::{AnalysisRequest, Arguments, Inputs, Presentation};
use crate::schedule::{ActivityIndex, Row};
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::keys::Key;
use crate::tui::view::{Bindings, DocumentMaker, Hint, View, made};
use crate::tui::widgets;
use crate::tui::worker::Slot;
use crate::view::{Format, HistogramOptions};
use crate::workspace::Workspace;

/// An export is made to suit this size, whatever the size of the screen.
const EXPORT_SIZE: Size = Size {
    columns: 160,
    rows: 20,
};

/// What a chart is made from each time that it is drawn.
struct ChartInput<'a> {
    workspace: Option<&'a Workspace>,
    quantity: Quantity,
    size: Size,
    options: HistogramOptions,
}

/// A maker gives `None` while it is waiting for results.
type Maker = Box<dyn Fn(ChartInput<'_>) -> Option<Chart>>;

pub struct ChartView {
    title: &'static str,
    make: Maker,
    /// A chart with no choice between finish and cost has no quantity.
    quantity: Option<Quantity>,
    options: Option<OptionsEditor>,
    /// A tornado can open its bars as a table, in which they can be analysed.
    open_bars: Option<fn(Quantity, &mut Context)>,
    /// A tornado has the bars on the screen measured.
    shown_bars: Option<ShownBars>,
}

/// Returns how many bars a tornado of this size has room for.
fn bar_count(size: Size) -> usize {
    size.rows.saturating_sub(6).max(1)
}

fn tornado_chart(workspace: &Workspace, forecast: &Forecast, input: &ChartInput<'_>) -> Chart {
    let room = (bar_count(input.size), input.size.columns / 4);
    results::sensitivity(
        workspace.study(),
        forecast,
        input.quantity,
        room,
        &workspace.format(),
    )
}

impl ChartView {
    fn new(title: &'static str, make: impl Fn(ChartInput<'_>) -> Option<Chart> + 'static) -> Self {
        Self {
            title,
            make: Box::new(make),
            quantity: None,
            options: None,
            open_bars: None,
            shown_bars: None,
        }
    }

    fn chart(&self, cx: &Context, size: Size) -> Option<Chart> {
        (self.make)(ChartInput {
            workspace: cx.workspace.as_ref(),
            quantity: self.quantity.unwrap_or(Quantity::EarlyFinish),
            size,
            options: self
                .options
                .as_ref()
                .map(OptionsEditor::current)
                .unwrap_or_default(),
        })
    }

    pub(super) fn show_tornado(
        cx: &mut Context,
        quantity: Quantity,
        open_bars: fn(Quantity, &mut Context),
    ) {
        let mut view = Self::new("Tornado", |input| {
            let workspace = input.workspace?;
            Some(tornado_chart(
                workspace,
                workspace.study().forecast.as_ref()?,
                &input,
            ))
        });
        view.quantity = Some(quantity);
        view.open_bars = Some(open_bars);
        view.shown_bars = Some(ShownBars::default());
        cx.push(view);
    }

    /// Shows the tornado of a replay, whose targets are not those of the latest run.
    pub fn show_tornado_of(cx: &mut Context, replay: Arc<Forecast>) {
        let shown_bars = ShownBars::of_replay(Arc::clone(&replay));
        let mut view = Self::new("Tornado", move |input| {
            let workspace = input.workspace?;
            let mut chart = tornado_chart(workspace, &replay, &input);
            if !Arc::ptr_eq(&replay.assumptions, &workspace.study().assumptions) {
                chart.captions.push("From an earlier run".to_owned());
            }
            Some(chart)
        });
        view.quantity = Some(Quantity::EarlyFinish);
        view.shown_bars = Some(shown_bars);
        cx.push(view);
    }

    /// Runs the full analysis of one bar, and shows its two S-curves.
    pub(super) fn show_full_analysis(
        cx: &mut Context,
        study: Study,
        activity: ActivityIndex,
        quantity: Quantity,
        options: ChartOptions,
    ) {
        let arguments = Arguments::from(study.schedule()[activity].id.as_str());
        let inputs = Inputs::new(&study, &cx.settings.thresholds);
        let request = AnalysisRequest::new(&full_analysis::ANALYSIS, &arguments, &inputs);
        cx.worker
            .start(Slot::Foreground, "Full analysis", move |job| {
                let result = request?.answer(&study, &job.control)?;
                let forecast = Arc::clone(study.required_forecast()?);
                let make = move |input: ChartInput<'_>| {
                    let workspace = input.workspace?;
                    let presentation = Presentation {
                        format: workspace.format(),
                        histograms: input.options,
                        quantity: Some(input.quantity),
                        ..Presentation::new(&study)
                    };
                    let mut chart = result.answer.charts(&presentation).pop()?;
                    let latest = workspace.study().forecast.as_ref();
                    if latest.is_none_or(|latest| !Arc::ptr_eq(latest, &forecast)) {
                        chart.captions.push("From an earlier run".to_owned());
                    }
                    Some(chart)
                };
                job.deliver(move |cx| {
                    if let Some(workspace) = &mut cx.workspace {
                        workspace.advance_revision();
                    }
                    let mut view = Self::new("Full analysis", make);
                    view.quantity = Some(quantity);
                    view.options = Some(OptionsEditor::new(
                        options.only(|key| CURVE_OPTIONS.contains(&key)),
                    ));
                    cx.push(view);
                });
                Ok(())
            });
    }

    pub fn show_correlation(cx: &mut Context, pair: [UncertainValue; 2]) {
        const POINTS: usize = 3000;
        let Some(study) = cx.study() else {
            return;
        };
        let seed = match &study.forecast {
            Some(forecast) => forecast.outcome.settings.seed,
            None => fresh_seed(),
        };
        match study.scatter(pair, seed, POINTS) {
            Ok(points) => cx.push(Self::new("Correlation", move |input| {
                let workspace = input.workspace?;
                Some(scatter::correlation(
                    workspace.study(),
                    &points,
                    &workspace.format(),
                ))
            })),
            Err(problem) => cx.fail(&problem),
        }
    }

    /// Shows the history of all the projects in a file, none of which is open.
    pub fn show_file_history(cx: &mut Context, source: Source) {
        let (read_options, home) = (cx.read_options.for_all_projects(), cx.home.clone());
        cx.worker.start(Slot::Foreground, "Reading", move |job| {
            let file = ScheduleFile::read(source, read_options)?;
            let templates = home.templates()?;
            let mut ratios = Ratios::default();
            for project in file.schedule.own_projects() {
                let study = file.study(project, &templates)?;
                ratios.0.extend(study.history(study.root()).0);
            }
            let name = file.source.stem();
            job.deliver(move |cx| cx.push(Self::of_ratios(name, ratios)));
            Ok(())
        });
    }

    pub(super) fn show_history(cx: &mut Context, row: Row, options: ChartOptions) {
        if let Some(study) = cx.study() {
            cx.push(Self::of_history(
                study.schedule().title(row),
                study.history(row),
                options,
            ));
        }
    }

    /// Charts finished work when no project is open.
    pub fn of_ratios(name: String, ratios: Ratios) -> Self {
        Self::of_history(name, ratios, ChartOptions::new(HistogramOptions::default()))
    }

    fn of_history(name: String, ratios: Ratios, options: ChartOptions) -> Self {
        let mut view = Self::new("History", move |input| {
            Some(results::history(&name, &ratios, &input.options))
        });
        view.options = Some(OptionsEditor::new(options.only(|key| key != "axis")));
        view
    }

    fn with_options(&mut self, act: impl FnOnce(&mut OptionsEditor)) {
        if let Some(options) = &mut self.options {
            act(options);
        }
    }
}

impl View for ChartView {
    fn title(&self, _: &Context) -> Option<String> {
        Some(self.title.to_owned())
    }

    fn bind(&self, bindings: &mut Bindings<Self>, _: &Context) {
        if self.is_typing() {
            bindings.on(Command::Back, |view, _| {
                view.with_options(OptionsEditor::close)
            });
            return;
        }
        if self.options.is_some() {
            bindings.on(Command::Options, |view, _| {
                view.with_options(OptionsEditor::open)
            });
        }
        if let Some(quantity) = self.quantity {
            bindings.on(Command::NextQuantity, move |view, _| {
                view.quantity = Some(other_quantity(quantity))
            });
            if let Some(open_bars) = self.open_bars {
                bindings.action(Command::Open, move |cx| open_bars(quantity, cx));
                bindings.action(Command::FullAnalysis, move |cx| open_bars(quantity, cx));
            }
        }
    }

    fn hints(&self, _: &Context) -> Vec<Hint> {
        if let Some(hints) = self.options.as_ref().and_then(OptionsEditor::hints) {
            return hints;
        }
        let mut hints = Vec::new();
        hints.extend(self.quantity.map(other_quantity_hint));
        hints.push(Hint::Command(Command::Options));
        hints.push(Hint::Named(Command::Open, "analyse bars"));
        hints.extend(
            [
                Command::Back,
                Command::Export,
                Command::Copy,
                Command::Print,
            ]
            .map(Hint::Command),
        );
        hints
    }

    fn is_typing(&self) -> bool {
        self.options.as_ref().is_some_and(OptionsEditor::is_open)
    }

    fn key(&mut self, key: Key, cx: &mut Context) -> bool {
        self.options
            .as_mut()
            .is_some_and(|options| options.key(key, cx))
    }

    fn paste(&mut self, text: &str, _: &mut Context) {
        self.with_options(|options| options.paste(text));
    }

    fn has_document(&self) -> bool {
        !self.is_typing()
    }

    fn document(&self, cx: &Context) -> Option<DocumentMaker> {
        let chart = self.chart(cx, EXPORT_SIZE)?;
        if let Some(workspace) = &cx.workspace {
            return Some(made(chart_document(workspace, chart)));
        }
        let title = chart.title.clone();
        let block = Block::Chart(Box::new(chart));
        Some(made(Document::single(
            title,
            String::new(),
            block,
            Format::default(),
        )))
    }

    fn draw(&mut self, frame: &mut Frame<'_>, mut area: Rect, cx: &Context) {
        if let Some(options) = &mut self.options {
            area = options.draw(frame, area, cx);
        }
        if let Some((shown_bars, quantity)) = self.shown_bars.as_mut().zip(self.quantity) {
            let count = bar_count(area.into()).max(bar_count(EXPORT_SIZE));
            shown_bars.measure(quantity, count, cx);
        }
        match self.chart(cx, area.into()) {
            Some(chart) => widgets::chart(frame, area, &chart, cx),
            None => draw_no_results(frame, area, cx),
        }
    }
}
