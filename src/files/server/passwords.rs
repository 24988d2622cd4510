//! The passwords that were typed since the program started. They are only ever in memory.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::store::StoredConnection;

/// This environment variable gives the password, when none has been typed.
pub const PASSWORD_VARIABLE: &str = "SCHEDRISK_DB_PASSWORD";

/// The key is the connection string and the user, so a password never goes to another server.
type Passwords = BTreeMap<(String, String), String>;

fn typed() -> MutexGuard<'static, Passwords> {
    static TYPED: Mutex<Passwords> = Mutex::new(BTreeMap::new());
    TYPED.lock().unwrap_or_else(PoisonError::into_inner)
}

fn key(details: &StoredConnection) -> (String, String) {
    (details.odbc.clone(), details.user.clone())
}

pub fn keep(details: &StoredConnection, password: String) {
    typed().insert(key(details), password);
}

#[cfg(feature = "odbc")]
pub fn forget(details: &StoredConnection) {
    typed().remove(&key(details));
}

/// Returns the typed password, or else the environment's if the connection has a user.
pub fn find(details: &StoredConnection) -> Option<String> {
    if let Some(password) = typed().get(&key(details)) {
        return Some(password.clone());
    }
    if details.user.is_empty() {
        return None;
    }
    std::env::var(PASSWORD_VARIABLE).ok()
}
