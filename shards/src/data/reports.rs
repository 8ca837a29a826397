//! The numbered reports that are kept for sessions to replay after a restart.

use std::collections::VecDeque;

use borsh::{BorshDeserialize, BorshSerialize};
use foldhash::HashMap;
use strikebook_engine::{Event, SessionId};

use crate::Envelope;
use crate::ring::{MAX_RECORD_WORDS, decode_event, encode_event};

/// One session's reports from one unit.
#[derive(Debug, Clone, PartialEq, BorshSerialize, BorshDeserialize)]
pub(crate) struct Stream {
    pub(crate) session: SessionId,
    pub(crate) unit: u8,
    /// The number of the last.
    pub(crate) sequence: u32,
    /// The latest, oldest first. Each is the lengths of its record and its memo in one word, and
    /// then those two.
    words: VecDeque<u64>,
}

/// A session's report, and what its gateway attached to its request.
#[doc(hidden)]
pub type PastReport<'a> = (SessionId, &'a Envelope, Event<'a>, &'a [u64]);

fn lengths(word: u64) -> (usize, usize) {
    (word as u32 as usize, (word >> 32) as usize)
}

impl Stream {
    pub(crate) fn reports(&mut self) -> impl Iterator<Item = PastReport<'_>> {
        let (session, mut words) = (self.session, &*self.words.make_contiguous());
        std::iter::from_fn(move || {
            let (record, memo) = lengths(*words.split_off_first()?);
            let (envelope, event) = decode_event(words.split_off(..record)?)?;
            Some((session, envelope, event, words.split_off(..memo)?))
        })
    }
}

/// One shard's streams. When they are full, the longest loses its oldest reports.
pub(super) struct Reports {
    streams: HashMap<(SessionId, u8), Stream>,
    words: usize,
    most_words: usize,
    /// Room in which to encode one.
    record: [u64; MAX_RECORD_WORDS],
}

fn in_order(streams: impl Iterator<Item = Stream>) -> Vec<Stream> {
    let mut streams: Vec<_> = streams.collect();
    streams.sort_unstable_by_key(|it| (it.session, it.unit));
    streams
}

impl Reports {
    pub(super) fn new(streams: Vec<Stream>, most_bytes: u64) -> Self {
        Self {
            words: streams.iter().map(|it| it.words.len()).sum(),
            streams: streams.into_iter().map(|it| ((it.session, it.unit), it)).collect(),
            most_words: (most_bytes / 8) as usize,
            record: [0; MAX_RECORD_WORDS],
        }
    }

    pub(super) fn image(&self) -> Vec<Stream> {
        in_order(self.streams.values().cloned())
    }

    pub(super) fn into_image(self) -> Vec<Stream> {
        in_order(self.streams.into_values())
    }

    /// Gives a report its number, and keeps it.
    pub(super) fn keep(
        &mut self,
        session: SessionId,
        envelope: Envelope,
        event: Event<'_>,
        memo: &[u64],
    ) -> u32 {
        let unit = envelope.unit;
        let new = || Stream { session, unit, sequence: 0, words: VecDeque::new() };
        let stream = self.streams.entry((session, unit)).or_insert_with(new);
        let sequence = Envelope::sequence_after(stream.sequence);
        let length = encode_event(&mut self.record, Envelope { sequence, ..envelope }, event);
        stream.sequence = sequence;
        stream.words.push_back(length as u64 | (memo.len() as u64) << 32);
        stream.words.extend(&self.record[..length]);
        stream.words.extend(memo);
        self.words += 1 + length + memo.len();
        if self.words > self.most_words {
            self.forget_some();
        }
        sequence
    }

    #[cold]
    fn forget_some(&mut self) {
        let longest =
            self.streams.values_mut().max_by_key(|it| (it.words.len(), it.session, it.unit));
        let Some(Stream { words, .. }) = longest else { return };
        let mut dropped = 0;
        while dropped <= words.len() / 16 {
            let (record, memo) = lengths(words[dropped]);
            dropped += 1 + record + memo;
        }
        words.drain(..dropped);
        if words.capacity() > 4 * words.len() {
            words.shrink_to(2 * words.len());
        }
        self.words -= dropped;
    }
}
