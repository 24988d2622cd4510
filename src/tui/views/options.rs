//! A chart's options, and the form beside it that previews changes to them.

use crossterm::event::KeyCode;
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};

use super::GridView;
use crate::tui::context::Context;
use crate::tui::keys::Key;
use crate::tui::view::Hint;
use crate::tui::widgets::{self, Form, FormError};
use crate::view::{GraphOption, HistogramOptions};

pub struct ChartOptions {
    options: HistogramOptions,
    /// Whether the option with that key does anything on this chart.
    applies: fn(&str) -> bool,
    /// While they are being changed.
    form: Option<Form>,
}

impl ChartOptions {
    pub fn new(options: HistogramOptions, applies: fn(&str) -> bool) -> Self {
        Self {
            options,
            applies,
            form: None,
        }
    }

    fn offered(&self) -> impl Iterator<Item = GraphOption> {
        let all = self.options.described().into_iter();
        all.filter(|option| (self.applies)(option.key))
    }

    /// The options with whatever in the form is valid, and the first thing that is not.
    fn previewed(&self) -> (HistogramOptions, Option<FormError>) {
        let (mut options, mut error) = (self.options.clone(), None);
        if let Some(form) = &self.form {
            for option in self.offered() {
                let refused = options.set(option.key, form.value(option.label)).err();
                error = error.or(refused.map(|problem| FormError(option.label, problem)));
            }
        }
        (options, error)
    }

    /// Those to draw with now.
    pub fn current(&self) -> HistogramOptions {
        self.previewed().0
    }

    pub fn is_open(&self) -> bool {
        self.form.is_some()
    }

    pub fn open(&mut self) {
        let add = |form: Form, option: GraphOption| match option
            .choices
            .iter()
            .position(|choice| *choice == option.value)
        {
            Some(chosen) => form.choice(option.label, option.choices, chosen),
            None => form.text(option.label, &option.value, option.blank),
        };
        self.form = Some(self.offered().fold(Form::default(), add));
    }

    /// Gives up any changes.
    pub fn close(&mut self) {
        self.form = None;
    }

    /// `None` unless the form is open.
    pub fn hints(&self) -> Option<Vec<Hint>> {
        self.form.as_ref().map(|form| form.hints("apply"))
    }

    /// Says whether the form used the key. Options that are applied go to the grid below, if there is one.
    pub fn key(&mut self, key: Key, cx: &mut Context) -> bool {
        if self.form.as_mut().is_some_and(|form| form.key(key)) {
            return true;
        }
        match (
            self.previewed(),
            self.form.as_mut().filter(|_| key.code == KeyCode::Enter),
        ) {
            (_, None) => return false,
            ((_, Some(error)), Some(form)) => form.refuse(error),
            ((options, None), _) => {
                (self.options, self.form) = (options.clone(), None);
                cx.tell(|grid: &mut GridView, cx| grid.set_graph(options, cx));
            }
        }
        true
    }

    pub fn paste(&mut self, text: &str) {
        self.form.iter_mut().for_each(|form| form.paste(text));
    }

    /// Draws the form if it is open, and returns the room that is left for the chart.
    pub fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, cx: &Context) -> Rect {
        let Some(form) = &mut self.form else {
            return area;
        };
        let [plot, side] =
            Layout::horizontal([Constraint::Fill(1), Constraint::Length(32)]).areas(area);
        let inside = widgets::boxed(frame, side, "Options", cx);
        form.draw(frame, inside, true, cx);
        plot
    }
}
