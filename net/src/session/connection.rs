//! Where one connection is in its life.

use std::net::{IpAddr, Ipv4Addr};

use strikebook_shards::{SessionId, Time};

/// A connection's slot on its thread. Reports name sessions, never slots.
pub(crate) type Link = usize;

/// Which listener a connection came to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Protocol {
    Boe,
    Feed,
}

/// A last message: BOE's reason letter, and a text.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Farewell {
    pub(super) reason: u8,
    pub(super) text: [u8; 60],
}

impl Farewell {
    pub(super) const REQUESTED: u8 = b'U';
    pub(super) const END_OF_DAY: u8 = b'E';
    pub(super) const ADMINISTRATIVE: u8 = b'A';
    pub(super) const VIOLATION: u8 = b'!';

    pub(super) fn new(reason: u8, text: impl std::fmt::Display) -> Self {
        Self { reason, text: crate::wire::padded(text) }
    }

    /// For a connection that has lost reports.
    pub(super) fn unread() -> Self {
        Self::new(Self::ADMINISTRATIVE, "dropped for not reading its reports")
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    /// The slot is free.
    Vacant,
    /// No login has been accepted yet.
    Greeting,
    /// Its login is on its way through the shards, behind all that the session's last connection
    /// sent. The Login Request stays unread meanwhile.
    Joining,
    /// That login is back, so the session's reports are all in the replay store.
    Joined,
    /// It is logged in.
    Active,
    /// Nothing more is read. It gets the answers to what it has sent, and then its farewell.
    Leaving(Option<Farewell>),
    /// Its session is over. What is queued is being written.
    Closing,
    /// Its socket can be dropped.
    Closed,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Connection {
    pub(super) protocol: Protocol,
    pub(super) stage: Stage,
    /// Where it comes from.
    pub(super) peer: IpAddr,
    /// Its place in the directory, while it holds a login.
    pub(super) login: Option<usize>,
    pub(super) session: SessionId,
    /// When it last sent something, or was last kept from sending. Before its login, when it came.
    pub(super) heard: Time,
    /// When its socket last took something, or when it last had nothing waiting.
    pub(super) wrote: Time,
    /// When its login was first found to be in use.
    pub(super) waiting_since: Option<Time>,
    /// How many bytes are still to be written up to the end of its replay.
    pub(super) replay_left: usize,
    /// Whether the peer has sent all that it will.
    pub(super) input_ended: bool,
    /// A feed's refused entries.
    pub(super) refused: u64,
    /// How many entries of the feed message at the front of its input have been dealt with.
    pub(super) entries_done: usize,
    /// A feed's unanswered sync: its token, and the refused entries before it.
    pub(super) sync: Option<(u64, u64)>,
}

impl Connection {
    pub(super) fn new(protocol: Protocol, stage: Stage, now: Time) -> Self {
        Self {
            protocol,
            stage,
            peer: Ipv4Addr::UNSPECIFIED.into(),
            login: None,
            session: SessionId(0),
            heard: now,
            wrote: now,
            waiting_since: None,
            replay_left: 0,
            input_ended: false,
            refused: 0,
            entries_done: 0,
            sync: None,
        }
    }
}

/// What outlives a session's connections.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Seat {
    /// The connection that gets its reports.
    pub(super) link: Option<Link>,
    /// The number of its last request.
    pub(super) last_inbound: u32,
    /// Its requests that have no answer yet.
    pub(super) in_flight: u16,
    /// How many strategies it has been the first to define.
    pub(super) strategies: u32,
    /// Whether it is not being read, for having too many in flight.
    pub(super) is_paused: bool,
    /// Whether its port's attributes have a say in its requests.
    pub(super) has_attributes: bool,
    /// Whether a test control has a say in its reports.
    pub(super) is_hindered: bool,
}
