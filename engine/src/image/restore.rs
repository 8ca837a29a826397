//! From an image to the books of a new engine.

use std::collections::HashMap;

use super::{ClassImage, InterestImage, OrderImage, SeriesImage, StandingImage, StrategyImage};
use crate::book::{
    At, ComplexPart, Extras, Interest, Key, Marks, Order, Running, StrategyLeg, Traits, Who,
};
use crate::state::Counters;
use crate::{Efid, Engine, Event, SeriesId, SessionId, SetupError, Side};

fn no_room(capacity: &str) -> SetupError {
    SetupError::Invalid(format!("what was stored does not fit the capacity {capacity}"))
}

impl InterestImage {
    /// The record, with no place yet.
    fn interest(&self) -> Interest {
        let marks = Marks::new(self.side)
            .with(Marks::BULK, self.is_bulk)
            .with(Marks::SET_NBBO, self.set_nbbo)
            .with(Marks::ALL_OR_NONE, self.all_or_none);
        let Self { id, terms, order_id, stamp, open, efid, session, capacity, .. } = *self;
        let [limit, rank, goal] =
            [self.limit, self.rank, self.goal].map(|it| Key::new(self.side, it));
        Interest {
            id,
            terms,
            order_id,
            stamp,
            limit,
            rank,
            goal,
            open,
            efid,
            session,
            capacity,
            marks,
        }
    }
}

impl Engine {
    /// Gives a class that it hosts, and that has had no command, what an image holds.
    ///
    /// Series that its market lists past those of the image are listed as if by a command.
    pub fn restore_class(&mut self, image: &ClassImage) -> Result<(), SetupError> {
        let (id, class) = (image.id, &mut self.classes[usize::from(image.id.0)]);
        let newer = class.series(id).skip(image.series.len());
        let newer: Vec<_> = newer.map(|at| self.books.listing(at)).collect();
        class.set_rules(id, image.rules.unpack());
        (class.date, class.phase, class.near_close) = (image.date, image.phase, image.near_close);
        (class.is_forced_open, class.counters) =
            (image.is_forced_open, Counters::of(image.counters));
        self.books.set_opening_timer(id, image.forced_open_at);
        image.appointed.iter().for_each(|&firm| self.roster.appoint(firm, id.0.into()));
        self.restore_makers(image)?;
        image.series.iter().try_for_each(|series| self.restore_series(series))?;
        image.strategies.iter().try_for_each(|strategy| self.restore_strategy(strategy))?;
        self.books.set_strategies_ever(id, image.strategies_ever);
        self.restore_orders(image)?;
        for account in &image.accounts {
            self.classes[usize::from(id.0)].has_limits = true;
            self.limits.restore(id, account).ok_or_else(|| no_room("spare_risk_limits"))?;
            self.standings.change(account.firm, |it| it.class_trips += u32::from(account.tripped));
        }
        newer.iter().for_each(|listing| self.list(listing, &mut |_: Event<'_>| {}));
        self.unsettled.next_step();
        Ok(())
    }

    /// Takes [`Engine::standing_images`] and [`Engine::listed_counts`].
    pub fn restore_shard(&mut self, standings: &[StandingImage], listed: &[u32]) {
        self.roster.firms().zip(standings).for_each(|(firm, it)| self.standings.restore(firm, it));
        for (class, &listed) in self.classes.iter_mut().zip(listed) {
            class.listed = class.listed.max(listed);
        }
    }

    fn restore_makers(&mut self, image: &ClassImage) -> Result<(), SetupError> {
        let slots = &mut self.classes[usize::from(image.id.0)].slots;
        // A class keeps its groups after their makers have gone.
        while slots.pooled_groups() < image.pooled_groups
            && self.books.bind(slots, SessionId(0), Efid::BLANK).is_some()
        {}
        slots.unbind_all();
        for &(session, efid) in &image.makers {
            let bound = self.books.bind(slots, session, efid);
            bound.ok_or_else(|| no_room("makers_per_class or makers_per_series"))?;
        }
        Ok(())
    }

    fn restore_series(&mut self, image: &SeriesImage) -> Result<(), SetupError> {
        let series = image.listing.series;
        let class = &mut self.classes[usize::from(series.class().0)];
        let at = class.add(series).ok_or_else(|| no_room("spare_series"))?;
        self.books.list(at, &image.listing, class.date, image.phase);
        self.books.annex_mut(at).expired = image.expired;
        self.books.set_phase(at, image.phase);
        self.books.restore_day(at, image.last_nbbo, image.last_sale);
        for quote in &image.quotes {
            let slots = &mut self.classes[at.class()].slots;
            let maker = slots.find(quote.session, quote.efid).expect("a quote has a maker");
            let slot = maker.slot(series.index(), quote.side);
            slots.note_quote(maker, series.index());
            let whole = Interest { open: quote.total, ..quote.interest() };
            self.books.put_quote(slot, whole, quote.custom_group);
            if quote.open < quote.total {
                self.books.fill(slots, at, Who::Quote(slot), quote.total - quote.open, false);
            }
            self.place(at, Who::Quote(slot), quote.is_resting);
        }
        Ok(())
    }

    fn place(&mut self, at: At, who: Who, is_resting: bool) {
        if !is_resting {
            return self.books.enqueue(at, who);
        }
        self.books.show(&self.classes[at.class()].slots, at, who);
        if self.books.interest(who).is_adjusted() {
            self.watch(at, who);
        }
    }

    fn restore_strategy(&mut self, image: &StrategyImage) -> Result<(), SetupError> {
        let at = |series| self.locate(series).expect("a leg is listed");
        let legs =
            image.legs.iter().map(|leg| StrategyLeg::new(at(leg.series), leg.ratio, leg.side));
        let (legs, class) = (legs.collect(), image.id.class());
        self.books.set_strategies_ever(class, image.id.index() - SeriesId::LIMIT as u32);
        let slot = self.books.add_strategy(class, legs, image.worth);
        let strategy = self.books.strategy_mut(slot.ok_or_else(|| no_room("strategies"))?);
        strategy.phase = image.phase;
        strategy.ceilings = Side::BOTH.map(|side| Key::new(side, image.ceilings[side as usize]));
        Ok(())
    }

    /// Orders come oldest first, so each joins its queue behind those that it was behind.
    fn restore_orders(&mut self, image: &ClassImage) -> Result<(), SetupError> {
        let admitted = image.orders.iter().map(|order| self.admit_image(order));
        let indices = admitted.collect::<Result<Vec<_>, _>>()?;
        let ids = image.orders.iter().map(|order| order.interest.order_id);
        let by_id: HashMap<_, _> = ids.zip(indices.iter().copied()).collect();
        let mut auctions = HashMap::new();
        for auction in &image.auctions {
            if !self.books.has_auction_room() {
                return Err(no_room("auctions"));
            }
            let order = by_id[&auction.notice.order_id];
            let mut running = Running::new(auction.notice, self.books.part(order).strategy, order);
            running.cross = auction.cross;
            running.contras.extend(auction.contras.iter().map(|id| by_id[id]));
            auctions.insert(auction.notice.id, self.books.add_auction(running));
        }
        for (order, &index) in image.orders.iter().zip(&indices) {
            if let Some(complex) = &order.complex {
                self.books.part_mut(index).auction = complex.auction.map_or(0, |id| auctions[&id]);
                self.books.set_role(index, complex.role);
            } else {
                let at = self.place_of(index);
                self.place(at, Who::Order(index), order.interest.is_resting);
                if let Some(step) = order.step {
                    self.books.start_stepping(at, index, step, Default::default());
                }
            }
            self.books.restore_timer(index, order.timer);
        }
        for strategy in &image.strategies {
            let slot = self.books.find_strategy(strategy.id).expect("it has just been added");
            if self.books.link_if_live(slot) {
                self.see_legs(slot);
            }
        }
        Ok(())
    }

    fn admit_image(&mut self, image: &OrderImage) -> Result<u32, SetupError> {
        if !self.books.has_room(image.ticket) {
            return Err(no_room("orders"));
        }
        let mut order = Order::new(image.interest.interest(), image.series, image.ticket);
        (order.quantity, order.custom_group) = (image.interest.total, image.interest.custom_group);
        (order.routing_firm, order.directed) = (image.routing_firm, image.directed);
        order.self_trade = image.self_trade;
        order.traits.set(Traits::MARKET, image.is_market);
        order.traits.set(Traits::ISO, image.is_iso);
        order.traits.set(Traits::RESERVE, image.reserve.is_some());
        order.traits.set(Traits::STOP, image.stop.is_some());
        let index = match &image.complex {
            None => self.books.admit(order),
            Some(complex) => {
                let part = ComplexPart {
                    strategy: self.books.find_strategy(image.series).expect("it has a strategy"),
                    minimum: complex.minimum,
                    drill: complex.drill,
                    asks_for_coa: complex.asks_for_coa,
                    ran_coa: complex.ran_coa,
                    complex_only: complex.complex_only,
                    own_drill: complex.own_drill,
                    ..ComplexPart::default()
                };
                self.books.admit_complex(order, part)
            }
        };
        let (max_floor, display_range) = image.reserve.unwrap_or_default();
        let [stop, step] = [image.stop, image.step].map(Option::unwrap_or_default);
        let expires = image.expires.unwrap_or_default();
        *self.books.extras_mut(index) = Extras { expires, max_floor, display_range, stop, step };
        self.books.set_shown(index, image.shown);
        Ok(index)
    }
}
