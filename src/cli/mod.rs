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
    let done = match &cli.command {
        Some(Command::Run(args)) => run::run(args),
        Some(Command::Schedule(args)) => schedule::schedule(args),
        None => Err(crate::Problem::new("name a command").remedy("Try 'schedrisk run FILE'")),
    };
    match done {
        Ok(()) => ExitCode::SUCCESS,
        Err(problem) => {
            output::tell("error", &problem);
            ExitCode::from(BAD_INPUT)
        }
    }
}
