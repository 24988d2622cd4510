//! Monte Carlo schedule and cost risk analysis for Primavera P6 and Microsoft Project.

mod import;
mod problem;
mod risk;
mod schedule;
mod text;

pub use problem::Problem;
