//! Rule 21.16: the limits of a firm or a group, which span shards.
//!
//! Each shard sends a copy of the fills, trips and resets of the firms concerned, behind the
//! journal's gate. A reset reaches every shard at its own time, so each shard's events are counted
//! only once that shard has had all the resets that any has.

use std::collections::{HashMap, VecDeque};
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

use strikebook_engine::{
    Clear, Date, Event, Filled, FirmId, Measure, Members, RiskMeter, RiskScope, SessionId, Time,
    Trip,
};

use crate::{Closed, Handle, SubmitError};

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
struct Ledger {
    accounts: Vec<Account>,
    places: Vec<[Option<usize>; 2]>,
    firms: Vec<FirmId>,
    /// The latest trading date of any fill.
    date: Date,
    unsent: VecDeque<usize>,
}

impl Ledger {
    fn places(&self, session: SessionId) -> [Option<usize>; 2] {
        self.places[usize::from(self.firms[usize::from(session.0)].0)]
    }

    fn observe(&mut self, shard: usize, time: Time, event: Event<'_>) {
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

/// Sums the executions of every shard, and tells them all when a limit is reached.
#[derive(Debug)]
pub(crate) struct RiskTotals {
    handle: Handle,
    ledger: Ledger,
}

impl RiskTotals {
    pub(crate) fn new(handle: Handle) -> Self {
        let members = handle.members();
        let accounts = accounts(members, handle.shard_count());
        let ledger = Ledger {
            places: places(members, &accounts),
            firms: members.sessions().iter().map(|session| session.firm).collect(),
            date: handle.market().date(),
            unsent: VecDeque::with_capacity(accounts.len()),
            accounts,
        };
        Self { handle, ledger }
    }

    /// Reads a batch from each shard and sends what has tripped. Says how much it did.
    pub(crate) fn step(&mut self) -> Result<usize, Closed> {
        let Self { handle, ledger } = self;
        let mut work = 0;
        for shard in 0..handle.shard_count() {
            work += handle.poll_shard(shard, &mut |envelope, event| {
                ledger.observe(shard, envelope.time, event);
            });
        }
        while let Some(&place) = ledger.unsent.front() {
            let account = &mut ledger.accounts[place];
            let (resets, scope) = (account.resets, account.scope);
            let trip = account.tripped.map(|measure| Trip { resets, scope, measure, padding: 0 });
            if trip.is_some_and(|trip| handle.trip(&trip) == Err(SubmitError::Full)) {
                break;
            }
            account.unsent = false;
            ledger.unsent.pop_front();
            work += 1;
        }
        handle.closed().map_or(Ok(work), Err)
    }

    /// Steps until the exchange stops.
    pub(crate) fn run(mut self) {
        loop {
            let clock = self.handle.shared().set_clock.as_ref();
            let settings = clock.map_or(0, |clock| clock.settings.load(SeqCst));
            let Ok(work) = self.step() else { return };
            if work == 0 {
                if let Some(clock) = &self.handle.shared().set_clock {
                    clock.settings_seen.store(settings, SeqCst);
                }
                self.handle.wait(Duration::from_secs(1));
            }
        }
    }
}
