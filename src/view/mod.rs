//! One catalogue of fields, and the tables made from it. It never touches the terminal.

mod catalogue;
mod field;
mod findings;
mod format;
mod risk_tables;
mod table;

pub use field::{Field, Kind, Statistic, Subject, Topic, quantity_names};
pub use findings::differences_table;
pub use format::{DateFormat, DurationUnit, Format, percentage, plain_number, plain_text};
pub use risk_tables::*;
pub use table::{Heading, Table};
