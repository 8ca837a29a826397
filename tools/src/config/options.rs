//! The settings that refer to nothing else: listeners, threads and capacities.

use std::net::{SocketAddr, ToSocketAddrs};
use std::ops::RangeInclusive;

use strikebook_net::server::{FeedLoss, PitchSettings, Settings};
use strikebook_shards::placement::CpuChoice;
use strikebook_shards::{Capacities, Idle};

use super::schema::Literal;
use super::{Config, ConfigError};

/// How many shards there may be.
pub const SHARDS: RangeInclusive<usize> = 1..=255;
/// How many network threads there may be.
pub const NET_THREADS: RangeInclusive<usize> = 1..=64;
/// How many live orders a network thread or a login may be allowed.
pub(super) const OPEN_ORDERS: RangeInclusive<u32> = 1..=50_000_000;
const RING_SLOTS: RangeInclusive<usize> = 64..=1 << 20;
const OUTPUT_BYTES: RangeInclusive<usize> = 1 << 16..=1 << 30;

/// What the file says under `[server]`, `[threads]` and `[capacities]`, each field by its key.
#[derive(Debug, Clone, PartialEq)]
#[expect(missing_docs, reason = "docs/configuration.md describes each key")]
pub struct Options {
    pub listen: Option<SocketAddr>,
    pub feed: Option<SocketAddr>,
    pub admin: Option<SocketAddr>,
    pub pitch: PitchSettings,
    pub feed_loss: FeedLoss,
    pub shards: Option<usize>,
    pub net_threads: Option<usize>,
    pub cpus: CpuChoice,
    pub idle: Option<Idle>,
    pub capacities: Capacities,
    pub ring_slots: Option<usize>,
    pub open_orders: Option<u32>,
    pub output_bytes: usize,
    pub replay_bytes: usize,
    pub pending_logins: usize,
}

impl Config {
    /// The listeners, threads and capacities.
    pub fn options(&self) -> Result<Options, ConfigError> {
        let source = &self.source;
        let (server, threads, sizes) =
            (&self.file.server, &self.file.threads, &self.file.capacities);
        let address = |literal: &Option<Literal>| {
            literal.as_ref().map(|literal| source.parse_with(literal, resolve_address)).transpose()
        };
        let defaults = Settings::default();
        let output_bytes =
            source.count("output_bytes", sizes.output_bytes.as_ref(), OUTPUT_BYTES)?;
        let output_bytes = output_bytes.unwrap_or(defaults.output_bytes);
        let replay_bytes =
            source.count("replay_bytes", sizes.replay_bytes.as_ref(), 0..=output_bytes)?;
        Ok(Options {
            listen: address(&server.listen)?,
            feed: address(&server.feed)?,
            admin: address(&server.admin)?,
            pitch: self.pitch()?,
            pending_logins: source
                .count("pending_logins", sizes.pending_logins.as_ref(), 1..=1 << 16)?
                .unwrap_or(defaults.pending_logins),
            feed_loss: source.optional(&server.feed_loss)?.unwrap_or(defaults.feed_loss),
            shards: source.count("shards", threads.shards.as_ref(), SHARDS)?,
            net_threads: source.count("net", threads.net.as_ref(), NET_THREADS)?,
            cpus: source.optional(&threads.cpus)?.unwrap_or_default(),
            idle: source.optional(&threads.idle)?,
            capacities: self.capacities()?,
            ring_slots: source.count("ring_slots", sizes.ring_slots.as_ref(), RING_SLOTS)?,
            open_orders: source.count("open_orders", sizes.open_orders.as_ref(), OPEN_ORDERS)?,
            output_bytes,
            replay_bytes: replay_bytes.unwrap_or(defaults.replay_bytes.min(output_bytes)),
        })
    }

    fn capacities(&self) -> Result<Capacities, ConfigError> {
        type Set = fn(&mut Capacities, u32);
        let sizes = &self.file.capacities;
        let keys: [(_, Set); 8] = [
            (&sizes.orders, |all, size| all.orders = size),
            (&sizes.makers_per_class, |all, size| all.makers_per_class = size),
            (&sizes.makers_per_series, |all, size| all.makers_per_series = Some(size)),
            (&sizes.bulk_reports, |all, size| all.bulk_reports = size),
            (&sizes.spare_series, |all, size| all.spare_series = Some(size)),
            (&sizes.spare_risk_limits, |all, size| all.spare_risk_limits = size),
            (&sizes.strategies, |all, size| all.strategies = size),
            (&sizes.auctions, |all, size| all.auctions = size),
        ];
        let mut capacities = Capacities::default();
        for (literal, set) in keys {
            // The engine holds the limits. Checking after each key finds the line at fault.
            if let Some(literal) = literal
                && let Some(size) = self.source.count("a capacity", Some(literal), 0..=u32::MAX)?
            {
                set(&mut capacities, size);
                capacities.check().map_err(|cause| self.source.invalid(literal, cause))?;
            }
        }
        Ok(capacities)
    }
}

/// The address that `HOST:PORT` names. Of a host's several, the first for IPv4 is preferred.
pub fn resolve_address(text: &str) -> Result<SocketAddr, String> {
    let found =
        text.to_socket_addrs().map_err(|cause| format!("{text:?} is not HOST:PORT: {cause}"))?;
    found.min_by_key(SocketAddr::is_ipv6).ok_or_else(|| format!("{text:?} names no address"))
}
