//! The `schedrisk` command.

fn main() {}
