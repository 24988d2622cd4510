//! The database servers that the user has logged in to. No password is kept here.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Home, Stored};
use crate::Problem;

const FILE: &str = "connections.ron";

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredConnection {
    /// This is the name of an ODBC data source, or a connection string.
    pub odbc: String,
    /// With no user, the driver logs in by its own means, such as Kerberos.
    #[serde(default)]
    pub user: String,
    /// With no schema, the tables are found in the user's default schema.
    #[serde(default)]
    pub schema: String,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Connections {
    version: u32,
    connections: BTreeMap<String, StoredConnection>,
}

impl Default for Connections {
    fn default() -> Self {
        Self {
            version: Self::VERSION,
            connections: BTreeMap::new(),
        }
    }
}

impl Stored for Connections {
    const WHAT: &'static str = "list of connections";
    const VERSION: u32 = 1;
    const DEPTH: usize = 3;
}

impl Home {
    /// Returns the remembered connections, by name.
    pub fn connections(&self) -> Result<BTreeMap<String, StoredConnection>, Problem> {
        let stored: Connections = self.config.load(FILE)?.unwrap_or_default();
        Ok(stored.connections)
    }

    /// Remembers a connection, in place of any that has the same name.
    pub fn remember_connection(
        &self,
        name: &str,
        connection: StoredConnection,
    ) -> Result<(), Problem> {
        let add = |stored: &mut Connections| {
            stored.connections.insert(name.to_owned(), connection);
        };
        self.config.update(FILE, add).map(drop)
    }

    pub fn forget_connection(&self, name: &str) -> Result<(), Problem> {
        let remove = |stored: &mut Connections| {
            stored.connections.remove(name);
        };
        self.config.update(FILE, remove).map(drop)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::format::{decode, encode};

    #[test]
    fn version_1_opens_whole() {
        let text = include_str!("../../tests/fixtures/connections-v1.ron");
        let stored: Connections = decode(text.as_bytes()).unwrap();
        let expected = StoredConnection {
            odbc: "P6_LIVE".to_owned(),
            user: "reader".to_owned(),
            schema: "admuser".to_owned(),
        };
        assert_eq!(stored.connections["live"], expected);
        assert_eq!(encode(&stored).unwrap(), text);
    }
}
