//! A ready-made table under a few sentences and a chart: the register, or the result of an analysis.

use std::collections::HashSet;
use std::rc::Rc;

use crossterm::event::MouseEvent;
use ratatui::Frame;
use ratatui::layout::Rect;

use super::chart_parts::{Size, draw_no_results, other_quantity, other_quantity_hint};
use super::rough::Rough;
use crate::engine::Quantity;
use crate::export::{Block, Document};
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::keys::Key;
use crate::tui::table::{self, DrawOptions, TableHost, TableView};
use crate::tui::view::{Bindings, DocumentMaker, Hint, View, made};
use crate::tui::widgets::{self, draw_text, take_lines};
use crate::view::{Layout, Table, TableColumn, TableRows};
use crate::workspace::{Revision, Workspace};

/// An export is made to suit this size, whatever the size of the screen.
const EXPORT_SIZE: Size = Size {
    columns: 160,
    rows: 40,
};

pub struct ListContent {
    /// The document's paragraphs and charts are drawn above the table, and its notes below. In an export,
    /// the table as the user has arranged it takes the place of the document's own tables.
    pub document: Document,
    /// The table has every column that the user can choose.
    pub table: Table,
    /// The columns with these keys are hidden until the user adds them.
    pub hidden_columns: Vec<String>,
    /// The rows with these indexes are shown as failures.
    pub failures: HashSet<usize>,
}

impl ListContent {
    pub fn new(document: Document, table: Table) -> Self {
        Self {
            document,
            table,
            hidden_columns: Vec::new(),
            failures: HashSet::new(),
        }
    }
}

/// A maker gives the content for the finish or the cost. It gives `None` while it is waiting for results.
type Maker = Box<dyn Fn(Option<&Workspace>, Quantity, Size) -> Option<ListContent>>;

/// An action is given the index, in the content's table, of the cursor's row. An empty table has none.
type Action = Rc<dyn Fn(&mut Context, Option<usize>)>;

/// This makes the list that takes the place of a rough one.
pub type WholeList = Box<dyn FnOnce() -> ListView + Send>;

pub struct ListView {
    title: &'static str,
    make: Maker,
    actions: Vec<(Command, &'static str, Action)>,
    /// A view with no choice between finish and cost has no quantity.
    quantity: Option<Quantity>,
    /// The content is made again only when one of these changes.
    made_for: Option<(Option<Revision>, Option<Quantity>, Size)>,
    document: Option<Document>,
    table: TableView<TableRows>,
    usual_layout: Layout<TableColumn>,
    /// The cursor goes to this row when the content is first made.
    first_row: Option<usize>,
    rough: Option<Rough<WholeList>>,
}

impl ListView {
    pub fn new(
        title: &'static str,
        make: impl Fn(&Workspace, Quantity, Size) -> Option<ListContent> + 'static,
    ) -> Self {
        Self::made_by(
            title,
            Box::new(move |workspace, quantity, size| make(workspace?, quantity, size)),
        )
    }

    /// Makes a list that needs no open project.
    pub fn without_project(title: &'static str, make: impl Fn() -> ListContent + 'static) -> Self {
        Self::made_by(title, Box::new(move |_, _, _| Some(make())))
    }

    fn made_by(title: &'static str, make: Maker) -> Self {
        Self {
            title,
            make,
            actions: Vec::new(),
            quantity: None,
            made_for: None,
            document: None,
            table: TableView::new(TableRows::default(), Layout::of([])),
            usual_layout: Layout::of([]),
            first_row: None,
            rough: None,
        }
    }

    /// Lets the user switch between the finish and the cost.
    pub fn with_cost(mut self) -> Self {
        self.quantity = Some(Quantity::EarlyFinish);
        self
    }

    /// Labels the content as rough, until the whole list arrives and replaces it.
    pub fn rough_until(mut self, rough: Rough<WholeList>) -> Self {
        self.rough = Some(rough);
        self
    }

    fn is_waiting_for_whole(&self) -> bool {
        self.rough.as_ref().is_some_and(Rough::is_running)
    }

    /// Starts the cursor on the row with this index in the content's table.
    pub fn starting_at(mut self, index: usize) -> Self {
        self.first_row = Some(index);
        self
    }

    /// Binds a command to an action on the cursor's row. The hint line shows `word`.
    pub fn on(
        mut self,
        command: Command,
        word: &'static str,
        action: impl Fn(&mut Context, Option<usize>) + 'static,
    ) -> Self {
        self.actions.push((command, word, Rc::new(action)));
        self
    }

    /// Moves the cursor to the row with this index in the content's table.
    pub fn go_to(&mut self, index: usize) {
        self.table.go_to(index);
    }

    fn content(&self, cx: &Context, size: Size) -> Option<ListContent> {
        let quantity = self.quantity.unwrap_or(Quantity::EarlyFinish);
        (self.make)(cx.workspace.as_ref(), quantity, size)
    }

    /// Makes the content again if the project, the quantity or the size has changed.
    fn catch_up(&mut self, cx: &Context, size: Size) {
        let revision = cx.workspace.as_ref().map(Workspace::revision);
        let wanted = Some((revision, self.quantity, size));
        if self.made_for == wanted {
            return;
        }
        self.made_for = wanted;
        self.document = None;
        let Some(content) = self.content(cx, size) else {
            return;
        };
        let format = &content.document.format;
        let source = TableRows {
            table: content.table,
            currency: format.currency.clone(),
            failures: content.failures,
        };
        let mut columns = source.columns();
        columns.retain(|column| !content.hidden_columns.contains(&column.heading.key));
        let mut usual_layout = Layout::of(columns);
        usual_layout.dates = format.dates;
        if usual_layout == self.usual_layout {
            *self.table.source_mut() = source;
            self.table.catch_up();
        } else {
            // An edit can add a column to the register, and the cursor must stay on the edited risk.
            let row = self.first_row.take().or(self.table.row());
            self.table = TableView::new(source, usual_layout.clone());
            if let Some(row) = row {
                self.table.go_to(row);
            }
        }
        self.usual_layout = usual_layout;
        self.document = Some(content.document);
    }

    /// Keeps the rows of another table that matches the list's row for row, in the list's order.
    fn keep_shown_rows(&self, other: &mut Table) {
        if other.rows.len() == self.table.source().table.rows.len() {
            let shown = self.table.rows.shown();
            other.rows = shown.map(|line| other.rows[line.subject].clone()).collect();
        }
    }
}

impl TableHost for ListView {
    type Source = TableRows;

    fn table(&self) -> &TableView<TableRows> {
        &self.table
    }

    fn table_mut(&mut self) -> &mut TableView<TableRows> {
        &mut self.table
    }

    fn offer_columns(&self, index: usize, cx: &mut Context) {
        Self::offer_fields(self.table.source().columns(), index, cx);
    }
}

impl View for ListView {
    fn title(&self, _: &Context) -> Option<String> {
        Some(match self.rough {
            Some(_) => format!("Rough {}", self.title.to_lowercase()),
            None => self.title.to_owned(),
        })
    }

    /// The whole list keeps the user's columns, sort, filters and choice of quantity.
    fn follow(&mut self, _: &Context) {
        if let Some(make_whole) = self.rough.as_ref().and_then(Rough::take_whole) {
            let whole = make_whole();
            (self.make, self.actions) = (whole.make, whole.actions);
            (self.rough, self.made_for) = (None, None);
        }
    }

    fn is_rough(&self) -> bool {
        self.rough.is_some()
    }

    fn bind(&self, bindings: &mut Bindings<Self>, _: &Context) {
        // The hints of the first frame are chosen before the content is made.
        let is_waiting = self.made_for.is_some() && self.document.is_none();
        if self.is_typing() || is_waiting {
            return;
        }
        if self.is_waiting_for_whole() {
            bindings.on(Command::Back, |list, _| {
                if let Some(rough) = &list.rough {
                    rough.stop();
                }
            });
        }
        for (command, _, action) in &self.actions {
            let action = Rc::clone(action);
            bindings.on(*command, move |list, cx| action(cx, list.table.row()));
        }
        if let Some(quantity) = self.quantity {
            bindings.on(Command::NextQuantity, move |list, _| {
                list.quantity = Some(other_quantity(quantity))
            });
        }
        bindings.on(Command::RevertView, |list, cx| {
            let usual = list.usual_layout.clone();
            list.change_layout(cx, |layout| *layout = usual);
        });
        table::bind(self, bindings);
    }

    fn hints(&self, _: &Context) -> Vec<Hint> {
        if self.table.is_searching() {
            return self.table.search_hints();
        }
        let mut hints = Vec::new();
        if self.is_waiting_for_whole() {
            hints.push(Hint::Named(Command::Back, "stop"));
        }
        for &(command, word, _) in &self.actions {
            hints.push(Hint::Named(command, word));
        }
        hints.extend(self.quantity.map(other_quantity_hint));
        if !self.is_waiting_for_whole() {
            hints.push(Hint::Command(Command::Back));
        }
        if self.rough.is_none() {
            hints.push(Hint::Command(Command::Export));
        }
        let common = [Command::Sort, Command::Filter, Command::Find];
        hints.extend(common.map(Hint::Command));
        hints
    }

    fn is_typing(&self) -> bool {
        self.table.is_searching()
    }

    /// A key may arrive before the view has been drawn, and must still act on the present rows.
    fn key(&mut self, key: Key, cx: &mut Context) -> bool {
        let size = self.made_for.map_or(EXPORT_SIZE, |(_, _, size)| size);
        self.catch_up(cx, size);
        self.table.search_key(key, cx)
    }

    fn paste(&mut self, text: &str, _: &mut Context) {
        self.table.paste_into_search(text);
    }

    fn mouse(&mut self, mouse: MouseEvent, cx: &mut Context) {
        if self.document.is_some() {
            table::handle_mouse(self, mouse, cx);
        }
    }

    fn has_document(&self) -> bool {
        !self.is_typing()
    }

    fn document(&self, cx: &Context) -> Option<DocumentMaker> {
        let mut document = self.content(cx, EXPORT_SIZE)?.document;
        document.format = self.table.format();
        document
            .blocks
            .retain(|block| !matches!(block, Block::Table(_)));
        let notes: Vec<Block> = document
            .blocks
            .extract_if(.., |block| matches!(block, Block::Note(_)))
            .collect();
        document.blocks.push(Block::Table(self.table.to_table()));
        document.blocks.extend(notes);
        for block in &mut document.export_blocks {
            if let Block::Table(table) = block {
                self.keep_shown_rows(table);
            }
        }
        Some(made(document))
    }

    fn draw(&mut self, frame: &mut Frame<'_>, mut area: Rect, cx: &Context) {
        if let Some(rough) = &self.rough {
            draw_text(frame, &mut area, &rough.notice(cx), cx.theme.warning);
        }
        self.catch_up(cx, area.into());
        let Some(document) = &self.document else {
            return draw_no_results(frame, area, cx);
        };
        draw_introduction(frame, &mut area, document, cx);
        let mut notes = Vec::new();
        for block in &document.blocks {
            if let Block::Note(text) = block {
                notes.push(text);
            }
        }
        let mut table_area = area;
        if !notes.is_empty() {
            // The table also needs lines for its headings, and for any filter or search.
            table_area = take_lines(&mut area, self.table.source().table.rows.len() + 3);
            for note in notes {
                draw_text(frame, &mut area, note, cx.theme.dim);
            }
        }
        self.table
            .draw(frame, table_area, &DrawOptions::default(), cx);
    }
}

/// Draws a document's paragraphs and charts, and leaves in `area` the room for the table.
fn draw_introduction(frame: &mut Frame<'_>, area: &mut Rect, document: &Document, cx: &Context) {
    let half_screen = usize::from(frame.area().height) / 2;
    let mut has_chart = false;
    for block in &document.blocks {
        if let Block::Paragraph(text) = block {
            draw_text(frame, area, text, cx.theme.dim);
        } else if let Block::Chart(chart) = block {
            // Two charts of half a screen each would leave no room for the table.
            if has_chart && chart.rows.is_none() {
                continue;
            }
            has_chart = true;
            let rows = chart
                .rows
                .map_or(half_screen, |rows| (rows + 5).min(half_screen + 2));
            widgets::chart(frame, take_lines(area, rows), chart, cx);
        }
    }
}
