//! The engine is the one scheduler. It compiles a schedule and a risk model into a flat form, then
//! draws, passes forward and back, prices and tallies, with iterations as vector lanes.
//!
//! The engine does no I/O. A seed gives the same results on any number of threads and any processor.

mod block;
mod cash_flow;
mod collectors;
mod conversion;
mod driving;
mod graph;
mod histogram;
mod lanes;
mod model;
mod network;
mod outcome;
mod paths;
mod prepass;
mod quantity;
mod removals;
mod run;
mod sample;
mod simulate;
mod tally;
#[cfg(test)]
pub(crate) mod tests;
mod tick;
mod times_taken;
mod weather;

pub use block::WhatIf;
pub use cash_flow::{CashFlowReplay, FixedCosts};
pub use driving::{LinkTo, Replay, dates_in_other_projects};
pub use histogram::{Bin, Histogram};
pub use model::{CompiledModel, DelayCounts, RiskReach, Targets, UncertainValue, UncertaintyKind};
pub use network::{Network, Planned};
pub use outcome::*;
pub use paths::driving_paths;
pub use quantity::{QUANTITIES, Quantity};
pub use removals::Removals;
pub use run::{Control, MAX_ITERATIONS, Settings, Stopped};
pub use sample::Extreme;
pub use simulate::{simulate, simulate_what_ifs};
pub use tick::{Pass, Tick, instant_of, tick_at};
pub use times_taken::times_taken;
