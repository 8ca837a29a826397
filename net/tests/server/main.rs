//! A whole server, driven through its loopback sockets.

#[macro_use]
mod support;

mod away_feed;
mod back_pressure;
mod connections;
mod logins;
mod orders;
mod quotes;
mod refusals;
mod smoke;
