//! The report as JSON. Scripts rely on it, so a key may be added but never changed.

use serde_json::{Map, Value, json};
use strikebook_bench::load::Timing;
use strikebook_bench::stream;

use super::report::{PROFILE, Report};

const FORMAT_VERSION: u32 = 1;

pub(super) fn value(report: &Report) -> Value {
    let Report { machine, subject, chain, plan, results } = report;
    let (outcomes, placement) = (&results.outcomes, &subject.placement);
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
        "net_threads": subject.health.net_threads,
        "shards": subject.health.shards,
        "floor": subject.target.floor,
        "chain": chain.as_ref().map(|path| path.to_string_lossy()),
        "connect": subject.is_separate().then_some(subject.target.boe),
    });
    json!({
        "format": FORMAT_VERSION,
        "build": {
            "version": env!("CARGO_PKG_VERSION"),
            "profile": PROFILE,
            "server_version": subject.health.version,
        },
        "stream_version": stream::VERSION,
        "settings": settings,
        "machine": machine,
        "placement": {
            "driver": placement.drivers.cpus,
            "net": placement.net.cpus,
            "shards": placement.shards.cpus,
            "idle": placement.idle.to_string(),
        },
        "classes": subject.market.classes().len(),
        "series": subject.market.series_count(),
        "sent": results.sent(),
        "answered": results.answered(),
        "trades": outcomes.trades,
        "price_adjusted": outcomes.quotes_adjusted + outcomes.orders_adjusted,
        "fat_finger_rejects": outcomes.quotes_fat_finger + outcomes.orders_fat_finger,
        "target_rate": plan.rate,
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
    })
}
