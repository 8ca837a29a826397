//! From flags and a configuration file to a running server, or an embedded exchange.

mod control;
mod data;
mod embedded;
mod flags;
mod listeners;
#[cfg(feature = "nats")]
mod log;
mod recorded;

use std::net::SocketAddr;
use std::sync::Arc;

pub(crate) use control::token_variable;
pub use data::{DataFlags, Level};
pub(crate) use embedded::Embedded;
pub use flags::ExchangeFlags;
use strikebook_net::server::{Listeners, Login, Server, ServerError, Settings};
use strikebook_shards::placement::{Placement, Threads, Topology};
use strikebook_shards::{
    Builder, Capacities, DataFolder, Exchange, Market, Members, SetupError, StartError,
};

use crate::config::{Config, Options, Roster};
use crate::failure::Failure;
use crate::output;

/// Whom a server is for.
#[derive(Debug, Clone, Copy)]
pub enum Audience {
    /// This process's own load driver. The server takes free ports on loopback and the demo
    /// logins, and has no token or schedule, whatever the configuration says.
    OwnDriver {
        /// The driver's threads, which are placed with the server's.
        threads: usize,
        /// How many makers will quote every series. The capacities are raised to hold them.
        makers: u32,
        /// Whether to send the complex feed, to free ports that the driver is then to listen on.
        complex_feed: bool,
    },
    /// Any client, on the configured listeners and logins.
    Clients {
        /// The value of `--listen`.
        listen: Option<SocketAddr>,
        /// The value of `--pitch`.
        pitch: Option<SocketAddr>,
        /// The value of `--complex-pitch`.
        complex_pitch: Option<SocketAddr>,
        /// Whether `--test-controls` was given.
        test_controls: bool,
    },
}

/// A running server.
pub struct Launched {
    /// The server, which is ready for logins.
    pub server: Server,
    /// What it lists.
    pub market: Market,
    /// Where its threads are pinned, and where the driver's should be. Nothing has been printed.
    pub placement: Placement,
    /// Whether it has recovered an earlier run.
    pub has_past: bool,
}

/// All that a server is started from.
pub(crate) struct Prepared {
    pub(crate) exchange: Builder,
    pub(crate) logins: Vec<Login>,
    pub(crate) settings: Settings,
    pub(crate) market: Market,
    pub(crate) placement: Placement,
    has_past: bool,
}

impl Prepared {
    /// Starts it, on the listeners of an earlier server if there are any.
    pub(crate) fn start(mut self, listeners: Option<Arc<Listeners>>) -> Result<Launched, Failure> {
        self.settings.listeners = listeners;
        let Self { exchange, logins, settings, market, placement, has_past } = self;
        let server = Server::start(exchange, logins, settings).map_err(start_failure)?;
        Ok(Launched { server, market, placement, has_past })
    }
}

impl ExchangeFlags {
    /// Starts a server. With `floor`, its shards answer without touching a book.
    ///
    /// The calling thread's CPUs are the allowed ones, so it must not have been pinned.
    pub fn launch(&self, audience: Audience, floor: bool) -> Result<Launched, Failure> {
        let config = self.read_config()?;
        self.launch_with(&config, || self.market(&config), audience, floor)
    }

    /// The same, for a configuration that has been read. The market may take long, so it is asked
    /// for last.
    pub(crate) fn launch_with(
        &self,
        config: &Config,
        market: impl FnOnce() -> Result<Market, Failure>,
        audience: Audience,
        floor: bool,
    ) -> Result<Launched, Failure> {
        self.prepare(|| self.open_store(config), config, market, audience, floor)?.start(None)
    }

    /// Makes all ready for a server on whatever `store` gives.
    pub(crate) fn prepare(
        &self,
        store: impl FnOnce() -> Result<Option<DataFolder>, Failure>,
        config: &Config,
        market: impl FnOnce() -> Result<Market, Failure>,
        audience: Audience,
        floor: bool,
    ) -> Result<Prepared, Failure> {
        let mut options = config.options()?;
        let mut threads = Threads {
            drivers: 0,
            net: self.net_threads.or(options.net_threads).unwrap_or(1),
            shards: self.shards.or(options.shards).unwrap_or(1),
        };
        let mut settings = Settings::default();
        match audience {
            Audience::OwnDriver { threads: drivers, makers, .. } => {
                threads.drivers = drivers;
                make_room(&mut options.capacities, makers);
            }
            Audience::Clients { listen, .. } => {
                [settings.boe, settings.feed, settings.admin] =
                    listeners::addresses(listen, &options)?;
            }
        }
        let placement = self.place(&options, threads)?;
        settings.threads = threads.net;
        settings.cpus = placement.net.cpus.clone();
        settings.idle = placement.idle;
        settings.share_cpus = placement.net.shared;
        settings.feed_loss = options.feed_loss;
        settings.output_bytes = options.output_bytes;
        settings.replay_bytes = options.replay_bytes;
        settings.pending_logins = options.pending_logins;

        let (folder, mut market) = self.recover(store()?, config, market)?;
        let stored_units = folder.as_ref().and_then(DataFolder::setup).map(|setup| setup.units);
        let own = matches!(audience, Audience::OwnDriver { .. });
        let Roster { members, logins, firms, demo, .. } =
            config.roster(&market, threads.net, own)?;
        config.apply_rules(&mut market, &firms)?;
        settings.control.firms = firms;
        settings.control.hosts = config.admin_hosts()?;
        if own {
            config.schedule(&market)?;
        } else {
            settings.control.token = control::token(config)?;
            settings.control.timetable = control::timetable(config, &mut market)?;
        }
        if demo && !settings.boe.ip().is_loopback() {
            output::warn("the demo logins are refused off loopback: configure logins of your own");
        }
        if let Some(warning) = control::exposure(settings.admin, settings.control.token.is_some()) {
            output::warn(warning);
        }
        let units = config.units_or(stored_units, &market, threads.shards)?.count;
        match audience {
            Audience::Clients { pitch, complex_pitch, test_controls, .. } => {
                settings.pitch = listeners::pitch([pitch, complex_pitch], &options, units)?;
                settings.test_controls = test_controls;
            }
            Audience::OwnDriver { complex_feed: true, .. } => {
                settings.pitch.complex.extend(listeners::free_udp_ports(units))
            }
            Audience::OwnDriver { .. } => {}
        }
        if let Some(unit) = self.hosted.iter().flatten().find(|&&unit| unit > units) {
            return Err(Failure::Input(format!(
                "--units names unit {unit}, and units number {units}: set count under [units] in the configuration"
            )));
        }
        let builder = exchange(config, &options, &market, members, &placement, folder)?;
        let builder = self.hosted.clone().into_iter().fold(builder, Builder::host_units);
        let exchange = builder.floor(floor).stamps(self.stamps);
        Ok(Prepared {
            exchange,
            logins,
            settings,
            market,
            placement,
            has_past: stored_units.is_some(),
        })
    }

    /// Places the threads of a driver whose server is another process.
    pub fn place_drivers(&self, config: &Config, drivers: usize) -> Result<Placement, Failure> {
        self.place(&config.options()?, Threads { drivers, net: 0, shards: 0 })
    }

    fn place(&self, options: &Options, threads: Threads) -> Result<Placement, Failure> {
        let cpus = self.cpus.clone().unwrap_or_default().or(&options.cpus);
        let topology = Topology::detect();
        let placement = Placement::plan(&topology, threads, &cpus, self.idle.or(options.idle))
            .map_err(Failure::input)?;
        Ok(if self.data.has_journal() { placement.beside_journal(&topology) } else { placement })
    }
}

pub(crate) fn start_failure(error: ServerError) -> Failure {
    match error {
        ServerError::Setup(cause) | ServerError::Start(StartError::Setup(cause))
            if !matches!(cause, SetupError::OutOfMemory(_)) =>
        {
            Failure::input(cause)
        }
        ServerError::Start(StartError::Data(cause)) => cause.into(),
        ServerError::Login(_) => Failure::input(error),
        _ => Failure::run(error),
    }
}

fn exchange(
    config: &Config,
    options: &Options,
    market: &Market,
    members: Members,
    placement: &Placement,
    folder: Option<DataFolder>,
) -> Result<Builder, Failure> {
    let shards = &placement.shards;
    let stored = folder.as_ref().and_then(DataFolder::setup).map(|setup| setup.units);
    let units = config.units_or(stored, market, shards.cpus.len())?;
    let mut builder = Exchange::builder(market.clone(), members)
        .shards(shards.cpus.len())
        .cpus(shards.cpus.clone())
        .share_cpus(shards.shared)
        .idle(placement.idle)
        .units(units.count)
        .capacities(options.capacities);
    for (unit, shard) in (1..=units.count).zip(units.shards) {
        builder = builder.assign_unit(unit, shard);
    }
    for (class, unit) in units.classes {
        builder = builder.assign_class(class, unit);
    }
    if let Some(folder) = folder {
        builder = builder.data(folder);
    }
    if let Some(slots) = options.ring_slots {
        builder = builder.ring_slots(slots);
    }
    if let Some(orders) = options.open_orders {
        builder = builder.open_orders(orders);
    }
    Ok(builder)
}

/// Raises the capacities so that `makers` can each quote every series.
fn make_room(capacities: &mut Capacities, makers: u32) {
    /// Every class has room for so many without the shared pool.
    const BUILT_IN: u32 = 4;
    capacities.makers_per_class = capacities.makers_per_class.max(makers);
    if makers > capacities.makers_per_series.unwrap_or(0).max(BUILT_IN) {
        capacities.makers_per_series = Some(makers);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn room_for_makers_is_raised_and_never_lowered() {
        let cases = [
            (None, 4, (None, 64)),
            (None, 5, (Some(5), 64)),
            (Some(9), 5, (Some(9), 64)),
            (Some(9), 70, (Some(70), 70)),
        ];
        for (configured, makers, expected) in cases {
            let mut capacities = Capacities::default();
            capacities.makers_per_series = configured;
            make_room(&mut capacities, makers);
            assert_eq!((capacities.makers_per_series, capacities.makers_per_class), expected);
        }
    }
}
