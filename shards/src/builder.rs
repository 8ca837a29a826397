//! The settings of an exchange, and the wiring of its rings.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use strikebook_engine::{Capacities, ClassId, Market, Members, SetupError};

use crate::additions::Additions;
use crate::clock::SetClock;
use crate::data::{Outline, Planned, Seats, Setup};
use crate::meters::Meters;
use crate::ring::ring;
use crate::risk_totals::{Ledger, RiskTotals, watched_firms};
use crate::shard::{Delivery, ShardParts};
use crate::signals::{HandleSignals, ShardSignals, Shared};
use crate::units::Units;
use crate::{
    Clock, DataFolder, DurableMark, Exchange, Handle, Idle, Journal, MarketData, StartError,
    Stepper, Tap,
};

type Wired = (Arc<Shared>, Vec<ShardParts>, Vec<Handle>, Option<RiskTotals>, Option<Planned>);
type MakeJournal = Box<dyn FnMut(DurableMark) -> Box<dyn Journal> + Send>;

/// Sets up an [`Exchange`]. Settings are checked when it is started.
#[must_use]
pub struct Builder {
    market: Market,
    members: Members,
    shards: usize,
    units: Option<u8>,
    hosted: Option<Vec<u8>>,
    class_units: Vec<(ClassId, u8)>,
    unit_shards: Vec<(u8, usize)>,
    handles: usize,
    capacities: Capacities,
    ring_slots: usize,
    open_orders: Option<u32>,
    delivery: Delivery,
    set_clock: bool,
    cpus: Vec<usize>,
    idle: Idle,
    share_cpus: Option<bool>,
    floor: bool,
    stamps: bool,
    journal: Option<MakeJournal>,
    data: Option<DataFolder>,
    market_data: Option<MarketData>,
}

/// The settings of a [`Builder`] that a server needs before it starts one.
#[doc(hidden)]
pub struct Summary<'a> {
    pub members: &'a Members,
    pub shards: usize,
    pub units: u8,
    pub hosted: Vec<u8>,
    pub capacities: Capacities,
    pub floor: bool,
}

impl Builder {
    pub(crate) fn new(market: Market, members: Members) -> Self {
        Self {
            market,
            members,
            shards: 1,
            units: None,
            hosted: None,
            class_units: Vec::new(),
            unit_shards: Vec::new(),
            handles: 1,
            capacities: Capacities::default(),
            ring_slots: 4_096,
            open_orders: None,
            delivery: Delivery {
                backlog_bytes: 64 << 20,
                stall_timeout: Duration::from_millis(100),
                bbo_handles: Vec::new(),
            },
            set_clock: false,
            cpus: Vec::new(),
            idle: Idle::default(),
            share_cpus: None,
            floor: false,
            stamps: false,
            journal: None,
            data: None,
            market_data: None,
        }
    }

    /// The number of shards, from 1 (the default) to 255.
    pub fn shards(self, shards: usize) -> Self {
        Self { shards, ..self }
    }

    /// The number of units, which classes are hashed onto. By default each shard has one.
    pub fn units(self, units: u8) -> Self {
        Self { units: Some(units), ..self }
    }

    /// Hosts only these units, and leaves the rest to other processes.
    #[doc(hidden)]
    pub fn host_units(self, mut units: Vec<u8>) -> Self {
        units.sort_unstable();
        units.dedup();
        Self { hosted: Some(units), ..self }
    }

    /// Puts a class on a unit, counted from 1, in place of the one that it hashes to.
    pub fn assign_class(mut self, class: ClassId, unit: u8) -> Self {
        self.class_units.push((class, unit));
        self
    }

    /// Puts a unit on a shard, counted from 0. By default units are dealt to the shards in turn.
    pub fn assign_unit(mut self, unit: u8, shard: usize) -> Self {
        self.unit_shards.push((unit, shard));
        self
    }

    /// The least number of handles, up to 256. There are always enough for the sessions, and for
    /// [`Builder::bbo_events`].
    pub fn handles(self, handles: usize) -> Self {
        Self { handles, ..self }
    }

    /// What each shard can hold.
    pub fn capacities(self, capacities: Capacities) -> Self {
        Self { capacities, ..self }
    }

    /// The size of each ring in slots of 64 bytes, from 64 to 1,048,576. The default is 4,096.
    pub fn ring_slots(self, ring_slots: usize) -> Self {
        Self { ring_slots, ..self }
    }

    /// The most live orders of all the sessions of one handle. The default is one shard's
    /// [`Capacities::orders`].
    pub fn open_orders(self, open_orders: u32) -> Self {
        Self { open_orders: Some(open_orders), ..self }
    }

    /// Sends a handle an [`Event::Bbo`](crate::Event::Bbo) whenever the best bid or offer of any
    /// series changes. Call it for each handle that wants them. By default none does.
    pub fn bbo_events(mut self, handle: usize) -> Self {
        if !self.delivery.bbo_handles.contains(&handle) {
            self.delivery.bbo_handles.push(handle);
        }
        self
    }

    /// How many bytes of events each shard keeps for a handle that is behind, beyond its ring. Until
    /// that is full, the handle holds up nobody. It is address space that takes memory only when
    /// it is used. The default is 64 MiB, or about half a million events.
    pub fn backlog_bytes(mut self, backlog_bytes: usize) -> Self {
        self.delivery.backlog_bytes = backlog_bytes;
        self
    }

    /// A handle whose backlog is full is cut off once it has read nothing, or too little to make
    /// room, for this long. Its shard waits for what is left of that time. The default is 100 ms.
    pub fn stall_timeout(mut self, stall_timeout: Duration) -> Self {
        self.delivery.stall_timeout = stall_timeout;
        self
    }

    /// Keeps all that it acknowledges in `folder`, and starts from what is there. No event can be
    /// polled before its command is safe. By default the number of units is then the folder's.
    pub fn data(self, folder: DataFolder) -> Self {
        Self { data: Some(folder), ..self }
    }

    /// Gives the sessions their names, if there is a data folder.
    #[doc(hidden)]
    pub fn session_names(mut self, names: Vec<String>) -> Self {
        self.data.iter_mut().for_each(|folder| folder.set_names(names.clone()));
        self
    }

    /// Makes the shards' threads take their time from [`Exchange::set_time`].
    #[doc(hidden)]
    pub fn set_clock(self) -> Self {
        Self { set_clock: true, ..self }
    }

    /// Pins each shard to a CPU: one kernel CPU number for each. By default none is pinned.
    pub fn cpus(self, cpus: Vec<usize>) -> Self {
        Self { cpus, ..self }
    }

    /// What a shard does when it has no work.
    pub fn idle(self, idle: Idle) -> Self {
        Self { idle, ..self }
    }

    /// Whether shards share their CPUs with other busy threads, and so should yield while they
    /// wait to park. By default they are taken to, unless they are pinned.
    pub fn share_cpus(self, share_cpus: bool) -> Self {
        Self { share_cpus: Some(share_cpus), ..self }
    }

    /// Makes the shards answer without touching a book, to measure everything else.
    #[doc(hidden)]
    pub fn floor(self, floor: bool) -> Self {
        Self { floor, ..self }
    }

    /// Makes the threads log their stalls, and each request's time in each stage.
    #[doc(hidden)]
    pub fn stamps(self, stamps: bool) -> Self {
        Self { stamps, ..self }
    }

    /// Gives each shard a journal, in turn.
    #[doc(hidden)]
    pub fn journal(
        self,
        make: impl FnMut(DurableMark) -> Box<dyn Journal> + Send + 'static,
    ) -> Self {
        Self { journal: Some(Box::new(make)), ..self }
    }

    /// Gives one handle the [taps](Handle::take_taps) of market data.
    #[doc(hidden)]
    pub fn market_data(self, settings: MarketData) -> Self {
        Self { market_data: Some(settings), ..self }
    }

    #[doc(hidden)]
    pub fn summary(&self) -> Summary<'_> {
        let Self { ref members, shards, capacities, floor, .. } = *self;
        Summary {
            members,
            shards,
            units: self.unit_count(),
            hosted: self.hosted_units(),
            capacities,
            floor,
        }
    }

    /// Checks that it could take over from an exchange of this setup, whose market it will list.
    #[doc(hidden)]
    pub fn check_succession(&self, old: &Setup, names: Vec<String>) -> Result<(), StartError> {
        let count = self.units.unwrap_or(old.units);
        let hosted = self.hosted.clone().unwrap_or_else(|| (1..=count).collect());
        let hosts = old.homes.iter().map(|(unit, _)| hosted.contains(unit)).collect();
        old.check_room(&self.capacities, &self.members)?;
        Ok(old.check_successor(&Outline {
            units: count,
            hosts,
            members: self.members.clone(),
            names,
        })?)
    }

    fn hosted_units(&self) -> Vec<u8> {
        self.hosted.clone().unwrap_or_else(|| (1..=self.unit_count()).collect())
    }

    fn unit_count(&self) -> u8 {
        let stored = self.data.as_ref().and_then(DataFolder::setup).map(|setup| setup.units);
        self.units.or(stored).unwrap_or(self.shards as u8)
    }

    /// Starts a thread for each shard, and returns once all are ready. If a risk limit spans
    /// shards, one more thread keeps its totals.
    ///
    /// Handle number `n` is the one for sessions whose [`Session::handle`](crate::Session::handle)
    /// is `n`. Give each to the thread that will use it.
    pub fn start(mut self) -> Result<(Exchange, Vec<Handle>), StartError> {
        let cpus = std::mem::take(&mut self.cpus);
        if !cpus.is_empty() {
            StartError::within("the number of shard CPUs", cpus.len(), self.shards..=self.shards)?;
        }
        let (idle, share_cpus) = (self.idle, self.share_cpus.unwrap_or(cpus.is_empty()));
        let (shared, parts, handles, totals, data) = self.wire()?;
        let mut exchange = Exchange::spawn(shared, parts, totals, &cpus, idle, share_cpus)?;
        data.map(|planned| exchange.keep(planned, &Seats { cpus, are_shared: share_cpus }))
            .transpose()?;
        Ok((exchange, handles))
    }

    /// Builds the exchange with no threads. The caller runs its shards, on a clock of its own.
    /// It cannot have a data folder.
    pub fn stepped(self) -> Result<(Stepper, Vec<Handle>), StartError> {
        if self.data.is_some() {
            return Err(
                SetupError::Invalid("a stepped exchange cannot have a data folder".into()).into()
            );
        }
        let (shared, parts, handles, totals, _) = self.wire()?;
        Ok((Stepper::new(shared, parts, totals)?, handles))
    }

    fn wire(mut self) -> Result<Wired, StartError> {
        self.capacities.check()?;
        if self.floor && self.data.is_some() {
            return Err(SetupError::Invalid(
                "the floor has no books to keep in a data folder".into(),
            )
            .into());
        }
        let shards = StartError::within("the number of shards", self.shards, 1..=255)?;
        let units = (self.unit_count(), self.hosted_units());
        StartError::within("the number of units", units.0.into(), 1..=255)?;
        let slots =
            StartError::within("the size of a ring in slots", self.ring_slots, 64..=1 << 20)?;
        let open_orders = self.open_orders.unwrap_or(self.capacities.orders) as usize;
        StartError::within("the number of open orders for a handle", open_orders, 1..=50_000_000)?;
        let named = self.members.sessions().iter().map(|session| &session.handle);
        let needed = named
            .chain(&self.delivery.bbo_handles)
            .chain(self.market_data.as_ref().map(|it| &it.handle))
            .map(|handle| handle.saturating_add(1));
        let handles = StartError::within(
            "the number of handles",
            needed.fold(self.handles, usize::max),
            1..=256,
        )?;
        let totals_handle = watched_firms(&self.members).contains(&true).then_some(handles);
        let handles = handles + usize::from(totals_handle.is_some());

        let clock = Clock::start();
        let mut meters = Meters::new(clock, self.stamps, slots, shards, handles);
        meters.durability = self.data.as_ref().map(DataFolder::level);
        let shared = Arc::new(Shared {
            additions: Additions::new(&self.market, &self.capacities),
            totals_handle,
            units: Units::new(&self.market, shards, units, &self.class_units, &self.unit_shards)?,
            market: self.market,
            members: self.members,
            clock,
            meters: Arc::new(meters),
            set_clock: self.set_clock.then(SetClock::default),
            shards: (0..shards).map(|_| ShardSignals::default()).collect(),
            handles: (0..handles).map(|_| HandleSignals::new()).collect::<Result<_, _>>()?,
            days: OnceLock::new(),
            failure: OnceLock::new(),
        });
        let (mut parts, mut taps) = (Vec::new(), Vec::new());
        for shard in 0..shards {
            let journal = self
                .journal
                .as_mut()
                .map(|make| make(DurableMark { shared: shared.clone(), shard }));
            if journal.is_none() && self.data.is_none() {
                shared.shards[shard].durable.store(u64::MAX, Relaxed);
            }
            let (spout, tap) =
                self.market_data.map(|it| Tap::new(shared.clone(), shard, it)).unzip();
            taps.extend(tap);
            parts.push(ShardParts {
                spout,
                number: shard,
                rings: Vec::new(),
                tickets: 0,
                capacities: self.capacities,
                delivery: self.delivery.clone(),
                floor: self.floor,
                journal,
                past: None,
            });
        }
        let (mut made, mut tickets) = (Vec::new(), 0);
        for number in 0..handles {
            let ends = parts.iter_mut().map(|shard| {
                let ((commands_in, commands_out), (events_in, events_out)) =
                    (ring(slots), ring(slots));
                shard.rings.push((commands_out, events_in));
                (commands_in, events_out)
            });
            let handle =
                Handle::new(shared.clone(), number, ends.collect(), tickets as u32, open_orders)?;
            tickets += handle.tickets();
            StartError::within("the number of open orders for all handles", tickets, 0..=1 << 31)?;
            made.push(handle);
        }
        parts.iter_mut().for_each(|shard| shard.tickets = tickets);
        if let Some(MarketData { handle, .. }) = self.market_data {
            made[handle].taps = taps;
        }
        let plan =
            |folder: DataFolder| folder.plan(&shared, self.capacities, &mut parts, &mut made);
        let (data, ledger) = self.data.map(plan).transpose()?.unzip();
        let fresh = || Ledger::new(&shared.members, shards, shared.market.date());
        let totals = made.pop_if(|_| totals_handle.is_some());
        let totals = totals.map(|handle| RiskTotals::new(handle, ledger.unwrap_or_else(fresh)));
        Ok((shared, parts, made, totals, data))
    }
}
