//! The id chain, which decides who is primary and which of a stream's entries count.
//!
//! NATS only puts entries in order. Every reader, and the writer before it acknowledges anything,
//! applies the one rule here to that order.

use borsh::{BorshDeserialize, BorshSerialize};
use bytes::Bytes;

use crate::Error;

const MAGIC: [u8; 4] = *b"SBLG";
const VERSION: u16 = 1;

#[derive(Debug, Clone, Copy, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub(crate) enum Kind {
    /// A claim to be primary, which ends every earlier epoch.
    Fence,
    /// A part of the record that opens a run, and its last part. Only the first stream has them.
    Part,
    Opening,
    Frame,
    /// A part of a snapshot. These have a stream of their own, and no chain.
    Snapshot,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub(crate) struct Id {
    pub(crate) epoch: u64,
    /// A random number, which tells two claims to one epoch apart.
    pub(crate) writer: u64,
    /// Zero for a fence.
    pub(crate) count: u64,
}

impl Id {
    pub(crate) fn next(self) -> Self {
        Self { count: self.count + 1, ..self }
    }
}

/// One message of a stream.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Entry<'a> {
    pub(crate) kind: Kind,
    pub(crate) id: Id,
    pub(crate) body: &'a [u8],
}

impl<'a> Entry<'a> {
    pub(crate) fn bytes(self) -> Bytes {
        let head = borsh::to_vec(&(MAGIC, VERSION, self.kind, self.id)).expect("a vector grows");
        [&head, self.body].concat().into()
    }

    /// `None` for a message that is none of ours.
    pub(crate) fn read(mut bytes: &'a [u8]) -> Result<Option<Self>, Error> {
        match BorshDeserialize::deserialize(&mut bytes) {
            Ok((MAGIC, VERSION)) => {
                let head = BorshDeserialize::deserialize(&mut bytes).ok();
                Ok(head.map(|(kind, id)| Self { kind, id, body: bytes }))
            }
            Ok((MAGIC, newer)) => Err(Error::Setting(format!(
                "the replicated log has format {newer}, and this release knows only up to {VERSION}: use a newer one"
            ))),
            _ => Ok(None),
        }
    }
}

/// How far a stream has been read, and the last entry that counted.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub(crate) struct Place {
    pub(crate) sequence: u64,
    pub(crate) tip: Id,
}

impl Place {
    /// Passes the stream's next message, and gives it if it counts.
    pub(crate) fn pass<'a>(&mut self, message: &'a [u8]) -> Result<Option<Entry<'a>>, Error> {
        let (entry, tip) = (Entry::read(message)?, self.tip);
        let counts = match entry {
            None => false,
            Some(Entry { kind: Kind::Fence, id, .. }) => id.epoch > tip.epoch,
            Some(Entry { id, .. }) if id == tip.next() => true,
            // Nobody sends an entry until the one before it is known to count.
            Some(Entry { id, .. }) if (id.epoch, id.count) > (tip.epoch, tip.count) => {
                let sequence = self.sequence + 1;
                return Err(Error::Damaged(format!(
                    "the replicated log has lost entries before its message {sequence}"
                )));
            }
            // It was sent twice, or its writer has been fenced.
            Some(_) => false,
        };
        let entry = entry.filter(|_| counts);
        *self = Self { sequence: self.sequence + 1, tip: entry.map_or(tip, |it| it.id) };
        Ok(entry)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn counted(entries: &[(u64, u64, u64)]) -> Result<Vec<bool>, Error> {
        let mut place = Place::default();
        let pass = |&(epoch, writer, count): &_| {
            let kind = if count == 0 { Kind::Fence } else { Kind::Frame };
            Ok(place
                .pass(&Entry { kind, id: Id { epoch, writer, count }, body: &[] }.bytes())?
                .is_some())
        };
        entries.iter().map(pass).collect()
    }

    #[test]
    fn a_repeat_a_second_claim_and_a_fenced_writer_do_not_count() {
        let entries = [
            (1, 7, 0),
            (1, 8, 0),
            (1, 7, 1),
            (1, 7, 1),
            (1, 7, 2),
            (2, 8, 0),
            (1, 7, 3),
            (1, 9, 0),
            (2, 8, 1),
            (2, 8, 0),
        ];
        assert_eq!(
            counted(&entries).unwrap(),
            [true, false, true, false, true, true, false, false, true, false]
        );
    }

    #[test]
    fn a_gap_is_damage() {
        for last in [(1, 7, 2), (2, 8, 1)] {
            assert!(
                counted(&[(1, 7, 0), last])
                    .unwrap_err()
                    .to_string()
                    .contains("lost entries before its message 2")
            );
        }
    }

    #[test]
    fn a_strangers_message_is_passed_over_and_a_newer_format_is_refused() {
        let mut place = Place::default();
        for message in [&b""[..], b"hello, world", b"SBLG\x01\0\x03"] {
            assert!(place.pass(message).unwrap().is_none());
        }
        assert_eq!(place.sequence, 3);
        assert!(place.pass(b"SBLG\x02\0").unwrap_err().to_string().contains("has format 2"));
    }
}
