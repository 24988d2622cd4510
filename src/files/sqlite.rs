//! A read-only connection to the SQLite file of a standalone P6.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use rusqlite::limits::Limit;
use rusqlite::types::{Value, ValueRef};
use rusqlite::{ErrorCode, OpenFlags, OptionalExtension, params_from_iter};

use crate::Problem;
use crate::import::{BoundValue, Connection, QueryRows, SQLITE_FILE};

/// A reader waits this long for a writer that has locked the whole file.
const WAIT_FOR_LOCK: Duration = Duration::from_secs(2);

/// No value in a P6 database comes near this size.
const LARGEST_VALUE_BYTES: i32 = 100_000_000;

/// Closing a file releases every lock that the process has on it, including those of SQLite. So no
/// thread looks at a file's first bytes while another has a connection.
fn take_turn() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Returns true if `path` is an ordinary file that begins as a SQLite database does.
pub fn is_sqlite_file(path: &Path) -> bool {
    if !path.is_file() {
        return false;
    }
    let _turn = take_turn();
    let mut start = [0; SQLITE_FILE.len()];
    let read = File::open(path).and_then(|mut file| file.read_exact(&mut start));
    read.is_ok() && start == SQLITE_FILE
}

/// Returns the path of the write-ahead log, which holds a database's newest changes.
pub fn log_path(database: &Path) -> PathBuf {
    let mut path = database.as_os_str().to_owned();
    path.push("-wal");
    path.into()
}

/// Returns true for a SQLite database, and for the files that SQLite keeps beside one.
pub fn is_part_of_database(path: &Path) -> bool {
    let name = path.to_string_lossy();
    let mut owners = (["-wal", "-shm", "-journal"].iter()).filter_map(|end| name.strip_suffix(end));
    is_sqlite_file(path) || owners.any(|owner| is_sqlite_file(owner.as_ref()))
}

/// The read transaction lasts until the connection is dropped.
pub struct Sqlite {
    connection: rusqlite::Connection,
    _turn: MutexGuard<'static, ()>,
}

impl Sqlite {
    pub fn open(path: &Path) -> Result<Self, Problem> {
        let turn = take_turn();
        let open = || {
            // SQLite would take a name that begins with `file:` as a URI.
            let path = Path::new(".").join(path);
            let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_NO_MUTEX;
            let connection = rusqlite::Connection::open_with_flags(path, flags)?;
            connection.busy_timeout(WAIT_FOR_LOCK)?;
            connection.set_limit(Limit::SQLITE_LIMIT_LENGTH, LARGEST_VALUE_BYTES)?;
            connection.execute_batch(
                "PRAGMA query_only = ON; PRAGMA trusted_schema = OFF; \
                 PRAGMA cell_size_check = ON; BEGIN",
            )?;
            Ok(connection)
        };
        Ok(Self {
            connection: open().map_err(explained)?,
            _turn: turn,
        })
    }
}

impl Connection for Sqlite {
    /// Only a stored table counts, because a view can hold a query that never ends.
    fn table(&mut self, name: &str) -> Result<Option<String>, Problem> {
        let sql = "SELECT sql FROM sqlite_master \
            WHERE type = 'table' AND rootpage > 0 AND name = ? COLLATE NOCASE";
        // Reading the definition as text refuses a damaged column name, at which rusqlite would panic.
        let found = (self.connection).query_row(sql, [name], |row| row.get::<_, String>(0));
        let found = found.optional().map_err(explained)?;
        Ok(found.map(|_| name.to_owned()))
    }

    fn query(&mut self, sql: &str, values: &[BoundValue]) -> Result<QueryRows, Problem> {
        // A column with no declared type may hold a key as text, which SQLite never finds equal to a
        // number. Every bound value is in an IN list, so each is offered in both forms.
        let sql = sql.replace('?', "?, ?");
        let mut statement = self.connection.prepare(&sql).map_err(explained)?;
        let mut found = QueryRows::new(statement.column_names());
        let count = statement.column_count();
        let values = values.iter().flat_map(|value| match value {
            BoundValue::Integer(number) => {
                [Value::Integer(*number), Value::Text(number.to_string())]
            }
            BoundValue::Text(text) => [Value::Text(text.clone()), Value::Text(text.clone())],
        });
        let mut rows = (statement.query(params_from_iter(values))).map_err(explained)?;
        while let Some(row) = rows.next().map_err(explained)? {
            let cells = (0..count).map(|index| row.get_ref(index).map(as_text));
            found.push(cells.collect::<Result<Vec<_>, _>>().map_err(explained)?)?;
        }
        Ok(found)
    }
}

fn as_text(value: ValueRef<'_>) -> Cow<'_, str> {
    match value {
        ValueRef::Null => "".into(),
        ValueRef::Integer(number) => number.to_string().into(),
        ValueRef::Real(number) => number.to_string().into(),
        ValueRef::Text(bytes) | ValueRef::Blob(bytes) => String::from_utf8_lossy(bytes),
    }
}

fn explained(error: rusqlite::Error) -> Problem {
    let (cause, remedy) = match error.sqlite_error_code() {
        Some(ErrorCode::DatabaseBusy | ErrorCode::DatabaseLocked) => {
            return Problem::new("another program has locked the database")
                .remedy("Wait until P6 has finished its work, or close P6, and try again");
        }
        Some(ErrorCode::CannotOpen | ErrorCode::ReadOnly | ErrorCode::PermissionDenied) => (
            "the database cannot be opened for reading",
            "Open it once in P6, or copy it, with any -wal file, to a folder in which you may create files",
        ),
        Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase) => (
            "the database is damaged",
            "Restore it from a backup, or close P6 and copy it again",
        ),
        _ => (
            "the database cannot be read",
            "Check that P6 opens it, or export the project from P6 as an XER file",
        ),
    };
    Problem::new(format!("{cause} ({error})")).remedy(remedy)
}
