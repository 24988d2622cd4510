//! The stack of views: sends each event to the top one, and only then changes the stack.

use crossterm::event::{Event as Input, KeyEventKind, MouseButton, MouseEvent, MouseEventKind};
use ratatui::Frame;

use super::commands::Command;
use super::context::{Context, Effect};
use super::degrade::degrade;
use super::dialogs::{self, MenuBar};
use super::keys::Key;
use super::view::View;
use super::worker::Delivery;
use super::{chrome, edit, findings, outputs, preferences, session};

pub enum Event {
    Input(Input),
    Delivered(Delivery),
    Suspend,
    Continued,
    /// A signal has asked the program to end, or the terminal has gone.
    Ended {
        signal: i32,
    },
}

/// What only the event loop can do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Request {
    Quit { status: u8 },
    Suspend,
    Redraw,
}

pub struct App {
    pub cx: Context,
    stack: Vec<Box<dyn View>>,
    /// The height of the stack when the open project's first view is on top.
    project_height: Option<usize>,
    pub request: Option<Request>,
}

impl App {
    /// `cx` holds the first effects or a first job, which put something on the stack.
    pub fn new(cx: Context) -> Self {
        let mut app = Self {
            cx,
            stack: Vec::new(),
            project_height: None,
            request: None,
        };
        app.settle();
        app
    }

    pub fn handle(&mut self, event: Event) {
        match event {
            Event::Input(Input::Key(key)) if key.kind != KeyEventKind::Release => {
                self.key(key.into())
            }
            Event::Input(Input::Paste(text)) => self
                .stack
                .last_mut()
                .into_iter()
                .for_each(|top| top.paste(&text, &mut self.cx)),
            Event::Input(Input::Mouse(mouse)) => self.mouse(mouse),
            Event::Input(_) => {}
            Event::Delivered(delivery) => delivery(&mut self.cx),
            Event::Suspend => self.request = Some(Request::Suspend),
            Event::Continued => self.request = Some(Request::Redraw),
            Event::Ended { signal } => {
                self.request = Some(Request::Quit {
                    status: 128 + signal as u8,
                })
            }
        }
        self.settle();
    }

    fn in_dialog(&self) -> bool {
        self.stack
            .last()
            .is_some_and(|top| top.title(&self.cx).is_none())
    }

    /// Every command that works now, the top view's own first.
    pub fn offered(&self) -> Vec<Command> {
        let mut offered = self
            .stack
            .last()
            .map(|top| top.commands(&self.cx))
            .unwrap_or_default();
        let everywhere = if self.in_dialog() {
            &Command::EVERYWHERE[..4]
        } else {
            &Command::EVERYWHERE
        };
        let in_project = self.cx.session.is_some() && !self.in_dialog();
        offered.extend(
            everywhere
                .iter()
                .chain(edit::PROJECT_COMMANDS.iter().filter(|_| in_project))
                .chain(
                    findings::COMMANDS
                        .iter()
                        .chain([&Command::Report])
                        .filter(|_| in_project),
                )
                .chain(
                    outputs::COMMANDS
                        .iter()
                        .filter(|_| self.stack.last().is_some_and(|top| top.has_document())),
                )
                .chain([&Command::Cancel])
                .filter(|command| !offered.contains(command))
                .collect::<Vec<_>>(),
        );
        offered
    }

    fn key(&mut self, key: Key) {
        self.cx.notice = None;
        if !self
            .stack
            .last_mut()
            .is_some_and(|top| top.key(key, &mut self.cx))
            && let Some(command) = self.cx.keymap.command(key, &self.offered())
        {
            self.command(command);
        }
    }

    fn mouse(&mut self, mouse: MouseEvent) {
        const ROWS_PER_NOTCH: usize = 3;
        match mouse.kind {
            MouseEventKind::ScrollUp => (0..ROWS_PER_NOTCH).for_each(|_| self.command(Command::Up)),
            MouseEventKind::ScrollDown => {
                (0..ROWS_PER_NOTCH).for_each(|_| self.command(Command::Down))
            }
            MouseEventKind::Down(MouseButton::Left) if mouse.row == 0 && !self.in_dialog() => {
                self.command(Command::MenuBar)
            }
            _ => self
                .stack
                .last_mut()
                .into_iter()
                .for_each(|top| top.mouse(mouse, &mut self.cx)),
        }
    }

    fn command(&mut self, command: Command) {
        let (offered, in_dialog) = (self.offered(), self.in_dialog());
        let cx = &mut self.cx;
        // Going back stops a project from opening. For one that is open, see `pop`.
        let is_waiting = !in_dialog && cx.session.is_none();
        let stops = command == Command::Cancel || (command == Command::Back && is_waiting);
        if stops && (cx.worker.cancel() || cx.worker.stop_live()) {
            return cx.say("Cancelled");
        }
        if let Some(top) = self
            .stack
            .last_mut()
            .filter(|top| top.commands(cx).contains(&command))
        {
            return top.command(command, cx);
        }
        match command {
            Command::Back => cx.pop(),
            Command::Cancel if in_dialog => cx.perform(Command::Back),
            Command::Cancel => cx.say(format!(
                "Nothing is running. {} quits",
                cx.keymap.label(Command::Quit)
            )),
            Command::Quit if !session::may_leave(cx, |cx| cx.perform(Command::Quit)) => {}
            Command::Quit => self.request = Some(Request::Quit { status: 0 }),
            Command::Suspend => self.request = Some(Request::Suspend),
            Command::Redraw => self.request = Some(Request::Redraw),
            Command::ChooseTheme => preferences::choose_theme(cx),
            Command::ChooseDrawing => preferences::choose_drawing(cx),
            Command::ToggleMouse => preferences::toggle_mouse(cx),
            Command::Help => dialogs::help(cx, &offered),
            Command::Palette => dialogs::palette(cx, &offered),
            Command::MenuBar => cx.push(MenuBar::new(&offered)),
            _ if findings::COMMANDS.contains(&command) => findings::perform(command, cx),
            Command::Report => outputs::report(cx),
            _ if outputs::COMMANDS.contains(&command) => {
                match self.stack.last().and_then(|top| top.document(cx)) {
                    Some(document) => outputs::perform(command, document, cx),
                    None => cx.say("There is nothing here yet"),
                }
            }
            _ => edit::project_command(command, cx),
        }
    }

    /// Leaving a project's first view stops its run, or else closes the project.
    fn pop(&mut self) {
        if self.project_height == Some(self.stack.len()) {
            if self.cx.worker.cancel() {
                return self.cx.say("Cancelled");
            } else if !session::may_leave(&mut self.cx, Context::pop) {
                return;
            }
            self.cx.worker.stop_live();
            (self.cx.session, self.project_height) = (None, None);
        }
        let was_dialog = self.in_dialog();
        self.stack.pop();
        if let Some(top) = self.stack.last_mut().filter(|_| !was_dialog) {
            top.resume(&mut self.cx);
        }
    }

    fn settle(&mut self) {
        while let Some(effect) = self.cx.effects.pop_front() {
            match effect {
                Effect::Push(view) => {
                    self.stack.push(view);
                    if self.cx.session.is_some() {
                        self.project_height.get_or_insert(self.stack.len());
                    }
                }
                Effect::Pop => self.pop(),
                Effect::Command(command) => self.command(command),
                Effect::Tell(mut errand) => drop(
                    self.stack
                        .iter_mut()
                        .rev()
                        .any(|view| errand(view.as_mut(), &mut self.cx)),
                ),
            }
        }
        if self.stack.is_empty() && self.cx.worker.progress().is_none() {
            self.request.get_or_insert(Request::Quit { status: 0 });
        }
    }

    pub fn draw(&mut self, frame: &mut Frame<'_>) {
        let cx = &self.cx;
        let crumbs: Vec<String> = self
            .stack
            .iter()
            .filter_map(|view| view.title(cx))
            .collect();
        let hints = self
            .stack
            .last()
            .map(|top| top.hints(cx))
            .unwrap_or_default();
        let is_busy = self.in_dialog() || self.stack.last().is_some_and(|top| top.is_typing());
        let body = chrome::draw(frame, cx, &crumbs, &hints, is_busy);
        let base = self
            .stack
            .iter()
            .rposition(|view| view.title(cx).is_some())
            .unwrap_or(0);
        for view in self.stack[base..].iter_mut().filter(|_| !body.is_empty()) {
            view.draw(frame, body, cx);
        }
        degrade(frame.buffer_mut(), cx.settings.colours, cx.glyphs);
    }
}
