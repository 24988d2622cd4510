//! The project tree as a view: opening it, and its commands, keys and clicks.

use std::path::Path;
use std::sync::Arc;

use crossterm::event::{MouseEvent, MouseEventKind};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::widgets::Paragraph;

use super::panel;
use super::rows::ProjectRows;
use super::state::ProjectTree;
use super::tree::{Location, NodeContent, Tree};
use crate::files::{SAMPLES, Source};
use crate::risk::Templates;
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::keys::Key;
use crate::tui::table::{self, ChartHost, DrawOptions, TableHost, TableView};
use crate::tui::view::{Bindings, DocumentMaker, Hint, View, made};
use crate::tui::views::{ChartView, manage_percentiles};
use crate::tui::widgets::boxed;
use crate::tui::{history, log_in, opening, project};
use crate::view::ProjectField;
use crate::workspace::RunLength;

/// The panel is never shown on a screen that is narrower than this.
const ROOM_FOR_PANEL: u16 = 64;

/// A damaged file of templates is reported when a project opens, so here the built-in ones stand in.
fn load_templates(cx: &Context) -> Templates {
    cx.home
        .templates()
        .unwrap_or_else(|_| Templates::built_in())
}

impl ProjectTree {
    /// Shows a folder, with the cursor on the last project, or else on the first sample.
    pub fn show(cx: &mut Context, folder: &Path) {
        let mut view = Self::new(cx, folder);
        let first_sample = Location::File(Source::Sample(&SAMPLES[0]));
        if let Some(id) = view.table.source().tree.find(&first_sample) {
            view.table.go_to(id);
        }
        view.show_changes();
        cx.push(view);
    }

    /// Shows a database's EPS, with the cursor on the last project if that is in this database.
    pub fn show_database(cx: &mut Context, mut source: Source) {
        if let Some(path) = source.path().and_then(|path| path.canonicalize().ok()) {
            source = Source::File(path);
        }
        let recent = cx.home.recent();
        let mut wanted = None;
        if let Some(last @ (_, project_id)) = &recent.last
            && source.key(project_id) == *last
        {
            wanted = Some((source.clone(), project_id.clone()));
        }
        let folder = source.path().and_then(Path::parent);
        let rows = ProjectRows {
            folder: folder.map(Path::to_owned).unwrap_or_default(),
            tree: Tree::of_database(source.clone()),
            recent,
        };
        let mut view = Self::of_rows(cx, rows, wanted);
        if let Some(id) = view.table.source().tree.find(&Location::File(source)) {
            view.table.go_to(id);
        }
        cx.push(view);
    }

    fn new(cx: &mut Context, folder: &Path) -> Self {
        let folder = folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
        let recent = cx.home.recent();
        let mut wanted = None;
        if let Some((file, project_id)) = &recent.last
            && let Ok(source) = Source::named(file.as_ref())
            && source.path().is_none_or(Path::is_file)
        {
            wanted = Some((source, project_id.clone()));
        }
        let wanted_path = wanted.as_ref().and_then(|(source, _)| source.path());
        let tree = Tree::new(
            &folder,
            wanted_path.filter(|path| !path.starts_with(&folder)),
        );
        let rows = ProjectRows {
            folder,
            tree,
            recent,
        };
        Self::of_rows(cx, rows, wanted)
    }

    fn of_rows(cx: &mut Context, rows: ProjectRows, wanted: Option<(Source, String)>) -> Self {
        let layout = cx.home.project_layout().unwrap_or_else(|problem| {
            cx.warn(problem.to_string());
            ProjectField::usual_layout()
        });
        let mut series = rows.tree.in_order();
        series.retain(|&id| rows.tree[id].is_series());
        let mut view = Self {
            table: TableView::new(rows, layout),
            templates: load_templates(cx),
            wanted,
            is_expanding: false,
            folders_searched: 0,
            is_reading_file: false,
            has_new_files: false,
        };
        for id in series {
            view.table.rows.mark_collapsed(id);
        }
        view
    }

    /// Goes up a folder, folds or unfolds a row, or opens a project. A series opens its latest update.
    fn open(&mut self, cx: &mut Context) {
        let Some(node) = self.node() else {
            return;
        };
        if let Location::Parent(folder) = &node.location {
            let mut above = Self::new(cx, folder);
            above.wanted = None;
            cx.pop();
            cx.push(above);
        } else if node.can_fold() && !node.is_series() {
            self.table.toggle_fold();
        } else {
            self.open_project(cx, |_| {});
        }
    }

    /// Opens the project under the cursor, and does `then` once it is open.
    fn open_project(&self, cx: &mut Context, then: impl FnOnce(&mut Context) + Send + 'static) {
        if let Some(node) = self.node()
            && let Some(source) = node.source()
        {
            let project_id = match &node.location {
                Location::Project(_, id) => Some(id.clone()),
                _ => node.project().map(|project| project.id.clone()),
            };
            opening::open(cx, source.clone(), project_id, Box::new(then));
        }
    }

    /// Opens the project under the cursor, repeats its last run, and performs a command that shows results.
    fn open_results(&self, command: Command, cx: &mut Context) {
        let mut length = RunLength::FromOptions;
        if let Some(last) = self
            .node()
            .and_then(|node| self.table.source().results(node))
        {
            length = RunLength::Replay {
                iterations: last.iterations,
                seed: last.seed,
            };
        }
        self.open_project(cx, move |cx| {
            project::run(cx, length);
            cx.perform(command);
        });
    }

    fn bind_results(&self, bindings: &mut Bindings<Self>) {
        let Some(node) = self.node() else {
            return;
        };
        if let Some(source) = node.source().cloned() {
            let linked_to = node.project().map(|project| project.id.clone());
            bindings.action(Command::OpenProgramme, move |cx| {
                opening::open_programme(cx, source, linked_to)
            });
        }
        if node.project().is_some() {
            for command in [Command::Graph, Command::Joint] {
                bindings.on(command, move |view, cx| view.open_results(command, cx));
            }
            bindings.on(Command::History, |view, cx| {
                view.open_project(cx, |cx| cx.perform(Command::History))
            });
        } else if let (
            Location::File(source),
            NodeContent::Projects(_) | NodeContent::Database(_),
        ) = (&node.location, &node.content)
        {
            let source = source.clone();
            bindings.action(Command::History, move |cx| {
                ChartView::show_file_history(cx, source)
            });
        } else if let Location::Folder(folder) = &node.location {
            let paths = vec![folder.clone()];
            bindings.action(Command::History, move |cx| history::show(cx, paths));
        }
    }

    /// In the first column, Left and Right fold and unfold, as they do in a file manager.
    fn bind_folding(&self, bindings: &mut Bindings<Self>) {
        if !self.table.layout().hierarchy {
            return;
        }
        bindings.on(Command::ExpandAll, |view, _| {
            view.is_expanding = true;
            view.table.expand_all();
        });
        if self.table.column == 0
            && let Some(line) = self.table.line()
        {
            if self.table.rows.is_collapsed(&line) {
                bindings.on(Command::Right, |view, _| view.table.toggle_fold());
            }
            if line.can_fold && !self.table.rows.is_collapsed(&line) {
                bindings.on(Command::Left, |view, _| view.table.toggle_fold());
            } else if let Some(parent) = self.table.rows.parent_of(self.table.scroll.cursor) {
                bindings.on(Command::Left, move |view, _| {
                    view.table.scroll.cursor = parent
                });
            }
        }
    }

    fn has_panel(&self) -> bool {
        self.table.layout().panel.unwrap_or(true)
    }
}

impl TableHost for ProjectTree {
    type Source = ProjectRows;

    fn table(&self) -> &TableView<ProjectRows> {
        &self.table
    }

    fn table_mut(&mut self) -> &mut TableView<ProjectRows> {
        &mut self.table
    }

    fn offer_columns(&self, index: usize, cx: &mut Context) {
        self.offer_charts_and_fields(index, cx);
    }

    fn layout_changed(&mut self, cx: &mut Context) {
        if let Err(problem) = cx.home.save_project_layout(self.table.layout()) {
            cx.warn(format!("The layout is not saved: {problem}"));
        }
    }
}

impl View for ProjectTree {
    fn title(&self, _: &Context) -> Option<String> {
        Some("Projects".to_owned())
    }

    fn bind(&self, bindings: &mut Bindings<Self>, _: &Context) {
        if self.is_typing() {
            return;
        }
        bindings.on(Command::Open, Self::open);
        bindings.action(Command::LogIn, |cx| {
            log_in::choose(cx, Arc::new(Self::show_database))
        });
        if let Some(Location::File(source @ Source::File(_))) =
            self.node().map(|node| &node.location)
        {
            let source = source.clone();
            bindings.action(Command::ShowColumns, |cx| {
                opening::open_with_columns(cx, source)
            });
        }
        self.bind_results(bindings);
        self.bind_folding(bindings);
        table::bind(self, bindings);
        bindings.on(Command::EditChart, Self::edit_chart);
        bindings.action(Command::ManagePercentiles, manage_percentiles);
        bindings.on(Command::RevertView, |view, cx| {
            view.change_layout(cx, |layout| *layout = ProjectField::usual_layout())
        });
        bindings.on(Command::Panel, |view, cx| {
            let is_shown = view.has_panel();
            view.change_layout(cx, |layout| layout.panel = Some(!is_shown));
        });
    }

    fn hints(&self, _: &Context) -> Vec<Hint> {
        if self.table.is_searching() {
            return self.table.search_hints();
        }
        let commands = [
            Command::Open,
            Command::Find,
            Command::Graph,
            Command::Joint,
            Command::History,
            Command::Quit,
            Command::Sort,
            Command::AddColumn,
            Command::Panel,
            Command::Export,
        ];
        commands.map(Hint::Command).into()
    }

    fn is_typing(&self) -> bool {
        self.table.is_searching()
    }

    fn key(&mut self, key: Key, cx: &mut Context) -> bool {
        self.wanted = None;
        self.is_expanding = false;
        self.forget_files(|node| {
            node.source()
                .is_some_and(|source| source.stamp() != node.stamp)
        });
        self.table.catch_up();
        self.table.search_key(key, cx)
    }

    fn paste(&mut self, text: &str, _: &mut Context) {
        self.table.paste_into_search(text);
    }

    /// A click on the row that already has the cursor opens it.
    fn mouse(&mut self, mouse: MouseEvent, cx: &mut Context) {
        self.wanted = None;
        let is_on_cursor = self.table.position_under(mouse) == Some(self.table.scroll.cursor);
        if self.is_typing() {
            return;
        }
        if is_on_cursor && matches!(mouse.kind, MouseEventKind::Down(_)) {
            self.open(cx);
        } else {
            table::handle_mouse(self, mouse, cx);
        }
    }

    fn follow(&mut self, cx: &Context) {
        self.read_what_is_needed(cx);
    }

    /// The project that was open may have new results or risk data, and a new template can outdate any.
    fn resume(&mut self, cx: &mut Context) {
        self.table.source_mut().recent = cx.home.recent();
        self.templates = load_templates(cx);
        self.forget_files(|_| true);
        self.show_changes();
    }

    fn has_document(&self) -> bool {
        !self.is_typing()
    }

    fn document(&self, _: &Context) -> Option<DocumentMaker> {
        Some(made(self.to_document()))
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, cx: &Context) {
        let mut panel_width = 0;
        if self.has_panel() && area.width >= ROOM_FOR_PANEL {
            panel_width = (area.width / 3).clamp(34, 48);
        }
        let [table_area, side] =
            Layout::horizontal([Constraint::Fill(1), Constraint::Length(panel_width)]).areas(area);
        let bar_columns = self.bar_columns();
        let options = DrawOptions {
            least_tree_width: (usize::from(table_area.width) * 2 / 5).max(28),
            warning: self.unread_note(),
            when_empty: "There are no projects here.".to_owned(),
            ..DrawOptions::for_charts(&bar_columns)
        };
        let window = self.table.draw(frame, table_area, &options, cx);
        self.draw_charts(frame, &bar_columns, window, cx);
        let inside = boxed(frame, side, "", cx);
        if let Some(node) = self.node() {
            let (recent, dates) = (&self.table.source().recent, self.table.layout().dates);
            let lines = panel::lines(node, recent, dates, inside.width.into(), cx);
            frame.render_widget(Paragraph::new(lines), inside);
        }
    }
}
