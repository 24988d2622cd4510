//! One field of a form: the key that finds it, its value, and how it is edited and drawn.

use crossterm::event::KeyCode;
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::TextBox;
use super::offers::Offers;
use super::rule_picker::RulePicker;
use crate::text::clipped;
use crate::tui::context::Context;
use crate::tui::keys::Key;

/// Identifies a field within its form. The label is only shown, and takes no part in equality.
#[derive(Clone, Copy, Debug)]
pub struct FieldKey {
    id: &'static str,
    /// The number tells apart the fields of a list, which share an id.
    number: usize,
    label: &'static str,
}

impl FieldKey {
    /// An error has this key when it concerns no one field.
    pub const WHOLE_FORM: Self = Self::new("", "");

    pub const fn new(id: &'static str, label: &'static str) -> Self {
        Self {
            id,
            number: 0,
            label,
        }
    }

    pub const fn numbered(self, number: usize) -> Self {
        Self { number, ..self }
    }
}

impl PartialEq for FieldKey {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id && self.number == other.number
    }
}

/// Says whether the keys that the user presses go to the form or the field that is being drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keyboard {
    Here,
    Elsewhere,
}

#[derive(Clone, Debug)]
pub(super) enum Control {
    Text(TextBox),
    /// A choice has its options, and the index of the chosen one.
    Choice(Vec<String>, usize),
}

#[derive(Clone, Debug)]
pub struct FormField {
    pub key: FieldKey,
    pub(super) label: String,
    /// The help is shown while the value is blank.
    pub(super) help: String,
    pub(super) control: Control,
    pub(super) offers: Offers,
    /// A field that holds a rule has a picker.
    pub(super) picker: Option<RulePicker>,
    /// The letters that have been typed so far to find an option of a choice.
    pub(super) typed_letters: String,
    /// The user has typed or chosen in the field, even if that left its value as it was.
    pub is_edited: bool,
    pub is_dim: bool,
    /// A locked field shows these words in place of its value, and cannot be edited.
    pub lock: Option<&'static str>,
}

/// Returns the first option that begins with `letters`, going round the list from `start`.
fn find_option(options: &[String], letters: &str, start: usize) -> Option<usize> {
    let mut indexes = (start..start + options.len()).map(|index| index % options.len());
    indexes.find(|&index| options[index].to_lowercase().starts_with(letters))
}

impl FormField {
    pub(super) fn new(key: FieldKey, control: Control, help: &str) -> Self {
        Self {
            key,
            label: key.label.to_owned(),
            help: help.to_owned(),
            control,
            offers: Offers::default(),
            picker: None,
            typed_letters: String::new(),
            is_edited: false,
            is_dim: false,
            lock: None,
        }
    }

    /// Returns the field's text or chosen option, trimmed. A password keeps its spaces.
    pub fn value(&self) -> &str {
        match &self.control {
            Control::Text(text) if text.is_masked() => text.text(),
            Control::Text(text) => text.text().trim(),
            Control::Choice(options, chosen) => options.get(*chosen).map_or("", String::as_str),
        }
    }

    pub fn set(&mut self, value: &str) {
        match &mut self.control {
            Control::Text(text) => *text = TextBox::new(value),
            Control::Choice(options, chosen) => {
                if let Some(index) = options.iter().position(|option| option == value) {
                    *chosen = index;
                }
            }
        }
    }

    /// Handles the keys that complete a rule or scroll its matches, and says whether it used this one.
    pub(super) fn handle_picker_key(&mut self, key: Key) -> bool {
        let (Some(picker), Some(code)) = (&mut self.picker, key.plain()) else {
            return false;
        };
        let Some(rule) = picker.choose(code) else {
            return picker.scroll(code);
        };
        let mut text = TextBox::new(&rule);
        // The user may go on to type a value or another term.
        text.replaces = false;
        self.control = Control::Text(text);
        self.is_edited = true;
        true
    }

    /// Handles a key, and says whether the field used it.
    pub(super) fn handle_key(&mut self, key: Key) -> bool {
        match &mut self.control {
            Control::Text(text) => {
                let before = text.text().to_owned();
                if !text.key(key) {
                    return false;
                }
                if let Some(picker) = &mut self.picker {
                    picker.note_typing();
                }
                if text.text() != before || matches!(key.plain(), Some(KeyCode::Char(_))) {
                    self.offers.narrow(text.text());
                    self.is_edited = true;
                }
            }
            Control::Choice(options, chosen) => {
                let count = options.len().max(1);
                let earlier_letters = std::mem::take(&mut self.typed_letters);
                match key.plain() {
                    Some(KeyCode::Right | KeyCode::Char(' ')) => *chosen = (*chosen + 1) % count,
                    Some(KeyCode::Left) => *chosen = (*chosen + count - 1) % count,
                    Some(KeyCode::Char(letter)) => {
                        // A letter continues the word so far, or else begins another word.
                        let letter = letter.to_lowercase().to_string();
                        let word = format!("{earlier_letters}{letter}");
                        if !earlier_letters.is_empty()
                            && let Some(index) = find_option(options, &word, *chosen)
                        {
                            (*chosen, self.typed_letters) = (index, word);
                        } else if let Some(index) = find_option(options, &letter, *chosen + 1) {
                            (*chosen, self.typed_letters) = (index, letter);
                        } else {
                            return true;
                        }
                    }
                    _ => return false,
                }
                self.is_edited = true;
            }
        }
        true
    }

    /// Draws the field's value, without its label.
    pub fn draw(&self, frame: &mut Frame<'_>, area: Rect, keyboard: Keyboard, cx: &Context) {
        let (theme, room) = (&cx.theme, usize::from(area.width));
        let has_focus = keyboard == Keyboard::Here;
        let mut style = if has_focus {
            theme.input
        } else if self.is_dim {
            theme.dim
        } else {
            theme.text
        };
        let mut words = self.value().to_owned();
        if let Some(lock) = self.lock {
            frame.render_widget(Line::styled(clipped(lock, room), theme.dim), area);
            return;
        }
        if let Control::Text(text) = &self.control
            && (has_focus || text.is_masked() || text.text().is_empty())
        {
            text.draw(frame, area, style, has_focus);
            if !text.text().is_empty() {
                return;
            }
        }
        if words.is_empty() {
            (words, style) = (self.help.clone(), style.patch(theme.dim));
        }
        if has_focus && matches!(self.control, Control::Choice(..)) {
            words = format!("< {} >", clipped(&words, room.saturating_sub(4)));
        }
        frame.render_widget(Line::styled(clipped(&words, room), style), area);
    }
}
