//! Writes a study's risk data as tables.

use std::path::{Path, PathBuf};

use super::check_destination;
use crate::Problem;
use crate::analysis::Study;
use crate::export::{write_csv, write_xlsx};
use crate::store::write_atomically;
use crate::view::{RiskTableKind, Table, risk_table};

/// The tables that have rows; the estimates table is always among them.
pub fn risk_tables(study: &Study, blanks: bool) -> Vec<(&'static str, Table)> {
    let tables = RiskTableKind::ALL
        .into_iter()
        .map(|kind| (kind, risk_table(study, kind, blanks)));
    tables
        .filter(|(kind, table)| *kind == RiskTableKind::Estimates || !table.rows.is_empty())
        .map(|(kind, table)| (kind.name(), table))
        .collect()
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
        write_atomically(path, |out| write_xlsx(&sheets, true, out))?;
        return Ok(vec![path.to_owned()]);
    }
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let file = |(place, (name, _)): (usize, &(&str, Table))| match place {
        _ if path.is_dir() => path.join(format!("{name}.csv")),
        0 => path.to_owned(),
        _ => path.with_file_name(format!("{stem}-{name}.csv")),
    };
    let paths: Vec<PathBuf> = tables.iter().enumerate().map(file).collect();
    paths
        .iter()
        .try_for_each(|path| check_destination(path, inputs))?;
    tables
        .iter()
        .zip(&paths)
        .try_for_each(|((_, table), path)| write_atomically(path, |out| write_csv(table, out)))?;
    Ok(paths)
}
