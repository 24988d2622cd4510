//! Tests of the real binary, on the command line and in a pseudo-terminal.

mod editing;
mod findings;
mod interface;
mod model;
mod outputs;
mod run;
mod shipping;
mod support;
mod views;
