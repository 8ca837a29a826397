//! What every call goes through: the checks on pointers and sizes, and the report of a failure.

mod exclusive;
mod fault;
mod pointers;
mod sized;

pub(crate) use exclusive::Exclusive;
pub(crate) use fault::{Fault, Outcome, fail, guard};
pub use fault::{sb_last_error, sb_result};
pub(crate) use pointers::{Out, free, lock, object, text, word, write_text};
pub(crate) use sized::{Crossing, crossing, is_valid, read, read_each, size, write};
pub use sized::{Zero, sb_init};
