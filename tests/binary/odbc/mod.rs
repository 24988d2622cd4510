//! Tests against a real server. They are ignored unless `.ci/odbc` runs them.

mod cluster;

use std::net::TcpListener;
use std::path::Path;

use crate::support::terminal::Terminal;
use crate::support::{Done, Sandbox};

const XER: &str = include_str!("../../../sample-projects/pump-station.xer");
const RUN: &str = "--iterations 300 --seed 1";

fn connection_string(port: &str, database: &str) -> String {
    format!("Driver={{PostgreSQL Unicode}};Server=127.0.0.1;Port={port};Database={database}")
}

fn remember(sandbox: &Sandbox, port: &str, database: &str) {
    let mut add = sandbox.command(&format!(
        "connection add p6 --user {database}_reader --schema admuser"
    ));
    add.arg(connection_string(port, database));
    assert!(add.output().unwrap().status.success());
}

/// Loads the sample into a new database, applies `changes`, and remembers the database as `db:p6`.
fn site(database: &str, changes: &str) -> Sandbox {
    cluster::create_database(database);
    cluster::execute(database, &(cluster::tables_sql(XER) + changes));
    let sandbox = Sandbox::new();
    sandbox.sample("pump-station.xer");
    remember(&sandbox, &cluster::port(), database);
    sandbox
}

/// Returns the random end of the password, which no escaping would change.
fn secret() -> String {
    let password = cluster::password();
    password[password.len() - 16..].to_owned()
}

/// Runs a command, and checks that it does not print the password.
fn run_with(sandbox: &Sandbox, password: &str, arguments: &str, more: &[&str]) -> Done {
    let mut command = sandbox.command(arguments);
    command.args(more).env("SCHEDRISK_DB_PASSWORD", password);
    let output = command.output().unwrap();
    let done = Done {
        status: output.status.code().unwrap(),
        out: String::from_utf8(output.stdout).unwrap(),
        err: String::from_utf8(output.stderr).unwrap(),
    };
    assert!(!done.out.contains(&secret()) && !done.err.contains(&secret()));
    done
}

fn output(sandbox: &Sandbox, arguments: &str, more: &[&str]) -> String {
    let done = run_with(sandbox, &cluster::password(), arguments, more);
    assert_eq!(done.status, 0, "{arguments}: {}", done.err);
    done.out
}

#[track_caller]
fn assert_refused(sandbox: &Sandbox, password: &str, words: &str) {
    let Done { status, out, err } = run_with(sandbox, password, "schedule db:p6", &[]);
    assert_eq!(
        (status, out.as_str(), err.lines().count()),
        (2, "", 1),
        "{err}"
    );
    assert!(err.contains("db:p6") && err.contains(words), "{err}");
}

/// Checks that no file has the password, and returns the names of the files.
fn files_without_password(folder: &Path) -> Vec<String> {
    let mut names = Vec::new();
    for entry in folder.read_dir().unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            names.extend(files_without_password(&path));
        } else {
            let bytes = std::fs::read(&path).unwrap();
            assert!(
                !String::from_utf8_lossy(&bytes).contains(&secret()),
                "{path:?}"
            );
            names.push(path.file_name().unwrap().to_string_lossy().into_owned());
        }
    }
    names
}

#[test]
#[ignore = "needs the server that .ci/odbc starts"]
fn dates_and_costs_are_those_of_the_xer() {
    let deleted_link = "INSERT INTO TASKPRED SELECT task_pred_id + 90000, task_id, pred_task_id,
        proj_id, pred_proj_id, pred_type, 4000, 1, now() FROM TASKPRED;";
    let sandbox = site("same", deleted_link);
    for command in [
        "schedule {} --format csv",
        &format!("run {{}} {RUN} --format csv"),
    ] {
        let from_xer = sandbox.output(&command.replace("{}", "pump-station.xer"));
        assert!(from_xer.lines().count() > 20);
        assert_eq!(
            output(&sandbox, &command.replace("{}", "db:p6"), &[]),
            from_xer
        );
    }
    let project = |source: &str| {
        let text = output(&sandbox, &format!("run {source} {RUN} --format json"), &[]);
        serde_json::from_str::<serde_json::Value>(&text).unwrap()["project"]["cost"].clone()
    };
    assert!(project("db:p6")["mean"].as_f64().unwrap() > 1e5);
    assert_eq!(project("db:p6"), project("pump-station.xer"));
}

#[test]
#[ignore = "needs the server that .ci/odbc starts"]
fn long_text_and_blobs_come_whole() {
    let changes = "UPDATE TASK SET task_name = repeat('泵é🙂', 30000) || 'end'
            WHERE task_id = (SELECT min(task_id) FROM TASK);
        UPDATE CALENDAR SET clndr_data = overlay(clndr_data PLACING
            convert_to(repeat(' ', 200000), 'UTF8') FROM position('(0||Exceptions' IN clndr_data) FOR 0)
            WHERE position('(0||Exceptions' IN clndr_data) > 0;";
    let sandbox = site("lengthy", changes);
    let rows = output(&sandbox, "schedule db:p6 --format csv", &[]);
    assert!(rows.contains(&("泵é🙂".repeat(30000) + "end")));
    assert!(rows.contains("2028-01-12"));
    output(&sandbox, "check db:p6", &[]);
}

#[test]
#[ignore = "needs the server that .ci/odbc starts"]
fn a_project_id_may_have_quotes() {
    let id = "O'Neil \"B\"; --?";
    let changes = format!(
        "UPDATE PROJECT SET proj_short_name = {};
         INSERT INTO PROJECT (proj_id, proj_short_name) VALUES (2, 'Other');
         INSERT INTO PROJWBS (wbs_id, proj_id, proj_node_flag, wbs_name) VALUES (9000, 2, 'Y', 'Other');",
        cluster::literal(id)
    );
    let sandbox = site("quotes", &changes);
    let rows = output(&sandbox, "schedule db:p6 --format csv --project", &[id]);
    assert!(rows.contains("2028-01-12"));
    let unknown = run_with(
        &sandbox,
        &cluster::password(),
        "schedule db:p6 --project",
        &["O'Hara"],
    );
    assert!(
        unknown.err.contains("no project 'O'Hara'"),
        "{}",
        unknown.err
    );
}

#[test]
#[ignore = "needs the server that .ci/odbc starts"]
fn a_wrong_or_missing_password_is_named() {
    let sandbox = site("wrong", "");
    assert_refused(
        &sandbox,
        &format!("x{}", secret()),
        "refused the user name or the password",
    );
    let mut command = sandbox.command("schedule db:p6");
    let without = command
        .env_remove("SCHEDRISK_DB_PASSWORD")
        .output()
        .unwrap();
    assert!(String::from_utf8_lossy(&without.stderr).contains("Set SCHEDRISK_DB_PASSWORD"));
}

#[test]
#[ignore = "needs the server that .ci/odbc starts"]
fn another_kind_of_database_is_named() {
    cluster::create_database("shop");
    cluster::execute("shop", "CREATE TABLE admuser.orders (id integer);");
    let sandbox = Sandbox::new();
    remember(&sandbox, &cluster::port(), "shop");
    assert_refused(&sandbox, &cluster::password(), "not a P6 database");
}

#[test]
#[ignore = "needs the server that .ci/odbc starts"]
fn a_table_that_cannot_be_read_is_never_taken_as_empty() {
    let denied = site("denied", "REVOKE SELECT ON PROJCOST FROM denied_reader;");
    assert_refused(&denied, &cluster::password(), "may read its tables");
    let hidden = site("hidden", "DROP TABLE PROJCOST;");
    assert_refused(&hidden, &cluster::password(), "admuser.PROJCOST");
    // Reading this view ends the reader's own connection.
    let changes = "ALTER TABLE PROJCOST RENAME TO costs; CREATE VIEW PROJCOST AS
        SELECT * FROM costs WHERE pg_terminate_backend(pg_backend_pid());";
    assert_refused(&site("lost", changes), &cluster::password(), "was lost");
}

#[test]
#[ignore = "needs the server that .ci/odbc starts"]
fn a_project_that_keeps_changing_is_refused() {
    let changes = "ALTER TABLE PROJCOST RENAME TO costs;
        CREATE VIEW PROJCOST AS SELECT *, random() AS act_qty FROM costs;";
    assert_refused(
        &site("changing", changes),
        &cluster::password(),
        "while it was read",
    );
}

#[test]
#[ignore = "waits for the log-in timeout; .ci/odbc runs it"]
fn a_server_that_never_answers_is_given_up() {
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let sandbox = Sandbox::new();
    remember(
        &sandbox,
        &silent.local_addr().unwrap().port().to_string(),
        "silent",
    );
    assert_refused(&sandbox, &cluster::password(), "address");
}

#[test]
#[ignore = "needs the server that .ci/odbc starts"]
fn the_password_is_in_no_report_or_stored_file() {
    let sandbox = site("reports", "");
    sandbox.write("risk.csv", "id,optimistic,pessimistic\n*,90%,150%\n");
    output(&sandbox, "risk import db:p6 risk.csv", &[]);
    output(
        &sandbox,
        &format!("run db:p6 {RUN} --report --output report.html"),
        &[],
    );
    output(
        &sandbox,
        &format!("run db:p6 {RUN} --output results.json"),
        &[],
    );
    assert!(sandbox.read("report.html").contains("schedrisk run db:p6"));
    let files = files_without_password(sandbox.folder());
    assert!(
        files.iter().any(|name| name.ends_with(".risk.ron")),
        "{files:?}"
    );
}

#[test]
#[ignore = "needs the server that .ci/odbc starts"]
fn the_command_line_asks_for_the_password() {
    let sandbox = site("prompt", "");
    let mut terminal = Terminal::start(&sandbox, "check db:p6");
    terminal.wait_for("Password of prompt_reader for db:p6:");
    terminal.wait_for_hidden_input();
    terminal.send(&format!("{}\n", cluster::password()));
    assert_eq!(terminal.finish(), 0, "{}", terminal.screen());
    assert!(!terminal.screen().contains(&secret()));
}

#[test]
#[ignore = "needs the server that .ci/odbc starts"]
fn a_stopped_server_loses_no_edit() {
    let sandbox = site("stopped", "");
    let mut terminal = Terminal::start(&sandbox, "db:p6 --project PS-01");
    terminal.wait_for("Log in to a P6 database").send("wrong\r");
    terminal
        .wait_for("refused the user name")
        .send(&cluster::password());
    terminal.wait_for(&"*".repeat(cluster::password().chars().count()));
    assert!(!terminal.screen().contains(&secret()));
    terminal.send("\r").wait_for("Milestones and");
    let _stopped = cluster::stop();
    assert_refused(&sandbox, &cluster::password(), "server is running");
    terminal.send("j.\x13").wait_for("Saved");
    assert_eq!(terminal.send("Q").finish(), 0);
    let files = files_without_password(sandbox.folder());
    assert!(
        files.iter().any(|name| name.ends_with(".risk.ron")),
        "{files:?}"
    );
    assert!(files.contains(&"recent.ron".to_owned()), "{files:?}");
}
