//! Trades on the tape. Each is there once, before the books are changed for it.

use crate::book::{At, Marks, Who};
use crate::{AuctionKind, Change, Engine, ExecId, Price, SeriesId, TradeKind};

impl TradeKind {
    pub(crate) fn between_complex(auction: AuctionKind) -> Self {
        match auction {
            AuctionKind::Aim | AuctionKind::Sam => Self::Cross,
            AuctionKind::None | AuctionKind::Coa => Self::Complex,
        }
    }
}

impl Engine {
    /// Records a series' next trade, in which `who` is resting or queued.
    #[inline(always)]
    pub(crate) fn tape_sale(
        &mut self,
        at: At,
        (who, hidden): (Who, bool),
        (price, size): (Price, u32),
        kind: TradeKind,
    ) {
        if self.books.tape.covers.simple {
            let id = self.classes[at.class()].counters.coming_exec_id();
            self.tape_trade(at.series, Some((who, hidden)), (id, price, size), kind);
        }
    }

    /// Records a trade, with the record that it takes from and whether that is from hidden size.
    #[inline(never)]
    pub(crate) fn tape_trade(
        &mut self,
        book: SeriesId,
        from: Option<(Who, bool)>,
        (id, price, size): (ExecId, Price, u32),
        kind: TradeKind,
    ) {
        let is_shown = |&(who, hidden): &(Who, bool)| {
            let marks = self.books.interest(who).marks;
            // An all-or-none order is hidden from the NBBO, but not from market data.
            marks.has(Marks::RESTING) && (!hidden || marks.has(Marks::ALL_OR_NONE))
        };
        let place = from.filter(is_shown).map(|(who, _)| self.books.tape.place(who));
        self.books.tape.push(Change::Traded { place, book, id, price, size, kind });
    }
}
