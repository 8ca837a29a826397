//! Cboe's limits on one session's gap requests.

use strikebook_shards::Time;

use crate::publish::channel::SECOND;

/// The most messages that one request may ask for.
pub(super) const MOST_MESSAGES: u16 = 100;

/// Each limit's period in seconds, the requests that it allows, and the status of one more.
const LIMITS: [(u64, u32, u8); 3] = [(86_400, 100_000, b'D'), (60, 1_500, b'M'), (1, 320, b'S')];

/// For each limit, the period that is being counted and the requests in it.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Allowance([(u64, u32); 3]);

impl Allowance {
    /// Counts a request, or gives the status that refuses it.
    pub(super) fn take(&mut self, now: Time) -> Result<(), u8> {
        for (used, (seconds, most, status)) in self.0.iter_mut().zip(LIMITS) {
            let period = now.0 / SECOND / seconds;
            if used.0 != period {
                *used = (period, 0);
            }
            if used.1 == most {
                return Err(status);
            }
        }
        self.0.iter_mut().for_each(|used| used.1 += 1);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_limit_is_renewed_with_its_period() {
        let mut allowance = Allowance::default();
        let mut use_up = |second: u64| {
            let results = (0..).map(|taken| (taken, allowance.take(Time(second * SECOND))));
            results.filter_map(|(taken, result)| Some((taken, result.err()?))).next().unwrap()
        };
        let first = [0, 1, 2, 3, 4, 59].map(&mut use_up);
        assert_eq!(
            first,
            [(320, b'S'), (320, b'S'), (320, b'S'), (320, b'S'), (220, b'M'), (0, b'M')]
        );
        let rest: u32 = (60..86_400).map(|second| use_up(second).0).sum();
        assert_eq!((rest, use_up(86_399), use_up(86_400)), (98_500, (0, b'D'), (320, b'S')));
    }
}
