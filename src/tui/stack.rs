//! The stack of views, and the commands that work in all of them.

use super::commands::Command;
use super::context::Context;
use super::dialogs::{self, MenuBar};
use super::view::{Bindings, StackedView};
use super::worker::Slot;
use super::{analyses, edit, milestones, next_step, outputs, palette, preferences, project};

/// What only the event loop can do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LoopRequest {
    Quit { status: u8 },
    Suspend,
    Redraw,
}

#[derive(Default)]
pub struct Stack {
    pub views: Vec<Box<dyn StackedView>>,
    pub request: Option<LoopRequest>,
    /// This is the height of the stack when the open project's first view is on top.
    project_height: Option<usize>,
}

impl Stack {
    pub fn top(&self) -> Option<&dyn StackedView> {
        self.views.last().map(Box::as_ref)
    }

    pub fn is_in_dialog(&self, cx: &Context) -> bool {
        self.top().is_some_and(|top| top.title(cx).is_none())
    }

    pub fn is_typing(&self) -> bool {
        self.top().is_some_and(|top| top.is_typing())
    }

    /// Returns every command that works now, with the top view's own first.
    pub fn offered(&self, cx: &Context) -> Vec<Command> {
        let own = self.top().map(|top| top.commands(cx)).unwrap_or_default();
        let mut offered = Vec::new();
        for command in own.into_iter().chain(self.bindings(cx).commands()) {
            if !offered.contains(&command) {
                offered.push(command);
            }
        }
        offered
    }

    pub fn perform(&mut self, command: Command, cx: &mut Context) {
        if command.opens_form_that_edits()
            && let Some(Err(problem)) = cx.workspace.as_ref().map(|open| open.check_editable())
        {
            return cx.fail(&problem);
        }
        next_step::note_use(command, cx);
        if let Some(top) = self.views.last_mut()
            && top.perform(command, cx)
        {
            return;
        }
        self.bindings(cx).perform(command, self, cx);
    }

    fn bindings(&self, cx: &Context) -> Bindings<Self> {
        let mut bindings = Bindings::<Self>::default();
        if self.views.len() == 1 {
            // One Esc too many must not end the program. Quit is bound first, so that `q` still does.
            bindings.on(Command::Quit, Self::quit);
        }
        if self.views.len() == 1 && !self.is_in_dialog(cx) {
            bindings.action(Command::Back, stay_at_the_top);
        } else {
            bindings.action(Command::Back, Context::pop);
        }
        bindings.on(Command::Quit, Self::quit);
        bindings.on(Command::Cancel, Self::cancel);
        bindings.on(Command::Suspend, |stack, _| {
            stack.request = Some(LoopRequest::Suspend)
        });
        bindings.on(Command::Redraw, |stack, _| {
            stack.request = Some(LoopRequest::Redraw)
        });
        if self.is_in_dialog(cx) {
            return bindings;
        }
        preferences::bind(&mut bindings);
        bindings.action(Command::TeamFolder, edit::choose_team_folder);
        bindings.action(Command::StopHints, |cx| {
            cx.say("No next step will be suggested again")
        });
        bindings.on(Command::Help, |stack, cx| {
            dialogs::show_help(cx, &stack.offered(cx))
        });
        bindings.on(Command::Palette, |stack, cx| {
            palette::show(cx, &stack.offered(cx))
        });
        bindings.on(Command::MenuBar, |stack, cx| {
            cx.push(MenuBar::new(stack.offered(cx)))
        });
        if cx.workspace.is_some() && !self.is_typing() {
            project::bind(&mut bindings);
            edit::bind(&mut bindings);
            let row = self.top().and_then(|top| top.cursor_row());
            analyses::bind(&mut bindings, row);
            milestones::bind(&mut bindings, row);
            bindings.action(Command::Report, outputs::report);
            bindings.action(Command::WriteBack, outputs::write_back);
        }
        if self.top().is_some_and(|top| top.has_document()) {
            for (command, send) in outputs::DESTINATIONS {
                bindings.on(command, move |stack, cx| {
                    if let Some(top) = stack.top() {
                        outputs::send_document(top, send, cx);
                    }
                });
            }
        }
        bindings
    }

    fn quit(&mut self, cx: &mut Context) {
        if project::may_leave(cx, |cx| cx.perform(Command::Quit)) {
            self.request = Some(LoopRequest::Quit { status: 0 });
        }
    }

    fn cancel(&mut self, cx: &mut Context) {
        if cx.worker.cancel_requested() || cx.worker.cancel(Slot::Live) {
            cx.say("Cancelled");
        } else if self.is_in_dialog(cx) {
            cx.perform(Command::Back);
        } else {
            let quit = cx.keymap.label(Command::Quit);
            cx.say(format!("Nothing is running. {quit} quits"));
        }
    }

    pub fn push(&mut self, view: Box<dyn StackedView>, cx: &mut Context) {
        if let Some(rule) = self.top().and_then(|top| top.rule_for_rows()) {
            cx.grid_rule = rule;
        }
        self.views.push(view);
        if cx.workspace.is_some() {
            self.project_height.get_or_insert(self.views.len());
        }
    }

    /// Leaving a project's first view stops its run, or else closes the project.
    pub fn pop(&mut self, cx: &mut Context) {
        if self.project_height == Some(self.views.len()) {
            if cx.worker.cancel_requested() {
                return cx.say("Cancelled");
            }
            if !project::may_leave(cx, Context::pop) {
                return;
            }
            cx.worker.cancel(Slot::Live);
            cx.workspace = None;
            cx.followed_milestone = None;
            self.project_height = None;
        }
        let was_dialog = self.is_in_dialog(cx);
        self.views.pop();
        if !was_dialog && let Some(top) = self.views.last_mut() {
            top.resume(cx);
        }
    }
}

fn stay_at_the_top(cx: &mut Context) {
    if cx.worker.cancel_requested() {
        cx.say("Cancelled");
    } else {
        cx.say(format!(
            "This is the top. {} quits",
            cx.keymap.label(Command::Quit)
        ));
    }
}
