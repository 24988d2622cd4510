//! Answers from the engine's tallies: percentiles, sensitivity, joint confidence and warnings.
//!
//! Each figure is worked out here once; views, charts and exports only present it.

mod agreement;
mod classes;
mod correlation;
mod distribution;
mod findings;
mod forecast;
mod full_analysis;
mod hazards;
mod history;
mod joint;
mod resources;
mod sensitivity;
mod study;
mod value;

pub use agreement::{Agreement, Difference};
pub use classes::{Class, Interval};
pub use correlation::Scatter;
pub use distribution::{Distribution, Scale};
pub use findings::Findings;
pub use forecast::{
    DEFAULT_ITERATIONS, Forecast, HEADLINE_PERCENTILES, Request, Sampled, fresh_seed, planned_value,
};
pub use full_analysis::FullAnalysis;
pub use hazards::Hazard;
pub use history::Ratios;
pub use joint::{JOINT_LINES, Joint, Pair};
pub use sensitivity::{Bar, BarBasis, Swing};
pub use study::Study;
pub use value::{Sketch, Units, Value};
