//! Labelled fields, one to a line, with any error shown under the field that it is about.

use crossterm::event::KeyCode;
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Position, Rect};
use ratatui::text::Line;

use super::offers::Offers;
use super::{Scroll, TextBox, line_of};
use crate::Problem;
use crate::text::{clipped, width, wrapped};
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::keys::Key;
use crate::tui::view::Hint;

#[derive(Clone, Debug)]
enum Control {
    /// With what it means when left blank.
    Text(TextBox, String),
    Choice(Vec<String>, usize),
}

#[derive(Clone, Debug)]
pub struct FormField {
    label: String,
    control: Control,
    offers: Offers,
    /// The letters that have been typed towards a choice.
    spelt: String,
    /// The user has typed or chosen in it, even if that left its value as it was.
    pub is_edited: bool,
    pub is_dim: bool,
    /// While it has these words to show instead, it cannot be edited.
    pub lock: Option<&'static str>,
}

impl FormField {
    /// What it shows, trimmed.
    pub fn value(&self) -> &str {
        match &self.control {
            Control::Text(text, _) => text.text().trim(),
            Control::Choice(options, chosen) => options.get(*chosen).map_or("", String::as_str),
        }
    }

    pub fn set(&mut self, value: &str) {
        match &mut self.control {
            Control::Text(text, _) => *text = TextBox::new(value),
            Control::Choice(options, chosen) => {
                *chosen = options.iter().position(|o| o == value).unwrap_or(*chosen);
            }
        }
    }

    fn key(&mut self, key: Key) -> bool {
        match (&mut self.control, key.plain()) {
            (Control::Text(text, _), code) => {
                let before = text.text().to_owned();
                if !text.key(key) {
                    return false;
                } else if text.text() == before && !matches!(code, Some(KeyCode::Char(_))) {
                    return true;
                }
                self.offers.narrow(text.text());
            }
            (Control::Choice(options, chosen), Some(code)) => {
                let count = options.len().max(1);
                let before = std::mem::take(&mut self.spelt);
                *chosen = match code {
                    KeyCode::Right | KeyCode::Char(' ') => (*chosen + 1) % count,
                    KeyCode::Left => (*chosen + count - 1) % count,
                    KeyCode::Char(letter) => {
                        // A letter goes on with the word so far, or else begins another.
                        let tries = [before, String::new()].map(|word| {
                            let from = usize::from(word.is_empty());
                            (format!("{word}{}", letter.to_lowercase()), *chosen + from)
                        });
                        let found = tries.into_iter().find_map(|(word, from)| {
                            let mut onward = (from..from + options.len()).map(|p| p % count);
                            let place =
                                onward.find(|&p| options[p].to_lowercase().starts_with(&word));
                            Some((place?, word))
                        });
                        let Some((place, word)) = found else {
                            return true;
                        };
                        self.spelt = word;
                        place
                    }
                    _ => return false,
                };
            }
            _ => return false,
        }
        self.is_edited = true;
        true
    }

    /// Its value alone, without its label.
    pub fn draw(&self, frame: &mut Frame<'_>, area: Rect, has_focus: bool, cx: &Context) {
        let (theme, room) = (&cx.theme, usize::from(area.width));
        let style = match has_focus {
            true => theme.input,
            false if self.is_dim => theme.dim,
            false => theme.text,
        };
        let (words, style) = match (&self.control, self.lock) {
            (_, Some(words)) => (words.to_owned(), theme.dim),
            (Control::Text(text, blank), _) if has_focus || text.text().is_empty() => {
                text.draw(frame, area, style, has_focus);
                if !text.text().is_empty() {
                    return;
                }
                (blank.clone(), style.patch(theme.dim))
            }
            (Control::Choice(..), _) if has_focus => {
                let chosen = clipped(self.value(), room.saturating_sub(4));
                (format!("< {chosen} >"), style)
            }
            _ => (self.value().to_owned(), style),
        };
        frame.render_widget(Line::styled(clipped(&words, room), style), area);
    }
}

/// A problem with the field that has this label; with the whole form if none has.
#[derive(Clone, Debug)]
pub struct FormError(pub &'static str, pub Problem);

/// Fields go by their labels.
#[derive(Clone, Debug, Default)]
pub struct Form {
    fields: Vec<FormField>,
    notes: Vec<String>,
    focus: usize,
    pub error: Option<FormError>,
    scroll: Scroll,
    /// Where each field was last drawn.
    places: Vec<(usize, Rect)>,
}

impl Form {
    fn with(mut self, label: &str, control: Control) -> Self {
        self.fields.push(FormField {
            label: label.to_owned(),
            control,
            offers: Offers::default(),
            spelt: String::new(),
            is_edited: false,
            is_dim: false,
            lock: None,
        });
        self
    }

    /// `blank` is shown, dimmed, while the field is empty.
    pub fn text(self, label: &str, text: &str, blank: &str) -> Self {
        self.with(label, Control::Text(TextBox::new(text), blank.to_owned()))
    }

    pub fn choice(
        self,
        label: &str,
        options: impl IntoIterator<Item = impl Into<String>>,
        chosen: usize,
    ) -> Self {
        let options = options.into_iter().map(Into::into).collect();
        self.with(label, Control::Choice(options, chosen))
    }

    /// Has the last field offer values as the user types.
    pub fn offering(mut self, offers: &Offers) -> Self {
        if let Some(field) = self.fields.last_mut() {
            field.offers = offers.clone();
        }
        self
    }

    /// A paragraph under the fields.
    pub fn note(mut self, text: impl Into<String>) -> Self {
        self.notes.push(text.into());
        self
    }

    /// Its own fields and notes, then those of `more`.
    pub fn and(mut self, more: Self) -> Self {
        self.fields.extend(more.fields);
        self.notes.extend(more.notes);
        self
    }

    pub fn fields(&self) -> &[FormField] {
        &self.fields
    }

    pub fn fields_mut(&mut self) -> &mut [FormField] {
        &mut self.fields
    }

    fn place(&self, label: &str) -> Option<usize> {
        self.fields.iter().position(|field| field.label == label)
    }

    /// What a field shows, trimmed.
    pub fn value(&self, label: &str) -> &str {
        (self.place(label)).map_or("", |place| self.fields[place].value())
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
        if let Some(field) = self.place(error.0) {
            self.focus_on(field);
        }
        self.error = Some(error);
    }

    /// The place of the field that has the focus.
    pub fn focus(&self) -> usize {
        self.focus
    }

    /// Says whether that field can have the focus.
    pub fn focus_on(&mut self, place: usize) -> bool {
        if self.fields.get(place).is_none_or(|f| f.lock.is_some()) {
            return false;
        }
        self.fields[self.focus].offers.narrow("");
        self.focus = place;
        self.fields[place].spelt.clear();
        if let Control::Text(text, _) = &mut self.fields[place].control {
            text.replaces = true;
        }
        true
    }

    /// `verb` is what Enter does.
    pub fn hints(&self, verb: &'static str) -> Vec<Hint> {
        let mut hints = vec![
            Hint::Key("Enter", verb),
            Hint::Named(Command::Back, "cancel"),
        ];
        hints.extend((self.fields.len() > 1).then_some(Hint::Key("Tab", "next field")));
        match self.fields.get(self.focus).map(|field| &field.control) {
            Some(Control::Choice(..)) => hints.push(Hint::Key("Left Right", "change")),
            _ if self.offer_lines().is_empty() => {}
            _ => hints.push(Hint::Key("Down", "choose from the list")),
        }
        hints
    }

    /// Says whether it used the key. Enter and Esc are left to its owner.
    pub fn key(&mut self, key: Key) -> bool {
        let (count, focus, code) = (self.fields.len(), self.focus, key.plain());
        let Some(field) = self.fields.get_mut(focus) else {
            return false;
        };
        let forward = matches!(code, Some(KeyCode::Down | KeyCode::Tab));
        if matches!(code, Some(KeyCode::Down | KeyCode::Up))
            && let Some(value) = field.offers.step(forward).map(str::to_owned)
        {
            field.set(&value);
        } else if forward || matches!(code, Some(KeyCode::Up | KeyCode::BackTab)) {
            let stride = if forward { 1 } else { count - 1 };
            return (1..=count).any(|steps| self.focus_on((focus + steps * stride) % count));
        } else if field.key(key) {
            self.error = None;
        } else {
            return false;
        }
        true
    }

    pub fn paste(&mut self, pasted: &str) {
        if let Some(field) = self.fields.get_mut(self.focus)
            && let Control::Text(text, _) = &mut field.control
        {
            text.paste(pasted);
            field.offers.narrow(text.text());
            field.is_edited = true;
        }
    }

    /// Moves to the field at `position`, and says whether there is one.
    pub fn click(&mut self, position: Position) -> bool {
        let found = self.places.iter().find(|(_, area)| area.contains(position));
        (found.map(|&(field, _)| field)).is_some_and(|field| self.focus_on(field))
    }

    fn error_lines(&self, columns: usize) -> Vec<String> {
        let text = (self.error.as_ref()).map(|error| format!("! {}", error.1.sentence()));
        wrapped(&text.unwrap_or_default(), columns)
    }

    fn offer_lines(&self) -> Vec<String> {
        (self.fields.get(self.focus)).map_or_else(Vec::new, |field| field.offers.lines())
    }

    fn note_lines(&self, columns: usize) -> Vec<String> {
        let lines = self.notes.iter().flat_map(|note| wrapped(note, columns));
        let gap = (!self.notes.is_empty()).then(String::new);
        gap.into_iter().chain(lines).collect()
    }

    /// The rows that it takes at this width.
    pub fn height(&self, columns: usize) -> usize {
        self.fields.len()
            + self.error_lines(columns).len()
            + self.offer_lines().len()
            + self.note_lines(columns).len()
    }

    pub fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, focused: bool, cx: &Context) {
        let (theme, columns) = (&cx.theme, usize::from(area.width));
        let widest = self.fields.iter().map(|field| width(&field.label)).max();
        let labels = widest.unwrap_or(0).min(columns * 2 / 3);
        let split = Layout::horizontal([Constraint::Length(labels as u16), Constraint::Fill(1)])
            .spacing(if columns < 40 { 1 } else { 2 });
        let (errors, offers) = (self.error_lines(columns), self.offer_lines());
        self.scroll.cursor = self.focus;
        let room = usize::from(area.height).saturating_sub(errors.len() + offers.len());
        let window = self.scroll.window(self.fields.len(), room.max(1));
        let faulty = self.error.as_ref().and_then(|error| self.place(error.0));
        let error_after = (faulty.filter(|faulty| window.contains(faulty)))
            .unwrap_or(window.end.saturating_sub(1));
        let mut rows = (0..).map(|row| line_of(area, row));
        let mut next_line = || rows.next().unwrap_or_default();
        self.places.clear();
        for place in window {
            let (field, line) = (&self.fields[place], next_line());
            let ([left, right], has_focus) = (split.areas(line), focused && place == self.focus);
            let style = if has_focus { theme.key } else { theme.text };
            frame.render_widget(Line::styled(clipped(&field.label, labels), style), left);
            field.draw(frame, right, has_focus, cx);
            self.places.push((place, line));
            for offer in offers.iter().filter(|_| has_focus) {
                let [_, right] = split.areas(next_line());
                frame.render_widget(Line::raw(clipped(offer, right.width.into())), right);
            }
            for error in errors.iter().filter(|_| place == error_after) {
                frame.render_widget(Line::styled(error, theme.bad), next_line());
            }
        }
        for note in self.note_lines(columns) {
            frame.render_widget(Line::styled(note, theme.dim), next_line());
        }
    }
}
