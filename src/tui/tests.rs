//! Sends keys to the interface and looks at the screen.

use std::sync::mpsc::{Receiver, channel};

use crossterm::event::{Event as Input, KeyCode, KeyEvent};
use ratatui::Terminal;
use ratatui::backend::TestBackend;

use super::app::{App, Event};
use super::keys::Key;
use crate::files::{Reading, Source};

pub struct Driver {
    pub app: App,
    events: Receiver<Event>,
    size: (u16, u16),
}

impl Driver {
    pub fn open(path: &str, size: (u16, u16)) -> Self {
        let (sender, events) = channel();
        let app = super::start(
            sender,
            Source::named(path.as_ref()).unwrap(),
            None,
            Reading::default(),
        );
        let mut driver = Self { app, events, size };
        driver.wait();
        driver
    }

    /// Until no job is running.
    pub fn wait(&mut self) -> &mut Self {
        while self.app.cx.worker.progress().is_some() {
            self.app.handle(self.events.recv().unwrap());
        }
        self.screen();
        self
    }

    /// Key names, separated by spaces. A word in single quotes is typed.
    pub fn press(&mut self, keys: &str) -> &mut Self {
        for name in keys.split_whitespace() {
            let events: Vec<KeyEvent> = match name
                .strip_prefix('\'')
                .and_then(|text| text.strip_suffix('\''))
            {
                Some(text) => text
                    .chars()
                    .map(|letter| KeyCode::Char(letter).into())
                    .collect(),
                None => Key::parse(name)
                    .map(|key| vec![KeyEvent::new(key.code, key.modifiers)])
                    .expect(name),
            };
            events
                .into_iter()
                .for_each(|key| self.app.handle(Event::Input(Input::Key(key))));
            self.screen();
        }
        self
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

#[test]
fn a_run_puts_p80_on_screen_and_g_draws_it() {
    let mut driver = Driver::open("sample:tutorial", (80, 24));
    insta::assert_snapshot!("tree", driver.screen());
    insta::assert_snapshot!("tree_after_run", driver.run().screen());
    insta::assert_snapshot!("graph", driver.press("g").screen());
}

#[test]
fn a_bad_entry_is_explained_beside_its_field() {
    let screen = Driver::open("sample:tutorial", (80, 24))
        .press("r 'many' enter")
        .screen();
    assert!(
        screen.contains("! 'many' is not a whole number"),
        "{screen}"
    );
}

#[test]
fn going_back_cancels_a_run_and_keeps_the_view() {
    let mut driver = Driver::open("sample:tutorial", (80, 24));
    let running = driver.press("r '50000000' enter").screen();
    assert!(running.contains("Simulating"), "{running}");
    let screen = driver.press("esc").wait().screen();
    assert!(
        screen.contains("Cancelled") && screen.contains("Lease signed"),
        "{screen}"
    );
    assert!(driver.app.cx.study().unwrap().forecast.is_none());
}

#[test]
fn the_palette_and_the_menu_reach_the_same_commands() {
    for keys in [
        ": 'histogram' enter",
        "f10 right right right down down enter",
    ] {
        let screen = Driver::open("sample:tutorial", (80, 24))
            .press(keys)
            .screen();
        assert!(screen.contains("No results yet"), "{screen}");
    }
}

#[test]
fn every_view_draws_at_any_size() {
    let mut driver = Driver::open("sample:tutorial", (80, 24));
    driver.run();
    for keys in ["down", "g", "r", "?", ":", "f10", "w"] {
        driver.press(keys);
        for size in [(1, 1), (3, 4), (9, 5), (20, 8), (200, 60)] {
            driver.size = size;
            assert!(driver.screen().split('\n').count() == usize::from(size.1));
        }
        driver.press(if keys == "down" { "up" } else { "esc" });
    }
}
