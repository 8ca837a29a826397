//! Records from a shard to a handle. Snapshots store the numbered ones, and digests cover all.

use strikebook_engine::{Event, Ticket, Time};
use zerocopy::{Immutable, IntoBytes, KnownLayout, TryFromBytes};

use super::{pack, view};

#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(u8)]
pub(crate) enum EventKind {
    Accepted = 1,
    Modified = 2,
    Quoted = 3,
    Rejected = 4,
    Filled = 5,
    Restated = 6,
    Cancelled = 7,
    Level = 8,
    Prices = 9,
    Synced = 10,
    MassCancelled = 11,
    Purged = 12,
    Tripped = 13,
    RiskReset = 14,
    LegFilled = 15,
    AuctionStarted = 16,
    AuctionEnded = 17,
    Synthetic = 18,
    Defined = 19,
    Crossed = 20,
    CrossRejected = 21,
    Bbo = 22,
    Carried = 23,
}

/// What a shard says about each event that it sends.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(C)]
#[non_exhaustive]
pub struct Envelope {
    pub(crate) words: u8,
    pub(crate) kind: EventKind,
    /// The unit of the event's class, from 1. A rejection or a sync has 0.
    pub unit: u8,
    /// Whether this is the answer to a session's request. Each gets exactly one: a mass cancel
    /// after the other events that it causes, and any other request before them.
    pub is_answer: bool,
    /// The report's number, counted from 1 for each session and unit. As in BOE, only these have
    /// one, and the rest have 0: an order's events but its rejection, fills, and new prices
    /// or sizes, and the answers that accept a strategy or a cross. A cancel that an answer stands for has none.
    pub sequence: u32,
    /// For an answer to an order or modify that holds a ticket, that ticket.
    pub(crate) ticket: Ticket,
    /// For an answer, the number that the session gave its request.
    #[doc(hidden)]
    pub inbound: u32,
    /// For an answer, when the gateway received the request.
    #[doc(hidden)]
    pub received: Time,
    /// The shard's number for the command that caused the event, counted from 1.
    pub input: u64,
    /// The time that the shard gave that command. It never goes back.
    pub time: Time,
}

impl Envelope {
    pub(crate) const BLANK: Self = Self {
        words: 0,
        kind: EventKind::Synced,
        unit: 0,
        is_answer: false,
        sequence: 0,
        ticket: Ticket::NONE,
        inbound: 0,
        received: Time(0),
        input: 0,
        time: Time(0),
    };

    /// BOE's numbers have 32 bits, and zero is not one of them.
    #[inline(always)]
    pub(crate) fn sequence_after(last: u32) -> u32 {
        last.wrapping_add(1).max(1)
    }
}

/// Takes a record in parts. Each is whole words, and the first is its envelope.
pub(crate) trait Packer {
    /// Returns how many words they are.
    fn pack<const PARTS: usize>(&mut self, parts: [&[u8]; PARTS]) -> usize;
}

impl Packer for [u64] {
    #[inline(always)]
    fn pack<const PARTS: usize>(&mut self, parts: [&[u8]; PARTS]) -> usize {
        pack(self, parts)
    }
}

/// Writes an event at the start of `words`, and returns how many it took.
#[inline(always)]
pub(crate) fn encode_event(words: &mut [u64], envelope: Envelope, event: Event<'_>) -> usize {
    pack_event(words, envelope, event)
}

#[inline(always)]
pub(crate) fn pack_event(
    packer: &mut (impl Packer + ?Sized),
    envelope: Envelope,
    event: Event<'_>,
) -> usize {
    let mut write = |kind, body: &[u8], tail: &[u8]| {
        packer.pack([Envelope { kind, ..envelope }.as_bytes(), body, tail])
    };
    match event {
        Event::Quoted(quoted, results) => {
            write(EventKind::Quoted, quoted.as_bytes(), results.as_bytes())
        }
        Event::Accepted(body) => write(EventKind::Accepted, body.as_bytes(), &[]),
        Event::Modified(body) => write(EventKind::Modified, body.as_bytes(), &[]),
        Event::Rejected(body) => write(EventKind::Rejected, body.as_bytes(), &[]),
        Event::Filled(body) => write(EventKind::Filled, body.as_bytes(), &[]),
        Event::Restated(body) => write(EventKind::Restated, body.as_bytes(), &[]),
        Event::Cancelled(body) => write(EventKind::Cancelled, body.as_bytes(), &[]),
        Event::Level(body) => write(EventKind::Level, body.as_bytes(), &[]),
        Event::Prices(body) => write(EventKind::Prices, body.as_bytes(), &[]),
        Event::Bbo(body) => write(EventKind::Bbo, body.as_bytes(), &[]),
        Event::Carried(body) => write(EventKind::Carried, body.as_bytes(), &[]),
        Event::Synced(token) => write(EventKind::Synced, token.as_bytes(), &[]),
        Event::MassCancelled(body) => write(EventKind::MassCancelled, body.as_bytes(), &[]),
        Event::Purged(body) => write(EventKind::Purged, body.as_bytes(), &[]),
        Event::Tripped(body) => write(EventKind::Tripped, body.as_bytes(), &[]),
        Event::RiskReset(body) => write(EventKind::RiskReset, body.as_bytes(), &[]),
        Event::LegFilled(body) => write(EventKind::LegFilled, body.as_bytes(), &[]),
        Event::AuctionStarted(body) => write(EventKind::AuctionStarted, body.as_bytes(), &[]),
        Event::AuctionEnded(body) => write(EventKind::AuctionEnded, body.as_bytes(), &[]),
        Event::Synthetic(body) => write(EventKind::Synthetic, body.as_bytes(), &[]),
        Event::Defined(body, tail) => write(EventKind::Defined, body.as_bytes(), tail.as_bytes()),
        Event::Crossed(body, tail) => write(EventKind::Crossed, body.as_bytes(), tail.as_bytes()),
        Event::CrossRejected(rejected, cross, parties) => {
            let envelope = Envelope { kind: EventKind::CrossRejected, ..envelope };
            packer.pack([
                envelope.as_bytes(),
                rejected.as_bytes(),
                cross.as_bytes(),
                parties.as_bytes(),
            ])
        }
        _ => unreachable!("the rings carry every event of the engine"),
    }
}

#[inline(always)]
pub(crate) fn decode_event(record: &[u64]) -> Option<(&Envelope, Event<'_>)> {
    let (envelope, body) = Envelope::try_ref_from_prefix(record.as_bytes()).ok()?;
    let event = match envelope.kind {
        EventKind::Quoted => {
            let (quoted, results) = TryFromBytes::try_ref_from_prefix(body).ok()?;
            Event::Quoted(quoted, view(results)?)
        }
        EventKind::Accepted => Event::Accepted(view(body)?),
        EventKind::Modified => Event::Modified(view(body)?),
        EventKind::Rejected => Event::Rejected(view(body)?),
        EventKind::Filled => Event::Filled(view(body)?),
        EventKind::Restated => Event::Restated(view(body)?),
        EventKind::Cancelled => Event::Cancelled(view(body)?),
        EventKind::Level => Event::Level(view(body)?),
        EventKind::Prices => Event::Prices(view(body)?),
        EventKind::Bbo => Event::Bbo(view(body)?),
        EventKind::Carried => Event::Carried(view(body)?),
        EventKind::MassCancelled => Event::MassCancelled(view(body)?),
        EventKind::Purged => Event::Purged(view(body)?),
        EventKind::Tripped => Event::Tripped(view(body)?),
        EventKind::RiskReset => Event::RiskReset(view(body)?),
        EventKind::LegFilled => Event::LegFilled(view(body)?),
        EventKind::AuctionStarted => Event::AuctionStarted(view(body)?),
        EventKind::AuctionEnded => Event::AuctionEnded(view(body)?),
        EventKind::Synthetic => Event::Synthetic(view(body)?),
        EventKind::Defined => {
            let (head, tail) = TryFromBytes::try_ref_from_prefix(body).ok()?;
            Event::Defined(head, view(tail)?)
        }
        EventKind::Crossed => {
            let (head, tail) = TryFromBytes::try_ref_from_prefix(body).ok()?;
            Event::Crossed(head, view(tail)?)
        }
        EventKind::CrossRejected => {
            let (rejected, rest) = TryFromBytes::try_ref_from_prefix(body).ok()?;
            let (cross, parties) = TryFromBytes::try_ref_from_prefix(rest).ok()?;
            Event::CrossRejected(rejected, cross, view(parties)?)
        }
        EventKind::Synced => Event::Synced(*view(body)?),
    };
    Some((envelope, event))
}
