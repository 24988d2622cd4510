//! Runs queries through an ODBC driver.
//!
//! Some drivers ignore their timeouts. Each connection therefore has a thread of its own, and the
//! caller waits for that thread only for a limited time.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use odbc_api::parameter::InputParameter;
use odbc_api::sys::Timestamp;
use odbc_api::{ConnectionOptions, Cursor, CursorRow, DataType, IntoParameter, Nullable};

use super::odbc_problems::Failure;
use crate::Problem;
use crate::import::{BoundValue, Connection, QueryRows};

const LOG_IN_SECONDS: u32 = 15;
const QUERY_SECONDS: u32 = 300;
/// The driver has this much longer to report a timeout in its own words.
const GRACE_SECONDS: u32 = 2;

/// Dates and costs depend on these tables, which every P6 server has. Oracle reports a table that the
/// user may not read as one that does not exist, so none of them may be taken as empty.
const NEEDED_TABLES: [&str; 10] = [
    "PROJECT", "PROJWBS", "PROJPROP", "PROJCOST", "CALENDAR", "TASK", "TASKPRED", "TASKRSRC",
    "RSRC", "RSRCRATE",
];

type Reply = Result<QueryRows, Failure>;

struct Query {
    sql: String,
    values: Vec<BoundValue>,
    reply: Sender<Reply>,
}

pub struct OdbcConnection {
    queries: Sender<Query>,
    /// The schema is empty, or has been checked as an identifier.
    schema: String,
}

fn wait<T>(reply: &Receiver<Result<T, Failure>>, seconds: u32) -> Result<T, Failure> {
    let limit = Duration::from_secs((seconds + GRACE_SECONDS).into());
    (reply.recv_timeout(limit)).unwrap_or(Err(Failure::NoAnswer { seconds }))
}

impl OdbcConnection {
    pub fn open(connection_string: String, schema: &str) -> Result<Self, Failure> {
        let (queries, received) = channel::<Query>();
        let (report, logged_in) = channel();
        std::thread::spawn(move || match log_in(&connection_string) {
            Ok(connection) => {
                report.send(Ok(())).ok();
                for query in received {
                    let rows = select(&connection, &query.sql, query.values);
                    query.reply.send(rows).ok();
                }
                disconnect(connection);
            }
            Err(failure) => {
                report.send(Err(failure)).ok();
            }
        });
        wait(&logged_in, LOG_IN_SECONDS)?;
        Ok(Self {
            queries,
            schema: schema.to_owned(),
        })
    }

    fn send(&self, sql: &str, values: &[BoundValue]) -> Reply {
        if !sql.starts_with("SELECT ") || sql.contains(';') {
            return Err(Problem::new("only a SELECT may be sent to the database").into());
        }
        let (reply, answer) = channel();
        let query = Query {
            sql: sql.to_owned(),
            values: values.to_vec(),
            reply,
        };
        self.queries.send(query).ok();
        wait(&answer, QUERY_SECONDS)
    }
}

impl Connection for OdbcConnection {
    /// Asks for no rows of the table. Unlike the driver's catalogue, this also finds a synonym.
    fn table(&mut self, name: &str) -> Result<Option<String>, Problem> {
        let mut table = name.to_owned();
        if !self.schema.is_empty() {
            table = format!("{}.{name}", self.schema);
        }
        match self.send(&format!("SELECT * FROM {table} WHERE 1 = 0"), &[]) {
            Ok(_) => Ok(Some(table)),
            Err(failure) if !failure.is_missing_table() => Err(failure.query_problem()),
            Err(_) if NEEDED_TABLES.contains(&name) => Err(Problem::new(format!(
                "this is not a P6 database, or the log-in cannot see its table {table}"
            ))
            .remedy("Check the database's name, the schema, and the user's right to read")),
            Err(_) => Ok(None),
        }
    }

    fn query(&mut self, sql: &str, values: &[BoundValue]) -> Result<QueryRows, Problem> {
        self.send(sql, values).map_err(Failure::query_problem)
    }
}

fn log_in(connection_string: &str) -> Result<odbc_api::Connection<'static>, Failure> {
    let options = ConnectionOptions {
        login_timeout_sec: Some(LOG_IN_SECONDS),
        ..ConnectionOptions::default()
    };
    Ok(odbc_api::environment()?.connect_with_connection_string(connection_string, options)?)
}

/// Dropping a connection panics if the driver cannot disconnect, as when the server has gone.
fn disconnect(connection: odbc_api::Connection<'_>) {
    let mut handle = connection.into_handle();
    if handle.disconnect().is_err() {
        std::mem::forget(handle);
    }
}

fn parameter(value: BoundValue) -> Box<dyn InputParameter> {
    match value {
        // Oracle's driver takes no 64-bit integer, but every server converts text to a number.
        BoundValue::Integer(number) => match i32::try_from(number) {
            Ok(small) => Box::new(small),
            Err(_) => Box::new(number.to_string().into_parameter()),
        },
        BoundValue::Text(text) => Box::new(text.into_parameter()),
    }
}

fn select(connection: &odbc_api::Connection<'_>, sql: &str, values: Vec<BoundValue>) -> Reply {
    let parameters: Vec<_> = values.into_iter().map(parameter).collect();
    // A driver's own query timeout is not set, because some send a command other than SELECT for it.
    let Some(mut cursor) = connection.execute(sql, parameters.as_slice(), None)? else {
        return Err(Problem::new("the database gave no result for a query").into());
    };
    let rows = read_rows(&mut cursor);
    // Dropping a cursor panics if the connection is lost. Freeing its statement closes it too.
    drop(cursor.into_stmt());
    rows
}

fn read_rows(cursor: &mut impl Cursor) -> Reply {
    let names: Vec<String> = cursor.column_names()?.collect::<Result<_, _>>()?;
    let mut types = Vec::new();
    for column in (1..).take(names.len()) {
        types.push(cursor.col_data_type(column)?);
    }
    let mut rows = QueryRows::new(names);
    while let Some(mut row) = cursor.next_row()? {
        let mut cells = Vec::with_capacity(types.len());
        for (column, &data_type) in (1..).zip(&types) {
            cells.push(read_cell(&mut row, column, data_type)?);
        }
        rows.push(cells)?;
    }
    Ok(rows)
}

/// Returns a cell as text, which is empty for a null. Numbers and dates are fetched in binary form,
/// because a driver would write them as its locale does. Text and blobs are fetched whole.
fn read_cell(row: &mut CursorRow<'_>, column: u16, data_type: DataType) -> Result<String, Failure> {
    match data_type {
        DataType::Numeric { .. }
        | DataType::Decimal { .. }
        | DataType::Float { .. }
        | DataType::Real
        | DataType::Double => {
            let mut number = Nullable::<f64>::null();
            row.get_data(column, &mut number)?;
            Ok(number.as_opt().map(f64::to_string).unwrap_or_default())
        }
        DataType::Date | DataType::Timestamp { .. } => {
            let mut time = Nullable::<Timestamp>::null();
            row.get_data(column, &mut time)?;
            Ok(time.as_opt().map(date_text).unwrap_or_default())
        }
        DataType::Binary { .. } | DataType::Varbinary { .. } | DataType::LongVarbinary { .. } => {
            let mut bytes = Vec::new();
            row.get_binary(column, &mut bytes)?;
            Ok(String::from_utf8_lossy(&bytes).into_owned())
        }
        _ => {
            let mut units = Vec::new();
            row.get_wide_text(column, &mut units)?;
            Ok(String::from_utf16_lossy(&units))
        }
    }
}

fn date_text(time: &Timestamp) -> String {
    format!(
        "{:04}-{:02}-{:02} {:02}:{:02}:{:02}",
        time.year, time.month, time.day, time.hour, time.minute, time.second
    )
}
