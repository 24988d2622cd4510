//! Labelled fields, one to a line, with any error shown under the field that it is about.

use crossterm::event::KeyCode;
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Position, Rect};
use ratatui::text::Line;

use super::{Scroll, TextBox, line_of};
use crate::Problem;
use crate::text::{capitalised, clipped, width, wrapped};
use crate::tui::context::Context;
use crate::tui::keys::Key;

#[derive(Clone, Debug)]
enum Control {
    /// With what it means when left blank.
    Text(TextBox, String),
    Choice(Vec<String>, usize),
}

/// A problem with the field that has this label.
#[derive(Clone, Debug)]
pub struct FormError(pub &'static str, pub Problem);

/// Fields go by their labels.
#[derive(Clone, Debug, Default)]
pub struct Form {
    fields: Vec<(&'static str, Control)>,
    focus: usize,
    pub error: Option<FormError>,
    scroll: Scroll,
    /// Where each field was last drawn.
    places: Vec<(usize, Rect)>,
}

impl Form {
    /// `blank` is shown, dimmed, while the field is empty.
    pub fn text(mut self, label: &'static str, text: &str, blank: &str) -> Self {
        self.fields
            .push((label, Control::Text(TextBox::new(text), blank.to_owned())));
        self
    }

    pub fn choice(
        mut self,
        label: &'static str,
        options: impl IntoIterator<Item = impl Into<String>>,
        chosen: usize,
    ) -> Self {
        self.fields.push((
            label,
            Control::Choice(options.into_iter().map(Into::into).collect(), chosen),
        ));
        self
    }

    fn control(&self, label: &str) -> Option<&Control> {
        self.fields
            .iter()
            .find(|(own, _)| *own == label)
            .map(|(_, control)| control)
    }

    /// What a field shows, trimmed.
    pub fn value(&self, label: &str) -> &str {
        match self.control(label) {
            Some(Control::Text(text, _)) => text.text().trim(),
            Some(Control::Choice(options, chosen)) => {
                options.get(*chosen).map_or("", String::as_str)
            }
            None => "",
        }
    }

    /// A field's text as `parse` reads it; `None` if it is blank.
    pub fn read<T>(
        &self,
        label: &'static str,
        parse: impl FnOnce(&str) -> Result<T, Problem>,
    ) -> Result<Option<T>, FormError> {
        let text = Some(self.value(label)).filter(|text| !text.is_empty());
        text.map(parse)
            .transpose()
            .map_err(|problem| FormError(label, problem))
    }

    /// Shows an error, and moves to its field.
    pub fn refuse(&mut self, error: FormError) {
        if let Some(field) = self.fields.iter().position(|(label, _)| *label == error.0) {
            self.focus_on(field);
        }
        self.error = Some(error);
    }

    fn focus_on(&mut self, field: usize) {
        self.focus = field;
        if let Some((_, Control::Text(text, _))) = self.fields.get_mut(field) {
            text.replaces = true;
        }
    }

    /// Says whether it used the key. Enter and Esc are left to its owner.
    pub fn key(&mut self, key: Key) -> bool {
        let count = self.fields.len();
        match (
            key.plain(),
            self.fields.get_mut(self.focus).map(|(_, control)| control),
        ) {
            (_, None) => return false,
            (Some(KeyCode::Down | KeyCode::Tab), _) => self.focus_on((self.focus + 1) % count),
            (Some(KeyCode::Up | KeyCode::BackTab), _) => {
                self.focus_on((self.focus + count - 1) % count)
            }
            (_, Some(Control::Text(text, _))) => return text.key(key),
            (Some(code), Some(Control::Choice(options, chosen))) => {
                let count = options.len().max(1);
                let mut onward = (1..=count).map(|step| (*chosen + step) % count);
                *chosen = match code {
                    KeyCode::Right | KeyCode::Char(' ') => (*chosen + 1) % count,
                    KeyCode::Left => (*chosen + count - 1) % count,
                    KeyCode::Char(letter) => {
                        let begins = |&option: &usize| {
                            options.get(option).is_some_and(|o| {
                                o.to_lowercase().starts_with(letter.to_ascii_lowercase())
                            })
                        };
                        onward.find(begins).unwrap_or(*chosen)
                    }
                    _ => return false,
                };
            }
            _ => return false,
        }
        true
    }

    pub fn paste(&mut self, pasted: &str) {
        if let Some((_, Control::Text(text, _))) = self.fields.get_mut(self.focus) {
            text.paste(pasted);
        }
    }

    /// Moves to the field at `position`, and says whether there is one.
    pub fn click(&mut self, position: Position) -> bool {
        let found = self
            .places
            .iter()
            .find(|(_, area)| area.contains(position))
            .map(|&(field, _)| field);
        found.map(|field| self.focus_on(field)).is_some()
    }

    fn error_lines(&self, columns: usize) -> Vec<String> {
        let text = self
            .error
            .as_ref()
            .map(|error| format!("! {}", capitalised(&error.1.to_string())));
        wrapped(&text.unwrap_or_default(), columns)
    }

    /// The rows that it takes at this width.
    pub fn height(&self, columns: usize) -> usize {
        self.fields.len() + self.error_lines(columns).len()
    }

    pub fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, focused: bool, cx: &Context) {
        let theme = &cx.theme;
        let labels = self
            .fields
            .iter()
            .map(|(label, _)| width(label))
            .max()
            .unwrap_or(0) as u16
            + 2;
        let mut errors = self.error_lines(area.width.into());
        self.scroll.cursor = self.focus;
        let window = self.scroll.window(
            self.fields.len(),
            usize::from(area.height).saturating_sub(errors.len()).max(1),
        );
        let is_faulty = |label: &str| self.error.as_ref().is_some_and(|error| error.0 == label);
        let error_after = window
            .clone()
            .find(|&field| is_faulty(self.fields[field].0))
            .unwrap_or(window.end.saturating_sub(1));
        let mut row = 0;
        self.places.clear();
        for field in window {
            let ((label, control), line) = (&self.fields[field], line_of(area, row));
            let [left, right] =
                Layout::horizontal([Constraint::Length(labels), Constraint::Fill(1)]).areas(line);
            let has_focus = focused && field == self.focus;
            frame.render_widget(
                Line::styled(*label, if has_focus { theme.key } else { theme.text }),
                left,
            );
            let style = if has_focus { theme.input } else { theme.text };
            match control {
                Control::Text(text, blank) => {
                    text.draw(frame, right, style, has_focus);
                    if text.text().is_empty() {
                        frame.render_widget(
                            Line::styled(
                                clipped(blank, right.width.into()),
                                style.patch(theme.dim),
                            ),
                            right,
                        );
                    }
                }
                Control::Choice(..) => {
                    let chosen = clipped(
                        self.value(label),
                        usize::from(right.width).saturating_sub(4),
                    );
                    frame.render_widget(
                        Line::styled(
                            if has_focus {
                                format!("< {chosen} >")
                            } else {
                                chosen
                            },
                            style,
                        ),
                        right,
                    );
                }
            }
            self.places.push((field, line));
            row += 1;
            for error in errors.drain(
                ..if field == error_after {
                    errors.len()
                } else {
                    0
                },
            ) {
                frame.render_widget(Line::styled(error, theme.bad), line_of(area, row));
                row += 1;
            }
        }
    }
}
