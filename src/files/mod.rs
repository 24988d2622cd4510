//! Opens schedules and their risk data, for the command line and the terminal interface alike.

mod opened;
mod samples;
mod source;

pub use opened::{Opened, Reading, now};
pub use samples::SAMPLES;
pub use source::{Source, check_destination, read_file};
