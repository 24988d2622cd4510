//! Answers from the engine's tallies: percentiles, sensitivity, joint confidence and warnings.
//!
//! Each figure is worked out here once; views, charts and exports only present it.

mod classes;
mod distribution;
mod forecast;
mod hazards;
mod joint;
mod resources;
mod sensitivity;
mod study;
mod value;

pub use classes::{Class, Interval};
pub use distribution::{Distribution, Scale};
pub use forecast::{DEFAULT_ITERATIONS, Forecast, Request, Sampled, fresh_seed, planned_value};
pub use hazards::Hazard;
pub use joint::{Joint, Pair, Quadrants};
pub use sensitivity::{Bar, BarBasis, FullAnalysis, Swing};
pub use study::Study;
pub use value::{Sketch, Units, Value};
