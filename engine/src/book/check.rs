//! Checks that the books' structures agree with each other. It is slow, and meant for tests.

use super::{At, Books, Key, Marks, Slots, Who};
use crate::Side;

/// What the series that have been checked hold.
#[derive(Debug, Default)]
pub(crate) struct Tally {
    orders: usize,
    levels: usize,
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
        let (header, depth) = (self.header(at), &self.depths[at.row as usize]);
        let locked = header.displayed(Side::Buy).reaches(header.displayed(Side::Sell));
        ensure(!locked, "our own book is locked or crossed")?;
        for who in self.live(slots, at) {
            self.check_record(at, who)?;
            tally.orders += usize::from(matches!(who, Who::Order(_)));
        }
        let queued = |order| self.orders[order].interest.marks.has(Marks::QUEUED);
        ensure(depth.queued.iter(&self.orders).all(queued), "the queue holds an unqueued order")?;
        for side in Side::BOTH {
            ensure(
                header.others[side as usize] == self.others(slots, at, side),
                "a best price is stale",
            )?;
            ensure(!header.wakes(side), "adjusted orders were not looked at")?;
            tally.levels += self.check_ladder(at, side)?;
            self.check_lists(slots, at, side)?;
        }
        Ok(())
    }

    fn check_record(&self, at: At, who: Who) -> Result<(), &'static str> {
        let interest = self.interest(who);
        let displayed = interest.marks.has(Marks::DISPLAYED);
        ensure(
            displayed != interest.marks.has(Marks::QUEUED),
            "a record is not in exactly one place",
        )?;
        ensure(interest.open > 0, "a record in the book has no size")?;
        ensure(
            interest.rank <= interest.goal && interest.goal <= interest.limit,
            "a record is past its limit",
        )?;
        ensure(displayed || interest.rank == interest.limit, "a queued record is adjusted")?;
        let Who::Order(index) = who else { return Ok(()) };
        let order = &self.orders[index];
        ensure(order.series == at.series, "an order is in another series' book")?;
        ensure(interest.open <= order.quantity, "an order's open size is above its total")?;
        ensure(self.holder(order.ticket) == Some(index), "an order's ticket names another")
    }

    /// Returns the number of levels.
    fn check_ladder(&self, at: At, side: Side) -> Result<usize, &'static str> {
        let mut levels = 0;
        for level in self.ladders.iter(self.depths[at.row as usize].ladders[side as usize]) {
            let mut size = 0;
            for queue in level.queues {
                let mut last_stamp = 0;
                for order in queue.iter(&self.orders).map(|order| &self.orders[order]) {
                    let keys = [order.interest.rank, self.ladders.levels[order.level].key];
                    ensure(keys == [level.key; 2], "an order is at another price's level")?;
                    ensure(order.interest.stamp > last_stamp, "a queue is out of time order")?;
                    last_stamp = order.interest.stamp;
                    size += u64::from(order.interest.open);
                }
            }
            ensure(size > 0 && size == level.size, "a level's total is not the sum of its orders")?;
            levels += 1;
        }
        Ok(levels)
    }

    /// The quotes' prices and the adjusted orders must be what the records say.
    fn check_lists(&self, slots: &Slots, at: At, side: Side) -> Result<(), &'static str> {
        let displayed = || {
            let records = self.live(slots, at).map(|who| (who, self.interest(who)));
            records
                .filter(|(_, record)| record.side() == side && record.marks.has(Marks::DISPLAYED))
        };
        let mut keys: Vec<(Who, Key)> = Vec::new();
        self.each_quote(slots, at, side, |who, key| keys.push((who, key)));
        let quotes = displayed().filter(|(who, _)| matches!(who, Who::Quote(_)));
        ensure(
            quotes.map(|(who, quote)| (who, quote.rank)).eq(keys),
            "a slot's price is not its quote's",
        )?;

        let mut listed = Vec::new();
        self.each_adjusted(slots, at, side, |who| listed.push(self.interest(who).stamp));
        let adjusted = displayed().filter(|(_, record)| record.is_adjusted());
        let mut stamps: Vec<u64> = adjusted.map(|(_, record)| record.stamp).collect();
        listed.sort_unstable();
        stamps.sort_unstable();
        ensure(listed == stamps, "the adjusted list is not the adjusted orders")
    }

    /// Nothing may be in use but what the series hold.
    pub(crate) fn check_pools(&self, tally: &Tally) -> Result<(), &'static str> {
        let tickets = (0..self.by_ticket.len() as u32)
            .filter_map(|ticket| self.holder(crate::Ticket(ticket)));
        ensure(self.orders.in_use() == tally.orders, "an order has leaked")?;
        ensure(tickets.count() == tally.orders, "a ticket has leaked")?;
        ensure(self.ladders.levels.in_use() == tally.levels, "a level has leaked")?;
        ensure(self.ladders.pages_in_use() < tally.levels.max(1), "a page has leaked")
    }
}
