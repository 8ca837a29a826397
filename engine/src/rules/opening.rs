//! Rule 21.7: the opening of a series, after queuing or a halt.

use std::cmp::Reverse;
use std::iter::empty;

use super::allocation::Sharing;
use super::matching::{Action, Party};
use super::opening_price::{Collar, opening_price};
use crate::book::{At, Books, Interest, Key, Marks, QueueTop, Traits, Who};
use crate::{
    Capacity, ClassId, Detail, Engine, FirmId, Phase, Price, Reason, Side, Sink, TimeInForce,
    TradeKind, Why,
};

/// Whether queued interest has a say in an opening into `phase`.
pub(super) fn takes_part(phase: Phase, interest: &Interest) -> bool {
    phase.trades(interest.terms) && !interest.marks.has(Marks::ALL_OR_NONE)
}

fn is_market(books: &Books, who: Who) -> bool {
    matches!(who, Who::Order(order) if books.order(order).traits.has(Traits::MARKET))
}

impl Engine {
    /// Puts a record, which has its time, among those that wait.
    pub(super) fn queue(&mut self, at: At, who: Who) {
        self.show_max_floor(who);
        self.books.enqueue(at, who);
        let Who::Order(index) = who else { return };
        let order = *self.books.order(index);
        if let Some(top) = &mut self.books.annex_mut(at).queue_top
            && !order.is_held()
            && takes_part(self.classes[at.class()].phase, &order.interest)
        {
            top.add(&order);
        }
    }

    /// The class has been open long enough that a wide market no longer holds a series back.
    pub(super) fn force_opening(&mut self, id: ClassId, sink: &mut dyn Sink) {
        self.classes[usize::from(id.0)].is_forced_open = true;
        self.try_waiting(id, sink);
    }

    /// A new maker's queued quotes join the composite market, so a series may open.
    #[cold]
    pub(crate) fn appoint(&mut self, firm: FirmId, id: ClassId, sink: &mut dyn Sink) {
        if self.class(id).is_some() {
            self.roster.appoint(firm, id.0.into());
            self.try_waiting(id, sink);
        }
    }

    fn try_waiting(&mut self, id: ClassId, sink: &mut dyn Sink) {
        for at in self.classes[usize::from(id.0)].series(id) {
            if self.books.phase(at) == Phase::PreOpen {
                self.touch(at);
            }
        }
        self.settle_all(sink);
    }

    /// Opens a series that waits to, if its composite market allows.
    pub(super) fn try_opening(&mut self, at: At, sink: &mut dyn Sink) {
        let phase = self.classes[at.class()].phase;
        if self.books.phase(at) != Phase::PreOpen || !phase.opens() {
            return;
        }
        let (mut top, away) = (self.queued_orders_top(at), self.books.header(at).away);
        let (class, (composite, quoted)) = (&self.classes[at.class()], self.composite(at, phase));
        top.best = [0, 1].map(|side| top.best[side].max(quoted[side]));
        let [bid, offer] = composite.map(|key| key.present().map(Key::price));
        let bid = bid.unwrap_or(Price::ZERO);
        if offer.is_some_and(|offer| bid > offer) {
            return;
        }
        let width = class.rules.opening.widths.amount(bid);
        let narrow = offer.filter(|offer| offer.units() - bid.units() <= width.units());
        let is_forced = class.is_forced_open && away[Side::Sell as usize] != Key::NONE;
        let crosses = top.best[0].reaches(top.best[1]);
        if narrow.is_none() && (crosses || top.has_market) && !is_forced {
            return;
        }

        let collar = narrow.map(|offer| Collar::new(class.rules.ticks, [bid, offer], width, away));
        self.books.set_phase(at, phase);
        if let Some(collar) = collar.flatten().filter(|_| crosses) {
            self.auction(at, phase, collar, sink);
        }
        self.tape_phase(at);
        self.enter_queue(at, phase, sink);
    }

    /// The composite market of an opening into `phase`, and the best of all its queued quotes.
    pub(super) fn composite(&self, at: At, phase: Phase) -> ([Key; 2], [Key; 2]) {
        let (mut composite, mut quoted) = (self.books.header(at).away, [Key::NONE; 2]);
        for who in self.books.live_quotes(&self.classes[at.class()].slots, at) {
            let quote = self.books.interest(who);
            let side = quote.side() as usize;
            if takes_part(phase, quote) {
                quoted[side] = quote.limit.max(quoted[side]);
                if self.roster.is_appointed(self.firm_of(who), at.class()) {
                    composite[side] = quote.limit.max(composite[side]);
                }
            }
        }
        (composite, quoted)
    }

    /// It is kept between tries, so that each change to a long queue does not read all of it.
    fn queued_orders_top(&mut self, at: At) -> QueueTop {
        let phase = self.classes[at.class()].phase;
        let top = self.books.annex(at).queue_top.unwrap_or_else(|| {
            let mut top = QueueTop::EMPTY;
            for who in self.books.queued(at) {
                if let (Who::Order(order), true) =
                    (who, takes_part(phase, self.books.interest(who)))
                {
                    top.add(self.books.order(order));
                }
            }
            top
        });
        *self.books.annex_mut(at).queue_top.insert(top)
    }

    /// Puts among the arrivals the queued orders and quotes that are `wanted`.
    pub(super) fn list_queue(&mut self, at: At, wanted: impl Fn(&Interest) -> bool) {
        let Self { books, arrivals, classes, .. } = self;
        let queue = books.queued(at).chain(books.live_quotes(&classes[at.class()].slots, at));
        arrivals.clear();
        arrivals.extend(books, queue.filter(|&who| wanted(books.interest(who))));
    }

    /// Sorts the arrivals, buys first, and gives their opening price and its volume.
    pub(super) fn price_queue(&mut self, collar: Collar) -> Option<(Price, u64)> {
        let (books, queue) = (&self.books, &mut self.arrivals.0);
        let interest = |&(_, who): &(u64, Who)| books.interest(who);
        queue.sort_unstable_by_key(|entry| (interest(entry).side(), interest(entry).limit.price()));
        let (buys, sells) = by_side(books, queue);
        let [bids, offers] = [&*buys, &*sells].map(|side| side.iter().map(interest));
        opening_price(collar, bids, offers)
    }

    fn auction(&mut self, at: At, phase: Phase, collar: Collar, sink: &mut dyn Sink) {
        self.list_queue(at, |interest| takes_part(phase, interest));
        let Some((price, volume)) = self.price_queue(collar) else { return };
        let books = &self.books;
        let (buys, sells) = by_side(books, &mut self.arrivals.0);
        self.steps.clear();
        let allocation = self.classes[at.class()].rules.allocation;
        let mut sharing = Sharing { steps: &mut self.steps, books, allocation };
        fill_side(&mut sharing, buys, Key::new(Side::Buy, price), volume);
        let first_sale = sharing.steps.len();
        fill_side(&mut sharing, sells, Key::new(Side::Sell, price), volume);
        self.pair(at, first_sale, price, sink);
        self.tape_opened(at, price, volume);
    }

    /// Trades the steps before `first_sale` with those from it, each in turn.
    fn pair(&mut self, at: At, first_sale: usize, price: Price, sink: &mut dyn Sink) {
        let (class, mut next) = (at.series.class(), [0, first_sale]);
        while next[0] < first_sale {
            let steps = next.map(|index| self.steps[index]);
            let quantity = steps[0].quantity.min(steps[1].quantity);
            self.tape_sale(at, (steps[0].who, true), (price, quantity), TradeKind::Opening);
            let parties = steps.map(|step| {
                let (state, hidden) = (self.state(at, step.who), step.action == Action::FillHidden);
                self.limits.count(self.firm_of(step.who), class, (price, quantity), state.quantity);
                self.books.fill(&self.classes[at.class()].slots, at, step.who, quantity, hidden);
                Party { state, resting: true, hidden }
            });
            self.report_trade(at, parties, price, quantity, sink);
            for index in &mut next {
                self.steps[*index].quantity -= quantity;
                *index += usize::from(self.steps[*index].quantity == 0);
            }
        }
        self.enforce_limits(at, sink);
    }

    /// Cancels what is left of at-the-open orders, and lets the rest arrive, oldest first.
    fn enter_queue(&mut self, at: At, phase: Phase, sink: &mut dyn Sink) {
        self.list_queue(at, |interest| phase.trades(interest.terms));
        let turns = self.arrivals.oldest_first();
        for turn in turns.clone() {
            let who = self.arrivals.get(turn);
            if self.books.interest(who).terms.time_in_force == TimeInForce::AtOpen {
                self.cancel(at, who, Why::new(Reason::Unfilled, Detail::Opening), false, sink);
            }
        }
        for turn in turns {
            let Some(who) = self.arrivals.unchanged(turn, &self.books) else { continue };
            let queued = self.state(at, who);
            let incoming = match who {
                Who::Order(order) => self.leave_queue(at, order, self.nbbo(at), sink),
                Who::Quote(_) => {
                    self.books.hide(&self.classes[at.class()].slots, at, who);
                    Some(self.incoming(who))
                }
            };
            if let Some(incoming) = incoming {
                let plan = self.plan(at, &incoming);
                self.commit(at, who, &plan, Some(queued.limit), sink);
            }
        }
    }
}

type Queue = [(u64, Who)];

/// The buys and the sells of a queue that has its buys first.
fn by_side<'a>(books: &Books, queue: &'a mut Queue) -> (&'a mut Queue, &'a mut Queue) {
    queue.split_at_mut(queue.partition_point(|&(_, who)| books.interest(who).side() == Side::Buy))
}

/// Plans `volume` of fills for one side at `price`: market orders, and then each limit, best first.
fn fill_side(sharing: &mut Sharing<'_>, queue: &mut [(u64, Who)], price: Key, mut volume: u64) {
    let books = sharing.books;
    let level = |who| match books.interest(who).limit {
        limit if limit < price => Key::NONE,
        _ if is_market(books, who) => Key::UNBOUNDED,
        limit => limit,
    };
    queue.sort_unstable_by_key(|&(stamp, who)| (Reverse(level(who)), stamp));
    for crowd in queue.chunk_by(|one, other| level(one.1) == level(other.1)) {
        for action in [Action::Fill, Action::FillHidden] {
            let queues = [true, false].map(|is_customer| {
                let in_queue = move |&who: &Who| {
                    (books.interest(who).capacity == Capacity::Customer) == is_customer
                };
                crowd.iter().map(|&(_, who)| who).filter(in_queue)
            });
            volume = sharing.share(action, queues, empty(), volume, |_, _| None);
        }
        if volume == 0 {
            return;
        }
    }
}
