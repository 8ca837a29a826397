//! Events as C reads them: one struct, which points to the parts that its kind has. Each part can
//! so grow on its own.

mod batches;
mod books;
mod complex;
mod event;
mod orders;
mod present;
mod words;

pub use batches::*;
pub use books::*;
pub use complex::*;
pub use event::*;
pub use orders::*;
pub(crate) use present::present;
pub use words::*;
