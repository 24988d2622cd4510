//! The terminal interface. It holds no modelling rule, and draws nothing while idle.

mod analyses;
mod app;
pub mod bench;
mod chrome;
mod column_view;
mod commands;
mod context;
mod degrade;
mod dialogs;
mod direction;
mod edit;
mod event;
mod held_forecasts;
mod history;
mod keys;
mod log_in;
mod milestones;
mod next_step;
mod opening;
mod outputs;
mod palette;
mod preferences;
mod project;
mod project_tree;
mod stack;
mod table;
mod team;
mod terminal;
#[cfg(test)]
mod tests;
mod theme;
mod view;
mod views;
mod widgets;
mod worker;

use std::io::{self, BufWriter, IsTerminal};
use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use ratatui::Terminal;
use ratatui::backend::CrosstermBackend;

use crate::Problem;
use crate::files::{ReadOptions, Server, Source};
use crate::store::Home;
use app::App;
use context::Context;
use event::Event;
use stack::LoopRequest;

/// A progress bar is drawn again this often.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(80);
/// A frame waits this long for an edit, so that a quick one shows no progress bar.
const EDIT_WAIT: Duration = Duration::from_millis(20);

/// Opens a schedule or a folder, and returns the exit status.
pub fn run(path: &Path, project: Option<String>, read_options: ReadOptions) -> Result<u8, Problem> {
    let source = Source::named(path)?;
    if let Some(path) = source.path() {
        std::fs::metadata(path)
            .map_err(|error| crate::store::io_problem(path, "open it", &error))?;
    }
    if let Source::Server(_) = source {
        Server::check_available()?;
    }
    if !io::stdin().is_terminal() || !io::stdout().is_terminal() {
        return Err(Problem::new("the interface needs a terminal")
            .remedy("Use 'schedrisk run FILE' in scripts and pipes"));
    }
    let (sender, events) = channel();
    terminal::restore_on_panic();
    let status = terminal::enter()
        .and_then(|()| terminal::listen(&sender))
        .and_then(|()| {
            event_loop(
                start(
                    Context::new(sender, Home::find(), read_options),
                    source,
                    project,
                ),
                &events,
            )
        });
    terminal::leave();
    status.map_err(|error| Problem::new(format!("the terminal failed: {error}")))
}

fn start(mut cx: Context, source: Source, project: Option<String>) -> App {
    let report_faults = preferences::load(&mut cx);
    if let Source::Server(server) = &source {
        let show = move |cx: &mut Context, source| match &project {
            Some(id) => opening::open(cx, source, Some(id.clone()), Box::new(|_| {})),
            None => project_tree::ProjectTree::show_database(cx, source),
        };
        log_in::open(&mut cx, server, Arc::new(show));
        report_faults(&mut cx);
        return App::new(cx);
    }
    match source.path().filter(|path| path.is_dir()) {
        Some(folder) => {
            project_tree::ProjectTree::show(&mut cx, folder);
            report_faults(&mut cx);
        }
        None if project.is_none() && source.is_database() => {
            project_tree::ProjectTree::show_database(&mut cx, source);
            report_faults(&mut cx);
        }
        None => opening::open(&mut cx, source, project, report_faults),
    }
    App::new(cx)
}

fn event_loop(mut app: App, events: &Receiver<Event<Context>>) -> io::Result<u8> {
    let backend = CrosstermBackend::new(BufWriter::with_capacity(1 << 16, io::stdout()));
    // Ratatui's clean-up would print to a terminal that may have gone, so `terminal::leave` cleans up.
    let mut screen = std::mem::ManuallyDrop::new(Terminal::new(backend)?);
    let mut mouse = None;
    loop {
        match app.stack.request.take() {
            Some(LoopRequest::Quit { status }) => {
                // A signal must not lose an edit or interrupt a save.
                while app.is_changing_model()
                    && let Ok(event) = events.recv()
                {
                    app.handle(event);
                }
                return Ok(status);
            }
            Some(LoopRequest::Suspend) if !terminal::has_job_control() => {
                app.cx.say("There is no shell to suspend to");
            }
            Some(request) => {
                if request == LoopRequest::Suspend {
                    terminal::suspend()?;
                }
                mouse = None;
                let size = screen.size()?;
                screen.resize(size.into())?;
            }
            None => {}
        }
        if mouse.replace(app.cx.mouse) != Some(app.cx.mouse) {
            terminal::capture_mouse(app.cx.mouse)?;
        }
        screen.draw(|frame| app.draw(frame))?;
        let first = match app.cx.worker.progress() {
            Some(_) => events.recv_timeout(PROGRESS_INTERVAL).ok(),
            None => events.recv().ok(),
        };
        // Keys that came while drawing are all dealt with before the next frame.
        for event in first.into_iter().chain(events.try_iter()) {
            app.handle(event);
            if app.stack.request.is_some() {
                break;
            }
        }
        let deadline = Instant::now() + EDIT_WAIT;
        while app.is_changing_model()
            && app.stack.request.is_none()
            && let Some(time_left) = deadline.checked_duration_since(Instant::now())
            && let Ok(event) = events.recv_timeout(time_left)
        {
            app.handle(event);
        }
    }
}
