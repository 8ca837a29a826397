//! `strikebook doctor`: what this box offers to pinned threads, and where to put them.

mod facts;
mod findings;
mod jitter;
mod proposal;
mod report;
#[cfg(test)]
mod tests;

use std::time::Duration;

use clap::builder::RangedU64ValueParser;
use strikebook_bench::stream::MAX_MAKERS;
use strikebook_shards::placement::Threads;

use self::facts::Facts;
use self::proposal::Proposals;
use self::report::Report;
use crate::config::{NET_THREADS, SHARDS};
use crate::failure::Failure;
use crate::output;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Matching threads to place, up to 255
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = up_to(*SHARDS.end()))]
    shards: usize,
    /// Network threads to place, up to 64
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = up_to(*NET_THREADS.end()))]
    net_threads: usize,
    /// Threads of the load driver to place, up to 66
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = up_to(MAX_MAKERS + 2))]
    driver_threads: usize,
    /// How long to measure jitter, on all the proposed CPUs at once. From 10ms to 10m
    #[arg(long, value_name = "TIME", default_value = "2s", value_parser = watch_time)]
    duration: Duration,
    /// Print one line of JSON, and put the report on standard error
    #[arg(long)]
    json: bool,
}

fn up_to(most: usize) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=most as u64)
}

fn watch_time(text: &str) -> Result<Duration, String> {
    let time = humantime::parse_duration(text).map_err(|cause| cause.to_string())?;
    let fits = (Duration::from_millis(10)..=Duration::from_secs(600)).contains(&time);
    fits.then_some(time).ok_or_else(|| "it must be from 10ms to 10m".into())
}

pub(crate) fn run(arguments: &Arguments) -> Result<(), Failure> {
    let &Arguments { shards, net_threads: net, driver_threads: drivers, duration, json } =
        arguments;
    let facts = Facts::detect();
    let proposals =
        Proposals::new(&facts, Threads { drivers, net, shards }).map_err(Failure::run)?;
    let jitter = jitter::measure(&proposals.cpus(), duration)
        .map_err(|cause| Failure::Run(format!("cannot measure jitter: {cause}")))?;
    let report = Report::new(facts, proposals, jitter);
    if json {
        output::note(&report);
        output::print(report.json())
    } else {
        output::print(&report)
    }
}
