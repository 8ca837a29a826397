//! What each series keeps beside its header.

use zerocopy::FromZeros;

use super::ladder::Ladder;
use super::list::List;
use super::strategies::NIL;
use super::{At, Books, Key, Order, Traits};
use crate::{BestPrices, Contract, Date, Listing, Phase, Price, Side};

/// What a plain order needs, and a quote does not. Each array is indexed by side.
#[derive(Debug, Clone, Copy)]
#[repr(align(32))]
pub(super) struct Depth {
    pub(super) ladders: [Ladder; 2],
    /// Displayed adjusted orders, with those that would move soonest last.
    pub(super) adjusted: [List; 2],
    /// The NBBO as [`Books::remember`] last saw it.
    last: [Key; 2],
    last_sale: Price,
}

impl Depth {
    pub(super) const EMPTY: Self = Self {
        ladders: [Ladder::EMPTY; 2],
        adjusted: [List::EMPTY; 2],
        last: [Key::NONE; 2],
        last_sale: Price::ZERO,
    };
}

/// The best limits among some queued interest, and whether any is a market order.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct QueueTop {
    pub(crate) best: [Key; 2],
    pub(crate) has_market: bool,
}

impl QueueTop {
    pub(crate) const EMPTY: Self = Self { best: [Key::NONE; 2], has_market: false };

    pub(crate) fn add(&mut self, order: &Order) {
        let best = &mut self.best[order.interest.side() as usize];
        *best = order.interest.limit.max(*best);
        self.has_market |= order.traits.has(Traits::MARKET);
    }

    /// Whether it could differ without `order`.
    pub(super) fn needs(&self, order: &Order) -> bool {
        order.traits.has(Traits::MARKET)
            || order.interest.limit == self.best[order.interest.side() as usize]
    }
}

/// All that the strategies of a series' live uses depend on. Each array is indexed by side.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct LegView {
    pub(crate) prices: [Key; 2],
    pub(crate) sizes: [u32; 2],
    pub(crate) has_customer: [bool; 2],
    /// Whether our price is as good as the away one.
    pub(crate) is_national: [bool; 2],
    pub(crate) phase: Phase,
    /// Whether a reserve order has since been displayed, whose size the rest does not show.
    pub(crate) has_new_reserve: bool,
}

/// All that a plain order in an open series does not need. Each array is indexed by side.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Annex {
    /// The orders that wait for an opening, and those that wait for the close.
    pub(super) queued: List,
    pub(super) held: List,
    pub(super) all_or_none: [Ladder; 2],
    /// Waiting stops, by their stop price as the other side sees it: the nearest is the best.
    pub(super) stops: [Ladder; 2],
    pub(super) adjusted_all_or_none: [List; 2],
    pub(super) stepping: [List; 2],
    /// No adjusted all-or-none order can move while its ceiling is below this.
    pub(crate) all_or_none_wake: [Key; 2],
    /// The top of the orders that would take part in an opening, if that is known.
    pub(crate) queue_top: Option<QueueTop>,
    /// The first strategy with orders that it is a leg of, how many auctions it is a leg of, and
    /// what those strategies last saw of it.
    pub(super) first_use: u32,
    pub(crate) auctions: u32,
    pub(crate) seen: LegView,
    pub(crate) close: BestPrices,
    pub(crate) contract: Contract,

    /// The last step of the engine that changed it, and whether it is still to be settled.
    pub(crate) changed_in: u64,
    pub(crate) unsettled: bool,
    pub(crate) expired: bool,
    phase: Phase,
}

impl Annex {
    /// A row that no series has yet.
    pub(super) fn unlisted() -> Self {
        Self {
            queued: List::EMPTY,
            held: List::EMPTY,
            all_or_none: [Ladder::EMPTY; 2],
            stops: [Ladder::EMPTY; 2],
            adjusted_all_or_none: [List::EMPTY; 2],
            stepping: [List::EMPTY; 2],
            all_or_none_wake: [Key::UNBOUNDED; 2],
            queue_top: None,
            first_use: NIL,
            auctions: 0,
            seen: LegView {
                prices: [Key::NONE; 2],
                sizes: [0; 2],
                has_customer: [false; 2],
                is_national: [false; 2],
                phase: Phase::Closed,
                has_new_reserve: false,
            },
            close: BestPrices::NONE,
            contract: Contract::new_zeroed(),

            changed_in: 0,
            unsettled: false,
            expired: true,
            phase: Phase::Closed,
        }
    }

    pub(crate) fn put_strike(&self) -> Option<Price> {
        self.contract.strike.in_range().filter(|_| self.contract.is_put())
    }

    pub(super) fn gate(&self) -> [Key; 2] {
        let is_plain = self.phase == Phase::Open
            && self.first_use == NIL
            && self.all_or_none == [Ladder::EMPTY; 2]
            && self.stops == [Ladder::EMPTY; 2];
        let strike = self.put_strike().map_or(Key::UNBOUNDED, |strike| Key::new(Side::Buy, strike));
        if is_plain { [strike, Key::UNBOUNDED] } else { [Key::NONE; 2] }
    }
}

impl Books {
    #[inline(always)]
    pub(crate) fn annex(&self, at: At) -> &Annex {
        &self.annexes[at.row as usize]
    }

    #[inline(always)]
    pub(crate) fn annex_mut(&mut self, at: At) -> &mut Annex {
        &mut self.annexes[at.row as usize]
    }

    /// Gives a row its series.
    pub(crate) fn list(&mut self, at: At, listing: &Listing, today: Date, phase: Phase) {
        self.header_mut(at).set_away(listing.away);
        let (annex, expired) = (self.annex_mut(at), listing.contract.expiry < today);
        (annex.close, annex.contract, annex.expired) = (listing.close, listing.contract, expired);
        self.set_phase(at, if expired { Phase::Closed } else { phase });
    }

    /// A series as it would be listed now.
    pub(crate) fn listing(&self, at: At) -> Listing {
        let away = self.header(at).both(|header, side| header.away[side as usize]);
        let Annex { close, contract, .. } = *self.annex(at);
        Listing { series: at.series, away, close, contract }
    }

    /// The series' own phase, which is pre-open for as long as it waits to open.
    #[inline(always)]
    pub(crate) fn phase(&self, at: At) -> Phase {
        if self.header(at).is_special() { self.annex(at).phase } else { Phase::Open }
    }

    pub(crate) fn set_phase(&mut self, at: At, phase: Phase) {
        let annex = self.annex_mut(at);
        (annex.phase, annex.queue_top) = (phase, None);
        self.update_gate(at);
    }

    pub(super) fn update_gate(&mut self, at: At) {
        self.header_mut(at).gate = self.annex(at).gate();
    }

    /// Notes the NBBO, before a step in which our own book could leave a side of it empty.
    #[inline(always)]
    pub(crate) fn remember(&mut self, at: At) {
        if self.header(at).away.contains(&Key::NONE) {
            self.remember_anyway(at);
        }
    }

    /// Notes the NBBO. While a side has a price, that price is the last one.
    #[inline]
    pub(crate) fn remember_anyway(&mut self, at: At) {
        self.depths[at.row as usize].last = Side::BOTH.map(|side| self.last_national(at, side));
    }

    /// The last national best price of the day, even if it has since been withdrawn.
    #[inline(always)]
    pub(crate) fn last_national(&self, at: At, side: Side) -> Key {
        let now = self.header(at).national(side);
        now.present().unwrap_or(self.depths[at.row as usize].last[side as usize])
    }

    pub(crate) fn last_sale(&self, at: At) -> Option<Price> {
        self.depths[at.row as usize].last_sale.in_range()
    }

    #[inline(always)]
    pub(crate) fn set_last_sale(&mut self, at: At, price: Price) {
        self.depths[at.row as usize].last_sale = price;
    }

    /// The NBBO that was last noted.
    pub(crate) fn remembered(&self, at: At) -> BestPrices {
        self.header(at).both(|_, side| self.depths[at.row as usize].last[side as usize])
    }

    pub(crate) fn restore_day(&mut self, at: At, last: BestPrices, last_sale: Option<Price>) {
        let depth = &mut self.depths[at.row as usize];
        depth.last = [Key::or_none(Side::Buy, last.bid()), Key::or_none(Side::Sell, last.offer())];
        depth.last_sale = last_sale.unwrap_or(Price::ZERO);
    }

    /// Forgets the away market, the last NBBO and the last sale.
    pub(crate) fn forget_day(&mut self, at: At) {
        self.header_mut(at).set_away(BestPrices::NONE);
        let depth = &mut self.depths[at.row as usize];
        (depth.last, depth.last_sale) = ([Key::NONE; 2], Price::ZERO);
    }
}
