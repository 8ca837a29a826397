//! The report as JSON. Scripts rely on it, so a key may be added but never changed.

use std::net::SocketAddr;

use serde_json::{Map, Value, json};
use strikebook_bench::load::{Results, Timing};
use strikebook_bench::stream;
use strikebook_shards::placement::Placement;

use super::fingerprint::fingerprint;
use super::report::{PROFILE, Report};

pub(super) const FORMAT_VERSION: u32 = 1;

pub(super) fn placement(placement: &Placement) -> Value {
    json!({
        "driver": placement.drivers.cpus,
        "net": placement.net.cpus,
        "shards": placement.shards.cpus,
        "idle": placement.idle.to_string(),
    })
}

pub(super) fn value(report: &Report<'_>) -> Value {
    let Report { machine, subject, chain, profile, plan, results, started, processes } = report;
    let process = |(address, it): &(SocketAddr, Results)| {
        json!({
            "connect": address,
            "sent": it.sent(),
            "achieved_rate": it.achieved_rate.round() as u64,
            "latency_ns": it.overall.from_due,
        })
    };
    let outcomes = &results.outcomes;
    let timing = |timing: &Timing| json!({ "latency_ns": timing.from_due, "latency_from_send_ns": timing.from_send });
    let by_kind: Map<_, _> = results
        .by_kind
        .iter()
        .map(|(kind, of_kind)| (kind.word().into(), timing(of_kind)))
        .collect();
    let settings = json!({
        "rate": plan.rate,
        "duration_ns": plan.duration.as_nanos() as u64,
        "warmup_ns": plan.warmup.as_nanos() as u64,
        "mix": plan.stream.mix.word(),
        "seed": plan.stream.seed,
        "makers": plan.stream.makers,
        "quotes_per_message": plan.stream.quotes_per_message,
        "driver_threads": plan.threads,
        "net_threads": subject.net_threads,
        "shards": subject.shards,
        "floor": subject.floor,
        "chain": chain.map(|path| path.to_string_lossy()),
        "connect": subject.place.address(),
        "embedded": report.is_embedded(),
        "arrival": plan.traffic.arrival.word(),
        "burst": plan.traffic.burst.map(|burst| burst.to_string()),
        "profile": profile.map(|path| path.to_string_lossy()),
        "stamps": report.has_stamps(),
        "durability": subject.durability,
    });
    let mut all = json!({
        "format": FORMAT_VERSION,
        "build": {
            "version": env!("CARGO_PKG_VERSION"),
            "profile": PROFILE,
            "server_version": subject.version,
        },
        "stream_version": stream::VERSION,
        "settings": settings,
        "machine": machine,
        "placement": placement(&subject.placement),
        "classes": subject.listing.classes,
        "series": subject.listing.series,
        "sent": results.sent(),
        "answered": results.answered(),
        "trades": outcomes.trades,
        "price_adjusted": outcomes.quotes_adjusted + outcomes.orders_adjusted,
        "fat_finger_rejects": outcomes.quotes_fat_finger + outcomes.orders_fat_finger,
        "target_rate": results.target_rate.round() as u64,
        "achieved_rate": results.achieved_rate.round() as u64,
        "limited_by": results.limit,
        "latency_ns": results.overall.from_due,
        "latency_from_send_ns": results.overall.from_send,
        "by_kind": by_kind,
        "mix": results.mix,
        "outcomes": outcomes,
        "complex": results.complex,
        "book_check": results.book,
        "left_out": report.left_out(),
        "warnings": report.warnings(),
        "failure": results.failure(),
    });
    for (key, value) in [
        ("started", json!(format!("{started:.6}"))),
        ("interrupted", json!(results.interrupted)),
        ("measured_ns", json!(results.measured.as_nanos() as u64)),
        ("workload", workload(report)),
        ("curve", json!(results.curve)),
        ("timeline", json!(results.timeline)),
        ("bursts", json!(results.bursts)),
        ("opening", json!(results.opening)),
        ("peak_ring_depth", json!(results.peak_ring_depth())),
        ("shard_load", json!(results.shard_load.as_deref().unwrap_or_default())),
        ("trace", json!(results.trace)),
        ("processes", processes.iter().map(process).collect()),
    ] {
        all[key] = value;
    }
    all
}

/// All that two runs must share for their latencies to be compared.
fn workload(report: &Report<'_>) -> Value {
    let Report { subject, plan, .. } = report;
    let steps = plan.traffic.profile.iter().map(|step| format!("{:?} {}", step.at, step.rate));
    json!({
        "stream_version": stream::VERSION,
        "mix": plan.stream.mix.word(),
        "seed": plan.stream.seed,
        "makers": plan.stream.makers,
        "quotes_per_message": plan.stream.quotes_per_message,
        "rate": plan.rate,
        "arrival": plan.traffic.arrival.word(),
        "burst": plan.traffic.burst.map(|burst| burst.to_string()),
        "profile": report.profile.map(|_| fingerprint(steps)),
        "duration_ns": plan.duration.as_nanos() as u64,
        "warmup_ns": plan.warmup.as_nanos() as u64,
        "classes": subject.listing.classes,
        "series": subject.listing.series,
        "market": subject.listing.fingerprint,
        "path": if report.is_embedded() { "embedded" } else { "sockets" },
        "floor": subject.floor,
    })
}
