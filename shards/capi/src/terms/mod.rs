//! The rulebook's vocabulary as C has it: numbers, words, reasons and their text.

mod fields;
mod numbers;
mod reasons;
mod text;
mod ticks;
mod words;

pub(crate) use fields::{
    client_id, efid, efid_field, field_text, id_fields, parse_field, text_field,
};
pub use numbers::*;
pub(crate) use numbers::{best_prices, date, price_pair};
pub use reasons::*;
pub use text::*;
pub use ticks::*;
pub use words::*;
pub(crate) use words::{same_names, same_numbers, self_trade};
