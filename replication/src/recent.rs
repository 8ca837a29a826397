//! The primary's latest entries in one stream, which its follower need not read back from NATS.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use bytes::Bytes;
use crossbeam::queue::SegQueue;

/// Past this they are left out, and are read from NATS after all.
const MOST_BYTES: usize = 16 << 20;

/// The follower has the lowest priority, so the writer shares no lock with it.
#[derive(Debug, Default)]
pub(crate) struct Recent {
    messages: SegQueue<(u64, Bytes)>,
    bytes: AtomicUsize,
}

impl Recent {
    pub(crate) fn keep(&self, sequence: u64, message: &Bytes) {
        if self.bytes.load(Relaxed) < MOST_BYTES {
            self.bytes.fetch_add(message.len(), Relaxed);
            self.messages.push((sequence, message.clone()));
        }
    }

    /// The messages from `next` on, as far as it has each. `ahead` holds one that follows a gap.
    pub(crate) fn take(&self, next: u64, ahead: &mut Option<(u64, Bytes)>) -> Vec<Bytes> {
        let pop =
            || self.messages.pop().inspect(|(_, it)| _ = self.bytes.fetch_sub(it.len(), Relaxed));
        let mut taken = Vec::new();
        while let Some((sequence, message)) = ahead.take().or_else(pop) {
            match sequence.checked_sub(next + taken.len() as u64) {
                None => {}
                Some(0) => taken.push(message),
                Some(_) => {
                    *ahead = Some((sequence, message));
                    break;
                }
            }
        }
        taken
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_gives_only_what_comes_next_and_has_a_bound() {
        let (recent, ahead) = (Recent::default(), &mut None);
        [1, 2, 3, 6, 7].into_iter().for_each(|it| recent.keep(it.into(), &vec![it].into()));
        let taken = [2, 4, 6].map(|next| recent.take(next, ahead).concat());
        assert_eq!(taken, [vec![2, 3], vec![], vec![6, 7]]);
        (8..11).for_each(|it| recent.keep(it, &vec![0; MOST_BYTES / 2].into()));
        assert_eq!(recent.take(8, ahead).len(), 2);
    }
}
