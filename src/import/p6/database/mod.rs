//! A P6 database. Its tables and columns have XER's names, so the same reader takes its rows.

mod catalogue;
mod extract;
mod queries;

pub use catalogue::{Catalogue, read_catalogue};
pub use extract::Extract;

use super::calendar::open_node;
use super::{Records, read};
use crate::Problem;
use crate::import::connection::QueryRows;
use crate::import::record::Record;
use crate::import::warnings::Warnings;
use crate::import::{ImportOptions, Imported};

const UNREADABLE_OPTIONS: &str =
    "scheduling options that cannot be read are replaced by P6's default options, for projects";

/// Makes a schedule from the rows that were taken from a database.
pub fn from_database(extract: &Extract, options: &ImportOptions) -> Result<Imported, Problem> {
    let mut warnings = Warnings::default();
    let scheduling_options = scheduling_options(extract, &mut warnings)?;
    let mut tables: Vec<(&str, &QueryRows)> = extract.tables().collect();
    tables.extend(scheduling_options.iter().map(|rows| ("SCHEDOPTIONS", rows)));
    let mut records = Records {
        currency_code: (extract.values("CURRTYPE", "curr_short_name").next()).unwrap_or_default(),
        ..Records::default()
    };
    for (name, table) in tables {
        if let Some((list, owner)) = records.list(name) {
            for row in &table.rows {
                let owner = table.columns.value(row, owner).unwrap_or_default();
                list.push((owner, Record::Database(&table.columns, row)));
            }
        }
    }
    read(&records, options, warnings)
        .map_err(|problem| problem.remedy("Correct the project in P6, and open it again"))
}

/// Turns each project's `scheduling` property into the row that XER has for its options.
fn scheduling_options(
    extract: &Extract,
    warnings: &mut Warnings,
) -> Result<Vec<QueryRows>, Problem> {
    let mut all = Vec::new();
    for property in extract.records("PROJPROP") {
        let project = property.get(("proj_id", ""));
        let Some(text) = property.get(("prop_value", "")) else {
            continue;
        };
        let Some((node, _)) = open_node(text) else {
            for record in extract.records("PROJECT") {
                if record.get(("proj_id", "")) == project {
                    warnings.add(UNREADABLE_OPTIONS, record.text(("proj_short_name", "")));
                }
            }
            continue;
        };
        let pairs = node.pairs().chain(project.map(|key| ("proj_id", key)));
        let (names, values): (Vec<&str>, Vec<&str>) = pairs.unzip();
        let mut options = QueryRows::new(names);
        options.push(values)?;
        all.push(options);
    }
    Ok(all)
}
