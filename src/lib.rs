//! Monte Carlo schedule and cost risk analysis for Primavera P6 and Microsoft Project.
//!
//! ```
//! let project = schedrisk::Project::open("sample:tutorial", None)?;
//! let results = project.simulate(2_000, 1)?;
//! assert!(results.finish(80.0) > results.finish(50.0));
//! println!("P80 finish {:?}, P80 cost {:?}", results.finish(80.0), results.cost(80.0));
//! # Ok::<(), schedrisk::Problem>(())
//! ```

#![forbid(unsafe_code)]

mod analysis;
mod api;
mod chart;
mod cli;
mod columns;
mod engine;
mod export;
mod files;
mod import;
mod problem;
mod results;
mod risk;
mod schedule;
mod store;
mod text;
mod tui;
mod view;
mod workspace;
mod write_back;

pub use api::{Milestone, Project, Results, RowResults};
#[doc(hidden)]
pub use cli::executable_main;
pub use cli::main;
pub use problem::Problem;
#[doc(hidden)]
pub use tui::bench;

/// Property tests run the same cases every time, and leave no files behind.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases,
        rng_seed: proptest::test_runner::RngSeed::Fixed(2016),
        failure_persistence: None,
        ..Default::default()
    }
}
