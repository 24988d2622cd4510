//! Reads and writes ODBC connection strings. No message here repeats the text, which may hold a password.

use crate::Problem;

/// A setting whose key has one of these words holds a secret.
const SECRET_WORDS: [&str; 5] = ["pwd", "password", "passwd", "secret", "token"];

/// A connection string is a list of keys with their values.
#[derive(Clone, Default)]
pub struct ConnectionString(Vec<(String, String)>);

fn malformed(cause: &str) -> Problem {
    Problem::new(format!("the connection string {cause}"))
        .remedy("Write it as Key=value;Key={value}, or give the name of an ODBC data source")
}

/// Returns the problem of a password that was typed where it would be stored.
pub fn password_refused(field: &str) -> Problem {
    Problem::new(format!(
        "the {field} has a password in it, and passwords are never stored"
    ))
    .remedy("Remove the password. You are asked for it when you log in")
}

/// Splits a value from the settings after it. Inside braces, `}}` stands for one brace.
fn split_value(text: &str) -> Result<(String, &str), Problem> {
    let Some(mut rest) = text.trim_start().strip_prefix('{') else {
        let (value, rest) = text.split_once(';').unwrap_or((text, ""));
        return Ok((value.trim().to_owned(), rest));
    };
    let mut value = String::new();
    loop {
        let (part, after) =
            (rest.split_once('}')).ok_or_else(|| malformed("has a { that is not closed"))?;
        value.push_str(part);
        if let Some(after) = after.strip_prefix('}') {
            value.push('}');
            rest = after;
        } else if after.trim().is_empty() || after.trim_start().starts_with(';') {
            return Ok((value, after));
        } else {
            return Err(malformed("has text between a } and the next ;"));
        }
    }
}

/// Returns true if a setting is a secret, or has one in its value.
fn holds_secret(key: &str, value: &str) -> bool {
    let (key, value) = (key.to_lowercase(), value.to_lowercase().replace(' ', ""));
    for word in SECRET_WORDS {
        if key.contains(word) || value.contains(&format!("{word}=")) {
            return true;
        }
    }
    if key == "uid" {
        return user_holds_password(&value);
    }
    // Oracle takes `user/password@server`, and a URL takes `user:password@server`.
    value.split_once('@').is_some_and(|(before, _)| {
        let log_in = before.split_once("://").map_or(before, |(_, rest)| rest);
        log_in.contains(['/', ':'])
    })
}

/// Returns true for Oracle's form `user/password`. A slash alone asks for the system's log-in.
pub fn user_holds_password(user: &str) -> bool {
    user.split_once('/')
        .is_some_and(|(_, password)| !password.is_empty())
}

impl ConnectionString {
    /// Reads a connection string, or the name of a data source. Refuses any secret in it.
    pub fn parse(text: &str) -> Result<Self, Problem> {
        let mut settings = Self::default();
        if text.trim().is_empty() {
            return Err(malformed("is empty"));
        }
        if text.contains(char::is_control) {
            return Err(malformed("has a control character"));
        }
        if text.contains('=') {
            let mut rest = text.trim_start_matches([';', ' ']);
            while !rest.is_empty() {
                let (key, after) = rest.split_once('=').unwrap_or_default();
                if key.trim().is_empty() || key.contains([';', '{', '}']) {
                    return Err(malformed("has a part that is not Key=value"));
                }
                let (value, after) = split_value(after)?;
                settings.0.push((key.trim().to_owned(), value));
                rest = after.trim_start_matches([';', ' ']);
            }
        } else {
            settings.set("DSN", text.trim());
        }
        if (settings.0.iter()).any(|(key, value)| holds_secret(key, value)) {
            return Err(password_refused("connection string"));
        }
        Ok(settings)
    }

    /// Adds a setting, in place of any that has the same key.
    pub fn set(&mut self, key: &str, value: &str) {
        self.0.retain(|(other, _)| !other.eq_ignore_ascii_case(key));
        self.0.push((key.to_owned(), value.to_owned()));
    }

    /// Returns the text for the driver. A value that could be misread is put in braces.
    #[cfg(any(test, feature = "odbc"))]
    pub fn text(&self) -> String {
        let is_plain = |letter: char| letter.is_alphanumeric() || "_-.,:/\\@ ".contains(letter);
        let mut text = String::new();
        for (key, value) in &self.0 {
            if value.chars().all(is_plain) && value.trim() == value {
                text += &format!("{key}={value};");
            } else {
                text += &format!("{key}={{{}}};", value.replace('}', "}}"));
            }
        }
        text
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn rewritten(text: &str) -> Result<String, String> {
        let parsed = ConnectionString::parse(text).map_err(|problem| problem.to_string())?;
        Ok(parsed.text())
    }

    #[test]
    fn reads_a_data_source_or_settings() {
        assert_eq!(rewritten(" P6 live ").unwrap(), "DSN=P6 live;");
        assert_eq!(
            rewritten("Driver={SQL Server}; Server = p6\\a,14 ;;App={a;}}b}").unwrap(),
            "Driver=SQL Server;Server=p6\\a,14;App={a;}}b};"
        );
        assert!(rewritten("UID=ann@site;Authentication=ActiveDirectoryPassword").is_ok());
        for text in ["", "a={b", "a={b}c", "a=b;c", "=b", "a;b=c", "a=\0"] {
            assert!(
                rewritten(text).unwrap_err().contains("Write it as"),
                "{text}"
            );
        }
    }

    #[test]
    fn refuses_a_password_without_repeating_it() {
        for text in [
            "DSN=a;PWD=tiger",
            "DSN=a; Password ={tiger}",
            "DSN=a;pqopt={sslmode=require password = tiger}",
            "DSN=a;KeyStoreSecret=tiger",
            "DSN=a;UID=scott/tiger",
            "DBQ=scott/tiger@p6",
            "scott/tiger@p6",
            "Database=postgresql://scott:tiger@p6/a",
        ] {
            let message = rewritten(text).unwrap_err();
            assert!(message.contains("never stored"), "{text}");
            assert!(!message.contains("tiger"), "{text}");
        }
    }

    proptest! {
        #[test]
        fn a_value_cannot_add_a_setting(value in "[a;{}=+ '%é]{0,12}") {
            let mut settings = ConnectionString::default();
            settings.set("First", &value);
            settings.set("Last", "z");
            let read = ConnectionString::parse(&settings.text()).unwrap();
            prop_assert_eq!(read.0, settings.0);
        }
    }
}
