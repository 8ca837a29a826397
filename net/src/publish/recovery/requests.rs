//! The answers to gap requests and spin requests.

use strikebook_shards::Time;

use super::allowance::{Allowance, MOST_MESSAGES};
use super::peer::{Peer, Task};
use crate::pitch::sequence::{number, position};
use crate::pitch::{self, Feed, Message};
use crate::publish::packet::Packet;
use crate::publish::spins::{Image, Spins};
use crate::publish::{Listings, Publisher, Wire};

fn latest(publisher: &Publisher<impl Wire>, (feed, unit): (Feed, u8)) -> u64 {
    publisher.channels.get(feed, unit).map_or(0, |channel| channel.latest())
}

/// Sends a unit's messages again, if it may.
pub(super) fn gap(
    feed: Feed,
    &pitch::GapRequest { unit, sequence, count, .. }: &pitch::GapRequest,
    (allowance, now): (&mut Allowance, Time),
    publisher: &mut Publisher<impl Wire>,
) -> pitch::GapResponse {
    let first = position(sequence.get(), latest(publisher, (feed, unit)));
    let wanted = first..first + u64::from(count.get());
    let outcome = if !publisher.has(feed, unit) {
        Err(b'I')
    } else if count.get() > MOST_MESSAGES {
        Err(b'C')
    } else if wanted.is_empty() || !publisher.channels.can_resend(feed, unit, &wanted) {
        Err(b'O')
    } else {
        allowance.take(now).map(|()| publisher.channels.resend(feed, unit, wanted))
    };
    pitch::GapResponse {
        unit,
        sequence,
        count,
        status: outcome.err().unwrap_or(b'A'),
        ..Message::new()
    }
}

fn spin_response(sequence: u32, count: u32, status: u8) -> pitch::SpinResponse {
    pitch::SpinResponse {
        sequence: sequence.into(),
        order_count: count.into(),
        status,
        ..Message::new()
    }
}

fn instruments_response(count: u32, status: u8) -> pitch::InstrumentDefinitionResponse {
    pitch::InstrumentDefinitionResponse { instrument_count: count.into(), status, ..Message::new() }
}

pub(super) fn spin(
    peer: &mut Peer,
    sequence: u32,
    home: (Feed, u8),
    publisher: &Publisher<impl Wire>,
) {
    let latest = latest(publisher, home);
    match peer.task {
        Task::None if position(sequence, latest) > latest => peer.task = Task::Ahead(sequence),
        Task::None => peer.task = Task::Asked { sequence: Some(sequence), needs_room: false },
        _ => peer.send(spin_response(sequence, 0, b'S')),
    }
}

pub(super) fn instruments(peer: &mut Peer, sequence: u32) {
    match peer.task {
        Task::None if sequence != 0 => peer.send(instruments_response(0, b'O')),
        Task::None => peer.task = Task::Asked { sequence: None, needs_room: false },
        _ => peer.send(instruments_response(0, b'S')),
    }
}

/// Tells a member of a new image, which settles any request that was ahead of the last.
pub(super) fn offer(peer: &mut Peer, image: Image) {
    // A spin holds nothing but its own messages.
    if !matches!(peer.task, Task::Spinning(..)) {
        peer.send(pitch::SpinImageAvailable {
            sequence: number(image.position).into(),
            ..Message::new()
        });
    }
    if let Task::Ahead(sequence) = peer.task {
        peer.task = Task::Asked { sequence: Some(sequence), needs_room: false };
        if position(sequence, image.position) > image.position {
            peer.task = Task::None;
            peer.send(spin_response(sequence, 0, b'O'));
        }
    }
}

/// Begins a spin that has been asked for, and writes as much of one as there is room for.
pub(super) fn advance(
    peer: &mut Peer,
    spins: &mut Spins,
    home: (Feed, u8),
    publisher: &mut Publisher<impl Wire>,
    listings: &impl Listings,
) {
    if let Task::Asked { sequence, needs_room } = peer.task
        && (spins.is_idle() || !needs_room)
    {
        let begun = match sequence {
            Some(sequence) => {
                let wanted = position(sequence, latest(publisher, home));
                spins.of_books(publisher, home, wanted).map(|(image, spin)| {
                    peer.send(spin_response(number(image.position), spin.count, b'A'));
                    spin
                })
            }
            None => spins
                .of_instruments(publisher, home, listings)
                .inspect(|spin| peer.send(instruments_response(spin.count, b'A'))),
        };
        let waiting = Task::Asked { sequence, needs_room: true };
        peer.task = begun.map_or(waiting, |spin| Task::Spinning(sequence, spin));
    }
    while peer.has_room()
        && let Task::Spinning(_, spin) = &mut peer.task
    {
        let mut packet = Packet::new();
        if spins.fill(spin, &mut packet, publisher, listings) {
            peer.output.extend(packet.seal(home.1, 0));
        } else if let Task::Spinning(sequence, spin) = std::mem::replace(&mut peer.task, Task::None)
        {
            spins.end(spin);
            match sequence.map(Into::into) {
                Some(sequence) => peer.send(pitch::SpinFinished { sequence, ..Message::new() }),
                None => peer.send(pitch::InstrumentDefinitionFinished::new()),
            }
        }
    }
}
