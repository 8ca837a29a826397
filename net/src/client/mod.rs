//! The member's side of BOE, the complex feed, the away feed and the admin routes.
//!
//! The encoders never allocate, and suit a caller that drives its own sockets. The clients block,
//! with a time limit on every call.

mod boe;
mod complex_feed;
mod connection;
mod encode;
mod encode_complex;
mod encode_controls;
mod encode_orders;
mod error;
mod feed;
pub mod http;

pub use boe::BoeClient;
pub use complex_feed::ComplexFeedClient;
pub use encode::{EncodeError, Encoder, Form, encode_prices, encode_sync, id_number};
pub use error::ClientError;
pub use feed::FeedClient;
