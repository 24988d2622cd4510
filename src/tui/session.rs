//! The open project: opening it, and running it.

use std::sync::Arc;

use super::context::Context;
use super::dialogs::{Item, Picker};
use super::views::{Details, GridView};
use crate::analysis::{Forecast, Request, Study, fresh_seed};
use crate::engine::{Detail, Settings, Targets};
use crate::files::{Opened, Source};
use crate::schedule::ProjectIndex;
use crate::view::Format;

/// The choices in the run dialog.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RunOptions {
    pub iterations: usize,
    /// `None` for a fresh seed each time.
    pub seed: Option<u64>,
}

pub struct Session {
    pub opened: Arc<Opened>,
    pub study: Study,
    pub options: RunOptions,
}

impl Session {
    pub fn format(&self) -> Format {
        Format::in_currency(&self.study.schedule().currency)
    }
}

/// Reads a file in the background, then opens the project with that id, or asks which.
pub fn open(cx: &mut Context, source: Source, project: Option<String>) {
    let reading = cx.reading;
    cx.worker.start(format!("Reading {source}"), move |job| {
        let opened = Arc::new(Opened::read(source, reading)?);
        match opened.choose(project.as_deref()) {
            Ok(project) => job.deliver(move |cx| open_project(cx, opened, project)),
            Err(problem) if project.is_some() => return Err(problem.into()),
            Err(_) => job.deliver(move |cx| choose_project(cx, opened)),
        }
        Ok(())
    });
}

fn choose_project(cx: &mut Context, opened: Arc<Opened>) {
    let schedule = &opened.schedule;
    let items = schedule
        .own_projects()
        .map(|p| Item::new(&schedule[p].name, p).note(&schedule[p].id))
        .collect();
    cx.push(Picker::new(
        "Choose a project",
        items,
        move |project, cx| open_project(cx, opened, project),
    ));
}

fn open_project(cx: &mut Context, opened: Arc<Opened>, project: ProjectIndex) {
    let templates = cx.templates.clone();
    cx.worker.start("Scheduling", move |job| {
        let study = opened.study(project, &templates)?;
        job.deliver(move |cx| {
            let options = RunOptions {
                iterations: crate::analysis::DEFAULT_ITERATIONS,
                seed: None,
            };
            cx.session = Some(Session {
                opened,
                study,
                options,
            });
            let grid = GridView::activities(cx, Box::new(Details));
            cx.push(grid);
        });
        Ok(())
    });
}

/// Runs the headline first, so that P80 comes quickly, then the same draws for every row.
pub fn run(cx: &mut Context) {
    let Some(Session { study, options, .. }) = &cx.session else {
        return;
    };
    let (network, assumptions) = (Arc::clone(&study.network), Arc::clone(&study.assumptions));
    let settings = Settings {
        iterations: options.iterations,
        seed: options.seed.unwrap_or_else(fresh_seed),
        threads: None,
    };
    let targets = Targets::both(study.root());
    cx.worker.start("Simulating", move |job| {
        for detail in [Detail::Headline, Detail::Everything] {
            let request = Request {
                settings,
                targets,
                detail,
            };
            let forecast = Arc::new(Forecast::run(
                &network,
                &assumptions,
                request,
                &job.control,
            )?);
            job.deliver(move |cx| {
                cx.session
                    .iter_mut()
                    .for_each(|session| session.study.forecast = Some(Arc::clone(&forecast)))
            });
            job.relabel("Collecting every row");
        }
        Ok(())
    });
}
