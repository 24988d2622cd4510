//! Turns a driver's errors into messages. The standard five-character SQLSTATE decides the cause.

use crate::Problem;

const MOST_DRIVER_CHARACTERS: usize = 300;

pub enum Failure {
    Driver { state: String, message: String },
    NoAnswer { seconds: u32 },
    Other(Problem),
}

impl From<Problem> for Failure {
    fn from(problem: Problem) -> Self {
        Self::Other(problem)
    }
}

impl From<odbc_api::Error> for Failure {
    fn from(error: odbc_api::Error) -> Self {
        match error {
            odbc_api::Error::Diagnostics { record, .. } => Self::Driver {
                state: String::from_utf8_lossy(&record.state.0).into_owned(),
                message: String::from_utf16_lossy(&record.message),
            },
            other => Self::Driver {
                state: String::new(),
                message: other.to_string(),
            },
        }
    }
}

/// Returns a problem whose cause ends with the driver's own words, on one line.
fn with_driver_words(cause: &str, message: &str) -> Problem {
    let words: Vec<&str> = message.trim_end_matches('\0').split_whitespace().collect();
    let line = crate::text::clipped(&words.join(" "), MOST_DRIVER_CHARACTERS);
    Problem::new(format!("{cause} ({})", line.trim_end_matches('.')))
}

fn no_answer(seconds: u32) -> Problem {
    Problem::new(format!("the server did not answer in {seconds} seconds"))
        .remedy("Check the server's address and your network, and try again")
}

impl Failure {
    /// SQL Server and Oracle give 42S02 for a table that does not exist, and PostgreSQL gives 42P01.
    pub fn is_missing_table(&self) -> bool {
        matches!(self, Self::Driver { state, .. } if state == "42S02" || state == "42P01")
    }

    /// PostgreSQL's driver gives one state for every failure to connect, so its words are read too.
    pub fn is_refused_log_in(&self) -> bool {
        matches!(self, Self::Driver { state, message }
            if state.starts_with("28") || message.contains("authentication failed"))
    }

    /// Describes a failure to log in. The driver's words are left out if they have the password.
    pub fn log_in_problem(self, password: &str) -> Problem {
        let is_refused = self.is_refused_log_in();
        let (state, message) = match self {
            Self::Driver { state, message } => (state, message),
            Self::NoAnswer { seconds } => return no_answer(seconds),
            Self::Other(problem) => return problem,
        };
        let (cause, remedy) = if is_refused {
            (
                "the server refused the user name or the password",
                "Use the database's log-in, not your P6 user's",
            )
        } else if state.starts_with("IM") || state == "01000" {
            (
                "the ODBC data source or its driver was not found",
                "Check the name. 'odbcinst -q -s' lists the data sources, and 'odbcinst -q -d' the drivers",
            )
        } else {
            (
                "cannot connect to the database",
                "Check that the server is running, and check its address and the database's name",
            )
        };
        let escaped = password.replace('}', "}}");
        if !password.is_empty() && (message.contains(password) || message.contains(&escaped)) {
            return Problem::new(cause).remedy(remedy);
        }
        with_driver_words(cause, &message).remedy(remedy)
    }

    pub fn query_problem(self) -> Problem {
        match self {
            // PostgreSQL gives class 57 when the server is shut down.
            Self::Driver { state, message }
                if state.starts_with("08") || state.starts_with("57P") =>
            {
                with_driver_words("the connection to the database was lost", &message)
                    .remedy("Nothing has been changed. Try again when the server can be reached")
            }
            Self::Driver { message, .. } => {
                with_driver_words("the database refused a query", &message).remedy(
                    "Check that this is P6's database, and that the log-in may read its tables",
                )
            }
            Self::NoAnswer { seconds } => no_answer(seconds),
            Self::Other(problem) => problem,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn failure(state: &str, message: &str) -> Failure {
        Failure::Driver {
            state: state.to_owned(),
            message: message.to_owned(),
        }
    }

    #[test]
    fn a_driver_cannot_put_the_password_in_a_message() {
        for message in ["bad value ti}ger", "bad setting PWD={ti}}ger}"] {
            let problem = failure("28000", message).log_in_problem("ti}ger");
            assert!(problem.to_string().contains("refused the user name"));
            assert!(!problem.to_string().contains("ger"), "{problem}");
        }
    }

    #[test]
    fn a_lost_connection_is_not_a_missing_table() {
        let lost = failure("08S01", "Communication link\nfailure.");
        assert!(!lost.is_missing_table());
        let message = lost.query_problem().to_string();
        assert!(message.contains("was lost (Communication link failure)"));
    }
}
