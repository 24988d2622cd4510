//! One row's histogram and S-curve, with a cursor to read it and a form to change it.

use std::cmp::Ordering;

use ratatui::Frame;
use ratatui::layout::Rect;

use super::chart_parts::{chart_document, draw_no_results};
use super::joint::JointView;
use super::options::{ChartOptions, OptionsEditor};
use crate::Problem;
use crate::analysis::{Distribution, Scale, Value};
use crate::chart::{Chart, Ink, Shape, results};
use crate::engine::{QUANTITIES, Quantity};
use crate::import::{Amount, DayEdge, parse_amount, parse_date, parse_money};
use crate::schedule::Row;
use crate::tui::commands::{Command, Motion};
use crate::tui::context::Context;
use crate::tui::dialogs::FormDialog;
use crate::tui::keys::Key;
use crate::tui::view::{Bindings, DocumentMaker, Hint, View, made};
use crate::tui::widgets::{self, FieldKey, Form, Scroll};
use crate::view::{Format, HistogramOptions, percentage};
use crate::workspace::Workspace;

pub struct GraphView {
    /// The user can step through these rows.
    rows: Vec<Row>,
    scroll: Scroll,
    quantity: Quantity,
    options: OptionsEditor,
    /// The graph uses the dates and units of the view that it came from.
    format: Format,
    cursor: Option<Value>,
}

fn typed_value(
    text: &str,
    distribution: &Distribution,
    workspace: &Workspace,
    row: Row,
) -> Result<Value, Problem> {
    match (&distribution.scale, parse_amount(text)) {
        (Scale::Date { .. }, _) => parse_date(text, DayEdge::End).map(Value::Finish),
        (Scale::Duration(units), Ok(Amount::Time(length))) => {
            Ok(units.minutes(length.minutes(workspace.study().schedule(), row)?))
        }
        (Scale::Duration(_), _) => {
            Err(Problem::new(format!("'{text}' is not a duration")).remedy("Write it like 30d"))
        }
        _ => parse_money(text).map(Value::Money),
    }
}

impl GraphView {
    /// `shown` is the index of the row to show first.
    pub fn new(
        rows: Vec<Row>,
        shown: usize,
        quantity: Quantity,
        options: ChartOptions,
        format: Format,
    ) -> Self {
        let mut scroll = Scroll::default();
        scroll.cursor = shown;
        Self {
            rows,
            scroll,
            quantity,
            options: OptionsEditor::new(options),
            format,
            cursor: None,
        }
    }

    fn row(&self) -> Row {
        self.rows[self.scroll.cursor]
    }

    fn distribution(&self, cx: &Context) -> Option<Distribution> {
        cx.study()?
            .forecast
            .as_ref()?
            .distribution(self.row(), self.quantity)
    }

    fn chart(&self, workspace: &Workspace) -> Option<Chart> {
        let forecast = workspace.study().forecast.as_ref()?;
        let options = HistogramOptions {
            interval: workspace.options().interval,
            ..self.options.current()
        };
        let mut chart =
            results::quantity(forecast, self.row(), self.quantity, &options, &self.format);
        if let Some(value) = &self.cursor
            && let Some(distribution) = forecast.distribution(self.row(), self.quantity)
            && let Some(chance) = distribution.chance(value)
        {
            self.mark_cursor(&mut chart, value, &percentage(chance));
        }
        Some(chart)
    }

    fn mark_cursor(&self, chart: &mut Chart, value: &Value, chance: &str) {
        let words = if value.instant().is_some() {
            "by"
        } else {
            "of at most"
        };
        chart.captions.push(format!(
            "{chance} chance {words} {}",
            self.format.text(value)
        ));
        let Some(at) = chart.bottom.position(value) else {
            return;
        };
        let mut marks = chart.marks.iter();
        let first_line = marks.position(|mark| matches!(mark.shape, Shape::VerticalLine { .. }));
        let first_line = first_line.unwrap_or(chart.marks.len());
        chart.mark(
            Shape::VerticalLine {
                at,
                label: format!("[{chance}]"),
            },
            Ink::Cursor,
        );
        // The cursor's label comes first, so that it is never the one that is left out.
        chart.marks[first_line..].rotate_right(1);
    }

    /// Moves the cursor to the nearest end of a histogram bar that lies in the given direction.
    fn move_cursor(&mut self, direction: Ordering, cx: &Context) {
        let Some(distribution) = self.distribution(cx) else {
            return;
        };
        let here = self
            .cursor
            .take()
            .unwrap_or_else(|| distribution.percentile(50.0));
        let mut stops = distribution.stops();
        if direction == Ordering::Less {
            stops.reverse();
        }
        let lies_that_way =
            |stop: &Value| stop.number().partial_cmp(&here.number()) == Some(direction);
        self.cursor = Some(stops.into_iter().find(lies_that_way).unwrap_or(here));
    }

    /// Shows the quantity that comes `steps` later in the list, which goes round at its end.
    fn step_quantity(&mut self, steps: usize) {
        let index = QUANTITIES
            .iter()
            .position(|&quantity| quantity == self.quantity);
        self.quantity = QUANTITIES[(index.unwrap_or(0) + steps) % QUANTITIES.len()];
        self.cursor = None;
    }

    fn ask_chance(&mut self, cx: &mut Context) {
        let (Some(distribution), row) = (self.distribution(cx), self.row()) else {
            return cx.refuse("This value does not vary");
        };
        let (label, example) = match distribution.scale {
            Scale::Date { .. } => ("By date", "like 31 Mar 28"),
            Scale::Duration(_) => ("At most", "like 30d"),
            _ => ("At most", "like 2.5M"),
        };
        let key = FieldKey::new("value", label);
        cx.push(FormDialog::new(
            "What is the chance?",
            "ask",
            Form::default().text(key, "", example),
            move |form, cx| {
                let read = cx.workspace.as_ref().map(|workspace| {
                    form.read(key, |text| typed_value(text, &distribution, workspace, row))
                });
                let value = read.transpose()?.flatten();
                cx.with_view(|graph: &mut Self, _| graph.cursor = value);
                Ok(())
            },
        ));
    }
}

impl View for GraphView {
    fn title(&self, _: &Context) -> Option<String> {
        Some("Graph".to_owned())
    }

    fn bind(&self, bindings: &mut Bindings<Self>, _: &Context) {
        if self.options.is_open() {
            bindings.on(Command::Back, |graph, _| graph.options.close());
            return;
        }
        bindings.on(Command::NextQuantity, |graph, _| graph.step_quantity(1));
        bindings.on(Command::PreviousQuantity, |graph, _| {
            graph.step_quantity(QUANTITIES.len() - 1)
        });
        bindings.on(Command::Up, |graph, _| {
            graph.scroll.apply(Motion::Up, graph.rows.len())
        });
        bindings.on(Command::Down, |graph, _| {
            graph.scroll.apply(Motion::Down, graph.rows.len())
        });
        bindings.on(Command::Left, |graph, cx| {
            graph.move_cursor(Ordering::Less, cx)
        });
        bindings.on(Command::Right, |graph, cx| {
            graph.move_cursor(Ordering::Greater, cx)
        });
        bindings.on(Command::Chance, Self::ask_chance);
        bindings.on(Command::Options, |graph, _| graph.options.open());
        bindings.on(Command::Joint, |graph, cx| JointView::show(cx, graph.row()));
    }

    fn hints(&self, _: &Context) -> Vec<Hint> {
        self.options.hints().unwrap_or(vec![
            Hint::Command(Command::NextQuantity),
            Hint::Command(Command::Chance),
            Hint::Command(Command::Options),
            Hint::Command(Command::Export),
            Hint::Key("←→", "cursor"),
            Hint::Key("↑↓", "row"),
            Hint::Command(Command::Back),
            Hint::Command(Command::Run),
        ])
    }

    fn is_typing(&self) -> bool {
        self.options.is_open()
    }

    fn key(&mut self, key: Key, cx: &mut Context) -> bool {
        self.options.key(key, cx)
    }

    fn paste(&mut self, text: &str, _: &mut Context) {
        self.options.paste(text);
    }

    fn has_document(&self) -> bool {
        !self.options.is_open()
    }

    fn document(&self, cx: &Context) -> Option<DocumentMaker> {
        let workspace = cx.workspace.as_ref()?;
        Some(made(chart_document(workspace, self.chart(workspace)?)))
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, cx: &Context) {
        let plot = self.options.draw(frame, area, cx);
        match cx
            .workspace
            .as_ref()
            .and_then(|workspace| self.chart(workspace))
        {
            Some(chart) => widgets::chart(frame, plot, &chart, cx),
            None => draw_no_results(frame, plot, cx),
        }
    }
}
