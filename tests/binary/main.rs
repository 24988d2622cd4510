//! Tests of the real binary, on the command line and in a pseudo-terminal.

mod interface;
mod model;
mod run;
mod support;
