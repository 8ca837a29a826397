//! A trace of messages whose way is known.
