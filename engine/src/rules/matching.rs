//! An arrival's way through the other side, one price at a time (Rules 21.8 and 21.1(j)(3)).

use super::arrival::{Fate, Incoming, Plan};
use crate::book::{At, Key, Marks, Who};
use crate::{
    AuctionKind, Capacity, Detail, Engine, Event, ExecId, Filled, OrderState, Phase, Prevention,
    Price, Reason, Restatement, Sink, TradeKind, Why,
};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Action {
    /// A fill of displayed size.
    Fill,
    /// A fill of reserve size, or of an all-or-none order.
    FillHidden,
    /// Self-trade prevention cancels it, and takes the step's quantity off the arrival.
    Cancel,
    /// Self-trade prevention takes the step's quantity off it.
    Decrement,
}

/// One planned thing to do to a resting order or quote.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Step {
    pub(crate) who: Who,
    pub(crate) quantity: u32,
    /// The most that it could fill.
    pub(crate) size: u32,
    pub(crate) action: Action,
    pub(crate) ends_price: bool,
}

impl Step {
    pub(crate) const BLANK: Self = Self::new(Who::Order(0), Action::Fill, 0);

    #[inline(always)]
    pub(crate) const fn new(who: Who, action: Action, quantity: u32) -> Self {
        Self { who, quantity, size: quantity, action, ends_price: false }
    }
}

/// Where an arrival's steps leave it.
pub(crate) struct Matched {
    /// Our best displayed offer after them, if the arrival could reach it.
    pub(crate) own: Key,
    /// Its fate, if they decide it.
    pub(crate) end: Option<(Fate, Why)>,
    pub(crate) acts: bool,
    pub(crate) trades: bool,
}

impl Matched {
    #[inline(always)]
    pub(crate) fn nothing(own: Key) -> Self {
        Self { own, end: None, acts: false, trades: false }
    }
}

/// One side of a trade, before it.
pub(crate) struct Party {
    pub(crate) state: OrderState,
    pub(crate) resting: bool,
    pub(crate) hidden: bool,
}

impl Engine {
    /// Plans the steps of an arrival that reaches the other side, as far as `bound`. Gives `None`
    /// if they would trade less than it needs.
    pub(crate) fn plan_trades(
        &mut self,
        at: At,
        incoming: &Incoming,
        bound: Key,
    ) -> Option<Matched> {
        self.steps.clear();
        let (side, least) = (incoming.interest.side().opposite(), incoming.least());
        let (mut incoming, mut traded) = (*incoming, 0);
        let national = self.books.header(at).national(side);
        let mut matched = Matched::nothing(self.books.header(at).displayed(side));
        let mut hidden = self.books.best_all_or_none(at, side);
        while bound.reaches(matched.own.max(hidden)) {
            let key = matched.own.max(hidden);
            if incoming.self_trade.mode != Prevention::Off
                && self.plan_self_trades(at, key, &mut incoming)
            {
                matched.end = Some((Fate::Cancelled, Reason::SelfTrade.into()));
                break;
            }
            let first_fill = self.steps.len();
            let left = self.allocate(at, key, &incoming, key == national, key == hidden);
            traded += std::mem::replace(&mut incoming.interest.open, left) - left;
            if let Some(last) = self.steps[first_fill..].last_mut() {
                last.ends_price = true;
                if self.classes[at.class()].has_limits && self.try_limits(at, &incoming, first_fill)
                {
                    matched.end =
                        Some((Fate::Cancelled, Why::new(Reason::Risk, Detail::ClassLimit)));
                }
            }
            if left == 0 {
                matched.end = Some((Fate::Filled, Why::NONE));
            }
            if matched.end.is_some() || key == matched.own && self.meets_maker(at, key, &incoming) {
                break;
            }
            if key == hidden {
                hidden = self.books.all_or_none_behind(at, side, key);
            }
            if key == matched.own {
                let slots = &self.classes[at.class()].slots;
                matched.own = self.books.displayed_behind(slots, at, side, key);
            }
        }
        if traded < least {
            self.limits.end_trial(at.series.class(), None);
            return None;
        }
        Some(Matched { acts: !self.steps.is_empty(), trades: traded > 0, ..matched })
    }

    /// Rule 21.1(j)(3): bulk interest goes no further than a price at which a maker is displayed.
    #[inline(always)]
    fn meets_maker(&self, at: At, key: Key, incoming: &Incoming) -> bool {
        let (slots, side) = (&self.classes[at.class()].slots, incoming.interest.side().opposite());
        let is_maker = |who| self.books.interest(who).capacity == Capacity::MarketMaker;
        incoming.interest.marks.has(Marks::BULK)
            && self
                .books
                .displayed_at(slots, at, side, key)
                .any(|who| is_maker(who) && !self.is_tripping(at, who))
    }

    /// Whether an arrival could trade with a resting record, self-trade prevention aside.
    #[inline(always)]
    pub(crate) fn may_meet(&self, at: At, incoming: &Incoming, who: Who) -> bool {
        let is_spared = incoming.interest.marks.has(Marks::BULK)
            && self.books.interest(who).capacity == Capacity::MarketMaker;
        !is_spared && !self.is_tripping(at, who)
    }

    /// Carries out the steps of the arrival of `who`.
    pub(crate) fn take_steps(&mut self, at: At, who: Who, plan: &Plan, sink: &mut dyn Sink) {
        let mut incoming = OrderState { set_nbbo: false, ..plan.foretell(self.state(at, who)) };
        let (mut first_at_price, mut trips) = (0, 0);
        let kind = if plan.iso { TradeKind::Sweep } else { TradeKind::Regular };
        for index in 0..self.steps.len() {
            let Step { who: resting, quantity, action, ends_price, .. } = self.steps[index];
            match action {
                Action::Fill | Action::FillHidden => {
                    let (state, hidden) = (self.state(at, resting), action == Action::FillHidden);
                    self.tape_sale(at, (resting, hidden), (state.price, quantity), kind);
                    self.books.fill(&self.classes[at.class()].slots, at, resting, quantity, hidden);
                    let taker = Party { state: incoming, resting: false, hidden: false };
                    let parties = [Party { state, resting: true, hidden }, taker];
                    self.report_trade(at, parties, state.price, quantity, sink);
                    incoming = incoming.less(quantity);
                }
                Action::Cancel => {
                    self.cancel(at, resting, Reason::SelfTrade.into(), false, sink);
                    if quantity > 0 {
                        incoming.open -= quantity;
                        incoming.quantity = self.decrement_total(who, who, quantity);
                        let why = Reason::SelfTrade.into();
                        incoming.restate(Restatement::Decremented, why, incoming.price, sink);
                    }
                }
                Action::Decrement => self.decrement(at, resting, who, quantity, sink),
            }
            if ends_price {
                self.refill(at, first_at_price..index + 1, sink);
                first_at_price = index + 1;
                trips = self.take_trips(at, trips, first_at_price, sink);
            }
        }
        if self.classes[at.class()].has_limits {
            self.limits.end_trial(at.series.class(), Some(self.now));
        }
        let used = self.books.interest(who).open - incoming.open;
        self.books.fill(&self.classes[at.class()].slots, at, who, used, false);
    }

    /// Gives a trade in a series' book its id, and makes it the last sale.
    #[inline(always)]
    pub(crate) fn record_sale(&mut self, at: At, price: Price) -> ExecId {
        let class = &mut self.classes[at.class()];
        if class.phase == Phase::Open {
            self.books.set_last_sale(at, price);
        }
        class.counters.next_exec_id()
    }

    /// Tells both sides of a trade.
    #[inline(always)]
    pub(crate) fn report_trade(
        &mut self,
        at: At,
        parties: [Party; 2],
        price: Price,
        quantity: u32,
        sink: &mut (impl Sink + ?Sized),
    ) {
        let (exec_id, date) = (self.record_sale(at, price), self.classes[at.class()].date);
        let [first, second] = &parties;
        for (party, contra) in [(first, second), (second, first)] {
            sink.event(Event::Filled(&Filled {
                order: party.state.less(quantity),
                exec_id,
                price,
                quantity,
                date,
                contra_efid: contra.state.efid,
                contra_capacity: contra.state.capacity,
                resting: party.resting,
                opening: party.resting & contra.resting,
                hidden: party.hidden,
                legged: false,
                auction: AuctionKind::None,
                padding: [0; 2],
            }));
        }
    }
}
