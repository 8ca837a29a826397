//! Snapshots in a stream of their own, each on its own subject.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use crate::Error;
use crate::chain::{Entry, Id, Kind};
use crate::nats::{Nats, Topic};

/// The largest part of a snapshot, or of the opening of a run.
pub(crate) const PART_BYTES: usize = 256 << 10;

/// The epoch of the primary that wrote it, and its number there. A greater one stands later in
/// every stream.
pub(crate) type Key = (u64, u64);

pub(crate) struct Snapshots(pub(crate) Topic);

impl Snapshots {
    fn subject(&self, (epoch, number): Key) -> String {
        format!("{}.{epoch}-{number}", self.0.subject)
    }

    /// Whole or not, oldest first.
    pub(crate) fn keys(&self, nats: &Nats) -> Result<Vec<Key>, Error> {
        let key = |subject: &String| {
            let (epoch, number) = subject.rsplit('.').next()?.split_once('-')?;
            epoch.parse().ok().zip(number.parse().ok())
        };
        let mut keys: Vec<_> = nats.subjects(&self.0)?.iter().filter_map(key).collect();
        keys.sort_unstable();
        Ok(keys)
    }

    /// Says whether it got to the end. Each part has the count of parts in place of a writer.
    pub(crate) fn write(
        &self,
        nats: &Nats,
        key: Key,
        bytes: &[u8],
        stop: &AtomicBool,
    ) -> Result<bool, Error> {
        let parts = bytes.len().div_ceil(PART_BYTES) as u64;
        for (count, body) in (0..).zip(bytes.chunks(PART_BYTES)) {
            if stop.load(Relaxed) {
                return Ok(false);
            }
            let id = Id { epoch: key.0, writer: parts, count };
            nats.publish(&self.subject(key), Entry { kind: Kind::Snapshot, id, body }.bytes())?;
        }
        Ok(true)
    }

    /// `None` unless it is whole.
    pub(crate) fn read(&self, nats: &Nats, key: Key) -> Result<Option<Vec<u8>>, Error> {
        let (mut bytes, mut sequence, mut parts) = (Vec::new(), 0, 0);
        while let Some((at, message)) = nats.next(&self.0, &self.subject(key), sequence)? {
            sequence = at;
            let Some(Entry { id, body, .. }) =
                Entry::read(&message)?.filter(|it| it.id.count == parts)
            else {
                continue;
            };
            bytes.extend(body);
            parts += 1;
            if parts == id.writer {
                return Ok(Some(bytes));
            }
        }
        Ok(None)
    }

    /// The number of a snapshot's first part in the stream.
    pub(crate) fn start(&self, nats: &Nats, key: Key) -> Result<Option<u64>, Error> {
        Ok(nats.next(&self.0, &self.subject(key), 0)?.map(|(sequence, _)| sequence))
    }
}
