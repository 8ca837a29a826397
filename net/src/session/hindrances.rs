//! What test controls do to a session: drop it, starve it of heartbeats, delay its reports or
//! reject its orders.

use arrayvec::ArrayVec;
use strikebook_shards::{SessionId, SetupError, Time};

use super::output::Output;
use super::pages::{PAGE_BYTES, Pages, Queue};
use super::{Gateway, Link};
use crate::test_controls::Mischief;

/// The room for delayed reports. When it is full, a session's oldest go out early.
const HELD_BYTES: usize = 4 << 20;

#[derive(Debug, Clone, Copy)]
struct Hindrance {
    /// How many more reports it gets before it is dropped, or zero.
    reports_left: u32,
    withholds_heartbeats: bool,
    delay_ns: u64,
    /// Its delayed reports, each after the time at which it is due.
    held: Queue,
}

/// With no test controls it is empty.
pub(super) struct Hindrances {
    sessions: Vec<Hindrance>,
    pages: Pages,
    /// Whether any report may be held.
    pub(super) is_holding: bool,
}

impl Hindrances {
    pub(super) fn new(sessions: Option<usize>) -> Result<Self, SetupError> {
        let none = Hindrance {
            reports_left: 0,
            withholds_heartbeats: false,
            delay_ns: 0,
            held: Queue::EMPTY,
        };
        Ok(Self {
            sessions: vec![none; sessions.unwrap_or(0)],
            pages: Pages::new(sessions.map_or(0, |_| HELD_BYTES / PAGE_BYTES), "delayed reports")?,
            is_holding: false,
        })
    }

    pub(super) fn withholds_heartbeats(&self, session: SessionId) -> bool {
        self.sessions.get(usize::from(session.0)).is_some_and(|it| it.withholds_heartbeats)
    }

    /// Takes a report, made at `time`, of a session that is hindered.
    #[cold]
    pub(super) fn report(
        &mut self,
        to: (SessionId, Link),
        time: Time,
        [head, tail]: [&[u8]; 2],
        output: &mut Output,
    ) {
        let seat = usize::from(to.0.0);
        let due = (time.0 + self.sessions[seat].delay_ns).to_le_bytes();
        let record: ArrayVec<u8, PAGE_BYTES> =
            due.iter().chain(head).chain(tail).copied().collect();
        while self.sessions[seat].delay_ns > 0 {
            if self.pages.push(&mut self.sessions[seat].held, &record, &[]) {
                return self.is_holding = true;
            } else if !self.release_one(to, Time(u64::MAX), output) {
                break;
            }
        }
        self.deliver(to, &record[due.len()..], output);
    }

    /// Sends a report now, and counts it.
    pub(super) fn deliver(
        &mut self,
        (session, link): (SessionId, Link),
        report: &[u8],
        output: &mut Output,
    ) {
        output.send(link, report, &[]);
        if let Some(hindrance) = self.sessions.get_mut(usize::from(session.0)) {
            hindrance.count(link, output);
        }
    }

    /// Sends a session's oldest held report if it is due, and says whether it was.
    fn release_one(
        &mut self,
        (session, link): (SessionId, Link),
        now: Time,
        output: &mut Output,
    ) -> bool {
        let Some(hindrance) = self.sessions.get_mut(usize::from(session.0)) else { return false };
        let oldest = self.pages.slices(hindrance.held).next().and_then(<[u8]>::split_first_chunk);
        let Some((due, rest)) = oldest.filter(|(due, _)| u64::from_le_bytes(**due) <= now.0) else {
            return false;
        };
        let size = 2 + usize::from(u16::from_le_bytes([rest[2], rest[3]]));
        output.send(link, &rest[..size], &[]);
        self.pages.take(&mut hindrance.held, size_of_val(due) + size);
        hindrance.count(link, output);
        true
    }

    /// Sends all that a session has held.
    pub(super) fn release_all(&mut self, to: (SessionId, Link), output: &mut Output) {
        while self.release_one(to, Time(u64::MAX), output) {}
    }
}

impl Hindrance {
    fn count(&mut self, link: Link, output: &mut Output) {
        if self.reports_left > 0 && !output.is_cut(link) {
            self.reports_left -= 1;
            if self.reports_left == 0 {
                output.sever(link);
            }
        }
    }
}

impl Gateway {
    /// Applies a test control, and says whether the session is logged in.
    pub(crate) fn handle_mischief(&mut self, session: SessionId, mischief: Mischief) -> bool {
        let index = usize::from(session.0);
        let (seat, hindrance) = (&mut self.seats[index], &mut self.hindrances.sessions[index]);
        match mischief {
            Mischief::Drop { after_reports } => {
                hindrance.reports_left = after_reports;
                seat.link
                    .filter(|_| after_reports == 0)
                    .into_iter()
                    .for_each(|link| self.output.sever(link));
            }
            Mischief::Heartbeats { withhold } => hindrance.withholds_heartbeats = withhold,
            Mischief::Delay(delay) => hindrance.delay_ns = delay.as_nanos() as u64,
            Mischief::Reject { count, code } => {
                self.ports[index].forced = (count, code);
                seat.has_attributes = !self.ports[index].is_plain();
            }
        }
        seat.is_hindered = hindrance.reports_left > 0 || hindrance.delay_ns > 0;
        if let (Some(link), 0) = (seat.link, hindrance.delay_ns) {
            self.hindrances.release_all((session, link), &mut self.output);
        }
        seat.link.is_some()
    }

    /// Sends the delayed reports that are due.
    #[cold]
    pub(super) fn release_delayed(&mut self, now: Time) {
        for (session, seat) in (0..).map(SessionId).zip(&self.seats) {
            let Some(link) = seat.link else { continue };
            while self.hindrances.release_one((session, link), now, &mut self.output) {}
        }
        self.hindrances.is_holding = self.hindrances.sessions.iter().any(|it| it.held.pages() > 0);
    }
}
