//! The commands that act on rows: moving, folding, selecting, finding and filtering.

use std::collections::HashSet;

use super::GridView;
use super::prompts::{ask, choice, chosen};
use crate::tui::commands::{Command, Command as C};
use crate::tui::context::Context;
use crate::tui::widgets::{Form, FormError};
use crate::view::{Field, Filter, Rows, Subject, Test};

pub const COMMANDS: [Command; 14] = [
    C::Find,
    C::FindInColumn,
    C::FindAgain,
    C::Filter,
    C::ClearFilters,
    C::Toggle,
    C::ExpandAll,
    C::CollapseAll,
    C::Hierarchy,
    C::Select,
    C::SelectRange,
    C::SelectUp,
    C::SelectDown,
    C::SelectAll,
];

#[derive(Debug, Default)]
pub struct Selection {
    pub subjects: HashSet<Subject>,
    range: Option<Stretch>,
}

/// A range of shown rows that is still being chosen.
#[derive(Clone, Copy, Debug)]
struct Stretch {
    anchor: usize,
    end: usize,
    /// Whether it follows the cursor without Shift.
    follows: bool,
}

impl Selection {
    pub fn is_active(&self) -> bool {
        !self.subjects.is_empty()
    }

    pub fn end_range(&mut self) {
        self.range = None;
    }

    /// An edit must never reach a row that the view has dropped.
    pub fn keep_within(&mut self, rows: &Rows) {
        self.end_range();
        if self.is_active() {
            let subjects = rows.all().iter().map(|line| line.subject);
            self.subjects = subjects.filter(|s| self.subjects.contains(s)).collect();
        }
    }

    pub fn flip(&mut self, subject: Subject) {
        self.end_range();
        if !self.subjects.remove(&subject) {
            self.subjects.insert(subject);
        }
    }

    /// Moves the end of the range, which begins at `from` if there is none.
    pub fn stretch(&mut self, rows: &Rows, from: usize, to: usize) {
        let range = self.range.get_or_insert(Stretch {
            anchor: from,
            end: from,
            follows: false,
        });
        let (anchor, before) = (range.anchor, std::mem::replace(&mut range.end, to));
        for place in before.min(to)..=before.max(to) {
            match rows.get(place).map(|line| line.subject) {
                Some(subject) if (anchor.min(to)..=anchor.max(to)).contains(&place) => {
                    self.subjects.insert(subject);
                }
                Some(subject) => drop(self.subjects.remove(&subject)),
                None => {}
            }
        }
    }

    fn follows(&self) -> bool {
        self.range.is_some_and(|range| range.follows)
    }
}

impl GridView {
    pub(super) fn row_command(&mut self, command: Command, cx: &mut Context) {
        let (rows, here) = (&self.sheet.rows, self.scroll.cursor);
        match command {
            C::Find => self.ask_what_to_find(None, cx),
            C::FindInColumn => {
                self.with_field(cx, |grid, field, cx| grid.ask_what_to_find(Some(field), cx))
            }
            C::FindAgain if self.sought.0.is_empty() => self.ask_what_to_find(None, cx),
            C::FindAgain => self.find(cx),
            C::Filter => self.with_field(cx, Self::ask_for_filter),
            C::ClearFilters => self.change(cx, |spec| spec.filters.clear()),
            C::Hierarchy => self.change(cx, |spec| spec.hierarchy ^= true),
            C::Toggle | C::ExpandAll | C::CollapseAll if !self.spec.hierarchy => cx.say(format!(
                "The hierarchy is off. {} turns it on",
                cx.keymap.label(C::Hierarchy)
            )),
            C::Toggle => {
                self.selection.end_range();
                self.scroll.cursor = self.sheet.rows.toggle(here);
            }
            C::ExpandAll | C::CollapseAll => {
                self.rearrange(|sheet, _| sheet.rows.fold_all(command == C::CollapseAll))
            }
            C::Select => {
                self.subject()
                    .into_iter()
                    .for_each(|subject| self.selection.flip(subject));
                self.scroll.apply(C::Down, rows.count());
            }
            C::SelectAll => self
                .selection
                .subjects
                .extend(rows.all().iter().map(|line| line.subject)),
            C::SelectRange if self.selection.follows() => self.selection.end_range(),
            C::SelectRange => {
                self.selection.stretch(rows, here, here);
                self.selection
                    .range
                    .iter_mut()
                    .for_each(|range| range.follows = true);
                cx.say(format!(
                    "Move to the other end, then press {}",
                    cx.keymap.label(command)
                ));
            }
            _ => {
                let step = match command {
                    C::SelectUp => C::Up,
                    C::SelectDown => C::Down,
                    _ => command,
                };
                self.scroll.apply(step, rows.count());
                match step != command || self.selection.follows() {
                    true => self.selection.stretch(rows, here, self.scroll.cursor),
                    false => self.selection.end_range(),
                }
            }
        }
    }

    fn with_field(&mut self, cx: &mut Context, act: impl FnOnce(&mut Self, Field, &mut Context)) {
        match self.here().field().cloned() {
            Some(field) => act(self, field, cx),
            None => cx.warn("Move to a column that is not a bar chart"),
        }
    }

    fn ask_what_to_find(&self, field: Option<Field>, cx: &mut Context) {
        let (title, label) = match &field {
            Some(field) => (format!("Find in {}", field.title()), "Text or number"),
            None => ("Find".to_owned(), "ID or name"),
        };
        let form = Form::default().text(label, &self.sought.0, "");
        let read =
            move |form: &Form, _: &Context| Ok((form.value(label).to_owned(), field.clone()));
        ask(cx, title, "find", form, read, |grid, sought, cx| {
            grid.sought = sought;
            grid.find(cx);
        });
    }

    fn find(&mut self, cx: &mut Context) {
        let Some(study) = cx.study().filter(|_| !self.sought.0.is_empty()) else {
            return;
        };
        let (text, format) = (self.sought.0.to_lowercase(), self.spec.format(study));
        let (fields, place) = match &self.sought.1 {
            Some(field) => (vec![field.clone()], field.title()),
            None => (
                ["id", "name"].map(Field::known).into(),
                "ID or name".to_owned(),
            ),
        };
        let matches = |subject: Subject| {
            fields.iter().any(|field| {
                let shown = format.text(&field.value(study, subject)).to_lowercase();
                shown.contains(&text)
                    || (field.is_numeric() && shown.replace(',', "").contains(&text))
            })
        };
        match self.sheet.rows.find(self.scroll.cursor, matches) {
            Some(subject) => {
                self.selection.end_range();
                self.go_to(subject, cx);
            }
            None => cx.warn(format!("No {place} has '{}'", self.sought.0)),
        }
    }

    fn ask_for_filter(&mut self, field: Field, cx: &mut Context) {
        const VALUE: &str = "Value";
        const TEST: &str = "Keep a row if it";
        let Some(format) = cx.study().map(|study| self.spec.format(study)) else {
            return;
        };
        let usual = if field.is_numeric() {
            Test::AtLeast
        } else {
            Test::Contains
        };
        let present = self
            .spec
            .filters
            .iter()
            .rfind(|filter| filter.field == field);
        let form = Form::default().text(
            VALUE,
            present.map_or("", Filter::text),
            "blank for no filter",
        );
        let form = choice(form, TEST, present.map_or(usual, |filter| filter.test));
        let (title, own) = (format!("Filter on {}", field.title()), field.clone());
        let read = move |form: &Form, _: &Context| {
            let (test, text) = (chosen(form, TEST, usual), form.value(VALUE));
            let filter = (!text.is_empty() || !test.needs_operand())
                .then(|| Filter::new(own.clone(), test, text, &format));
            filter
                .transpose()
                .map_err(|problem| FormError(VALUE, problem))
        };
        ask(
            cx,
            title,
            "filter",
            form,
            read,
            move |grid, new: Option<Filter>, cx| {
                // A lower and an upper limit stand together, as a range.
                let pairs_with = |old: &Filter| {
                    let tests = new.as_ref().map(|new| [old.test, new.test]);
                    matches!(
                        tests,
                        Some([Test::AtLeast, Test::AtMost] | [Test::AtMost, Test::AtLeast])
                    )
                };
                grid.change(cx, |spec| {
                    spec.filters
                        .retain(|old| old.field != field || pairs_with(old));
                    spec.filters.extend(new.clone());
                });
            },
        );
    }
}
