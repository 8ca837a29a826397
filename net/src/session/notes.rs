//! What an answer must echo of its request, where the engine's event does not carry it.

use std::collections::VecDeque;

use strikebook_shards::{ClientId, Envelope, SessionId, SubmitError, Time};

/// The most notes of one thread. A request that needs one more waits, as it does for a full ring.
const ROOM: usize = 256;

#[derive(Debug, Clone, Copy)]
pub(super) enum Note {
    /// A modify that gave a stop price, a max floor or a limit of zero.
    Modify { max_floor: u32, stop_px: i64, is_even: bool },
    /// A mass cancel or a purge.
    MassCancel { id: ClientId, is_purge: bool, acknowledged: bool, received: Time },
}

impl Note {
    /// What a journal keeps of a modify's note. It is a stored format.
    pub(super) fn memo(max_floor: u32, stop_px: i64, is_even: bool) -> [u64; 2] {
        [u64::from(max_floor) | u64::from(is_even) << 32, stop_px as u64]
    }

    pub(super) fn of_memo(memo: &[u64]) -> Self {
        let [first, stop_px] = memo.first_chunk().copied().unwrap_or_default();
        Self::Modify { max_floor: first as u32, stop_px: stop_px as i64, is_even: first >> 32 != 0 }
    }
}

/// The notes of unanswered requests, oldest first, so that the one that is wanted is near the front.
#[derive(Debug)]
pub(super) struct Notes<N = Note>(VecDeque<(SessionId, u32, N)>);

impl<N> Notes<N> {
    pub(super) fn new() -> Self {
        Self(VecDeque::with_capacity(ROOM))
    }

    /// Keeps a note for the session's request with this number, if `submit` gets that taken.
    pub(super) fn keep(
        &mut self,
        (session, number): (SessionId, u32),
        note: N,
        submit: impl FnOnce() -> Result<(), SubmitError>,
    ) -> Result<(), SubmitError> {
        if self.0.len() == ROOM {
            return Err(SubmitError::Full);
        }
        submit().map(|()| self.0.push_back((session, number, note)))
    }

    /// The note of the request that an event answers, if it answers one that has a note.
    #[inline]
    pub(super) fn take(&mut self, session: SessionId, envelope: &Envelope) -> Option<N> {
        if self.0.is_empty() || !envelope.is_answer {
            return None;
        }
        let place = self.0.iter().position(|it| (it.0, it.1) == (session, envelope.inbound))?;
        self.0.remove(place).map(|(_, _, note)| note)
    }
}

impl Notes {
    /// When the session's unanswered mass cancel or purge with this id came, if it has one.
    pub(super) fn received(&self, session: SessionId, wanted: ClientId) -> Option<Time> {
        self.0.iter().find_map(|&(owner, _, note)| match note {
            Note::MassCancel { id, received, .. } if (owner, id) == (session, wanted) => {
                Some(received)
            }
            _ => None,
        })
    }
}
