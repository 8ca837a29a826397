//! `wire_p50` and `wire_mix_p50`: the BOE round trip of the real server over that of the floor.

use std::sync::atomic::AtomicBool;
use std::time::Duration;

use strikebook_bench::load::{self, Listeners, Login, Percentiles, Plan, Target, Watch, Way};
use strikebook_bench::stream;
use strikebook_bench::trace::Source;
use strikebook_net::server::{Server, Settings, demo_logins};
use strikebook_shards::placement::{CpuChoice, Placement, Threads, Topology};
use strikebook_shards::{Builder, Exchange};

use crate::row::{Outcome, Row, Setup, rounds};

pub fn run_twenty(setup: &Setup) -> Outcome<Vec<Row>> {
    run(setup, "wire", Some(20))
}

pub fn run_mix(setup: &Setup) -> Outcome<Vec<Row>> {
    run(setup, "wire_mix", None)
}

fn run(setup: &Setup, name: &str, quotes_per_message: Option<usize>) -> Outcome<Vec<Row>> {
    let wire = Wire::new(setup, quotes_per_message)?;
    let (ours, floor) = rounds(wire.rounds(), || wire.round_trip(false), || wire.round_trip(true))?;
    let row = |percentile: &str, figure: fn(&Percentiles) -> u64| {
        let (ours, floor) = (microseconds(&ours, figure), microseconds(&floor, figure));
        Row::new(format!("{name}_{percentile}"), "µs", ("strikebook", ours), ("floor", floor))
    };
    Ok(vec![row("p50", |round| round.p50), row("p99", |round| round.p99)])
}

pub fn microseconds(rounds: &[Percentiles], figure: fn(&Percentiles) -> u64) -> Vec<f64> {
    rounds.iter().map(|round| figure(round) as f64 / 1e3).collect()
}

/// A driver, a network thread and a shard, placed as `strikebook load` places them.
pub struct Wire<'a> {
    pub setup: &'a Setup,
    pub placement: Placement,
    pub plan: Plan,
}

impl<'a> Wire<'a> {
    pub fn new(setup: &'a Setup, quotes_per_message: Option<usize>) -> Outcome<Self> {
        let threads = Threads { drivers: 1, net: 1, shards: 1 };
        let placement = Placement::plan(&Topology::detect(), threads, &CpuChoice::default(), None)?;
        let stream =
            stream::Settings { seed: setup.seed, quotes_per_message, ..Default::default() };
        let plan = Plan {
            cpus: placement.drivers.cpus.clone(),
            idle: placement.idle,
            share_cpus: placement.drivers.shared,
            ..Plan::new(200_000, Duration::from_millis(400), Duration::from_millis(100), stream)
        };
        Ok(Self { setup, placement, plan })
    }

    /// The same, placed for a server that has a journal.
    pub fn beside_journal(&self) -> Self {
        let placement = self.placement.clone().beside_journal(&Topology::detect());
        let plan = Plan { share_cpus: placement.drivers.shared, ..self.plan.clone() };
        Self { setup: self.setup, placement, plan }
    }

    /// A machine's speed drifts within seconds, so these rounds are short and many.
    pub fn rounds(&self) -> usize {
        3 * self.setup.rounds
    }

    pub fn server(&self, floor: bool) -> Outcome<Server> {
        self.server_with(|it| it.floor(floor), Settings::default())
    }

    pub fn server_with(
        &self,
        adjust: impl FnOnce(Builder) -> Builder,
        mut settings: Settings,
    ) -> Outcome<Server> {
        let Placement { net, shards, idle, .. } = &self.placement;
        let (members, logins) = demo_logins(1);
        let exchange = Exchange::builder(self.setup.market.clone(), members)
            .cpus(shards.cpus.clone())
            .share_cpus(shards.shared)
            .idle(*idle);

        (settings.cpus, settings.share_cpus, settings.idle) = (net.cpus.clone(), net.shared, *idle);
        Ok(Server::start(adjust(exchange), logins, settings)?)
    }

    /// One run against a new server. Its latencies are from when each message was due, so they
    /// show any rate that was not held.
    pub fn round_trip(&self, floor: bool) -> Outcome<Percentiles> {
        let server = self.server(floor)?;
        let results = self.drive(&server, floor);
        server.stop()?;
        results
    }

    pub fn drive(&self, server: &Server, floor: bool) -> Outcome<Percentiles> {
        let at = server.addresses();
        let logins = self.plan.senders().into_iter().map(Login::demo).collect();
        let listeners =
            Listeners { boe: at.boe, feed: at.feed, admin: at.admin, logins, token: None };
        let target = Target {
            way: Way::Sockets(listeners),
            meters: Source::Local(server.meters()),
            floor,
            used: false,
        };
        let watch = Watch { stop: &AtomicBool::new(false), progress: &mut |_| {}, tracing: None };
        let results = load::run(&self.setup.market, target, &self.plan, watch)?;
        results.failure().map_or(Ok(results.overall.from_due), |cause| Err(cause.into()))
    }
}
