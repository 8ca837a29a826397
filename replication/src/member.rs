//! One server's part in a log: it follows, and may take over.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use strikebook_shards::{Appender, DataFolder, Host, Log, Shadow};

use crate::appender::StreamWriter;
use crate::chain::{Entry, Id, Kind, Place};
use crate::follower::Follower;
use crate::nats::{Nats, Topic};
use crate::pulse::{PERIOD, Pulse};
use crate::snapshots::PART_BYTES;
use crate::state::{Progress, Role, State, lock};
use crate::tracker::Tracker;
use crate::{Error, Settings};

/// How long it tries before it gives up on NATS. A cluster takes some seconds to elect a leader.
const PATIENCE: Duration = Duration::from_secs(20);
/// A stream is described by this and its log's number of shards.
const DESCRIPTION: &str = "A Strikebook log with shards: ";

/// Its threads end once it, and any exchange that it has started, have been dropped.
#[derive(Clone)]
pub struct Member(Arc<Membership>);

struct Membership(Arc<State>);

impl Drop for Membership {
    fn drop(&mut self) {
        self.0.stopping.store(true, Relaxed);
        *lock(&self.0.role) = Role::Following;
    }
}

/// Tries until it succeeds, or NATS has failed it for too long.
pub(crate) fn persist<T>(
    nats: &Nats,
    mut work: impl FnMut() -> Result<T, Error>,
) -> Result<T, Error> {
    let began = Instant::now();
    loop {
        match work() {
            Err(Error::Nats { .. }) if began.elapsed() < PATIENCE => nats.pause(PERIOD),
            done => return done,
        }
    }
}

impl Member {
    /// Makes the log's streams if they are not there, and begins to follow them.
    pub fn join(settings: Settings) -> Result<Self, Error> {
        settings.check()?;
        let (nats, wanted) =
            (Nats::connect(&settings)?, format!("{DESCRIPTION}{}", settings.shards));
        for key in
            ["snapshots".into()].into_iter().chain((0..settings.shards).map(|it| it.to_string()))
        {
            let topic = nats.topic(key)?;
            let found = persist(&nats, || nats.create(&topic, &wanted))?;
            if found != wanted {
                return Err(Error::Setting(match found.strip_prefix(DESCRIPTION) {
                    Some(shards) => format!(
                        "the log {} needs --shards {}",
                        settings.name,
                        shards.escape_debug()
                    ),
                    None => format!("the stream {} is not a Strikebook log", topic.name),
                }));
            }
        }
        let state = Arc::new(State {
            writer: getrandom::u64().map_err(|cause| Error::System(cause.to_string()))?,
            tracker: Mutex::new(Tracker::new(settings.shards)),
            recent: (0..settings.shards).map(|_| Arc::default()).collect(),
            settings,
            role: Mutex::default(),
            progress: Mutex::default(),
            stopping: AtomicBool::new(false),
        });
        let member = Self(Arc::new(Membership(state.clone())));
        let (pulse, follower) = (Pulse::new(&state)?, Follower::new(state.clone())?);
        thread::Builder::new().name("log-pulse".into()).spawn(move || pulse.run(&state))?;
        thread::Builder::new().name("log-follower".into()).spawn(move || follower.run())?;
        Ok(member)
    }

    fn state(&self) -> &State {
        &self.0.0
    }

    /// How far it has got.
    pub fn progress(&self) -> Progress {
        lock(&self.state().progress).clone()
    }

    /// Shows `look` the state that it has followed to, if the log has any.
    pub fn with_shadow<T>(&self, look: impl FnOnce(Option<&mut Shadow>) -> T) -> T {
        look(lock(&self.state().tracker).shadow.as_mut())
    }

    /// Waits until something holds, for as long as the follower gets anywhere.
    fn wait(&self, holds: impl Fn(&Progress, &Tracker) -> bool) -> Result<(), Error> {
        let (mut places, mut moved) = (Vec::new(), Instant::now());
        loop {
            let tracker = lock(&self.state().tracker);
            let progress = self.progress();
            if let Some(cause) = progress.failure {
                return Err(cause);
            } else if holds(&progress, &tracker) {
                return Ok(());
            } else if tracker.places != places {
                (places, moved) = (tracker.places.clone(), Instant::now());
            } else if moved.elapsed() > PATIENCE {
                let trouble = progress.trouble.as_deref().unwrap_or("it does not answer");
                let cause = trouble.replace("NATS cannot", "it cannot");
                return Err(Error::Nats { action: "be followed".into(), cause });
            }
            drop(tracker);
            thread::sleep(Duration::from_millis(2));
        }
    }

    /// Listens for a moment, and says whether another server is primary.
    pub fn has_primary(&self) -> Result<bool, Error> {
        self.wait(|it, _| it.has_heard || it.silence >= 4 * PERIOD)
            .map(|()| self.progress().has_heard)
    }

    /// Waits until it has all that the streams hold now.
    pub fn catch_up(&self) -> Result<(), Error> {
        let nats = Nats::connect(&self.state().settings)?;
        let ends = (0..self.state().settings.shards)
            .map(|it| persist(&nats, || Ok(*nats.extent(&nats.topic(it)?)?.end())));
        let ends: Vec<_> = ends.collect::<Result<_, _>>()?;
        self.wait(|progress, it| {
            progress.rounds > 0
                && it.places.iter().zip(&ends).all(|(place, &end)| place.sequence >= end)
        })
    }

    /// Fences whoever is primary, and gives what starts an exchange in its place. After an error it
    /// goes on following.
    pub fn take_over(&self) -> Result<DataFolder, Error> {
        let state = self.state();
        // The epoch is chosen first, so that of two standbys that act at once only one succeeds.
        let epoch = lock(&state.tracker).places[0].tip.epoch + 1;
        *lock(&state.role) = Role::Claiming;
        self.claim(Id { epoch, writer: state.writer, count: 0 }).inspect_err(|_| {
            *lock(&state.role) = Role::Following;
            lock(&state.progress).silence = Duration::ZERO;
        })
    }

    fn claim(&self, id: Id) -> Result<DataFolder, Error> {
        let (state, fence) = (self.state(), Entry { kind: Kind::Fence, id, body: &[] }.bytes());
        let mut streams = Vec::new();
        // One that loses the first stream leaves the others alone.
        for shard in 0..state.settings.shards {
            let nats = Nats::connect(&state.settings)?;
            let topic = nats.topic(shard)?;
            let sequence = persist(&nats, || nats.publish(&topic.subject, fence.clone()))
                .map_err(|cause| Error::Unsettled(cause.to_string()))?;
            self.wait(|_, it| it.places[shard].sequence >= sequence)?;
            let place = lock(&state.tracker).places[shard];
            if place.tip != id {
                return Err(Error::Deposed);
            }
            streams.push((nats, topic, place));
        }
        let claim =
            Box::new(Claim { member: self.clone(), epoch: id.epoch, streams: streams.into() });
        Ok(DataFolder::on_log(lock(&state.tracker).shadow.as_mut(), claim))
    }
}

/// The streams of an epoch whose fences all count.
struct Claim {
    member: Member,
    epoch: u64,
    streams: Mutex<Vec<(Nats, Topic, Place)>>,
}

impl std::fmt::Debug for Claim {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "Claim({})", self.epoch)
    }
}

impl Log for Claim {
    fn begin(&mut self, opening: &[u8], host: Host) -> Result<Vec<Box<dyn Appender>>, String> {
        let writer = |(shard, (nats, topic, place)): (usize, _)| StreamWriter {
            nats,
            topic,
            place,
            shard,
            host: host.clone(),
            recent: self.member.state().recent[shard].clone(),
        };
        let mut writers: Vec<_> = lock(&self.streams).drain(..).enumerate().map(writer).collect();
        *lock(&self.member.state().role) = Role::Leading(self.epoch, host.clone());
        let mut parts = opening.chunks(PART_BYTES).peekable();
        while let Some(part) = parts.next() {
            let kind = if parts.peek().is_some() { Kind::Part } else { Kind::Opening };
            writers[0].write(kind, part).map_err(|cause| cause.to_string())?;
        }
        match self.member.progress().failure {
            Some(cause) => Err(cause.to_string()),
            None => Ok(writers.into_iter().map(|it| Box::new(it) as _).collect()),
        }
    }
}
