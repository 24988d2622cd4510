//! `schedrisk completions` and `schedrisk man`, which are made from the definitions of the commands.

use std::io::{self, Write};

use clap::Command;

use super::output::Output;
use crate::Problem;

pub fn completions(mut root: Command, shell: clap_complete::Shell) -> Result<(), Problem> {
    // The generator panics if it cannot write, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut root, "schedrisk", &mut script);
    Output::STANDARD.write(|out| out.write_all(&script))
}

/// Prints one page that has the options of every command.
pub fn man(root: Command) -> Result<(), Problem> {
    let mut root = root.disable_help_subcommand(true);
    root.build();
    Output::STANDARD.write(|out| {
        page(&root).render(out)?;
        write_options(&root, out)
    })
}

/// Prepares a command's page. The generator would not describe an option that `-h` hides.
fn page(command: &Command) -> clap_mangen::Man {
    clap_mangen::Man::new(command.clone().mut_args(|arg| arg.hide_short_help(false)))
}

/// Writes a section for each command below `parent`.
fn write_options(parent: &Command, out: &mut dyn Write) -> io::Result<()> {
    for command in parent.get_subcommands() {
        if command.has_subcommands() {
            write_options(command, out)?;
            continue;
        }
        let mut options = Vec::new();
        page(command).render_options_section(&mut options)?;
        let name = command.get_bin_name().unwrap_or_default().to_uppercase();
        let options = String::from_utf8_lossy(&options)
            .replace(".SH OPTIONS\n", "")
            .replace(".SH ", ".SS ");
        write!(out, ".SH \"{name}\"\n{options}")?;
    }
    Ok(())
}
