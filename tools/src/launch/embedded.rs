//! An exchange with no listener, for a load driver that holds its handles.

use std::time::Duration;

use strikebook_bench::load::{Plan, embedded_members};
use strikebook_shards::placement::{Placement, Threads};
use strikebook_shards::{Exchange, Handle, Market};

use super::{ExchangeFlags, exchange, make_room, start_failure};
use crate::config::{Config, Roster};
use crate::failure::Failure;

/// A driver thread that the system holds up is a slow run, and not a gateway to be cut off.
const STALL_TIMEOUT: Duration = Duration::from_secs(5);

/// A running exchange.
pub(crate) struct Embedded {
    pub(crate) exchange: Exchange,
    /// One for each driver thread, and one more.
    pub(crate) handles: Vec<Handle>,
    pub(crate) market: Market,
    pub(crate) placement: Placement,
    pub(crate) has_past: bool,
}

impl ExchangeFlags {
    /// Starts the exchange of [`Audience::OwnDriver`](super::Audience::OwnDriver), with no server
    /// around it.
    pub(crate) fn embed(
        &self,
        config: &Config,
        market: impl FnOnce() -> Result<Market, Failure>,
        plan: &Plan,
        floor: bool,
    ) -> Result<Embedded, Failure> {
        let mut options = config.options()?;
        make_room(&mut options.capacities, plan.stream.makers as u32);
        let shards = self.shards.or(options.shards).unwrap_or(1);
        let placement = self.place(&options, Threads { drivers: plan.threads, net: 0, shards })?;

        let (folder, mut market) = self.recover(self.open_store(config)?, config, market)?;
        let has_past = folder.as_ref().is_some_and(|it| it.setup().is_some());
        let Roster { members, firms, .. } =
            config.roster(&market, options.net_threads.unwrap_or(1), true)?;
        config.apply_rules(&mut market, &firms)?;
        config.schedule(&market)?;
        let members = embedded_members(&members, plan).map_err(Failure::input)?;
        let (exchange, handles) = exchange(config, &options, &market, members, &placement, folder)?
            .handles(plan.threads + 1)
            .stall_timeout(STALL_TIMEOUT)
            .floor(floor)
            .stamps(self.stamps)
            .start()
            .map_err(|cause| start_failure(cause.into()))?;
        Ok(Embedded { exchange, handles, market, placement, has_past })
    }
}
