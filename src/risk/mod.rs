//! What the analyst owns: estimates, their inheritance, and templates.
//!
//! Each rule is checked once, where its value is made. Nothing here knows of files or screens.

mod distribution;
mod estimate;
mod model;
mod template;

pub use distribution::*;
pub use estimate::*;
pub use model::*;
pub use template::*;
