//! The one path from a request to its results, and the ways in which results are presented.
//!
//! The command line, the terminal interface, the report and the library all make a [`RunRequest`]
//! and call [`run`]. Each analysis has one file in [`analyses`], and one line in [`ANALYSES`]. Its
//! flag, text, JSON, sheet and section of the report all come from that list.

pub mod analyses;
mod definition;
mod documents;
pub mod history;
mod json;
mod presentation;
mod report;
mod request;
mod routes;
mod row_json;
mod sampling_error;
mod summary;
mod table;
mod wording;
pub mod write_back;

pub use analyses::ANALYSES;
pub use definition::{Analysis, Argument, Arguments, Inputs, Needs, Placement, Purpose};
pub use documents::NamedTable;
pub use presentation::Presentation;
pub use report::{SectionChoice, report_data_date, report_sections};
pub use request::{
    AnalysisRequest, AnalysisResult, ROUGH_ITERATIONS, RunRequest, RunResults, Simulation,
    problem_of, run, run_watched,
};
pub use sampling_error::notable_sampling_error;
pub use summary::{headline_table, project_name};
pub use table::AnalysisTable;
