//! The `talplan` command line.

fn main() {}
