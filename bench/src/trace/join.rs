//! Matching the exchange's stamps to the driver's samples.

use std::collections::hash_map::Entry;

use foldhash::HashMap;
use strikebook_engine::Time;
use strikebook_net::meters::Totals;
use strikebook_shards::meters::{BatchStamp, ReturnStamp};

use super::recorder::DriverStamp;
use super::stages::Inside;
use super::{Session, Settings, Source, TraceError};

/// How many stamps may wait for a sample before the oldest are dropped. It is several times as
/// many messages as the driver leaves unanswered.
const WAITING: usize = 1 << 16;

/// A session, and the number that it gave a request.
type Key = (u16, u32);

#[derive(Debug, Clone, Copy, Default)]
struct Halves {
    batch: Option<(u8, BatchStamp)>,
    ready_ns: Option<u64>,
}

/// One of the driver's sessions, as the exchange knows it.
#[derive(Debug, Clone, Copy)]
struct Known {
    id: u16,
    has_socket: bool,
}

#[derive(Debug)]
pub(super) struct Join {
    sessions: Vec<Known>,
    /// For each of the exchange's sessions, whether it is the driver's.
    is_ours: Vec<bool>,
    /// The exchange's time at the driver's origin, if the two are in one process.
    origin: Option<Time>,
    newer: HashMap<Key, Halves>,
    older: HashMap<Key, Halves>,
}

impl Join {
    pub(super) fn new(
        source: &Source,
        totals: &Totals,
        settings: &Settings,
    ) -> Result<Self, TraceError> {
        let known = |session: &Session| match session {
            Session::Id(id) => Ok(Known { id: id.0, has_socket: false }),
            Session::Login(name) => match totals.logins.iter().find(|(login, _)| login == name) {
                Some(&(_, id)) => Ok(Known { id, has_socket: true }),
                None => Err(TraceError::Login(name.clone())),
            },
        };
        let sessions = settings.sessions.iter().filter(|_| totals.stamps).map(known);
        let sessions = sessions.collect::<Result<Vec<_>, _>>()?;
        let mut is_ours = vec![false; 1 << 16];
        sessions.iter().for_each(|session| is_ours[usize::from(session.id)] = true);
        let origin = match source {
            Source::Local(meters) => Some(meters.clock.at(settings.origin)),
            Source::Admin(_) => None,
        };
        Ok(Self { sessions, is_ours, origin, newer: HashMap::default(), older: HashMap::default() })
    }

    pub(super) fn add_batch(&mut self, shard: usize, stamp: BatchStamp) {
        if let Some(halves) = self.halves((stamp.session, stamp.number)) {
            halves.batch = Some((shard as u8, stamp));
        }
    }

    pub(super) fn add_return(&mut self, stamp: ReturnStamp) {
        if let Some(halves) = self.halves((stamp.session as u16, stamp.number)) {
            halves.ready_ns = Some(stamp.ready_ns);
        }
    }

    fn halves(&mut self, key: Key) -> Option<&mut Halves> {
        let older = &mut self.older;
        let entry = self.is_ours[usize::from(key.0)].then(|| self.newer.entry(key))?;
        Some(entry.or_insert_with(|| older.remove(&key).unwrap_or_default()))
    }

    /// Takes a sample's stamps, if they have all come.
    pub(super) fn take(&mut self, sample: &DriverStamp) -> Option<Inside> {
        let Known { id, has_socket } = *self.sessions.get(usize::from(sample.session))?;
        let key = (id, sample.number);
        let waiting = if self.older.contains_key(&key) { &mut self.older } else { &mut self.newer };
        let Entry::Occupied(entry) = waiting.entry(key) else { return None };
        let (shard, batch) = entry.get().batch?;
        let (received_ns, ready_ns) = match has_socket {
            true => (batch.received_ns, Some(entry.get().ready_ns?)),
            false => (self.origin?.0.saturating_add(sample.sent_ns), None),
        };
        entry.remove();
        Some(Inside { shard: shard.into(), batch, received_ns, ready_ns })
    }

    pub(super) fn clear(&mut self) {
        self.newer.clear();
        self.older.clear();
    }

    /// Bounds the stamps that no sample has claimed. Call it between rounds.
    pub(super) fn tidy(&mut self) {
        if self.newer.len() > WAITING {
            self.older.clear();
            std::mem::swap(&mut self.newer, &mut self.older);
        }
    }
}
