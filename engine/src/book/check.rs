//! Checks that the books' structures agree with each other. It is slow, and meant for tests.

use super::ladder::Ladder;
use super::list::List;
use super::{At, Books, Interest, Key, Marks, Role, Shelf, Slots, Traits, Who};
use crate::{ClassId, Side, TimeInForce};

/// What the series that have been checked hold.
#[derive(Debug, Default)]
pub(crate) struct Tally {
    orders: usize,
    levels: usize,
    timers: usize,
    strategies: usize,
    auctions: usize,
}

fn ensure(holds: bool, fault: &'static str) -> Result<(), &'static str> {
    holds.then_some(()).ok_or(fault)
}

impl Books {
    pub(crate) fn check_series(
        &self,
        slots: &Slots,
        at: At,
        tally: &mut Tally,
    ) -> Result<(), &'static str> {
        let (header, annex) = (self.header(at), self.annex(at));
        let locked = header.displayed(Side::Buy).reaches(header.displayed(Side::Sell));
        ensure(!locked, "our own book is locked or crossed")?;
        ensure(header.gate == annex.gate(), "the gate is stale")?;
        ensure(!annex.unsettled, "the series was not settled")?;
        for who in self.live(slots, at) {
            self.check_record(at, who, tally)?;
        }
        let is_queued = |who| self.interest(who).marks.has(Marks::QUEUED);
        ensure(self.queued(at).chain(self.held(at)).all(is_queued), "an order is not queued")?;
        for side in Side::BOTH {
            let (others, index) = (self.others(slots, at, side), side as usize);
            ensure(header.others[index] == others, "a best price is stale")?;
            ensure(!header.wakes(side), "adjusted orders were not looked at")?;
            let hidden = self.best_all_or_none(at, side);
            let crossed = hidden > self.best_all_or_none(at, side.opposite()).flip()
                || hidden.reaches(header.displayed(side.opposite()));
            ensure(!crossed, "an all-or-none order is above its ceiling")?;
            tally.levels += self.check_ladder(self.depths[at.row as usize].ladders[index])?
                + self.check_ladder(annex.all_or_none[index])?
                + self.ladders.iter(annex.stops[index]).count();
            self.check_lists(slots, at, side)?;
        }
        Ok(())
    }

    fn check_record(&self, at: At, who: Who, tally: &mut Tally) -> Result<(), &'static str> {
        let interest = self.interest(who);
        let (resting, queued) =
            (interest.marks.has(Marks::RESTING), interest.marks.has(Marks::QUEUED));
        ensure(resting != queued, "a record is not in exactly one place")?;
        let sizes = [1, self.shown(who), interest.open, self.total(who)];
        ensure(sizes.is_sorted(), "a record's shown, open and total sizes do not rise")?;
        let prices = [interest.rank, interest.goal, interest.limit];
        ensure(prices.is_sorted(), "a record is past its limit")?;
        ensure(resting || interest.rank == interest.limit, "a queued record is adjusted")?;
        let Who::Order(index) = who else { return Ok(()) };
        let order = &self.orders[index];
        let is_timed =
            order.traits.has(Traits::STEPPING) || interest.terms.time_in_force == TimeInForce::Gtd;
        (tally.orders, tally.timers) = (tally.orders + 1, tally.timers + usize::from(is_timed));
        ensure(self.timers.is_set(index) == is_timed, "an order has lost its timer")?;
        ensure(order.series == at.series, "an order is in another series' book")?;
        ensure(self.holder(order.ticket) == Some(index), "an order's ticket names another")
    }

    /// Returns the number of levels.
    fn check_ladder(&self, ladder: Ladder) -> Result<usize, &'static str> {
        let mut levels = 0;
        for index in self.ladders.iter(ladder) {
            let (level, mut size) = (&self.ladders.levels[index], 0);
            for queue in self.queues(Some(index)) {
                let mut last_stamp = 0;
                for order in queue.map(|who| &self.orders[who.order()]) {
                    let Interest { rank, goal, .. } = order.interest;
                    let keys = [
                        if order.series.is_strategy() { goal } else { rank },
                        self.ladders.levels[order.level].key,
                    ];
                    ensure(keys == [level.key; 2], "an order is at another price's level")?;
                    ensure(order.interest.stamp > last_stamp, "a queue is out of time order")?;
                    last_stamp = order.interest.stamp;
                    size += u64::from(order.shown);
                }
            }
            ensure(size > 0 && size == level.size, "a level's total is not the sum of its orders")?;
            levels += 1;
        }
        Ok(levels)
    }

    /// The quotes' prices, and the adjusted and stepping orders, must be what the records say.
    fn check_lists(&self, slots: &Slots, at: At, side: Side) -> Result<(), &'static str> {
        let resting = || {
            let records = self.live(slots, at).map(|who| (who, self.interest(who)));
            records.filter(|(_, record)| record.side() == side && record.marks.has(Marks::RESTING))
        };
        let quotes = resting().filter(|(who, _)| matches!(who, Who::Quote(_)));
        let keys = quotes.map(|(who, quote)| -> (Who, Key) { (who, quote.rank) });
        ensure(keys.eq(self.quotes(slots, at, side)), "a slot's price is not its quote's")?;

        let (mut adjusted, mut stepping) = (0, 0);
        for (who, record) in resting() {
            let Who::Order(order) = who else { continue };
            let traits = self.orders[order].traits;
            ensure(traits.has(Traits::WATCHED) == record.is_adjusted(), "an order is not watched")?;
            adjusted += usize::from(record.is_adjusted());
            stepping += usize::from(traits.has(Traits::STEPPING));
        }
        let length = |lists: [List; 2]| lists[side as usize].iter(&self.orders).count();
        let annex = self.annex(at);
        let listed =
            length(self.depths[at.row as usize].adjusted) + length(annex.adjusted_all_or_none);
        ensure((listed, length(annex.stepping)) == (adjusted, stepping), "a watch list is stale")
    }

    /// Checks a class's strategies and auctions.
    pub(crate) fn check_complex(
        &self,
        class: ClassId,
        tally: &mut Tally,
    ) -> Result<(), &'static str> {
        let first = self.next_strategy(class, None);
        for slot in std::iter::successors(first, |&slot| self.next_strategy(class, Some(slot))) {
            let strategy = self.strategy(slot);
            let resting =
                Side::BOTH.into_iter().flat_map(|side| self.resting_in(slot, side, Key::NONE));
            let mut orders: Vec<u32> =
                resting.chain(self.queued_in(slot)).map(Who::order).collect();
            for auction in
                self.running(class).filter(|&auction| self.auction(auction).strategy == slot)
            {
                let running = self.auction(auction);
                ensure(running.ending.is_none(), "an auction was not concluded")?;
                ensure(self.timers.is_set(running.order), "an auction has no timer")?;
                orders.extend(self.orders_on(Shelf::Responses(auction), Key::NONE).map(Who::order));
                orders.extend([running.order].iter().chain(&running.contras));
                tally.levels += self.ladders.iter(running.responses).count();
                tally.auctions += 1;
            }
            ensure(orders.len() == strategy.orders as usize, "a strategy has lost an order")?;
            ensure(!strategy.unsettled, "a strategy was not looked at")?;
            for leg in &strategy.legs {
                let first = self.next_use(leg.at, None);
                let mut uses =
                    std::iter::successors(first, |used| self.next_use(leg.at, Some(used.0)));
                ensure(
                    uses.any(|used| used.1 == slot) == strategy.has_orders(),
                    "a leg's list is stale",
                )?;
            }
            for &order in &orders {
                let (interest, part) = (&self.orders[order].interest, self.part(order));
                let rank = interest.goal.min(strategy.ceilings[interest.side() as usize]);
                ensure(part.role != Role::Resting || interest.rank == rank, "a rank is stale")?;
                ensure(self.holder(self.orders[order].ticket) == Some(order), "a ticket is stale")?;
                tally.timers += usize::from(self.timers.is_set(order));
            }
            let ladders = strategy.displayed.into_iter().chain(strategy.all_or_none);
            tally.levels +=
                ladders.map(|ladder| self.check_ladder(ladder)).sum::<Result<usize, _>>()?;
            (tally.orders, tally.strategies) = (tally.orders + orders.len(), tally.strategies + 1);
        }
        Ok(())
    }

    /// Nothing may be in use but what the series hold.
    pub(crate) fn check_pools(&self, tally: &Tally) -> Result<(), &'static str> {
        let tickets = (0..self.by_ticket.len() as u32)
            .filter_map(|ticket| self.holder(crate::Ticket(ticket)));
        let rings = &self.ladders.rings;
        let owned = rings.owners().flat_map(|owner| rings.iter(Some(owner)));
        ensure(self.orders.in_use() == tally.orders, "an order has leaked")?;
        ensure(tickets.count() == tally.orders, "a ticket has leaked")?;
        ensure(owned.count() == tally.orders, "a session's list is not its orders")?;
        ensure(self.strategies.pool.in_use() == tally.strategies, "a strategy has leaked")?;
        ensure(self.auctions.pool.in_use() == tally.auctions, "an auction has leaked")?;
        ensure(self.timers.of_orders() == tally.timers, "a timer has leaked")?;
        ensure(self.ladders.levels.in_use() == tally.levels, "a level has leaked")?;
        ensure(self.ladders.pages_in_use() < tally.levels.max(1), "a page has leaked")
    }
}
