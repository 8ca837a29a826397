//! The limits on how often a port may repeat a mass cancel, a purge or a reset (4.1.7, 4.1.11 and
//! 4.1.12).

use std::collections::VecDeque;
use std::time::Duration;

use strikebook_shards::{
    ClassId, Clear, Efid, MAX_CUSTOM_GROUPS, MassCancel, Reset, SessionId, Time,
};

use super::time_limits::has_passed;

/// How many of its latest a thread remembers. Forgetting one early can only let a repeat through.
const REMEMBERED: usize = 1_024;
const CANCEL_WINDOW: Duration = Duration::from_secs(1);
const RESET_WINDOW: Duration = Duration::from_millis(100);

/// What makes two requests, or two parts of resets, the same.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Subject {
    Cancel { efid: Efid, class: ClassId, groups: [u16; MAX_CUSTOM_GROUPS], filters: [u8; 4] },
    ClassReset(Efid, ClassId),
    FirmReset(Efid),
    CustomReset(Efid, u16),
    GroupReset,
}

impl Subject {
    /// `instruments` is the Instrument Type Filter. Each unit counts as a port of its own.
    pub(super) fn of_cancel(request: &MassCancel, instruments: u8) -> Self {
        let &MassCancel { efid, class, custom_groups: mut groups, .. } = request;
        groups.sort_unstable();
        let filters = [request.lockout.into(), instruments, request.spare_gtc.into(), request.unit];
        Self::Cancel { efid, class, groups, filters }
    }

    pub(super) fn of_reset(reset: &Reset) -> impl Iterator<Item = Self> + use<> {
        let &Reset { efid, class, custom_group, .. } = reset;
        let parts = [
            (reset.class_level != Clear::Nothing).then_some(Self::ClassReset(efid, class)),
            (reset.firm_level != Clear::Nothing).then_some(Self::FirmReset(efid)),
            (custom_group != 0).then_some(Self::CustomReset(efid, custom_group)),
            reset.risk_group.then_some(Self::GroupReset),
        ];
        parts.into_iter().flatten()
    }

    /// So many are allowed in so long.
    fn limit(self) -> (usize, Duration) {
        if matches!(self, Self::Cancel { .. }) { (10, CANCEL_WINDOW) } else { (1, RESET_WINDOW) }
    }
}

/// The requests that were carried out, oldest first.
#[derive(Debug)]
pub(super) struct Repeats(VecDeque<(Time, SessionId, Subject)>);

impl Repeats {
    pub(super) fn new() -> Self {
        Self(VecDeque::with_capacity(REMEMBERED))
    }

    /// Whether one more would be within its limit.
    pub(super) fn allows(&self, session: SessionId, subject: Subject, now: Time) -> bool {
        let (most, window) = subject.limit();
        let recent = self.0.iter().rev().take_while(|it| !has_passed(window, it.0, now));
        recent.filter(|it| (it.1, it.2) == (session, subject)).count() < most
    }

    pub(super) fn count(&mut self, session: SessionId, subject: Subject, now: Time) {
        if self.0.len() == REMEMBERED {
            self.0.pop_front();
        }
        self.0.push_back((now, session, subject));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SESSION: SessionId = SessionId(0);

    fn at(milliseconds: u64) -> Time {
        Time(milliseconds * 1_000_000)
    }

    #[test]
    fn ten_identical_cancels_fit_in_any_second() {
        let (mut repeats, mut request) = (Repeats::new(), MassCancel::new(1));
        request.custom_groups[..2].copy_from_slice(&[1, 2]);
        for turn in 0..10 {
            assert!(repeats.allows(SESSION, Subject::of_cancel(&request, b'B'), at(turn)));
            repeats.count(SESSION, Subject::of_cancel(&request, b'B'), at(turn));
        }
        request.id = 2.into();
        request.custom_groups.reverse();
        let same = Subject::of_cancel(&request, b'B');
        assert!(!repeats.allows(SESSION, same, at(999)));
        assert!(repeats.allows(SESSION, same, at(1_000)));
        assert!(repeats.allows(SessionId(1), same, at(10)));
        assert!(repeats.allows(SESSION, Subject::of_cancel(&request, b'S'), at(10)));
    }

    #[test]
    fn each_part_of_a_reset_waits_a_tenth_of_a_second() {
        let (mut repeats, mut reset) = (Repeats::new(), Reset::of_class(1, ClassId(0)));
        Subject::of_reset(&reset).for_each(|part| repeats.count(SESSION, part, at(0)));
        (reset.class_level, reset.risk_group) = (Clear::Lockout, true);
        let allowed = |reset: &Reset, time| -> Vec<_> {
            Subject::of_reset(reset).map(|part| repeats.allows(SESSION, part, at(time))).collect()
        };
        assert_eq!(allowed(&reset, 99), [false, true]);
        assert_eq!(allowed(&reset, 100), [true, true]);
        assert_eq!(allowed(&Reset::of_class(1, ClassId(1)), 0), [true]);
    }
}
