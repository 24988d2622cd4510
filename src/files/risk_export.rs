//! Writes a study's risk data as tables.

use std::path::{Path, PathBuf};

use super::{ReadOptions, ScheduleFile, Source, check_destination, read_file};
use crate::Problem;
use crate::analysis::Study;
use crate::export::{write_csv, write_workbook};
use crate::store::{Target, write_atomically};
use crate::view::{RiskRows, RiskTableKind, Table, risk_table};

/// Returns each table that has rows, with its name. The estimates table is always among them.
pub fn risk_tables(study: &Study, rows: RiskRows) -> Vec<(&'static str, Table)> {
    // An estimate in days is written for the file's duration, because import reads it against that.
    let study = &study.file_plan();
    let mut tables = Vec::new();
    for kind in RiskTableKind::ALL {
        let table = risk_table(study, kind, rows);
        if kind == RiskTableKind::Estimates || !table.rows.is_empty() {
            tables.push((kind.name(), table));
        }
    }
    tables
}

/// Writes to a workbook, into a folder, or to a CSV file with the tables after the first beside it.
/// Returns the files written.
pub fn export_risk_tables(
    tables: &[(&str, Table)],
    path: &Path,
    inputs: &[&Path],
) -> Result<Vec<PathBuf>, Problem> {
    if path
        .extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("xlsx"))
    {
        check_destination(path, inputs)?;
        let sheets: Vec<(&str, &Table)> =
            tables.iter().map(|(name, table)| (*name, table)).collect();
        write_atomically(path, |out| write_workbook(&sheets, out))?;
        return Ok(vec![path.to_owned()]);
    }
    if tables.len() > 1 && Target::of(path).is_stream() {
        let problem = Problem::new("a device or a pipe can take only one table");
        return Err(problem
            .in_file(path.display())
            .remedy("Name a file or a folder"));
    }
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let mut paths = Vec::new();
    for (name, table) in tables {
        let destination = if path.is_dir() {
            path.join(format!("{name}.csv"))
        } else if paths.is_empty() {
            path.to_owned()
        } else {
            path.with_file_name(format!("{stem}-{name}.csv"))
        };
        check_destination(&destination, inputs)?;
        if destination != path {
            check_further_file(&destination, table)?;
        }
        paths.push(destination);
    }
    for ((_, table), path) in tables.iter().zip(&paths) {
        write_atomically(path, |out| write_csv(table, out))?;
    }
    Ok(paths)
}

/// Refuses a file that the user did not name, if it is a schedule or is not an ordinary file.
fn check_further_file(path: &Path, table: &Table) -> Result<(), Problem> {
    let cause = if Target::of(path).is_stream() || path.is_dir() {
        "a further table would be written here, but this is not an ordinary file"
    } else if Source::File(path.to_owned()).is_database() {
        "a further table would replace this database"
    } else if !is_earlier_export(path, table)
        && ScheduleFile::read(Source::File(path.to_owned()), ReadOptions::default()).is_ok()
    {
        "a further table would replace this schedule"
    } else {
        return Ok(());
    };
    Err(Problem::new(cause)
        .in_file(path.display())
        .remedy("Choose another name for the output"))
}

/// Returns true if the file has exactly this table's columns. Some of our own tables have ids and
/// durations, so they could also be read as schedules.
fn is_earlier_export(path: &Path, table: &Table) -> bool {
    let headings = Table {
        headings: table.headings.clone(),
        rows: Vec::new(),
    };
    let mut first_line = Vec::new();
    write_csv(&headings, &mut first_line).is_ok()
        && read_file(path).is_ok_and(|bytes| bytes.starts_with(&first_line))
}
