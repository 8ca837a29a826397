//! Signs of life, on a plain subject. They need no stream, so an election in NATS is not taken for
//! the primary's silence. They only suggest a takeover: the chain decides it.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use async_nats::Subscriber;
use futures_util::StreamExt;
use tokio::time::{Instant, timeout, timeout_at};

use crate::Error;
use crate::nats::Nats;
use crate::state::{Role, State, lock};

pub(crate) const PERIOD: Duration = Duration::from_millis(100);
/// After so many beats it connects again. The client takes seconds to give up on a server that hangs.
const MOST_UNECHOED: u32 = 3;

pub(crate) struct Pulse {
    pulses: Subscriber,
    subject: String,
    nats: Nats,
}

impl Pulse {
    pub(crate) fn new(state: &State) -> Result<Self, Error> {
        let (nats, subject) =
            (Nats::connect(&state.settings)?, format!("{}.pulse", state.settings.name));
        let pulses = nats.runtime.block_on(nats.client.subscribe(subject.clone()));
        let pulses = pulses.map_err(|cause| Error::Nats {
            action: format!("subscribe to {subject}"),
            cause: cause.to_string(),
        })?;
        Ok(Self { pulses, subject, nats })
    }

    /// Every member beats. Silence is counted afresh after a period in which its own beat did not
    /// come back, as when it is cut off or suspended itself.
    pub(crate) fn run(mut self, state: &State) {
        let mut unechoed = 0;
        for number in (0_u64..).take_while(|_| !state.stopping.load(Relaxed)) {
            let (has_echo, has_primary) = self.beat(state, number);
            {
                let mut progress = lock(&state.progress);
                progress.has_heard |= has_primary;
                progress.silence = match (has_primary, has_echo) {
                    (false, true) => progress.silence + PERIOD,
                    _ => Duration::ZERO,
                };
            }
            unechoed = if has_echo { 0 } else { unechoed + 1 };
            if unechoed == MOST_UNECHOED {
                unechoed = 0;
                if let Ok(fresh) = Self::new(state) {
                    std::mem::replace(&mut self, fresh).close();
                }
            }
        }
        self.close();
    }

    /// Takes one period, and says whether its beat came back and whether a primary's came.
    fn beat(&mut self, state: &State, number: u64) -> (bool, bool) {
        let Self { pulses, subject, nats } = self;
        nats.runtime.block_on(async {
            let (end, leads) =
                (Instant::now() + PERIOD, !matches!(*lock(&state.role), Role::Following));
            let beat = borsh::to_vec(&(state.writer, number, leads)).expect("a vector grows");
            let _ = timeout(PERIOD, nats.client.publish(subject.clone(), beat.into())).await;
            let (mut has_echo, mut has_primary) = (false, false);
            while let Ok(Some(pulse)) = timeout_at(end, pulses.next()).await {
                match borsh::from_slice::<(u64, u64, bool)>(&pulse.payload) {
                    Ok((writer, beat, _)) if writer == state.writer => has_echo |= beat == number,
                    Ok((_, _, leads)) => has_primary |= leads,
                    Err(_) => {}
                }
            }
            (has_echo, has_primary)
        })
    }

    /// A subscription can end only within its runtime.
    fn close(self) {
        let Self { pulses, nats, .. } = self;
        nats.runtime.block_on(async { drop(pulses) });
    }
}
