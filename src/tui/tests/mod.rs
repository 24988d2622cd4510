//! Sends keys to the interface and looks at the screen.

mod analyses;
mod charts;
mod columns;
mod database;
mod drivers;
mod editing;
mod first_screen;
mod frame;
mod grades;
mod grid;
mod log_in;
mod logic;
mod milestones;
mod not_modelled;
mod outside_view;
mod preferences;
mod projects;
mod record;
mod reference;
mod rough;
mod rules;
mod saving;
mod team;
mod trend;
mod unintended;
mod write_back;

use std::rc::Rc;
use std::sync::mpsc::{Receiver, channel};

use crossterm::event::Event as Input;
use ratatui::Terminal;
use ratatui::backend::TestBackend;

use super::app::App;
use super::bench::key_events;
use super::context::Context;
use super::event::Event;
use crate::files::{ReadOptions, Source};
use crate::store::Home;
use tempfile::TempDir;

pub struct Driver {
    pub app: App,
    pub folder: Rc<TempDir>,
    events: Receiver<Event<Context>>,
    pub size: (u16, u16),
}

impl Driver {
    pub fn open(path: &str, size: (u16, u16)) -> Self {
        Self::open_in(Rc::new(tempfile::tempdir().unwrap()), path, size)
    }

    /// Keeps the per-user files in `folder`, which another driver may have used.
    pub fn open_in(folder: Rc<TempDir>, path: &str, size: (u16, u16)) -> Self {
        let (sender, events) = channel();
        let cx = Context::new(sender, Home::within(folder.path()), ReadOptions::default());
        let mut app = super::start(cx, Source::named(path.as_ref()).unwrap(), None);
        app.cx.settings.live = false;
        let mut driver = Self {
            app,
            folder,
            events,
            size,
        };
        driver.wait();
        driver
    }

    /// Waits until no job is running.
    pub fn wait(&mut self) -> &mut Self {
        while self.app.cx.worker.is_busy() {
            self.app.handle(self.events.recv().unwrap());
        }
        self.screen();
        self
    }

    /// Presses the keys with these names, which are separated by spaces. A word in single quotes is typed.
    pub fn press(&mut self, keys: &str) -> &mut Self {
        for name in keys.split_whitespace() {
            for key in key_events(name) {
                self.app.handle(Event::Input(Input::Key(key)));
                while self.app.is_changing_model() {
                    self.app.handle(self.events.recv().unwrap());
                }
            }
            self.screen();
        }
        self
    }

    /// Draws the view at very small and very large sizes, and presses `keys` at each. The view must
    /// fill whatever room it can use, and must be the same view afterwards.
    #[track_caller]
    pub fn assert_survives_any_size(&mut self, keys: &str) {
        let title_and_hints = |screen: String| {
            let lines: Vec<&str> = screen.lines().collect();
            format!("{}\n{}", lines[0], lines[lines.len() - 1])
        };
        let (size, before) = (self.size, title_and_hints(self.screen()));
        for size in [(1, 1), (2, 5), (3, 4), (9, 5), (121, 4), (30, 9), (200, 60)] {
            self.size = size;
            let screen = self.press(keys).screen();
            if size.0 >= 30 && size.1 >= 9 {
                let mut body = screen.lines().skip(1).take(usize::from(size.1) - 3);
                assert!(
                    body.any(|line| line.contains(char::is_alphabetic)),
                    "{screen}"
                );
            }
        }
        self.size = size;
        assert_eq!(title_and_hints(self.screen()), before);
    }

    /// Runs 1,000 iterations with seed 1.
    pub fn run(&mut self) -> &mut Self {
        self.press("r '1000' tab '1' enter").wait()
    }

    pub fn screen(&mut self) -> String {
        let mut terminal = Terminal::new(TestBackend::new(self.size.0, self.size.1)).unwrap();
        terminal.draw(|frame| self.app.draw(frame)).unwrap();
        let quoted = terminal.backend().to_string();
        let lines = quoted
            .lines()
            .map(|line| line[1..].rsplit_once('"').unwrap().0.trim_end());
        lines.collect::<Vec<_>>().join("\n")
    }
}

/// Makes a folder with these files in it.
pub fn home_with(files: &[(&str, &str)]) -> Rc<TempDir> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    Rc::new(folder)
}
