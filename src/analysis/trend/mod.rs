//! The trend: each key milestone's forecast in each update, and the causes of a move between two updates.

mod aligned;
mod model_changes;
mod plan_changes;
mod simulator;
mod split;
#[cfg(test)]
mod tests;
mod updates;

pub use plan_changes::Part;
pub use simulator::{Cache, Simulator, content_key};
pub use split::{MeasuredChange, MilestoneSplit, Split};
pub use updates::{MilestoneTrend, Trend, TrendPoint};
