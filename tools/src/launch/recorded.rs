//! A fresh server for a journal's traffic.

use strikebook_bench::load::recorded::Recording;
use strikebook_net::server::{Server, Settings};
use strikebook_shards::placement::Threads;

use super::{ExchangeFlags, Launched, exchange, start_failure};
use crate::config::Config;
use crate::failure::Failure;

impl ExchangeFlags {
    /// Starts one on free loopback ports, with the recording's market, members and capacities.
    pub(crate) fn launch_for(
        &self,
        config: &Config,
        recording: &Recording,
        password: &str,
    ) -> Result<Launched, Failure> {
        let (mut options, setup, market) =
            (config.options()?, &recording.setup, recording.market.clone());
        let net = self.net_threads.or(options.net_threads).unwrap_or(1);
        let shards = self.shards.or(options.shards).unwrap_or(1);
        let placement = self.place(&options, Threads { drivers: 1, net, shards })?;
        let folder = self.open_store(config)?;
        if folder.as_ref().is_some_and(|it| it.setup().is_some()) {
            return Err(Failure::input(
                "with --from the server is fresh, so --data must name an empty folder",
            ));
        }
        let settings = Settings {
            threads: net,
            cpus: placement.net.cpus.clone(),
            idle: placement.idle,
            share_cpus: placement.net.shared,
            spare_handle: true,
            ..Settings::default()
        };
        options.capacities = setup.capacities;
        let members = recording.members(net).map_err(Failure::input)?;
        let mut builder =
            exchange(&Config::default(), &options, &market, members, &placement, folder)?;
        // A purge may name a unit, so the journal's are kept unless there are more shards.
        if usize::from(setup.units) >= shards {
            let homes = market.classes().zip(&setup.homes);
            builder = homes.fold(builder.units(setup.units), |it, ((class, _), &(unit, _))| {
                it.assign_class(class, unit)
            });
        }
        let logins = recording.logins(password).map_err(Failure::run)?;
        let server = Server::start(builder, logins, settings).map_err(start_failure)?;
        Ok(Launched { server, market, placement, has_past: false })
    }
}
