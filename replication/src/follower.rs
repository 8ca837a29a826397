//! The thread that reads the streams into the tracker. On a standby that is what takes over, and on
//! the primary it makes the snapshots.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use bytes::Bytes;
use strikebook_shards::Host;

use crate::Error;
use crate::chain::Place;
use crate::nats::{Nats, Topic};
use crate::snapshots::{Key, Snapshots};
use crate::state::{Role, State, lock};
use crate::tracker::Tracker;

/// Its pause once it has caught up, as a standby and as the primary.
const PAUSES: [Duration; 2] = [Duration::from_millis(10), Duration::from_millis(200)];

pub(crate) struct Follower {
    state: Arc<State>,
    topics: Vec<Topic>,
    ahead: Vec<Option<(u64, Bytes)>>,
    snapshots: Snapshots,
    /// The last whole snapshot that it knows of, and where that stands.
    latest: Option<(Key, Vec<Place>)>,
    /// The size of that one, and how much it has followed since.
    snapshot_size: u64,
    followed: u64,
    /// Where the streams ended when they were last trimmed, until a snapshot stands past there.
    trimmed: Option<Vec<u64>>,
    written: u64,
    nats: Nats,
}

impl Follower {
    pub(crate) fn new(state: Arc<State>) -> Result<Self, Error> {
        let nats = Nats::connect(&state.settings)?;
        let topics =
            (0..state.settings.shards).map(|shard| nats.topic(shard)).collect::<Result<_, _>>()?;
        let (snapshots, (latest, snapshot_size, followed, trimmed, written)) =
            (Snapshots(nats.topic("snapshots")?), Default::default());
        Ok(Self {
            ahead: vec![None; state.settings.shards],
            state,
            topics,
            snapshots,
            latest,
            snapshot_size,
            followed,
            trimmed,
            written,
            nats,
        })
    }

    pub(crate) fn run(mut self) {
        let mut has_looked = false;
        while !self.state.stopping.load(Relaxed) {
            let role = lock(&self.state.role).clone();
            let outcome = match &role {
                _ if !has_looked => self.load_snapshot().inspect(|_| has_looked = true),
                Role::Leading(epoch, host) => {
                    strikebook_shards::lower_priority();
                    self.round().and_then(|is_behind| self.keep(*epoch, host).map(|()| is_behind))
                }
                _ => self.round(),
            };
            lock(&self.state.progress).trouble = outcome.as_ref().err().map(Error::to_string);
            match outcome {
                Ok(true) => {}
                Ok(false) | Err(Error::Nats { .. }) => {
                    self.nats.pause(PAUSES[usize::from(matches!(role, Role::Leading(..)))])
                }
                Err(cause) => return self.state.fail(cause),
            }
        }
    }

    /// Reads some of each stream, and says whether it should do so again at once.
    fn round(&mut self) -> Result<bool, Error> {
        let (mut lag, mut has_moved, mut stuck) = (Vec::new(), false, None);
        for (stream, topic) in self.topics.iter().enumerate() {
            let (last, next) =
                (self.nats.last(topic)?, lock(&self.state.tracker).places[stream].sequence + 1);
            let mut messages = self.state.recent[stream].take(next, &mut self.ahead[stream]);
            if messages.is_empty() {
                messages = self.nats.read(topic, next..=last);
            }
            let mut tracker = lock(&self.state.tracker);
            for message in &messages {
                if !tracker.take(stream, message)? {
                    break;
                }
                (has_moved, self.followed) = (true, self.followed + message.len() as u64);
            }
            lag.push(last.saturating_sub(tracker.places[stream].sequence));
            stuck = stuck.or((messages.is_empty() && next <= last).then_some((stream, next)));
        }
        let is_behind = has_moved && lag.iter().any(|&it| it > 0);
        {
            let (mut tracker, mut progress) =
                (lock(&self.state.tracker), lock(&self.state.progress));
            tracker.shadow.iter_mut().for_each(|it| it.count_totals());
            if progress.epoch < tracker.places[0].tip.epoch {
                (progress.epoch, progress.silence) = (
                    tracker.places[0].tip.epoch,
                    progress.silence * u32::from(progress.rounds == 0),
                );
            }
            (progress.lag, progress.rounds, progress.run) =
                (lag, progress.rounds + 1, tracker.epoch);
        }
        match stuck {
            Some((stream, next)) if *self.nats.extent(&self.topics[stream])?.start() > next => {
                let cause = "it has been trimmed, and no later snapshot is whole".into();
                self.load_snapshot()?.then_some(true).ok_or(Error::Nats {
                    action: format!("read {}", self.topics[stream].name),
                    cause,
                })
            }
            _ => Ok(is_behind),
        }
    }

    /// Goes on from the latest snapshot, if that is one that it has not had.
    fn load_snapshot(&mut self) -> Result<bool, Error> {
        let known = self.latest.as_ref().map(|&(key, _)| key);
        for key in
            self.snapshots.keys(&self.nats)?.into_iter().rev().take_while(|&key| Some(key) > known)
        {
            let Some(bytes) = self.snapshots.read(&self.nats, key)? else { continue };
            let tracker = Tracker::load(&bytes)?;
            if tracker.places.len() != self.topics.len() {
                return Err(Error::Setting(
                    "the replicated log's snapshot has another number of shards".into(),
                ));
            }
            tracing::info!("catching up from a snapshot of {} bytes", bytes.len());
            (self.latest, self.snapshot_size, self.followed) =
                (Some((key, tracker.places.clone())), bytes.len() as u64, 0);
            *lock(&self.state.tracker) = tracker;
            return Ok(true);
        }
        Ok(false)
    }

    /// The primary's duties.
    fn keep(&mut self, epoch: u64, host: &Host) -> Result<(), Error> {
        let places = {
            let tracker = lock(&self.state.tracker);
            let inputs =
                tracker.shadow.iter().filter(|_| tracker.epoch == epoch).flat_map(|it| it.inputs());
            host.meters()
                .shards
                .iter()
                .zip(inputs)
                .for_each(|(meter, input)| meter.journal.followed.set(input));
            tracker.places.clone()
        };
        if places.iter().any(|it| it.tip.epoch > epoch) {
            return Err(Error::Deposed);
        }
        match &self.trimmed {
            None if self.followed >= self.state.settings.snapshot_bytes.max(self.snapshot_size) => {
                self.trim()
            }
            Some(ends) if places.iter().zip(ends).all(|(place, &end)| place.sequence >= end) => {
                let Some(bytes) = lock(&self.state.tracker).save()? else { return Ok(()) };
                self.written += 1;
                if self.snapshots.write(
                    &self.nats,
                    (epoch, self.written),
                    &bytes,
                    &self.state.stopping,
                )? {
                    (self.latest, self.trimmed) = (Some(((epoch, self.written), places)), None);
                    (self.snapshot_size, self.followed) = (bytes.len() as u64, 0);
                    host.meters().snapshots.add(1);
                }
                Ok(())
            }
            _ => Ok(()),
        }
    }

    /// Removes what the last snapshot has made needless. That is done just before the next one, and
    /// not after the last: a NATS 2.9 server that restarts may repeat a purge as one of all that its
    /// stream held at the time.
    fn trim(&mut self) -> Result<(), Error> {
        if let Some((key, places)) = &self.latest {
            self.snapshots.remove_before(&self.nats, *key)?;
            self.topics
                .iter()
                .zip(places)
                .try_for_each(|(topic, it)| self.nats.purge_before(topic, it.sequence))?;
        }
        let ends = self.topics.iter().map(|topic| Ok(*self.nats.extent(topic)?.end()));
        self.trimmed = Some(ends.collect::<Result<_, Error>>()?);
        Ok(())
    }
}
