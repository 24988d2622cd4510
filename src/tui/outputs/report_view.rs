//! Shows the report's main figures while it is made, and says how it ended.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, TryRecvError};

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::Line;

use crate::analysis::Study;
use crate::chart::Chart;
use crate::engine::Control;
use crate::results::{AnalysisResult, Presentation, headline_table};
use crate::text::{clipped, printable};
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::view::{Bindings, Hint, View};
use crate::tui::views::rough_label;
use crate::tui::widgets::{self, draw_text, take_lines};

/// The report's job tells its view about each of these.
pub enum ReportEvent {
    /// This is the chart of the first long analysis, from a few iterations.
    RoughChart(Chart),
    FinalChart(Chart),
    Written,
}

/// Returns an analysis's first chart, with few enough bars for a small screen.
pub fn small_chart(result: &AnalysisResult, study: &Study) -> Option<Chart> {
    let presentation = Presentation {
        max_bars: 7,
        name_width: 26,
        ..Presentation::new(study)
    };
    result.answer.charts(&presentation).into_iter().next()
}

/// The view offers no document, so its rough chart cannot leave the screen.
pub struct ReportView {
    path: PathBuf,
    control: Arc<Control>,
    events: Receiver<ReportEvent>,
    /// The headline comes from the finished run, so it is never rough.
    headline: Vec<String>,
    iterations: usize,
    chart: Option<Chart>,
    is_chart_rough: bool,
    state: State,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Running,
    Written,
    /// The job has ended with no file, because it failed or was cancelled.
    Stopped,
}

impl ReportView {
    pub fn new(
        path: &Path,
        study: &Study,
        control: Arc<Control>,
        events: Receiver<ReportEvent>,
    ) -> Self {
        let (mut headline, mut iterations) = (Vec::new(), 0);
        if let Some(forecast) = &study.forecast {
            let Presentation {
                format,
                percentiles,
                ..
            } = Presentation::new(study);
            let table = headline_table(forecast, &study.not_modelled(), percentiles, &format);
            headline = table.lines(&format, usize::MAX);
            headline.push(forecast.describe());
            for omission in study.not_modelled().all() {
                headline.push(format!("! {}", omission.sentence()));
            }
            iterations = forecast.iterations();
        }
        Self {
            path: path.to_owned(),
            control,
            events,
            headline,
            iterations,
            chart: None,
            is_chart_rough: false,
            state: State::Running,
        }
    }

    /// Returns true until the report has ended or the user has stopped it.
    fn can_be_stopped(&self) -> bool {
        self.state == State::Running && !self.control.is_cancelled()
    }

    fn state_in_words(&self) -> String {
        let path = self.path.display();
        match self.state {
            State::Running if self.control.is_cancelled() => "The report is stopping.".to_owned(),
            State::Running => format!("Making the report {path}"),
            State::Written => format!("The report is in {path}"),
            State::Stopped => format!("The report was stopped. Nothing was written to {path}"),
        }
    }
}

impl View for ReportView {
    fn title(&self, _: &Context) -> Option<String> {
        Some("Report".to_owned())
    }

    fn bind(&self, bindings: &mut Bindings<Self>, _: &Context) {
        if self.can_be_stopped() {
            bindings.on(Command::Back, |view, _| view.control.cancel());
        }
        bindings.action(Command::Open, Context::pop);
    }

    fn hints(&self, _: &Context) -> Vec<Hint> {
        if self.can_be_stopped() {
            vec![
                Hint::Named(Command::Back, "stop"),
                Hint::Named(Command::Open, "continue in the background"),
            ]
        } else {
            vec![Hint::Command(Command::Back)]
        }
    }

    fn follow(&mut self, _: &Context) {
        while self.state == State::Running {
            match self.events.try_recv() {
                Ok(ReportEvent::RoughChart(chart)) => {
                    (self.chart, self.is_chart_rough) = (Some(chart), true)
                }
                Ok(ReportEvent::FinalChart(chart)) => {
                    (self.chart, self.is_chart_rough) = (Some(chart), false)
                }
                Ok(ReportEvent::Written) => self.state = State::Written,
                Err(TryRecvError::Disconnected) => self.state = State::Stopped,
                Err(TryRecvError::Empty) => break,
            }
        }
    }

    fn draw(&mut self, frame: &mut Frame<'_>, mut area: Rect, cx: &Context) {
        let state = self.state_in_words();
        draw_text(frame, &mut area, &printable(&state), cx.theme.heading);
        take_lines(&mut area, 1);
        for line in &self.headline {
            let line = Line::raw(format!(
                " {}",
                clipped(line, usize::from(area.width).saturating_sub(1))
            ));
            frame.render_widget(line, take_lines(&mut area, 1));
        }
        take_lines(&mut area, 1);
        if let Some(chart) = &self.chart {
            if self.is_chart_rough {
                let label = rough_label(self.iterations) + " No report holds this chart.";
                draw_text(frame, &mut area, &label, cx.theme.warning);
            }
            widgets::chart(frame, area, chart, cx);
        }
    }
}
