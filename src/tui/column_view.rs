//! Shows what each column of a table is taken as, beside its first values, and lets the user change that.

use std::cmp::Reverse;
use std::path::PathBuf;

use crossterm::event::MouseEvent;
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout as ScreenLayout, Rect};
use ratatui::text::Line;

use super::commands::Command;
use super::context::Context;
use super::dialogs::{Item, pick};
use super::keys::Key;
use super::table::{self, DrawOptions, TableHost, TableView};
use super::view::{Bindings, Hint, View};
use super::widgets::line_of;
use crate::Problem;
use crate::analysis::Value;
use crate::columns::RiskTableKind;
use crate::files::{ReadOptions, TableFile, remember_columns};
use crate::import::{
    ColumnChoices, ColumnPreview, IGNORE, RememberedColumns, TablePreview, bare_key,
};
use crate::text::{printable, wrapped};
use crate::view::{Heading, Layout, Table, TableRows};

/// The user has accepted these choices for a file.
pub struct Accepted {
    /// The choices name the file, so they reach no other.
    choices: ColumnChoices,
    tables: Vec<RememberedColumns>,
}

impl Accepted {
    pub fn read_options(&self, cx: &Context) -> ReadOptions {
        ReadOptions {
            columns: self.choices.clone(),
            ..cx.read_options.clone()
        }
    }

    /// Remembers the choices for the next copy of the file. This is done once the file has been read.
    pub fn remember(&self, cx: &mut Context) {
        if self.tables.is_empty() {
            return;
        }
        match remember_columns(&cx.home, &self.tables) {
            Ok(all) => cx.read_options.columns.remembered = all,
            Err(problem) => cx.fail(&problem),
        }
    }
}

/// The action either closes the view, or calls [`ColumnView::refuse`].
type Accept = Box<dyn FnMut(Accepted, &mut Context)>;

pub struct ColumnView {
    path: PathBuf,
    file: TableFile,
    sheet: usize,
    preview: TablePreview,
    /// The file could not be read with the last choices, for this reason.
    problem: Option<Problem>,
    verb: &'static str,
    accept: Accept,
    table: TableView<TableRows>,
}

impl ColumnView {
    /// Begins on the sheet that has the most known columns. Returns `None` if the file has no sheets.
    pub fn new(
        path: PathBuf,
        file: TableFile,
        verb: &'static str,
        accept: impl FnMut(Accepted, &mut Context) + 'static,
    ) -> Option<Self> {
        let previews = file.sheets.iter().map(|sheet| sheet.preview(&file.choices));
        let rank = |(_, preview): &(usize, TablePreview)| {
            Reverse((preview.known_count(), preview.columns.len()))
        };
        let (sheet, preview) = previews.enumerate().min_by_key(rank)?;
        Some(Self {
            path,
            file,
            sheet,
            table: table_of(&preview),
            preview,
            problem: None,
            verb,
            accept: Box::new(accept),
        })
    }

    pub fn with_problem(mut self, problem: Option<Problem>) -> Self {
        self.problem = problem;
        self
    }

    fn refresh(&mut self) {
        self.preview = self.file.sheets[self.sheet].preview(&self.file.choices);
        self.table = table_of(&self.preview);
    }

    fn next_sheet(&mut self, _: &mut Context) {
        self.sheet = (self.sheet + 1) % self.file.sheets.len();
        self.refresh();
    }

    fn ask_for_key(&mut self, cx: &mut Context) {
        let Some(row) = self.table.row() else {
            return;
        };
        let mut kinds = RiskTableKind::ALL;
        kinds.sort_by_key(|kind| Some(*kind) != self.preview.kind);
        let mut items = vec![
            Item::new(IGNORE, IGNORE).note("Do not read this column"),
            Item::new("automatic", "").note("Let the title decide"),
        ];
        let mut offered = Vec::new();
        for kind in kinds {
            for column in kind.importable_columns() {
                if !offered.contains(&column.key) {
                    offered.push(column.key);
                    let note = format!("{} ({})", column.label, kind_name(kind));
                    items.push(Item::new(column.key, column.key).note(note));
                }
            }
        }
        let title = format!("Take '{}' as", printable(&self.preview.columns[row].title));
        pick(cx, title, items, move |view: &mut Self, key, _| {
            view.choose(row, key)
        });
    }

    /// Gives a column a key, and takes that key from any other column that was given it.
    fn choose(&mut self, row: usize, key: &str) {
        let (sheet, given) = (&self.file.sheets[self.sheet], &mut self.file.choices.given);
        for other in &self.preview.columns {
            if key != IGNORE && other.choice.as_deref().map(bare_key) == Some(key) {
                given.push((sheet.scoped(&other.title), String::new()));
            }
        }
        given.push((
            sheet.scoped(&self.preview.columns[row].title),
            key.to_owned(),
        ));
        self.problem = None;
        self.refresh();
        self.table.go_to(row);
    }

    fn accept(&mut self, cx: &mut Context) {
        let mut choices = self.file.choices.clone();
        for (title, _) in &mut choices.given {
            *title = format!("{}!{title}", self.path.display());
        }
        let tables = self.file.to_remember();
        (self.accept)(Accepted { choices, tables }, cx);
    }

    /// Shows, in the open view, why the file could not be read with its choices.
    pub fn refuse(cx: &mut Context, problem: Problem) {
        cx.with_view(|view: &mut Self, _| view.problem = Some(problem));
    }

    fn introduction(&self) -> String {
        let count = self.file.sheets.len();
        let subject = match &self.file.sheets[self.sheet].name {
            Some(name) if count > 1 => format!("Sheet '{name}' ({} of {count})", self.sheet + 1),
            _ => "The table".to_owned(),
        };
        let reading = match self.preview.kind {
            Some(kind) => format!("is read as: {}", kind_name(kind)),
            None => "is not read, because no column is known to be its id or key".to_owned(),
        };
        printable(&format!(
            "{subject} {reading}. Each row below is one of its columns. Your changes are remembered for tables with the same titles."
        ))
        .to_string()
    }
}

fn kind_name(kind: RiskTableKind) -> &'static str {
    match kind {
        RiskTableKind::Estimates => "activities",
        _ => kind.name(),
    }
}

/// Returns what a column is taken as, and the reason.
fn reading(column: &ColumnPreview) -> (&str, &'static str) {
    let reason = if column.is_remembered {
        "remembered"
    } else {
        "your choice"
    };
    match (column.choice.as_deref(), column.taken_as) {
        (Some(key), _) => (key, reason),
        (None, Some(known)) => (known.key, "its title"),
        (None, None) => ("not known", ""),
    }
}

fn table_of(preview: &TablePreview) -> TableView<TableRows> {
    let mut headings = vec![
        Heading::text("column", "Col"),
        Heading::text("title", "Title"),
        Heading::text("taken_as", "Taken as"),
        Heading::text("reason", "From"),
    ];
    for line in &preview.first_lines {
        headings.push(Heading::text(
            &format!("line_{line}"),
            &format!("Line {line}"),
        ));
    }
    let mut rows = Vec::new();
    for column in &preview.columns {
        let (key, mut reason) = reading(column);
        if preview.kind.is_some()
            && column.choice.is_some()
            && column.taken_as.is_none()
            && key != IGNORE
        {
            reason = "does not fit";
        }
        let values = column.first_values.iter().map(String::as_str);
        let cells = [&column.letters, &column.title, key, reason]
            .into_iter()
            .chain(values);
        rows.push(cells.map(Value::text).collect());
    }
    let source = TableRows {
        table: Table { headings, rows },
        ..TableRows::default()
    };
    let mut layout = Layout::of(source.columns());
    layout.frozen = 3;
    TableView::new(source, layout)
}

impl TableHost for ColumnView {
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

impl View for ColumnView {
    fn title(&self, _: &Context) -> Option<String> {
        let name = self.path.file_name().unwrap_or_default().to_string_lossy();
        Some(format!("Columns of {}", printable(&name)))
    }

    fn bind(&self, bindings: &mut Bindings<Self>, _: &Context) {
        if self.is_typing() {
            return;
        }
        bindings.on(Command::AcceptColumns, Self::accept);
        bindings.on(Command::ChangeColumn, Self::ask_for_key);
        if self.file.sheets.len() > 1 {
            bindings.on(Command::NextSheet, Self::next_sheet);
        }
        table::bind(self, bindings);
    }

    fn hints(&self, _: &Context) -> Vec<Hint> {
        if self.table.is_searching() {
            return self.table.search_hints();
        }
        vec![
            Hint::Named(Command::AcceptColumns, self.verb),
            Hint::Command(Command::ChangeColumn),
            Hint::Command(Command::NextSheet),
            Hint::Command(Command::Back),
            Hint::Command(Command::Find),
        ]
    }

    /// The user expected the project, and not this view, if its file could not be opened.
    fn accepts_waiting_keys(&self) -> bool {
        self.problem.is_none()
    }

    fn is_typing(&self) -> bool {
        self.table.is_searching()
    }

    fn key(&mut self, key: Key, cx: &mut Context) -> bool {
        self.table.search_key(key, cx)
    }

    fn paste(&mut self, text: &str, _: &mut Context) {
        self.table.paste_into_search(text);
    }

    fn mouse(&mut self, mouse: MouseEvent, cx: &mut Context) {
        table::handle_mouse(self, mouse, cx);
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, cx: &Context) {
        let width = usize::from(area.width).saturating_sub(2).max(1);
        let mut lines = Vec::new();
        if let Some(problem) = &self.problem {
            for line in wrapped(&format!("That did not work. {}", problem.sentence()), width) {
                lines.push(Line::styled(format!(" {line}"), cx.theme.warning));
            }
        }
        for line in wrapped(&self.introduction(), width) {
            lines.push(Line::styled(format!(" {line}"), cx.theme.dim));
        }
        lines.truncate(usize::from(area.height) / 2);
        let constraints = [Constraint::Length(lines.len() as u16), Constraint::Fill(1)];
        let [above, rest] = ScreenLayout::vertical(constraints).areas(area);
        for (row, line) in lines.into_iter().enumerate() {
            frame.render_widget(line, line_of(above, row));
        }
        self.table.draw(frame, rest, &DrawOptions::default(), cx);
    }
}
