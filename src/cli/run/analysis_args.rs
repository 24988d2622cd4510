//! One flag for each entry in the list of analyses.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};

use crate::cli::headings;
use crate::results::analyses::{record, trend};
use crate::results::{ANALYSES, Analysis, Argument, Arguments, Placement};

/// These are the analyses that the user asked for, in the order of the list.
#[derive(Default)]
pub struct AnalysisArgs(pub Vec<(&'static Analysis, Arguments)>);

impl std::fmt::Debug for AnalysisArgs {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let flags = self
            .0
            .iter()
            .map(|(analysis, arguments)| (analysis.flag, arguments));
        formatter.debug_map().entries(flags).finish()
    }
}

impl AnalysisArgs {
    /// Returns the files that the analyses read.
    pub fn files(&self) -> Vec<&Path> {
        let mut files = Vec::new();
        for (analysis, arguments) in &self.0 {
            if matches!(
                analysis.argument,
                Argument::EarlierExport | Argument::NameOrFile
            ) {
                files.extend(arguments.paths());
            }
        }
        files
    }

    pub fn needs_updates(&self) -> bool {
        self.0.iter().any(|&(analysis, _)| {
            std::ptr::eq(analysis, &record::ANALYSIS) || std::ptr::eq(analysis, &trend::ANALYSIS)
        })
    }

    pub fn placements(&self) -> Vec<Placement> {
        self.0
            .iter()
            .map(|(analysis, _)| analysis.placement)
            .collect()
    }
}

fn flag(analysis: &'static Analysis) -> Arg {
    let mut arg = Arg::new(analysis.flag)
        .long(analysis.flag)
        .help(analysis.help)
        .help_heading(headings::ANALYSES)
        .hide_short_help(true);
    if analysis.placement != Placement::JoinsSummary {
        arg = arg.conflicts_with_all(["view", "chart"]);
    }
    match analysis.argument {
        Argument::None => arg.action(ArgAction::SetTrue),
        Argument::Choice { name, choices } => arg
            .value_name(name)
            .num_args(0..=1)
            .require_equals(true)
            .default_missing_values(choices.first())
            .value_parser(choices.to_vec())
            .hide_possible_values(true),
        Argument::Text { name } => arg.value_name(name),
        Argument::NameOrFile => arg
            .value_name("NAME|FILE")
            .value_parser(clap::value_parser!(PathBuf)),
        Argument::OptionalText { name } => {
            arg.value_name(name).num_args(0..=1).require_equals(true)
        }
        Argument::List { name } => arg
            .value_name(name)
            .value_delimiter(',')
            .action(ArgAction::Append),
        Argument::EarlierExport => arg
            .value_name("FILE")
            .value_parser(clap::value_parser!(PathBuf)),
    }
}

impl Args for AnalysisArgs {
    fn augment_args(command: Command) -> Command {
        command.args(ANALYSES.iter().copied().map(flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for AnalysisArgs {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut requested = Vec::new();
        for &analysis in ANALYSES {
            if matches!(analysis.argument, Argument::None) {
                if matches.get_flag(analysis.flag) {
                    requested.push((analysis, Arguments::default()));
                }
            } else if let Some(values) = matches.get_raw(analysis.flag) {
                requested.push((analysis, Arguments(values.map(OsString::from).collect())));
            }
        }
        Ok(Self(requested))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}
