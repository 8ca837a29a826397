//! Tests that cross Strikebook's crates, and the reference model.
