//! Which thread made a message slow.
//!
//! The longest stage does not tell. A stalled driver reads its answers late, which shows as socket
//! time, and so does a stalled shard once its ring is full. So each thread's own record of its
//! stalls is asked first.

use std::collections::VecDeque;
use std::fmt;

use strikebook_shards::meters::{Role, Stall};

use super::recorder::DriverStamp;
use super::stages::{Inside, Stages};

/// How many of a thread's latest stalls are kept.
const KEPT: usize = 1 << 15;

/// Whom a slow message waited for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Culprit {
    Thread(Role),
    /// The kernel, or the network.
    Socket,
    /// The message has no stamps, and the driver was not the cause.
    Unknown,
}

impl fmt::Display for Culprit {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Thread(role) => role.fmt(out),
            Self::Socket => out.write_str("socket"),
            Self::Unknown => out.write_str("unknown"),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Blame {
    pub(super) culprit: Culprit,
    /// How much of the culprit's stall fell in the message's time, or 0 if no stall explains it.
    pub(super) stall_ns: u64,
}

/// One thread's latest stalls, in order.
#[derive(Debug, Default)]
pub(super) struct Stalls(VecDeque<Stall>);

impl Stalls {
    pub(super) fn push(&mut self, stall: Stall) {
        if self.0.len() == KEPT {
            self.0.pop_front();
        }
        self.0.push_back(stall);
    }

    /// The most of any one stall that lies in a span. Their sum would say less: on a busy machine
    /// every thread is stalled for most of any long span.
    pub(super) fn longest_within(&self, from_ns: u64, to_ns: u64) -> u64 {
        let first = self.0.partition_point(|stall| stall.to_ns <= from_ns);
        let within = self.0.range(first..).take_while(|stall| stall.from_ns < to_ns);
        let part =
            |stall: &Stall| stall.to_ns.min(to_ns).saturating_sub(stall.from_ns.max(from_ns));
        within.map(part).max().unwrap_or(0)
    }
}

/// A thread on the message's way.
struct Suspect {
    role: Role,
    stall_ns: u64,
    /// The time of the stages that would have waited for it.
    stages_ns: u64,
}

/// `stalled` gives [`Stalls::longest_within`] for a thread, in times on that thread's clock.
pub(super) fn blame(
    driver: Role,
    sample: &DriverStamp,
    inside: Option<&Inside>,
    stalled: impl Fn(Role, u64, u64) -> u64,
) -> Blame {
    let explains = |stall_ns: u64| stall_ns > 0 && stall_ns >= sample.latency_ns() / 4;
    let driver_stall_ns = stalled(driver, sample.due_ns, sample.answered_ns);
    let Some(inside) = inside else {
        return match explains(driver_stall_ns) {
            true => Blame { culprit: Culprit::Thread(driver), stall_ns: driver_stall_ns },
            false => Blame { culprit: Culprit::Unknown, stall_ns: 0 },
        };
    };
    let stages = Stages::of(sample, inside);
    let shard = Role::Shard(inside.shard);
    let net = inside.ready_ns.map(|_| Role::Net(inside.batch.handle.into()));
    // The thread that takes events from the ring.
    let poller = net.unwrap_or(driver);

    // Nothing says how the socket's time divides between the two ways, so each is given it all.
    let due_ns = inside.received_ns.saturating_sub(stages.driver + stages.socket);
    let left_ns = inside.received_ns.saturating_add(stages.ring + stages.engine + stages.back);
    let suspects = [
        Some(Suspect {
            role: driver,
            stall_ns: driver_stall_ns,
            stages_ns: stages.driver + if net.is_some() { stages.socket } else { stages.back },
        }),
        net.map(|role| Suspect {
            role,
            stall_ns: stalled(role, due_ns, left_ns.saturating_add(stages.socket)),
            stages_ns: stages.socket + stages.back,
        }),
        Some(Suspect {
            role: shard,
            stall_ns: stalled(shard, due_ns, left_ns),
            stages_ns: stages.ring + stages.engine,
        }),
    ];
    // A stall of the driver costs nothing while the message is inside the exchange. One of the
    // exchange's threads can keep it waiting at any stage before its own.
    let suspects = suspects.iter().flatten().filter(|suspect| {
        explains(suspect.stall_ns) && (suspect.role != driver || explains(suspect.stages_ns))
    });
    // Threads that share a CPU stall together. The one that had the message is then the cause.
    let longest_ns = suspects.clone().map(|suspect| suspect.stall_ns).max().unwrap_or(0);
    let tied = suspects.filter(|suspect| suspect.stall_ns >= longest_ns - longest_ns / 10);
    let guilty = tied.max_by_key(|suspect| suspect.stages_ns);
    if let Some(suspect) = guilty {
        return Blame { culprit: Culprit::Thread(suspect.role), stall_ns: suspect.stall_ns };
    }

    let queues = [
        (stages.ring + stages.engine, Culprit::Thread(shard)),
        (stages.back, Culprit::Thread(poller)),
        (stages.driver, Culprit::Thread(driver)),
        (stages.socket, Culprit::Socket),
    ];
    // Behind an exchange that has no room, the queue reaches back through the socket to the driver.
    let queues = &queues[..if sample.held_back != 0 { 2 } else { 4 }];
    let culprit = queues.iter().max().map_or(Culprit::Unknown, |&(_, culprit)| culprit);
    Blame { culprit, stall_ns: 0 }
}
