//! What must hold whatever the model says, checked from the engine's own events and reads.

mod complex;
mod ledger;
mod record;

use std::collections::HashMap;

use strikebook_engine::{
    Allocation, BestPrices, Capacity, ClassId, ClassRules, Members, OrderId, Phase, Port, Price,
    Right, Series, SeriesId, Side, Status,
};

use crate::input::Input;
use crate::report::{Fill, Report, State};
use crate::simulator::{Check, Fault, Outcome};
use crate::venue::Venue;
use complex::Packages;
use ledger::Ledger;
use record::Record;

/// Follows one run. It matches nothing, and shares nothing with the model.
#[derive(Debug, Clone)]
pub struct Audit {
    members: Members,
    /// Each class's settings.
    rules: Vec<ClassRules>,
    /// Each class's series, in the order of listing.
    listed: Vec<Vec<Series>>,
    /// The most that each market buy may pay, by the settings when it was last sent.
    market_limits: HashMap<OrderId, Price>,
    /// Each away market that has held since the last input ended.
    aways: Vec<(SeriesId, BestPrices)>,
    ledger: Ledger,
    packages: Packages,
}

/// Whether `price` is at least as aggressive as `other`, for `side`.
fn is_as_good(side: Side, price: Price, other: Price) -> bool {
    if side == Side::Buy { price >= other } else { price <= other }
}

/// Whether a trade at `price` is worse, for `side`, than the away market gives.
fn is_through(away: BestPrices, side: Side, price: Price) -> bool {
    let opposite = if side == Side::Buy { away.offer() } else { away.bid() };
    opposite.is_some_and(|opposite| !is_as_good(side, opposite, price))
}

impl Audit {
    /// For a run that starts from `venue`.
    pub fn new(venue: &Venue) -> Self {
        Self {
            members: venue.members.clone(),
            rules: venue.market.classes().map(|(_, it)| it.rules.clone()).collect(),
            listed: venue.market.classes().map(|(_, it)| it.series().to_vec()).collect(),
            market_limits: HashMap::new(),
            aways: venue.market.all_series().map(|(id, series)| (id, series.away)).collect(),
            ledger: Ledger::default(),
            packages: Packages::default(),
        }
    }

    /// Checks what the engine did with the run's next input.
    pub fn check(&mut self, input: &Input, outcome: &Outcome) -> Result<(), Fault> {
        let updates = match input {
            Input::Away(updates) => &updates[..],
            Input::SetRules { class, rules } => {
                if let Some(known) = self.rules.get_mut(usize::from(class.0)) {
                    *known = ClassRules::clone(rules);
                }
                &[]
            }
            Input::List { class, series } => {
                if let Some(listed) = self.listed.get_mut(usize::from(class.0)) {
                    listed.push(*series);
                }
                &[]
            }
            Input::Quotes { quotes, .. } => {
                self.packages.prices.extend(quotes.iter().map(|it| (it.series(), it.price())));
                &[]
            }
            _ => &[],
        };
        self.aways.extend(updates.iter().map(|update| (update.series, update.prices)));
        check_unlocked(&outcome.reads)?;

        let mut first_side = None;
        for (place, event) in outcome.events.iter().enumerate() {
            self.ledger.catch_up(event);
            self.note_market_limit(event);
            let ticks = |class: ClassId| self.rules[usize::from(class.0)].ticks;
            self.packages.check(&outcome.events[place..], &self.ledger, ticks)?;
            if let Some(fill) = event.side_of_trade().filter(|it| !it.order.series.is_strategy()) {
                self.check_away(&fill)?;
                self.check_customers(&fill, &outcome.reads)?;
                if let Some(contra) = first_side {
                    self.check_bulk(&fill, contra)?;
                }
                first_side = first_side.xor(Some(fill.order.capacity));
            }
            self.ledger.enter(input, event, &self.members)?;
        }
        self.ledger.balance(outcome)?;
        self.packages.end_input(&outcome.reads);

        for update in updates {
            for record in self.ledger.resting_mut(update.series) {
                let State { side, price, .. } = record.state;
                record.may_trade_through |= is_through(update.prices, side, price);
            }
        }
        self.aways.clear();
        self.aways.extend(outcome.reads.iter().filter_map(|read| match *read {
            Report::Prices { series, away, .. } => Some((series, away)),
            _ => None,
        }));
        Ok(())
    }

    fn note_market_limit(&mut self, event: &Report) {
        let (Report::Accepted { order, .. } | Report::Modified { order, kept_place: false, .. }) =
            event
        else {
            return;
        };
        if order.limit == Price::ZERO && order.side == Side::Buy && !order.series.is_strategy() {
            let class = usize::from(order.series.class().0);
            let (rules, osi) =
                (&self.rules[class], self.listed[class][order.series.index() as usize].osi);
            let below_strike = Price::from_units(10 * i64::from(osi.strike().thousandths()) - 1);
            let is_barred = rules.put_strike && osi.right() == Right::Put;
            let limit = if is_barred {
                below_strike.min(rules.market_ceiling)
            } else {
                rules.market_ceiling
            };
            self.market_limits.insert(order.order_id, limit);
        }
    }

    fn check_away(&self, fill: &Fill) -> Result<(), Fault> {
        let Fill { order, price, .. } = *fill;
        let mut aways = self.aways.iter().filter(|(series, _)| *series == order.series);
        if aways.any(|&(_, away)| !is_through(away, order.side, price))
            || self.ledger.find(&order).is_some_and(|record| match fill.resting {
                true => record.may_trade_through && !fill.opening,
                false => record.is_sweeping,
            })
        {
            return Ok(());
        }
        let is_legging = fill.legged && !fill.resting;
        let check = if is_legging { Check::LegTradeThrough } else { Check::TradeThrough };
        Err(check.fault(format!("{fill:?} against {:?}", self.aways)))
    }

    fn check_customers(&self, fill: &Fill, reads: &[Report]) -> Result<(), Fault> {
        let State { series, side, capacity, limit, .. } = fill.order;
        let is_first_in_line = capacity == Capacity::Customer && !fill.hidden;
        let allocation = self.rules[usize::from(series.class().0)].allocation;
        if !fill.resting || is_first_in_line || allocation != Allocation::CustomerProRata {
            return Ok(());
        }
        let is_regular = reads.iter().any(|read| {
            matches!(*read, Report::Prices { series: it, phase: Phase::Open, .. } if it == series)
        });
        let is_ahead = |it: &Record| match fill.opening {
            false => it.state.is_resting() && is_as_good(side, it.state.price, fill.price),
            // Market orders, whose limit is zero, are a rank of their own.
            true => {
                it.state.status == Status::Queued
                    && !it.awaits_election
                    && (is_regular || it.is_for_global_hours)
                    && (limit == Price::ZERO) == (it.state.limit == Price::ZERO)
                    && is_as_good(side, it.state.limit, limit)
                    && (limit != Price::ZERO
                        || self
                            .market_limits
                            .get(&it.state.order_id)
                            .is_none_or(|&most| fill.price <= most))
            }
        };
        let passed_over = self.ledger.records().find(|it| {
            (it.state.series, it.state.side, it.state.capacity)
                == (series, side, Capacity::Customer)
                && it.least_shown > 0
                && is_ahead(it)
        });
        passed_over.map_or(Ok(()), |customer| {
            Err(Check::CustomerPriority.fault(format!("{fill:?} went ahead of {customer:?}")))
        })
    }

    fn check_bulk(&self, fill: &Fill, contra: Capacity) -> Result<(), Fault> {
        let port = self.members.sessions()[usize::from(fill.order.session.0)].port;
        if port == Port::Bulk && !fill.opening && contra == Capacity::MarketMaker {
            return Err(Check::BulkAgainstMaker.fault(format!("{fill:?}")));
        }
        Ok(())
    }
}

fn check_unlocked(reads: &[Report]) -> Result<(), Fault> {
    let mut best_bid = None;
    for read in reads {
        let (bid, offer) = match *read {
            Report::Prices { displayed, .. } => (displayed.bid(), displayed.offer()),
            // Complex orders lock and cross where they have no leg prices.
            Report::Level { series, .. } if series.is_strategy() => continue,
            Report::Level { series, side: Side::Buy, price, .. } => {
                best_bid = best_bid.max(Some((series, price)));
                continue;
            }
            Report::Level { series, price, .. } => {
                (best_bid.filter(|bid| bid.0 == series).map(|bid| bid.1), Some(price))
            }
            _ => continue,
        };
        if let Some((bid, offer)) = bid.zip(offer).filter(|(bid, offer)| bid >= offer) {
            return Err(Check::LockedBook.fault(format!("{bid} is bid at {offer}: {read:?}")));
        }
    }
    Ok(())
}
