//! Waiting for events: in a call, or in the caller's own event loop.

use std::os::fd::BorrowedFd;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec};

use super::Handle;

impl Handle {
    /// Sleeps until there may be something to poll, or room after a
    /// [`Full`](crate::SubmitError::Full), or for `timeout`.
    pub fn wait(&mut self, timeout: Duration) {
        if self.begin_wait() {
            let timeout = Timespec::try_from(timeout).ok();
            // A wait that fails or is interrupted is only an early return.
            let _ = rustix::event::poll(
                &mut [PollFd::from_borrowed_fd(self.bell(), PollFlags::IN)],
                timeout.as_ref(),
            );
        }
        self.end_wait();
        if self.has_event_loop {
            self.arm();
        }
    }

    /// A descriptor for your own `epoll`, `poll` or `select`, level- or edge-triggered. It stays
    /// the same for the life of the handle. Do not read, write or close it.
    ///
    /// It is readable when there is something to poll, when a ring that was
    /// [`Full`](crate::SubmitError::Full) has room, and once the handle is closed. Then
    /// [poll](Handle::poll) until that returns zero, which quiets it, and send what was refused.
    ///
    /// From the first call on, a shard makes a system call to wake this handle after each poll
    /// that returned zero. A thread that only spins on `poll` should not ask for it.
    pub fn descriptor(&mut self) -> BorrowedFd<'_> {
        self.has_event_loop = true;
        self.arm();
        self.bell()
    }

    /// Leaves the bell either ringing, or quiet and sure to ring when there is something to do.
    #[inline(never)]
    pub(super) fn arm(&mut self) {
        if !self.signals().is_quietly_waiting(self.rings_heard) {
            self.end_wait();
            if !self.begin_wait() {
                self.signals().wake_if_waiting();
            }
        }
    }

    /// Asks for [`Handle::bell`] to become readable with the next event. Returns false, and the
    /// caller must not sleep, if there is something to do already. Either way,
    /// [`Handle::end_wait`] follows.
    #[doc(hidden)]
    pub fn begin_wait(&mut self) -> bool {
        self.signals().begin_wait();
        !self.signals().take_room() && !self.has_news()
    }

    /// Silences the bell.
    #[doc(hidden)]
    pub fn end_wait(&mut self) {
        self.rings_heard = self.signals().end_wait(self.rings_heard);
    }

    /// The descriptor to wait on after [`Handle::begin_wait`].
    #[doc(hidden)]
    pub fn bell(&self) -> BorrowedFd<'_> {
        self.signals().bell()
    }
}
