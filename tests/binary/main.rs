//! Tests of the real binary, on the command line and in a pseudo-terminal.

mod analyses;
mod cash_flow;
mod columns;
mod connections;
mod contingency;
#[cfg(feature = "mpp")]
mod damaged_mpp;
mod date_causes;
#[cfg(unix)]
mod destinations;
mod direction;
mod drivers;
mod editing;
mod help;
mod history;
mod interface;
mod library;
mod manual;
mod matrix;
mod milestones;
mod model;
mod not_modelled;
#[cfg(feature = "odbc")]
mod odbc;
mod outputs;
mod outside_view;
mod overheads;
mod pdf_text;
mod percentiles;
mod programmes;
mod record;
mod registers;
mod report;
mod rules;
mod run;
mod scenarios;
mod shipping;
mod strikes;
mod support;
mod team;
mod trend;
mod views;
mod weather;
mod workbook;
mod write_back;
