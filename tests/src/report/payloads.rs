//! The parts of events, as values that the model can build.

use strikebook_engine::{
    Auction, AuctionEnded, AuctionId, AuctionKind, Capacity, ClientId, Date, Detail, Efid,
    EndCause, ExecId, Filled, OrderId, OrderState, Price, QuoteOutcome, QuoteResult, Reason,
    Rejected, Request, SeriesId, SessionId, Side, Status, Ticket, Time, Why,
};

/// Declares a copy of a payload, field for field.
macro_rules! mirror {
    ($(#[$doc:meta])* $name:ident of $source:ty { $($field:ident: $kind:ty,)* }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub struct $name {
            $(pub $field: $kind,)*
        }

        impl From<&$source> for $name {
            fn from(source: &$source) -> Self {
                Self { $($field: source.$field.into(),)* }
            }
        }

        impl From<$source> for $name {
            fn from(source: $source) -> Self {
                Self::from(&source)
            }
        }
    };
}

mirror! {
    /// An [`OrderState`].
    State of OrderState {
        order_id: OrderId,
        series: SeriesId,
        id: ClientId,
        limit: Price,
        price: Price,
        quantity: u32,
        open: u32,
        ticket: Ticket,
        efid: Efid,
        routing_firm: Efid,
        session: SessionId,
        side: Side,
        status: Status,
        capacity: Capacity,
        is_quote: bool,
        set_nbbo: bool,
        all_or_none: bool,
    }
}

mirror! {
    /// A [`QuoteResult`].
    Answer of QuoteResult {
        order_id: OrderId,
        outcome: QuoteOutcome,
        reason: Reason,
        trades: bool,
        set_nbbo: bool,
        detail: Detail,
        queued: bool,
    }
}

mirror! {
    /// A [`Rejected`].
    Refusal of Rejected {
        id: ClientId,
        target_id: ClientId,
        why: Why,
        efid: Efid,
        routing_firm: Efid,
        session: SessionId,
        request: Request,
        entry: u8,
    }
}

mirror! {
    /// A [`Filled`].
    Fill of Filled {
        order: State,
        exec_id: ExecId,
        price: Price,
        quantity: u32,
        date: Date,
        contra_efid: Efid,
        contra_capacity: Capacity,
        resting: bool,
        opening: bool,
        hidden: bool,
        legged: bool,
        auction: AuctionKind,
    }
}

mirror! {
    /// An [`Auction`].
    Notice of Auction {
        id: AuctionId,
        strategy: SeriesId,
        order_id: OrderId,
        ends: Time,
        price: Price,
        quantity: u32,
        efid: Efid,
        kind: AuctionKind,
        side: Side,
        capacity: Capacity,
        all_or_none: bool,
    }
}

mirror! {
    /// An [`AuctionEnded`].
    Ending of AuctionEnded {
        auction: Notice,
        trigger: OrderId,
        trigger_series: SeriesId,
        customer_leg: SeriesId,
        trigger_price: Price,
        sbb: Price,
        sbo: Price,
        trigger_side: Side,
        cause: EndCause,
    }
}

impl Ending {
    /// An end that has no trigger.
    pub(crate) fn plain(auction: Notice, cause: EndCause) -> Self {
        Self {
            auction,
            trigger: OrderId(0),
            trigger_series: SeriesId::UNKNOWN,
            customer_leg: SeriesId::UNKNOWN,
            trigger_price: Price::ZERO,
            sbb: Price::ZERO,
            sbo: Price::ZERO,
            trigger_side: auction.side,
            cause,
        }
    }
}

impl State {
    pub(crate) fn is_resting(&self) -> bool {
        self.status == Status::Resting
    }

    /// The same interest out of the book, where it has no price but its limit.
    pub(crate) fn unranked(self, status: Status) -> Self {
        Self { status, price: self.limit, set_nbbo: false, ..self }
    }
}

impl Refusal {
    /// The rejection of a request that names no other, and has no EFID or routing firm.
    pub(crate) fn new(session: SessionId, request: Request, id: ClientId, why: Why) -> Self {
        let (efid, routing_firm) = (Efid::BLANK, Efid::BLANK);
        Self { id, target_id: id, why, efid, routing_firm, session, request, entry: 0 }
    }
}
