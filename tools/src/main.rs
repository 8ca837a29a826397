//! The `strikebook` binary.

fn main() {}
