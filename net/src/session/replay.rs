//! Each session's latest sequenced reports, to replay what it missed while it was away.
//!
//! The sessions share one pool. When it is full, the one that holds the most loses its oldest
//! reports, so a busy session cannot push out a quiet one's.

use strikebook_shards::{SessionId, SetupError, touched};
use zerocopy::FromBytes;

use super::pages::{PAGE_BYTES, Pages, Queue};
use crate::boe::Header;

/// The numbers of one session's reports from one unit.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Kept {
    /// The last that is no longer kept.
    pub(super) lost: u32,
    pub(super) latest: u32,
}

#[derive(Debug)]
pub(super) struct Replay {
    pages: Pages,
    queues: Vec<Queue>,
    /// For each session and unit.
    kept: Vec<Kept>,
    units: usize,
}

fn reports(mut page: &[u8]) -> impl Iterator<Item = (&Header, &[u8])> {
    std::iter::from_fn(move || {
        let (header, _) = Header::ref_from_prefix(page).ok()?;
        let report;
        (report, page) = page.split_at(usize::from(header.message_length.get()) + 2);
        Some((header, report))
    })
}

impl Replay {
    pub(super) fn new(bytes: usize, sessions: usize, units: u8) -> Result<Self, SetupError> {
        let what = "the replay store";
        Ok(Self {
            pages: Pages::new(bytes.div_ceil(PAGE_BYTES), what)?,
            queues: vec![Queue::EMPTY; sessions],
            kept: touched(sessions * usize::from(units), Kept::default(), what)?,
            units: units.into(),
        })
    }

    /// Goes on from a session's last number before a restart, with nothing kept.
    pub(super) fn resume(&mut self, session: SessionId, unit: u8, last: u32) {
        *self.numbers(session, unit) = Kept { lost: last, latest: last };
    }

    /// Notes that a report from before the restart is about to be kept after all.
    pub(super) fn expect(&mut self, session: SessionId, unit: u8, sequence: u32) {
        let lost = &mut self.numbers(session, unit).lost;
        *lost = (sequence - 1).min(*lost);
    }

    #[inline]
    fn numbers(&mut self, session: SessionId, unit: u8) -> &mut Kept {
        &mut self.kept[usize::from(session.0) * self.units + usize::from(unit) - 1]
    }

    #[inline]
    pub(super) fn keep(
        &mut self,
        session: SessionId,
        unit: u8,
        sequence: u32,
        head: &[u8],
        tail: &[u8],
    ) {
        self.numbers(session, unit).latest = sequence;
        while !self.pages.push(&mut self.queues[usize::from(session.0)], head, tail) {
            self.forget_a_page();
        }
    }

    fn forget_a_page(&mut self) {
        let largest = self.queues.iter_mut().enumerate().max_by_key(|(_, queue)| queue.pages());
        let Some((session, queue)) = largest else { return };
        let oldest = self.pages.slices(*queue).next().unwrap_or_default();
        for (header, _) in reports(oldest) {
            self.kept[session * self.units + usize::from(header.matching_unit) - 1].lost =
                header.sequence_number.get();
        }
        self.pages.take(queue, oldest.len());
    }

    /// A session's numbers, from unit 1 on.
    pub(super) fn kept(&self, session: SessionId) -> &[Kept] {
        &self.kept[usize::from(session.0) * self.units..][..self.units]
    }

    /// A session's reports that come after those `seen`, from unit 1 on, oldest first.
    pub(super) fn missed<'a>(
        &'a self,
        session: SessionId,
        seen: &'a [u32],
    ) -> impl Iterator<Item = &'a [u8]> {
        let is_new = |header: &Header| {
            header.sequence_number.get() > seen[usize::from(header.matching_unit) - 1]
        };
        let any_new = self.kept(session).iter().zip(seen).any(|(kept, &seen)| kept.latest > seen);
        let queue = if any_new { self.queues[usize::from(session.0)] } else { Queue::EMPTY };
        self.pages
            .slices(queue)
            .flat_map(reports)
            .filter(move |(header, _)| is_new(header))
            .map(|(_, report)| report)
    }
}
