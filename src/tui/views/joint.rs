//! The joint confidence of one row's finish and cost.

use std::sync::Arc;

use ratatui::Frame;
use ratatui::layout::Rect;

use super::{chart_document, no_results};
use crate::analysis::{Forecast, JOINT_LINES, Joint, Pair, Value};
use crate::chart::{Chart, scatter};
use crate::export::Document;
use crate::import::{DayEdge, parse_date, parse_money};
use crate::schedule::Row;
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::dialogs::FormDialog;
use crate::tui::view::{Hint, View};
use crate::tui::widgets::{self, Form};
use crate::view::{DateFormat, number_list};

/// Presses of an arrow key to cross the plot.
const STEPS: f64 = 60.0;

pub struct JointView {
    row: Row,
    /// With the run that they are from.
    samples: Option<(Arc<Forecast>, Joint)>,
    /// `None` for the medians.
    targets: Option<Pair>,
    levels: Vec<f64>,
}

impl JointView {
    /// The project's samples are at hand; another row's are replayed in the background.
    pub fn show(cx: &mut Context, row: Row) {
        cx.push(Self {
            row,
            samples: None,
            targets: None,
            levels: JOINT_LINES.into(),
        });
        if let Some(forecast) = cx
            .study()
            .and_then(|study| study.forecast.clone())
            .filter(|forecast| row != forecast.root())
        {
            cx.worker.errand("Replaying the run", move |job| {
                let joint = forecast.joint(row, &job.control)?;
                job.deliver(|cx| {
                    cx.tell(|view: &mut Self, _| view.samples = Some((forecast, joint)))
                });
                Ok(())
            });
        }
    }

    fn targets(&self) -> Option<Pair> {
        self.targets.or_else(|| self.samples.as_ref()?.1.medians())
    }

    fn chart(&self, cx: &Context) -> Option<Chart> {
        let (forecast, joint) = self.samples.as_ref()?;
        Some(scatter::joint(
            forecast,
            joint,
            self.targets()?,
            &self.levels,
            &cx.session.as_ref()?.format(),
        ))
    }

    /// By whole days, and by round sums.
    fn nudge(&mut self, command: Command, cx: &Context) -> Option<()> {
        let (chart, (mut date, mut cost)) = (self.chart(cx)?, self.targets()?);
        let (bottom, left) = (&chart.bottom, chart.left.as_ref()?);
        let way = if matches!(command, Command::Right | Command::Up) {
            1.0
        } else {
            -1.0
        };
        if matches!(command, Command::Left | Command::Right) {
            let (from, step) = (
                bottom.place(&Value::Date(date))?,
                (bottom.to - bottom.from) / STEPS,
            );
            let day_end = |count: u32| {
                Some(
                    crate::schedule::Instant(
                        bottom
                            .value(from + way * step * f64::from(count))
                            .instant()?
                            .0
                            - 1,
                    )
                    .day()
                    .end(),
                )
            };
            date = (1..=STEPS as u32)
                .filter_map(day_end)
                .find(|moved| f64::from(moved.0 - date.0) * way > 0.0)?;
        } else {
            let step = 10.0_f64.powf(((left.to - left.from) / STEPS * 2.0).log10().floor());
            let step = step * ((left.to - left.from) / STEPS / step).round().max(1.0);
            cost = ((cost / step).round() + way) * step;
        }
        self.targets = Some((date, cost));
        Some(())
    }

    fn ask(&self, cx: &mut Context) -> Option<()> {
        let [date_label, cost_label, lines_label] = ["Target date", "Target cost", "Lines at %"];
        let (date, cost) = self.targets()?;
        let levels: Vec<String> = self.levels.iter().map(f64::to_string).collect();
        let form = Form::default()
            .text(date_label, &DateFormat::Iso.finish(date), "")
            .text(cost_label, &format!("{cost:.0}"), "")
            .text(lines_label, &levels.join(", "), "none");
        cx.push(FormDialog::new(
            "Joint confidence",
            "apply",
            form,
            move |form, cx| {
                let targets = (
                    form.read(date_label, |text| parse_date(text, DayEdge::End))?
                        .unwrap_or(date),
                    form.read(cost_label, parse_money)?.unwrap_or(cost),
                );
                let levels = form
                    .read(lines_label, |text| number_list(text, 1.0..=99.0))?
                    .unwrap_or_default();
                cx.tell(move |view: &mut Self, _| {
                    (view.targets, view.levels) = (Some(targets), levels)
                });
                Ok(())
            },
        ));
        Some(())
    }
}

impl View for JointView {
    fn title(&self, _: &Context) -> Option<String> {
        Some("Joint confidence".to_owned())
    }

    fn commands(&self, _: &Context) -> Vec<Command> {
        vec![
            Command::Options,
            Command::Left,
            Command::Right,
            Command::Up,
            Command::Down,
            Command::Run,
        ]
    }

    fn hints(&self, _: &Context) -> Vec<Hint> {
        vec![
            Hint::Key("←→↑↓", "move targets"),
            Hint::Named(Command::Options, "type them"),
            Hint::Command(Command::Export),
            Hint::Command(Command::Back),
        ]
    }

    fn command(&mut self, command: Command, cx: &mut Context) {
        match command {
            Command::Run => crate::tui::dialogs::run_dialog(cx),
            Command::Options => drop(self.ask(cx)),
            _ => drop(self.nudge(command, cx)),
        }
    }

    fn has_document(&self) -> bool {
        true
    }

    fn document(&self, cx: &Context) -> Option<Document> {
        Some(chart_document(cx.session.as_ref()?, self.chart(cx)?))
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, cx: &Context) {
        let Some(latest) = cx.study().and_then(|study| study.forecast.as_ref()) else {
            return no_results(frame, area, cx);
        };
        let is_current = self
            .samples
            .as_ref()
            .is_some_and(|(forecast, _)| Arc::ptr_eq(forecast, latest));
        if self.row == latest.root() && !is_current {
            self.samples = Some((Arc::clone(latest), latest.project_joint()));
        }
        let Some(mut chart) = self.chart(cx) else {
            let text = if cx.worker.progress().is_some() {
                "Replaying the run for this row…"
            } else {
                "There are no samples for this row. Go back and open it again."
            };
            return widgets::empty_state(frame, area, text, cx.theme.text);
        };
        chart.captions.extend(
            (self.row != latest.root() && !is_current)
                .then(|| "From an earlier run: open it again for the latest".to_owned()),
        );
        widgets::chart(frame, area, &chart, cx);
    }
}
