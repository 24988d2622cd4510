//! The panel below a grid that lists the predecessors and successors of the cursor's row.

use std::sync::Arc;

use crossterm::event::MouseEvent;
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout as ScreenLayout, Rect};
use ratatui::text::Span;

use super::background::Background;
use crate::analysis::{LinkFigures, Study, link_figures};
use crate::export::{Block, Document};
use crate::schedule::Row;
use crate::text::{clipped, counted, width};
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::keys::Key;
use crate::tui::table::{self, DrawOptions, TableHost, TableView};
use crate::tui::view::{Bindings, DocumentMaker, Hint, View, made};
use crate::tui::widgets::line_of;
use crate::view::{Format, Layout, RowLink, Side, TableRows, links_of, links_table};
use crate::workspace::{Revision, Workspace};

/// The column of names is never narrowed below this.
const LEAST_NAME_WIDTH: usize = 10;

/// A step is what the panel asks of the grid above it.
#[derive(Clone, Copy, Debug)]
pub enum Step {
    Jump {
        from: Row,
        to: Row,
    },
    Back,
    /// The grid's cursor stays, and the panel goes to it.
    Stay,
}

pub struct LogicPanel {
    row: Row,
    /// There is one link for each row of the table's source.
    links: Vec<RowLink>,
    table: TableView<TableRows>,
    /// The grid shows its dates and durations in this format.
    format: Format,
    take_step: fn(Step, &mut Context),
    background: Background<LinkFigures>,
    /// The figures are those of the present plan and forecast. There are none while they are calculated.
    figures: Option<Arc<LinkFigures>>,
    /// The table was made for this row, at this revision.
    made_for: Option<(Row, Revision)>,
    /// The names were fitted to a panel of this width.
    fitted_to: Option<u16>,
}

impl LogicPanel {
    pub fn new(row: Row, format: Format, take_step: fn(Step, &mut Context)) -> Self {
        Self {
            row,
            links: Vec::new(),
            table: TableView::new(TableRows::default(), Layout::of([])),
            format,
            take_step,
            background: Background::default(),
            figures: None,
            made_for: None,
            fitted_to: None,
        }
    }

    /// Lists the links of another row. The cursor goes to the link with the row before, if there is one.
    pub fn show(&mut self, row: Row, cx: &Context) {
        let before = std::mem::replace(&mut self.row, row);
        if before == row {
            return;
        }
        self.catch_up(cx);
        self.table.scroll.cursor = 0;
        if let Some(index) = self.links.iter().position(|link| link.other == before) {
            self.table.go_to(index);
        }
    }

    fn catch_up(&mut self, cx: &Context) {
        let Some(workspace) = &cx.workspace else {
            return;
        };
        let figures = self.background.fresh(cx, link_figures);
        let wanted = Some((self.row, workspace.revision()));
        let has_same_figures =
            figures.as_ref().map(Arc::as_ptr) == self.figures.as_ref().map(Arc::as_ptr);
        if self.made_for == wanted && has_same_figures {
            return;
        }
        let study = workspace.study();
        self.links = links_of(study, self.row);
        let source = TableRows {
            table: links_table(study, &self.links, figures.as_deref()),
            currency: self.format.currency.clone(),
            ..TableRows::default()
        };
        if self.made_for.is_none() {
            let mut layout = Layout::of(source.columns());
            layout.frozen = 2;
            (layout.dates, layout.durations) = (self.format.dates, self.format.durations);
            self.table = TableView::new(source, layout);
        } else {
            *self.table.source_mut() = source;
            self.table.catch_up();
        }
        (self.made_for, self.figures, self.fitted_to) = (wanted, figures, None);
    }

    /// Gives the names the room that the figures leave, so that a narrow screen still shows every figure.
    fn fit_names(&mut self, panel_width: u16) {
        if self.fitted_to.replace(panel_width) == Some(panel_width) {
            return;
        }
        let (table, format) = (&self.table.source().table, self.table.format());
        let (mut names, mut others) = (0, 0);
        for (index, heading) in table.headings.iter().enumerate() {
            let cells = table
                .rows
                .iter()
                .map(|row| width(&format.text(&row[index])));
            let widest = cells.fold(width(&heading.title), usize::max);
            match heading.key.as_str() {
                "name" => names = widest,
                "note" => {}
                _ => others += widest + 1,
            }
        }
        let room = usize::from(panel_width).saturating_sub(others + 3);
        self.table.change_layout(|layout| {
            for column in &mut layout.columns {
                if (column.field()).is_some_and(|field| field.heading.key == "name") {
                    column.width = Some(names.min(room.max(LEAST_NAME_WIDTH)));
                }
            }
        });
    }

    fn cursor_link(&self) -> Option<&RowLink> {
        self.links.get(self.table.row()?)
    }

    fn jump(&mut self, cx: &mut Context) {
        let (Some(link), Some(study)) = (self.cursor_link(), cx.study()) else {
            return;
        };
        let (schedule, from, to) = (study.schedule(), self.row, link.other);
        let project = schedule.project_of(to);
        if schedule.is_part_of(project, study.outline().project) {
            (self.take_step)(Step::Jump { from, to }, cx);
        } else {
            let (id, project) = (schedule.id(to), &schedule[project].id);
            cx.warn(format!(
                "{id} is in project {project}. Open that project to see it"
            ));
        }
    }

    /// Counts the links, and says what the column "Drives" is based on or why it is empty.
    fn basis(&self, cx: &Context) -> String {
        let count = |side: Side| self.links.iter().filter(|link| link.side == side).count();
        let run = cx.keymap.label(Command::Run);
        let is_updating = cx.workspace.as_ref().is_some_and(Workspace::is_rough);
        let basis = match self.figures.as_ref().map(|all| all.driving.iterations) {
            Some(Some(count)) => format!("share of {}", counted(count, "iteration", "iterations")),
            Some(None) if !is_updating => format!("needs a run of this model ({run})"),
            Some(None) | None => "being calculated".to_owned(),
        };
        format!(
            "{}, {}. Drives: {basis}",
            counted(count(Side::Predecessor), "predecessor", "predecessors"),
            counted(count(Side::Successor), "successor", "successors"),
        )
    }

    /// Gives the cursor's link in full, because its columns may be cut short or out of sight.
    fn describe_cursor_link(&self, study: &Study) -> String {
        let Some(link) = self.cursor_link() else {
            return String::new();
        };
        let title = study.schedule().title(link.other);
        match link.note(study, self.figures.as_deref()).as_str() {
            "" => title,
            note => format!("({note}) {title}"),
        }
    }
}

impl TableHost for LogicPanel {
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

impl View for LogicPanel {
    fn title(&self, _: &Context) -> Option<String> {
        Some("Logic".to_owned())
    }

    fn is_panel(&self) -> bool {
        true
    }

    fn bind(&self, bindings: &mut Bindings<Self>, _: &Context) {
        if self.is_typing() {
            return;
        }
        let take_step = self.take_step;
        bindings.on(Command::Open, Self::jump);
        bindings.action(Command::JumpBack, move |cx| take_step(Step::Back, cx));
        bindings.action(Command::Logic, Context::pop);
        bindings.action(Command::FilterToDrivers, |cx| {
            cx.pop();
            cx.perform(Command::FilterToDrivers);
        });
        table::bind(self, bindings);
    }

    fn hints(&self, _: &Context) -> Vec<Hint> {
        if self.table.is_searching() {
            return self.table.search_hints();
        }
        vec![
            Hint::Named(Command::Open, "jump"),
            Hint::Command(Command::JumpBack),
            Hint::Named(Command::Back, "close"),
            Hint::Command(Command::FilterToDrivers),
            Hint::Command(Command::Sort),
            Hint::Command(Command::Find),
            Hint::Command(Command::Filter),
            Hint::Command(Command::Export),
        ]
    }

    fn is_typing(&self) -> bool {
        self.table.is_searching()
    }

    fn key(&mut self, key: Key, cx: &mut Context) -> bool {
        self.table.search_key(key, cx)
    }

    fn follow(&mut self, cx: &Context) {
        self.catch_up(cx);
    }

    /// A view that was open over the panel may have moved the grid's cursor.
    fn resume(&mut self, cx: &mut Context) {
        (self.take_step)(Step::Stay, cx);
    }

    fn has_document(&self) -> bool {
        !self.is_typing()
    }

    fn document(&self, cx: &Context) -> Option<DocumentMaker> {
        let study = cx.study()?;
        let title = format!("Links of {}", study.schedule().title(self.row));
        let table = Block::Table(self.table.to_table());
        let mut document = Document::of(study, title, table, self.table.format());
        document.blocks.insert(0, Block::Paragraph(self.basis(cx)));
        Some(made(document))
    }

    fn paste(&mut self, text: &str, _: &mut Context) {
        self.table.paste_into_search(text);
    }

    fn mouse(&mut self, mouse: MouseEvent, cx: &mut Context) {
        table::handle_mouse(self, mouse, cx);
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, cx: &Context) {
        let Some(study) = cx.study() else {
            return;
        };
        let heights = [
            Constraint::Length(2),
            Constraint::Fill(1),
            Constraint::Length(1),
        ];
        let [head, body, foot] = ScreenLayout::vertical(heights).areas(area);
        let (theme, columns) = (&cx.theme, usize::from(area.width));
        let mut title = format!("─ Links of {} ", study.schedule().title(self.row));
        title += &"─".repeat(columns.saturating_sub(width(&title)));
        let lines = [
            (title, theme.heading, line_of(head, 0)),
            (format!(" {}", self.basis(cx)), theme.dim, line_of(head, 1)),
            (
                format!(" {}", self.describe_cursor_link(study)),
                theme.dim,
                foot,
            ),
        ];
        for (text, style, line) in lines {
            frame.render_widget(Span::styled(clipped(&text, columns), style), line);
        }
        self.fit_names(area.width);
        let options = DrawOptions {
            when_empty: "This row has no links.".to_owned(),
            ..DrawOptions::default()
        };
        self.table.draw(frame, body, &options, cx);
    }
}
