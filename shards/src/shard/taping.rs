//! How a shard passes its engine's tape on.

use std::thread;
use std::time::{Duration, Instant};

use super::{Core, Shard};

/// How long a shard that is stopping waits for market data to take the last of its tape.
const LAST_CALL: Duration = Duration::from_secs(2);

impl Shard {
    /// Moves what it can of the tape into its ring, and says whether that was anything.
    #[inline(always)]
    pub(super) fn pour(&mut self) -> usize {
        if self.has_tape() { self.pour_tape() } else { 0 }
    }

    #[inline(always)]
    pub(super) fn has_tape(&self) -> bool {
        self.spout.is_some() && matches!(&self.core, Core::Engine(engine) if engine.has_tape())
    }

    #[inline(never)]
    fn pour_tape(&mut self) -> usize {
        let (Some(spout), Core::Engine(engine)) = (&mut self.spout, &mut self.core) else {
            return 0;
        };
        let poured = engine.take_tape(|changes| spout.ring.push_partial_slice(changes).0.len()) > 0;
        if poured {
            self.shared.handles[spout.settings.handle].wake_if_waiting();
        }
        poured.into()
    }

    pub(super) fn pour_the_last(&mut self) {
        let began = Instant::now();
        while self.has_tape()
            && self.spout.as_ref().is_some_and(|spout| !spout.ring.is_abandoned())
            && began.elapsed() < LAST_CALL
        {
            if self.pour() == 0 {
                thread::sleep(Duration::from_micros(200));
            }
        }
    }
}
