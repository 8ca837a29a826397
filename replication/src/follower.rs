//! The thread that reads the streams into the tracker. On a standby that is what takes over, and on
//! the primary it makes the snapshots.

use std::ops::Range;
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
/// How many messages it removes from a stream between two rounds.
const TRIM_AT_ONCE: u64 = 64;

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
    /// The messages that it has yet to remove.
    needless: Vec<(Topic, Range<u64>)>,
    written: u64,
    nats: Nats,
}

impl Follower {
    pub(crate) fn new(state: Arc<State>) -> Result<Self, Error> {
        let nats = Nats::connect(&state.settings)?;
        let topics =
            (0..state.settings.shards).map(|shard| nats.topic(shard)).collect::<Result<_, _>>()?;
        let (snapshots, (latest, snapshot_size, followed, needless, written)) =
            (Snapshots(nats.topic("snapshots")?), Default::default());
        Ok(Self {
            ahead: vec![None; state.settings.shards],
            state,
            topics,
            snapshots,
            latest,
            snapshot_size,
            followed,
            needless,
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
                    self.round().and_then(|is_behind| Ok(self.keep(*epoch, host)? || is_behind))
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
            progress.has_fenced = tracker.places[0].tip.writer == self.state.writer;
            (progress.lag, progress.rounds, progress.run) =
                (lag, progress.rounds + 1, tracker.epoch);
        }
        match stuck {
            Some((stream, next)) if self.nats.is_trimmed(&self.topics[stream], next)? => {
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

    /// Does the primary's duties, and says whether it should go on at once.
    fn keep(&mut self, epoch: u64, host: &Host) -> Result<bool, Error> {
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
        if self.followed >= self.state.settings.snapshot_bytes.max(self.snapshot_size) {
            self.write_snapshot(epoch, places, host)?;
        }
        self.trim()
    }

    fn write_snapshot(&mut self, epoch: u64, places: Vec<Place>, host: &Host) -> Result<(), Error> {
        let Some(bytes) = lock(&self.state.tracker).save()? else { return Ok(()) };
        self.written += 1;
        let key = (epoch, self.written);
        if self.snapshots.write(&self.nats, key, &bytes, &self.state.stopping)? {
            let before = self.latest.replace((key, places));
            (self.snapshot_size, self.followed) = (bytes.len() as u64, 0);
            host.meters().snapshots.add(1);
            before.map(|(key, places)| self.plan_trim(key, &places)).transpose()?;
        }
        Ok(())
    }

    /// Notes all that lies before a snapshot. The entries at which it stands stay.
    fn plan_trim(&mut self, key: Key, places: &[Place]) -> Result<(), Error> {
        let start = self.snapshots.start(&self.nats, key)?.unwrap_or_default();
        let ends = self.topics.iter().zip(places.iter().map(|it| it.sequence));
        let needless = |(topic, end): (&Topic, u64)| {
            Ok((topic.clone(), *self.nats.extent(topic)?.start()..end))
        };
        self.needless =
            ends.chain([(&self.snapshots.0, start)]).map(needless).collect::<Result<_, Error>>()?;
        Ok(())
    }

    /// Removes some of that, and says whether more is left.
    fn trim(&mut self) -> Result<bool, Error> {
        for (topic, sequences) in &mut self.needless {
            let end = sequences.end.min(sequences.start + TRIM_AT_ONCE);
            self.nats.remove(topic, sequences.start..end)?;
            sequences.start = end;
        }
        self.needless.retain(|(_, sequences)| !sequences.is_empty());
        Ok(!self.needless.is_empty())
    }
}
