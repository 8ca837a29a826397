//! The C ABI of the Strikebook options exchange: `strikebook-shards` for C and C++.
//!
//! `include/strikebook.h` is generated from this crate, and its comments are the reference.
//! `./install` builds and installs the libraries. Rust programs use `strikebook-shards` instead,
//! and the Rust items here are not stable.
//!
//! # Safety
//!
//! Every function has the same contract, which the header states. A pointer is null, or it points
//! to what its type says: an object that this library made and has not freed, a struct with `size`
//! readable bytes, `count` such structs, text that ends in a NUL, or room for a result.

#![expect(unsafe_code, reason = "C passes raw pointers")]
#![expect(non_camel_case_types, reason = "a type has the name that C knows it by")]
#![expect(clippy::missing_safety_doc, reason = "all functions share the contract above")]

// The header lists functions in this order.

mod version;

mod boundary;

mod setup;

mod exchange;

mod handle;

mod events;
mod requests;
mod terms;

pub use boundary::*;
pub use events::*;
pub use exchange::*;
pub use handle::*;
pub use requests::*;
pub use setup::*;
pub use terms::*;
pub use version::*;
