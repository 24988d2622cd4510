//! Draws a grid's table, its bar charts and its panel.

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::Span;

use super::state::{GridView, PanelAreas};
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::next_step;
use crate::tui::table::DrawOptions;
use crate::tui::widgets::line_of;
use crate::view::{Behaviour, Field, Kind, Named, is_finished};

/// On a screen this wide or wider, the panel is shown unless it has been hidden.
const ROOM_FOR_PANEL: u16 = 140;

impl GridView {
    pub(super) fn draw_table_and_panel(&mut self, frame: &mut Frame<'_>, area: Rect, cx: &Context) {
        let is_wanted = self
            .table
            .layout()
            .panel
            .unwrap_or(area.width >= ROOM_FOR_PANEL);
        let has_panel = self.table.row().is_some() && (is_wanted || self.panel.must_be_shown());
        let mut panel_width = 0;
        if has_panel {
            panel_width = (area.width / 4).clamp(40, 52).min(area.width * 3 / 5);
        }
        let [table_area, side] =
            Layout::horizontal([Constraint::Fill(1), Constraint::Length(panel_width)]).areas(area);
        let options = DrawOptions {
            when_empty: self.why_empty(cx),
            hint: self.next_step_hint(cx),
            ..DrawOptions::for_charts(&self.bar_columns)
        };
        let window = self.table.draw(frame, table_area, &options, cx);
        let study = &self.table.source().study;
        self.table.draw_charts(
            frame,
            &self.bar_columns,
            window.clone(),
            |sized, subject, part| sized.cells(study, subject, part),
            |_, field| study.is_stale() && field.is_result(),
            cx,
        );
        for row in 0..side.height {
            frame.render_widget(
                Span::styled("│", cx.theme.border),
                line_of(side, row.into()),
            );
        }
        let inside = Rect::new(
            side.x + 2,
            side.y,
            side.width.saturating_sub(3),
            side.height,
        );
        self.panel_area = has_panel.then(|| inside.intersection(side));
        let table = &self.table;
        let cursor_row = table.scroll.cursor - window.start;
        let cursor_line = line_of(table.screen.body, cursor_row * options.row_height);
        let cursor_slot = table.screen.slot(table.column);
        let areas = PanelAreas {
            panel: self.panel_area,
            cell: cursor_slot.map_or(Rect::ZERO, |slot| slot.cell(cursor_line)),
        };
        if let Some((panel, focus)) = self.panel_and_focus() {
            panel.draw(frame, areas, focus, cx);
        }
    }

    /// Only the grid in which activities are edited suggests a next step.
    fn next_step_hint(&self, cx: &Context) -> Option<String> {
        if self.named.is_some() || self.kind() != Kind::Rows {
            return None;
        }
        next_step::hint(cx)
    }

    fn why_empty(&self, cx: &Context) -> String {
        let key = |command: Command| cx.keymap.label(command);
        let study = &self.table.source().study;
        if self.table.layout().hides_finished
            && (self.behaviour() == Behaviour::History || is_finished(study, study.root()))
        {
            let show = key(Command::HideFinished);
            return format!("This view has only finished work. Press {show} to show it.");
        }
        let (behaviour, kind) = (self.behaviour(), self.kind());
        let mut charts = self.table.layout().charts();
        let needs_run = behaviour.tornado().is_some()
            || behaviour == Behaviour::Graphs
            || charts.any(|chart| chart.fields().any(Field::is_result));
        let forecast = self.table.source().study.forecast.as_ref();
        if needs_run && forecast.is_none_or(|forecast| forecast.outcome.details.is_none()) {
            return format!(
                "No results yet. Press {} to run the analysis.",
                key(Command::Run)
            );
        }
        let reason = match behaviour {
            Behaviour::Messages => {
                let warnings = key(Command::Warnings);
                return format!(
                    "No activity has a message. Press {warnings} for the project's warnings."
                );
            }
            Behaviour::Graphs => "Nothing varied in this run".to_owned(),
            Behaviour::History => "No task has finished yet".to_owned(),
            Behaviour::ScheduleTornado => "No activity moves the finish".to_owned(),
            Behaviour::CostTornado => "No activity or resource moves the cost".to_owned(),
            Behaviour::Plain if kind == Kind::Rows => "No row has a bar".to_owned(),
            Behaviour::Plain => format!("This project uses no {}", kind.name()),
        };
        format!("{reason}. Press {} to go back.", key(Command::Back))
    }
}
