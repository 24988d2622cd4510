//! The throwaway PostgreSQL cluster that `.ci/odbc` starts, and P6's tables for it.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

fn variable(name: &str) -> String {
    std::env::var(name).unwrap_or_else(|_| panic!("{name} is not set. Run this through .ci/odbc"))
}

pub fn password() -> String {
    variable("ODBC_TEST_PASSWORD")
}

pub fn port() -> String {
    variable("ODBC_TEST_PORT")
}

/// Runs SQL as the cluster's owner.
pub fn execute(database: &str, sql: &str) {
    let mut psql = Command::new(variable("ODBC_TEST_PSQL"))
        .args(["-Xq", "-v", "ON_ERROR_STOP=1", "-U", "planner"])
        .args(["-h", "127.0.0.1", "-p", &port(), "-d", database])
        .env("PGPASSWORD", password())
        .env("PGCLIENTENCODING", "UTF8")
        .stdin(Stdio::piped())
        .spawn()
        .unwrap();
    let mut input = psql.stdin.take().unwrap();
    input.write_all(sql.as_bytes()).unwrap();
    drop(input);
    assert!(psql.wait().unwrap().success());
}

/// The server is stopped while this value lives.
pub struct Stopped;

fn control(action: &str) {
    let script = Path::new(&variable("ODBC_TEST_FOLDER")).join("control");
    assert!(Command::new(script).arg(action).status().unwrap().success());
}

pub fn stop() -> Stopped {
    control("stop");
    Stopped
}

impl Drop for Stopped {
    fn drop(&mut self) {
        control("start");
    }
}

pub fn literal(text: &str) -> String {
    if text.is_empty() {
        return "NULL".to_owned();
    }
    format!("'{}'", text.replace('\'', "''"))
}

/// Creates an empty database, and a user `NAME_reader` who may only read what is later put in it.
pub fn create_database(name: &str) {
    let password = literal(&password());
    let create = format!("CREATE DATABASE {name}; CREATE USER {name}_reader PASSWORD {password};");
    execute("postgres", &create);
    let grant = format!(
        "CREATE SCHEMA admuser; GRANT USAGE ON SCHEMA admuser TO {name}_reader;
         ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO {name}_reader;"
    );
    execute(name, &grant);
}

/// P6 names a column by the kind of its values. Oracle holds calendars as blobs.
fn column_type(column: &str) -> &'static str {
    let ends_with = |endings: &[&str]| endings.iter().any(|ending| column.ends_with(ending));
    if column == "clndr_data" {
        "bytea"
    } else if ends_with(&["_id", "seq_num"]) {
        "integer"
    } else if ends_with(&["_date"]) {
        "timestamp"
    } else if ends_with(&["_cnt", "_qty", "_cost", "_per_hr", "_rate"]) {
        "numeric(23, 6)"
    } else {
        "text"
    }
}

/// A database has no table of options, but one property of the project with all of them.
fn options_sql(columns: &[&str], cells: &[&str]) -> String {
    let mut pairs = Vec::new();
    for (column, cell) in columns.iter().zip(cells) {
        if !column.ends_with("_id") {
            pairs.push(format!("{column}|{cell}"));
        }
    }
    format!(
        "CREATE TABLE PROJPROP (proj_id integer, prop_name text, prop_value text);
         INSERT INTO PROJPROP VALUES (1, 'scheduling', '(0||({})())');\n",
        pairs.join("|")
    )
}

/// Returns the SQL that puts a one-project XER in the schema `admuser`.
pub fn tables_sql(xer: &str) -> String {
    let mut sql = "SET search_path = admuser;\n".to_owned();
    let (mut table, mut columns) = ("", Vec::new());
    for line in xer.lines() {
        let (kind, rest) = line.split_once('\t').unwrap_or_default();
        let cells: Vec<&str> = rest.split('\t').collect();
        match (kind, table) {
            ("%T", _) => table = rest,
            ("%F", "SCHEDOPTIONS") => columns = cells,
            ("%R", "SCHEDOPTIONS") => sql += &options_sql(&columns, &cells),
            ("%F", _) => {
                sql += &format!("CREATE TABLE {table} (");
                for column in cells {
                    sql += &format!("{column} {}, ", column_type(column));
                }
                sql += "delete_session_id integer, delete_date timestamp);\n";
            }
            ("%R", _) => {
                let values: Vec<String> = cells.into_iter().map(literal).collect();
                sql += &format!("INSERT INTO {table} VALUES ({});\n", values.join(", "));
            }
            _ => {}
        }
    }
    sql + "ALTER TABLE PROJECT DROP export_flag, ADD project_flag char(1) DEFAULT 'Y',
             ADD orig_proj_id integer, ADD sum_base_proj_id integer;
           ALTER TABLE PROJWBS ADD status_code text DEFAULT 'WS_Open';
           CREATE TABLE PREFER AS SELECT min(curr_id) AS curr_id FROM CURRTYPE;"
}
