//! One order or quote.

use std::ops::{Deref, DerefMut};

use strikebook_engine::{
    Capacity, Detail, FirmId, Price, Reason, SelfTrade, Status, Terms, Time, TimeInForce, Why,
};

use super::State;
use super::book::lesser;
use super::complex::Extras;
use super::drill_through::Cap;
use super::matching::Sweep;

/// An order or a quote: what its events show of it, and all that they do not.
#[derive(Debug, Clone, Copy)]
pub(super) struct Interest {
    pub state: State,
    pub terms: Terms,
    pub firm: FirmId,
    /// A quote, or an order from a bulk port.
    pub is_bulk: bool,
    pub time: u64,
    /// The limit that a market order was given when it was sent or modified.
    pub market_limit: Price,
    pub is_iso: bool,
    /// Its stop price, until it is elected.
    pub stop: Option<Price>,
    pub expires: Time,
    pub max_floor: u32,
    pub display_range: u32,
    /// The size that it displays, if it rests.
    pub shown: u32,
    pub min_quantity: u32,
    pub directed: FirmId,
    pub custom_group: u16,
    pub self_trade: SelfTrade,
    /// The price that Price Adjust may give back to it.
    pub regain: Option<Price>,
    /// Its drill-through cap, while it arrives or steps.
    pub cap: Option<Cap>,
    pub extras: Extras,
}

impl Deref for Interest {
    type Target = State;

    fn deref(&self) -> &State {
        &self.state
    }
}

impl DerefMut for Interest {
    fn deref_mut(&mut self) -> &mut State {
        &mut self.state
    }
}

impl Interest {
    /// Interest with no instruction but `terms`.
    pub fn plain(state: State, terms: Terms, firm: FirmId, is_bulk: bool) -> Self {
        Self {
            state,
            terms,
            firm,
            is_bulk,
            time: 0,
            market_limit: Price::ZERO,
            is_iso: false,
            stop: None,
            expires: Time(0),
            max_floor: 0,
            display_range: 0,
            shown: 0,
            min_quantity: 0,
            directed: FirmId::NONE,
            custom_group: 0,
            self_trade: SelfTrade::default(),
            regain: None,
            cap: None,
            extras: Extras::NONE,
        }
    }

    pub fn is_market(&self) -> bool {
        if self.series.is_strategy() { self.extras.is_market } else { self.limit == Price::ZERO }
    }

    pub fn is_response(&self) -> bool {
        self.extras.responds_to.is_some()
    }

    pub fn working(&self) -> Price {
        self.cap.map_or(self.furthest(), |cap| lesser(self.side, cap.price, self.furthest()))
    }

    /// The least that it must trade, if it is to trade at all.
    pub fn least_size(&self) -> u32 {
        let time_in_force = self.terms.time_in_force;
        let whole = self.all_or_none || time_in_force == TimeInForce::Fok;
        let minimum = if time_in_force == TimeInForce::Ioc { self.min_quantity } else { 0 };
        minimum.max(if whole { self.open } else { 0 })
    }

    /// Why what `sweep` left may rest at no price. There is no sweep if too little would trade.
    pub fn check_remainder(&self, sweep: Option<Sweep>) -> Result<(), Why> {
        if let Some(why) = sweep.and_then(|sweep| sweep.stopped) {
            return Err(why);
        }
        if self.is_immediate() {
            let detail = if sweep.is_none() { Detail::Minimum } else { Detail::None };
            return Err(Why::new(Reason::Unfilled, detail));
        }
        if self.is_market() && self.cap.is_none() {
            return Err(Why::new(Reason::Unfilled, Detail::NoCap));
        }
        Ok(())
    }

    /// The furthest price at which it may trade or rest.
    pub fn furthest(&self) -> Price {
        if self.is_market() { self.market_limit } else { self.limit }
    }

    pub fn is_customer(&self) -> bool {
        self.capacity == Capacity::Customer
    }

    pub fn is_displayed(&self) -> bool {
        self.status == Status::Resting && !self.all_or_none
    }

    pub fn is_immediate(&self) -> bool {
        matches!(self.terms.time_in_force, TimeInForce::Ioc | TimeInForce::Fok)
    }

    pub fn outlives_the_day(&self) -> bool {
        matches!(self.terms.time_in_force, TimeInForce::Gtc | TimeInForce::Gtd)
    }

    /// Whether it is a stop or an at-the-close order that is not elected yet.
    pub fn awaits_election(&self) -> bool {
        self.stop.is_some() || self.terms.time_in_force == TimeInForce::AtClose
    }

    /// The same interest in the queue.
    pub fn queued(self) -> Self {
        Self { state: self.unranked(Status::Queued), regain: None, cap: None, ..self }
    }
}
