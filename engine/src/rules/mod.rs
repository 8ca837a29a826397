//! The trading rules, one to a file. `docs/rules.md` gives the source of each.
//!
//! A rule takes a series' place and the records' indices, and holds no reference to a book across
//! a call. Comments describe a buy: the same code serves a sell, whose prices are negated.

mod allocation;
mod arrival;
mod away;
mod bulk_answer;
mod fat_finger;
mod modify;
mod orders;
mod price_adjust;
mod quotes;
mod trading_day;

pub(crate) use allocation::Fill;
pub(crate) use bulk_answer::HeldEvents;
