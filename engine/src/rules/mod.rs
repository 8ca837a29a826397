//! The trading rules, one to a file. `docs/rules.md` gives the source of each.
//!
//! A rule takes a series' place and the records' indices, and holds no reference to a book across
//! a call. Comments describe a buy: the same code serves a sell, whose prices are negated.

mod all_or_none;
mod allocation;
mod arrival;
mod away;
mod bulk_answer;
mod carry_over;
mod drill_through;
mod fat_finger;
mod listings;
mod lockouts;
mod market_orders;
mod mass_cancel;
mod matching;
mod modify;
mod opening;
mod opening_price;
mod opening_view;
mod orders;
mod plain_orders;
mod plain_quotes;
mod price_adjust;
mod quotes;
mod reserve;
mod risk;
mod self_trade;
mod settle;
mod stops;
mod timers;
mod trading_day;
mod validation;

pub(crate) use allocation::Sharing;
pub(crate) use arrival::Incoming;
pub(crate) use bulk_answer::HeldEvents;
pub(crate) use matching::{Action, Step};
pub(crate) use settle::{Turns, Unsettled};
pub(crate) use validation::{Instructions, is_valid_size, require};
