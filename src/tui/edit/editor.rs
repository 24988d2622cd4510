//! Edits a grid's rows, in a cell or in the panel. Both are the same draft, drawn in different places.

use crossterm::event::{KeyCode, MouseEvent, MouseEventKind};
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::widgets::Clear;

use super::draft::Draft;
use super::target::EditTarget;
use super::{apply_template, inherit, records, relations, scenario_changes, scenarios};
use crate::analysis::Study;
use crate::columns::estimates::CORRELATIONS_GROUP;
use crate::text;
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::keys::Key;
use crate::tui::view::{Bindings, Hint};
use crate::tui::views::{Focus, GridPanel, GridView, PanelAreas};
use crate::tui::widgets::{Keyboard, TextBox};
use crate::view::{BRIEF_ESTIMATE, Field, Kind, Subject};

#[derive(Clone, Copy, PartialEq, Eq)]
enum EditLocation {
    Cell,
    Panel,
}

struct Editor {
    kind: Kind,
    target: &'static dyn EditTarget,
    editing: Option<EditLocation>,
    /// The draft is what is being edited, or else what the panel last showed.
    draft: Option<Draft>,
}

/// Returns the rows that a command acts on, in a fixed order.
fn subjects(focus: Focus<'_>) -> Vec<Subject> {
    let mut subjects: Vec<Subject> = focus.selected.iter().copied().collect();
    subjects.sort_unstable();
    if subjects.is_empty() {
        subjects.push(focus.subject);
    }
    subjects
}

fn change_plan(focus: Focus<'_>, cx: &mut Context) {
    let rows = subjects(focus).into_iter().filter_map(Subject::row);
    scenarios::change_plan(cx, rows.collect(), focus.field);
}

/// Opens the grid in which this kind of row is edited.
pub fn open_grid(cx: &mut Context, kind: Kind) {
    let editor = Editor {
        kind,
        target: match kind {
            Kind::Rows => &records::Activities,
            Kind::Resources => &records::Rates,
            Kind::Calendars => &records::Calendars,
        },
        editing: None,
        draft: None,
    };
    GridView::open_for_editing(cx, kind, Box::new(editor));
}

/// Binds a command to a handler that acts on the editor and on the grid's focus.
fn on(
    bindings: &mut Bindings<GridView>,
    command: Command,
    handler: fn(&mut Editor, Focus<'_>, &mut Context),
) {
    bindings.on(command, move |grid, cx| {
        grid.with_panel(|editor, focus| handler(editor, focus, cx))
    });
}

impl Editor {
    fn bind_row_commands(&self, bindings: &mut Bindings<GridView>, subject: Subject) {
        on(bindings, Command::EditCell, |editor, focus, cx| {
            if focus.subject.row().is_some()
                && focus.field.and_then(scenario_changes::column_of).is_some()
            {
                return change_plan(focus, cx);
            }
            editor.begin(EditLocation::Cell, focus, cx)
        });
        on(bindings, Command::EditPanel, |editor, focus, cx| {
            editor.begin(EditLocation::Panel, focus, cx)
        });
        on(bindings, Command::Inherit, |editor, focus, cx| {
            inherit::reset(cx, editor.target, subjects(focus), focus.field)
        });
        if self.target.groups().contains(&CORRELATIONS_GROUP) {
            on(bindings, Command::Correlations, |editor, focus, cx| {
                let subjects = subjects(focus);
                if let Some(shown) = cx
                    .study()
                    .map(|study| editor.shown(study, focus, &subjects))
                {
                    relations::correlations(cx, editor.target, shown, subjects);
                }
            });
            on(bindings, Command::Implied, |editor, focus, cx| {
                relations::implied(cx, editor.target, focus.subject)
            });
        }
        if subject.row().is_some() {
            on(bindings, Command::ChangePlan, |_, focus, cx| {
                change_plan(focus, cx)
            });
            on(bindings, Command::ApplyTemplate, |_, focus, cx| {
                apply_template::choose(
                    cx,
                    subjects(focus)
                        .into_iter()
                        .filter_map(Subject::row)
                        .collect(),
                )
            });
            bindings.action(Command::Branching, move |cx| {
                relations::branching(cx, subject)
            });
        }
    }

    /// The resources and the calendars replace each other, over the activities.
    fn bind_other_grids(&self, bindings: &mut Bindings<GridView>) {
        let shown = self.kind;
        for (command, kind) in [
            (Command::Resources, Kind::Resources),
            (Command::Calendars, Kind::Calendars),
        ] {
            if kind != shown {
                bindings.action(command, move |cx| {
                    if shown != Kind::Rows {
                        cx.pop();
                    }
                    open_grid(cx, kind);
                });
            }
        }
    }

    /// Returns the subject whose values an edit begins with: the cursor's row if it can be edited,
    /// and otherwise the first selected row that can.
    fn shown(&self, study: &Study, focus: Focus<'_>, subjects: &[Subject]) -> Subject {
        let Some(&group) = self.target.groups().first() else {
            return focus.subject;
        };
        let can_edit = |subject: &Subject| self.target.origin(study, *subject, group).is_some();
        if subjects.contains(&focus.subject) && can_edit(&focus.subject) {
            return focus.subject;
        }
        let editable = subjects.iter().copied().find(can_edit);
        editable
            .or(subjects.first().copied())
            .unwrap_or(focus.subject)
    }

    fn begin(&mut self, wanted: EditLocation, focus: Focus<'_>, cx: &mut Context) {
        let Some(study) = cx.study() else {
            return;
        };
        let subjects = subjects(focus);
        let shown = self.shown(study, focus, &subjects);
        let mut draft = Draft::new(self.target, study, shown, subjects);
        if draft.is_empty() {
            return cx.refuse("Nothing about this row can vary");
        }
        let is_on_brief = focus.field == Some(&Field::known(BRIEF_ESTIMATE));
        let in_column = if is_on_brief && wanted == EditLocation::Cell {
            draft.begin_brief(study)
        } else {
            focus.field.is_some_and(|field| draft.focus_on(field))
        };
        // A cell has no room for the picker of a rule.
        self.editing = Some(if in_column && !draft.form.is_on_rule() {
            wanted
        } else {
            EditLocation::Panel
        });
        self.draft = Some(draft);
    }

    /// Applies the draft, and says whether that worked. After an error the edit moves to the panel,
    /// where the other values can be changed too.
    fn apply(&mut self, cx: &mut Context) -> bool {
        if let Some(draft) = &mut self.draft
            && let Err(error) = draft.apply(cx)
        {
            draft.form.refuse(error);
            self.editing = Some(EditLocation::Panel);
            return false;
        }
        self.editing = None;
        true
    }
}

impl GridPanel for Editor {
    fn is_editing(&self) -> bool {
        self.editing.is_some()
    }

    fn must_be_shown(&self) -> bool {
        self.editing == Some(EditLocation::Panel)
    }

    fn bind(&self, bindings: &mut Bindings<GridView>, focus: Option<Focus<'_>>) {
        if self.is_editing() {
            on(bindings, Command::Back, |editor, _, _| {
                editor.editing = None
            });
            on(bindings, Command::Save, |editor, _, cx| {
                if editor.apply(cx) {
                    cx.perform(Command::Save);
                }
            });
            return;
        }
        if let Some(focus) = focus {
            self.bind_row_commands(bindings, focus.subject);
        }
        self.bind_other_grids(bindings);
    }

    fn hints(&self, focus: Focus<'_>, cx: &Context) -> Vec<Hint> {
        if self.is_editing()
            && let Some(draft) = &self.draft
        {
            if draft.brief.is_some() {
                return vec![
                    Hint::Key("Enter", "apply"),
                    Hint::Key("Tab", "panel"),
                    Hint::Named(Command::Back, "cancel"),
                    Hint::Key("Type", "90/100/125% or 25/30/55d beta"),
                ];
            }
            return draft.form.hints("apply");
        }
        let mut hints = vec![Hint::Command(Command::EditCell)];
        if focus.subject.row().is_some() {
            if cx
                .study()
                .is_some_and(|study| study.schedule().scenario().is_some())
            {
                hints.push(Hint::Command(Command::ChangePlan));
                hints.push(Hint::Command(Command::Scenarios));
            }
            hints.push(Hint::Command(Command::ApplyTemplate));
        } else {
            hints.push(Hint::Command(Command::Back));
        }
        if cx
            .workspace
            .as_ref()
            .is_some_and(|workspace| workspace.has_unsaved_edits())
        {
            hints.push(Hint::Command(Command::Save));
        }
        hints
    }

    fn key(&mut self, key: Key, cx: &mut Context) -> bool {
        let Some((draft, location)) = self.draft.as_mut().zip(self.editing) else {
            return false;
        };
        match key.plain() {
            Some(KeyCode::Enter) => _ = self.apply(cx),
            // As in a spreadsheet, leaving a cell by an arrow applies it.
            Some(code @ (KeyCode::Up | KeyCode::Down)) if location == EditLocation::Cell => {
                if self.apply(cx) {
                    cx.perform(if code == KeyCode::Up {
                        Command::Up
                    } else {
                        Command::Down
                    });
                }
            }
            code => {
                if matches!(code, Some(KeyCode::Tab | KeyCode::BackTab)) {
                    self.editing = Some(EditLocation::Panel);
                    if let Err(error) = draft.end_brief() {
                        draft.form.refuse(error);
                        return true;
                    }
                }
                if let Some(brief) = &mut draft.brief {
                    return brief.key(key);
                }
                let used = draft.form.key(key);
                draft.form.follow(cx);
                draft.refresh();
                return used;
            }
        }
        true
    }

    fn paste(&mut self, text: &str) {
        if self.is_editing()
            && let Some(draft) = &mut self.draft
        {
            match &mut draft.brief {
                Some(brief) => brief.paste(text),
                None => draft.form.paste(text),
            }
            draft.refresh();
        }
    }

    fn mouse(&mut self, mouse: MouseEvent, focus: Focus<'_>, cx: &mut Context) {
        let position = (mouse.column, mouse.row).into();
        if matches!(mouse.kind, MouseEventKind::Down(_))
            && let Some(draft) = &mut self.draft
            && draft.form.click(position)
            && let Some(clicked) = draft.form.focused_field().map(|field| field.key)
        {
            match self.editing {
                Some(_) => self.editing = Some(EditLocation::Panel),
                None => self.begin(EditLocation::Panel, focus, cx),
            }
            if let Some(draft) = &mut self.draft {
                if let Err(error) = draft.end_brief() {
                    draft.form.refuse(error);
                }
                draft.form.focus_on(clicked);
            }
        }
    }

    fn draw(&mut self, frame: &mut Frame<'_>, room: PanelAreas, focus: Focus<'_>, cx: &Context) {
        if self.editing.is_none() {
            let new = |study| Draft::new(self.target, study, focus.subject, vec![focus.subject]);
            self.draft = room.panel.and(cx.study()).map(new);
        }
        let Some(draft) = &mut self.draft else {
            return;
        };
        if let Some(panel) = room.panel {
            let keyboard = if self.editing == Some(EditLocation::Panel) {
                Keyboard::Here
            } else {
                Keyboard::Elsewhere
            };
            draft.draw(frame, panel, keyboard, focus.selected.len(), cx);
        }
        if self.editing == Some(EditLocation::Cell)
            && let Some(field) = draft.form.focused_field()
        {
            // There is room for a choice's brackets, or for the cursor.
            let typed = draft.brief.as_ref().map_or(field.value(), TextBox::text);
            let needed = (text::width(typed) + 4).min(40) as u16;
            let width = room.cell.width.max(needed);
            let end = (room.panel).map_or(frame.area().right(), |panel| panel.x.saturating_sub(2));
            let x = room.cell.x.min(end.saturating_sub(width));
            let area = Rect {
                x,
                width,
                ..room.cell
            }
            .intersection(frame.area());
            frame.render_widget(Clear, area);
            match &draft.brief {
                Some(brief) => brief.draw(frame, area, cx.theme.input, true),
                None => field.draw(frame, area, Keyboard::Here, cx),
            }
        }
    }
}
