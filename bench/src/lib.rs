//! The quote stream, load driver and benchmarks of Strikebook.
