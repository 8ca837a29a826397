//! What every PITCH feed shares: a port for each unit, numbered datagrams, Time and heartbeats.

use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, UdpSocket};
use std::ops::RangeInclusive;

use arrayvec::ArrayVec;
use jiff::Timestamp;
use jiff::tz::TimeZone;
use strikebook_shards::Time;
use zerocopy::IntoBytes;

use crate::pitch::{self, Datagram, Message, UnitHeader};
use crate::schedule::EASTERN;

const SECOND: u64 = 1_000_000_000;
/// A unit that has sent nothing with a number for this long sends a heartbeat. It leaves room for
/// the wait until the next look at the time.
const QUIET: u64 = 900_000_000;

/// One unit's stream.
struct Channel {
    unit: u8,
    address: SocketAddr,
    /// The datagram that is being filled, with room at its front for the header.
    datagram: ArrayVec<u8, { Datagram::LARGEST }>,
    count: u8,
    is_sequenced: bool,
    /// The number of the first sequenced message that has not been sent.
    sequence: u32,
    /// The time of its last message. Its second is that of the last Time message.
    latest: Time,
    /// When it last sent a number.
    numbered: Time,
}

impl Channel {
    fn push(&mut self, socket: &UdpSocket, is_sequenced: bool, head: &[u8], tail: &[u8]) {
        // No message is so short that a datagram holds more than its count can say.
        let fits = head.len() + tail.len() <= self.datagram.remaining_capacity();
        if self.count > 0 && !(fits && is_sequenced == self.is_sequenced) {
            self.send(socket);
        }
        self.datagram.extend(head.iter().chain(tail).copied());
        (self.count, self.is_sequenced) = (self.count + 1, is_sequenced);
    }

    /// Sends the datagram, which with no messages is a heartbeat.
    fn send(&mut self, socket: &UdpSocket) {
        let is_numbered = self.is_sequenced || self.count == 0;
        let header = UnitHeader {
            length: (self.datagram.len() as u16).into(),
            count: self.count,
            unit: self.unit,
            sequence: if is_numbered { self.sequence } else { 0 }.into(),
        };
        self.datagram[..size_of::<UnitHeader>()].copy_from_slice(header.as_bytes());
        // Its numbers are used even if it is not sent, which shows receivers the loss.
        let _ = socket.send_to(&self.datagram, self.address);
        if is_numbered {
            self.sequence = self.sequence.wrapping_add(self.count.into());
        }
        self.datagram.truncate(size_of::<UnitHeader>());
        self.count = 0;
    }
}

/// One feed's units, each of which sends to its own address.
pub(crate) struct Channels {
    socket: UdpSocket,
    channels: Vec<Channel>,
    zone: TimeZone,
    has_unsent: bool,
}

impl Channels {
    /// Opens a socket for sending to `addresses`, which are on one host and start with unit 1's.
    pub(crate) fn open(addresses: &[SocketAddr]) -> io::Result<Self> {
        let source: IpAddr = match addresses.first().map(SocketAddr::ip) {
            Some(host) if host.is_loopback() => host,
            Some(IpAddr::V6(_)) => Ipv6Addr::UNSPECIFIED.into(),
            _ => Ipv4Addr::UNSPECIFIED.into(),
        };
        let socket = UdpSocket::bind((source, 0))?;
        socket.set_nonblocking(true)?;
        let channel = |(&address, unit)| Channel {
            unit,
            address,
            datagram: [0; size_of::<UnitHeader>()].into_iter().collect(),
            count: 0,
            is_sequenced: true,
            sequence: 1,
            latest: Time(0),
            numbered: Time(0),
        };
        let channels = addresses.iter().zip(1..=u8::MAX).map(channel).collect();
        Ok(Self { socket, channels, zone: EASTERN.clone(), has_unsent: false })
    }

    pub(super) fn units(&self) -> RangeInclusive<u8> {
        1..=self.channels.len() as u8
    }

    /// Adds a numbered message, after a Time if it begins a second. `message` makes it from its
    /// time offset, and from the time from which offsets count.
    pub(super) fn sequenced<M: Message<Header = pitch::Header>>(
        &mut self,
        (unit, time): (u8, Time),
        message: impl FnOnce(u32, Time) -> M,
        tail: &[u8],
    ) {
        let channel = &mut self.channels[usize::from(unit) - 1];
        // What another thread passed on can be a little late, and time must not go back.
        let time = time.max(channel.latest);
        let (second, offset) = (time.0 / SECOND, time.0 % SECOND);
        if second != channel.latest.0 / SECOND {
            let time =
                pitch::Time { time: time_of_day(&self.zone, second).into(), ..Message::new() };
            channel.push(&self.socket, true, time.as_bytes(), &[]);
        }
        (channel.latest, channel.numbered, self.has_unsent) = (time, time, true);
        let message = message(offset as u32, Time(second * SECOND));
        channel.push(&self.socket, true, message.as_bytes(), tail);
    }

    /// Adds a message that has no number.
    pub(super) fn unsequenced(&mut self, unit: u8, head: &[u8], tail: &[u8]) {
        self.channels[usize::from(unit) - 1].push(&self.socket, false, head, tail);
        self.has_unsent = true;
    }

    /// Leaves a gap in a unit's numbers, for messages that were lost before they had one.
    pub(super) fn skip(&mut self, unit: u8, count: u32) {
        self.flush();
        let channel = &mut self.channels[usize::from(unit) - 1];
        channel.sequence = channel.sequence.wrapping_add(count);
    }

    /// Sends every message that has been added.
    #[inline]
    pub(super) fn flush(&mut self) {
        if std::mem::take(&mut self.has_unsent) {
            let waiting = self.channels.iter_mut().filter(|channel| channel.count > 0);
            waiting.for_each(|channel| channel.send(&self.socket));
        }
    }

    /// Sends a heartbeat for each unit that has been quiet.
    pub(super) fn heartbeats(&mut self, now: Time) {
        self.flush();
        for channel in &mut self.channels {
            if now.0.saturating_sub(channel.numbered.0) >= QUIET {
                channel.numbered = now;
                channel.send(&self.socket);
            }
        }
    }

    /// Sends each unit's End of Session.
    pub(super) fn end(&mut self, now: Time) {
        for unit in self.units() {
            let end = |offset: u32, _| pitch::EndOfSession {
                time_offset: offset.into(),
                ..Message::new()
            };
            self.sequenced((unit, now), end, &[]);
        }
        self.flush();
    }
}

/// The wall clock in a zone, in seconds since midnight, at so many seconds since the Unix epoch.
fn time_of_day(zone: &TimeZone, second: u64) -> u32 {
    let offset = Timestamp::from_second(second as i64).map_or(0, |at| zone.to_offset(at).seconds());
    (second as i64 + i64::from(offset)).rem_euclid(86_400) as u32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_time_of_day_is_new_yorks_in_winter_and_summer() {
        // The first is the specification's example.
        assert_eq!(time_of_day(&EASTERN, 1_614_090_600), 34_200);
        assert_eq!(time_of_day(&EASTERN, 1_625_146_200), 34_200);
    }
}
