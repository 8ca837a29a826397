//! What handles and shards share besides their rings: chiefly flags to wake and to stop each other.
//!
//! Three hand-shakes keep a wake-up or a last command from being missed. In each, both threads
//! write their own flag and then read the other's, in one sequentially consistent order, so at
//! least one of them sees the other.
//!
//! - A handle marks itself `submitting`, and then reads whether it is open and the shard asleep.
//!   A shard that is about to sleep or stop says so, and then reads `submitting` and its rings.
//! - A handle marks itself `waiting`, and then reads its rings. A shard writes a ring, and then
//!   reads `waiting`.
//! - A handle says that it wants `room`, and then looks at the full ring again. A shard takes from
//!   a ring, and then reads `room`.

use std::any::Any;
use std::fmt::Display;
use std::io::{self, Read, Write};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::net::UnixStream;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU64, fence};
use std::sync::{Arc, OnceLock};
use std::thread::Thread;

use crossbeam::utils::CachePadded;
use strikebook_engine::{Market, Members, Places, Time};

use crate::additions::Additions;
use crate::clock::SetClock;
use crate::meters::Meters;
use crate::units::Units;
use crate::{ClassDay, Clock, Closed, ShardFailure};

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
    /// What the shards' threads read in its place, if anything.
    pub(crate) set_clock: Option<SetClock>,
    pub(crate) meters: Arc<Meters>,
    pub(crate) shards: Vec<ShardSignals>,
    pub(crate) handles: Vec<HandleSignals>,
    /// Where the last run left each class, if there is a data folder.
    pub(crate) days: OnceLock<Vec<Option<ClassDay>>>,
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

    /// Tells the shards that a handle will neither send nor read any more.
    pub(crate) fn depart(&self, handle: usize) {
        self.handles[handle].gone.store(true, SeqCst);
        for shard in &self.shards {
            shard.has_departure.store(true, SeqCst);
            shard.wake();
        }
    }

    /// Runs some of the work of `who`. If that panics, the exchange has failed, and says so.
    pub(crate) fn guard<T>(&self, who: impl Display, work: impl FnOnce() -> T) -> Option<T> {
        let report = |panic: Box<dyn Any + Send>| {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("it panicked");
            self.fail(format!("{who} failed: {text}"));
        };
        catch_unwind(AssertUnwindSafe(work)).map_err(report).ok()
    }

    /// Closes every handle for good. Of several causes the first is kept.
    pub(crate) fn fail(&self, cause: String) {
        let _ = self.failure.set(cause);
        self.handles.iter().for_each(|handle| handle.close(Closed::ShardFailed));
    }

    pub(crate) fn outcome(&self) -> Result<(), ShardFailure> {
        self.failure.get().map_or(Ok(()), |cause| Err(ShardFailure(cause.clone())))
    }

    /// The time that a shard's thread gives a command.
    #[inline]
    pub(crate) fn now(&self) -> Time {
        self.set_clock.as_ref().map_or_else(|| self.clock.now(), SetClock::now)
    }

    pub(crate) fn wake_handles(&self) {
        self.handles.iter().for_each(HandleSignals::wake_if_waiting);
    }
}

#[derive(Debug, Default)]
pub(crate) struct ShardSignals {
    pub(crate) asleep: CachePadded<AtomicBool>,
    pub(crate) stopping: AtomicBool,
    /// Whether a handle has gone, and the shard has yet to see to that.
    pub(crate) has_departure: AtomicBool,
    /// Under a set clock, when its next timer is due, or zero.
    pub(crate) next_timer_ns: AtomicU64,
    pub(crate) thread: OnceLock<Thread>,
    /// Set as it starts, if it has a tape.
    pub(crate) places: OnceLock<Places>,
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
    gone: AtomicBool,
    /// Zero, or whether the handle was refused for want of room, or has since been given some.
    room: AtomicU8,
    /// How many bytes have been written to the bell, or are about to be.
    rings: AtomicU64,
    bell: UnixStream,
    clapper: UnixStream,
}

impl HandleSignals {
    const ROOM_WANTED: u8 = 1;
    const ROOM_MADE: u8 = 2;

    pub(crate) fn new() -> io::Result<Self> {
        let (bell, clapper) = UnixStream::pair()?;
        bell.set_nonblocking(true)?;
        clapper.set_nonblocking(true)?;
        Ok(Self {
            submitting: Default::default(),
            waiting: Default::default(),
            closed: AtomicU8::new(0),
            gone: AtomicBool::new(false),
            room: AtomicU8::new(0),
            rings: AtomicU64::new(0),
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

    /// Whether it waits, and has heard every ring so far.
    pub(crate) fn is_quietly_waiting(&self, heard: u64) -> bool {
        self.waiting.load(Relaxed) && self.rings.load(Relaxed) == heard
    }

    /// Empties the bell, and returns the new count of rings heard. One that is still on its way is
    /// heard the next time.
    pub(crate) fn end_wait(&self, heard: u64) -> u64 {
        self.waiting.store(false, Relaxed);
        if self.rings.load(Acquire) == heard {
            return heard;
        }
        heard + (&self.bell).read(&mut [0; 256]).unwrap_or(0) as u64
    }

    #[cold]
    pub(crate) fn want_room(&self) {
        self.room.store(Self::ROOM_WANTED, Relaxed);
        fence(SeqCst);
    }

    /// Call it after taking from the handle's ring.
    #[inline(always)]
    pub(crate) fn offer_room(&self) {
        fence(SeqCst);
        if self.room.load(Relaxed) == Self::ROOM_WANTED {
            self.room.store(Self::ROOM_MADE, Release);
            self.wake_if_waiting();
        }
    }

    /// Whether room has been made since it was last wanted. It says so once.
    pub(crate) fn take_room(&self) -> bool {
        self.room.compare_exchange(Self::ROOM_MADE, 0, Acquire, Relaxed).is_ok()
    }

    pub(crate) fn is_gone(&self) -> bool {
        self.gone.load(SeqCst)
    }

    #[inline(always)]
    pub(crate) fn wake_if_waiting(&self) {
        fence(SeqCst);
        if self.waiting.load(Relaxed) && self.waiting.swap(false, Acquire) {
            self.rings.fetch_add(1, Release);
            // The bell is emptied before each wait, so it has room.
            let _ = (&self.clapper).write(&[1]);
        }
    }

    pub(crate) fn bell(&self) -> BorrowedFd<'_> {
        self.bell.as_fd()
    }
}
