//! The headings of the options in the help, in the order of the analyst's work.
//!
//! A command shows its headings in the order in which their first options are declared. An option that
//! few runs need has `hide_short_help`, so that only `--help` lists it.

pub const READING: &str = "Reading the schedule";
pub const RISK_MODEL: &str = "The risk model";
pub const SIMULATION: &str = "The simulation";
pub const FORECAST: &str = "The forecast";
pub const ANALYSES: &str = "Analyses (any can be combined)";
pub const VIEWS: &str = "Views and charts";
pub const FIELDS: &str = "The fields to write";
pub const OUTPUT: &str = "Output";
pub const REPORT: &str = "The report (remembered for the project)";
