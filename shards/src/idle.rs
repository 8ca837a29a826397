//! What a thread does when its step found no work.

use std::fmt;
use std::str::FromStr;
use std::time::{Duration, Instant};

/// An idle policy.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Idle {
    /// Poll without pause. Each thread needs a CPU to itself.
    Spin,
    /// Poll, offering the CPU to other threads between tries.
    Yield,
    /// Poll for a millisecond after the last work, and then sleep until woken.
    #[default]
    Park,
}

/// Text that names no idle policy.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0:?} is not an idle policy: use spin, yield or park")]
pub struct ParseIdleError(String);

impl FromStr for Idle {
    type Err = ParseIdleError;

    fn from_str(text: &str) -> Result<Self, ParseIdleError> {
        match text {
            "spin" => Ok(Self::Spin),
            "yield" => Ok(Self::Yield),
            "park" => Ok(Self::Park),
            _ => Err(ParseIdleError(text.into())),
        }
    }
}

impl fmt::Display for Idle {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Spin => "spin",
            Self::Yield => "yield",
            Self::Park => "park",
        })
    }
}

/// Carries out an idle policy for one thread.
#[doc(hidden)]
#[derive(Debug)]
pub struct Idler {
    policy: Idle,
    yields: bool,
    idle_since: Option<Instant>,
}

impl Idler {
    const PATIENCE: Duration = Duration::from_millis(1);

    /// A thread that shares its CPU yields it while it waits to park, since the thread that it
    /// waits for may need that CPU.
    pub fn new(policy: Idle, shares_cpu: bool) -> Self {
        let yields = policy == Idle::Yield || (policy == Idle::Park && shares_cpu);
        Self { policy, yields, idle_since: None }
    }

    /// Call it after each step. It pauses briefly if the step did nothing, or says that the
    /// thread should sleep until it is woken.
    #[inline]
    pub fn should_sleep(&mut self, work_done: usize) -> bool {
        if work_done > 0 {
            self.idle_since = None;
            return false;
        }
        if self.policy == Idle::Park {
            let now = Instant::now();
            if now - *self.idle_since.get_or_insert(now) >= Self::PATIENCE {
                return true;
            }
        }
        if self.yields {
            std::thread::yield_now()
        } else {
            std::hint::spin_loop()
        }
        false
    }
}
