//! The report for a terminal.

use std::fmt::{self, Display, Formatter};

use humantime::format_duration;
use strikebook_bench::load::{BookCheck, Percentiles, Results, Timing};
use strikebook_bench::stream::{self, Kind};

use super::report::{PROFILE, Report};
use super::subject::Place;
use super::{complex, traffic};
use crate::output::counted;

impl Display for Report<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        self.write_setting(out)?;
        write_latency(out, "from due, µs", &self.results, |timing| timing.from_due)?;
        write_latency(out, "from send, µs", &self.results, |timing| timing.from_send)?;
        if !self.processes.is_empty() {
            let names: Vec<_> =
                self.processes.iter().map(|(address, _)| address.to_string()).collect();
            let rows = names
                .iter()
                .zip(&self.processes)
                .map(|(name, (_, it))| (&**name, it.overall.from_due));
            latency_table(out, "by process, µs", rows)?;
        }
        traffic::write_latency(out, &self.results)?;
        write_outcomes(out, &self.results)?;
        if let Some(results) = &self.results.complex {
            complex::write_outcomes(out, results, self.is_embedded())?;
        }
        traffic::write_outcomes(out, &self.results)?;
        line(out, "book", book(self.results.book.as_ref(), self.subject.floor))?;
        if let Some(trace) = &self.results.trace {
            writeln!(out, "\n{}\n", trace.to_string().trim_matches('\n'))?;
        }
        write!(out, "{:<11}{}", "left out", self.left_out().join(", "))?;
        self.warnings().iter().try_for_each(|warning| write!(out, "\nwarning: {warning}"))
    }
}

impl Report<'_> {
    fn write_setting(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let Self { machine, subject, chain, plan, results, .. } = self;
        let mix = &results.mix;
        line(out, "build", format_args!("strikebook {} ({PROFILE})", env!("CARGO_PKG_VERSION")))?;
        line(out, "machine", machine)?;
        line(out, "placement", &subject.placement)?;
        let role = if subject.floor { "the floor" } else { "the exchange" };
        let net = counted(subject.net_threads, "network thread", "network threads");
        let (place, threads) = match subject.place {
            Place::Separate(_) if self.processes.len() > 1 => {
                (format!("in {} processes", self.processes.len()), net)
            }
            Place::Separate(address) => (format!("at {address}"), net),
            Place::Own => ("in this process".into(), net),
            Place::Embedded => ("embedded".into(), "a handle for each driver thread".into()),
        };
        let shards = counted(subject.shards, "shard", "shards");
        line(out, "server", format_args!("{role} {place}, with {threads} and {shards}"))?;
        if subject.durability != "none" {
            line(out, "durability", &subject.durability)?;
        }

        let series = grouped(subject.listing.series as u64);
        let classes = counted(subject.listing.classes, "class", "classes");
        let source =
            chain.as_ref().map_or(String::new(), |path| format!(", from {}", path.display()));
        line(out, "market", format_args!("{series} series in {classes}{source}"))?;
        let (version, seed) = (stream::VERSION, plan.stream.seed);
        let word = plan.stream.mix.word();
        let makers = counted(plan.stream.makers, "maker", "makers");
        let (duration, warmup) = (format_duration(plan.duration), format_duration(plan.warmup));
        line(
            out,
            "stream",
            format_args!(
                "{word}, version {version}, seed {seed}, {makers}; {duration} after a warm-up of {warmup}"
            ),
        )?;
        traffic::write_setting(out, plan, self.profile)?;
        if results.interrupted {
            let measured = results.measured.as_secs_f64();
            line(out, "cut short", format_args!("interrupted, with {measured:.2} s measured"))?;
        }

        let [quotes, updates, away, orders, modifies, cancels] = [
            mix.quotes,
            mix.quote_updates,
            mix.away_prices,
            mix.new_orders,
            mix.modifies,
            mix.cancels,
        ]
        .map(grouped);
        let mean = mix.quotes as f64 / mix.quote_updates.max(1) as f64;
        line(
            out,
            "mix",
            format_args!(
                "{quotes} quotes in {updates} messages ({mean:.1} each), {away} away prices,"
            ),
        )?;
        line(out, "", format_args!("{orders} new orders, {modifies} modifies, {cancels} cancels"))?;
        if results.complex.is_some() {
            complex::write_mix(out, mix)?;
        }
        let [target, achieved, sent, answered] = [
            results.target_rate.round() as u64,
            results.achieved_rate.round() as u64,
            results.sent(),
            results.answered(),
        ]
        .map(grouped);
        line(out, "rate", format_args!("{achieved} quotes a second, of a target of {target}"))?;
        line(out, "answered", format_args!("{answered} of {sent} messages"))
    }
}

fn write_latency(
    out: &mut Formatter<'_>,
    title: &str,
    results: &Results,
    start: fn(&Timing) -> Percentiles,
) -> fmt::Result {
    let kinds = results.by_kind.iter().map(|(kind, timing)| (name(*kind), timing));
    let rows = kinds.chain([("all", &results.overall)]);
    latency_table(out, title, rows.map(|(name, timing)| (name, start(timing))))
}

/// A table with a row for each of `rows` that has any messages.
pub(super) fn latency_table<'a>(
    out: &mut Formatter<'_>,
    title: &str,
    rows: impl IntoIterator<Item = (&'a str, Percentiles)>,
) -> fmt::Result {
    writeln!(out)?;
    row(out, title, ["messages", "p50", "p90", "p95", "p99", "p99.9", "max"])?;
    for (name, Percentiles { count, p50, p90, p95, p99, p999, max, .. }) in rows {
        let times = [p50, p90, p95, p99, p999, max].map(microseconds);
        if count > 0 {
            let name = name.replace('_', " ");
            row(out, format_args!("  {name}"), [grouped(count)].into_iter().chain(times))?;
        }
    }
    Ok(())
}

pub(super) fn microseconds(time_ns: u64) -> String {
    format!("{:.1}", time_ns as f64 / 1e3)
}

pub(super) fn name(kind: Kind) -> &'static str {
    match kind {
        Kind::Coa => "COA",
        Kind::Aim => "C-AIM",
        Kind::Sam => "C-SAM",
        other => other.word(),
    }
}

fn write_outcomes(out: &mut Formatter<'_>, Results { outcomes, mix, .. }: &Results) -> fmt::Result {
    writeln!(out)?;
    row(out, "outcomes", ["quotes", "", "orders"])?;
    for (name, quotes, orders) in [
        ("  accepted", outcomes.quotes_accepted, outcomes.orders_accepted),
        ("    price adjusted", outcomes.quotes_adjusted, outcomes.orders_adjusted),
        ("  fat finger", outcomes.quotes_fat_finger, outcomes.orders_fat_finger),
        ("  other rejection", outcomes.quotes_rejected, outcomes.orders_rejected),
    ] {
        let share =
            |count: u64, all: u64| format!("{:.2}%", 100.0 * count as f64 / all.max(1) as f64);
        row(
            out,
            name,
            [
                grouped(quotes),
                share(quotes, mix.quotes),
                grouped(orders),
                share(orders, mix.orders()),
            ],
        )?;
    }
    writeln!(out)?;
    line(out, "trades", grouped(outcomes.trades))?;
    line(out, "moves", format_args!("{} of adjusted quotes and orders", grouped(outcomes.moves)))
}

fn book(check: Option<&BookCheck>, floor: bool) -> String {
    let Some(check) = check else {
        let cause = if floor { "the floor has no books" } else { "the run had not begun" };
        return format!("not checked: {cause}");
    };
    let [series, in_depth, shared, not_open] =
        [check.series, check.series_in_depth, check.series_shared, check.series_not_open]
            .map(|count| grouped(count as u64));
    let verdict = if check.mismatches == 0 { "matches" } else { "DOES NOT MATCH" };
    let mut text =
        format!("{verdict} the reports: best prices in {series} series, every price in {in_depth}");
    if check.series_shared > 0 {
        text += &format!("; {shared} held other interest, and were only checked to hold ours too");
    }
    if check.series_not_open > 0 {
        text += &format!("; {not_open} more are not open, and were not checked");
    }
    text
}

pub(super) fn line(out: &mut Formatter<'_>, label: &str, text: impl Display) -> fmt::Result {
    writeln!(out, "{label:<11}{text}")
}

pub(super) fn row(
    out: &mut Formatter<'_>,
    label: impl Display,
    cells: impl IntoIterator<Item = impl Display>,
) -> fmt::Result {
    write!(out, "{:<18}", label.to_string())?;
    cells.into_iter().try_for_each(|cell| write!(out, " {cell:>9}"))?;
    writeln!(out)
}

/// `number` with a comma between each three digits.
pub(super) fn grouped(number: u64) -> String {
    indicatif::HumanCount(number).to_string()
}
