//! How one message's latency divides into stages.

use serde::Serialize;
use strikebook_shards::meters::BatchStamp;

use super::recorder::DriverStamp;

/// Something for each stage of a message's way.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
pub struct Stages<T> {
    /// From when it was due until the driver sent it.
    pub driver: T,
    /// Both ways between the driver and the network thread, with the wait for each to read.
    pub socket: T,
    /// From its receipt until its shard took up its batch.
    pub ring: T,
    /// Applying that whole batch, whose events leave together.
    pub engine: T,
    /// From then until its answer was ready for the socket or, with no socket, was polled.
    #[serde(rename = "return")]
    pub back: T,
}

impl<T> Stages<T> {
    pub(super) const NAMES: [&str; 5] = ["driver", "socket", "ring", "engine", "return"];

    pub(super) fn into_array(self) -> [T; 5] {
        [self.driver, self.socket, self.ring, self.engine, self.back]
    }
}

impl<T> From<[T; 5]> for Stages<T> {
    fn from([driver, socket, ring, engine, back]: [T; 5]) -> Self {
        Self { driver, socket, ring, engine, back }
    }
}

/// What the exchange's threads logged of one message.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Inside {
    pub(super) shard: usize,
    pub(super) batch: BatchStamp,
    /// When it came in, on the exchange's clock.
    pub(super) received_ns: u64,
    /// When a network thread had its answer ready, if it came through one.
    pub(super) ready_ns: Option<u64>,
}

impl Stages<u64> {
    /// The stages sum to the latency. Where two clocks' rates differ by enough that the server's
    /// part seems the longer, its last stages are cut short.
    pub(super) fn of(sample: &DriverStamp, inside: &Inside) -> Self {
        let mut left_ns = sample.latency_ns();
        let mut between = |from_ns: u64, to_ns: u64| {
            let length_ns = to_ns.saturating_sub(from_ns).min(left_ns);
            left_ns -= length_ns;
            length_ns
        };
        let BatchStamp { begun_ns, finished_ns, .. } = inside.batch;
        // A shard reads the clock before its ring, and a long command's answer may leave early.
        let begun_ns = begun_ns.max(inside.received_ns);
        let finished_ns = finished_ns.min(inside.ready_ns.unwrap_or(u64::MAX)).max(begun_ns);
        let driver = between(sample.due_ns, sample.sent_ns);
        let ring = between(inside.received_ns, begun_ns);
        let engine = between(begun_ns, finished_ns);
        let back = between(finished_ns, inside.ready_ns.unwrap_or(u64::MAX));
        Self { driver, socket: left_ns, ring, engine, back }
    }
}
