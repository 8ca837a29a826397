//! Rule 21.1(i)(1)(A)(ii), (B) and (C)(2): Price Adjust for all-or-none orders
//! (SR-CboeEDGX-2021-035). One is never displayed, so it may lock all but our displayed offer.

use super::arrival::Fate;
use super::price_adjust::{Lock, locking, next_step, tick_below};
use crate::book::{At, Key, Marks, Who};
use crate::{Detail, Engine, Restatement, Side, Sink};

impl Engine {
    /// The tightest of the bounds on an all-or-none bid, given the `away` offer that it respects.
    fn tightest_bound(&self, at: At, side: Side, away: Key) -> Lock {
        let ticks = self.classes[at.class()].rules.ticks;
        let displayed = self.books.header(at).displayed(side.opposite());
        let hidden = self.books.best_all_or_none(at, side.opposite());
        let bound = |ceiling, offer: Key, detail| Lock {
            ceiling,
            regain: locking(ticks, side, displayed.max(hidden).max(away)),
            offer: offer.price(),
            detail,
        };
        let others = [
            bound(hidden.flip(), hidden, Detail::AllOrNone),
            bound(tick_below(ticks, side, displayed), displayed, Detail::OwnBook),
        ];
        let away = bound(locking(ticks, side, away), away, Detail::AwayQuote);
        others
            .into_iter()
            .fold(away, |one, other| std::cmp::min_by_key(one, other, |lock| lock.ceiling))
    }

    /// The bounds on an all-or-none bid that is in the book.
    fn resting_bound(&self, at: At, side: Side) -> Lock {
        self.tightest_bound(at, side, self.books.header(at).away[side.opposite() as usize])
    }

    pub(super) fn all_or_none_ceiling(&self, at: At, side: Side) -> Key {
        self.resting_bound(at, side).ceiling
    }

    /// Paragraph (B): what keeps an arriving all-or-none bid from its working price, if anything.
    #[inline(never)]
    pub(super) fn lock_all_or_none(
        &self,
        at: At,
        side: Side,
        working: Key,
        away: Key,
    ) -> Option<Lock> {
        Some(self.tightest_bound(at, side, away)).filter(|lock| working > lock.ceiling)
    }

    /// Puts on the worklist the adjusted all-or-none orders of one side that can move.
    #[inline(always)]
    pub(super) fn gather_all_or_none(&mut self, at: At, side: Side) {
        if !self.books.header(at).is_special()
            || self.books.annex(at).all_or_none_wake[side as usize] == Key::UNBOUNDED
        {
            return;
        }
        let (ticks, ceiling) =
            (self.classes[at.class()].rules.ticks, self.all_or_none_ceiling(at, side));
        if ceiling < self.books.annex(at).all_or_none_wake[side as usize] {
            return;
        }
        let mut wake = Key::UNBOUNDED;
        for who in self.books.adjusted_all_or_none(at, side) {
            match next_step(ticks, self.books.interest(who)) {
                step if step > ceiling => wake = wake.min(step),
                _ => self.worklist.push(&self.books, who),
            }
        }
        self.books.annex_mut(at).all_or_none_wake[side as usize] = wake;
    }

    /// Paragraphs (A)(ii) and (C)(2): an offer that has just been displayed pushes back the
    /// all-or-none bids at or above it.
    #[inline(always)]
    pub(super) fn push_from_display(&mut self, at: At, who: Who, sink: &mut dyn Sink) {
        let shown = self.books.interest(who);
        if self.books.header(at).is_special() && !shown.marks.has(Marks::ALL_OR_NONE) {
            let (side, mut highest) = (shown.side().opposite(), [Key::UNBOUNDED; 2]);
            highest[side as usize] =
                tick_below(self.classes[at.class()].rules.ticks, side, shown.rank);
            self.push_above(at, highest, sink);
        }
    }

    /// Pushes back the all-or-none orders that a new away quote crosses.
    pub(super) fn push_from_away(&mut self, at: At, sink: &mut dyn Sink) {
        let [bid, offer] = self.books.header(at).away;
        self.push_above(at, [offer.flip(), bid.flip()], sink);
    }

    #[inline(never)]
    fn push_above(&mut self, at: At, highest: [Key; 2], sink: &mut dyn Sink) {
        self.crowd.clear();
        for side in Side::BOTH {
            let crossed = self.books.all_or_none_above(at, side, highest[side as usize]);
            self.crowd.extend(&self.books, crossed);
        }
        for turn in self.crowd.oldest_first() {
            let who = self.crowd.get(turn);
            let pushed = *self.books.interest(who);
            // One that is not adjusted has its rank as its goal.
            let lock = Lock { regain: pushed.goal, ..self.resting_bound(at, pushed.side()) };
            match lock.outcome(&pushed, pushed.rank) {
                (Fate::Rests { rank, goal }, why) => {
                    // It is hidden, so no auction makes it wait.
                    _ = self.display(at, who, rank, goal, false);
                    self.restate(at, who, Restatement::Pushed, why, pushed.rank.price(), sink);
                }
                (_, why) => self.cancel(at, who, why, false, sink),
            }
        }
    }
}
