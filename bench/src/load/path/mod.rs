//! How one driver thread reaches the exchange: over sockets, or through a handle.

pub(super) mod from_boe;
mod from_events;
mod handle;
mod link;
mod notices;
mod socket;
mod sockets;

use std::net::SocketAddr;
use std::time::Duration;

use strikebook_engine::Time;

pub(super) use self::handle::{Direct, had_room};
pub(super) use self::socket::Socket;
pub(super) use self::sockets::Sockets;
use super::LoadError;
use super::clock::Clock;
use super::counts::Record;
use super::requests::Requests;
use crate::stream::{Message, Notice};

/// Room for the largest message that the stream makes.
pub(super) type Encoded = [u8; 512];

/// One thread's sessions. Each is known by its seat, counted from 0.
///
/// Nothing here waits, but for [`Path::sleep`].
pub(super) trait Path: Send {
    fn seats(&self) -> usize;

    fn requests(&self, seat: usize) -> &Requests;

    fn requests_mut(&mut self, seat: usize) -> &mut Requests;

    /// Does what can be done for a session's next message before it is due, and gives the size of
    /// what it wrote.
    fn encode(
        &mut self,
        seat: usize,
        message: &Message,
        send_time: Time,
        out: &mut Encoded,
    ) -> Result<usize, LoadError>;

    /// Forgets the messages that were encoded and never queued.
    fn forget_unsent(&mut self);

    /// Whether the exchange is so far behind that the session may send nothing more.
    fn is_held_back(&self, seat: usize) -> bool;

    /// Whether a message may be queued.
    fn has_room(&self, seat: usize) -> bool;

    /// Takes an encoded message, which goes by the next flush. One that is measured has a due time.
    fn queue(
        &mut self,
        seat: usize,
        message: Message,
        bytes: &[u8],
        due_ns: Option<u64>,
        now_ns: u64,
    ) -> Result<(), LoadError>;

    fn flush(&mut self, clock: &Clock, now_ns: u64) -> Result<(), LoadError>;

    /// Whether the exchange owes us anything.
    fn is_waiting(&self) -> bool;

    /// Looks for the answers that are owed, and says whether anything moved.
    fn collect(
        &mut self,
        clock: &Clock,
        record: &mut Record,
        now_ns: u64,
    ) -> Result<bool, LoadError>;

    /// Looks after every session, gives up on an exchange that has stopped, and says whether
    /// anything moved.
    fn sweep(&mut self, clock: &Clock, record: &mut Record) -> Result<bool, LoadError>;

    /// Sleeps until there is something to do, or with `listens` to hear, or for `longest`.
    fn sleep(&mut self, longest: Duration, listens: bool);

    /// Makes it wait until every away price that it has sent is applied.
    fn sync(&mut self, now_ns: u64);

    /// Makes it wait until its sessions have ended.
    fn leave(&mut self, now_ns: u64);

    /// Begins to listen for auctions, or says why it cannot. `feed` has each unit's address.
    fn listen(&mut self, feed: &[SocketAddr]) -> Result<(), String>;

    /// Adds the auctions that have begun, as far as `notices` has room, if it listens for them.
    fn hear(&mut self, notices: &mut Vec<Notice>) -> bool;
}
