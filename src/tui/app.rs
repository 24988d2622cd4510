//! Sends each event to the top view, and only then changes the stack of views.

use std::collections::VecDeque;

use crossterm::event::{Event as Input, KeyEventKind, MouseButton, MouseEvent, MouseEventKind};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout};

use super::chrome::{self, Surroundings};
use super::commands::Command;
use super::context::{Context, Effect};
use super::degrade::degrade;
use super::dialogs::Message;
use super::direction;
use super::event::Event;
use super::keys::Key;
use super::next_step;
use super::stack::{LoopRequest, Stack};
use super::view::Hint;
use super::worker::Slot;

const ROWS_PER_WHEEL_NOTCH: usize = 3;
/// With fewer rows than this, a panel takes the whole screen.
const ROWS_FOR_PANEL: u16 = 15;

/// These commands work at once, while other keys wait for a view or a dialog to open.
const URGENT_COMMANDS: [Command; 5] = [
    Command::Back,
    Command::Cancel,
    Command::Quit,
    Command::Suspend,
    Command::Redraw,
];

pub struct App {
    pub cx: Context,
    pub stack: Stack,
    /// This input arrived while a view or a dialog was being prepared, and is meant for it.
    waiting_input: VecDeque<Input>,
}

impl App {
    /// `cx` holds the first effects or a first job, which put something on the stack.
    pub fn new(cx: Context) -> Self {
        let mut app = Self {
            cx,
            stack: Stack::default(),
            waiting_input: VecDeque::new(),
        };
        app.carry_out_effects();
        app
    }

    pub fn handle(&mut self, event: Event<Context>) {
        match event {
            Event::Input(input) if self.is_waiting() => self.hold(input),
            Event::Input(input) => self.input(input),
            Event::Delivered(deferred) => deferred(&mut self.cx),
            Event::JobRelabelled(control, label) => self.cx.worker.relabel(&control, &label),
            Event::JobEnded(control, failure) => {
                self.cx.worker.remove(&control);
                if !control.is_cancelled()
                    && let Some(problem) = failure
                {
                    self.cx.fail(&problem);
                }
            }
            Event::Suspend => self.stack.request = Some(LoopRequest::Suspend),
            Event::Continued => self.stack.request = Some(LoopRequest::Redraw),
            Event::Ended { signal } => {
                let status = 128 + signal as u8;
                self.stack.request = Some(LoopRequest::Quit { status });
            }
        }
        self.carry_out_effects();
        self.release_waiting_input();
    }

    /// Returns true while keys wait for a job.
    pub fn is_waiting(&self) -> bool {
        self.is_changing_model() || self.cx.worker.is_running(Slot::Foreground)
    }

    /// Returns true while an edit or a save is under way.
    pub fn is_changing_model(&self) -> bool {
        self.cx.worker.is_running(Slot::Model)
    }

    fn hold(&mut self, input: Input) {
        if let Input::Key(event) = input
            && let key = Key::from(event)
            && !key.is_character()
            && let Some(command) = self.cx.keymap.command(key, &URGENT_COMMANDS)
        {
            if command == Command::Suspend || command == Command::Redraw {
                return self.stack.perform(command, &mut self.cx);
            }
            // An edit or a save is never cancelled, so the key takes its turn afterwards.
            if self.is_changing_model() {
                return self.waiting_input.push_back(input);
            }
            self.waiting_input.clear();
            self.cx.worker.cancel(Slot::Foreground);
            self.cx.say("Cancelled");
            if command == Command::Quit {
                self.stack.perform(command, &mut self.cx);
            }
        } else if matches!(input, Input::Key(_) | Input::Paste(_)) {
            self.waiting_input.push_back(input);
        }
    }

    fn release_waiting_input(&mut self) {
        if self.is_waiting() || self.waiting_input.is_empty() {
            return;
        }
        if !self
            .stack
            .top()
            .is_some_and(|top| top.accepts_waiting_keys())
        {
            return self.waiting_input.clear();
        }
        while !self.is_waiting()
            && self.stack.request.is_none()
            && let Some(input) = self.waiting_input.pop_front()
        {
            self.input(input);
            self.carry_out_effects();
        }
    }

    fn input(&mut self, input: Input) {
        match input {
            Input::Key(key) => {
                if key.kind != KeyEventKind::Release {
                    self.key(key.into());
                }
            }
            Input::Paste(text) => {
                if let Some(top) = self.stack.views.last_mut() {
                    top.paste(&text, &mut self.cx);
                }
            }
            Input::Mouse(mouse) => self.mouse(mouse),
            Input::FocusGained | Input::FocusLost | Input::Resize(..) => {}
        }
    }

    fn key(&mut self, key: Key) {
        self.cx.notice = None;
        if let Some(top) = self.stack.views.last_mut()
            && top.key(key, &mut self.cx)
        {
            return;
        }
        if key.is_character() && self.stack.is_typing() {
            return;
        }
        let offered = self.stack.offered(&self.cx);
        if let Some(command) = self.cx.keymap.command(key, &offered) {
            self.stack.perform(command, &mut self.cx);
        }
    }

    fn mouse(&mut self, mouse: MouseEvent) {
        let is_on_title_bar =
            mouse.kind == MouseEventKind::Down(MouseButton::Left) && mouse.row == 0;
        if mouse.kind == MouseEventKind::ScrollUp {
            self.turn_wheel(Command::Up);
        } else if mouse.kind == MouseEventKind::ScrollDown {
            self.turn_wheel(Command::Down);
        } else if is_on_title_bar && !self.stack.is_in_dialog(&self.cx) {
            self.stack.perform(Command::MenuBar, &mut self.cx);
        } else if let Some(top) = self.stack.views.last_mut() {
            top.mouse(mouse, &mut self.cx);
        }
    }

    fn turn_wheel(&mut self, command: Command) {
        for _ in 0..ROWS_PER_WHEEL_NOTCH {
            self.stack.perform(command, &mut self.cx);
        }
    }

    fn carry_out_effects(&mut self) {
        let (stack, cx) = (&mut self.stack, &mut self.cx);
        while !cx.worker.is_running(Slot::Model)
            && let Some(effect) = cx.effects.pop_front()
        {
            match effect {
                Effect::Push(view) => stack.push(view, cx),
                Effect::Pop => stack.pop(cx),
                Effect::Perform(command) => stack.perform(command, cx),
                Effect::Call(callback) => callback(cx),
                Effect::WithView(mut callback) => {
                    for view in stack.views.iter_mut().rev() {
                        if callback(view.as_mut(), cx) {
                            break;
                        }
                    }
                }
                Effect::ShowProblem(problem) => {
                    let message = Message::interruption("That did not work", problem.sentence());
                    stack.push(Box::new(message), cx);
                }
                Effect::ShowRefusal(reason) => {
                    let message = Message::interruption("That is not possible now", reason + ".");
                    stack.push(Box::new(message), cx);
                }
            }
        }
        for view in &mut stack.views {
            view.follow(cx);
        }
        cx.held_forecasts.free_unused(&cx.worker);
        next_step::count_showing(cx);
        if stack.views.is_empty() && cx.worker.progress().is_none() {
            stack.request.get_or_insert(LoopRequest::Quit { status: 0 });
        }
    }

    /// Returns the top view's hints, without those for commands that do not work now.
    fn hints(&self) -> Vec<Hint> {
        let top = self.stack.top();
        let mut hints = top.map(|top| top.hints(&self.cx)).unwrap_or_default();
        let offered = self.stack.offered(&self.cx);
        hints.retain(|hint| match hint {
            Hint::Command(command) | Hint::Named(command, _) => offered.contains(command),
            Hint::Key(..) => true,
        });
        hints
    }

    pub fn draw(&mut self, frame: &mut Frame<'_>) {
        let cx = &self.cx;
        let views = self.stack.views.iter();
        let surroundings = Surroundings {
            breadcrumb: views.filter_map(|view| view.title(cx)).collect(),
            hints: self.hints(),
            takes_letters: self.stack.is_in_dialog(cx) || self.stack.is_typing(),
        };
        let body = chrome::draw(frame, cx, &surroundings);
        if !body.is_empty() {
            let views = &mut self.stack.views;
            let lowest_visible = views.iter().rposition(|view| view.title(cx).is_some());
            let (below, visible) = views.split_at_mut(lowest_visible.unwrap_or(0));
            let mut visible = visible.iter_mut().peekable();
            if body.height >= ROWS_FOR_PANEL
                && let Some(host) = below.last_mut()
                && let Some(panel) = visible.next_if(|view| view.is_panel())
            {
                let heights = [Constraint::Fill(2), Constraint::Fill(3)];
                let [top, bottom] = Layout::vertical(heights).areas(body);
                host.draw(frame, top, cx);
                panel.draw(frame, bottom, cx);
            }
            for view in visible {
                view.draw(frame, body, cx);
            }
        }
        degrade(frame.buffer_mut(), cx.settings.colours, cx.glyphs);
        direction::isolate(frame.buffer_mut());
    }
}
