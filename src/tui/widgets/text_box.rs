//! One line of typed text.

use std::borrow::Cow;
use std::fmt;

use crossterm::event::{KeyCode, KeyModifiers};
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::widgets::Paragraph;
use tui_input::{Input, InputRequest};

use crate::text::printable;
use crate::tui::keys::Key;

#[derive(Clone, Default)]
pub struct TextBox {
    input: Input,
    /// A masked box shows a star for each character.
    is_masked: bool,
    /// Typing replaces what is there, as in a spreadsheet's cell, until the cursor is moved.
    pub replaces: bool,
}

impl fmt::Debug for TextBox {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("TextBox")
            .field(&self.shown().value())
            .finish()
    }
}

impl TextBox {
    pub fn new(text: &str) -> Self {
        Self {
            input: Input::new(printable(text).into_owned()),
            is_masked: false,
            replaces: true,
        }
    }

    /// Returns an empty box for a password.
    pub fn masked() -> Self {
        Self {
            is_masked: true,
            ..Self::default()
        }
    }

    pub fn is_masked(&self) -> bool {
        self.is_masked
    }

    /// Returns the text and the cursor as they appear on the screen.
    fn shown(&self) -> Cow<'_, Input> {
        if !self.is_masked {
            return Cow::Borrowed(&self.input);
        }
        let stars = "*".repeat(self.text().chars().count());
        Cow::Owned(Input::new(stars).with_cursor(self.input.cursor()))
    }

    pub fn text(&self) -> &str {
        self.input.value()
    }

    /// Returns true if the key was for editing.
    pub fn key(&mut self, key: Key) -> bool {
        let request = match (key.code, key.modifiers) {
            (KeyCode::Char(letter), KeyModifiers::NONE) if !letter.is_control() => {
                InputRequest::InsertChar(letter)
            }
            (KeyCode::Backspace, _) | (KeyCode::Char('h'), KeyModifiers::CONTROL) => {
                InputRequest::DeletePrevChar
            }
            (KeyCode::Delete, _) => InputRequest::DeleteNextChar,
            (KeyCode::Left, _) => InputRequest::GoToPrevChar,
            (KeyCode::Right, _) => InputRequest::GoToNextChar,
            (KeyCode::Home, _) | (KeyCode::Char('a'), KeyModifiers::CONTROL) => {
                InputRequest::GoToStart
            }
            (KeyCode::End, _) | (KeyCode::Char('e'), KeyModifiers::CONTROL) => {
                InputRequest::GoToEnd
            }
            (KeyCode::Char('u'), KeyModifiers::CONTROL) => InputRequest::DeleteLine,
            (KeyCode::Char('w'), KeyModifiers::CONTROL) => InputRequest::DeletePrevWord,
            (KeyCode::Char('k'), KeyModifiers::CONTROL) => InputRequest::DeleteTillEnd,
            _ => return false,
        };
        if std::mem::take(&mut self.replaces)
            && matches!(
                request,
                InputRequest::InsertChar(_) | InputRequest::DeleteNextChar
            )
        {
            self.input.reset();
        }
        self.input.handle(request);
        true
    }

    pub fn paste(&mut self, text: &str) {
        const LONGEST: usize = 4096;
        for letter in printable(text.trim()).chars().take(LONGEST) {
            self.key(Key {
                code: KeyCode::Char(letter),
                modifiers: KeyModifiers::NONE,
            });
        }
    }

    /// A box that has the focus shows the terminal's cursor.
    pub fn draw(&self, frame: &mut Frame<'_>, area: Rect, style: Style, focused: bool) {
        let room = usize::from(area.width).saturating_sub(1);
        let shown = self.shown();
        let scroll = if focused {
            shown.visual_scroll(room)
        } else {
            0
        };
        frame.render_widget(
            Paragraph::new(shown.value())
                .style(style)
                .scroll((0, scroll as u16)),
            area,
        );
        if focused && !area.is_empty() {
            let column = shown.visual_cursor().saturating_sub(scroll).min(room);
            frame.set_cursor_position((area.x + column as u16, area.y));
        }
    }
}
