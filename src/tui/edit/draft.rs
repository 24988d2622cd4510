//! The panel: one subject's values as a form, with a picture that follows the typing.

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::Line;
use ratatui::widgets::Paragraph;

use super::column_form::{field_key, typed_cells, with_column};
use super::relations::implied_sentence;
use super::target::{EditTarget, PanelHeading, ValueOrigin};
use crate::analysis::Study;
use crate::columns::estimates::{
    CORRELATIONS, COST_CORRELATIONS, DISTRIBUTION, FIXED_COST_GROUP, MOST_LIKELY,
};
use crate::columns::{Cells, Column, Group, NONE};
use crate::risk::Shape;
use crate::text::{clipped, counted, wrapped};
use crate::tui::context::Context;
use crate::tui::widgets::{self, FieldKey, Form, FormError, Keyboard, TextBox};
use crate::view::{Field, Subject, brief_estimate, split_brief_estimate};
use crate::workspace::Workspace;

/// One field of the panel.
struct PanelField {
    column: &'static Column,
    group: Group,
    origin: ValueOrigin,
}

/// Values that have not been applied yet.
pub struct Draft {
    target: &'static dyn EditTarget,
    /// The form began with the values of this subject.
    shown: Subject,
    subjects: Vec<Subject>,
    fields: Vec<PanelField>,
    pub form: Form,
    /// The whole estimate is being typed in one cell. The form has not been given it yet.
    pub brief: Option<TextBox>,
}

impl Draft {
    pub fn new(
        target: &'static dyn EditTarget,
        study: &Study,
        shown: Subject,
        subjects: Vec<Subject>,
    ) -> Self {
        let cells = target.cells(study, shown);
        let (mut fields, mut form) = (Vec::new(), Form::default());
        for (group, column) in target.columns() {
            if (group.suits_many_rows || subjects.len() == 1)
                && let Some(origin) = target.origin(study, shown, group)
            {
                fields.push(PanelField {
                    column,
                    group,
                    origin,
                });
                form = with_column(form, column, cells.get(column));
            }
        }
        let mut draft = Self {
            target,
            shown,
            subjects,
            fields,
            form,
            brief: None,
        };
        draft.refresh();
        draft
    }

    pub fn is_empty(&self) -> bool {
        self.fields.is_empty()
    }

    /// Moves to the form's field for a column of the grid, and says whether that can be edited.
    pub fn focus_on(&mut self, grid_field: &Field) -> bool {
        let key = grid_field.key();
        let found = self
            .fields
            .iter()
            .find(|own| own.column.catalogue_key == key);
        found.is_some_and(|own| self.form.focus_on(field_key(own.column)))
    }

    /// Begins typing the whole estimate in one cell, and says whether the row has an estimate.
    pub fn begin_brief(&mut self, study: &Study) -> bool {
        let text = self.shown.row().map(|row| brief_estimate(study, row));
        if let Some(text) = text
            && !text.is_empty()
        {
            self.brief = Some(TextBox::new(&text));
        }
        self.brief.is_some()
    }

    /// Gives the form what was typed in the one cell. An untouched cell changes nothing.
    pub fn end_brief(&mut self) -> Result<(), FormError> {
        let Some(brief) = self.brief.take() else {
            return Ok(());
        };
        if brief.replaces {
            return Ok(());
        }
        let cells = split_brief_estimate(brief.text())
            .map_err(|problem| FormError(FieldKey::WHOLE_FORM, problem))?;
        for (column, text) in cells {
            if let Some(field) = self.form.field_mut(field_key(column)) {
                field.set(&text);
                field.is_edited = true;
            }
        }
        self.refresh();
        Ok(())
    }

    /// Makes the fields agree with each other, after one has changed.
    pub fn refresh(&mut self) {
        let typed = self.typed();
        let edited_groups = self.target.groups_where(|column| typed.has(column));
        let shape_field = self.form.field(field_key(&DISTRIBUTION));
        let shape = shape_field.and_then(|field| Shape::named(field.value()));
        let derives_most_likely = shape.is_some_and(|shape| !shape.takes_most_likely());
        // A choice comes before the other fields of its group, so it can turn them off.
        let mut group_turned_off = None;
        for &PanelField {
            column,
            group,
            origin,
        } in &self.fields
        {
            let Some(field) = self.form.field_mut(field_key(column)) else {
                continue;
            };
            let is_group_edited = edited_groups.contains(&group);
            field.is_dim = origin == ValueOrigin::Inherited && !is_group_edited;
            if let Some(choices) = column.choices() {
                if field.value() == NONE && field.is_edited {
                    group_turned_off = Some(group);
                } else if field.value() == NONE && is_group_edited {
                    field.set(choices.default);
                }
            } else if group_turned_off == Some(group) {
                field.lock = Some("-");
            } else if derives_most_likely && *column == MOST_LIKELY {
                field.lock = Some("from the ends");
            } else {
                field.lock = None;
            }
        }
        self.form.summary = self.implied_correlation();
    }

    /// Explains the fixed cost's sources while the cursor is on them, and otherwise the estimate's.
    fn implied_correlation(&self) -> String {
        let focused_key = self.form.focused_field().map(|field| field.key);
        let mut key = field_key(&COST_CORRELATIONS);
        if focused_key != Some(key) {
            key = field_key(&CORRELATIONS);
        }
        let field = self.form.field(key);
        implied_sentence(field.map_or("", |field| field.value()))
    }

    fn typed(&self) -> Cells {
        typed_cells(&self.form, self.fields.iter().map(|field| field.column))
    }

    pub fn apply(&mut self, cx: &mut Context) -> Result<(), FormError> {
        self.end_brief()?;
        self.target.apply(cx, &self.subjects, &self.typed())
    }

    /// Draws the panel. `selected` counts the rows that an edit would change.
    pub fn draw(
        &mut self,
        frame: &mut Frame<'_>,
        area: Rect,
        keyboard: Keyboard,
        selected: usize,
        cx: &Context,
    ) {
        let Some(workspace) = &cx.workspace else {
            return;
        };
        let (theme, columns) = (&cx.theme, usize::from(area.width));
        let PanelHeading { id, name, planned } = self.target.heading(workspace, self.shown);
        self.form.follow(cx);
        let mut lines = Vec::new();
        if selected > 1 {
            let text = format!("Edits go to {}", counted(selected, "row", "rows"));
            lines.push(Line::styled(text, theme.warning));
        } else {
            // The words name the rule that the estimate came from, which may be long.
            for line in wrapped(&clipped(&planned, 2 * columns), columns) {
                lines.push(Line::styled(line, theme.dim));
            }
        }
        let title = if id == name {
            id
        } else {
            format!("{id} {name}")
        };
        lines.insert(0, Line::styled(clipped(&title, columns), theme.heading));
        let [heading, form, rest] = Layout::vertical([
            Constraint::Length(lines.len().max(2) as u16),
            Constraint::Length(self.form.height(columns) as u16),
            Constraint::Fill(1),
        ])
        .areas(area);
        frame.render_widget(Paragraph::new(lines), heading);
        self.form.draw(frame, form, keyboard, cx);
        self.draw_picture(frame, rest, workspace, cx);
    }

    fn draw_picture(&self, frame: &mut Frame<'_>, area: Rect, workspace: &Workspace, cx: &Context) {
        const MAX_HEIGHT: u16 = 14;
        let focused_key = self.form.focused_field().map(|field| field.key);
        let focused = self
            .fields
            .iter()
            .find(|field| Some(field_key(field.column)) == focused_key);
        // The fixed cost has its own picture. Every other field shows that of the first group.
        let group = match (focused, self.fields.first()) {
            (Some(field), _) if field.group == FIXED_COST_GROUP => field.group,
            (_, Some(first)) => first.group,
            (_, None) => return,
        };
        match self
            .target
            .picture(workspace, self.shown, group, &self.typed())
        {
            Ok(Some((chart, caption))) => {
                let lines = wrapped(&caption, area.width.into());
                let height = area
                    .height
                    .saturating_sub(lines.len() as u16)
                    .min(MAX_HEIGHT);
                let [plot, below] =
                    Layout::vertical([Constraint::Length(height), Constraint::Fill(1)]).areas(area);
                widgets::chart(frame, plot, &chart, cx);
                frame.render_widget(Paragraph::new(lines.join("\n")), below);
            }
            Err(error) if self.form.error.is_none() => {
                let sentence = error.problem.without_subject().sentence();
                widgets::empty_state(frame, area, &sentence, cx.theme.dim);
            }
            Ok(None) | Err(_) => {}
        }
    }
}
