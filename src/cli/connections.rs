//! `schedrisk connection`: remembers database servers. This file also asks for their passwords.

use clap::Subcommand;

use super::output::Output;
use crate::Problem;
use crate::files::{SERVER_PREFIX, Server};
use crate::store::{Home, StoredConnection};
use crate::text::printable;

#[derive(Debug, Subcommand)]
pub enum ConnectionCommand {
    /// Remember a connection, so that db:NAME can be given in place of a schedule file
    ///
    /// The password is never stored. It is asked for, or read from SCHEDRISK_DB_PASSWORD. The
    /// database's log-in, not your rights in P6, decides which projects you see.
    Add {
        /// Your name for the connection; one that has this name is replaced
        name: String,
        /// An ODBC data source, or a connection string without a password
        odbc: String,
        /// The database's user, not a P6 user [default: the driver's own log-in]
        #[arg(long)]
        user: Option<String>,
        /// The schema that has P6's tables, such as admuser [default: the user's own]
        #[arg(long)]
        schema: Option<String>,
    },
    /// List the remembered connections
    List,
    /// Forget a connection; its risk files are kept
    Remove {
        /// Your name for the connection
        name: String,
    },
}

pub fn connection(command: &ConnectionCommand) -> Result<(), Problem> {
    let home = Home::find();
    let lines = match command {
        ConnectionCommand::Add {
            name,
            odbc,
            user,
            schema,
        } => {
            let details = StoredConnection {
                odbc: odbc.clone(),
                user: user.clone().unwrap_or_default(),
                schema: schema.clone().unwrap_or_default(),
            };
            let server = Server::new(name, details).map_err(|(_, problem)| problem)?;
            home.remember_connection(name, server.details().clone())?;
            super::messages::warn(Server::check_available().err().as_slice());
            vec![format!("Remembered. Open it with: schedrisk {server}")]
        }
        ConnectionCommand::List => list(&home)?,
        ConnectionCommand::Remove { name } => {
            Server::remembered_details(&home, name)?;
            home.forget_connection(name)?;
            vec![format!("Removed {SERVER_PREFIX}{name}")]
        }
    };
    let lines = lines.iter().map(|line| printable(line).into_owned());
    Output::STANDARD.lines(lines.collect())
}

fn list(home: &Home) -> Result<Vec<String>, Problem> {
    let mut lines = Vec::new();
    for (name, details) in home.connections()? {
        // A connection that is not valid may have a password in it, so its details are not shown.
        let description = match Server::new(&name, details) {
            Ok(server) => describe(server.details()),
            Err((_, problem)) => problem.sentence(),
        };
        lines.push(format!("{SERVER_PREFIX}{name}  {description}"));
    }
    if lines.is_empty() {
        lines.push("There are no connections. Add one with 'schedrisk connection add'.".to_owned());
    }
    Ok(lines)
}

fn describe(details: &StoredConnection) -> String {
    let mut text = details.odbc.clone();
    for (label, value) in [("user", &details.user), ("schema", &details.schema)] {
        if !value.is_empty() {
            text += &format!("  {label} {value}");
        }
    }
    text
}

/// Asks for the password of each server among `paths` that needs one, if there is a terminal.
#[cfg(feature = "odbc")]
pub fn ask_for_passwords(paths: &[&std::path::Path]) -> Result<(), Problem> {
    use std::io::IsTerminal;

    use crate::files::{PASSWORD_VARIABLE, Source};

    if !std::io::stdin().is_terminal() {
        return Ok(());
    }
    for path in paths {
        if let Ok(Source::Server(server)) = Source::named(path)
            && server.needs_password()
        {
            let prompt = format!("Password of {} for {server}: ", server.details().user);
            let password = rpassword::prompt_password(prompt).map_err(|error| {
                Problem::new(format!("cannot read the password: {error}"))
                    .remedy(format!("Set {PASSWORD_VARIABLE}"))
            })?;
            server.use_password(password);
        }
    }
    Ok(())
}
