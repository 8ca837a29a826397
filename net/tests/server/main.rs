//! A whole server, driven through its loopback sockets.

#[macro_use]
mod support;

mod attributes;
mod away_feed;
mod back_pressure;
mod carried;
mod complex_feed;
mod complex_orders;
mod connections;
mod crosses;
mod cut_offs;
mod depth_feed;
mod determinism;
mod disconnects;
mod feeds;
mod listings;
mod logins;
mod mass_cancels;
mod metrics;
mod order_types;
mod orders;
mod purges;
mod quotes;
mod recipes;
mod recovery;
mod refusals;
mod restarts;
mod risk;
mod self_trades;
mod smoke;
mod spreads;
mod strategies;
mod test_controls;
