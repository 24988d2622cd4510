//! One row's histogram and S-curve.

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Margin, Rect};
use ratatui::text::Line;

use crate::analysis::{Forecast, planned_value};
use crate::chart::{HistogramOptions, histogram};
use crate::engine::{QUANTITIES, Quantity};
use crate::schedule::Row;
use crate::text::clipped;
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::view::{Hint, View};
use crate::tui::{dialogs, widgets};
use crate::view::{Format, percentage, quantity_names};

const MARKERS: [f64; 2] = [50.0, 80.0];

pub struct GraphView {
    /// The rows that can be stepped through, and the one that is shown.
    rows: Vec<Row>,
    scroll: widgets::Scroll,
    quantity: Quantity,
}

impl GraphView {
    pub fn new(rows: Vec<Row>, shown: usize) -> Self {
        let mut scroll = widgets::Scroll::default();
        scroll.cursor = shown;
        Self {
            rows,
            scroll,
            quantity: Quantity::EarlyFinish,
        }
    }

    pub fn of(self, quantity: Quantity) -> Self {
        Self { quantity, ..self }
    }

    fn figures(&self, forecast: &Forecast, row: Row, format: &Format) -> String {
        let quantity = self.quantity;
        let mut plan = format!(
            "Plan {}",
            format.brief(&planned_value(forecast.network(), row, quantity))
        );
        if let (Quantity::EarlyFinish | Quantity::Cost, Some(chance)) =
            (quantity, forecast.chance_of_plan(row, quantity))
        {
            plan += &format!(" ({})", percentage(chance));
        }
        let percentiles = MARKERS.map(|percent| {
            (
                format!("P{percent}"),
                forecast.percentile(row, quantity, percent),
            )
        });
        let others = [
            ("Mean".to_owned(), forecast.mean(row, quantity)),
            ("SD".to_owned(), forecast.sd(row, quantity)),
        ];
        let named = percentiles
            .into_iter()
            .chain(others)
            .filter_map(|(name, value)| Some(format!("{name} {}", format.brief(&value?))));
        std::iter::once(plan)
            .chain(named)
            .collect::<Vec<_>>()
            .join("  ")
    }
}

impl View for GraphView {
    fn title(&self, _: &Context) -> Option<String> {
        Some("Graph".to_owned())
    }

    fn commands(&self, _: &Context) -> Vec<Command> {
        vec![
            Command::NextQuantity,
            Command::PreviousQuantity,
            Command::Up,
            Command::Down,
            Command::Run,
            Command::Warnings,
        ]
    }

    fn hints(&self, _: &Context) -> Vec<Hint> {
        vec![
            Hint::Command(Command::Back),
            Hint::Command(Command::NextQuantity),
            Hint::Named(Command::Down, "next row"),
            Hint::Command(Command::Run),
        ]
    }

    fn command(&mut self, command: Command, cx: &mut Context) {
        let turn = |steps: usize| QUANTITIES[(self.quantity as usize + steps) % QUANTITIES.len()];
        match command {
            Command::NextQuantity => self.quantity = turn(1),
            Command::PreviousQuantity => self.quantity = turn(QUANTITIES.len() - 1),
            Command::Run => dialogs::run_dialog(cx),
            Command::Warnings => dialogs::warnings(cx),
            _ => drop(self.scroll.apply(command, self.rows.len())),
        }
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, cx: &Context) {
        let Some((session, &row)) = cx.session.as_ref().zip(self.rows.get(self.scroll.cursor))
        else {
            return;
        };
        let (schedule, format, columns) = (
            session.study.schedule(),
            session.format(),
            usize::from(area.width),
        );
        let [heading, figures, plot] = Layout::vertical([
            Constraint::Length(1),
            Constraint::Length(1),
            Constraint::Fill(1),
        ])
        .areas(area);
        let title = format!(
            " {} of {} {}",
            quantity_names(self.quantity)[1],
            schedule.id(row),
            schedule.name(row)
        );
        frame.render_widget(
            Line::styled(clipped(&title, columns), cx.theme.heading),
            heading,
        );
        let Some(forecast) = &session.study.forecast else {
            let text = format!(
                "No results yet. Press {} to run the analysis.",
                cx.keymap.label(Command::Run)
            );
            return widgets::empty_state(frame, plot, &text, cx.theme.text);
        };
        frame.render_widget(
            Line::raw(clipped(
                &format!(" {}", self.figures(forecast, row, &format)),
                columns,
            )),
            figures,
        );
        let text = match (
            forecast
                .constant(row, self.quantity)
                .map(|value| format.text(&value)),
            forecast.distribution(row, self.quantity),
        ) {
            (Some(constant), _) if !constant.is_empty() => format!("Always {constant}"),
            (None, Some(distribution)) => {
                let options = HistogramOptions {
                    bars: true,
                    markers: MARKERS.into(),
                    interval: session.options.interval,
                };
                let planned = planned_value(forecast.network(), row, self.quantity);
                return widgets::chart(
                    frame,
                    plot.inner(Margin::new(1, 0)),
                    &histogram(&distribution, &planned, &options, &format),
                    cx,
                );
            }
            _ if forecast.outcome.details.is_none() => {
                "This row's results have not been collected yet.".to_owned()
            }
            _ => "This row has no such value.".to_owned(),
        };
        widgets::empty_state(frame, plot, &text, cx.theme.text);
    }
}
