//! Puts a unit's messages in order, and builds its books from them.

use std::collections::BTreeMap;

use super::sequence::{number, position};
use super::{Books, Datagram, Feed, PitchMessage};

/// The most messages that are kept behind a gap. Later ones become a gap of their own.
const MOST_HELD: usize = 1 << 20;

/// Messages that have not come, though later ones have.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Gap {
    /// The number of the first.
    pub sequence: u32,
    /// How many there are.
    pub count: u64,
}

/// The books of one unit of one feed, built from datagrams that may be late, repeated or missing.
///
/// It does no I/O. Give it each datagram, and fill its [gaps](Self::gaps) with gap requests or a
/// spin. A server that starts again numbers from 1, and needs a new builder.
#[derive(Debug, Clone)]
pub struct BookBuilder {
    books: Books,
    /// The position of the next message to apply, and of the first that is not known to exist.
    next: u64,
    end: u64,
    held: BTreeMap<u64, Box<[u8]>>,
    is_spinning: bool,
    /// A spin is passing that is older than the books.
    is_ahead: bool,
    has_ended: bool,
}

impl BookBuilder {
    /// One that waits for message 1.
    pub fn new(feed: Feed) -> Self {
        let (books, held) = (Books::new(feed), BTreeMap::new());
        Self { books, next: 1, end: 1, held, is_spinning: false, is_ahead: false, has_ended: false }
    }

    /// The books, as of the message before [`Self::next_sequence`].
    pub fn books(&self) -> &Books {
        &self.books
    }

    /// The number of the next message that it needs.
    pub fn next_sequence(&self) -> u32 {
        number(self.next)
    }

    /// Whether it has applied every message that it knows of.
    pub fn is_current(&self) -> bool {
        self.next >= self.end && !self.is_spinning
    }

    /// Whether it has applied an End of Session.
    pub fn has_ended(&self) -> bool {
        self.has_ended
    }

    /// Takes a datagram from the live or the resend address. `applied` gets each numbered message
    /// once and in order, after the books have, and each that has no number as it comes.
    pub fn handle_datagram(
        &mut self,
        datagram: Datagram<'_>,
        mut applied: impl FnMut(&PitchMessage<'_>),
    ) {
        let first = position(datagram.header.sequence.get(), self.end);
        if first == 0 {
            return datagram.frames().for_each(|frame| self.apply(frame, &mut applied));
        }
        self.end = self.end.max(first + u64::from(datagram.header.count));
        for (place, frame) in (first..).zip(datagram.frames()) {
            if place == self.next && !self.is_spinning {
                self.next += 1;
                self.apply(frame, &mut applied);
                self.catch_up(&mut applied);
            } else if place >= self.next && self.held.len() < MOST_HELD {
                self.held.insert(place, frame.into());
            }
        }
    }

    /// Takes a datagram from the spin server. A spin replaces the books unless they are newer, and
    /// once it has finished, `applied` gets the later messages that were held.
    pub fn handle_spin(
        &mut self,
        datagram: Datagram<'_>,
        mut applied: impl FnMut(&PitchMessage<'_>),
    ) {
        for message in datagram.messages() {
            match message {
                PitchMessage::SpinResponse(response) if response.status == b'A' => {
                    let next = position(response.sequence.get(), self.end) + 1;
                    self.is_ahead = next < self.next && !self.is_spinning;
                    if !self.is_ahead {
                        self.books.clear();
                        (self.next, self.end, self.is_spinning) = (next, self.end.max(next), true);
                        self.held = self.held.split_off(&next);
                    }
                }
                PitchMessage::SpinFinished(_) => {
                    (self.is_spinning, self.is_ahead) = (false, false);
                    self.catch_up(&mut applied);
                }
                _ if self.is_ahead => {}
                _ => self.books.apply(&message),
            }
        }
    }

    /// What it lacks, oldest first.
    pub fn gaps(&self) -> impl Iterator<Item = Gap> {
        let mut wanted = self.next;
        self.held.keys().copied().chain([self.end]).filter_map(move |held| {
            let first = std::mem::replace(&mut wanted, held + 1);
            (held > first).then(|| Gap { sequence: number(first), count: held - first })
        })
    }

    /// The number of the last message that it knows of.
    pub fn last_sequence(&self) -> u32 {
        number(self.end - 1)
    }

    fn catch_up(&mut self, applied: &mut impl FnMut(&PitchMessage<'_>)) {
        while let Some(frame) = self.held.remove(&self.next) {
            self.next += 1;
            self.apply(&frame, applied);
        }
    }

    fn apply(&mut self, frame: &[u8], applied: &mut impl FnMut(&PitchMessage<'_>)) {
        let message = PitchMessage::read(frame);
        self.has_ended |= matches!(message, PitchMessage::EndOfSession(_));
        self.books.apply(&message);
        applied(&message);
    }
}
