//! The counts of the firms and groups that have limits across shards.

use std::collections::{HashMap, VecDeque};

use borsh::{BorshDeserialize, BorshSerialize};
use strikebook_engine::image::MeterImage;
use strikebook_engine::{
    Clear, Date, Event, Filled, FirmId, Measure, Members, RiskMeter, RiskScope, SessionId, Time,
    Trip,
};

/// The scopes that a firm's executions count toward, the narrower first.
fn scopes(members: &Members, firm: FirmId) -> [Option<RiskScope>; 2] {
    let group = members.firms()[usize::from(firm.0)].risk_group;
    [Some(RiskScope::of_firm(firm)), group.map(RiskScope::of_group)]
}

/// What so many trips add to each measure.
fn trips(count: u64) -> impl Fn(Measure) -> u64 {
    move |measure| if measure == Measure::Trips { count } else { 0 }
}

fn accounts(members: &Members, shards: usize) -> Vec<Account> {
    let (mut accounts, mut places) = (Vec::new(), HashMap::new());
    for limit in members.risk_limits().iter().filter(|limit| limit.scope().class().is_none()) {
        let place = *places.entry(limit.scope()).or_insert(accounts.len());
        if place == accounts.len() {
            accounts.push(Account::new(limit.scope(), shards));
        }
        let meters = &mut accounts[place].meters;
        meters.retain(|meter| !meter.limit().same_kind(limit));
        meters.push(RiskMeter::new(*limit));
    }
    accounts
}

/// For each firm, the places among `accounts` of its own and of its group's.
fn places(members: &Members, accounts: &[Account]) -> Vec<[Option<usize>; 2]> {
    let by_scope: HashMap<_, _> = accounts.iter().map(|account| account.scope).zip(0..).collect();
    let find = |scope: Option<RiskScope>| by_scope.get(&scope?).copied();
    (0..members.firms().len() as u16).map(|firm| scopes(members, FirmId(firm)).map(find)).collect()
}

/// For each firm, whether it counts toward a limit that spans shards.
pub(crate) fn watched_firms(members: &Members) -> Vec<bool> {
    places(members, &accounts(members, 0)).iter().map(|places| *places != [None; 2]).collect()
}

/// The counts of one firm or group.
#[derive(Debug)]
struct Account {
    scope: RiskScope,
    meters: Vec<RiskMeter>,
    /// How many resets each shard has had, and the most that any has.
    shard_resets: Vec<u64>,
    resets: u64,
    /// The measure that has tripped since the last reset.
    tripped: Option<Measure>,
    /// Whether it is among those whose trip is still to be sent.
    unsent: bool,
}

impl Account {
    fn new(scope: RiskScope, shards: usize) -> Self {
        let shard_resets = vec![0; shards];
        Self { scope, meters: Vec::new(), shard_resets, resets: 0, tripped: None, unsent: false }
    }

    fn reset(&mut self, shard: usize) {
        self.shard_resets[shard] += 1;
        if self.shard_resets[shard] > self.resets {
            (self.resets, self.tripped) = (self.shard_resets[shard], None);
            self.meters.iter_mut().for_each(RiskMeter::clear);
        }
    }

    /// Counts something that happened on a shard, and says whether that trips a limit.
    fn count(&mut self, shard: usize, time: Time, amount: impl Fn(Measure) -> u64) -> bool {
        if self.tripped.is_some() || self.shard_resets[shard] < self.resets {
            return false;
        }
        for meter in &mut self.meters {
            meter.add(time, amount(meter.limit().measure()));
            if meter.is_reached(time, 0) {
                self.tripped.get_or_insert(meter.limit().measure());
            }
        }
        self.tripped.is_some()
    }
}

#[derive(Debug)]
pub(crate) struct Ledger {
    accounts: Vec<Account>,
    places: Vec<[Option<usize>; 2]>,
    firms: Vec<FirmId>,
    /// The latest trading date of any fill.
    date: Date,
    unsent: VecDeque<usize>,
}

impl Ledger {
    pub(crate) fn new(members: &Members, shards: usize, date: Date) -> Self {
        let accounts = accounts(members, shards);
        Self {
            places: places(members, &accounts),
            firms: members.sessions().iter().map(|session| session.firm).collect(),
            date,
            unsent: VecDeque::with_capacity(accounts.len()),
            accounts,
        }
    }

    /// One with the counts of those of an image's limits that `members` still has.
    pub(crate) fn restored(members: &Members, shards: usize, image: &LedgerImage) -> Self {
        let mut ledger = Self::new(members, shards, image.date);
        let stored: HashMap<_, _> = image.accounts.iter().map(|it| (it.scope, it)).collect();
        for account in &mut ledger.accounts {
            let Some(stored) = stored.get(&account.scope) else { continue };
            account.resets = stored.shard_resets.iter().copied().max().unwrap_or(0);
            (account.shard_resets, account.tripped) = (stored.shard_resets.clone(), stored.tripped);
            for meter in &mut account.meters {
                let same = stored.meters.iter().find(|it| it.limit.same_kind(meter.limit()));
                same.inspect(|it| meter.restore(it));
            }
        }
        ledger
    }

    pub(crate) fn image(&self) -> LedgerImage {
        let image = |account: &Account| AccountImage {
            scope: account.scope,
            meters: account.meters.iter().map(RiskMeter::image).collect(),
            shard_resets: account.shard_resets.clone(),
            tripped: account.tripped,
        };
        LedgerImage { date: self.date, accounts: self.accounts.iter().map(image).collect() }
    }

    /// Offers `send` each trip that is still to be sent, until it refuses one. Says how many went.
    pub(super) fn send_trips(&mut self, mut send: impl FnMut(&Trip) -> bool) -> usize {
        let mut sent = 0;
        while let Some(&place) = self.unsent.front() {
            let account = &mut self.accounts[place];
            let (resets, scope) = (account.resets, account.scope);
            let trip = account.tripped.map(|measure| Trip { resets, scope, measure, padding: 0 });
            if trip.is_some_and(|trip| !send(&trip)) {
                break;
            }
            account.unsent = false;
            self.unsent.pop_front();
            sent += 1;
        }
        sent
    }

    fn places(&self, session: SessionId) -> [Option<usize>; 2] {
        self.places[usize::from(self.firms[usize::from(session.0)].0)]
    }

    pub(crate) fn observe(&mut self, shard: usize, time: Time, event: Event<'_>) {
        match event {
            Event::Filled(fill) => self.count_fill(shard, time, fill, fill.order.quantity),
            Event::LegFilled(leg) => {
                self.count_fill(shard, time, &leg.fill, leg.ratio * leg.fill.order.quantity);
            }
            Event::Tripped(tripped) if tripped.scope.class().is_some() => {
                let [firm, group] = self.places[usize::from(tripped.firm.0)];
                let firm_tripped = self.count(firm, shard, time, trips(1));
                self.count(group, shard, time, trips(1 + u64::from(firm_tripped)));
            }
            Event::RiskReset(reset) => {
                let asked = [reset.request.firm_level == Clear::All, reset.request.risk_group];
                for (place, asked) in self.places(reset.session).into_iter().zip(asked) {
                    if let Some(place) = place.filter(|_| asked) {
                        self.accounts[place].reset(shard);
                    }
                }
            }
            _ => {}
        }
    }

    /// Counts a fill of an order, or of a leg, whose whole size is `size`.
    fn count_fill(&mut self, shard: usize, time: Time, fill: &Filled, size: u32) {
        if fill.date > self.date {
            self.date = fill.date;
            let meters = self.accounts.iter_mut().flat_map(|account| &mut account.meters);
            meters.for_each(RiskMeter::clear);
        }
        let amount = |measure| RiskMeter::amount(measure, fill.price, fill.quantity, size);
        let [firm, group] = self.places(fill.order.session);
        let firm_tripped = self.count(firm, shard, time, amount);
        let and_trip = |measure| amount(measure) + trips(firm_tripped.into())(measure);
        self.count(group, shard, time, and_trip);
    }

    fn count(
        &mut self,
        place: Option<usize>,
        shard: usize,
        time: Time,
        amount: impl Fn(Measure) -> u64,
    ) -> bool {
        let Some(place) = place else { return false };
        let account = &mut self.accounts[place];
        let tripped = account.count(shard, time, amount);
        if tripped && !std::mem::replace(&mut account.unsent, true) {
            self.unsent.push_back(place);
        }
        tripped
    }
}

/// The firm whose totals an event would count toward. `firms` has each session's.
#[inline(always)]
pub(crate) fn counts_toward_totals(event: Event<'_>, firms: &[FirmId]) -> Option<FirmId> {
    let session = match event {
        Event::Filled(fill) if !fill.order.series.is_strategy() => fill.order.session,
        Event::LegFilled(leg) => leg.fill.order.session,
        Event::RiskReset(reset) => reset.session,
        Event::Tripped(tripped) => return Some(tripped.firm),
        _ => return None,
    };
    Some(firms[usize::from(session.0)])
}

/// A ledger as a snapshot stores it.
#[derive(Debug, Clone, BorshSerialize, BorshDeserialize)]
pub(crate) struct LedgerImage {
    date: Date,
    accounts: Vec<AccountImage>,
}

#[derive(Debug, Clone, BorshSerialize, BorshDeserialize)]
struct AccountImage {
    scope: RiskScope,
    meters: Vec<MeterImage>,
    shard_resets: Vec<u64>,
    tripped: Option<Measure>,
}

impl LedgerImage {
    /// For a new run, whose shards have had no reset and whose limits may differ.
    pub(crate) fn restarted(&self, members: &Members, shards: usize) -> Self {
        let mut image = Ledger::restored(members, shards, self).image();
        image.accounts.iter_mut().for_each(|account| account.shard_resets = vec![0; shards]);
        image
    }

    pub(crate) fn tripped(&self) -> impl Iterator<Item = (RiskScope, Measure)> {
        self.accounts.iter().filter_map(|account| Some((account.scope, account.tripped?)))
    }
}
