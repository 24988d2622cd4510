//! The command line. It holds no modelling rule.

mod args;
mod output;
mod run;
mod schedule;

use std::process::ExitCode;

use clap::Parser;

use args::{Cli, Command};

/// The exit status for bad input or usage.
const BAD_INPUT: u8 = 2;

/// Runs the `schedrisk` command with this process's arguments, and returns its exit status.
pub fn main() -> ExitCode {
    let cli = Cli::parse();
    let status = match &cli.command {
        Some(Command::Run(args)) => run::run(args).map(|()| 0),
        Some(Command::Schedule(args)) => schedule::schedule(args).map(|()| 0),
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
