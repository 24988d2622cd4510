//! The one grid, which shows any view: its state, and the way that events reach its parts.

mod bar_editor;
mod columns;
mod details;
mod draw;
mod library;
mod pointer;
mod prompts;
mod results;
mod rows;
mod sheet;

use std::collections::HashSet;

use crossterm::event::MouseEvent;
use ratatui::Frame;
use ratatui::layout::Rect;

use details::Details;
pub use library::view_items;

use super::{Companion, Focus};
use crate::text::capitalised;
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::keys::Key;
use crate::tui::view::{Hint, View};
use crate::tui::widgets::{Screen, Scroll};
use crate::tui::{dialogs, edit};
use crate::view::{Column, Field, Kind, Named, Subject, ViewSpec};
use sheet::Sheet;

/// A view that has a name, as it was opened or last saved.
struct Saved {
    name: String,
    spec: ViewSpec,
}

pub struct GridView {
    spec: ViewSpec,
    /// `None` for an edit view, whose layout is saved as it changes.
    saved: Option<Saved>,
    companion: Box<dyn Companion>,
    sheet: Sheet,
    scroll: Scroll,
    /// The cursor's column.
    column: usize,
    selection: rows::Selection,
    /// What was last looked for, and in which field; with none, in the ID and the name.
    sought: (String, Option<Field>),
    screen: Screen,
    pressed: Option<pointer::Press>,
}

/// Borrows only the fields that it needs, which leaves the companion free to act on it.
fn focus<'a>(
    subject: Option<Subject>,
    column: &'a Column,
    selected: &'a HashSet<Subject>,
) -> Option<Focus<'a>> {
    Some(Focus {
        subject: subject?,
        field: column.field(),
        selected,
    })
}

impl GridView {
    fn new(spec: ViewSpec, saved: Option<Saved>, companion: Box<dyn Companion>) -> Self {
        Self {
            spec,
            saved,
            companion,
            sheet: Sheet::default(),
            scroll: Scroll::default(),
            column: 0,
            selection: rows::Selection::default(),
            sought: Default::default(),
            screen: Screen::default(),
            pressed: None,
        }
    }

    fn editing(kind: Kind, cx: &mut Context, companion: Box<dyn Companion>) -> Self {
        let layout = cx.home.layout(kind).unwrap_or_else(|problem| {
            cx.warn(problem.to_string());
            None
        });
        let spec = layout.unwrap_or_else(|| ViewSpec::for_editing(kind));
        let mut grid = Self::new(spec, None, companion);
        grid.catch_up(cx);
        grid
    }

    pub fn activities(cx: &mut Context, companion: Box<dyn Companion>) -> Self {
        Self::editing(Kind::Rows, cx, companion)
    }

    pub fn resources(cx: &mut Context, companion: Box<dyn Companion>) -> Self {
        Self::editing(Kind::Resources, cx, companion)
    }

    pub fn calendars(cx: &mut Context, companion: Box<dyn Companion>) -> Self {
        Self::editing(Kind::Calendars, cx, companion)
    }

    /// Opens a standard view, or one of the user's, over whatever is on screen.
    pub fn open_named(cx: &mut Context, name: &str) {
        match cx.home.view(name) {
            Ok((name, spec)) => {
                let mut grid =
                    Self::new(spec.clone(), Some(Saved { name, spec }), Box::new(Details));
                grid.catch_up(cx);
                cx.push(grid);
            }
            Err(problem) => cx.fail(&problem),
        }
    }

    /// Moves the cursor to a subject, unfolding what hides it. Reach it with [`Context::tell`].
    pub fn go_to(&mut self, subject: Subject, cx: &mut Context) {
        self.catch_up(cx);
        match self.sheet.rows.reveal(subject) {
            Some(place) => self.scroll.cursor = place,
            None => cx.warn("That row is not in this view"),
        }
    }

    fn subject(&self) -> Option<Subject> {
        Some(self.sheet.rows.get(self.scroll.cursor)?.subject)
    }

    fn here(&self) -> &Column {
        &self.spec.columns[self.column]
    }

    fn focus(&self) -> Option<Focus<'_>> {
        focus(self.subject(), self.here(), &self.selection.subjects)
    }

    /// Does nothing in an empty grid.
    fn with_companion<T>(
        &mut self,
        act: impl FnOnce(&mut dyn Companion, Focus<'_>) -> T,
    ) -> Option<T> {
        let column = &self.spec.columns[self.column];
        let focus = focus(self.subject(), column, &self.selection.subjects)?;
        Some(act(self.companion.as_mut(), focus))
    }

    /// Changes the rows, while the cursor keeps to its subject.
    fn rearrange(&mut self, change: impl FnOnce(&mut Sheet, &ViewSpec)) {
        let subject = self.subject();
        change(&mut self.sheet, &self.spec);
        let rows = &self.sheet.rows;
        let place = subject.and_then(|subject| rows.place_of(subject));
        self.scroll.cursor =
            place.unwrap_or(self.scroll.cursor.min(rows.count().saturating_sub(1)));
        self.selection.keep_within(rows);
    }

    /// Follows any change in the results or the assumptions, but not under an edit in progress.
    fn catch_up(&mut self, cx: &Context) {
        match cx.study().filter(|study| !self.sheet.is_of(study)) {
            Some(_) if self.companion.is_editing() => self.sheet.forget_cells(),
            Some(study) => {
                // Whoever is reading the top of a ranking wants its new top.
                let stays = self.saved.is_some() && self.scroll.cursor == 0;
                self.rearrange(|sheet, spec| sheet.select(spec, study));
                if stays {
                    self.scroll.cursor = 0;
                }
            }
            None => {}
        }
    }

    /// The one way that the spec changes.
    fn change(&mut self, cx: &mut Context, change: impl FnOnce(&mut ViewSpec)) {
        let before = self.spec.clone();
        change(&mut self.spec);
        self.column = self.column.min(self.spec.columns.len() - 1);
        self.sheet.forget_layout();
        match cx.study() {
            Some(study) if !self.spec.selects_as(&before) => {
                self.rearrange(|sheet, spec| sheet.select(spec, study))
            }
            Some(study) if self.spec.sort != before.sort => {
                self.rearrange(|sheet, spec| sheet.rows.sort(spec, study))
            }
            _ => {}
        }
        if self.saved.is_none()
            && self.spec != before
            && let Err(problem) = cx.home.save_layout(&self.spec)
        {
            cx.warn(format!("The layout is not saved: {problem}"));
        }
    }

    fn is_changed(&self) -> bool {
        (self.saved.as_ref()).is_some_and(|saved| saved.spec != self.spec)
    }

    fn companion_commands(&self, cx: &Context) -> Vec<Command> {
        let offered = self.focus().map(|focus| self.companion.commands(focus, cx));
        offered.unwrap_or_default()
    }

    /// The resources and the calendars replace each other, over the activities.
    fn open_editor(&self, command: Command, cx: &mut Context) {
        if self.spec.kind != Kind::Rows {
            cx.pop();
        }
        let grid = match command {
            Command::Resources => Self::resources(cx, edit::editor(Kind::Resources)),
            _ => Self::calendars(cx, edit::editor(Kind::Calendars)),
        };
        cx.push(grid);
    }
}

impl View for GridView {
    fn title(&self, cx: &Context) -> Option<String> {
        Some(match (&self.saved, cx.study()) {
            (Some(saved), _) if self.is_changed() => format!("{} (changed)", saved.name),
            (Some(saved), _) => saved.name.clone(),
            (None, Some(study)) if self.spec.kind == Kind::Rows => {
                study.schedule().id(study.root()).to_owned()
            }
            (None, _) => capitalised(self.spec.kind.name()),
        })
    }

    fn commands(&self, cx: &Context) -> Vec<Command> {
        use Command as C;
        let mut offered = self.companion_commands(cx);
        if self.companion.is_editing() {
            return offered;
        }
        let (is_named, kind) = (self.saved.is_some(), self.spec.kind);
        let sometimes = [
            (C::Resources, !is_named && kind != Kind::Resources),
            (C::Calendars, !is_named && kind != Kind::Calendars),
            (C::SaveView, is_named),
            (C::Back, self.is_changed() || self.selection.is_active()),
            (C::Quit, self.is_changed()),
        ];
        let own = [C::Run]
            .into_iter()
            .chain(
                sometimes
                    .into_iter()
                    .filter_map(|(command, now)| now.then_some(command)),
            )
            .chain(self.result_commands())
            .chain(library::COMMANDS)
            .chain(rows::COMMANDS)
            .chain(columns::COMMANDS)
            .chain(C::SCROLLING);
        offered.extend(Vec::from_iter(own.filter(|own| !offered.contains(own))));
        offered
    }

    fn hints(&self, cx: &Context) -> Vec<Hint> {
        use Command as C;
        let theirs = self.focus().map(|focus| self.companion.hints(focus, cx));
        let mut hints = theirs.unwrap_or_default();
        if self.companion.is_editing() {
            return hints;
        }
        let own: &[Command] = match self.saved {
            Some(_) => &[
                C::Back,
                C::SaveView,
                C::Open,
                C::AnalyseAll,
                C::Export,
                C::Graph,
                C::Views,
                C::Sort,
                C::AddColumn,
                C::Filter,
                C::Panel,
                C::Run,
                C::Find,
                C::EditChart,
            ],
            None => &[
                C::Run,
                C::Graph,
                C::Views,
                C::Register,
                C::Find,
                C::Tornado,
                C::Joint,
                C::Export,
                C::Toggle,
                C::Select,
                C::Correlations,
                C::Branching,
                C::Inherit,
                C::Resources,
                C::Calendars,
                C::Sort,
                C::Filter,
                C::AddColumn,
                C::Panel,
            ],
        };
        let offered = self.commands(cx);
        let applies = |command: &&Command| match **command {
            C::Back | C::Export => true,
            C::Toggle => self.spec.tree_column().is_some(),
            C::EditChart => self.spec.charts().next().is_some(),
            C::SaveView => self.is_changed(),
            command => offered.contains(&command),
        };
        let is_tornado = self.spec.behaviour.tornado().is_some();
        let hint = |&command: &Command| match command {
            C::Open if is_tornado => Hint::Named(command, "full analysis"),
            _ => Hint::Command(command),
        };
        hints.extend(own.iter().filter(applies).map(hint));
        hints
    }

    fn is_typing(&self) -> bool {
        self.companion.is_editing()
    }

    fn key(&mut self, key: Key, cx: &mut Context) -> bool {
        self.catch_up(cx);
        self.with_companion(|companion, focus| companion.key(key, focus, cx)) == Some(true)
    }

    fn command(&mut self, command: Command, cx: &mut Context) {
        self.catch_up(cx);
        match command {
            Command::Back if self.selection.is_active() && !self.companion.is_editing() => {
                self.selection = rows::Selection::default()
            }
            _ if self.companion_commands(cx).contains(&command) => {
                self.selection.end_range();
                self.with_companion(|companion, focus| companion.command(command, focus, cx));
            }
            Command::Back | Command::Quit => self.leave(cx, move |cx| cx.perform(command)),
            Command::Run => dialogs::run_dialog(cx),
            _ if self.result_commands().contains(&command) => self.result_command(command, cx),
            Command::Resources | Command::Calendars => self.open_editor(command, cx),
            Command::SaveView => self.save(cx, |_| {}),
            _ if library::COMMANDS.contains(&command) => self.library_command(command, cx),
            _ if columns::COMMANDS.contains(&command) => self.column_command(command, cx),
            _ => self.row_command(command, cx),
        }
    }

    fn has_document(&self) -> bool {
        !self.companion.is_editing()
    }

    fn document(&self, cx: &Context) -> Option<crate::export::Document> {
        self.as_document(cx)
    }

    fn paste(&mut self, text: &str, _: &mut Context) {
        self.companion.paste(text);
    }

    fn mouse(&mut self, mouse: MouseEvent, cx: &mut Context) {
        self.catch_up(cx);
        self.point(mouse, cx);
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, cx: &Context) {
        self.catch_up(cx);
        if let Some(study) = cx.study() {
            self.paint(frame, area, study, cx);
        }
    }
}
