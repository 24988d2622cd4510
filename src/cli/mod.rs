//! The command line. It holds no modelling rule.

mod args;
mod chart;
mod check;
mod history;
mod manual;
mod output;
mod product;
mod risk;
mod run;
mod samples;
mod schedule;

use std::process::ExitCode;

use clap::Parser;

use crate::Problem;
use crate::analysis::Study;
use crate::risk::Templates;
use crate::schedule::{ActivityIndex, Row};
use crate::store::{Home, Settings};
use args::{Cli, Command};

/// The exit status for bad input or usage.
const BAD_INPUT: u8 = 2;

/// Runs the `schedrisk` command with this process's arguments, and returns its exit status.
pub fn main() -> ExitCode {
    let cli = Cli::parse();
    let status = match &cli.command {
        Some(Command::Run(args)) => run::run(args).map(|()| 0),
        Some(Command::Schedule(args)) => schedule::schedule(args).map(|()| 0),
        Some(Command::Check(args)) => check::check(args),
        Some(Command::Risk(command)) => risk::risk(command).map(|()| 0),
        Some(Command::History(args)) => history::history(args).map(|()| 0),
        Some(Command::Samples { folder }) => samples::samples(folder).map(|()| 0),
        Some(Command::Completions { shell }) => manual::completions(*shell).map(|()| 0),
        Some(Command::Man) => manual::man().map(|()| 0),
        None => {
            let path = cli.path.unwrap_or_else(|| ".".into());
            crate::tui::run(&path, cli.choice.project.clone(), cli.choice.reading())
        }
    };
    match status {
        Ok(status) => ExitCode::from(status),
        Err(problem) => {
            output::tell("error", &problem);
            ExitCode::from(BAD_INPUT)
        }
    }
}

fn templates() -> Result<Templates, Problem> {
    crate::store::Home::find().templates()
}

fn find_row(study: &Study, id: &str) -> Result<Row, Problem> {
    let project = (id == study.schedule().id(study.root())).then(|| study.root());
    let unknown = || {
        Problem::new(format!("there is no activity or WBS element '{id}'"))
            .remedy("'schedrisk schedule FILE --format csv' lists the ids")
    };
    study.outline().find(id).or(project).ok_or_else(unknown)
}

fn find_activity(study: &Study, id: &str) -> Result<ActivityIndex, Problem> {
    let activity = find_row(study, id)?.activity();
    activity
        .ok_or_else(|| Problem::new(format!("'{id}' is a WBS element")).remedy("Name an activity"))
}

/// The user's settings; the defaults, with a warning, if they cannot be read.
fn settings() -> Settings {
    let loaded = Home::find().config.load(Settings::FILE);
    loaded
        .inspect_err(|problem| output::tell("warning", problem))
        .ok()
        .flatten()
        .unwrap_or_default()
}
