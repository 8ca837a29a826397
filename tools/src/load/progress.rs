//! What a run says on standard error as it goes: a bar if that is a terminal, and in a long run a
//! line each second.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use strikebook_bench::load::{Interval, Plan, Progress};

use super::text::{grouped, microseconds};
use crate::output;

/// A run that measures for longer than this is long.
const SHORT: Duration = Duration::from_secs(2);

/// It has no thread of its own, and is cleared when dropped.
pub(super) struct Bar {
    bar: ProgressBar,
    warmup: Duration,
    is_long: bool,
    /// The last second of the warm-up that had its line.
    warmed_s: u64,
}

impl Bar {
    pub(super) fn new(plan: &Plan) -> Self {
        let style = ProgressStyle::with_template("{bar:40} {percent:>3}% {wide_msg}");
        let bar = ProgressBar::new((plan.warmup + plan.duration).as_millis() as u64)
            .with_style(style.expect("the template is valid"))
            .with_finish(ProgressFinish::AndClear);
        Self {
            bar,
            warmup: plan.warmup,
            is_long: plan.duration.max(plan.warmup) > SHORT,
            warmed_s: 0,
        }
    }

    pub(super) fn show(&mut self, progress: Progress<'_>) {
        if let Progress::Running { elapsed, .. } = progress {
            self.bar.set_position(elapsed.as_millis() as u64);
            if elapsed < self.warmup && elapsed.as_secs() > self.warmed_s {
                self.warmed_s = elapsed.as_secs();
                self.say(format!("warming up: {} s", self.warmed_s));
            }
        }
        self.bar.set_message(match progress {
            Progress::Opening => "quoting every series".into(),
            Progress::Running { elapsed, .. } if elapsed < self.warmup => "warming up".into(),
            Progress::Running { quotes, .. } => format!("{} quotes answered", grouped(quotes)),
            Progress::Interval(interval) => return self.say(describe(interval)),
            Progress::Checking => "checking the book".into(),
        });
    }

    fn say(&self, line: String) {
        if self.is_long {
            self.bar.suspend(|| output::note(line));
        }
    }
}

fn describe(Interval { from, to, quotes, latency, .. }: Interval<'_>) -> String {
    let rate = grouped((quotes as f64 / (to - from).as_secs_f64()).round() as u64);
    let latency = latency.percentiles();
    let [p50, p99, max] = [latency.p50, latency.p99, latency.max].map(microseconds);
    let at = to.as_secs_f64();
    format!("{at:>7.1} s {rate:>11} quotes/s   p50 {p50:>7}   p99 {p99:>7}   max {max:>8} µs")
}
