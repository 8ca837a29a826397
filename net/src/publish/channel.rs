//! Each unit's stream of each feed: numbered datagrams, Time and heartbeats.

use std::ops::Range;

use jiff::Timestamp;
use jiff::tz::TimeZone;
use strikebook_shards::{SeriesId, SetupError, Time, empty_touched};
use zerocopy::IntoBytes;
use zerocopy::little_endian::U32;

use super::Plan;
use super::history::History;
use super::packet::Packet;
use crate::pitch::sequence::number;
use crate::pitch::{self, Datagram, Feed, Message};
use crate::schedule::EASTERN;

pub(super) const SECOND: u64 = 1_000_000_000;

/// A unit that has sent nothing with a number for this long sends a heartbeat. It leaves room for
/// the wait until the next look at the time.
const QUIET: u64 = 800_000_000;

/// The most datagrams that are sent together.
const TRAIN: usize = 32;

/// Where a datagram goes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Route {
    /// Its feed.
    pub feed: Feed,
    /// Its unit, from 1.
    pub unit: u8,
    /// Whether it goes to the unit's resend address, and not its live one.
    pub is_resend: bool,
}

/// Sends datagrams. One that it cannot send is a gap that receivers see.
pub trait Wire {
    /// Sends one.
    fn send(&mut self, route: Route, datagram: &[u8]);

    /// Sends several that lie end to end. All but the last have the largest size.
    fn send_train(&mut self, route: Route, train: &[u8]) {
        train.chunks(Datagram::LARGEST).for_each(|datagram| self.send(route, datagram));
    }
}

/// One unit's stream.
pub(super) struct Channel {
    route: Route,
    packet: Packet,
    /// The datagrams before it that are still to be sent.
    train: Vec<u8>,
    /// The position of the first message in `packet`.
    first_unsent: u64,
    /// The second of its last Time message, since the Unix epoch.
    second: u64,
    /// Its position, and the time, when it was last seen to have sent something.
    last_seen: (u64, Time),
    history: History,
}

impl Channel {
    /// The position of its last message, or zero.
    pub(super) fn latest(&self) -> u64 {
        self.first_unsent + u64::from(self.packet.count()) - 1
    }

    pub(super) fn second(&self) -> u64 {
        self.second
    }

    #[inline(always)]
    fn push(&mut self, wire: &mut impl Wire, head: &[u8], tail: &[u8]) {
        if !self.packet.fits(head.len() + tail.len()) {
            self.seal_full(wire);
        }
        self.packet.push(head, tail);
    }

    #[inline(never)]
    fn seal_full(&mut self, wire: &mut impl Wire) {
        let (Route { feed, unit, .. }, start) = (self.route, self.train.len());
        let count = self.packet.seal_full(feed, unit, number(self.first_unsent), &mut self.train);
        self.keep(start, count);
        if self.train.len() - start < Datagram::LARGEST
            || self.train.len() == TRAIN * Datagram::LARGEST
        {
            self.send_train(wire);
        }
    }

    /// Sends all that waits. With no messages that is a heartbeat.
    #[inline(never)]
    fn send(&mut self, wire: &mut impl Wire) {
        let (start, count) = (self.train.len(), self.packet.count());
        self.train.extend_from_slice(self.packet.seal(self.route.unit, number(self.first_unsent)));
        self.keep(start, count);
        self.send_train(wire);
    }

    /// Records the last datagram of the train.
    fn keep(&mut self, start: usize, count: u8) {
        self.history.keep(self.first_unsent, &self.train[start + Packet::HEADER..]);
        self.first_unsent += u64::from(count);
    }

    fn send_train(&mut self, wire: &mut impl Wire) {
        wire.send_train(self.route, &self.train);
        self.train.clear();
    }

    #[cold]
    fn begin_second(&mut self, wire: &mut impl Wire, zone: &TimeZone, second: u64) {
        self.second = second;
        self.push(wire, time_message(zone, second).as_bytes(), &[]);
    }
}

pub(super) struct Channels<W> {
    pub(super) wire: W,
    /// By feed, and then by unit from 1. A feed that is off has none.
    feeds: [Vec<Channel>; 2],
    class_units: Vec<u8>,
    zone: TimeZone,
    /// The time of the next messages: a second, and an offset.
    second: u64,
    offset: u32,
    /// Messages with no number, all for one route.
    loose: (Route, Packet),
}

impl<W: Wire> Channels<W> {
    pub(super) fn new(plan: Plan, wire: W) -> Result<Self, SetupError> {
        let open = |feed, is_on: bool, bytes: usize| {
            let channel = |unit| {
                Ok(Channel {
                    route: Route { feed, unit, is_resend: false },
                    packet: Packet::new(),
                    train: empty_touched(TRAIN * Datagram::LARGEST, 0, "market data")?,
                    first_unsent: 1,
                    second: 0,
                    last_seen: (0, Time(0)),
                    history: History::new(bytes / usize::from(plan.units))?,
                })
            };
            (1..=plan.units).filter(|_| is_on).map(channel).collect::<Result<_, SetupError>>()
        };
        Ok(Self {
            wire,
            feeds: [
                open(Feed::Depth, plan.covers.simple, plan.gap_bytes)?,
                open(Feed::Complex, plan.covers.complex, plan.gap_bytes / 4)?,
            ],
            class_units: plan.class_units,
            zone: EASTERN.clone(),
            second: 0,
            offset: 0,
            loose: (Route { feed: Feed::Depth, unit: 1, is_resend: false }, Packet::new()),
        })
    }

    pub(super) fn get(&self, feed: Feed, unit: u8) -> Option<&Channel> {
        self.feeds[feed as usize].get(usize::from(unit).wrapping_sub(1))
    }

    pub(super) fn units(&self, feed: Feed) -> u8 {
        self.feeds[feed as usize].len() as u8
    }

    /// The feed and unit of a series or strategy.
    #[inline(always)]
    pub(super) fn home(&self, book: SeriesId) -> (Feed, u8) {
        let feed = if book.is_strategy() { Feed::Complex } else { Feed::Depth };
        (feed, self.class_units[usize::from(book.class().0)])
    }

    #[inline(always)]
    pub(super) fn set_time(&mut self, time: Time) {
        (self.second, self.offset) = (time.0 / SECOND, (time.0 % SECOND) as u32);
    }

    pub(super) fn time(&self) -> Time {
        Time(self.second * SECOND + u64::from(self.offset))
    }

    pub(super) fn time_message(&self, second: u64) -> pitch::Time {
        time_message(&self.zone, second)
    }

    /// Adds a numbered message about a series or strategy. `message` makes it from its offset.
    #[inline(always)]
    pub(super) fn publish<M: Message>(&mut self, book: SeriesId, message: impl FnOnce(U32) -> M) {
        self.publish_bytes(self.home(book), message(self.offset()).as_bytes(), &[]);
    }

    #[inline(always)]
    pub(super) fn offset(&self) -> U32 {
        self.offset.into()
    }

    /// Adds a numbered message, after a Time if it begins a second.
    #[inline(always)]
    pub(super) fn publish_bytes(&mut self, (feed, unit): (Feed, u8), head: &[u8], tail: &[u8]) {
        let channel = &mut self.feeds[feed as usize][usize::from(unit) - 1];
        if channel.second != self.second {
            channel.begin_second(&mut self.wire, &self.zone, self.second);
        }
        channel.push(&mut self.wire, head, tail);
    }

    /// Adds a message that has no number, if there is such a feed.
    pub(super) fn mention(&mut self, (feed, unit): (Feed, u8), head: &[u8], tail: &[u8]) {
        let route = Route { feed, unit, is_resend: false };
        if self.get(feed, unit).is_none() {
            return;
        }
        if self.loose.0 != route || !self.loose.1.fits(head.len() + tail.len()) {
            self.flush_mentions();
        }
        self.loose.0 = route;
        self.loose.1.push(head, tail);
    }

    pub(super) fn flush_mentions(&mut self) {
        let (route, packet) = &mut self.loose;
        if !packet.is_empty() {
            self.wire.send(*route, packet.seal(route.unit, 0));
        }
    }

    pub(super) fn flush(&mut self) {
        self.flush_mentions();
        let waiting = self.feeds.iter_mut().flatten().filter(|it| !it.packet.is_empty());
        waiting.for_each(|channel| channel.send(&mut self.wire));
    }

    /// Sends a heartbeat for each unit that has been quiet.
    pub(super) fn heartbeats(&mut self, now: Time) {
        self.flush();
        for channel in self.feeds.iter_mut().flatten() {
            let (position, since) = channel.last_seen;
            let is_quiet = position == channel.first_unsent;
            if is_quiet && now.0.saturating_sub(since.0) < QUIET {
                continue;
            }
            if is_quiet {
                channel.send(&mut self.wire);
            }
            channel.last_seen = (channel.first_unsent, now);
        }
    }

    /// Sends a heartbeat to each of a feed's resend addresses.
    pub(super) fn resend_heartbeats(&mut self, feed: Feed) {
        for unit in 1..=self.units(feed) {
            self.wire.send(Route { feed, unit, is_resend: true }, Packet::new().seal(unit, 0));
        }
    }

    /// Whether all these messages of a unit have been sent, and are still kept.
    pub(super) fn can_resend(&self, feed: Feed, unit: u8, positions: &Range<u64>) -> bool {
        self.get(feed, unit).is_some_and(|channel| {
            positions.end <= channel.first_unsent && channel.history.has(positions.start)
        })
    }

    /// Sends them again.
    pub(super) fn resend(&mut self, feed: Feed, unit: u8, positions: Range<u64>) {
        let (route, mut packet) = (Route { feed, unit, is_resend: true }, Packet::new());
        let (channel, mut first) =
            (&self.feeds[feed as usize][usize::from(unit) - 1], positions.start);
        for (position, frame) in positions.zip(channel.history.from(first)) {
            if !packet.fits(frame.len()) {
                self.wire.send(route, packet.seal(unit, number(first)));
                first = position;
            }
            packet.push(frame, &[]);
        }
        self.wire.send(route, packet.seal(unit, number(first)));
    }

    /// Sends each unit's End of Session.
    pub(super) fn end(&mut self, now: Time) {
        self.set_time(now);
        let end = pitch::EndOfSession { time_offset: self.offset(), ..Message::new() };
        for feed in Feed::BOTH {
            (1..=self.units(feed))
                .for_each(|unit| self.publish_bytes((feed, unit), end.as_bytes(), &[]));
        }
        self.flush();
    }
}

/// The wall clock in a zone, at so many seconds since the Unix epoch.
fn time_message(zone: &TimeZone, second: u64) -> pitch::Time {
    let offset = Timestamp::from_second(second as i64).map_or(0, |at| zone.to_offset(at).seconds());
    let time = (second as i64 + i64::from(offset)).rem_euclid(86_400) as u32;
    pitch::Time { time: time.into(), ..Message::new() }
}

#[cfg(test)]
mod tests {
    use strikebook_shards::{ClassId, Coverage};

    use super::*;
    use crate::pitch::BookBuilder;

    #[test]
    fn the_time_of_day_is_new_yorks_in_winter_and_summer() {
        // The first is the specification's example.
        assert_eq!(time_message(&EASTERN, 1_614_090_600).time, 34_200);
        assert_eq!(time_message(&EASTERN, 1_625_146_200).time, 34_200);
    }

    impl Wire for Vec<Vec<u8>> {
        fn send(&mut self, _: Route, datagram: &[u8]) {
            self.push(datagram.into());
        }
    }

    #[test]
    fn a_gap_across_the_rollover_is_found_and_filled() {
        let covers = Coverage { simple: true, complex: false };
        let plan = Plan {
            covers,
            units: 1,
            class_units: vec![1],
            shards: vec![],
            series: 0,
            gap_bytes: 0,
        };
        let (mut channels, first) =
            (Channels::new(plan, Vec::new()).unwrap(), u64::from(u32::MAX) - 2);
        channels.feeds[0][0].first_unsent = first;
        for _ in 0..6 {
            let message = |time_offset| pitch::UnitClear { time_offset, ..Message::new() };
            channels.publish(SeriesId::new(ClassId(0), 0), message);
            channels.flush();
        }
        let mut builder = BookBuilder::new(Feed::Depth);
        let mut take = |bytes: &[u8]| {
            builder.handle_datagram(Datagram::read(bytes).unwrap(), |_| {});
            builder.gaps().skip(1).map(|gap| (gap.sequence, gap.count)).collect::<Vec<_>>()
        };
        take(&channels.wire[0]);
        // This is the specification's example too.
        assert_eq!(take(&channels.wire[5]), [(4_294_967_294, 4)]);
        channels.resend(Feed::Depth, 1, first + 1..first + 5);
        assert_eq!(take(&channels.wire[6]), []);
    }
}
