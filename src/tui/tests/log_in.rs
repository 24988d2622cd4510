//! Tests of the log-in form. None of them reaches a server.

use std::sync::Arc;

use super::Driver;
use crate::files::Server;
use crate::store::StoredConnection;
use crate::tui::log_in;

/// Opens the form of a connection whose data source is not set up.
fn form(user: &str) -> Driver {
    let mut driver = Driver::open("sample:tutorial", (80, 24));
    let details = StoredConnection {
        odbc: "schedrisk test".to_owned(),
        user: user.to_owned(),
        schema: String::new(),
    };
    let server = Server::new("live", details).unwrap();
    log_in::open(&mut driver.app.cx, &server, Arc::new(|_, _| {}));
    driver.press("ctrl-l").wait();
    driver
}

#[test]
fn the_password_is_masked_with_or_without_the_focus() {
    let mut driver = form("masked");
    for keys in ["'tiger' space", "backtab"] {
        let screen = driver.press(keys).screen();
        assert!(screen.contains(" ****** "), "{screen}");
        assert!(!screen.contains("tiger"), "{screen}");
        assert!(screen.contains("not your rights in P6"), "{screen}");
    }
}

#[test]
fn a_password_in_the_connection_string_is_refused() {
    let mut driver = form("refused");
    let screen = driver.press("tab tab 'DSN=a;PWD=tiger' enter").screen();
    assert!(screen.contains("has a password in it"), "{screen}");
    assert!(driver.app.cx.home.connections().unwrap().is_empty());
}

#[cfg(not(feature = "odbc"))]
#[test]
fn a_failure_shows_the_form_again_and_remembers_nothing() {
    let mut driver = form("failed");
    let screen = driver.press("'tiger' enter").wait().screen();
    assert!(screen.contains("cannot read a database"), "{screen}");
    assert!(screen.contains("schedrisk test"), "{screen}");
    assert!(driver.app.cx.home.connections().unwrap().is_empty());
}
