//! A scenario while it is read: what its names stand for, and how large an exchange it needs.

use std::collections::{HashMap, HashSet};
use std::time::Duration;

use strikebook_shards::{
    Capacities, ClassId, Date, Market, Members, Osi, RiskScope, SeriesId, Time,
};

use super::calendar::{FIRST_DAY, default_start};
use super::classes::ClassSoFar;
use super::members::Roster;
use super::words::{Cause, Words, count};
use crate::script::{Action, Alias, Name, QuoteSlot, Scenario};

const CAPACITIES: &str = "a capacity: use orders=, makers=, strategies= or auctions=";

/// What an id stands for, once a request has used it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    Order,
    Quote(QuoteSlot),
    /// A mass cancel, a purge or a reset.
    Control,
}

#[derive(Debug)]
pub(super) struct Draft {
    pub scenario: Scenario,
    pub roster: Roster,
    pub classes: Vec<ClassSoFar>,
    pub series: HashMap<String, SeriesId>,
    pub strategies: HashMap<String, Alias>,
    /// The most legs that a strategy of its has.
    pub most_legs: usize,
    /// How many of its requests could start an auction.
    pub auctions: u32,
    pub osi_names: HashMap<Osi, String>,
    /// The most series that any class lists while it trades.
    pub spare_series: usize,
    /// Each class limit that replaces no other, with its measure's number.
    pub class_limits: HashSet<(RiskScope, u8, Option<Duration>)>,
    pub uses: HashMap<Name, Use>,
    names: HashMap<String, Name>,
    pub now: Time,
    pub latest_date: Date,
    /// Whether it has a `date` statement.
    pub is_dated: bool,
    /// The limits of a `capacity` statement.
    most_orders: Option<u32>,
    most_makers: Option<u32>,
    most_strategies: Option<u32>,
    most_auctions: Option<u32>,
}

impl Draft {
    pub fn new(title: String, line: usize) -> Self {
        let start = default_start();
        let scenario = Scenario {
            title,
            line,
            market: Market::new(FIRST_DAY),
            members: Members::new(),
            capacities: Capacities::default(),
            start,
            orders: 0,
            names: Vec::new(),
            quote_names: HashMap::new(),
            reserves: HashSet::new(),
            series_names: HashMap::new(),
            strategy_names: Vec::new(),
            firm_names: Vec::new(),
            steps: Vec::new(),
        };
        Self {
            scenario,
            roster: Roster::new(),
            classes: Vec::new(),
            series: HashMap::new(),
            strategies: HashMap::new(),
            most_legs: 0,
            auctions: 0,
            osi_names: HashMap::new(),
            spare_series: 0,
            class_limits: HashSet::new(),
            uses: HashMap::new(),
            names: HashMap::new(),
            now: start,
            latest_date: FIRST_DAY,
            is_dated: false,
            most_orders: None,
            most_makers: None,
            most_strategies: None,
            most_auctions: None,
        }
    }

    pub fn name(&mut self, id: &str) -> Name {
        let names = &mut self.scenario.names;
        *self.names.entry(id.into()).or_insert_with(|| {
            names.push(id.into());
            Name(names.len() - 1)
        })
    }

    /// The name of a request that is being sent.
    pub fn claim(&mut self, id: &str, purpose: Use) -> Result<Name, Cause> {
        if id.is_empty() {
            return Err(Cause::unknown(id, "an id"));
        }
        let name = self.name(id);
        if *self.uses.entry(name).or_insert(purpose) != purpose {
            return Err(Cause::SharedId(id.into()));
        }
        Ok(name)
    }

    /// Checks the place of a `statement` that holds from the scenario's start.
    pub fn before_trading(&self, statement: &'static str) -> Result<(), Cause> {
        if self.scenario.orders > 0 || !self.scenario.quote_names.is_empty() {
            return Err(Cause::TooLate(statement, "the first order or quote"));
        }
        Ok(())
    }

    pub fn capacity(&mut self, words: &mut Words<'_>) -> Result<Action, Cause> {
        self.before_trading("a capacity statement")?;
        if words.rest().is_empty() {
            return Err(Cause::Missing("orders=N, makers=N, strategies=N or auctions=N"));
        }
        words.flags(|flag| {
            match flag.parts {
                ("orders", Some(value)) => self.most_orders = Some(count(value)?),
                ("makers", Some(value)) => self.most_makers = Some(count(value)?),
                ("strategies", Some(value)) => self.most_strategies = Some(count(value)?),
                ("auctions", Some(value)) => self.most_auctions = Some(count(value)?),
                _ => return Err(Cause::unknown(flag.word, CAPACITIES)),
            }
            Ok(())
        })?;
        let mut asked = Capacities::default();
        asked.orders = self.most_orders.unwrap_or(1);
        asked.makers_per_class = self.most_makers.unwrap_or(1);
        asked.strategies = self.most_strategies.unwrap_or(0);
        asked.auctions = self.most_auctions.unwrap_or(0);
        asked.check()?;
        Ok(Action::Declare)
    }

    pub fn finish(self) -> Scenario {
        let capacities = self.capacities();
        let is_stale = !self.is_dated && self.osi_names.keys().any(|osi| osi.expiry() < FIRST_DAY);
        let (members, firm_names) = self.roster.finish();
        let market = if is_stale { backdated(&self.scenario.market) } else { self.scenario.market };
        Scenario { market, members, firm_names, capacities, ..self.scenario }
    }

    /// All that the scenario sends must fit, and no more need be set up.
    fn capacities(&self) -> Capacities {
        let mut makers: HashMap<ClassId, HashSet<_>> = HashMap::new();
        for &(session, efid, series, _) in self.scenario.quote_names.keys() {
            makers.entry(series.class()).or_default().insert((session, efid));
        }
        let (mut most_makers, mut slots, mut rows) = (1, 0, 0);
        for (id, class) in self.scenario.market.classes() {
            let room = class.series().len() + self.spare_series;
            let makers = makers.get(&id).map_or(1, HashSet::len);
            most_makers = most_makers.max(makers);
            slots += room * makers.next_multiple_of(4);
            rows += room;
        }
        let allowed = |makers: usize| makers.clamp(1, 1_024) as u32;
        let (orders, live) = (self.scenario.orders.max(1), self.uses.len() as u32);

        let mut capacities = Capacities::default();
        capacities.orders = self.most_orders.map_or(orders, |most| most.min(orders));
        capacities.makers_per_class = self.most_makers.unwrap_or(allowed(most_makers));
        capacities.makers_per_series = Some(allowed(slots.div_ceil(rows.max(1))));
        // Each of a message's twenty quotes can meet everything: two trades, and then a refill.
        // A complex trade also has two reports for each leg.
        let reports = live * (1 + self.most_legs as u32);
        capacities.bulk_reports = (reports.saturating_mul(100).saturating_add(64))
            .min(capacities.bulk_reports + 5 * reports.min(9_000_000));
        let (strategies, auctions) = (self.strategies.len() as u32, self.auctions.min(1_000_000));
        capacities.strategies = self.most_strategies.map_or(strategies, |it| it.min(strategies));
        capacities.auctions = self.most_auctions.map_or(auctions, |most| most.min(auctions));
        capacities.spare_series = Some(self.spare_series as u32);
        capacities.spare_risk_limits = self.class_limits.len() as u32;
        capacities
    }
}

/// The same market on the first date that there is, when none of its series has expired.
fn backdated(market: &Market) -> Market {
    const COPIED: &str = "the first market took it";
    let mut copy = Market::new(Date::new(2000, 1, 1).expect("a real day"));
    for (id, class) in market.classes() {
        copy.add_class(class.name(), class.rules.clone()).expect(COPIED);
        copy.class_mut(id).expect(COPIED).phase = class.phase;
        for &series in class.series() {
            copy.add_series(id, series).expect(COPIED);
        }
    }
    copy
}
