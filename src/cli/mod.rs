//! The command line. Each command has its own file, with its options. No modelling rule is kept here.

mod check;
mod columns;
mod connections;
mod headings;
mod history;
mod input;
mod manual;
mod messages;
mod output;
mod preferences;
mod risk;
mod run;
mod samples;
mod schedule;
mod team;
mod trend;
mod write_back;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::Problem;
use columns::GivenColumns;
use input::FileOptions;

/// The exit status is this when a check that the user asked for has failed.
const CHECK_FAILED: u8 = 1;
/// The exit status is this for bad input or usage.
const BAD_INPUT: u8 = 2;

const EXAMPLES: &str = "Examples:
  schedrisk run sample:pump-station        Analyse a built-in sample
  schedrisk plan.xer                       Open a schedule in the interface
  schedrisk run plan.xer --risk estimates.csv --output results.json";

/// Monte Carlo schedule and cost risk analysis for Primavera P6 and Microsoft Project.
///
/// With no command, opens the terminal interface.
#[derive(Debug, Parser)]
#[command(name = "schedrisk", version, args_conflicts_with_subcommands = true, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    /// A schedule to open, or a folder to browse [default: the current folder]
    path: Option<PathBuf>,
    #[command(flatten)]
    options: FileOptions,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Simulate a schedule and print the results
    Run(Box<run::RunArgs>),
    /// Print the planned dates, floats and costs, with no uncertainty
    Schedule(schedule::ScheduleArgs),
    /// Compare the calculated dates with those stored in the file, and check the schedule's health
    Check(check::CheckArgs),
    /// Work with the risk file that is kept beside a schedule
    #[command(subcommand)]
    Risk(risk::RiskCommand),
    /// Compare actual with expected duration for finished work, across the projects of files and folders
    History(history::HistoryArgs),
    /// Follow the forecast through a project's updates, and explain its latest move
    Trend(trend::TrendArgs),
    /// Write results into a copy of a P6 or MS Project schedule, or into P6's import workbook
    WriteBack(Box<write_back::WriteBackArgs>),
    /// List the team's shared templates, views and scales, set their folder, or publish to it
    Team(team::TeamArgs),
    /// Remember the connections to P6 databases on SQL Server or Oracle
    #[command(subcommand)]
    Connection(connections::ConnectionCommand),
    /// Copy the built-in samples into a folder
    Samples {
        /// The folder to write them to
        #[arg(default_value = ".")]
        folder: PathBuf,
    },
    /// Print the completion script for a shell
    Completions {
        /// The shell that you use
        shell: clap_complete::Shell,
    },
    /// Print the manual page, for 'man -l -'
    Man,
}

impl Command {
    /// Returns the options that name the command's schedule, and all the files that it reads.
    fn input(&self) -> Option<(&FileOptions, Vec<&Path>)> {
        let input = match self {
            Self::Run(args) => return Some((&args.input.options, args.input_files())),
            Self::Risk(command) => {
                let (input, files) = command.input();
                return Some((&input.options, files));
            }
            Self::Schedule(args) => &args.projects.input,
            Self::Check(args) => &args.projects.input,
            Self::History(args) => return Some((&args.input.options, args.input_files())),
            Self::Trend(args) => return Some((&args.options, args.paths())),
            Self::WriteBack(args) => return Some((&args.input.options, args.input_files())),
            Self::Team(_) => return None,
            Self::Connection(_) | Self::Samples { .. } | Self::Completions { .. } | Self::Man => {
                return None;
            }
        };
        Some((&input.options, vec![&input.file]))
    }
}

/// Runs the `schedrisk` command with this process's arguments, and returns its exit status.
pub fn main() -> ExitCode {
    match perform(Cli::parse()) {
        Ok(status) => ExitCode::from(status),
        Err(problem) => {
            messages::print_error(&problem);
            ExitCode::from(BAD_INPUT)
        }
    }
}

/// Runs [`main`] in the `schedrisk` executable, which may start a copy of itself to read a file.
pub fn executable_main() -> ExitCode {
    #[cfg(feature = "mpp")]
    if let Some(status) = crate::files::mpp_process::serve_or_enable() {
        return status;
    }
    main()
}

fn perform(cli: Cli) -> Result<u8, Problem> {
    let Some(command) = &cli.command else {
        let path = cli.path.unwrap_or_else(|| ".".into());
        return crate::tui::run(
            &path,
            cli.options.project.clone(),
            cli.options.read_options(),
        );
    };
    let columns = match command.input() {
        Some((options, files)) => {
            #[cfg(feature = "odbc")]
            connections::ask_for_passwords(&files)?;
            GivenColumns::check(options, &files)?
        }
        None => GivenColumns::default(),
    };
    let status = perform_command(command)?;
    columns.remember();
    Ok(status)
}

fn perform_command(command: &Command) -> Result<u8, Problem> {
    match command {
        Command::Run(args) => run::run(args)?,
        Command::Schedule(args) => schedule::schedule(args)?,
        Command::Check(args) => {
            if check::check(args)? == check::CheckOutcome::Failed {
                return Ok(CHECK_FAILED);
            }
        }
        Command::Risk(command) => risk::risk(command)?,
        Command::History(args) => history::history(args)?,
        Command::Trend(args) => trend::trend(args)?,
        Command::WriteBack(args) => write_back::write_back(args)?,
        Command::Team(args) => team::team(args)?,
        Command::Connection(command) => connections::connection(command)?,
        Command::Samples { folder } => samples::samples(folder)?,
        Command::Completions { shell } => manual::completions(Cli::command(), *shell)?,
        Command::Man => manual::man(Cli::command())?,
    }
    Ok(0)
}
