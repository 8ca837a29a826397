//! A run against several processes, each of which hosts some of the units.
//!
//! Each gets a stream of its own series, from sessions and threads of its own. They begin together.

use std::cell::OnceCell;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::thread;
use std::time::Duration;

use strikebook_engine::Market;

use super::counts::Record;
use super::pace::Pace;
use super::results::Timed;
use super::stages::{Part, run_part};
use super::{
    BookCheck, ComplexOpening, ComplexResults, LoadError, Plan, Progress, Results, Target, Watch,
};
use crate::stream::Mix;

const LOOK: Duration = Duration::from_millis(50);

/// A process's plan: its share of the rate, which is its share of the series, and its own CPUs.
fn share(whole: &Plan, sizes: &[usize], place: usize) -> Plan {
    let upto = |rate: u64, place: usize| {
        let [before, all] = [&sizes[..place], sizes].map(|it| it.iter().sum::<usize>() as u128);
        (u128::from(rate) * before / all.max(1)) as u64
    };
    let (part, mut plan) = (|rate| upto(rate, place + 1) - upto(rate, place), whole.clone());
    plan.rate = part(whole.rate).max(1);
    plan.traffic.profile.iter_mut().for_each(|step| step.rate = part(step.rate));
    plan.cpus =
        whole.cpus.iter().copied().skip(place * whole.threads).take(whole.threads).collect();
    plan
}

/// Runs the plan against them all. It gives the results of the whole, and then those of each.
pub fn run_several(
    processes: Vec<(Market, Target)>,
    plan: &Plan,
    watch: Watch<'_>,
) -> Result<(Results, Vec<Results>), LoadError> {
    if plan.stream.mix == Mix::Open || plan.traffic.burst.is_some() || watch.tracing.is_some() {
        return Err(LoadError::Setting(
            "the open mix, bursts and stamps need a single process".into(),
        ));
    }
    let sizes: Vec<_> = processes.iter().map(|(market, _)| market.series_count()).collect();
    let (stop, ready, elapsed_ms) =
        (AtomicBool::new(false), AtomicUsize::new(0), AtomicU64::new(0));
    let quotes: Vec<_> = sizes.iter().map(|_| AtomicU64::new(0)).collect();
    let drive = |place: usize, (market, target): (Market, Target)| {
        let has_arrived = OnceCell::new();
        let may_begin = || {
            has_arrived.get_or_init(|| ready.fetch_add(1, Relaxed));
            ready.load(Relaxed) == sizes.len() || stop.load(Relaxed)
        };
        let progress = &mut |progress: Progress<'_>| {
            if let Progress::Running { elapsed, quotes: answered } = progress {
                elapsed_ms.fetch_max(elapsed.as_millis() as u64, Relaxed);
                quotes[place].store(answered, Relaxed);
            }
        };
        let watch = Watch { stop: &stop, progress, tracing: None };
        run_part(&market, target, &share(plan, &sizes, place), watch, &may_begin)
            .inspect_err(|_| stop.store(true, Relaxed))
    };
    (watch.progress)(Progress::Opening);
    let parts = thread::scope(|scope| {
        let start = |(place, process)| {
            thread::Builder::new().spawn_scoped(scope, move || drive(place, process))
        };
        let threads = processes.into_iter().enumerate().map(start).collect::<Result<Vec<_>, _>>();
        let threads =
            threads.inspect_err(|_| stop.store(true, Relaxed)).map_err(LoadError::Thread)?;
        while !threads.iter().all(|it| it.is_finished()) {
            stop.fetch_or(watch.stop.load(Relaxed), Relaxed);
            if let elapsed_ms @ 1.. = elapsed_ms.load(Relaxed) {
                let quotes = quotes.iter().map(|it| it.load(Relaxed)).sum();
                (watch.progress)(Progress::Running {
                    elapsed: Duration::from_millis(elapsed_ms),
                    quotes,
                });
            }
            thread::sleep(LOOK);
        }
        threads
            .into_iter()
            .map(|it| it.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect::<Result<Vec<_>, _>>()
    })?;
    Ok((join(plan, &parts), parts.into_iter().map(|it| it.results).collect()))
}

fn join(plan: &Plan, parts: &[Part]) -> Results {
    let (mut record, each) = (Record::default(), || parts.iter().map(|it| &it.results));
    parts.iter().for_each(|it| record.add(&it.record));
    let pace = parts.iter().map(|it| it.pace).fold(Pace::default(), Pace::worse);
    let shard_load =
        each().map(|it| it.shard_load.clone()).collect::<Result<Vec<_>, _>>().map(|it| it.concat());
    let mut whole = Results::new(
        plan,
        &record,
        Timed { pace, shard_load: Some(shard_load), ..Timed::default() },
    );
    whole.shard_load.iter_mut().flatten().enumerate().for_each(|(number, it)| it.shard = number);
    whole.interrupted = each().any(|it| it.interrupted);
    whole.book = each().filter_map(|it| it.book.clone()).reduce(|one, other| BookCheck {
        series: one.series + other.series,
        series_in_depth: one.series_in_depth + other.series_in_depth,
        series_shared: one.series_shared + other.series_shared,
        series_not_open: one.series_not_open + other.series_not_open,
        mismatches: one.mismatches + other.mismatches,
        first_mismatch: one.first_mismatch.or(other.first_mismatch),
    });
    let opening = each().filter_map(|it| Some(it.complex.clone()?.opening)).reduce(|one, other| {
        ComplexOpening {
            strategies: one.strategies + other.strategies,
            refused: one.refused + other.refused,
            first_refusal: one.first_refusal.or(other.first_refusal),
            no_feed: one.no_feed.or(other.no_feed),
        }
    });
    whole.complex = opening.map(|opening| ComplexResults {
        opening,
        outcomes: record.complex,
        auctions: record.auctions,
    });
    whole
}
