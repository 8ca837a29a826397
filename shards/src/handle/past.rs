//! What a handle has from the runs before this one.

use strikebook_engine::image::OrderImage;
use strikebook_engine::{ClassId, Date, Event, OrderId, Phase, SessionId, Ticket};

use super::Handle;
use crate::Envelope;
use crate::data::{PastReport, Stream};

/// Where a class was in its trading day when the last run ended.
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
pub struct ClassDay {
    pub date: Date,
    pub phase: Phase,
    pub near_close: bool,
    /// What came with its last phase or day, or zero.
    pub note: u64,
}

/// What a gateway needs to go on where it left off.
#[doc(hidden)]
#[derive(Debug, Default)]
pub struct Past {
    /// The number of each session's last request.
    pub inbound: Vec<u32>,
    /// Its live orders, each with its new ticket and what was attached to it.
    pub orders: Vec<(OrderId, Ticket, Vec<u64>)>,
    pub(crate) streams: Vec<Stream>,
}

impl Past {
    /// Each session and unit that has had a report, with the number of its last.
    pub fn sequences(&self) -> impl Iterator<Item = (SessionId, u8, u32)> {
        self.streams.iter().map(|it| (it.session, it.unit, it.sequence))
    }

    /// The reports that were kept, oldest first.
    pub fn reports(&mut self) -> Vec<PastReport<'_>> {
        let mut reports: Vec<_> = self.streams.iter_mut().flat_map(Stream::reports).collect();
        reports.sort_by_key(|(_, envelope, ..)| envelope.time);
        reports
    }
}

impl Handle {
    /// After a restart on a [`DataFolder`](crate::DataFolder), gives the latest numbered events of
    /// its sessions from before, oldest first. Pass over those whose [`Envelope::sequence`] you
    /// have seen. It gives them once, and [`Handle::poll`] goes on from the next numbers.
    pub fn replay(&mut self, mut on_event: impl FnMut(&Envelope, Event<'_>)) {
        self.take_past()
            .reports()
            .into_iter()
            .for_each(|(_, envelope, event, _)| on_event(envelope, event));
    }

    #[doc(hidden)]
    pub fn take_past(&mut self) -> Past {
        std::mem::take(&mut self.past)
    }

    /// `None` for a class that starts as its market lists it.
    #[doc(hidden)]
    pub fn recovered_day(&self, class: ClassId) -> Option<ClassDay> {
        *self.shared.days.get()?.get(usize::from(class.0))?
    }

    /// Gives a ticket to an order that is live already, if there is room.
    pub(crate) fn adopt(
        &mut self,
        order: &OrderImage,
        shard: u8,
        memo: Option<&[u64]>,
    ) -> Option<Ticket> {
        let (interest, limit) = (&order.interest, order.sent_limit());
        let ticket =
            self.orders.adopt(interest.session, interest.id, (limit, interest.total), shard)?;
        self.past.orders.push((interest.order_id, ticket, memo.unwrap_or_default().into()));
        self.meter_open_orders();
        Some(ticket)
    }
}
