//! Reads bytes into a schedule or a risk table, with warnings that name the line and the field.
//!
//! No format's codes leave this module, and the module does no I/O. `formats.rs` lists every format.

mod archive;
mod builder;
mod calendars;
mod connection;
mod dates;
mod decode;
mod errors;
mod formats;
mod guard;
mod imported;
#[cfg(feature = "mpp")]
mod mpp;
mod msp;
mod options;
mod p6;
mod programs;
mod quantities;
mod record;
mod spelling;
mod table;
#[cfg(test)]
mod tests;
mod warnings;
mod words;
pub mod xer;
pub mod xml;

pub use connection::{BoundValue, Connection, QueryRows};
pub use dates::{DayEdge, parse_date};
pub use decode::detect_encoding;
pub use formats::{
    SQLITE_FILE, format_list, is_database_extension, is_schedule_extension, read_duration_ratios,
    read_risk_tables, read_schedule, read_sheet_starts,
};
#[cfg(feature = "mpp")]
pub use mpp::convert as convert_mpp;
pub use msp::minutes as parse_xml_minutes;
pub use options::ImportOptions;
pub use p6::database::{Catalogue, Extract, from_database, read_catalogue};
pub use quantities::{Amount, Length, parse_amount, parse_money, parse_tolerance, plain_number};
pub use table::{
    ChangeProblem, ColumnChoices, ColumnPreview, DerivedSchedule, IGNORE, RememberedColumns,
    RiskTable, SheetStart, TablePreview, activity_list, bare_key, derive_schedule, edit_record,
    parse_column_pair, parse_correlations,
};
pub use warnings::Warnings;

use errors::{cut_off, unreadable, unsupported_format};
use imported::Imported;
use spelling::{half_width, normalised};
