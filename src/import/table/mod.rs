//! Tables from CSV files and workbooks: a header among any title rows, then rows of text.
//!
//! The columns are described in `crate::columns`. Each file here imports only from the files that
//! come before it in this list:
//!
//! 1. `measure`, `title_unit` and `title` take a title apart. `lists` and `register_words` read the
//!    words in cells. `register_titles` and `header` match titles to columns, `layout` finds them,
//!    `banner` reads the units in notes, and `rows` gives each cell's value.
//! 2. `estimate`, `impact` and `values` read the properties of the risk model from a row.
//! 3. `merge`, `register_sections`, `register_cells`, `register_rows`, `register`, `weather`,
//!    `scenarios` (with `constraint_names` and `scenario_values`) and `risk_table` put a table into a risk model, and `edit` applies typed text.
//! 4. `p6_workbook` and `schedule` read a schedule.
//! 5. `mapping` holds the user's choices of columns, and `workbook` reads a workbook's cells.
//! 6. `sheets` finds the table on each sheet, `delimited` reads text, and `preview` shows how a sheet is read.
//! 7. `finished_projects` reads the durations of a reference class.

mod banner;
mod constraint_names;
mod delimited;
mod duration_units;
mod edit;
mod estimate;
mod finished_projects;
mod header;
mod impact;
mod layout;
mod lists;
mod mapping;
mod measure;
mod merge;
mod p6_workbook;
mod preview;
mod register;
mod register_cells;
mod register_rows;
mod register_sections;
mod register_titles;
mod register_words;
mod risk_table;
mod row_dates;
mod rows;
mod scenario_values;
mod scenarios;
mod schedule;
mod sheets;
mod title;
mod title_unit;
mod values;
mod weather;
mod workbook;

pub use delimited::from_text;
pub use edit::edit_record;
pub use finished_projects::duration_ratios;
pub use lists::activities as activity_list;
pub use lists::correlations as parse_correlations;
pub use mapping::{ColumnChoices, RememberedColumns, bare_key, parse_column_pair};
pub use preview::{ColumnPreview, SheetStart, TablePreview};
pub use risk_table::{RiskTable, risk_tables};
pub use schedule::{ChangeProblem, DerivedSchedule, derive_schedule, schedule};
pub use sheets::{Sheet, join_p6_sheets, tables};
pub use title::IGNORE;
pub use workbook::WorkbookKind;
