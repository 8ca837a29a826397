//! What handles and shards share besides their rings: chiefly flags to wake and to stop each other.
//!
//! Two hand-shakes keep a wake-up or a last command from being missed. In each, both threads
//! write their own flag and then read the other's, in one sequentially consistent order, so at
//! least one of them sees the other.
//!
//! - A handle marks itself `submitting`, and then reads whether it is open and the shard asleep.
//!   A shard that is about to sleep or stop says so, and then reads `submitting` and its rings.
//! - A handle marks itself `waiting`, and then reads its rings. A shard writes a ring, and then
//!   reads `waiting`.

use std::io::{self, Read, Write};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::net::UnixStream;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU64, fence};
use std::thread::Thread;

use crossbeam::utils::CachePadded;
use strikebook_engine::{Market, Members};

use crate::additions::Additions;
use crate::units::Units;
use crate::{Clock, Closed};

/// What every thread of one exchange can see.
#[derive(Debug)]
pub(crate) struct Shared {
    pub(crate) market: Market,
    pub(crate) members: Members,
    pub(crate) units: Units,
    pub(crate) additions: Additions,
    /// The handle of the risk totals, if any limit spans shards. It is the last.
    pub(crate) totals_handle: Option<usize>,
    pub(crate) clock: Clock,
    pub(crate) shards: Vec<ShardSignals>,
    pub(crate) handles: Vec<HandleSignals>,
    /// What the first shard to fail said.
    pub(crate) failure: OnceLock<String>,
}

impl Shared {
    /// Refuses new commands, and then asks every shard to finish those that it has.
    pub(crate) fn begin_stopping(&self) {
        self.handles.iter().for_each(|handle| handle.close(Closed::Stopped));
        for shard in &self.shards {
            shard.stopping.store(true, SeqCst);
            shard.wake();
        }
    }

    pub(crate) fn wake_handles(&self) {
        self.handles.iter().for_each(HandleSignals::wake_if_waiting);
    }
}

#[derive(Debug, Default)]
pub(crate) struct ShardSignals {
    pub(crate) asleep: CachePadded<AtomicBool>,
    pub(crate) stopping: AtomicBool,
    pub(crate) thread: OnceLock<Thread>,
    /// The last input whose events may be read.
    pub(crate) durable: CachePadded<AtomicU64>,
    /// Set as the shard ends: for each handle, the events that its ring had no room for.
    pub(crate) last_events: OnceLock<Vec<Vec<u64>>>,
}

impl ShardSignals {
    pub(crate) fn wake(&self) {
        if let Some(thread) = self.thread.get() {
            thread.unpark();
        }
    }
}

#[derive(Debug)]
pub(crate) struct HandleSignals {
    submitting: CachePadded<AtomicBool>,
    waiting: CachePadded<AtomicBool>,
    /// Zero, or why the handle takes no more commands.
    closed: AtomicU8,
    bell: UnixStream,
    clapper: UnixStream,
}

impl HandleSignals {
    pub(crate) fn new() -> io::Result<Self> {
        let (bell, clapper) = UnixStream::pair()?;
        bell.set_nonblocking(true)?;
        clapper.set_nonblocking(true)?;
        Ok(Self {
            submitting: Default::default(),
            waiting: Default::default(),
            closed: AtomicU8::new(0),
            bell,
            clapper,
        })
    }

    #[inline(always)]
    pub(crate) fn closed(&self) -> Option<Closed> {
        match self.closed.load(SeqCst) {
            0 => None,
            1 => Some(Closed::Stopped),
            2 => Some(Closed::CutOff),
            _ => Some(Closed::ShardFailed),
        }
    }

    /// Closes the handle. Of several causes the worst is kept.
    pub(crate) fn close(&self, cause: Closed) {
        let code = match cause {
            Closed::Stopped => 1,
            Closed::CutOff => 2,
            Closed::ShardFailed => 3,
        };
        self.closed.fetch_max(code, SeqCst);
        self.wake_if_waiting();
    }

    /// Whatever is pushed between this and [`HandleSignals::end_submit`] will be applied.
    #[inline(always)]
    pub(crate) fn begin_submit(&self) -> Result<(), Closed> {
        self.submitting.store(true, SeqCst);
        let Some(cause) = self.closed() else { return Ok(()) };
        self.end_submit();
        Err(cause)
    }

    #[inline(always)]
    pub(crate) fn end_submit(&self) {
        self.submitting.store(false, Release);
    }

    pub(crate) fn is_submitting(&self) -> bool {
        self.submitting.load(SeqCst)
    }

    pub(crate) fn begin_wait(&self) {
        self.waiting.store(true, Relaxed);
        fence(SeqCst);
    }

    pub(crate) fn end_wait(&self) {
        self.waiting.store(false, Relaxed);
        while (&self.bell).read(&mut [0; 64]).is_ok_and(|length| length == 64) {}
    }

    #[inline(always)]
    pub(crate) fn wake_if_waiting(&self) {
        fence(SeqCst);
        if self.waiting.load(Relaxed) && self.waiting.swap(false, Acquire) {
            // A bell that is too full to take this byte is ringing already.
            let _ = (&self.clapper).write(&[1]);
        }
    }

    pub(crate) fn bell(&self) -> BorrowedFd<'_> {
        self.bell.as_fd()
    }
}
