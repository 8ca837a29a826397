//! Tells what each flow of a capture carries, and finds its messages.

use std::collections::{BTreeMap, HashSet};
use std::net::SocketAddr;

use jiff::Timestamp;
use strikebook_net::boe;
use strikebook_net::pitch::{self, Datagram, Message};

use super::fields::Decoded;
use super::stream::Stream;
use crate::output::counted;

/// What only a TCP packet has.
#[derive(Clone, Copy)]
pub(super) struct Segment {
    pub(super) sequence: u32,
    pub(super) opens: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Packet<'a> {
    pub(super) time: Timestamp,
    pub(super) from: SocketAddr,
    pub(super) to: SocketAddr,
    pub(super) segment: Option<Segment>,
    pub(super) payload: &'a [u8],
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Protocol {
    Boe,
    Pitch,
}

struct Connection {
    stream: Stream,
    /// It is known from its first whole message.
    protocol: Option<Protocol>,
    /// The bytes since then that were no message.
    skipped: u64,
    last_time: Timestamp,
}

pub(super) struct Flows {
    connections: BTreeMap<[SocketAddr; 2], Connection>,
    /// The bytes that ended connections of a known protocol were left with.
    undecoded: u64,
    complex: Complex,
    /// UDP packets that were not PITCH.
    strangers: usize,
}

/// Which flows are the complex feed's.
struct Complex {
    all: bool,
    known: HashSet<[SocketAddr; 2]>,
}

impl Complex {
    fn decode(
        &mut self,
        ends: [SocketAddr; 2],
        datagram: Datagram<'_>,
        found: &mut impl FnMut(Decoded),
    ) {
        if datagram.header.count == 0 {
            found(Decoded::heartbeat(datagram.header));
        }
        for (place, frame) in (0..).zip(datagram.frames()) {
            if u16::from(frame[1]) == pitch::ComplexInstrumentDefinition::TYPE {
                self.known.insert(ends);
            }
            found(Decoded::pitch(
                datagram.header,
                place,
                frame,
                self.all || self.known.contains(&ends),
            ));
        }
    }
}

/// The size of the BOE message at the front, `Ok(None)` until it is whole, or `Err` if none can be.
fn boe_size(bytes: &[u8]) -> Result<Option<usize>, ()> {
    let Some(&[first, second, low, high]) = bytes.first_chunk() else { return Ok(None) };
    let size = usize::from(u16::from_le_bytes([low, high])) + 2;
    let is_one = [first, second] == boe::Header::START && size >= size_of::<boe::Header>();
    if is_one { Ok((size <= bytes.len()).then_some(size)) } else { Err(()) }
}

impl Connection {
    fn decode(
        &mut self,
        ends: [SocketAddr; 2],
        complex: &mut Complex,
        found: &mut impl FnMut(Decoded),
    ) {
        let mut rest = &self.stream.bytes[..];
        while !rest.is_empty() {
            let boe = if self.protocol == Some(Protocol::Pitch) { Err(()) } else { boe_size(rest) };
            let size = match (boe, Datagram::read_from_stream(rest)) {
                (Ok(Some(size)), _) => {
                    self.protocol = Some(Protocol::Boe);
                    found(Decoded::boe(&rest[..size]));
                    size
                }
                (Ok(None), _) => break,
                (Err(()), Ok(Some((datagram, size))))
                    if self.protocol != Some(Protocol::Boe) && datagram.header.sequence == 0 =>
                {
                    self.protocol = Some(Protocol::Pitch);
                    complex.decode(ends, datagram, found);
                    size
                }
                (Err(()), Ok(None))
                    if self.protocol != Some(Protocol::Boe) && may_be_pitch(rest) =>
                {
                    break;
                }
                // A capture may begin, or go on, in the middle of a message.
                _ => {
                    self.skipped += u64::from(self.protocol.is_some());
                    1
                }
            };
            rest = &rest[size..];
        }
        let used = self.stream.bytes.len() - rest.len();
        self.stream.bytes.drain(..used);
    }

    fn undecoded(&self) -> u64 {
        self.protocol.map_or(0, |_| self.skipped + self.stream.unused())
    }
}

/// Whether these bytes could begin some of PITCH's over TCP, which have no sequence number.
fn may_be_pitch(bytes: &[u8]) -> bool {
    let has_no_number = bytes.iter().take(8).skip(4).all(|&byte| byte == 0);
    has_no_number && bytes.get(2) != Some(&0) && bytes.get(8).is_none_or(|&length| length >= 2)
        || bytes.len() < 8
}

impl Flows {
    pub(super) fn new(all_complex: bool) -> Self {
        let complex = Complex { all: all_complex, known: HashSet::new() };
        Self { connections: BTreeMap::new(), undecoded: 0, complex, strangers: 0 }
    }

    pub(super) fn take(&mut self, packet: &Packet<'_>, mut found: impl FnMut(Decoded)) {
        let ends = [packet.from, packet.to];
        let Some(Segment { sequence, opens }) = packet.segment else {
            // On the sender's own machine, a capture may hold several datagrams in one packet.
            let mut rest = packet.payload;
            while let Ok(Some((datagram, size))) = Datagram::read_from_stream(rest) {
                self.complex.decode(ends, datagram, &mut found);
                rest = &rest[size..];
            }
            return self.strangers += usize::from(!rest.is_empty() || packet.payload.is_empty());
        };
        if let Some(earlier) = opens.then(|| self.connections.remove(&ends)).flatten() {
            self.undecoded += earlier.undecoded();
        }
        let sequence = sequence.wrapping_add(opens.into());
        let new = || Connection {
            stream: Stream::new(sequence),
            protocol: None,
            skipped: 0,
            last_time: packet.time,
        };
        let connection = self.connections.entry(ends).or_insert_with(new);
        if !packet.payload.is_empty() {
            connection.last_time = packet.time;
            connection.stream.take(sequence, packet.payload);
            connection.decode(ends, &mut self.complex, &mut found);
        }
    }

    /// At the end of the capture, finds the messages that wait behind segments that it lacks.
    pub(super) fn finish(&mut self, mut found: impl FnMut(&Packet<'_>, Decoded)) {
        for (&[from, to], connection) in &mut self.connections {
            let packet =
                Packet { time: connection.last_time, from, to, segment: None, payload: &[] };
            while connection.stream.skip_hole() {
                connection.decode([from, to], &mut self.complex, &mut |it| found(&packet, it));
            }
        }
    }

    pub(super) fn warnings(&self) -> impl Iterator<Item = String> {
        let undecoded =
            self.undecoded + self.connections.values().map(Connection::undecoded).sum::<u64>();
        let strangers = counted(self.strangers, "UDP packet that is", "UDP packets that are");
        let warnings = [
            (
                undecoded > 0,
                format!("{undecoded} bytes of TCP are missing, or are in no whole message"),
            ),
            (self.strangers > 0, format!("passed over {strangers} not PITCH")),
        ];
        warnings.into_iter().filter_map(|(holds, text)| holds.then_some(text))
    }
}
