//! A whole server, driven through its loopback sockets.

#[macro_use]
mod support;

mod away_feed;
mod back_pressure;
mod complex_feed;
mod complex_orders;
mod connections;
mod crosses;
mod determinism;
mod disconnects;
mod listings;
mod logins;
mod mass_cancels;
mod metrics;
mod order_types;
mod orders;
mod purges;
mod quotes;
mod refusals;
mod risk;
mod self_trades;
mod smoke;
mod spreads;
mod strategies;
