//! `schedrisk completions` and `schedrisk man`, made from the table of commands.

use std::io::{ErrorKind, Write};

use clap::CommandFactory;

use super::args::Cli;
use crate::Problem;

pub fn completions(shell: clap_complete::Shell) -> Result<(), Problem> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "schedrisk", &mut script);
    printed(std::io::stdout().write_all(&script))
}

pub fn man() -> Result<(), Problem> {
    printed(write_page(&mut std::io::stdout().lock()))
}

/// One page, which has the options of every command.
fn write_page(out: &mut dyn Write) -> std::io::Result<()> {
    let mut root = Cli::command().disable_help_subcommand(true);
    root.build();
    clap_mangen::Man::new(root.clone()).render(out)?;
    let commands = root
        .get_subcommands()
        .flat_map(|command| [command].into_iter().chain(command.get_subcommands()));
    for command in commands.filter(|command| !command.has_subcommands()) {
        let mut options = Vec::new();
        clap_mangen::Man::new(command.clone()).render_options_section(&mut options)?;
        let name = command.get_bin_name().unwrap_or_default().to_uppercase();
        let options = String::from_utf8_lossy(&options)
            .replace(".SH OPTIONS\n", "")
            .replace(".SH ", ".SS ");
        write!(out, ".SH \"{name}\"\n{options}")?;
    }
    Ok(())
}

fn printed(result: std::io::Result<()>) -> Result<(), Problem> {
    match result {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Problem::new(format!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}
