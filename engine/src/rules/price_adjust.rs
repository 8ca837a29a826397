//! Rule 21.1(i), Price Adjust, and Rule 21.1(l), Cancel Back (SR-CboeEDGX-2021-035).

use super::arrival::Fate;
use crate::book::{At, Interest, Key, Who};
use crate::{Detail, Engine, OnLock, Reason, Restatement, Side, Sink, Ticks, Why};

/// The highest price that a bid can hold: one tick below the NBO, and unbounded with no offer.
fn ceiling(ticks: Ticks, side: Side, national: Key) -> Key {
    let below = |offer: Key| Key::or_none(side, ticks.tick_back(side, offer.price()));
    national.present().map_or(Key::UNBOUNDED, below)
}

/// The lowest price to which an adjusted order could move.
fn next_step(ticks: Ticks, adjusted: &Interest) -> Key {
    let side = adjusted.side();
    match adjusted.terms.on_lock {
        OnLock::AdjustMultiple => {
            Key::or_none(side, ticks.tick_back(side.opposite(), adjusted.rank.price()))
        }
        OnLock::Adjust | OnLock::CancelBack => adjusted.goal,
    }
}

impl Engine {
    /// Paragraph (1): what becomes of a remainder that would lock or cross the NBO, `national`.
    ///
    /// One rule covers an away offer and our own, (A)(i), and a resting maker's, (C)(1).
    pub(super) fn plan_lock(
        &self,
        at: At,
        incoming: &Interest,
        national: Key,
        detail: Detail,
    ) -> (Fate, Why) {
        let (side, ticks) = (incoming.side(), self.classes[at.class()].rules.ticks);
        let (price, reference) = (incoming.limit.price(), national.price());
        let why = Why { price, reference, ..Why::new(Reason::WouldLock, detail) };
        let Some(rank) = ceiling(ticks, side, national).present() else {
            return (Fate::Cancelled, why);
        };
        let goal = match incoming.terms.on_lock {
            OnLock::CancelBack => return (Fate::Cancelled, why),
            OnLock::Adjust => Key::or_none(side, ticks.round_back(side, reference)),
            OnLock::AdjustMultiple => incoming.limit,
        };
        (Fate::Rests { rank, goal }, why)
    }

    /// Notes in the header how far the NBO must retreat for an adjusted order to move.
    pub(super) fn watch(&mut self, at: At, who: Who) {
        let adjusted = self.books.interest(who);
        let step = next_step(self.classes[at.class()].rules.ticks, adjusted);
        let side = adjusted.side() as usize;
        let wake = &mut self.books.header_mut(at).wake[side];
        *wake = step.min(*wake);
    }

    /// Paragraph (2): moves the adjusted orders of a series that can move. It runs after every
    /// command, and after each entry of a bulk message.
    #[inline(always)]
    pub(super) fn settle(&mut self, at: At, sink: &mut impl Sink) {
        let header = self.books.header(at);
        if header.wakes(Side::Buy) | header.wakes(Side::Sell) {
            self.move_adjusted(at, sink);
        }
    }

    /// A move only tightens the other side's ceiling, so one pass, oldest first, is enough.
    #[inline(never)]
    pub(super) fn move_adjusted(&mut self, at: At, sink: &mut impl Sink) {
        let class = &self.classes[at.class()];
        let ticks = class.rules.ticks;
        self.worklist.clear();
        for side in Side::BOTH {
            if !self.books.header(at).wakes(side) {
                continue;
            }
            let national = self.books.header(at).national(side.opposite());
            let mut wake = Key::UNBOUNDED;
            self.books.each_adjusted(&class.slots, at, side, |who| {
                let adjusted = self.books.interest(who);
                match next_step(ticks, adjusted) {
                    step if step.reaches(national) => wake = wake.min(step),
                    _ => self.worklist.push((adjusted.stamp, who)),
                }
            });
            self.books.header_mut(at).wake[side as usize] = wake;
        }
        self.worklist.sort_unstable_by_key(|&(stamp, _)| stamp);

        for index in 0..self.worklist.len() {
            let (_, who) = self.worklist[index];
            let adjusted = *self.books.interest(who);
            let (side, header) = (adjusted.side(), self.books.header(at));
            let rank = adjusted.goal.min(ceiling(ticks, side, header.national(side.opposite())));
            if rank < next_step(ticks, &adjusted) {
                // An older order on the other side has just taken that price.
                self.watch(at, who);
                continue;
            }
            let sets_nbbo = rank > header.national(side);
            self.books.hide(&self.classes[at.class()].slots, at, who);
            self.display(at, who, rank, adjusted.goal, sets_nbbo);
            self.restate(at, who, Restatement::Moved, Why::NONE, adjusted.rank.price(), sink);
        }
    }

    /// The header must wake in time for every adjusted order.
    pub(crate) fn check_wake(&self, at: At) -> Result<(), &'static str> {
        let class = &self.classes[at.class()];
        let mut late = false;
        for side in Side::BOTH {
            self.books.each_adjusted(&class.slots, at, side, |who| {
                late |= self.books.header(at).wake[side as usize]
                    > next_step(class.rules.ticks, self.books.interest(who));
            });
        }
        if late { Err("an adjusted order would be looked at too late") } else { Ok(()) }
    }
}
