//! What a grid holds, and what it asks of its panel.

use std::any::Any;
use std::collections::HashSet;

use crossterm::event::MouseEvent;
use ratatui::Frame;
use ratatui::layout::Rect;

use crate::analysis::DrivingFigures;
use crate::chart::BarColumn;
use crate::schedule::ActivityIndex;
use crate::tui::context::Context;
use crate::tui::keys::Key;
use crate::tui::table::TableView;
use crate::tui::view::{Bindings, Hint};
use crate::tui::views::background::Background;
use crate::tui::views::shown_bars::ShownBars;
use crate::view::{
    Behaviour, DriverFilter, Field, HistogramOptions, Kind, RowFilter, StudyRows, Subject, ViewSpec,
};
use crate::workspace::{Revision, Workspace};

/// Where the user is in a grid.
#[derive(Clone, Copy, Debug)]
pub struct Focus<'a> {
    /// The cursor is on this row.
    pub subject: Subject,
    /// The cursor is in this field's column. A bar chart has no field.
    pub field: Option<&'a Field>,
    /// The selected rows are in no order. When there are none, commands act on the cursor's row.
    pub selected: &'a HashSet<Subject>,
}

/// Where a grid has left room for its panel to draw.
#[derive(Clone, Copy, Debug)]
pub struct PanelAreas {
    /// This is the room inside the panel's border, or `None` while the panel is hidden.
    pub panel: Option<Rect>,
    /// This is the cursor's cell, for editing in place.
    pub cell: Rect,
}

/// The panel beside a grid, with the commands that act on the grid's rows. It sees each event first.
pub trait GridPanel: Any {
    /// While this is true, the grid offers none of its own commands, and its cursor does not move.
    fn is_editing(&self) -> bool {
        false
    }

    /// While this is true, the panel is shown even if it was hidden or the screen is narrow.
    fn must_be_shown(&self) -> bool {
        false
    }

    /// Binds the panel's commands. A handler reaches the panel through [`GridView::with_panel`].
    fn bind(&self, _bindings: &mut Bindings<GridView>, _focus: Option<Focus<'_>>) {}

    fn hints(&self, _focus: Focus<'_>, _cx: &Context) -> Vec<Hint> {
        Vec::new()
    }

    fn key(&mut self, _key: Key, _cx: &mut Context) -> bool {
        false
    }

    fn paste(&mut self, _text: &str) {}

    /// Handles a click inside the panel.
    fn mouse(&mut self, _mouse: MouseEvent, _focus: Focus<'_>, _cx: &mut Context) {}

    /// This is called after the grid has drawn itself.
    fn draw(&mut self, frame: &mut Frame<'_>, areas: PanelAreas, focus: Focus<'_>, cx: &Context);
}

/// A view that has a name, as it was opened or last saved.
pub(super) struct NamedView {
    pub name: String,
    pub spec: ViewSpec,
}

pub struct GridView {
    pub(super) table: TableView<StudyRows>,
    pub(super) graph_options: HistogramOptions,
    /// A grid for editing is not a named view, and its layout is stored whenever it changes.
    pub(super) named: Option<NamedView>,
    pub(super) panel: Box<dyn GridPanel>,
    pub(super) panel_area: Option<Rect>,
    /// There is one strip for each bar chart, in the order of the columns.
    pub(super) bar_columns: Vec<BarColumn>,
    /// The strips were made when the table's rows had been read this many times.
    bar_columns_made_at: usize,
    pub(super) shown_bars: ShownBars,
    /// The cursor jumped away from these rows, with the latest last.
    pub(super) jumped_from: Vec<Subject>,
    pub(super) drivers: Background<DrivingFigures<ActivityIndex>>,
    revision: Revision,
}

fn focus_of(table: &TableView<StudyRows>) -> Option<Focus<'_>> {
    Some(Focus {
        subject: table.row()?,
        field: table.cursor_column().field(),
        selected: &table.selection.rows,
    })
}

impl GridView {
    pub(super) fn new(
        workspace: &Workspace,
        spec: ViewSpec,
        named: Option<NamedView>,
        panel: Box<dyn GridPanel>,
    ) -> Self {
        Self {
            table: TableView::new(StudyRows::new(&spec, workspace.study()), spec.layout),
            graph_options: spec.graph,
            named,
            panel,
            panel_area: None,
            bar_columns: Vec::new(),
            bar_columns_made_at: 0,
            shown_bars: ShownBars::default(),
            jumped_from: Vec::new(),
            drivers: Background::default(),
            revision: workspace.revision(),
        }
    }

    pub(super) fn kind(&self) -> Kind {
        self.table.source().kind
    }

    pub(super) fn behaviour(&self) -> Behaviour {
        self.table.source().behaviour
    }

    /// Returns the view as it now is, in the form that can be stored.
    pub(super) fn spec(&self) -> ViewSpec {
        let mut layout = self.table.layout().clone();
        DriverFilter::remove_columns(&mut layout);
        ViewSpec {
            kind: self.kind(),
            layout,
            behaviour: self.behaviour(),
            graph: self.graph_options.clone(),
        }
    }

    pub(super) fn has_unsaved_layout(&self) -> bool {
        self.named
            .as_ref()
            .is_some_and(|named| named.spec != self.spec())
    }

    /// Stores the layout of a grid for editing. A named view is saved only when the user asks.
    pub(super) fn store_layout(&self, cx: &mut Context) {
        if self.named.is_none()
            && let Some(workspace) = &cx.workspace
            && let Err(problem) = cx.home.save_layout(&self.spec(), &workspace.project_key())
        {
            cx.warn(format!("The layout is not saved: {problem}"));
        }
    }

    pub(super) fn focus(&self) -> Option<Focus<'_>> {
        focus_of(&self.table)
    }

    /// Returns the panel and the focus together. An empty grid has no focus.
    pub(super) fn panel_and_focus(&mut self) -> Option<(&mut dyn GridPanel, Focus<'_>)> {
        Some((self.panel.as_mut(), focus_of(&self.table)?))
    }

    /// Calls `act` with the panel, which has type `P` because a `P` bound the command.
    pub fn with_panel<P: GridPanel>(&mut self, act: impl FnOnce(&mut P, Focus<'_>)) {
        self.table.selection.end_range();
        if let Some((panel, focus)) = self.panel_and_focus()
            && let Some(panel) = (panel as &mut dyn Any).downcast_mut()
        {
            act(panel, focus);
        }
    }

    /// Moves the cursor to a row, and unfolds whatever hides it.
    pub fn go_to(&mut self, subject: Subject, cx: &mut Context) {
        self.catch_up(cx);
        if !self.table.go_to(subject) {
            cx.warn("That row is not in this view");
        }
    }

    /// Takes the latest study at once, so that a grid under another view keeps no old run in memory.
    pub(super) fn take_latest_study(&mut self, cx: &Context) {
        if let Some(workspace) = &cx.workspace
            && workspace.revision() != self.revision
        {
            self.revision = workspace.revision();
            self.table.source_mut().study = workspace.study().clone();
        }
    }

    /// Follows any change in the results or the assumptions. Rows never move under an edit in progress.
    pub(super) fn catch_up(&mut self, cx: &Context) {
        self.take_latest_study(cx);
        if self.panel.is_editing() {
            return;
        }
        self.forget_visited_row();
        // A user who is reading the top of a ranking wants to see its new top.
        let is_at_top = self.named.is_some() && self.table.scroll.cursor == 0;
        let source = self.table.source();
        let follows_row =
            source.visited.is_some() || matches!(source.filter, Some(RowFilter::Drivers(_)));
        let stays_at_top = is_at_top && !follows_row;
        self.table.catch_up();
        if stays_at_top {
            self.table.scroll.cursor = 0;
        }
        if self.bar_columns_made_at != self.table.times_read() {
            self.bar_columns_made_at = self.table.times_read();
            self.bar_columns =
                BarColumn::all(&self.spec(), &self.table.rows, &self.table.source().study);
        }
    }
}
