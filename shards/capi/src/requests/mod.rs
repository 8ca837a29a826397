//! What members and the away market send. In each struct, zero is a field's default.

mod complex;
mod controls;
mod orders;
mod quotes;
mod words;

pub use complex::*;
pub use controls::*;
pub use orders::*;
pub use quotes::*;
pub use words::*;
