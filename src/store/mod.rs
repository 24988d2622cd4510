//! What users keep on disk. Every write is atomic.

mod atomic;

pub use atomic::{io_problem, write_atomically};
