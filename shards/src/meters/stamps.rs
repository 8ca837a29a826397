//! What each thread logs of a request. Times are nanoseconds on the exchange's clock.

use zerocopy::{FromBytes, Immutable, IntoBytes};

/// A request's time on its shard.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct BatchStamp {
    /// When the gateway received it, or zero.
    pub received_ns: u64,
    /// When the shard took up its batch.
    pub begun_ns: u64,
    /// When the shard had applied that batch, and was about to release its events.
    pub finished_ns: u64,
    /// The number that its session gave it.
    pub number: u32,
    /// How many events it caused, with its answer.
    pub events: u32,
    /// Its session.
    pub session: u16,
    /// The handle that sent it.
    pub handle: u16,
    /// How many commands its batch had.
    pub batch: u16,
    /// The class of an order that it changed or cancelled, or [`BatchStamp::NO_CLASS`].
    pub class: u16,
}

impl BatchStamp {
    /// No class has this number.
    pub const NO_CLASS: u16 = u16::MAX;
}

/// When a network thread had a request's answer ready for its socket.
#[derive(Debug, Clone, Copy, PartialEq, Eq, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct ReturnStamp {
    /// The time.
    pub ready_ns: u64,
    /// The number that the session gave the request.
    pub number: u32,
    /// The session.
    pub session: u32,
}
