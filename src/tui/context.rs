//! The state that all views share, and the changes to the stack that they ask for.

use std::any::Any;
use std::collections::{HashSet, VecDeque};
use std::sync::mpsc::Sender;
use std::time::Duration;

use super::commands::Command;
use super::event::Event;
use super::held_forecasts::HeldForecasts;
use super::keys::Keymap;
use super::theme::Theme;
use super::view::{StackedView, View};
use super::worker::Worker;
use crate::Problem;
use crate::analysis::Study;
use crate::chart::Glyphs;
use crate::files::ReadOptions;
use crate::risk::{Key, KeyMilestone, MilestoneOrigin};
use crate::store::{Home, SeenHints, Settings};
use crate::workspace::Workspace;

/// Something for the interface to do later. Any thread can hold it.
pub type Deferred = Box<dyn FnOnce(&mut Context) + Send>;

/// A callback is offered each view, from the top down, until it returns true to say that it has run.
type ViewCallback = Box<dyn FnMut(&mut dyn Any, &mut Context) -> bool>;

/// Effects are carried out in order, after the event that asked for them has been dealt with. They
/// wait while a job changes or saves the model.
pub enum Effect {
    Push(Box<dyn StackedView>),
    Pop,
    Perform(Command),
    WithView(ViewCallback),
    Call(Box<dyn FnOnce(&mut Context)>),
    ShowProblem(Problem),
    ShowRefusal(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    Plain,
    Warning,
}

pub struct Context {
    pub home: Home,
    pub settings: Settings,
    pub theme: Theme,
    pub keymap: Keymap,
    pub glyphs: Glyphs,
    pub mouse: bool,
    pub read_options: ReadOptions,
    pub worker: Worker<Self>,
    /// This is the open project, if there is one.
    pub workspace: Option<Workspace>,
    pub(super) held_forecasts: HeldForecasts,
    /// A rough result is shown only if the whole analysis is likely to take at least this long.
    pub(super) long_wait: Duration,
    /// A new rule starts from this one. It is what the grid of activities had selected or filtered
    /// when another view last opened over it.
    pub grid_rule: String,
    /// The user has asked the title bar to follow this key milestone.
    pub followed_milestone: Option<Key>,
    /// The status line shows the notice until the next key.
    pub notice: Option<(String, Tone)>,
    /// No next step is suggested if this list cannot be read.
    pub(super) seen_hints: Option<SeenHints>,
    /// These hints have been shown since the program started.
    pub(super) counted_hints: HashSet<&'static str>,
    pub(super) effects: VecDeque<Effect>,
}

impl Context {
    pub fn new(events: Sender<Event<Self>>, home: Home, read_options: ReadOptions) -> Self {
        let seen_hints = home.data.load(SeenHints::FILE).ok();
        Self {
            seen_hints: seen_hints.map(Option::unwrap_or_default),
            counted_hints: HashSet::new(),
            home,
            settings: Settings::default(),
            theme: Theme::built_in(&Settings::default().theme).unwrap_or_default(),
            keymap: Keymap::default(),
            glyphs: Glyphs::default(),
            mouse: true,
            read_options,
            worker: Worker::new(events),
            workspace: None,
            held_forecasts: HeldForecasts::default(),
            long_wait: Duration::from_millis(500),
            grid_rule: String::new(),
            followed_milestone: None,
            notice: None,
            effects: VecDeque::new(),
        }
    }

    pub fn study(&self) -> Option<&Study> {
        self.workspace.as_ref().map(Workspace::study)
    }

    /// Returns the key milestone that the title bar follows. Until the user asks for one, that is the
    /// starred row that is planned to finish last, or else the project.
    pub fn followed_milestone(&self) -> Option<&KeyMilestone> {
        let study = self.study()?;
        let list = &study.assumptions.milestones;
        if let Some(key) = &self.followed_milestone
            && let Some(milestone) = key.row(study.outline()).and_then(|row| list.find(row))
        {
            return Some(milestone);
        }
        let finish =
            |own: &&KeyMilestone| study.network.planned[own.row].early.map(|span| span.finish);
        match list.origin {
            MilestoneOrigin::Starred => list.all.iter().max_by_key(finish),
            MilestoneOrigin::Chosen => list.find(study.root()),
        }
    }

    pub fn push(&mut self, view: impl View) {
        self.effects.push_back(Effect::Push(Box::new(view)));
    }

    pub fn pop(&mut self) {
        self.effects.push_back(Effect::Pop);
    }

    /// Closes the top view before whatever else has been asked for.
    pub fn pop_first(&mut self) {
        self.effects.push_front(Effect::Pop);
    }

    /// Acts as if the command's key had been pressed in whichever view is then on top.
    pub fn perform(&mut self, command: Command) {
        self.effects.push_back(Effect::Perform(command));
    }

    /// Calls `callback` after whatever has been asked for so far, including any change to the model.
    pub fn afterwards(&mut self, callback: impl FnOnce(&mut Self) + 'static) {
        self.effects.push_back(Effect::Call(Box::new(callback)));
    }

    /// Calls `callback` with the topmost view of its type. A dialog answers the view below it in this way.
    pub fn with_view<V: View>(&mut self, callback: impl FnOnce(&mut V, &mut Self) + 'static) {
        let mut callback = Some(callback);
        let offer = move |view: &mut dyn Any, cx: &mut Self| {
            if let Some(view) = view.downcast_mut()
                && let Some(callback) = callback.take()
            {
                callback(view, cx);
                return true;
            }
            false
        };
        self.effects.push_back(Effect::WithView(Box::new(offer)));
    }

    pub fn say(&mut self, text: impl Into<String>) {
        self.notice = Some((text.into(), Tone::Plain));
    }

    pub fn warn(&mut self, text: impl Into<String>) {
        self.notice = Some((text.into(), Tone::Warning));
    }

    /// Says why a dialog or a form does not open. This is shown in a dialog of its own, which takes the
    /// keys that were typed for the other.
    pub fn refuse(&mut self, reason: impl Into<String>) {
        self.effects.push_back(Effect::ShowRefusal(reason.into()));
    }

    /// Shows a problem in full, in a dialog.
    pub fn fail(&mut self, problem: &Problem) {
        self.effects.push_back(Effect::ShowProblem(problem.clone()));
    }
}
