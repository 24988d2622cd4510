//! Runs a block again with one thing changed, on the same draws.
//!
//! A what-if changes few of a block's iterations, and most of those changes die out before they reach
//! the finish. So only the lanes that can change are run again, and each node only in the lanes that
//! move it. Each shortcut is exact.

mod change;
mod extremes;
mod gathering;
mod holding;
mod leeway;
mod lists;
mod moved;
mod rate_steps;
mod reach;
mod readings;
mod removal;
mod rerun;
mod runner;
mod scope;
mod thresholds;

pub use change::WhatIf;
pub use reach::Reach;
pub use removal::{KeptBlock, RemovalRunner};
pub use runner::WhatIfRunner;
