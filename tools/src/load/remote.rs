//! Finding out about a server that is already running.

use std::net::SocketAddr;

use strikebook_bench::load::{Target, fetch_health, fetch_market};
use strikebook_shards::Market;
use strikebook_shards::placement::Role;

use super::report::Subject;
use crate::chain;
use crate::failure::Failure;
use crate::launch::ExchangeFlags;

pub(super) fn subject(
    boe: SocketAddr,
    admin: SocketAddr,
    flags: &ExchangeFlags,
    driver_threads: usize,
) -> Result<Subject, Failure> {
    let places = |role| flags.cpus.as_ref().is_some_and(|cpus| cpus.of(role).is_some());
    if places(Role::Net) || places(Role::Shards) {
        return Err(Failure::input(
            "with --connect, --cpus can place only the driver: give net and shards to the server",
        ));
    }
    let placement = flags.place_drivers(driver_threads)?;
    let health = fetch_health(admin)?;
    let market = fetch_market(admin)?;
    check_agreement(flags, &market)?;
    let mut feed = boe;
    feed.set_port(health.feed_port);
    let target = Target { boe, feed, admin, floor: health.floor, used: true };
    Ok(Subject { target, health, market, placement })
}

/// The market is the server's. Flags that describe one are not needed, but must not be wrong.
fn check_agreement(flags: &ExchangeFlags, market: &Market) -> Result<(), Failure> {
    let lists_chain = |chain: Market| {
        chain.series_count() == market.series_count()
            && chain.all_series().all(|(_, series)| market.find_series(&series.osi).is_some())
    };
    let (classes, series) = (market.classes().len(), market.series_count());
    let contradiction = if flags.classes.is_some_and(|wanted| wanted != classes) {
        "--classes"
    } else if flags.series.is_some_and(|wanted| wanted != series) {
        "--series"
    } else if !flags.chain.as_deref().map(chain::read).transpose()?.is_none_or(lists_chain) {
        "--chain"
    } else {
        return Ok(());
    };
    Err(Failure::Input(format!(
        "{contradiction} does not describe the server's market, whose classes number {classes} and \
         series {series}: with --connect, leave it out"
    )))
}
