//! Everything that a report says, in either form.

use std::net::SocketAddr;
use std::path::Path;

use jiff::Timestamp;
use strikebook_bench::load::{Limit, Plan, Results};

use super::machine::Machine;
use super::subject::{Place, Subject};
use super::text::grouped;

pub(super) const PROFILE: &str = if cfg!(debug_assertions) { "debug" } else { "release" };

pub(super) struct Report<'a> {
    pub(super) machine: Machine,
    pub(super) started: Timestamp,
    pub(super) subject: Subject,
    pub(super) chain: Option<&'a Path>,
    pub(super) profile: Option<&'a Path>,
    pub(super) plan: Plan,
    pub(super) results: Results,
    /// The BOE listener and the results of each, if there are several.
    pub(super) processes: Vec<(SocketAddr, Results)>,
}

impl Report<'_> {
    pub(super) fn is_embedded(&self) -> bool {
        self.subject.place == Place::Embedded
    }

    /// Whether the run's messages had their stages stamped.
    pub(super) fn has_stamps(&self) -> bool {
        self.results.trace.as_ref().is_some_and(|trace| trace.stages.is_some())
    }

    /// What a real exchange's latency would include, and these figures do not.
    pub(super) fn left_out(&self) -> Vec<&'static str> {
        let is_far = self.subject.place.address().is_some_and(|at| !at.ip().is_loopback());
        let parts = [
            (self.subject.floor, "the books and rules"),
            (self.is_embedded(), "sockets and BOE"),
            (!is_far, "a physical network"),
            (self.subject.durability == "none", "a journal"),
            (
                true,
                if self.results.complex.is_some() { "a depth feed" } else { "a market-data feed" },
            ),
        ];
        parts.into_iter().filter_map(|(absent, part)| absent.then_some(part)).collect()
    }

    pub(super) fn warnings(&self) -> Vec<String> {
        let Self { results, subject, .. } = self;
        let mut warnings = Vec::new();
        if let Some(limit) = results.limit {
            let cause = match limit {
                Limit::Server => "the server was the limit, and did not answer fast enough",
                Limit::Generator => {
                    "the generator was the limit, not the server, so give it more CPU (--cpus, \
                     --driver-threads)"
                }
            };
            let shared =
                if subject.placement.drivers.shared { ". The driver shares a CPU" } else { "" };
            warnings.push(format!(
                "{} quotes a second were not held: {cause}{shared}",
                grouped(results.target_rate.round() as u64)
            ));
        }
        if results.sent_late && results.limit.is_none() {
            warnings.push(
                "the generator sent late, which is most of the median latency from due: give it a \
                 CPU of its own (--cpus)"
                    .into(),
            );
        }
        warnings.extend(super::traffic::warnings(&self.plan, results));
        if let Err(cause) = &results.shard_load {
            warnings.push(format!("the shards' load is unknown: {cause}"));
        }
        if let clamped @ 1.. = results.overall.from_due.clamped {
            warnings
                .push(format!("{clamped} latencies were over a minute, and count as one minute"));
        }
        warnings.extend(results.complex.iter().flat_map(super::complex::warnings));
        if PROFILE == "debug" {
            warnings.push("this is a debug build: measure with --release".into());
        }
        warnings.extend(subject.placement.warnings.iter().map(ToString::to_string));
        warnings
    }
}
