//! A session's requests that go to every shard. Their answers are joined into one.

use strikebook_engine::{ClientId, Efid, Firm, MassCancel, Rejected, Request, Reset, Session, Why};
use zerocopy::IntoBytes;

use super::{Handle, Origin};
use crate::SubmitError;
use crate::ring::CommandKind;

/// The most such requests that a handle may have unanswered.
const UNANSWERED: usize = 256;

/// Each shard answers in the order sent, so a request is known by its number.
#[derive(Debug)]
pub(super) struct Broadcasts {
    sent: usize,
    complete: usize,
    answered: Vec<usize>,
    /// The sum so far of each unanswered request's counts.
    counts: Box<[u32; UNANSWERED]>,
}

impl Broadcasts {
    pub(super) fn new(shards: usize) -> Self {
        Self { sent: 0, complete: 0, answered: vec![0; shards], counts: Box::new([0; UNANSWERED]) }
    }

    /// Notes one shard's answer. If it was the last to come, gives the sum of them all.
    #[cold]
    pub(super) fn answer(&mut self, shard: usize, count: u32) -> Option<u32> {
        let sum = &mut self.counts[self.answered[shard] % UNANSWERED];
        *sum = sum.saturating_add(count);
        self.answered[shard] += 1;
        let is_last = self.answered.iter().all(|&answered| answered > self.complete);
        self.complete += usize::from(is_last);
        is_last.then(|| std::mem::take(sum))
    }
}

impl Handle {
    /// Cancels many of a session's orders and quotes or, from a purge port, its firm's. It is
    /// answered by `MassCancelled`, once every shard is done, or by `Rejected`.
    pub fn mass_cancel(
        &mut self,
        from: impl Into<Origin>,
        request: &MassCancel,
    ) -> Result<(), SubmitError> {
        let from = from.into();
        let (session, firm) = self.settings(from)?;
        let classes = self.market().classes().len();
        match request.check(session, firm, classes) {
            Ok(()) => self.broadcast(from, CommandKind::MassCancel, request.as_bytes()),
            Err(why) => self.reject(from, Request::MassCancel, request.id, request.efid, why),
        }
    }

    /// Lifts risk trips and lockouts. It is answered by `RiskReset`, once every shard is done, or
    /// by `Rejected`. An order that is sent right behind it already finds them lifted.
    pub fn reset_risk(
        &mut self,
        from: impl Into<Origin>,
        request: &Reset,
    ) -> Result<(), SubmitError> {
        let from = from.into();
        let classes = self.market().classes().len();
        match request.check(self.settings(from)?.1, classes) {
            Ok(()) => self.broadcast(from, CommandKind::Reset, request.as_bytes()),
            Err(why) => self.reject(from, Request::Reset, request.id, request.efid, why),
        }
    }

    fn settings(&self, from: Origin) -> Result<(&Session, &Firm), SubmitError> {
        self.last_shard(from.session)?;
        let session = &self.members().sessions()[usize::from(from.session.0)];
        Ok((session, &self.members().firms()[usize::from(session.firm.0)]))
    }

    fn broadcast(
        &mut self,
        from: Origin,
        kind: CommandKind,
        body: &[u8],
    ) -> Result<(), SubmitError> {
        if self.broadcasts.sent - self.broadcasts.complete == UNANSWERED {
            return Err(self.signals().closed().map_or(SubmitError::Full, SubmitError::from));
        }
        self.send_to_all(&from.header(kind), body)?;
        self.broadcasts.sent += 1;
        Ok(())
    }

    pub(super) fn reject(
        &mut self,
        from: Origin,
        request: Request,
        id: ClientId,
        efid: Efid,
        why: Why,
    ) -> Result<(), SubmitError> {
        let mut rejected = Rejected::new(from.session, request, id, why);
        rejected.efid = efid;
        self.refuse(from, &rejected)
    }
}
