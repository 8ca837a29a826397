//! Everything that a report says, in either form.

use std::path::PathBuf;

use strikebook_bench::load::{Health, Limit, Plan, Results, Target};
use strikebook_shards::Market;
use strikebook_shards::placement::Placement;

use super::machine::Machine;
use super::text::grouped;

pub(super) const PROFILE: &str = if cfg!(debug_assertions) { "debug" } else { "release" };

/// The server under load.
pub(super) struct Subject {
    pub(super) target: Target,
    pub(super) health: Health,
    pub(super) market: Market,
    /// For a separate server, only the driver's threads.
    pub(super) placement: Placement,
}

impl Subject {
    pub(super) fn is_separate(&self) -> bool {
        self.target.used
    }
}

pub(super) struct Report {
    pub(super) machine: Machine,
    pub(super) subject: Subject,
    pub(super) chain: Option<PathBuf>,
    pub(super) plan: Plan,
    pub(super) results: Results,
}

impl Report {
    /// What a real exchange's latency would include, and these figures do not.
    pub(super) fn left_out(&self) -> Vec<&'static str> {
        let target = &self.subject.target;
        let parts = [
            (target.floor, "the books and rules"),
            (target.boe.ip().is_loopback(), "a physical network"),
            (true, "a journal"),
            (
                true,
                if self.results.complex.is_some() { "a depth feed" } else { "a market-data feed" },
            ),
        ];
        parts.into_iter().filter_map(|(absent, part)| absent.then_some(part)).collect()
    }

    pub(super) fn warnings(&self) -> Vec<String> {
        let Self { results, subject, plan, .. } = self;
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
                grouped(plan.rate)
            ));
        }
        if results.sent_late && results.limit.is_none() {
            warnings.push(
                "the generator sent late, which is most of the median latency from due: give it a \
                 CPU of its own (--cpus)"
                    .into(),
            );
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
