//! Sending the requests that name a strategy or an auction, and noting their answers.

use strikebook_shards::{
    Auction, AuctionEnded, AuctionId, Cross, CrossParty, Crossed, Defined, Detail, EndCause, Event,
    NewOrder, Reason, Rejected, Request, SeriesId, SessionId, SubmitError, Why,
};

use super::Player;
use super::ledger::{Ledger, Record, Standing};
use super::view::View;
use crate::gateway::Call;
use crate::script::{Book, ENDINGS, Name, RUNNING};

/// An id that the exchange gives to no auction.
const NEVER_RAN: AuctionId = AuctionId(u64::MAX);

/// An order's latest auction.
#[derive(Debug, Clone, Copy)]
pub(super) struct AuctionNote {
    id: AuctionId,
    /// [`RUNNING`], or one of [`ENDINGS`].
    pub progress: &'static str,
}

impl Player<'_> {
    pub(super) fn order(
        &mut self,
        session: SessionId,
        mut order: NewOrder,
        view: View,
        auctioned: Option<Name>,
    ) -> Result<(), SubmitError> {
        let session = self.address(order.id.into()).unwrap_or(session);
        if let Some(auctioned) = auctioned {
            order.auction = self.ledger.record(auctioned).auction.map_or(NEVER_RAN, |it| it.id);
        }
        (self.ledger.order_sent, self.ledger.view_sent) = (Some(order), Some(view));
        self.gateway.send(Call::Order(session, &view.order(order)))
    }

    pub(super) fn respond(
        &mut self,
        session: SessionId,
        mut order: NewOrder,
        auctioned: Name,
    ) -> Result<(), SubmitError> {
        match self.ledger.record(auctioned).home {
            Some((_, view, side)) if view.id.is_strategy() => {
                order.side = side.opposite();
                self.order(session, order, view, Some(auctioned))
            }
            // With no strategy to send it on, it gets the answer that any strategy would give.
            _ => {
                self.ledger.naming(order.id.into());
                let why = Why::new(Reason::UnknownOrder, Detail::NoAuction);
                let rejected = Rejected::new(session, Request::Order, order.id, why);
                self.gateway.send(Call::Refuse(session, &rejected))
            }
        }
    }

    pub(super) fn cross(
        &mut self,
        session: SessionId,
        cross: Cross,
        view: View,
        parties: &[CrossParty],
    ) -> Result<(), SubmitError> {
        let mut refusal = None;
        for party in parties {
            if self.address(party.id.into()).is_some_and(|owner| owner != session) {
                refusal = Some(Reason::Duplicate.into());
            }
        }
        self.ledger.view_sent = Some(view);
        self.gateway.send(Call::Cross(session, &view.cross(cross), parties, refusal))
    }
}

impl Ledger<'_> {
    pub fn view(&self, book: Book) -> View {
        match book {
            Book::Series(series) => View::of_series(series),
            Book::Strategy(alias) => self.strategies[alias.0].unwrap_or(View {
                book,
                id: SeriesId::UNKNOWN,
                is_reversed: false,
            }),
        }
    }

    /// The name of the series or strategy that an accepted order was sent on.
    pub fn book_name(&self, order: Name) -> &str {
        self.record(order).view().map_or("?", |view| self.scenario.book_name(view.book))
    }

    /// The name under which the order that an event is about was sent.
    pub fn view_of(&self, event: Event<'_>) -> Option<View> {
        let name = match event {
            Event::Rejected(it) if it.request == Request::Modify => it.target_id.into(),
            Event::Accepted(_) | Event::Rejected(_) => return self.view_sent,
            Event::Crossed(..) | Event::CrossRejected(..) => return self.view_sent,
            Event::Modified(it) => it.previous_id.into(),
            Event::Restated(it) => self.name_of(&it.order),
            Event::Cancelled(it) => self.name_of(&it.order),
            Event::Filled(it) => self.name_of(&it.order),
            Event::AuctionStarted(it) => self.order_names[&it.order_id],
            Event::AuctionEnded(it) => self.order_names[&it.auction.order_id],
            _ => return None,
        };
        self.record(name).view()
    }

    pub(super) fn defined(&mut self, defined: &Defined) {
        if let Some(View { book: book @ Book::Strategy(alias), .. }) = self.view_sent {
            let view = View { book, id: defined.strategy, is_reversed: defined.reversed };
            self.strategies[alias.0] = Some(view);
            self.first_views.entry(view.id).or_insert(view);
        }
    }

    pub(super) fn crossed(&mut self, crossed: &Crossed, parties: &[CrossParty]) {
        for (place, party) in parties.iter().enumerate() {
            let side = if place == 0 { crossed.cross.side } else { crossed.cross.side.opposite() };
            self.order_names.insert(party.order_id, party.id.into());
            *self.record_mut(party.id.into()) = Record {
                standing: Standing::InAuction(party.quantity),
                home: self.view_sent.map(|view| (crossed.session, view, side)),
                total: Some(party.quantity),
                ..Record::default()
            };
        }
    }

    fn auction_is(&mut self, auction: &Auction, progress: &'static str) {
        let name = self.order_names[&auction.order_id];
        self.record_mut(name).auction = Some(AuctionNote { id: auction.id, progress });
    }

    pub(super) fn auction_started(&mut self, auction: &Auction) {
        self.auction_is(auction, RUNNING);
    }

    pub(super) fn auction_ended(&mut self, end: &AuctionEnded) {
        let [timer, early, halt, cancelled] = ENDINGS;
        let ending = match end.cause {
            cause if cause.is_early() => early,
            EndCause::Halt => halt,
            EndCause::Cancelled => cancelled,
            _ => timer,
        };
        self.auction_is(&end.auction, ending);
        self.trigger = end.cause.is_early().then_some(end.trigger);
    }
}
