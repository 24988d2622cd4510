//! The joint confidence of one row's finish and cost.

use std::sync::Arc;

use ratatui::Frame;
use ratatui::layout::Rect;

use super::chart_parts::{chart_document, draw_no_results};
use crate::analysis::{FinishAndCost, Forecast, JOINT_LINES, JointSamples, Value};
use crate::chart::{Chart, scatter};
use crate::import::{DayEdge, parse_date, parse_money};
use crate::schedule::{Instant, Row};
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::dialogs::FormDialog;
use crate::tui::view::{Bindings, DocumentMaker, Hint, View, made};
use crate::tui::widgets::{self, FieldKey, Form};
use crate::tui::worker::Slot;
use crate::view::{DateFormat, number_list};

/// It takes about this many presses of an arrow key to cross the plot.
const STEPS: f64 = 60.0;

pub struct JointView {
    row: Row,
    /// The samples are kept with the run that they are from.
    samples: Option<(Arc<Forecast>, JointSamples)>,
    /// Until the user moves the targets, they are at the medians.
    targets: Option<FinishAndCost>,
    levels: Vec<f64>,
}

impl JointView {
    /// The project's samples are kept by the forecast. Another row's samples are replayed in the background.
    pub fn show(cx: &mut Context, row: Row) {
        cx.push(Self {
            row,
            samples: None,
            targets: None,
            levels: JOINT_LINES.into(),
        });
        if let Some(forecast) = cx.study().and_then(|study| study.forecast.clone())
            && row != forecast.root()
        {
            cx.worker
                .start(Slot::Secondary, "Replaying the run", move |job| {
                    let joint = JointSamples::of_row(&forecast, row, &job.control)?;
                    job.deliver(|cx| {
                        cx.with_view(|view: &mut Self, _| view.samples = Some((forecast, joint)))
                    });
                    Ok(())
                });
        }
    }

    fn targets(&self) -> Option<FinishAndCost> {
        self.targets.or_else(|| self.samples.as_ref()?.1.medians())
    }

    fn chart(&self, cx: &Context) -> Option<Chart> {
        let (forecast, joint) = self.samples.as_ref()?;
        Some(scatter::joint(
            forecast,
            joint,
            self.targets()?,
            &self.levels,
            &cx.workspace.as_ref()?.format(),
        ))
    }

    /// Moves the target date to the end of a later day if `sign` is 1, or of an earlier day if it is -1.
    fn move_date(&mut self, sign: f64, cx: &Context) {
        let (Some(chart), Some((date, cost))) = (self.chart(cx), self.targets()) else {
            return;
        };
        let axis = &chart.bottom;
        let Some(start) = axis.position(&Value::Date(date)) else {
            return;
        };
        let step = sign * (axis.to - axis.from) / STEPS;
        for count in 1..=STEPS as u32 {
            if let Some(instant) = axis.value(start + step * f64::from(count)).instant() {
                let day_end = Instant(instant.0 - 1).day().end();
                if f64::from(day_end.0 - date.0) * sign > 0.0 {
                    self.targets = Some((day_end, cost));
                    return;
                }
            }
        }
    }

    /// Moves the target cost to a higher round sum if `sign` is 1, or to a lower one if it is -1.
    fn move_cost(&mut self, sign: f64, cx: &Context) {
        let (Some(chart), Some((date, cost))) = (self.chart(cx), self.targets()) else {
            return;
        };
        if let Some(axis) = &chart.left {
            let rough_step = (axis.to - axis.from) / STEPS;
            let round_unit = 10.0_f64.powf((2.0 * rough_step).log10().floor());
            let step = round_unit * (rough_step / round_unit).round().max(1.0);
            self.targets = Some((date, ((cost / step).round() + sign) * step));
        }
    }

    fn ask_for_targets(&mut self, cx: &mut Context) {
        const DATE: FieldKey = FieldKey::new("date", "Target date");
        const COST: FieldKey = FieldKey::new("cost", "Target cost");
        const LINES: FieldKey = FieldKey::new("lines", "Lines at %");
        let Some((date, cost)) = self.targets() else {
            return;
        };
        let levels: Vec<String> = self.levels.iter().map(f64::to_string).collect();
        let form = Form::default()
            .text(DATE, &DateFormat::Iso.finish(date), "")
            .text(COST, &format!("{cost:.0}"), "")
            .text(LINES, &levels.join(", "), "none");
        cx.push(FormDialog::new(
            "Joint confidence",
            "apply",
            form,
            move |form, cx| {
                let targets = (
                    form.read(DATE, |text| parse_date(text, DayEdge::End))?
                        .unwrap_or(date),
                    form.read(COST, parse_money)?.unwrap_or(cost),
                );
                let levels = form
                    .read(LINES, |text| number_list(text, 1.0..=99.0))?
                    .unwrap_or_default();
                cx.with_view(move |view: &mut Self, _| {
                    (view.targets, view.levels) = (Some(targets), levels)
                });
                Ok(())
            },
        ));
    }
}

impl View for JointView {
    fn title(&self, _: &Context) -> Option<String> {
        Some("Joint confidence".to_owned())
    }

    fn bind(&self, bindings: &mut Bindings<Self>, _: &Context) {
        bindings.on(Command::Options, Self::ask_for_targets);
        bindings.on(Command::Left, |view, cx| view.move_date(-1.0, cx));
        bindings.on(Command::Right, |view, cx| view.move_date(1.0, cx));
        bindings.on(Command::Up, |view, cx| view.move_cost(1.0, cx));
        bindings.on(Command::Down, |view, cx| view.move_cost(-1.0, cx));
    }

    fn hints(&self, _: &Context) -> Vec<Hint> {
        vec![
            Hint::Key("←→↑↓", "move targets"),
            Hint::Named(Command::Options, "type them"),
            Hint::Command(Command::Export),
            Hint::Command(Command::Back),
        ]
    }

    fn has_document(&self) -> bool {
        true
    }

    fn document(&self, cx: &Context) -> Option<DocumentMaker> {
        Some(made(chart_document(
            cx.workspace.as_ref()?,
            self.chart(cx)?,
        )))
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, cx: &Context) {
        let Some(latest) = cx.study().and_then(|study| study.forecast.as_ref()) else {
            return draw_no_results(frame, area, cx);
        };
        let is_current = self
            .samples
            .as_ref()
            .is_some_and(|(forecast, _)| Arc::ptr_eq(forecast, latest));
        if self.row == latest.root() && !is_current {
            self.samples = Some((Arc::clone(latest), JointSamples::of_project(latest)));
        }
        let Some(mut chart) = self.chart(cx) else {
            let text = if cx.worker.progress().is_some() {
                "Replaying the run for this row…"
            } else {
                "There are no samples for this row. Go back and open it again."
            };
            return widgets::empty_state(frame, area, text, cx.theme.text);
        };
        if self.row != latest.root() && !is_current {
            let caption = "This is from an earlier run. Open it again to see the latest";
            chart.captions.push(caption.to_owned());
        }
        widgets::chart(frame, area, &chart, cx);
    }
}
