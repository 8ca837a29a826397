//! A session's requests that only complex orders have.

use arrayvec::ArrayVec;
use strikebook_engine::{
    Cross, CrossParty, Detail, Leg, MAX_CONTRAS, MAX_LEGS, NewStrategy, Reason, Request, Ticket,
    Why,
};
use zerocopy::IntoBytes;

use super::{Handle, Origin};
use crate::SubmitError;
use crate::ring::CommandKind;

impl Handle {
    /// Defines a strategy, or finds the one that has these legs. It is answered by `Defined` or
    /// `Rejected`. Send orders in it with [`Handle::order`], under the id that the answer gives.
    pub fn define(
        &mut self,
        from: impl Into<Origin>,
        request: &NewStrategy,
        legs: &[Leg],
    ) -> Result<(), SubmitError> {
        let from = from.into();
        if legs.len() > MAX_LEGS {
            let why = Why::new(Reason::Strategy, Detail::LegCount);
            return self.reject(from, Request::Strategy, request.id, request.efid, why);
        }
        let shard =
            self.begin_request(from, legs.first().and_then(|leg| self.shard_of(leg.series)))?;
        self.end_request(
            shard,
            &from.header(CommandKind::Define),
            request.as_bytes(),
            legs.as_bytes(),
        );
        Ok(())
    }

    /// Starts a C-AIM or C-SAM. `parties` is the agency order, and then each contra order. It is
    /// answered by `Crossed` or `CrossRejected`.
    pub fn cross(
        &mut self,
        from: impl Into<Origin>,
        cross: &Cross,
        parties: &[CrossParty],
    ) -> Result<(), SubmitError> {
        self.cross_or_refuse(from.into(), cross, parties, None)
    }

    /// Sends a cross, or with `refusal` has it rejected in its turn.
    #[doc(hidden)]
    pub fn cross_or_refuse(
        &mut self,
        from: Origin,
        cross: &Cross,
        parties: &[CrossParty],
        refusal: Option<Why>,
    ) -> Result<(), SubmitError> {
        let shard = self.begin_request(from, self.shard_of_book(cross.strategy))?;
        let mut sent: ArrayVec<_, { 1 + MAX_CONTRAS }> =
            parties.iter().take(1 + MAX_CONTRAS).copied().collect();
        sent.iter_mut().for_each(|party| party.ticket = Ticket::NONE);
        let too_many = Why::new(Reason::Instructions, Detail::CrossTerms);
        // The rejection frees whatever tickets were given out before a refusal.
        let refusal = refusal.or((parties.len() > sent.len()).then_some(too_many)).or_else(|| {
            let open = |party: &mut CrossParty| {
                let ticket =
                    self.orders.open(from.session, party.id, (cross.stop, party.quantity), shard);
                ticket.map(|ticket| party.ticket = ticket)
            };
            sent.iter_mut().try_for_each(open).err()
        });
        let mut header = from.header(CommandKind::Cross);
        header.refuse(refusal.unwrap_or(Why::NONE));
        self.end_request(shard, &header, cross.as_bytes(), sent.as_bytes());
        Ok(())
    }
}
