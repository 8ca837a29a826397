//! Traces of messages whose way is known.

mod blame;
mod runs;
