//! What the protocols have in common: fixed layouts, framing and padded text.
//!
//! Nothing here does I/O or allocates.

mod frame;
mod layout;
mod table;
mod text;

pub(crate) use frame::Frame;
pub use frame::{FrameError, Framed};
pub use layout::{Group, Message, Plain};
pub(crate) use layout::{layout, message};
pub use table::{Described, Field, Kind, Layout, Shape, Typed};
pub use text::{padded, trimmed};
