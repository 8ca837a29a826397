//! Tests that cross Strikebook's crates, and the reference model.

pub mod flow;
pub mod model;
