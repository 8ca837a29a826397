//! A session's requests. Each one that is taken gets exactly one answer, as an event.

use std::sync::atomic::Ordering::{Relaxed, SeqCst};

use strikebook_engine::{
    Bulk, Cancel, MAX_QUOTES, Modify, NewOrder, Quote, Reason, Rejected, Request, SessionId,
    Ticket, Time, Why,
};
use zerocopy::IntoBytes;

use super::{Handle, Link};
use crate::SubmitError;
use crate::ring::{CommandHeader, CommandKind, MAX_RECORD_WORDS, pack};

/// Who sent a request. Make one from a [`SessionId`].
#[derive(Debug, Clone, Copy)]
pub struct Origin {
    pub(super) session: SessionId,
    inbound: u32,
    received: Time,
}

impl Origin {
    /// A request that came over the wire, with its number and its time of receipt.
    #[doc(hidden)]
    #[inline]
    pub fn numbered(session: SessionId, inbound: u32, received: Time) -> Self {
        Self { session, inbound, received }
    }

    #[inline(always)]
    pub(super) fn header(self, kind: CommandKind) -> CommandHeader {
        let mut header = CommandHeader::new(kind);
        (header.session, header.inbound, header.received) =
            (self.session, self.inbound, self.received);
        header
    }
}

impl From<SessionId> for Origin {
    #[inline]
    fn from(session: SessionId) -> Self {
        Self::numbered(session, 0, Time(0))
    }
}

impl Handle {
    /// Sends a new order, simple or complex, or a response to an auction. It is answered by
    /// `Accepted` or `Rejected`.
    #[inline]
    pub fn order(&mut self, from: impl Into<Origin>, order: &NewOrder) -> Result<(), SubmitError> {
        self.ticketed_order(from.into(), order, &[]).map(drop)
    }

    /// The same, with the number of the order's ticket if it has one. A handle's are consecutive.
    /// A journal keeps `memo`, which is a few whole words, for as long as the order lives.
    #[doc(hidden)]
    #[inline(always)]
    pub fn ticketed_order(
        &mut self,
        from: Origin,
        order: &NewOrder,
        memo: &[u8],
    ) -> Result<Option<usize>, SubmitError> {
        let shard = self.begin_request(from, self.shard_of_book(order.series))?;
        let mut header = from.header(CommandKind::Order);
        match self.orders.open(from.session, order.id, (order.limit, order.quantity), shard) {
            Ok(ticket) => header.ticket = ticket,
            Err(why) => header.refuse(why),
        }
        self.end_request(shard, &header, order.as_bytes(), memo);
        self.meter_open_orders();
        Ok((header.ticket != Ticket::NONE).then_some(header.ticket.0 as usize))
    }

    /// Changes a live order. It is answered by `Modified`, `Rejected`, or `Cancelled` if the new
    /// size leaves nothing open.
    ///
    /// Until the order and its last modify are answered, only a cut in size under the same id is
    /// accepted.
    #[inline]
    pub fn modify(&mut self, from: impl Into<Origin>, modify: &Modify) -> Result<(), SubmitError> {
        self.modify_or_refuse(from.into(), modify, None, &[])
    }

    /// Sends a modify, or with `refusal` has it rejected in its turn, cancel-on-reject included.
    /// A journal keeps `memo` with its answer.
    #[doc(hidden)]
    pub fn modify_or_refuse(
        &mut self,
        from: Origin,
        modify: &Modify,
        mut refusal: Option<Why>,
        memo: &[u8],
    ) -> Result<(), SubmitError> {
        let found = self.orders.find(from.session, modify.id);
        let shard = self.begin_request(from, found.map(|found| found.shard))?;
        let mut header = from.header(CommandKind::Modify);
        if let Some(found) = found {
            header.ticket = found.ticket;
            refusal = refusal
                .or_else(|| self.orders.begin_modify(from.session, found.ticket, modify).err());
        }
        header.refuse(refusal.unwrap_or(Why::NONE));
        self.end_request(shard, &header, modify.as_bytes(), memo);
        Ok(())
    }

    /// Cancels a live order, which need not be answered yet. It is answered by `Cancelled` or
    /// `Rejected`.
    #[inline]
    pub fn cancel(&mut self, from: impl Into<Origin>, cancel: &Cancel) -> Result<(), SubmitError> {
        let from = from.into();
        let found = self.orders.find(from.session, cancel.id);
        let shard = self.begin_request(from, found.map(|found| found.shard))?;
        let mut header = from.header(CommandKind::Cancel);
        header.ticket = found.map_or(header.ticket, |found| found.ticket);
        self.end_request(shard, &header, cancel.as_bytes(), &[]);
        Ok(())
    }

    /// Sends a bulk message: 1 to 20 quotes in one class. It is answered by `Quoted`, or by
    /// `Rejected` if it is refused whole.
    #[inline]
    pub fn quote(
        &mut self,
        from: impl Into<Origin>,
        bulk: &Bulk,
        quotes: &[Quote],
    ) -> Result<(), SubmitError> {
        let from = from.into();
        if quotes.len() > MAX_QUOTES {
            return self.refuse(
                from,
                &Rejected::new(from.session, Request::Bulk, bulk.id, Reason::QuoteCount.into()),
            );
        }
        let shard = self
            .begin_request(from, quotes.iter().find_map(|quote| self.shard_of(quote.series())))?;
        self.end_request(
            shard,
            &from.header(CommandKind::Quotes),
            bulk.as_bytes(),
            quotes.as_bytes(),
        );
        Ok(())
    }

    /// Has a shard send back the rejection of a request that the gateway could not use, so that
    /// it is in the record and keeps its turn among the session's answers.
    #[doc(hidden)]
    pub fn refuse(&mut self, from: Origin, rejected: &Rejected) -> Result<(), SubmitError> {
        let shard = self.begin_request(from, None)?;
        let mut rejected = *rejected;
        rejected.session = from.session;
        self.end_request(shard, &from.header(CommandKind::Refuse), rejected.as_bytes(), &[]);
        Ok(())
    }

    /// Picks the shard for a session's request, and makes sure that it will be taken.
    #[inline(always)]
    pub(super) fn begin_request(
        &mut self,
        from: Origin,
        shard: Option<u8>,
    ) -> Result<u8, SubmitError> {
        let shard = shard.unwrap_or(self.last_shard(from.session)?);
        self.begin([shard])?;
        self.last_shards[usize::from(from.session.0)] = Some(shard);
        Ok(shard)
    }

    /// The shard that had a session's last request, if the session is ours.
    #[inline(always)]
    pub(super) fn last_shard(&self, session: SessionId) -> Result<u8, SubmitError> {
        let last = self.last_shards.get(usize::from(session.0)).copied().flatten();
        last.ok_or(SubmitError::NotOurSession(session))
    }

    #[inline(always)]
    pub(super) fn end_request(
        &mut self,
        shard: u8,
        header: &CommandHeader,
        body: &[u8],
        tail: &[u8],
    ) {
        self.push(shard, header, body, tail);
        self.signals().end_submit();
    }

    /// Opens a submission in which each of `shards` can be pushed one record.
    #[inline(always)]
    pub(super) fn begin(
        &mut self,
        shards: impl IntoIterator<Item = u8>,
    ) -> Result<(), SubmitError> {
        self.begin_with_room(shards.into_iter().map(|shard| (shard, MAX_RECORD_WORDS)))
    }

    /// Opens a submission in which each shard can be pushed so many words.
    #[inline(always)]
    pub(super) fn begin_with_room(
        &mut self,
        mut needs: impl Iterator<Item = (u8, usize)>,
    ) -> Result<(), SubmitError> {
        self.signals().begin_submit()?;
        let has_room = |(shard, words)| {
            let Link { commands: ring, commands_meter, .. } = &self.links[usize::from(shard)];
            ring.cached_slots() >= words || ring.slots() >= words || {
                commands_meter.was_full();
                self.signals().want_room();
                ring.slots() >= words
            }
        };
        if needs.all(has_room) {
            return Ok(());
        }
        self.signals().end_submit();
        Err(SubmitError::Full)
    }

    #[inline(always)]
    pub(super) fn push(&mut self, shard: u8, header: &CommandHeader, body: &[u8], tail: &[u8]) {
        let link = &mut self.links[usize::from(shard)];
        let length = pack(&mut self.record[..], [header.as_bytes(), body, tail]);
        link.commands.push_entire_slice(&self.record[..length]).expect("room was checked");
        link.commands_meter.wrote(length);
        let signals = &self.shared.shards[usize::from(shard)];
        if signals.asleep.load(SeqCst) && signals.asleep.swap(false, Relaxed) {
            self.shared.meters.note_waking(shard.into());
            signals.wake();
        }
    }
}
