//! The queries of a P6 database, in SQL that every kind of server accepts. None returns a deleted row.

use std::collections::{BTreeSet, HashMap};

use crate::Problem;
use crate::import::connection::{BoundValue, Columns, Connection, QueryRows};
use crate::limits::Limit;

/// Oracle accepts 1,000 values in a list, and SQL Server 2,100 in a query.
const KEYS_IN_A_QUERY: usize = 500;

/// P6 keeps a deleted row for a time, and marks it in these columns.
const DELETION_MARKS: [&str; 2] = ["delete_date", "delete_session_id"];

/// Every P6 database has these tables, with these columns.
const REQUIRED: [(&str, &[&str]); 5] = [
    ("PROJECT", &["proj_id", "proj_short_name"]),
    ("PROJWBS", &["wbs_id", "proj_id", "proj_node_flag"]),
    ("TASK", &["task_id", "proj_id"]),
    ("TASKPRED", &["task_id", "pred_task_id"]),
    ("CALENDAR", &["clndr_id"]),
];

pub type Keys = BTreeSet<BoundValue>;

/// Returns the different keys in a column.
pub fn keys_in(table: &QueryRows, column: &str) -> Keys {
    let values = (table.rows.iter()).filter_map(|row| table.columns.value(row, column));
    values.map(BoundValue::of_key).collect()
}

/// Returns the condition that a column has one of some keys. [`Queries::matching`] fills the list.
pub fn among(column: &'static str) -> impl Fn(&str) -> String {
    move |list| format!("{column} IN ({list})")
}

#[derive(Clone)]
struct Table {
    /// A query names the table in this way.
    name: String,
    columns: Columns,
}

impl Table {
    /// Returns the `FROM` and `WHERE` clauses for the rows that meet a condition and are not deleted.
    fn clauses(&self, condition: &str) -> String {
        let mut sql = format!("FROM {} WHERE {condition}", self.name);
        for mark in DELETION_MARKS {
            if self.columns.has(mark) {
                sql += &format!(" AND {mark} IS NULL");
            }
        }
        sql
    }
}

pub struct Queries<'a> {
    connection: &'a mut dyn Connection,
    tables: HashMap<&'static str, Option<Table>>,
}

impl<'a> Queries<'a> {
    /// Fails if the database is not P6's.
    pub fn new(connection: &'a mut dyn Connection) -> Result<Self, Problem> {
        let mut queries = Self {
            connection,
            tables: HashMap::new(),
        };
        let refuse = |lack: String| {
            Problem::new(format!("this is not a P6 database, because {lack}")).remedy(
                "Open the database that P6 uses, or export the project from P6 as an XER file",
            )
        };
        for (name, columns) in REQUIRED {
            let Some(table) = queries.table(name)? else {
                return Err(refuse(format!("it has no table {name}")));
            };
            if let Some(column) = columns.iter().find(|column| !table.columns.has(column)) {
                return Err(refuse(format!("its table {name} has no column {column}")));
            }
        }
        Ok(queries)
    }

    fn table(&mut self, name: &'static str) -> Result<Option<Table>, Problem> {
        if let Some(known) = self.tables.get(name) {
            return Ok(known.clone());
        }
        let mut table = None;
        if let Some(name) = self.connection.table(name)? {
            let sql = format!("SELECT * FROM {name} WHERE 1 = 0");
            let columns = self.connection.query(&sql, &[])?.columns;
            table = Some(Table { name, columns });
        }
        self.tables.insert(name, table.clone());
        Ok(table)
    }

    pub fn has_column(&mut self, name: &'static str, column: &str) -> Result<bool, Problem> {
        Ok((self.table(name)?).is_some_and(|table| table.columns.has(column)))
    }

    /// Returns the rows that meet a fixed condition, with those of the `columns` that the table has.
    pub fn select(
        &mut self,
        name: &'static str,
        columns: &[&str],
        condition: &'static str,
    ) -> Result<QueryRows, Problem> {
        let Some(table) = self.table(name)? else {
            return Ok(QueryRows::default());
        };
        let mut columns = columns.to_vec();
        columns.retain(|column| table.columns.has(column));
        if columns.is_empty() {
            return Ok(QueryRows::default());
        }
        let sql = format!("SELECT {} {}", columns.join(", "), table.clauses(condition));
        self.connection.query(&sql, &[])
    }

    /// Returns whole rows, or none if the table is absent. `condition` is given a list of question
    /// marks, to which the keys are bound.
    pub fn matching(
        &mut self,
        name: &'static str,
        condition: impl Fn(&str) -> String,
        keys: &Keys,
    ) -> Result<QueryRows, Problem> {
        self.for_keys("*", name, condition, keys)
    }

    /// Refuses a table that has too many rows, before any is fetched. With `projects`, only the rows
    /// of those projects count.
    pub fn check_count(
        &mut self,
        name: &'static str,
        projects: Option<&Keys>,
        limit: Limit,
    ) -> Result<(), Problem> {
        const COUNT: &str = "COUNT(*) AS row_count";
        let counts = match (projects, self.table(name)?) {
            (Some(keys), _) => self.for_keys(COUNT, name, among("proj_id"), keys)?,
            (None, Some(table)) => {
                let sql = format!("SELECT {COUNT} {}", table.clauses("1 = 1"));
                self.connection.query(&sql, &[])?
            }
            (None, None) => return Ok(()),
        };
        let mut total = 0;
        for row in &counts.rows {
            let count = counts.columns.value(row, "row_count");
            total += count.and_then(|text| text.parse().ok()).unwrap_or(0);
        }
        limit.check(total)
    }

    /// Returns the condition that a column names an activity of some projects.
    pub fn of_activities(
        &mut self,
        column: &'static str,
    ) -> Result<impl Fn(&str) -> String + use<>, Problem> {
        let table = self.table("TASK")?;
        Ok(move |list: &str| {
            let condition = format!("proj_id IN ({list})");
            let clauses = table.as_ref().map(|table| table.clauses(&condition));
            format!(
                "{column} IN (SELECT task_id {})",
                clauses.unwrap_or_default()
            )
        })
    }

    fn for_keys(
        &mut self,
        columns: &str,
        name: &'static str,
        condition: impl Fn(&str) -> String,
        keys: &Keys,
    ) -> Result<QueryRows, Problem> {
        let mut found = QueryRows::default();
        let Some(table) = self.table(name)? else {
            return Ok(found);
        };
        let keys: Vec<BoundValue> = keys.iter().cloned().collect();
        for some in keys.chunks(KEYS_IN_A_QUERY) {
            let list = vec!["?"; some.len()].join(", ");
            let sql = format!("SELECT {columns} {}", table.clauses(&condition(&list)));
            found.append(self.connection.query(&sql, some)?)?;
        }
        Ok(found)
    }
}
