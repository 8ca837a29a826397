//! The answer to `/metrics`, which `docs/metrics.md` describes.

use std::collections::BTreeMap;

use prometheus::proto::{Counter, Gauge, LabelPair, Metric, MetricFamily, MetricType};
use prometheus::{Encoder, TextEncoder};
use strikebook_shards::Reason;
use strikebook_shards::meters::{Meters, POOLS, PoolMeter, Role, ShardMeter};

pub(super) const MEDIA: &str = "text/plain; version=0.0.4; charset=utf-8";

/// Each metric's name, after `strikebook_`, and its help. One that ends in `_total` is a counter.
const METRICS: &[(&str, &str)] = &[
    ("build_info", "The version of the server, and whether stage stamps are on."),
    ("sessions", "Sessions that are logged in."),
    ("messages_total", "Messages that the shards have applied."),
    ("quotes_total", "Single quotes in the bulk messages that were not rejected whole."),
    ("rejections_total", "Requests that were rejected whole, and single quotes."),
    ("trades_total", "Trades in series. Each leg of a complex trade is one."),
    ("shard_commands_total", "Commands that a shard has applied."),
    ("shard_events_total", "Events that a shard's commands have caused."),
    ("shard_busy_seconds_total", "Time that a shard has spent applying commands."),
    ("net_busy_seconds_total", "Time that a network thread has spent reading and writing."),
    ("ring_depth", "Slots of 64 bytes that are in use in a ring."),
    ("ring_peak_depth", "The most slots that have been in use in a ring."),
    ("ring_capacity", "Slots in each ring."),
    ("ring_full_total", "Times that a ring has filled up."),
    ("pool_used", "What is taken of a pool."),
    ("pool_capacity", "The size of a pool."),
    ("pitch_datagrams_total", "PITCH datagrams that were sent."),
    ("pitch_unsent_total", "PITCH datagrams that the system refused, or a test control dropped."),
    (
        "pitch_overruns_total",
        "Times that PITCH fell too far behind a shard, and cleared its units.",
    ),
    ("journal_lag_commands", "Commands that a shard has taken, and that are not safe yet."),
    ("journal_lag_seconds", "How long a journal's present commit has taken so far."),
    ("journal_commits_total", "Writes to a shard's journal."),
    ("journal_bytes_total", "Bytes that were written to a shard's journal."),
    ("snapshot_lag_commands", "Safe commands that the follower has yet to replay."),
    ("snapshots_total", "Snapshots that were written since the start."),
    ("standby_lag_messages", "Messages of a shard's stream that a standby has yet to apply."),
    ("standby_silence_seconds", "For how long a standby has not heard a primary."),
    ("longest_cycle_seconds", "The longest that one round of a thread's work has taken."),
    ("start_time_seconds", "When the exchange started, since the Unix epoch."),
];

/// The samples of each metric.
#[derive(Default)]
struct Scrape(BTreeMap<&'static str, Vec<Metric>>);

pub(super) fn of_standby(standing: &super::Standing) -> Vec<u8> {
    let mut scrape = Scrape::default();
    scrape.add_seconds("standby_silence_seconds", &[], standing.silence.as_nanos() as u64);
    for (shard, &lag) in standing.lag.iter().enumerate() {
        scrape.add("standby_lag_messages", &[("shard", &shard.to_string())], lag);
    }
    scrape.encode()
}

pub(super) fn text(meters: &Meters, status: &super::Status) -> Vec<u8> {
    let mut scrape = Scrape::default();
    let stamps = if meters.stamps { "on" } else { "off" };
    scrape.add("build_info", &[("version", env!("CARGO_PKG_VERSION")), ("stamps", stamps)], 1);
    scrape.add_seconds("start_time_seconds", &[], meters.clock.started().0);
    scrape.add("ring_capacity", &[], meters.ring_slots);
    scrape.add_traffic(meters);
    for (number, shard) in meters.shards.iter().enumerate() {
        scrape.add_shard(number, shard, meters.ring_slots);
    }
    for (role, thread) in meters.threads() {
        let name = role.to_string();
        let longest_ns = thread.longest_cycle_ns.get();
        scrape.add_seconds("longest_cycle_seconds", &[("thread", &name)], longest_ns);
        if !matches!(role, Role::Shard(_)) {
            scrape.add_seconds(
                "net_busy_seconds_total",
                &[("thread", &name)],
                thread.busy_ns.get(),
            );
        }
    }
    let (mut sessions, mut feeds) = (0, 0);
    for (number, handle) in meters.handles.iter().enumerate() {
        (sessions, feeds) = (sessions + handle.sessions.get(), feeds + handle.feeds.get());
        if handle.open_orders.capacity.get() > 0 {
            scrape.add_pool("order_ids", Role::Net(number), &handle.open_orders);
        }
    }
    scrape.add("sessions", &[("protocol", "boe")], sessions);
    scrape.add("sessions", &[("protocol", "feed")], feeds);
    if !status.pitch.is_empty() {
        let counts = &status.pitch_counts;
        for (name, count) in [
            ("pitch_datagrams_total", &counts.sent),
            ("pitch_unsent_total", &counts.unsent),
            ("pitch_overruns_total", &counts.overruns),
        ] {
            scrape.add(name, &[], count.load(std::sync::atomic::Ordering::Relaxed));
        }
    }
    if meters.durability.is_some() {
        scrape.add_journals(meters);
    }
    scrape.encode()
}

impl Scrape {
    fn add_journals(&mut self, meters: &Meters) {
        self.add("snapshots_total", &[], meters.snapshots.get());
        for (number, shard) in meters.shards.iter().enumerate() {
            let (number, journal) = (number.to_string(), &shard.journal);
            let (labels, safe) = ([("shard", &*number)], journal.safe.get());
            let since = Some(journal.committing_since.get()).filter(|&since| since > 0);
            let lag_ns = since.map_or(0, |since| meters.clock.now().0.saturating_sub(since));
            self.add("journal_lag_commands", &labels, journal.taken.get().saturating_sub(safe));
            self.add_seconds("journal_lag_seconds", &labels, lag_ns);
            self.add("journal_commits_total", &labels, journal.commits.get());
            self.add("journal_bytes_total", &labels, journal.bytes.get());
            self.add("snapshot_lag_commands", &labels, safe.saturating_sub(journal.followed.get()));
        }
    }

    fn add_traffic(&mut self, meters: &Meters) {
        let mut messages = BTreeMap::<_, u64>::new();
        for (kind, is_for_all, count) in meters.shards.iter().flat_map(|shard| shard.commands()) {
            let total = messages.entry(kind).or_default();
            *total = if is_for_all { count.max(*total) } else { count + *total };
        }
        for (kind, count) in messages {
            self.add("messages_total", &[("kind", kind)], count);
        }
        let sum = |count: &dyn Fn(&ShardMeter) -> u64| {
            meters.shards.iter().map(|shard| count(shard)).sum()
        };
        self.add("quotes_total", &[], sum(&|shard| shard.quotes.get()));
        self.add("trades_total", &[], sum(&|shard| shard.trades.get()));
        for &reason in Reason::ALL.iter().filter(|&&reason| reason != Reason::None) {
            for (index, of) in ["request", "quote"].into_iter().enumerate() {
                let count = sum(&|shard| shard.rejections(reason)[index]);
                self.add("rejections_total", &[("reason", reason.word()), ("of", of)], count);
            }
        }
    }

    fn add_shard(&mut self, number: usize, shard: &ShardMeter, ring_slots: u64) {
        let name = number.to_string();
        let labels = [("shard", name.as_str())];
        self.add("shard_commands_total", &labels, shard.commands().map(|(.., count)| count).sum());
        self.add("shard_events_total", &labels, shard.events.get());
        self.add_seconds("shard_busy_seconds_total", &labels, shard.thread.busy_ns.get());
        for (pool, meter) in POOLS.into_iter().zip(&shard.pools) {
            self.add_pool(pool, Role::Shard(number), meter);
        }
        for (handle, rings) in shard.rings.iter().enumerate() {
            let handle = handle.to_string();
            for (direction, ring) in [("commands", &rings.commands), ("events", &rings.events)] {
                let labels = [labels[0], ("handle", &handle), ("direction", direction)];
                self.add("ring_depth", &labels, ring.depth().min(ring_slots));
                self.add("ring_peak_depth", &labels, ring.peak().min(ring_slots));
                self.add("ring_full_total", &labels, ring.fulls());
            }
        }
    }

    fn add_pool(&mut self, pool: &str, owner: Role, meter: &PoolMeter) {
        let owner = owner.to_string();
        let labels = [("pool", pool), ("thread", &owner)];
        self.add("pool_used", &labels, meter.used.get());
        self.add("pool_capacity", &labels, meter.capacity.get());
    }

    fn add(&mut self, name: &'static str, labels: &[(&str, &str)], count: u64) {
        self.add_value(name, labels, count as f64);
    }

    fn add_seconds(&mut self, name: &'static str, labels: &[(&str, &str)], time_ns: u64) {
        self.add_value(name, labels, time_ns as f64 / 1e9);
    }

    fn add_value(&mut self, name: &'static str, labels: &[(&str, &str)], value: f64) {
        let label = |&(name, text): &(&str, &str)| {
            let mut label = LabelPair::default();
            label.set_name(name.into());
            label.set_value(text.into());
            label
        };
        let mut metric = Metric::from_label(labels.iter().map(label).collect());
        if is_counter(name) {
            let mut counter = Counter::default();
            counter.set_value(value);
            metric.set_counter(counter);
        } else {
            let mut gauge = Gauge::default();
            gauge.set_value(value);
            metric.set_gauge(gauge);
        }
        self.0.entry(name).or_default().push(metric);
    }

    fn encode(mut self) -> Vec<u8> {
        let families = METRICS.iter().filter_map(|&(name, help)| {
            let mut family = MetricFamily::default();
            family.set_name(format!("strikebook_{name}"));
            family.set_help(help.into());
            let kind = if is_counter(name) { MetricType::COUNTER } else { MetricType::GAUGE };
            family.set_field_type(kind);
            family.set_metric(self.0.remove(name)?);
            Some(family)
        });
        let mut text = Vec::new();
        let encoded = TextEncoder::new().encode(&families.collect::<Vec<_>>(), &mut text);
        encoded.expect("every family has a name and a sample");
        debug_assert!(self.0.is_empty(), "metrics with no help: {:?}", self.0.keys());
        text
    }
}

fn is_counter(name: &str) -> bool {
    name.ends_with("_total")
}
