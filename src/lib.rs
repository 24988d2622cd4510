//! Monte Carlo schedule and cost risk analysis for Primavera P6 and Microsoft Project.
//!
//! Open a [`Project`], simulate it, and read its [`Results`]. Those give the finish and the cost of the
//! project, each [key milestone](Results::milestones), and [any activity or WBS element](Results::row).
//!
//! ```
//! let project = schedrisk::Project::open("sample:tutorial", None)?;
//! let results = project.simulate(2_000, 1)?;
//! assert!(results.finish(80.0) > results.finish(50.0));
//! println!("P80 finish {:?}, P80 cost {:?}", results.finish(80.0), results.cost(80.0));
//! # Ok::<(), schedrisk::Problem>(())
//! ```
//!
//! Show [`Results::not_modelled`] and [`Results::warnings`] beside the figures, because they say what the
//! figures leave out. Every error is a [`Problem`], which prints as one line with its cause.
//!
//! # Dates and numbers
//!
//! | Kind | How it is given |
//! |---|---|
//! | A percentile or a chance | In percent, so `80.0` is P80. A percentile outside 0 to 100 is treated as 0 or 100 |
//! | A date | As text, such as `2026-01-05T17:00`, with no time zone. Such text sorts in order of time |
//! | A duration, a float or a margin | In working days on the row's calendar |
//! | A cost | In the schedule's currency, with the actual cost included |
//! | A figure that does not apply, such as the dates of an inactive task | `None` |
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | `mpp`, on by default | The reader of `.mpp` files. It links the crate `mpxj-rs`, whose licence is LGPL-2.1-or-later |
//! | `odbc` | The reader of P6 databases on SQL Server and Oracle. It needs unixODBC |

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
mod limits;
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
