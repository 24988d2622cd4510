//! One row's histogram and S-curve, with a cursor to read it and a form to change it.

use ratatui::Frame;
use ratatui::layout::Rect;

use super::options::ChartOptions;
use super::{JointView, chart_document, no_results};
use crate::Problem;
use crate::analysis::{Distribution, Forecast, Scale, Value};
use crate::chart::{Chart, Ink, Shape, results};
use crate::engine::{QUANTITIES, Quantity};
use crate::export::Document;
use crate::import::{Amount, DayEdge, parse_amount, parse_date, parse_money};
use crate::schedule::Row;
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::dialogs::{self, FormDialog};
use crate::tui::keys::Key;
use crate::tui::session::Session;
use crate::tui::view::{Hint, View};
use crate::tui::widgets::{self, Form, Scroll};
use crate::view::{Format, HistogramOptions, percentage};

pub struct GraphView {
    /// The rows that can be stepped through.
    rows: Vec<Row>,
    scroll: Scroll,
    quantity: Quantity,
    options: ChartOptions,
    /// The dates and units of the view that it came from.
    format: Option<Format>,
    cursor: Option<Value>,
}

fn typed_value(
    text: &str,
    distribution: &Distribution,
    session: &Session,
    row: Row,
) -> Result<Value, Problem> {
    match (&distribution.scale, parse_amount(text)) {
        (Scale::Date { .. }, _) => parse_date(text, DayEdge::End).map(Value::Finish),
        (Scale::Duration(units), Ok(Amount::Time(length))) => {
            Ok(units.minutes(length.minutes(session.study.schedule(), row)?))
        }
        (Scale::Duration(_), _) => {
            Err(Problem::new(format!("'{text}' is not a duration")).remedy("Write it like 30d"))
        }
        _ => parse_money(text).map(Value::Money),
    }
}

impl GraphView {
    pub fn new(rows: Vec<Row>, shown: usize) -> Self {
        let mut scroll = Scroll::default();
        scroll.cursor = shown;
        Self {
            rows,
            scroll,
            quantity: Quantity::EarlyFinish,
            options: ChartOptions::new(HistogramOptions::default(), |_| true),
            format: None,
            cursor: None,
        }
    }

    pub fn of(self, quantity: Quantity) -> Self {
        Self { quantity, ..self }
    }

    pub fn styled(self, options: HistogramOptions, format: Option<Format>) -> Self {
        Self {
            options: ChartOptions::new(options, |_| true),
            format,
            ..self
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

    fn chart(&self, session: &Session, forecast: &Forecast) -> Chart {
        let format = self.format.clone().unwrap_or_else(|| session.format());
        let options = HistogramOptions {
            interval: session.options.interval,
            ..self.options.current()
        };
        let mut chart = results::quantity(forecast, self.row(), self.quantity, &options, &format);
        let chance = self.cursor.as_ref().and_then(|value| {
            Some((
                value,
                forecast
                    .distribution(self.row(), self.quantity)?
                    .chance(value)?,
            ))
        });
        if let Some((value, chance)) = chance {
            let words = if value.instant().is_some() {
                "by"
            } else {
                "of at most"
            };
            chart.captions.push(format!(
                "{} chance {words} {}",
                percentage(chance),
                format.text(value)
            ));
            if let Some(at) = chart.bottom.place(value) {
                let before = chart
                    .marks
                    .iter()
                    .position(|mark| matches!(mark.shape, Shape::Upright { .. }))
                    .unwrap_or(chart.marks.len());
                chart.mark(
                    Shape::Upright {
                        at,
                        label: format!("[{}]", percentage(chance)),
                    },
                    Ink::Cursor,
                );
                // Its label comes first, so that it is never the one left out.
                chart.marks[before..].rotate_right(1);
            }
        }
        chart
    }

    /// Moves through the ends of the histogram's bars, or of finer ones.
    fn move_cursor(&mut self, onward: bool, cx: &Context) {
        let Some(distribution) = self.distribution(cx) else {
            return;
        };
        let stops = distribution.stops();
        let here = self
            .cursor
            .clone()
            .unwrap_or_else(|| distribution.percentile(50.0));
        let (later, earlier) = (
            stops.iter().find(|stop| stop.number() > here.number()),
            stops.iter().rfind(|stop| stop.number() < here.number()),
        );
        self.cursor = Some(
            if onward { later } else { earlier }
                .cloned()
                .unwrap_or(here),
        );
    }

    fn ask_chance(&self, cx: &mut Context) {
        let (Some(distribution), row) = (self.distribution(cx), self.row()) else {
            return cx.say("This value does not vary");
        };
        let (label, example) = match distribution.scale {
            Scale::Date { .. } => ("By date", "like 31 Mar 28"),
            Scale::Duration(_) => ("At most", "like 30d"),
            _ => ("At most", "like 2.5M"),
        };
        cx.push(FormDialog::new(
            "What is the chance?",
            "ask",
            Form::default().text(label, "", example),
            move |form, cx| {
                let read = cx.session.as_ref().map(|session| {
                    form.read(label, |text| typed_value(text, &distribution, session, row))
                });
                let value = read.transpose()?.flatten();
                cx.tell(|graph: &mut Self, _| graph.cursor = value);
                Ok(())
            },
        ));
    }
}

impl View for GraphView {
    fn title(&self, _: &Context) -> Option<String> {
        Some("Graph".to_owned())
    }

    fn commands(&self, _: &Context) -> Vec<Command> {
        use Command as C;
        match self.options.is_open() {
            true => vec![C::Back],
            false => vec![
                C::NextQuantity,
                C::PreviousQuantity,
                C::Up,
                C::Down,
                C::Left,
                C::Right,
                C::Chance,
                C::Options,
                C::Joint,
                C::Run,
            ],
        }
    }

    fn hints(&self, _: &Context) -> Vec<Hint> {
        use Command as C;
        match self.options.hints() {
            Some(hints) => hints,
            None => [C::NextQuantity, C::Chance, C::Options, C::Export]
                .map(Hint::Command)
                .into_iter()
                .chain([
                    Hint::Key("←→", "cursor"),
                    Hint::Key("↑↓", "row"),
                    Hint::Command(C::Back),
                    Hint::Command(C::Run),
                ])
                .collect(),
        }
    }

    fn key(&mut self, key: Key, cx: &mut Context) -> bool {
        self.options.key(key, cx)
    }

    fn command(&mut self, command: Command, cx: &mut Context) {
        let turn = |steps: usize| QUANTITIES[(self.quantity as usize + steps) % QUANTITIES.len()];
        match command {
            Command::NextQuantity => (self.quantity, self.cursor) = (turn(1), None),
            Command::PreviousQuantity => {
                (self.quantity, self.cursor) = (turn(QUANTITIES.len() - 1), None)
            }
            Command::Left | Command::Right => self.move_cursor(command == Command::Right, cx),
            Command::Chance => self.ask_chance(cx),
            Command::Options => self.options.open(),
            Command::Back => self.options.close(),
            Command::Joint => JointView::show(cx, self.row()),
            Command::Run => dialogs::run_dialog(cx),
            _ => drop(self.scroll.apply(command, self.rows.len())),
        }
    }

    fn paste(&mut self, text: &str, _: &mut Context) {
        self.options.paste(text);
    }

    fn has_document(&self) -> bool {
        !self.options.is_open()
    }

    fn document(&self, cx: &Context) -> Option<Document> {
        let session = cx.session.as_ref()?;
        Some(chart_document(
            session,
            self.chart(session, session.study.forecast.as_ref()?),
        ))
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, cx: &Context) {
        let plot = self.options.draw(frame, area, cx);
        match cx
            .session
            .as_ref()
            .and_then(|session| Some(self.chart(session, session.study.forecast.as_ref()?)))
        {
            Some(chart) => widgets::chart(frame, plot, &chart, cx),
            None => no_results(frame, plot, cx),
        }
    }
}
