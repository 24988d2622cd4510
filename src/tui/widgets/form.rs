//! Labelled fields, one to a line, with any error shown under the field that it is about.

use crossterm::event::KeyCode;
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Position, Rect};
use ratatui::text::Line;

use super::form_field::{Control, FieldKey, FormField, Keyboard};
use super::offers::Offers;
use super::rule_picker::{PICKER_HEIGHT, RulePicker, typed_rule};
use super::{Scroll, TextBox, line_of};
use crate::Problem;
use crate::risk::Selection;
use crate::text::{clipped, width, wrapped};
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::keys::Key;
use crate::tui::view::Hint;

/// A problem with one field, or with the whole form if the form has no field with that key.
#[derive(Clone, Debug)]
pub struct FormError(pub FieldKey, pub Problem);

/// A form finds its fields by key, so a label can be reworded without changing any behaviour.
#[derive(Clone, Debug, Default)]
pub struct Form {
    fields: Vec<FormField>,
    notes: Vec<String>,
    /// The summary stays in view below the fields, even when they have to scroll.
    pub summary: String,
    focus: usize,
    pub error: Option<FormError>,
    scroll: Scroll,
    /// Each field that was last drawn has its index and its area here.
    drawn_fields: Vec<(usize, Rect)>,
}

impl Form {
    fn with(mut self, field: FormField) -> Self {
        debug_assert!(
            self.index_of(field.key).is_none(),
            "{:?} is there twice",
            field.key
        );
        self.fields.push(field);
        self
    }

    /// Adds a text field. `help` is shown, dimmed, while the field is empty.
    pub fn text(self, key: FieldKey, text: &str, help: &str) -> Self {
        self.with(FormField::new(key, Control::Text(TextBox::new(text)), help))
    }

    /// Adds an empty field that shows a star for each character.
    pub fn password(self, key: FieldKey, help: &str) -> Self {
        self.with(FormField::new(key, Control::Text(TextBox::masked()), help))
    }

    /// Adds a field for a rule that chooses activities. Its picker is shown while it has the focus.
    pub fn rule(self, key: FieldKey, text: &str, help: &str) -> Self {
        let mut field = FormField::new(key, Control::Text(TextBox::new(text)), help);
        field.picker = Some(RulePicker::default());
        self.with(field)
    }

    /// Adds a field that offers `options`, of which the one with the index `chosen` is shown first.
    pub fn choice(
        self,
        key: FieldKey,
        options: impl IntoIterator<Item = impl Into<String>>,
        chosen: usize,
    ) -> Self {
        let options = options.into_iter().map(Into::into).collect();
        self.with(FormField::new(key, Control::Choice(options, chosen), ""))
    }

    /// Gives the last field a label that is only known at run time.
    pub fn labelled(mut self, label: String) -> Self {
        if let Some(field) = self.fields.last_mut() {
            field.label = label;
        }
        self
    }

    /// Sets what the last field shows while it is blank.
    pub fn with_help(mut self, help: &str) -> Self {
        if let Some(field) = self.fields.last_mut() {
            help.clone_into(&mut field.help);
        }
        self
    }

    /// Makes the last field offer values as the user types.
    pub fn offering(mut self, offers: &Offers) -> Self {
        if let Some(field) = self.fields.last_mut() {
            field.offers = offers.clone();
        }
        self
    }

    /// Adds a paragraph under the fields.
    pub fn note(mut self, text: impl Into<String>) -> Self {
        self.notes.push(text.into());
        self
    }

    /// Adds the fields, the notes and the summary of another form.
    pub fn and(mut self, more: Self) -> Self {
        self.fields.extend(more.fields);
        self.notes.extend(more.notes);
        self.summary += &more.summary;
        self
    }

    fn index_of(&self, key: FieldKey) -> Option<usize> {
        self.fields.iter().position(|field| field.key == key)
    }

    pub fn field(&self, key: FieldKey) -> Option<&FormField> {
        self.fields.iter().find(|field| field.key == key)
    }

    pub fn field_mut(&mut self, key: FieldKey) -> Option<&mut FormField> {
        self.fields.iter_mut().find(|field| field.key == key)
    }

    /// Returns what a field shows, trimmed. Use [`Self::field`] for a field that may be absent.
    pub fn value(&self, key: FieldKey) -> &str {
        debug_assert!(self.field(key).is_some(), "the form has no {key:?}");
        self.field(key).map_or("", FormField::value)
    }

    /// Returns a field's text as `parse` reads it, or `None` if the field is blank.
    pub fn read<T>(
        &self,
        key: FieldKey,
        parse: impl FnOnce(&str) -> Result<T, Problem>,
    ) -> Result<Option<T>, FormError> {
        match self.value(key) {
            "" => Ok(None),
            text => parse(text)
                .map(Some)
                .map_err(|problem| FormError(key, problem)),
        }
    }

    /// Returns the rule in a field, which may be blank. Refuses a rule that cannot be used.
    pub fn read_rule(&self, key: FieldKey, cx: &Context) -> Result<String, FormError> {
        let Some(study) = cx.study() else {
            return Ok(String::new());
        };
        let rule = typed_rule(self.value(key), study);
        if !rule.is_empty() {
            Selection::known(&rule, study.schedule(), study.outline())
                .map_err(|problem| FormError(key, problem.without_subject()))?;
        }
        Ok(rule)
    }

    pub fn has_rule(&self) -> bool {
        self.fields.iter().any(|field| field.picker.is_some())
    }

    /// Returns true if the field with the focus holds a rule.
    pub fn is_on_rule(&self) -> bool {
        (self.focused_field()).is_some_and(|field| field.picker.is_some())
    }

    /// Lets the picker follow its rule. The form's owner calls this after each key, and before drawing.
    pub fn follow(&mut self, cx: &Context) {
        if let Some(field) = self.fields.get_mut(self.focus)
            && let (Some(picker), Control::Text(text)) = (&mut field.picker, &field.control)
        {
            picker.follow(text.text(), cx);
            if (self.error.as_ref()).is_some_and(|error| error.0 == field.key) {
                picker.hide_problem();
            }
        }
    }

    /// Shows an error, and moves to its field.
    pub fn refuse(&mut self, error: FormError) {
        self.focus_on(error.0);
        self.error = Some(error);
    }

    pub fn focused_field(&self) -> Option<&FormField> {
        self.fields.get(self.focus)
    }

    /// Moves to a field, and says whether that field can have the focus.
    pub fn focus_on(&mut self, key: FieldKey) -> bool {
        self.index_of(key)
            .is_some_and(|index| self.focus_on_index(index))
    }

    fn focus_on_index(&mut self, index: usize) -> bool {
        if self.fields.get(index).is_none_or(|f| f.lock.is_some()) {
            return false;
        }
        self.fields[self.focus].offers.narrow("");
        self.focus = index;
        self.fields[index].typed_letters.clear();
        if let Control::Text(text) = &mut self.fields[index].control {
            text.replaces = true;
        }
        true
    }

    /// Returns the hints for the focused field. `verb` says what Enter does.
    pub fn hints(&self, verb: &'static str) -> Vec<Hint> {
        let mut hints = vec![
            Hint::Key("Enter", verb),
            Hint::Named(Command::Back, "cancel"),
        ];
        if self.fields.len() > 1 {
            hints.push(Hint::Key("Tab", "next field"));
        }
        if let Some(picker) = self.focused_field().and_then(|field| field.picker.as_ref()) {
            hints.extend(picker.hints());
        }
        match self.fields.get(self.focus).map(|field| &field.control) {
            Some(Control::Choice(..)) => hints.push(Hint::Key("Left Right", "change")),
            _ if self.offer_lines().is_empty() => {}
            _ => hints.push(Hint::Key("Down", "choose from the list")),
        }
        hints
    }

    /// Handles a key, and says whether the form used it. The form's owner handles Enter and Esc.
    pub fn key(&mut self, key: Key) -> bool {
        let (count, code) = (self.fields.len(), key.plain());
        let Some(field) = self.fields.get_mut(self.focus) else {
            return false;
        };
        if field.handle_picker_key(key) {
            self.error = None;
            return true;
        }
        let offered = match code {
            Some(KeyCode::Down) => field.offers.choose_next(),
            Some(KeyCode::Up) => field.offers.choose_previous(),
            _ => None,
        };
        if let Some(value) = offered.map(str::to_owned) {
            field.set(&value);
            field.is_edited = true;
            return true;
        }
        match code {
            Some(KeyCode::Down | KeyCode::Tab) => self.move_focus(1),
            Some(KeyCode::Up | KeyCode::BackTab) => self.move_focus(count - 1),
            _ => {
                let is_used = field.handle_key(key);
                if is_used {
                    self.error = None;
                }
                is_used
            }
        }
    }

    /// Moves round the form in steps of `stride`, to the first field that can have the focus.
    fn move_focus(&mut self, stride: usize) -> bool {
        let (count, start) = (self.fields.len(), self.focus);
        (1..=count).any(|steps| self.focus_on_index((start + steps * stride) % count))
    }

    pub fn paste(&mut self, pasted: &str) {
        if let Some(field) = self.fields.get_mut(self.focus)
            && let Control::Text(text) = &mut field.control
        {
            text.paste(pasted);
            field.offers.narrow(text.text());
            if let Some(picker) = &mut field.picker {
                picker.note_typing();
            }
            field.is_edited = true;
        }
    }

    /// Moves to the field at `position`, and says whether there is one.
    pub fn click(&mut self, position: Position) -> bool {
        let found = self
            .drawn_fields
            .iter()
            .find(|(_, area)| area.contains(position));
        (found.map(|&(field, _)| field)).is_some_and(|field| self.focus_on_index(field))
    }

    fn error_lines(&self, columns: usize) -> Vec<String> {
        let text = (self.error.as_ref()).map(|error| format!("! {}", error.1.sentence()));
        wrapped(&text.unwrap_or_default(), columns)
    }

    fn offer_lines(&self) -> Vec<String> {
        (self.fields.get(self.focus)).map_or_else(Vec::new, |field| field.offers.lines())
    }

    fn picker_height(&self) -> usize {
        if self.is_on_rule() { PICKER_HEIGHT } else { 0 }
    }

    /// Returns the picker's lines. Of `room` lines, it leaves a few for the fields around its own.
    fn picker_lines(&mut self, columns: usize, room: usize, cx: &Context) -> Vec<Line<'static>> {
        let rows = room.saturating_sub(self.fields.len().min(3));
        let field = self.fields.get_mut(self.focus);
        match field.and_then(|field| field.picker.as_mut()) {
            Some(picker) => picker.lines(columns, rows.min(PICKER_HEIGHT), cx),
            None => Vec::new(),
        }
    }

    fn note_lines(&self, columns: usize) -> Vec<String> {
        let lines = self.notes.iter().flat_map(|note| wrapped(note, columns));
        let gap = (!self.notes.is_empty()).then(String::new);
        gap.into_iter().chain(lines).collect()
    }

    /// Returns the rows that the form takes at this width.
    pub fn height(&self, columns: usize) -> usize {
        self.fields.len()
            + self.error_lines(columns).len()
            + self.offer_lines().len()
            + self.picker_height()
            + wrapped(&self.summary, columns).len()
            + self.note_lines(columns).len()
    }

    pub fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, keyboard: Keyboard, cx: &Context) {
        let (theme, columns) = (&cx.theme, usize::from(area.width));
        let widest = self.fields.iter().map(|field| width(&field.label)).max();
        let labels = widest.unwrap_or(0).min(columns * 2 / 3);
        let split = Layout::horizontal([Constraint::Length(labels as u16), Constraint::Fill(1)])
            .spacing(if columns < 40 { 1 } else { 2 });
        let (errors, offers) = (self.error_lines(columns), self.offer_lines());
        self.scroll.cursor = self.focus;
        let summary = wrapped(&self.summary, columns);
        let room =
            usize::from(area.height).saturating_sub(errors.len() + offers.len() + summary.len());
        let mut picker = Vec::new();
        if keyboard == Keyboard::Here {
            picker = self.picker_lines(columns, room, cx);
        }
        let window = (self.scroll).window(self.fields.len(), (room - picker.len()).max(1));
        let faulty = self.error.as_ref().and_then(|error| self.index_of(error.0));
        let error_after = match faulty {
            Some(index) if window.contains(&index) => index,
            _ => window.end.saturating_sub(1),
        };
        let mut rows = (0..).map(|row| line_of(area, row));
        let mut next_line = || rows.next().unwrap_or_default();
        self.drawn_fields.clear();
        for index in window {
            let (field, line) = (&self.fields[index], next_line());
            let ([left, right], has_focus) = (
                split.areas(line),
                keyboard == Keyboard::Here && index == self.focus,
            );
            let style = if has_focus { theme.key } else { theme.text };
            frame.render_widget(Line::styled(clipped(&field.label, labels), style), left);
            field.draw(
                frame,
                right,
                if has_focus {
                    Keyboard::Here
                } else {
                    Keyboard::Elsewhere
                },
                cx,
            );
            self.drawn_fields.push((index, line));
            if has_focus {
                for offer in &offers {
                    let [_, right] = split.areas(next_line());
                    frame.render_widget(Line::raw(clipped(offer, right.width.into())), right);
                }
            }
            if index == error_after {
                for error in &errors {
                    frame.render_widget(Line::styled(error, theme.bad), next_line());
                }
            }
            if has_focus {
                for line in &picker {
                    frame.render_widget(line, next_line());
                }
            }
        }
        for line in summary {
            frame.render_widget(Line::styled(line, theme.key), next_line());
        }
        for note in self.note_lines(columns) {
            frame.render_widget(Line::styled(note, theme.dim), next_line());
        }
    }
}
