//! Every live order and quote, as the requests and the engine's events account for it.

use std::collections::VecDeque;

use strikebook_engine::{
    Capacity, Efid, Members, QuoteOutcome, Reason, Request, Restatement, SeriesId, Side, Status,
    Ticket,
};

use super::record::{Record, paired};
use crate::input::Input;
use crate::report::{Answer, Fill, Report, State};
use crate::simulator::{Check, Fault, Outcome};

/// An entry of a bulk message that the events have not reached yet.
#[derive(Debug, Clone, Copy)]
struct Entry {
    place: u8,
    quote: State,
    outcome: QuoteOutcome,
    is_reduction: bool,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Ledger {
    records: Vec<Record>,
    entries: VecDeque<Entry>,
    /// The sizes by which self-trade prevention has cut orders during this input.
    cuts: Vec<u32>,
}

fn unbalanced(what: &str, evidence: impl std::fmt::Debug) -> Fault {
    Check::Conservation.fault(format!("{what}: {evidence:?}"))
}

impl Ledger {
    pub fn records(&self) -> impl Iterator<Item = &Record> {
        self.records.iter()
    }

    pub fn find(&self, order: &State) -> Option<&Record> {
        self.records().find(|it| it.state.order_id == order.order_id)
    }

    pub fn resting_mut(&mut self, series: SeriesId) -> impl Iterator<Item = &mut Record> {
        self.records.iter_mut().filter(move |it| it.state.series == series && it.state.is_resting())
    }

    /// Applies the entries of a bulk message that must have come before `event`. One that does
    /// not trade has no event of its own.
    pub fn catch_up(&mut self, event: &Report) {
        let identity = |it: &State| (it.order_id, it.id, it.quantity, it.limit);
        while let Some(&entry) = self.entries.front() {
            let is_due = match (event, event.state()) {
                (Report::Rejected(it), _) => it.request == Request::Quote && entry.place < it.entry,
                (_, Some(order)) if order.is_quote => {
                    self.find(order).is_none_or(|it| identity(&it.state) != identity(order))
                }
                _ => false,
            };
            if !is_due {
                return;
            }
            self.apply_entry();
        }
    }

    /// The ledger after each entry of a bulk message that the events have not reached yet.
    pub fn later_states(&self) -> impl Iterator<Item = Self> {
        let mut later = self.clone();
        self.entries.iter().map(move |_| {
            later.apply_entry();
            later.clone()
        })
    }

    fn apply_entry(&mut self) {
        let Some(Entry { mut quote, outcome, is_reduction, .. }) = self.entries.pop_front() else {
            return;
        };
        if matches!(outcome, QuoteOutcome::Deleted | QuoteOutcome::Rejected) {
            return;
        }
        let key = |it: &State| (it.is_quote, it.session, it.efid, it.series, it.side);
        let old = self.records.iter().position(|it| key(&it.state) == key(&quote));
        let old = old.map(|place| self.records.swap_remove(place));
        if is_reduction {
            quote.open = old.map_or(0, |old| old.state.open).saturating_sub(quote.open);
            quote.quantity = quote.open;
        }
        let mut record = Record::plain(quote);
        if let Some(old) = old.filter(|_| outcome == QuoteOutcome::Reduced) {
            (record.state.price, record.may_trade_through) =
                (old.state.price, old.may_trade_through);
        }
        self.records.push(record);
    }

    /// Accounts for one event.
    pub fn enter(&mut self, input: &Input, event: &Report, members: &Members) -> Result<(), Fault> {
        match (event, input) {
            (Report::Quoted { results, .. }, _) => self.expect_entries(input, results, members),
            // A quote that ends an auction is looked at again, and is told if it is then adjusted.
            (Report::AuctionEnded(end), _) => {
                let waits = |it: &State| {
                    it.is_quote && (it.order_id, it.price) == (end.trigger, end.trigger_price)
                };
                let quotes = self.records.iter_mut().map(|it| &mut it.state).filter(|it| waits(it));
                quotes.for_each(|it| it.price = it.limit);
            }
            (Report::Crossed { cross, session, parties, .. }, _) => {
                self.records.extend(paired(cross, *session, parties).map(Record::plain));
            }
            (
                Report::Accepted { order, .. },
                Input::Order { order: sent, .. } | Input::Respond { order: sent, .. },
            ) => {
                if self.find(order).is_some() {
                    return Err(unbalanced("its order id is in use", event));
                }
                self.records.push(Record::of_order(*order, sent));
            }
            _ => {}
        }
        let Some(&order) = event.state() else { return Ok(()) };
        let place = self.records.iter().position(|it| it.state.order_id == order.order_id);
        let place = place.ok_or_else(|| unbalanced("it is not live", event))?;
        let record = &mut self.records[place];
        let (before, is_sent_iso) = (record.state, record.is_iso && order.status != Status::Queued);
        let mut open = i64::from(before.open);
        match (event, input) {
            (Report::Accepted { .. }, _) => record.start_again(is_sent_iso),
            (&Report::Modified { kept_place, .. }, Input::Modify { modify, .. }) => {
                open += i64::from(modify.quantity) - i64::from(before.quantity);
                record.is_for_global_hours &= !modify.market;
                if modify.max_floor > 0 {
                    record.max_floor = modify.max_floor;
                    record.least_shown = record.least_shown.min(modify.max_floor);
                }
                if !kept_place {
                    record.start_again(is_sent_iso);
                }
            }
            (&Report::Filled(Fill { quantity, resting, hidden, .. }), _) => {
                open -= i64::from(quantity);
                if resting && !hidden {
                    record.least_shown = record.least_shown.saturating_sub(quantity);
                }
            }
            (&Report::Cancelled { quantity, .. }, _) => open -= i64::from(quantity),
            (Report::Restated { cause: Restatement::Decremented, .. }, _) => {
                self.cuts.push(before.open.wrapping_sub(order.open));
                open = order.open.into();
            }
            (Report::Restated { cause: Restatement::Refilled, .. }, _) => {
                record.least_shown = record.max_floor.saturating_sub(record.display_range);
            }
            (Report::Restated { cause: Restatement::Moved | Restatement::Pushed, .. }, _) => {
                record.may_trade_through = false;
            }
            (&Report::Restated { cause, .. }, _) => {
                record.awaits_election &= cause != Restatement::Elected;
                // An ISO that ended an auction learns its price only now.
                let is_placed = matches!(cause, Restatement::Adjusted | Restatement::Entered);
                record.start_again(is_placed && record.is_sweeping);
            }
            _ => return Err(unbalanced("nothing asked for it", event)),
        }
        if open != i64::from(order.open) || (open == 0) != (order.status == Status::Done) {
            return Err(unbalanced(&format!("{open} should be open"), event));
        }
        (record.state, record.least_shown) = (order, record.least_shown.min(order.open));
        if open == 0 {
            self.records.swap_remove(place);
        }
        Ok(())
    }

    fn expect_entries(&mut self, input: &Input, results: &[Answer], members: &Members) {
        let &Input::Quotes { session, ref bulk, ref quotes } = input else { return };
        let firm = members.sessions()[usize::from(session.0)].firm;
        let own = members.firms()[usize::from(firm.0)].efid;
        for (place, (sent, result)) in (0..).zip(quotes.iter().zip(results)) {
            let status = match result.outcome {
                QuoteOutcome::Immediate => Status::Passing,
                _ if result.queued => Status::Queued,
                _ => Status::Resting,
            };
            let quote = State {
                order_id: result.order_id,
                series: sent.series(),
                id: bulk.id,
                limit: sent.price(),
                price: sent.price(),
                quantity: sent.size(),
                open: sent.size(),
                ticket: Ticket::NONE,
                efid: if bulk.efid == Efid::BLANK { own } else { bulk.efid },
                routing_firm: Efid::BLANK,
                session,
                side: sent.side(),
                status,
                capacity: Capacity::MarketMaker,
                is_quote: true,
                set_nbbo: false,
                all_or_none: false,
            };
            let (outcome, is_reduction) = (result.outcome, bulk.reduce);
            self.entries.push_back(Entry { place, quote, outcome, is_reduction });
        }
    }

    /// Ends one input: every trade and cut has its other half, and the books show what is open.
    pub fn balance(&mut self, outcome: &Outcome) -> Result<(), Fault> {
        while !self.entries.is_empty() {
            self.apply_entry();
        }
        let fills = outcome.events.iter().filter_map(Report::side_of_trade);
        let mut fills =
            fills.map(|it| (it.order.side, (it.order.series, it.exec_id, it.price, it.quantity)));
        while let Some((side, trade)) = fills.next() {
            if fills.next() != Some((side.opposite(), trade)) {
                return Err(unbalanced("a trade has no other side", trade));
            }
        }
        for cut in self.cuts.drain(..) {
            let mut cancels = outcome.events.iter();
            if !cancels.any(|it| matches!(*it, Report::Cancelled { why, quantity, .. } if (why.reason, quantity) == (Reason::SelfTrade, cut))) {
                return Err(unbalanced("no self-trade cancel matches a cut", cut));
            }
        }
        self.records.iter_mut().for_each(|record| record.is_sweeping = false);
        self.check_levels(&outcome.reads)
    }

    fn check_levels(&self, reads: &[Report]) -> Result<(), Fault> {
        // Levels are read series by series, bids and then offers, best first.
        let rank = |&State { series, side, price, .. }: &State| {
            (series, side, if side == Side::Buy { -price.units() } else { price.units() })
        };
        let displayed = self.records().filter(|it| it.state.is_resting() && !it.state.all_or_none);
        let mut displayed: Vec<&Record> = displayed.collect();
        displayed.sort_unstable_by_key(|it| rank(&it.state));
        let mut levels = reads.iter().filter(|read| matches!(read, Report::Level { .. }));
        for there in displayed.chunk_by(|one, other| rank(&one.state) == rank(&other.state)) {
            let least: u64 = there.iter().map(|it| u64::from(it.least_shown.max(1))).sum();
            let most: u64 = there.iter().map(|it| u64::from(it.state.open)).sum();
            let first = &there[0].state;
            match levels.next() {
                Some(&Report::Level { series, side, price, size })
                    if (series, side, price) == (first.series, first.side, first.price)
                        && (least..=most).contains(&size) => {}
                level => {
                    let due = format!("{least} to {most} should show at {}", first.price);
                    return Err(unbalanced(&due, level));
                }
            }
        }
        if let Some(level) = levels.next() {
            return Err(unbalanced("nothing rests there", level));
        }
        let passing = self.records().find(|it| it.state.status == Status::Passing);
        passing.map_or(Ok(()), |record| Err(unbalanced("it never ended", record)))
    }
}
