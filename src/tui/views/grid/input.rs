//! The grid as a view: its commands, hints, keys and clicks.

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use ratatui::Frame;
use ratatui::layout::Rect;

use super::state::GridView;
use super::walk::add_filter;
use crate::export::Document;
use crate::schedule::Row;
use crate::text::{capitalised, counted};
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::keys::Key;
use crate::tui::table::{self, ChartHost, TableHost};
use crate::tui::view::{Bindings, DocumentMaker, Hint, View};
use crate::view::{BarChart, Kind, Named};

const EDITING_HINTS: [Command; 25] = [
    Command::Run,
    Command::Graph,
    Command::Views,
    Command::Register,
    Command::Star,
    Command::Milestones,
    Command::Logic,
    Command::Scenarios,
    Command::Find,
    Command::HideFinished,
    Command::Tornado,
    Command::Joint,
    Command::Export,
    Command::Toggle,
    Command::Select,
    Command::FilterToDrivers,
    Command::Correlations,
    Command::Branching,
    Command::Inherit,
    Command::Resources,
    Command::Calendars,
    Command::Sort,
    Command::Filter,
    Command::AddColumn,
    Command::Panel,
];

const NAMED_VIEW_HINTS: [Command; 10] = [
    Command::AnalyseAll,
    Command::Export,
    Command::Graph,
    Command::Views,
    Command::Sort,
    Command::AddColumn,
    Command::Filter,
    Command::Panel,
    Command::Run,
    Command::Find,
];

impl GridView {
    fn name(&self) -> String {
        match &self.named {
            Some(named) => named.name.clone(),
            None => capitalised(self.kind().name()),
        }
    }

    fn named_view_hints(&self) -> Vec<Hint> {
        let mut hints = vec![Hint::Command(Command::Back)];
        if self.has_unsaved_layout() {
            hints.push(Hint::Command(Command::SaveView));
        }
        if self.behaviour().tornado().is_some() {
            hints.push(Hint::Named(Command::Open, "full analysis"));
        } else {
            hints.push(Hint::Command(Command::Open));
        }
        if self.table.layout().charts().any(BarChart::is_gantt) {
            hints.push(Hint::Command(Command::HideFinished));
        }
        hints.extend(NAMED_VIEW_HINTS.map(Hint::Command));
        if self.table.layout().charts().next().is_some() {
            hints.push(Hint::Command(Command::EditChart));
        }
        hints
    }
}

impl View for GridView {
    fn title(&self, _: &Context) -> Option<String> {
        let study = &self.table.source().study;
        Some(if self.has_unsaved_layout() {
            format!("{} (changed)", self.name())
        } else if self.named.is_none() && self.kind() == Kind::Rows {
            study.schedule().id(study.root()).to_owned()
        } else {
            self.name()
        })
    }

    fn bind(&self, bindings: &mut Bindings<Self>, _: &Context) {
        if self.table.is_searching() {
            return;
        }
        self.panel.bind(bindings, self.focus());
        if self.panel.is_editing() {
            return;
        }
        self.bind_results(bindings);
        self.bind_walking(bindings);
        table::bind(self, bindings);
        self.bind_named_views(bindings);
        self.bind_finished_work(bindings);
        if self.has_activities() {
            bindings.on(Command::FilterByRule, Self::ask_for_rule);
        }
        bindings.on(Command::EditChart, Self::edit_chart);
        bindings.on(Command::Panel, |grid, cx| {
            let is_shown = grid.panel_area.is_some();
            grid.change_layout(cx, |layout| layout.panel = Some(!is_shown));
        });
    }

    fn hints(&self, cx: &Context) -> Vec<Hint> {
        if self.table.is_searching() {
            return self.table.search_hints();
        }
        let of_panel = self.focus().map(|focus| self.panel.hints(focus, cx));
        let mut hints = of_panel.unwrap_or_default();
        if self.named.is_some() {
            hints.extend(self.named_view_hints());
        } else if !self.panel.is_editing() {
            for command in EDITING_HINTS {
                let is_same = |hint: &Hint| matches!(hint, Hint::Command(own) if *own == command);
                let applies = command != Command::Toggle || self.table.tree_column().is_some();
                if applies && !hints.iter().any(is_same) {
                    hints.push(Hint::Command(command));
                }
            }
        }
        hints
    }

    fn is_typing(&self) -> bool {
        self.panel.is_editing() || self.table.is_searching()
    }

    fn key(&mut self, key: Key, cx: &mut Context) -> bool {
        self.catch_up(cx);
        self.table.search_key(key, cx) || self.panel.key(key, cx)
    }

    fn follow(&mut self, cx: &Context) {
        self.take_latest_study(cx);
        self.follow_drivers(cx);
    }

    fn rule_for_rows(&self) -> Option<String> {
        self.has_activities().then(|| self.starting_rule())
    }

    fn cursor_row(&self) -> Option<Row> {
        self.table.row()?.row()
    }

    fn has_document(&self) -> bool {
        !self.is_typing()
    }

    fn document(&self, cx: &Context) -> Option<DocumentMaker> {
        let (mut name, mut rows) = (self.name(), self.table.rows.clone());
        if self.table.selection.is_active() {
            rows = rows.only(&self.table.selection.rows);
            name += &format!(
                ", {}",
                counted(rows.count(), "selected row", "selected rows")
            );
        }
        let (spec, study, glyphs) = (self.spec(), cx.study()?.clone(), cx.glyphs);
        let (source, fields) = (self.table.source().clone(), self.table.layout().fields());
        Some(Box::new(move || {
            let mut document = Document::of_view(name, &spec, &rows, &study, glyphs);
            add_filter(&mut document, &rows, &source, &fields);
            document
        }))
    }

    fn paste(&mut self, text: &str, _: &mut Context) {
        self.table.paste_into_search(text);
        self.panel.paste(text);
    }

    fn mouse(&mut self, mouse: MouseEvent, cx: &mut Context) {
        self.catch_up(cx);
        if self.table.is_searching() {
            return;
        }
        let position = (mouse.column, mouse.row).into();
        let is_in_panel = self
            .panel_area
            .is_some_and(|panel| panel.contains(position));
        if is_in_panel && mouse.kind == MouseEventKind::Down(MouseButton::Left) {
            if let Some((panel, focus)) = self.panel_and_focus() {
                panel.mouse(mouse, focus, cx);
            }
        } else if !self.panel.is_editing() {
            table::handle_mouse(self, mouse, cx);
        }
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, cx: &Context) {
        self.catch_up(cx);
        self.measure_shown_bars(area.height.into(), cx);
        self.draw_table_and_panel(frame, area, cx);
    }
}
