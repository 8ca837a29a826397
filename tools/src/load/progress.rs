//! The progress bar. It is drawn on standard error, and only if that is a terminal.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use strikebook_bench::load::{Plan, Progress};

use super::text::grouped;

/// It has no thread of its own, and is cleared when dropped.
pub(super) struct Bar {
    bar: ProgressBar,
    warmup: Duration,
}

impl Bar {
    pub(super) fn new(plan: &Plan) -> Self {
        let style = ProgressStyle::with_template("{bar:40} {percent:>3}% {wide_msg}");
        let bar = ProgressBar::new((plan.warmup + plan.duration).as_millis() as u64)
            .with_style(style.expect("the template is valid"))
            .with_finish(ProgressFinish::AndClear);
        Self { bar, warmup: plan.warmup }
    }

    pub(super) fn show(&self, progress: Progress) {
        if let Progress::Running { elapsed, .. } = progress {
            self.bar.set_position(elapsed.as_millis() as u64);
        }
        self.bar.set_message(match progress {
            Progress::Opening => "quoting every series".into(),
            Progress::Running { elapsed, .. } if elapsed < self.warmup => "warming up".into(),
            Progress::Running { quotes, .. } => format!("{} quotes answered", grouped(quotes)),
            Progress::Checking => "checking the book".into(),
        });
    }
}
