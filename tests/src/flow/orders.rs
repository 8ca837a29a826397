//! A flow's orders, modifies and cancels.

use strikebook_engine::{
    Cancel, Capacity, Detail, FirmId, MAX_QUANTITY, Modify, NewOrder, OnLock, Phase, Port,
    Prevention, Price, Reason, Side, Terms, Ticket, Time, TimeInForce, Why,
};

use super::dice::Dice;
use super::setup::{BEAT, FIRMS};
use super::{Flow, Shape};
use crate::input::Input;
use crate::model::Model;
use crate::report::State;
use crate::venue::Venue;

/// How seldom each instruction is given. Each flow makes a few of them common, so that rare
/// combinations meet often in some flow.
#[derive(Debug)]
pub(super) struct Odds {
    /// How many firms trade. With few, self-trades and trips are common.
    pub firms: u16,
    market: u32,
    all_or_none: u32,
    reserve: u32,
    stop: u32,
    iso: u32,
    self_trade: u32,
    time_in_force: u32,
    on_lock: u32,
    post_only: u32,
}

impl Odds {
    pub fn new(shape: Shape, dice: &mut Dice) -> Self {
        let firms = dice.pick(&[2, 3, FIRMS, FIRMS, FIRMS]);
        let mut one = |common: u32| match shape {
            Shape::Deep => common * 6,
            _ => common * dice.pick(&[1, 3, 3, 10]),
        };
        Self {
            firms,
            market: one(5),
            all_or_none: one(3),
            reserve: one(2),
            stop: one(4),
            iso: one(6),
            self_trade: one(1),
            time_in_force: one(1),
            on_lock: one(1),
            post_only: one(5),
        }
    }
}

impl Flow {
    pub(super) fn order(&mut self, model: &Model) -> Input {
        let on_bulk_port = self.dice.one_in(8);
        let session = self.session(if on_bulk_port { Port::Bulk } else { Port::Order });
        let capacity = match self.dice.within(0..10) {
            0..9 if on_bulk_port => Capacity::MarketMaker,
            0..3 => Capacity::Customer,
            _ => Capacity::from_letter(self.dice.pick(b"CUMMNFBJ")).expect("Cboe's letters"),
        };
        let (series, side) = (self.series(model), self.dice.pick(&Side::BOTH));
        let limit = self.limit(model, series, side);
        let mut order = NewOrder::limit(self.new_id(), capacity, side, self.size(), series, limit);
        (order.efid, order.routing_firm, order.terms) = (self.efid(), self.efid(), self.terms());
        self.instruct(&mut order, model);
        if !self.dice.one_in(8) {
            reconcile(&mut order, on_bulk_port);
        }

        Input::Order { session, ticket: self.ticket(model), order }
    }

    /// Mostly a free ticket.
    pub(super) fn ticket(&mut self, model: &Model) -> Result<Ticket, Why> {
        let free = free_tickets(model).next().expect("more tickets than orders").0 as usize;
        let ticket = if self.dice.one_in(100) { self.dice.within(0..=free) } else { free };
        self.refusal().map_or(Ok(Ticket(ticket as u32)), Err)
    }

    /// Gives each instruction by itself, whatever the others are.
    pub(super) fn instruct(&mut self, order: &mut NewOrder, model: &Model) {
        use Prevention::*;
        use TimeInForce::*;
        if self.dice.one_in(self.odds.time_in_force) {
            order.terms.time_in_force = self.dice.pick(&[
                Day, Day, Day, Ioc, Ioc, Ioc, Fok, Fok, Gtc, Gtc, Gtd, Gtd, AtOpen, AtClose,
            ]);
        }
        let is_open = model.series_phase(self.focus) == Phase::Open;
        if matches!(order.terms.time_in_force, Ioc | Fok | AtOpen) && !self.dice.one_in(5) {
            let fitting = if is_open { self.dice.pick(&[Ioc, Ioc, Fok]) } else { AtOpen };
            order.terms.time_in_force = fitting;
        }
        let beats = self.dice.pick(&[0, 1, 5, 10, 10, 30, 100, 600, 864_000]);
        order.expires = Time(model.now().0 + (BEAT * beats).as_nanos() as u64);
        if self.dice.one_in(self.odds.stop) {
            order.stop = self.limit(model, order.series, order.side);
        }
        order.market = self.dice.one_in(self.odds.market)
            || (order.stop != Price::ZERO && self.dice.one_in(3));
        if order.market && !self.dice.one_in(8) {
            order.limit = Price::ZERO;
        }
        if self.dice.one_in(self.odds.reserve) {
            (order.max_floor, order.display_range) = match self.dice.within(0..20) {
                0 => self.dice.pick(&[(200, 100), (100, 50), (100, 100), (0, 1)]),
                1..7 => (self.dice.within(3..7), self.dice.within(1..4)),
                _ => (self.dice.within(1..6), 0),
            };
            order.quantity =
                order.quantity.saturating_add(order.max_floor * self.dice.within(0..4));
        }
        if self.dice.one_in(3) {
            order.min_quantity = self.dice.within(1..8);
        }
        if self.dice.one_in(4) {
            order.directed = FirmId(self.dice.within(0..FIRMS));
        }
        if self.dice.one_in(self.odds.self_trade) {
            let modes = [
                Off,
                CancelNewest,
                CancelOldest,
                CancelBoth,
                CancelSmallest,
                Decrement,
                DecrementOpen,
            ];
            order.self_trade = self.dice.self_trade(&modes);
        }
        order.custom_group = self.dice.pick(&[0, 0, 1, 2, 3]);
        order.all_or_none = self.dice.one_in(self.odds.all_or_none);
        order.iso = self.dice.one_in(self.odds.iso);
    }

    pub(super) fn modify(&mut self, model: &Model) -> Input {
        let Some(order) = self.target(model) else { return self.order(model) };
        let gone = order.quantity - order.open;
        let quantity = match self.dice.within(0..20) {
            0 => gone + self.dice.within(0..2),
            1..7 => self.dice.within(gone..order.quantity) + 1,
            7..14 => order.quantity,
            _ => self.size(),
        };
        let limit = match self.dice.within(0..20) {
            0..7 => order.limit,
            7..9 => order.price,
            9 => Price::ZERO,
            _ => self.limit(model, order.series, order.side),
        };
        let mut modify = Modify::new(order.id, quantity, limit);
        modify.market = (limit == Price::ZERO) != self.dice.one_in(100);
        modify.market &= !order.series.is_strategy() || self.dice.one_in(2);
        if self.dice.one_in(2) {
            modify.new_id = self.new_id();
        }
        if self.dice.one_in(if order.all_or_none { 30 } else { 6 }) {
            modify.max_floor = self.dice.within(1..7);
        }
        if self.dice.one_in(if order.is_resting() { 20 } else { 3 }) {
            modify.stop = self.limit(model, order.series, order.side);
        }
        (modify.efid, modify.routing_firm) = (self.efid(), self.efid());
        modify.cancel_on_reject = self.dice.one_in(3);
        let (session, ticket) = (order.session, order.ticket);
        Input::Modify { session, ticket, refusal: self.refusal(), modify }
    }

    pub(super) fn cancel(&mut self, model: &Model) -> Input {
        let Some(order) = self.target(model) else { return self.order(model) };
        let mut cancel = Cancel::new(order.id);
        (cancel.efid, cancel.routing_firm) = (self.efid(), self.efid());
        Input::Cancel { session: order.session, ticket: order.ticket, cancel }
    }

    /// A live order, now and then named wrongly.
    fn target(&mut self, model: &Model) -> Option<State> {
        let is_near = self.dice.one_in(2);
        let near = [self.focus, self.strategy];
        let orders =
            model.live().filter(|it| !it.is_quote && (!is_near || near.contains(&it.series)));
        let mut order = *self.dice.any(orders)?;
        match self.dice.within(0..150) {
            0 => order.session = self.session(Port::Order),
            1 => order.id = self.new_id(),
            2 => order.ticket = Ticket(self.dice.within(0..Venue::TICKETS)),
            3 => order.ticket = Ticket::NONE,
            _ => {}
        }
        Some(order)
    }

    /// The instructions that orders and quotes share, for the day.
    pub(super) fn terms(&mut self) -> Terms {
        let mut terms = Terms::default();
        if self.dice.one_in(self.odds.on_lock) {
            use OnLock::*;
            terms.on_lock = self.dice.pick(&[Adjust, AdjustMultiple, AdjustMultiple, CancelBack]);
        }
        terms.post_only = self.dice.one_in(self.odds.post_only);
        terms.global_hours = !self.dice.one_in(4);
        terms
    }

    pub(super) fn size(&mut self) -> u32 {
        match self.dice.within(0..600) {
            0..3 => self.dice.pick(&[0, MAX_QUANTITY + 1, u32::MAX]),
            3 => self.dice.pick(&[MAX_QUANTITY, MAX_QUANTITY - 1, 65_537]),
            4..12 => self.dice.within(40..400),
            12..80 => self.dice.within(12..40),
            _ => self.dice.within(1..=12),
        }
    }

    /// Now and then, a gateway's grounds for refusing a request.
    pub(super) fn refusal(&mut self) -> Option<Why> {
        let mut invalid = Why::from(Reason::Invalid);
        invalid.gateway_code = 7;
        let full = Why::new(Reason::Capacity, Detail::OpenOrders);
        let grounds = [Reason::Duplicate.into(), Reason::Pending.into(), invalid, full];
        self.dice.one_in(100).then(|| self.dice.pick(&grounds))
    }
}

/// Low tickets are used again at once, as a gateway's free list would have it.
pub(super) fn free_tickets(model: &Model) -> impl Iterator<Item = Ticket> + use<> {
    let mut taken = [false; Venue::TICKETS as usize];
    model.live().filter(|it| !it.is_quote).for_each(|it| taken[it.ticket.0 as usize] = true);
    (0..Venue::TICKETS).filter(move |&ticket| !taken[ticket as usize]).map(Ticket)
}

/// Drops the instructions that contradict others, so that most orders are valid.
pub(super) fn reconcile(order: &mut NewOrder, on_bulk_port: bool) {
    use TimeInForce::{Day, Gtc, Gtd};
    if order.market {
        (order.limit, order.iso, order.terms.post_only) = (Price::ZERO, false, false);
    }
    if order.all_or_none {
        (order.max_floor, order.display_range, order.terms.post_only) = (0, 0, false);
    }
    let time_in_force = order.terms.time_in_force;
    if (on_bulk_port && time_in_force != Gtd)
        || (order.stop != Price::ZERO && !matches!(time_in_force, Gtc | Gtd))
    {
        order.terms.time_in_force = Day;
    }
}
