//! The member's side of BOE and PITCH.
//!
//! The clients block, with a time limit on every call, and start no thread. An [`Encoder`] never
//! allocates, and suits a caller that drives its own sockets.

mod boe;
mod connection;
mod encode;
mod encode_complex;
mod encode_controls;
mod encode_orders;
mod error;
mod feed;
#[doc(hidden)]
pub mod http;
mod pitch;
mod pitch_receiver;
mod pitch_session;

pub use boe::BoeClient;
pub use encode::{EncodeError, Encoder, Form, id_number};
#[doc(hidden)]
pub use encode::{encode_prices, encode_sync};
pub(crate) use encode_orders::prevent_match;
pub use error::ClientError;
#[doc(hidden)]
pub use feed::FeedClient;
pub use pitch::PitchClient;
pub use pitch_receiver::PitchReceiver;
#[doc(hidden)]
pub use pitch_session::PitchSession;
