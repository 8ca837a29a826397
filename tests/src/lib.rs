//! The reference model, and the seeded simulator that checks the engine against it.
//!
//! A [`flow`] makes [`input`]s for a [`venue`]. The [`simulator`] gives each to the engine and to
//! the [`model`], and has the [`audit`] look over what the engine did. A [`campaign`] is many such
//! runs. One that fails is cut down by [`shrink`], and written out as a [`script`].

pub mod audit;
pub mod campaign;
pub mod flow;
pub mod input;
pub mod model;
pub mod report;
pub mod script;
pub mod shrink;
pub mod simulator;
pub mod tally;
pub mod venue;
