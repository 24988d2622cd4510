//! Tests of remembered connections. None of them reaches a server.

use crate::support::Sandbox;

const FILE: &str = ".home/schedrisk/connections.ron";

#[test]
fn a_connection_is_added_listed_and_removed() {
    let sandbox = Sandbox::new();
    sandbox.output("connection add live P6_LIVE --user reader --schema admuser");
    assert_eq!(
        sandbox.output("connection list").trim(),
        "db:live  P6_LIVE  user reader  schema admuser"
    );
    sandbox.refuses("run db:test", &["no connection called 'test'", "live"]);
    sandbox.output("connection remove live");
    sandbox.refuses("connection remove live", &["no connection called 'live'"]);
}

#[test]
fn a_password_is_neither_remembered_nor_repeated() {
    let sandbox = Sandbox::new();
    for command in [
        "connection add live DSN=a;PWD=tiger",
        "connection add live a --user scott/tiger",
        "connection add DSN=a;PWD=tiger live",
        "run db:DSN=a;PWD=tiger",
    ] {
        let done = sandbox.run(command);
        assert_eq!(done.status, 2, "{command}");
        assert!(!done.err.contains("tiger"), "{}", done.err);
        assert!(!sandbox.path(FILE).exists(), "{command}");
    }
}

#[test]
fn an_edited_file_is_checked_again() {
    let sandbox = Sandbox::new();
    sandbox.output("connection add live P6_LIVE --schema admuser");
    let stored = sandbox.read(FILE);
    sandbox.write(FILE, stored.replace("admuser", "adm user"));
    sandbox.refuses("run db:live", &["connection live", "plain SQL name"]);
    sandbox.write(FILE, stored.replace("P6_LIVE", "DSN=a;PWD=tiger"));
    sandbox.refuses("run db:live", &["never stored"]);
    assert!(!sandbox.output("connection list").contains("tiger"));
}

#[cfg(not(feature = "odbc"))]
#[test]
fn a_build_without_odbc_says_how_to_get_it() {
    let sandbox = Sandbox::new();
    sandbox.output("connection add live P6_LIVE --user reader");
    for command in ["run db:live", "db:live"] {
        sandbox.refuses(command, &["--features odbc"]);
    }
}
