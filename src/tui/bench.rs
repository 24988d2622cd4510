//! The way in for this package's own benchmarks. It is not part of the API, and may change.

use std::path::Path;
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use crossterm::event::{Event as Input, KeyCode, KeyEvent};
use ratatui::Terminal;
use ratatui::backend::TestBackend;

use super::app::App;
use super::context::Context;
use super::event::Event;
use super::keys::Key;
use crate::analysis::Study;
use crate::files::{ReadOptions, Source};
use crate::store::Home;
use crate::workspace::Workspace;

/// The interface, drawn into memory. Its functions panic on any failure.
pub struct Interface {
    app: App,
    events: Receiver<Event<Context>>,
    screen: Terminal<TestBackend>,
    folder: tempfile::TempDir,
    longest_pause: Duration,
}

impl Interface {
    /// Opens a schedule, given as CSV, on a screen of so many columns and lines.
    pub fn open(table: &str, (columns, lines): (u16, u16)) -> Self {
        let folder = tempfile::tempdir().expect("a temporary folder");
        let path = folder.path().join("schedule.csv");
        std::fs::write(&path, table).expect("room for the schedule");
        let (sender, events) = channel();
        let cx = Context::new(sender, Home::within(folder.path()), ReadOptions::default());
        let Ok(screen) = Terminal::new(TestBackend::new(columns, lines));
        let mut interface = Self {
            app: super::start(cx, Source::File(path), None),
            events,
            screen,
            folder,
            longest_pause: Duration::ZERO,
        };
        interface.app.cx.settings.live = false;
        interface.settle();
        assert!(
            interface.app.cx.workspace.is_some(),
            "the schedule did not open"
        );
        interface
    }

    /// Returns the folder of the schedule, which lasts as long as the interface.
    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// Presses the keys with these names, which are separated by spaces, and waits for the jobs that
    /// each one starts. A word in single quotes is typed.
    pub fn press(&mut self, keys: &str) {
        for name in keys.split_whitespace() {
            self.press_without_waiting(name);
            self.settle();
        }
    }

    /// Works like [`Self::press`], but leaves the jobs running.
    pub fn press_without_waiting(&mut self, keys: &str) {
        for key in key_events(keys) {
            self.handle_and_draw(Event::Input(Input::Key(key)));
        }
    }

    /// Waits until the screen has this text. Returns false if every job ends before that.
    pub fn wait_for(&mut self, text: &str) -> bool {
        while !self.screen().contains(text) {
            if !self.app.cx.worker.is_busy() {
                return false;
            }
            self.take_event();
        }
        true
    }

    /// Returns the text of the last frame.
    pub fn screen(&self) -> String {
        self.screen.backend().to_string()
    }

    /// Returns the longest time that one event and its frame have taken since the last call.
    pub fn take_longest_pause(&mut self) -> Duration {
        std::mem::take(&mut self.longest_pause)
    }

    /// Presses a key that changes the model, and waits for a live forecast of that many iterations.
    pub fn edit(&mut self, key: &str, iterations: usize) {
        let revision = |app: &App| app.cx.workspace.as_ref().map(Workspace::revision);
        let before = revision(&self.app);
        self.press_without_waiting(key);
        let is_there = |study: &Study| {
            !study.is_stale()
                && study
                    .forecast
                    .as_ref()
                    .is_some_and(|forecast| forecast.iterations() >= iterations)
        };
        while revision(&self.app) == before || !self.app.cx.study().is_some_and(is_there) {
            self.app.handle(self.events.recv().expect("a running job"));
        }
        let Ok(_) = self.screen.draw(|frame| self.app.draw(frame));
    }

    /// Waits for every job to end.
    pub fn settle(&mut self) {
        while self.app.cx.worker.is_busy() {
            self.take_event();
        }
    }

    fn take_event(&mut self) {
        if let Ok(event) = self.events.recv_timeout(super::PROGRESS_INTERVAL) {
            self.handle_and_draw(event);
        } else {
            self.handle_and_draw(Event::Delivered(Box::new(|_| {})));
        }
    }

    fn handle_and_draw(&mut self, event: Event<Context>) {
        let started = Instant::now();
        self.app.handle(event);
        let Ok(_) = self.screen.draw(|frame| self.app.draw(frame));
        self.longest_pause = self.longest_pause.max(started.elapsed());
    }
}

/// Returns the keys with these names, which are separated by spaces. A word in single quotes is typed.
pub(super) fn key_events(keys: &str) -> Vec<KeyEvent> {
    let mut events = Vec::new();
    for name in keys.split_whitespace() {
        if let Some(text) = name
            .strip_prefix('\'')
            .and_then(|text| text.strip_suffix('\''))
        {
            events.extend(
                text.chars()
                    .map(|letter| KeyEvent::from(KeyCode::Char(letter))),
            );
        } else {
            let key = Key::parse(name).expect(name);
            events.push(KeyEvent::new(key.code, key.modifiers));
        }
    }
    events
}
