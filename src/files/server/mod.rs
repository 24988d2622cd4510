//! A P6 database on a server, which is reached through ODBC and named `db:NAME`.

mod connection_string;
#[cfg(feature = "odbc")]
mod odbc;
#[cfg(feature = "odbc")]
mod odbc_problems;
mod passwords;

use std::fmt;

use connection_string::{ConnectionString, password_refused, user_holds_password};
#[cfg(feature = "odbc")]
pub use passwords::PASSWORD_VARIABLE;

use crate::Problem;
use crate::import::Connection;
use crate::store::{Home, StoredConnection};
use crate::text::listed;

/// A connection's name with this prefix can be given wherever a schedule is expected.
pub const SERVER_PREFIX: &str = "db:";

const LONGEST_NAME: usize = 60;
const LONGEST_IDENTIFIER: usize = 128;

/// A server is a connection whose parts have been checked. The password is kept apart, in `passwords`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Server {
    name: String,
    details: StoredConnection,
}

/// Says which part of a connection is refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ServerPart {
    Name,
    Odbc,
    User,
    Schema,
}

/// Checks a connection's name, which is also a part of file names. The message does not repeat the
/// name, because a connection string with a password may have been typed in its place.
fn check_name(name: &str) -> Result<(), Problem> {
    let is_allowed = |letter: char| letter.is_alphanumeric() || "-_".contains(letter);
    if name.starts_with(char::is_alphanumeric)
        && name.chars().all(is_allowed)
        && name.chars().count() <= LONGEST_NAME
    {
        return Ok(());
    }
    Err(
        Problem::new("that is not a valid name for a connection").remedy(format!(
            "Use up to {LONGEST_NAME} letters, digits, - and _, such as p6-live"
        )),
    )
}

/// Checks the schema, which is the only typed text that becomes a part of a query.
fn check_schema(schema: &str) -> Result<(), Problem> {
    let is_allowed = |letter: char| letter.is_ascii_alphanumeric() || "_$#".contains(letter);
    let is_identifier = schema.starts_with(|letter: char| letter.is_ascii_alphabetic())
        && schema.chars().all(is_allowed)
        && schema.len() <= LONGEST_IDENTIFIER;
    if schema.is_empty() || is_identifier {
        return Ok(());
    }
    Err(Problem::new("the schema is not a plain SQL name")
        .remedy("Use a letter and then letters, digits, _, $ or #, such as admuser or dbo"))
}

fn check_user(user: &str) -> Result<(), Problem> {
    if user_holds_password(user) {
        return Err(password_refused("user name"));
    }
    if user.contains(char::is_control) {
        return Err(Problem::new("the user name has a control character").remedy("Type it again"));
    }
    Ok(())
}

fn without_odbc() -> Problem {
    Problem::new("this build of schedrisk cannot read a database server").remedy(
        "Install unixODBC, then run 'cargo install --locked --path . --features odbc' in \
         schedrisk's source folder. Or export the project from P6 as an XER file",
    )
}

impl Server {
    pub fn new(name: &str, details: StoredConnection) -> Result<Self, (ServerPart, Problem)> {
        check_name(name).map_err(|problem| (ServerPart::Name, problem))?;
        ConnectionString::parse(&details.odbc).map_err(|problem| (ServerPart::Odbc, problem))?;
        check_user(&details.user).map_err(|problem| (ServerPart::User, problem))?;
        check_schema(&details.schema).map_err(|problem| (ServerPart::Schema, problem))?;
        Ok(Self {
            name: name.to_owned(),
            details,
        })
    }

    /// Finds a remembered connection. The user may have edited its file, so it is checked again.
    pub fn remembered(home: &Home, name: &str) -> Result<Self, Problem> {
        let details = Self::remembered_details(home, name)?;
        Self::new(name, details).map_err(|(_, problem)| problem.about(format!("connection {name}")))
    }

    /// Returns what is stored under a name, whether or not it is valid.
    pub fn remembered_details(home: &Home, name: &str) -> Result<StoredConnection, Problem> {
        let mut all = home.connections()?;
        if let Some(details) = all.remove(name) {
            return Ok(details);
        }
        check_name(name)?;
        let mut remedy = "Add one with 'schedrisk connection add'".to_owned();
        if !all.is_empty() {
            let names: Vec<String> = all.into_keys().collect();
            remedy += &format!(", or use one of: {}", listed(&names, 20));
        }
        Err(Problem::new(format!("there is no connection called '{name}'")).remedy(remedy))
    }

    /// Fails, and says how to get ODBC, in a build that does not have it.
    pub fn check_available() -> Result<(), Problem> {
        if cfg!(feature = "odbc") {
            Ok(())
        } else {
            Err(without_odbc())
        }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn details(&self) -> &StoredConnection {
        &self.details
    }

    /// Returns true if the connection has a user, and no password has been given for it.
    pub fn needs_password(&self) -> bool {
        !self.details.user.is_empty() && passwords::find(&self.details).is_none()
    }

    /// Keeps a password in memory until the program ends, or until the server refuses it.
    pub fn use_password(&self, password: String) {
        passwords::keep(&self.details, password);
    }

    /// Logs in. The connection is closed when it is dropped.
    pub fn connect(&self) -> Result<Box<dyn Connection>, Problem> {
        self.log_in().map_err(|problem| problem.in_file(self))
    }

    #[cfg(not(feature = "odbc"))]
    fn log_in(&self) -> Result<Box<dyn Connection>, Problem> {
        Err(without_odbc())
    }

    #[cfg(feature = "odbc")]
    fn log_in(&self) -> Result<Box<dyn Connection>, Problem> {
        let user = &self.details.user;
        if self.needs_password() {
            return Err(
                Problem::new(format!("the password of user {user} is needed")).remedy(format!(
                    "Set {PASSWORD_VARIABLE}, or run this in a terminal"
                )),
            );
        }
        let mut settings = ConnectionString::parse(&self.details.odbc)?;
        if !user.is_empty() {
            settings.set("UID", user);
        }
        let password = passwords::find(&self.details).unwrap_or_default();
        if password.contains('\0') {
            return Err(Problem::new("the password has a NUL character").remedy("Type it again"));
        }
        if !password.is_empty() {
            settings.set("PWD", &password);
        }
        match odbc::OdbcConnection::open(settings.text(), &self.details.schema) {
            Ok(connection) => Ok(Box::new(connection)),
            Err(failure) => {
                // Repeating a wrong password could lock the account.
                if failure.is_refused_log_in() {
                    passwords::forget(&self.details);
                }
                Err(failure.log_in_problem(&password))
            }
        }
    }
}

/// A server is shown as the user would type it.
impl fmt::Display for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{SERVER_PREFIX}{}", self.name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn server(name: &str, user: &str, schema: &str) -> Result<Server, ServerPart> {
        let details = StoredConnection {
            odbc: "unused".to_owned(),
            user: user.to_owned(),
            schema: schema.to_owned(),
        };
        Server::new(name, details).map_err(|(part, _)| part)
    }

    #[test]
    fn each_part_is_checked() {
        assert!(server("p6-live", "SITE\\ann", "c##adm_1").is_ok());
        for name in ["", "../a", "-a", "a b", "DSN=a"] {
            assert_eq!(server(name, "", ""), Err(ServerPart::Name), "{name}");
        }
        for schema in ["a.b", "a b", "a;", "1a", "a--", "\"a\"", "[a]"] {
            assert_eq!(server("a", "", schema), Err(ServerPart::Schema), "{schema}");
        }
        assert_eq!(server("a", "scott/tiger", ""), Err(ServerPart::User));
    }

    #[test]
    fn a_typed_password_serves_only_its_own_log_in() {
        let (ann, bob) = (server("a", "ann", ""), server("a", "bob", ""));
        let (ann, bob) = (ann.unwrap(), bob.unwrap());
        ann.use_password("tiger".to_owned());
        assert_eq!(passwords::find(ann.details()).as_deref(), Some("tiger"));
        assert_ne!(passwords::find(bob.details()).as_deref(), Some("tiger"));
        assert!(!format!("{ann:?}").contains("tiger"));
    }
}
