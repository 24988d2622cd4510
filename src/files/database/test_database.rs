//! Builds a P6 database for tests, from the sample XER file.

use std::path::Path;

use rusqlite::types::Value;
use rusqlite::{Connection, params_from_iter};

pub const SAMPLE_XER: &str = include_str!("../../../sample-projects/pump-station.xer");

/// These statements add what an export lacks: the EPS, a second project and a template.
const ENTERPRISE: &str = "
    ALTER TABLE PROJECT DROP COLUMN export_flag;
    ALTER TABLE PROJECT ADD project_flag TEXT DEFAULT 'Y';
    ALTER TABLE PROJECT ADD orig_proj_id INTEGER;
    ALTER TABLE PROJECT ADD sum_base_proj_id INTEGER;
    ALTER TABLE PROJWBS ADD status_code TEXT;
    UPDATE PROJWBS SET parent_wbs_id = 9002 WHERE proj_node_flag = 'Y';
    INSERT INTO PROJECT (proj_id, proj_short_name, project_flag, plan_start_date) VALUES
        (901, 'ALL', 'N', NULL), (902, 'WATER', 'N', NULL),
        (2, 'road/7', 'Y', '2026-01-05 08:00:00'), (3, 'TEMPLATE', 'Y', '2026-01-05 08:00:00');
    INSERT INTO PROJWBS (wbs_id, proj_id, seq_num, proj_node_flag, wbs_name, parent_wbs_id, status_code)
    VALUES (9001, 901, 1, 'Y', 'Enterprise', NULL, 'WS_Open'), (9002, 902, 1, 'Y', 'Water', 9001, 'WS_Open'),
        (9003, 2, 2, 'Y', 'Access road', 9001, 'WS_Open'), (9004, 3, 3, 'Y', 'Standard', 9001, 'WS_Template');
    INSERT INTO TASK (task_id, proj_id, wbs_id, clndr_id, task_code, target_drtn_hr_cnt, early_start_date, early_end_date)
    VALUES (90001, 2, 9003, 2, 'R1', 40, '2026-01-05 08:00:00', '2026-01-09 17:00:00'),
        (90002, 2, 9003, 2, 'R2', 40, '2030-01-07 08:00:00', '2030-01-11 17:00:00');
";

/// Makes a database in WAL mode with the projects `PS-01` and `road/7`, and returns a connection that
/// can write to it.
pub fn create(path: &Path) -> Connection {
    let database = Connection::open(path).unwrap();
    let set_up = "PRAGMA synchronous = OFF; PRAGMA journal_mode = WAL; BEGIN;
        CREATE TABLE PROJPROP (proj_id INTEGER, prop_name TEXT, prop_value TEXT)";
    database.execute_batch(set_up).unwrap();
    let (mut table, mut columns) = ("", Vec::new());
    for line in SAMPLE_XER.lines() {
        let cells: Vec<&str> = line.split('\t').collect();
        match cells[..] {
            ["%T", name] => table = name,
            ["%F", ref names @ ..] => {
                columns = names.to_vec();
                create_table(&database, table, &columns);
            }
            ["%R", ref values @ ..] => insert(&database, table, &columns, values),
            _ => {}
        }
    }
    database.execute_batch(ENTERPRISE).unwrap();
    (database.execute_batch("DROP TABLE SCHEDOPTIONS; COMMIT")).unwrap();
    database
}

fn create_table(database: &Connection, table: &str, columns: &[&str]) {
    let mut definitions = Vec::new();
    for column in columns.iter().chain(&["delete_date", "delete_session_id"]) {
        let is_number = ["_id", "_cnt", "_cost", "_qty"].map(|end| column.ends_with(end));
        let kind = if is_number.contains(&true) {
            "NUMERIC"
        } else {
            "TEXT"
        };
        definitions.push(format!("{} {kind}", column.to_uppercase()));
    }
    let sql = format!("CREATE TABLE {table} ({})", definitions.join(", "));
    database.execute(&sql, []).unwrap();
}

fn insert(database: &Connection, table: &str, columns: &[&str], values: &[&str]) {
    let pairs = || columns.iter().zip(values);
    if table == "SCHEDOPTIONS" {
        let options: Vec<String> = pairs()
            .map(|(name, value)| format!("{name}|{value}"))
            .collect();
        let text = format!(
            "(0||({})((0||LevelPriorityList(a|b)())))",
            options.join("|")
        );
        let sql = "INSERT INTO PROJPROP VALUES (1, 'scheduling', ?)";
        database.execute(sql, [text]).unwrap();
    }
    let stored = pairs().map(|(&column, &value)| match column {
        _ if value.is_empty() => Value::Null,
        "clndr_data" => Value::Blob(format!("{value}\0").into_bytes()),
        "task_name" => Value::Text(format!("{value}\0\0")),
        _ if column.ends_with("_date") => Value::Text(format!("{value}:00")),
        _ => Value::Text(value.to_owned()),
    });
    let marks = vec!["?"; columns.len()].join(", ");
    let sql = format!(
        "INSERT INTO {table} ({}) VALUES ({marks})",
        columns.join(", ")
    );
    database.execute(&sql, params_from_iter(stored)).unwrap();
}
