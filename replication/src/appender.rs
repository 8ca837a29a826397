//! The primary's end of one stream. It has one entry on its way at a time, and all that gathers
//! meanwhile goes in the next.

use std::sync::Arc;
use std::time::{Duration, Instant};

use bytes::Bytes;
use strikebook_shards::{Appender, Host};

use crate::Error;
use crate::chain::{Entry, Kind, Place};
use crate::nats::{Nats, Topic};
use crate::recent::Recent;
use crate::state::lock;

/// The pause between two tries.
const RETRY: Duration = Duration::from_millis(50);
/// How long it goes on trying for an exchange that is stopping, and for one that is starting.
const LAST_TRIES: Duration = Duration::from_secs(2);
const FIRST_TRIES: Duration = Duration::from_secs(30);

pub(crate) struct StreamWriter {
    pub(crate) nats: Nats,
    pub(crate) topic: Topic,
    /// That of its last entry.
    pub(crate) place: Place,
    pub(crate) shard: usize,
    pub(crate) host: Host,
    pub(crate) recent: Arc<Recent>,
}

impl StreamWriter {
    /// Returns once the entry is stored, and is known to count.
    pub(crate) fn write(&mut self, kind: Kind, body: &[u8]) -> Result<(), Error> {
        let (id, began) = (self.place.tip.next(), Instant::now());
        let (message, mut stored, mut is_troubled) =
            (Entry { kind, id, body }.bytes(), None, false);
        while self.place.tip != id {
            match self.try_once(&message, &mut stored) {
                Err(trouble @ Error::Nats { .. }) => {
                    let waited = began.elapsed();
                    if self.host.is_ending() && waited > LAST_TRIES
                        || kind != Kind::Frame && waited > FIRST_TRIES
                    {
                        return Err(trouble);
                    } else if !std::mem::replace(&mut is_troubled, true) {
                        tracing::warn!("answers wait, since {trouble}");
                    }
                    self.tell(Some(trouble.to_string()));
                    self.nats.pause(RETRY);
                }
                done => done?,
            }
        }
        self.recent.keep(self.place.sequence, &message);
        if is_troubled {
            tracing::info!("{} takes entries again", self.topic.name);
            self.tell(None);
        }
        Ok(())
    }

    fn tell(&self, trouble: Option<String>) {
        *lock(&self.host.meters().shards[self.shard].journal.trouble) = trouble;
    }

    /// Stores the message unless it has been `stored`, and follows the chain towards it.
    fn try_once(&mut self, message: &Bytes, stored: &mut Option<u64>) -> Result<(), Error> {
        let sequence =
            stored.map_or_else(|| self.nats.publish(&self.topic.subject, message.clone()), Ok)?;
        let (next, own) = (self.place.sequence + 1, self.place.tip.next());
        *stored = Some(sequence);
        // What came between is our own earlier tries, or someone else's.
        let messages = match sequence.checked_sub(next) {
            None => {
                return Err(Error::Damaged(format!(
                    "the stream {} has lost messages that it had acknowledged",
                    self.topic.name
                )));
            }
            Some(0) => vec![message.clone()],
            Some(_) => self.nats.read(&self.topic, next..=sequence - 1),
        };
        if messages.is_empty() {
            if self.nats.is_trimmed(&self.topic, next)? {
                return Err(Error::Deposed);
            }
            return Err(Error::Nats {
                action: format!("read {}", self.topic.name),
                cause: "its leader has not answered".into(),
            });
        }
        for message in &messages {
            match self.place.pass(message)? {
                Some(entry) if entry.id == own => break,
                Some(_) => return Err(Error::Deposed),
                None => {}
            }
        }
        Ok(())
    }
}

impl Appender for StreamWriter {
    fn append(&mut self, frame: &[u8]) -> Result<(), String> {
        self.write(Kind::Frame, frame).map_err(|cause| cause.to_string())
    }

    fn tend(&mut self) {
        self.nats.runtime.block_on(tokio::task::yield_now());
    }
}
