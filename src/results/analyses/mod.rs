//! The list of analyses. Each file defines one analysis and says how its answer is presented. The
//! mathematics is in the `analysis` module.

pub mod best_mitigations;
pub mod cash_flow;
pub mod comparison;
pub mod date_differences;
pub mod drivers;
pub mod fit;
pub mod full_analysis;
pub mod health;
pub mod joint_confidence;
pub mod matrix;
pub mod milestones;
pub mod outside_view;
pub mod paths;
pub mod ranking;
pub mod record;
pub mod scenarios;
pub mod trend;
pub mod waterfall;

use super::definition::Analysis;

/// Outputs give the analyses in this order.
pub static ANALYSES: &[&Analysis] = &[
    &joint_confidence::ANALYSIS,
    &full_analysis::ANALYSIS,
    &matrix::ANALYSIS,
    &milestones::ANALYSIS,
    &record::ANALYSIS,
    &trend::ANALYSIS,
    &ranking::ANALYSIS,
    &drivers::ANALYSIS,
    &waterfall::ANALYSIS,
    &best_mitigations::ANALYSIS,
    &cash_flow::ANALYSIS,
    &scenarios::ANALYSIS,
    &paths::ANALYSIS,
    &outside_view::ANALYSIS,
    &comparison::ANALYSIS,
    &date_differences::ANALYSIS,
    &health::ANALYSIS,
    &fit::ANALYSIS,
];
