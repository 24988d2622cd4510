//! A form in a dialog.

use crossterm::event::{KeyCode, MouseEvent, MouseEventKind};
use ratatui::Frame;
use ratatui::layout::Rect;

use crate::tui::context::Context;
use crate::tui::keys::Key;
use crate::tui::view::{Hint, View};
use crate::tui::widgets::{Form, FormError, Keyboard, dialog};

type Submit = Box<dyn FnMut(&Form, &mut Context) -> Result<(), FormError>>;
type Summarise = Box<dyn Fn(&Form, &Context) -> String>;

pub struct FormDialog {
    title: String,
    /// The verb tells the hint line what Enter does.
    verb: &'static str,
    form: Form,
    submit: Submit,
    summarise: Option<Summarise>,
    waits_for_answer: bool,
}

impl FormDialog {
    /// The dialog closes before anything that `submit` asks for, unless that refuses the form.
    pub fn new(
        title: impl Into<String>,
        verb: &'static str,
        form: Form,
        submit: impl FnMut(&Form, &mut Context) -> Result<(), FormError> + 'static,
    ) -> Self {
        Self {
            title: title.into(),
            verb,
            form,
            submit: Box::new(submit),
            summarise: None,
            waits_for_answer: false,
        }
    }

    /// Keeps the dialog open after `submit`, which starts a job that ends with [`Self::answer`].
    pub fn waiting_for_answer(mut self) -> Self {
        self.waits_for_answer = true;
        self
    }

    /// Closes the dialog that is waiting, or shows the error in its form.
    pub fn answer(cx: &mut Context, answer: Result<(), FormError>) {
        match answer {
            Ok(()) => cx.pop_first(),
            Err(error) => cx.with_view(|dialog: &mut Self, _| dialog.form.refuse(error)),
        }
    }

    /// Keeps a sentence about the form's present values in view, below the fields.
    pub fn summarised(mut self, summarise: impl Fn(&Form, &Context) -> String + 'static) -> Self {
        self.summarise = Some(Box::new(summarise));
        self
    }
}

impl View for FormDialog {
    fn hints(&self, _: &Context) -> Vec<Hint> {
        self.form.hints(self.verb)
    }

    fn is_typing(&self) -> bool {
        true
    }

    fn key(&mut self, key: Key, cx: &mut Context) -> bool {
        if key.code != KeyCode::Enter {
            return self.form.key(key);
        }
        match (self.submit)(&self.form, cx) {
            Ok(()) if self.waits_for_answer => {}
            Ok(()) => cx.pop_first(),
            Err(error) => self.form.refuse(error),
        }
        true
    }

    fn follow(&mut self, cx: &Context) {
        self.form.follow(cx);
    }

    fn paste(&mut self, text: &str, _: &mut Context) {
        self.form.paste(text);
    }

    fn mouse(&mut self, mouse: MouseEvent, _: &mut Context) {
        if matches!(mouse.kind, MouseEventKind::Down(_)) {
            self.form.click((mouse.column, mouse.row).into());
        }
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, cx: &Context) {
        if let Some(summarise) = &self.summarise {
            self.form.summary = summarise(&self.form, cx);
        }
        self.form.follow(cx);
        // The activities that a rule matches need more room than fields do.
        let widest = if self.form.has_rule() { 76 } else { 60 };
        let columns = usize::from(area.width).saturating_sub(4).min(widest);
        let inside = dialog(
            frame,
            area,
            &self.title,
            (columns, self.form.height(columns)),
            cx,
        );
        self.form.draw(frame, inside, Keyboard::Here, cx);
    }
}
