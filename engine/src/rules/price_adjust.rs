//! Rule 21.1(i), Price Adjust, and Rule 21.1(l), Cancel Back (SR-CboeEDGX-2021-035).

use super::arrival::Fate;
use crate::book::{At, Interest, Key, Marks, Who};
use crate::{Detail, Engine, OnLock, Price, Reason, Restatement, Side, Sink, Ticks, Why};

/// The highest valid bid that is below `offer`, and unbounded with no offer.
pub(super) fn tick_below(ticks: Ticks, side: Side, offer: Key) -> Key {
    let below = |offer: Key| Key::or_none(side, ticks.tick_back(side, offer.price()));
    offer.present().map_or(Key::UNBOUNDED, below)
}

/// The highest valid bid that is not above `offer`, and unbounded with no offer.
pub(super) fn locking(ticks: Ticks, side: Side, offer: Key) -> Key {
    let rounded = |offer: Key| Key::or_none(side, ticks.round_back(side, offer.price()));
    offer.present().map_or(Key::UNBOUNDED, rounded)
}

/// The lowest price to which an adjusted order could move.
pub(super) fn next_step(ticks: Ticks, adjusted: &Interest) -> Key {
    let side = adjusted.side();
    match adjusted.terms.on_lock {
        OnLock::AdjustMultiple => {
            Key::or_none(side, ticks.tick_back(side.opposite(), adjusted.rank.price()))
        }
        OnLock::Adjust | OnLock::CancelBack => adjusted.goal,
    }
}

/// What keeps a bid from a price.
#[derive(Debug, Clone, Copy)]
pub(super) struct Lock {
    /// The highest price that it may hold.
    pub(super) ceiling: Key,
    /// The price that a single adjust may regain.
    pub(super) regain: Key,
    /// The offer in its way, and whose that is.
    pub(super) offer: Price,
    pub(super) detail: Detail,
}

impl Lock {
    /// Paragraph (1): what becomes of `interest`, which cannot hold the price `wanted`.
    pub(super) fn outcome(self, interest: &Interest, wanted: Key) -> (Fate, Why) {
        let (price, reference) = (wanted.price(), self.offer);
        let why = Why { price, reference, ..Why::new(Reason::WouldLock, self.detail) };
        let fate = match (self.ceiling.present(), interest.terms.on_lock) {
            (None, _) | (_, OnLock::CancelBack) => Fate::Cancelled,
            (Some(rank), OnLock::Adjust) => Fate::Rests { rank, goal: self.regain },
            (Some(rank), OnLock::AdjustMultiple) => Fate::Rests { rank, goal: interest.limit },
        };
        (fate, why)
    }
}

impl Engine {
    /// What keeps a displayed bid from its working price, if it would lock or cross the NBO.
    ///
    /// One rule covers an away offer and our own, (A)(i), and a resting maker's, (C)(1).
    #[inline(always)]
    pub(super) fn lock_displayed(
        &self,
        at: At,
        interest: &Interest,
        working: Key,
        own: Key,
        away: Key,
    ) -> Option<Lock> {
        let (side, national) = (interest.side(), own.max(away));
        working.reaches(national).then(|| {
            let ticks = self.classes[at.class()].rules.ticks;
            let detail = match interest.terms.post_only {
                _ if away >= own => Detail::AwayQuote,
                true => Detail::OwnBook,
                false => Detail::MarketMaker,
            };
            let (ceiling, regain) =
                (tick_below(ticks, side, national), locking(ticks, side, national));
            Lock { ceiling, regain, offer: national.price(), detail }
        })
    }

    /// Notes how far the other side must retreat for an adjusted record to move.
    pub(crate) fn watch(&mut self, at: At, who: Who) {
        let ticks = self.classes[at.class()].rules.ticks;
        if let Who::Order(order) = who {
            self.books.watch(at, order, |adjusted| next_step(ticks, adjusted));
        }
        let adjusted = self.books.interest(who);
        let (step, side) = (next_step(ticks, adjusted), adjusted.side() as usize);
        let wake = match adjusted.marks.has(Marks::ALL_OR_NONE) {
            true => &mut self.books.annex_mut(at).all_or_none_wake[side],
            false => &mut self.books.header_mut(at).wake[side],
        };
        *wake = step.min(*wake);
    }

    /// Paragraph (2): moves the adjusted orders of a series that can move.
    ///
    /// A move only tightens the other side's ceiling, so one round is enough, unless it pushes an
    /// all-or-none order out of another's way. One that would end auctions ends the round too.
    #[inline(never)]
    pub(super) fn move_adjusted(&mut self, at: At, sink: &mut dyn Sink) {
        loop {
            self.worklist.clear();
            for side in Side::BOTH {
                self.gather_displayed(at, side);
                self.gather_all_or_none(at, side);
            }
            if self.worklist.is_empty() {
                return;
            }
            let mut ends_auctions = false;
            for turn in self.worklist.oldest_first() {
                match self.worklist.unchanged(turn, &self.books) {
                    Some(who) if ends_auctions => self.watch(at, who),
                    Some(who) => ends_auctions = !self.move_one(at, who, sink),
                    None => {}
                }
            }
            if ends_auctions {
                self.conclude_before_display(at, sink);
            }
        }
    }

    /// Puts on the worklist the displayed orders and quotes of one side that can move.
    #[inline(always)]
    fn gather_displayed(&mut self, at: At, side: Side) {
        if !self.books.header(at).wakes(side) {
            return;
        }
        let class = &self.classes[at.class()];
        let (national, mut wake) =
            (self.books.header(at).national(side.opposite()), Key::UNBOUNDED);
        let mut can_move = |adjusted: &Interest| {
            let step = next_step(class.rules.ticks, adjusted);
            if step.reaches(national) {
                wake = wake.min(step);
            }
            !step.reaches(national)
        };
        while let Some(order) = self.books.soonest_adjusted(at, side)
            && can_move(&self.books.order(order).interest)
        {
            self.books.unwatch(at, order);
            self.worklist.push(&self.books, Who::Order(order));
        }
        self.books.quotes(&class.slots, at, side).for_each(|(who, _)| {
            if self.books.interest(who).is_adjusted() && can_move(self.books.interest(who)) {
                self.worklist.push(&self.books, who);
            }
        });
        self.books.header_mut(at).wake[side as usize] = wake;
    }

    /// Returns false if the move must wait for auctions.
    fn move_one(&mut self, at: At, who: Who, sink: &mut dyn Sink) -> bool {
        let (adjusted, header) = (*self.books.interest(who), self.books.header(at));
        let (side, ticks) = (adjusted.side(), self.classes[at.class()].rules.ticks);
        let is_hidden = adjusted.marks.has(Marks::ALL_OR_NONE);
        let ceiling = match is_hidden {
            true => self.all_or_none_ceiling(at, side),
            false => tick_below(ticks, side, header.national(side.opposite())),
        };
        if ceiling < next_step(ticks, &adjusted) {
            // An older order on the other side has just taken that price.
            self.watch(at, who);
            return true;
        }
        let rank = adjusted.goal.min(ceiling);
        let sets_nbbo = !is_hidden && rank > header.national(side);
        if !self.display(at, who, rank, adjusted.goal, sets_nbbo) {
            self.watch(at, who);
            return false;
        }
        self.restate(at, who, Restatement::Moved, Why::NONE, adjusted.rank.price(), sink);
        self.push_from_display(at, who, sink);
        true
    }
}
