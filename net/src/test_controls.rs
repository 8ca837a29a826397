//! How faults that are asked for reach the threads that cause them. A server has this only if it
//! was started with test controls.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

use crossbeam::queue::{ArrayQueue, SegQueue};
use mio::Waker;
use strikebook_shards::SessionId;

use crate::admin::HeldCall;
use crate::pitch::Feed;

/// How long a network thread may take to apply one.
const PATIENCE: Duration = Duration::from_secs(3);

/// Something to do to one session.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Mischief {
    /// End its connection with no farewell, after so many more reports.
    Drop {
        after_reports: u32,
    },
    Heartbeats {
        withhold: bool,
    },
    /// Send each of its reports so much later.
    Delay(Duration),
    /// Reject so many of its next orders, with this reason letter.
    Reject {
        count: u32,
        code: u8,
    },
}

/// One network thread's mischief to do, and for each that it has done, whether the session was
/// logged in.
#[derive(Debug)]
pub(crate) struct Mailbox {
    waker: Arc<Waker>,
    pub(crate) orders: ArrayQueue<(SessionId, Mischief)>,
    pub(crate) done: ArrayQueue<bool>,
}

/// Which of one unit's live datagrams are not sent.
#[derive(Debug, Default)]
pub(crate) struct Loss {
    /// So many of the next that have numbered messages.
    pub(crate) next: AtomicU32,
    /// And then so many in a hundred of those.
    pub(crate) percent: AtomicU32,
    /// How far the unit is toward its next loss, in hundredths.
    owed: AtomicU32,
}

impl Loss {
    /// Counts a datagram, and says whether to drop it.
    pub(crate) fn takes(&self) -> bool {
        if self.next.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(1)).is_ok() {
            return true;
        }
        let owed = self.owed.load(Relaxed) + self.percent.load(Relaxed);
        self.owed.store(owed % 100, Relaxed);
        owed >= 100
    }
}

#[derive(Debug)]
pub(crate) struct TestControls {
    pub(crate) mailboxes: Vec<Mailbox>,
    /// By feed, and then by unit from 1.
    losses: [Vec<Loss>; 2],
    pub(crate) resets: SegQueue<HeldCall>,
}

impl TestControls {
    pub(crate) fn new(wakers: impl Iterator<Item = Arc<Waker>>, units: u8) -> Self {
        let mailbox =
            |waker| Mailbox { waker, orders: ArrayQueue::new(1), done: ArrayQueue::new(1) };
        let losses = Feed::BOTH.map(|_| (0..units).map(|_| Loss::default()).collect());
        Self { mailboxes: wakers.map(mailbox).collect(), losses, resets: SegQueue::new() }
    }

    pub(crate) fn loss(&self, feed: Feed, unit: u8) -> &Loss {
        &self.losses[feed as usize][usize::from(unit) - 1]
    }

    /// Has a session's thread do some mischief, and says whether the session was logged in. It
    /// gives `None` if the thread does not answer. Only one thread may call it.
    pub(crate) fn tell(
        &self,
        thread: usize,
        session: SessionId,
        mischief: Mischief,
    ) -> Option<bool> {
        let (mailbox, began) = (&self.mailboxes[thread], Instant::now());
        // That of a call that gave up.
        mailbox.done.pop();
        mailbox.orders.force_push((session, mischief));
        mailbox.waker.wake().ok()?;
        while mailbox.done.is_empty() && began.elapsed() < PATIENCE {
            thread::sleep(Duration::from_micros(200));
        }
        mailbox.done.pop()
    }
}
