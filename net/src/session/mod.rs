//! The session logic of one network thread, for BOE and the away feed.
//!
//! It touches no socket and no clock: bytes and the time come in through `handle_*`, and bytes go
//! out through [`Gateway::unsent`]. Once built it never allocates.

/// A gateway's [`Reporter`](reports::Reporter), which leaves its handle free.
macro_rules! reporter {
    ($gateway:ident) => {
        super::reports::Reporter {
            seats: &mut $gateway.seats,
            output: &mut $gateway.output,
            replay: &mut $gateway.replay,
            notes: &mut $gateway.notes,
            named_legs: &mut $gateway.named_legs,
            crosses: &mut $gateway.crosses,
            packages: &mut $gateway.packages,
            names: &$gateway.names,
            clearings: &mut $gateway.clearings,
            hindrances: &mut $gateway.hindrances,
            answers: &mut $gateway.answers,
        }
    };
}

mod answers;
mod attributes;
mod book_reports;
mod carried;
mod codes;
mod complex_reports;
mod complex_requests;
mod connection;
mod control_reports;
mod controls;
mod crosses;
mod feed;
mod feed_loss;
mod gateway;
mod hindrances;
mod leaving;
mod login;
mod logins;
mod member;
mod names;
mod notes;
mod output;
mod pages;
mod quote_requests;
mod repeats;
mod replay;
mod reports;
mod requests;
mod restart;
mod time_limits;

pub use attributes::PortAttributes;
pub(crate) use connection::{Link, Protocol};
pub use feed_loss::{FeedLoss, ParseFeedLossError};
pub(crate) use gateway::{Gateway, GatewayParts, Next, Notice};
pub(crate) use logins::Directory;
pub use logins::{Login, LoginError, demo_logins};
