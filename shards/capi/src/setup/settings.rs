//! How an exchange is laid out: its shards, units, handles, capacities and CPUs.

use std::time::Duration;

use strikebook_shards::{Builder, Capacities};
use zerocopy::{Immutable, IntoBytes, TryFromBytes};

use super::Draft;
use crate::{
    Zero, build, crossing, fail, guard, read, sb_builder, sb_class_id, sb_idle, sb_result,
    sb_sharing, size, write,
};

/// A capacity that the library works out from the market.
pub const SB_AUTOMATIC: u32 = 0xFFFF_FFFF;

const MOST_SHARDS: usize = 255;

/// An exchange's shards and rings. Each field that is 0 has its default.
#[derive(Debug, Clone, Copy, TryFromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct sb_settings {
    /// The size of this struct.
    pub size: u32,
    /// The number of shards, from 1 (the default) to 255.
    pub shards: u32,
    /// The least number of handles, up to 256. There are always enough for the sessions, and for
    /// `sb_builder_bbo_events`.
    pub handles: u32,
    /// The size of each ring in slots of 64 bytes, from 64 to 1,048,576. The default is 4,096.
    pub ring_slots: u32,
    /// How many bytes of events each shard keeps for a handle that is behind, beyond its ring. It
    /// takes memory only when it is used. The default is 64 MiB.
    pub backlog_bytes: u64,
    /// A handle whose backlog is full is cut off once it has made no room for this long. The
    /// default is 100 ms.
    pub stall_timeout_ns: u64,
    /// The most live orders of all the sessions of one handle. The default is one shard's capacity.
    pub open_orders: u32,
    /// The number of units, which classes are hashed onto. By default each shard has one.
    pub units: u8,
    /// What a shard does when it has no work.
    pub idle: sb_idle,
    /// Whether shards share their CPUs.
    pub sharing: sb_sharing,
    /// Zero.
    pub reserved: [Zero; 1],
}
crossing!(sb_settings; idle, sharing, reserved);

impl sb_settings {
    pub(crate) fn apply(&self, mut builder: Builder) -> Builder {
        builder = builder
            .shards(self.shards.max(1) as usize)
            .handles(self.handles.max(1) as usize)
            .idle(self.idle.into());
        if self.ring_slots > 0 {
            builder = builder.ring_slots(self.ring_slots as usize);
        }
        if self.backlog_bytes > 0 {
            builder = builder.backlog_bytes(self.backlog_bytes.try_into().unwrap_or(usize::MAX));
        }
        if self.stall_timeout_ns > 0 {
            builder = builder.stall_timeout(Duration::from_nanos(self.stall_timeout_ns));
        }
        if self.open_orders > 0 {
            builder = builder.open_orders(self.open_orders);
        }
        if self.units > 0 {
            builder = builder.units(self.units);
        }
        if self.sharing != sb_sharing::Default {
            builder = builder.share_cpus(self.sharing == sb_sharing::Shared);
        }
        builder
    }
}

/// How much one shard can hold. All of it is allocated at the start, and a request past it is
/// rejected. Start from `sb_capacities_init`, whose values are given here.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct sb_capacities {
    /// The size of this struct.
    pub size: u32,
    /// Live orders: 250,000.
    pub orders: u32,
    /// The most pairs of session and EFID that may quote one class in a day: 64.
    pub makers_per_class: u32,
    /// How many makers can quote every series at once: `SB_AUTOMATIC`, which is 16, or fewer in a
    /// large market.
    pub makers_per_series: u32,
    /// Reports that one bulk message can cause: 32,768.
    pub bulk_reports: u32,
    /// How many more series each class can list while it trades: `SB_AUTOMATIC`, which is 8, and
    /// one more for each 16 that it starts with.
    pub spare_series: u32,
    /// How many more class risk limits can be set while trading: 256.
    pub spare_risk_limits: u32,
    /// Strategies: 10,000.
    pub strategies: u32,
    /// Auctions that run at once: 1,024.
    pub auctions: u32,
    /// Zero.
    pub reserved: [Zero; 4],
}
crossing!(sb_capacities = Capacities::default().into(); reserved);

impl From<Capacities> for sb_capacities {
    fn from(capacities: Capacities) -> Self {
        Self {
            size: size::<Self>(),
            orders: capacities.orders,
            makers_per_class: capacities.makers_per_class,
            makers_per_series: capacities.makers_per_series.unwrap_or(SB_AUTOMATIC),
            bulk_reports: capacities.bulk_reports,
            spare_series: capacities.spare_series.unwrap_or(SB_AUTOMATIC),
            spare_risk_limits: capacities.spare_risk_limits,
            strategies: capacities.strategies,
            auctions: capacities.auctions,
            reserved: Default::default(),
        }
    }
}

impl From<sb_capacities> for Capacities {
    fn from(given: sb_capacities) -> Self {
        let chosen = |number| Some(number).filter(|&number| number != SB_AUTOMATIC);
        let mut it = Self::default();
        (it.orders, it.makers_per_class) = (given.orders, given.makers_per_class);
        it.makers_per_series = chosen(given.makers_per_series);
        (it.bulk_reports, it.spare_series) = (given.bulk_reports, chosen(given.spare_series));
        it.spare_risk_limits = given.spare_risk_limits;
        (it.strategies, it.auctions) = (given.strategies, given.auctions);
        it
    }
}

/// Fills a struct of `size` bytes with the default capacities.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_capacities_init(
    capacities: *mut sb_capacities,
    size: usize,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    guard(|| unsafe { write(Capacities::default().into(), capacities, size) })
}

/// Sets what each shard can hold.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_builder_set_capacities(
    builder: *mut sb_builder,
    capacities: *const sb_capacities,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        build(builder, |draft| {
            let capacities = Capacities::from(read(capacities)?);
            capacities.check()?;
            draft.capacities = capacities;
            Ok(())
        })
    }
}

/// Puts a class on a unit, counted from 1, in place of the one that it hashes to.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_builder_assign_class(
    builder: *mut sb_builder,
    class_id: sb_class_id,
    unit: u8,
) -> sb_result {
    let assign = |draft: &mut Draft| {
        draft.class(class_id)?;
        draft.class_units.push((class_id.into(), unit));
        Ok(())
    };
    // SAFETY: the caller keeps the crate's contract.
    unsafe { build(builder, assign) }
}

/// Puts a unit on a shard, counted from 0. By default units are dealt to the shards in turn.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_builder_assign_unit(
    builder: *mut sb_builder,
    unit: u8,
    shard: u32,
) -> sb_result {
    let assign = |draft: &mut Draft| {
        draft.unit_shards.push((unit, shard as usize));
        Ok(())
    };
    // SAFETY: the caller keeps the crate's contract.
    unsafe { build(builder, assign) }
}

/// Pins each shard to a CPU: one kernel CPU number for each. By default, and with a `count` of 0,
/// none is pinned.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_builder_pin(
    builder: *mut sb_builder,
    cpus: *const u32,
    count: usize,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        build(builder, |draft| {
            if count > 0 && cpus.is_null() {
                return Err(fail!(SB_BAD_ARGUMENT, "cpus is NULL"));
            }
            if count > MOST_SHARDS {
                return Err(fail!(SB_INVALID, "{count} CPUs are more than there can be shards"));
            }
            draft.cpus =
                (0..count).map(|shard| cpus.add(shard).read_unaligned() as usize).collect();
            Ok(())
        })
    }
}

/// Sends a handle, counted from 0, `SB_EVENT_BBO` whenever the best bid or offer of any series
/// changes. By default no handle gets them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_builder_bbo_events(builder: *mut sb_builder, handle: u32) -> sb_result {
    let subscribe = |draft: &mut Draft| {
        draft.bbo_handles.push(handle as usize);
        Ok(())
    };
    // SAFETY: the caller keeps the crate's contract.
    unsafe { build(builder, subscribe) }
}
