//! The exchange under load: started for each run, embedded, or found running.

use std::net::SocketAddr;

use strikebook_bench::load::{Listeners, Login, Plan, Target, Way};
use strikebook_bench::stream::Mix;
use strikebook_bench::trace::Source;
use strikebook_net::server::Server;
use strikebook_shards::placement::{Placement, Role};
use strikebook_shards::{Exchange, Market};

use super::fingerprint::fingerprint;

use crate::config::Config;
use crate::failure::Failure;
use crate::launch::{Audience, Embedded, ExchangeFlags, Launched};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    /// A server in this process.
    Own,
    Embedded,
    /// Another process, with its BOE listener.
    Separate(SocketAddr),
}

impl Place {
    pub(super) fn address(self) -> Option<SocketAddr> {
        match self {
            Self::Separate(address) => Some(address),
            _ => None,
        }
    }
}

/// What a market lists.
pub(super) struct Listing {
    pub(super) classes: usize,
    pub(super) series: usize,
    /// Of each class's ticks and series. Prices are left out, since a run moves a server's.
    pub(super) fingerprint: String,
}

impl Listing {
    pub(super) fn of(market: &Market) -> Self {
        let classes = market.classes().map(|(_, class)| {
            let series = fingerprint(class.series().iter().map(|series| series.osi));
            format!("{} {} {series}", class.name(), class.rules.ticks)
        });
        let fingerprint = fingerprint(classes);
        Self { classes: market.classes().len(), series: market.series_count(), fingerprint }
    }
}

/// What a report says of the exchange.
pub(super) struct Subject {
    pub(super) place: Place,
    pub(super) floor: bool,
    pub(super) shards: usize,
    pub(super) net_threads: usize,
    pub(super) version: String,
    pub(super) durability: String,
    pub(super) listing: Listing,
    /// For a separate server, only the driver's threads.
    pub(super) placement: Placement,
}

/// What must be stopped after a run.
pub(super) enum Running {
    Server(Box<Server>),
    Embedded(Exchange),
    Nothing,
}

impl Running {
    pub(super) fn stop(self) -> Result<(), Failure> {
        let failed =
            |cause: &dyn std::fmt::Display| Failure::Run(format!("the server failed: {cause}"));
        match self {
            Self::Server(server) => server.stop().map_err(|cause| failed(&cause)),
            Self::Embedded(exchange) => exchange.stop().map_err(|cause| failed(&cause)),
            Self::Nothing => Ok(()),
        }
    }
}

/// An exchange that is ready for one run.
pub(super) struct Ready {
    pub(super) subject: Subject,
    /// One for each process.
    pub(super) parts: Vec<(Market, Target)>,
    pub(super) running: Running,
}

/// What every run's exchange is made from. Each file is read once, since it may be a pipe.
pub(super) struct Stock {
    pub(super) config: Config,
    market: Option<Market>,
}

impl Stock {
    pub(super) fn new(flags: &ExchangeFlags) -> Result<Self, Failure> {
        Ok(Self { config: flags.read_config()?, market: None })
    }

    pub(super) fn launch(
        &mut self,
        flags: &ExchangeFlags,
        plan: &Plan,
        floor: bool,
    ) -> Result<Ready, Failure> {
        let audience = Audience::OwnDriver {
            threads: plan.threads,
            makers: plan.stream.makers as u32,
            complex_feed: plan.stream.mix == Mix::Complex,
        };
        let market = || kept(&mut self.market, || flags.market(&self.config));
        let Launched { server, market, placement, has_past } =
            flags.launch_with(&self.config, market, audience, floor)?;
        let (at, logins) =
            (server.addresses(), plan.senders().into_iter().map(Login::demo).collect());
        let listeners =
            Listeners { boe: at.boe, feed: at.feed, admin: at.admin, logins, token: None };
        let (way, meters) = (Way::Sockets(listeners), Source::Local(server.meters()));
        let subject = Subject::local(flags, Place::Own, floor, &market, placement);
        let target = Target { way, meters, floor, used: has_past };
        Ok(Ready {
            subject,
            parts: vec![(market, target)],
            running: Running::Server(Box::new(server)),
        })
    }

    pub(super) fn embed(
        &mut self,
        flags: &ExchangeFlags,
        plan: &Plan,
        floor: bool,
    ) -> Result<Ready, Failure> {
        if places(flags, Role::Net) {
            return Err(Failure::input(
                "with --embedded there is no network thread for --cpus to place",
            ));
        }
        let market = || kept(&mut self.market, || flags.market(&self.config));
        let Embedded { exchange, handles, market, placement, has_past } =
            flags.embed(&self.config, market, plan, floor)?;
        let meters = Source::Local(handles[0].meters());
        let subject = Subject::local(flags, Place::Embedded, floor, &market, placement);
        let target = Target { way: Way::Handles(handles), meters, floor, used: has_past };
        Ok(Ready { subject, parts: vec![(market, target)], running: Running::Embedded(exchange) })
    }
}

impl Subject {
    fn local(
        flags: &ExchangeFlags,
        place: Place,
        floor: bool,
        market: &Market,
        placement: Placement,
    ) -> Self {
        let (shards, net_threads) = (placement.shards.cpus.len(), placement.net.cpus.len());
        let (version, listing) = (env!("CARGO_PKG_VERSION").into(), Listing::of(market));
        let durability = flags.data.word().into();
        Self { place, floor, shards, net_threads, version, durability, listing, placement }
    }
}

/// A copy of the market, which is read the first time.
fn kept(
    market: &mut Option<Market>,
    read: impl FnOnce() -> Result<Market, Failure>,
) -> Result<Market, Failure> {
    match market {
        Some(market) => Ok(market.clone()),
        None => Ok(market.insert(read()?).clone()),
    }
}

pub(super) fn places(flags: &ExchangeFlags, role: Role) -> bool {
    flags.cpus.as_ref().is_some_and(|cpus| cpus.of(role).is_some())
}
