//! Seeded random networks, written as the text of a [`Sketch`](super::sketch::Sketch).
//!
//! The activities of a network are named `A0`, `A1` and so on, and its WBS includes `S` and `T`.

mod dice;
mod ms_project;
mod p6;
mod register;

pub use ms_project::ms_project_network;
pub use p6::{EVERY_FEATURE, Features, network, spanning_activities};
pub use register::{register, register_with_fixed_delays, register_with_strikes};
