//! A bulk message has one answer, which goes out before all that the message causes.
//!
//! The answer is not known until the last quote has been applied, so other events are held back.
//! If they outgrow their room the answer goes out at once, rejecting the quotes not yet reached.

use crate::book::empty_touched;
use crate::{
    AuctionEnded, Cancelled, Detail, Event, Filled, LegFilled, MAX_QUOTES, OrderId, QuoteOutcome,
    QuoteResult, Quoted, Reason, Rejected, Request, Restated, SetupError, Sink, Tripped, Why,
};

/// Why the quotes that an early answer does not reach are rejected.
pub(super) const NO_ROOM: Why = Why::new(Reason::Capacity, Detail::BulkReports);

impl QuoteResult {
    #[inline(always)]
    pub(crate) const fn new(order_id: OrderId, outcome: QuoteOutcome) -> Self {
        Self {
            order_id,
            outcome,
            reason: Reason::None,
            trades: false,
            set_nbbo: false,
            detail: Detail::None,
            queued: false,
            padding: [0; 2],
        }
    }

    pub(super) const fn rejected(Why { reason, detail, .. }: Why) -> Self {
        Self { reason, detail, ..Self::new(OrderId(0), QuoteOutcome::Rejected) }
    }
}

#[derive(Debug, Clone, Copy)]
enum Held {
    Rejected(Rejected),
    Filled(Filled),
    Restated(Restated),
    Cancelled(Cancelled),
    Tripped(Tripped),
    LegFilled(LegFilled),
    AuctionEnded(AuctionEnded),
}

/// Room for one bulk message's results and events.
#[derive(Debug, Default)]
pub(crate) struct HeldEvents(Option<Box<Room>>);

#[derive(Debug)]
struct Room {
    results: [QuoteResult; MAX_QUOTES],
    events: Vec<Held>,
    limit: usize,
}

impl HeldEvents {
    pub(crate) fn new(limit: usize) -> Result<Self, SetupError> {
        let filler =
            Rejected::new(Default::default(), Request::Quote, Default::default(), Why::NONE);
        let events = empty_touched(limit, Held::Rejected(filler), "a bulk message's reports")?;
        let results = [QuoteResult::rejected(Why::NONE); MAX_QUOTES];
        Ok(Self(Some(Box::new(Room { results, events, limit }))))
    }
}

/// The sink of a bulk message while it is being applied.
pub(super) struct BulkAnswer<'a> {
    sink: &'a mut dyn Sink,
    room: Box<Room>,
    message: Quoted,
    quotes: usize,
    known: usize,
    sent: bool,
}

impl<'a> BulkAnswer<'a> {
    #[inline(always)]
    pub(super) fn begin(
        held: &mut HeldEvents,
        message: Quoted,
        quotes: usize,
        sink: &'a mut dyn Sink,
    ) -> Self {
        let room = held.0.take().expect("one bulk message is applied at a time");
        Self { sink, room, message, quotes, known: 0, sent: false }
    }

    /// Whether the answer has had to go out already.
    #[inline(always)]
    pub(super) fn is_sent(&self) -> bool {
        self.sent
    }

    /// Records the next quote's result, which must come before any of its events.
    #[inline(always)]
    pub(super) fn result(&mut self, result: QuoteResult) {
        self.room.results[self.known] = result;
        self.known += 1;
    }

    /// How many quotes have their result.
    #[inline(always)]
    pub(super) fn known(&self) -> usize {
        self.known
    }

    /// Room for the results of the other quotes. [`BulkAnswer::advance`] records some.
    #[inline(always)]
    pub(super) fn coming(&mut self) -> &mut [QuoteResult] {
        &mut self.room.results[self.known..]
    }

    #[inline(always)]
    pub(super) fn advance(&mut self, count: usize) {
        self.known += count;
    }

    #[inline(always)]
    pub(super) fn finish(mut self, held: &mut HeldEvents) {
        if !self.sent {
            self.send();
        }
        held.0 = Some(self.room);
    }

    #[inline(always)]
    fn send(&mut self) {
        self.sent = true;
        self.sink.event(Event::Quoted(&self.message, &self.room.results[..self.quotes]));
        for held in &self.room.events {
            self.sink.event(match held {
                Held::Rejected(rejected) => Event::Rejected(rejected),
                Held::Filled(filled) => Event::Filled(filled),
                Held::Restated(restated) => Event::Restated(restated),
                Held::Cancelled(cancelled) => Event::Cancelled(cancelled),
                Held::Tripped(tripped) => Event::Tripped(tripped),
                Held::LegFilled(leg) => Event::LegFilled(leg),
                Held::AuctionEnded(ended) => Event::AuctionEnded(ended),
            });
        }
        self.room.events.clear();
    }

    #[cold]
    fn send_early(&mut self) {
        self.room.results[self.known..].fill(QuoteResult::rejected(NO_ROOM));
        self.send();
    }
}

impl Sink for BulkAnswer<'_> {
    #[inline]
    fn event(&mut self, event: Event<'_>) {
        if !self.sent && self.room.events.len() == self.room.limit {
            self.send_early();
        }
        if self.sent {
            return self.sink.event(event);
        }
        self.room.events.push(match event {
            Event::Rejected(rejected) => Held::Rejected(*rejected),
            Event::Filled(filled) => Held::Filled(*filled),
            Event::Restated(restated) => Held::Restated(*restated),
            Event::Cancelled(cancelled) => Held::Cancelled(*cancelled),
            Event::Tripped(tripped) => Held::Tripped(*tripped),
            Event::LegFilled(leg) => Held::LegFilled(*leg),
            Event::AuctionEnded(ended) => Held::AuctionEnded(*ended),
            _ => unreachable!("a quote causes no other event"),
        });
    }
}
