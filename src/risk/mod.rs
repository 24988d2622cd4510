//! What the analyst owns: estimates, inheritance, correlations, branches, weather and templates.
//!
//! Each rule is checked once, where its value is made. Nothing here knows of files or screens.

mod assumptions;
mod branches;
mod change;
mod classification;
mod completion;
mod correlations;
mod distribution;
mod entry;
mod estimate;
mod listed;
mod milestones;
mod model;
mod programme;
mod register;
mod rules;
mod scale;
mod scenario;
mod scenario_list;
mod selection;
mod strike;
mod template;
mod weather;
mod weather_loss;
mod weather_sources;
mod weather_warnings;

pub use assumptions::*;
pub use branches::*;
pub use change::*;
pub use classification::*;
pub use completion::*;
pub use correlations::*;
pub use distribution::*;
pub use entry::*;
pub use estimate::*;
pub use milestones::*;
pub use model::*;
pub use programme::*;
pub use register::*;
pub use rules::*;
pub use scale::*;
pub use scenario::*;
pub use selection::*;
pub use strike::*;
pub use template::*;
pub use weather::*;
pub use weather_loss::*;
