//! What an exchange is built from: its listings, its members and its settings.

mod builder;
mod flat_rules;
mod market;
mod members;
mod risk_limit;
mod rules;
mod settings;
mod words;

use builder::Draft;
pub(crate) use builder::build;
pub use builder::*;
pub use market::*;
pub use members::*;
pub use risk_limit::*;
pub use rules::*;
pub use settings::*;
pub use words::*;
