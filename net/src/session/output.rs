//! Bytes that wait for their sockets.
//!
//! All of a thread's connections share one pool, so a burst for one of them has the whole of it.
//! A connection that holds a sixth of the pool is no longer read. If the pool still runs out, the
//! connection that holds the most loses what it had waiting, and is told why.

use strikebook_shards::SetupError;

use super::Link;
use super::pages::{PAGE_BYTES, Pages, Queue};

#[derive(Debug, Clone, Copy)]
struct Outlet {
    queue: Queue,
    /// It has lost messages, so it takes no more but its last.
    cut: bool,
    /// It was cut on purpose, and has no last message.
    severed: bool,
    listed: bool,
}

#[derive(Debug)]
pub(super) struct Output {
    pages: Pages,
    outlets: Vec<Outlet>,
    pause_pages: usize,
    /// The connections that have something new for the shell.
    to_write: Vec<Link>,
}

impl Output {
    pub(super) fn new(bytes: usize, links: usize) -> Result<Self, SetupError> {
        let shared_pages = bytes.div_ceil(PAGE_BYTES);
        Ok(Self {
            // With more than two pages for each, whoever holds the most always has some to lose.
            pages: Pages::new(shared_pages + 2 * links + 1, "output buffers")?,
            outlets: vec![
                Outlet { queue: Queue::EMPTY, cut: false, severed: false, listed: false };
                links
            ],
            pause_pages: (shared_pages / 6).max(2),
            to_write: Vec::with_capacity(links),
        })
    }

    /// Queues the message `head` then `tail`, unless the connection has been cut.
    #[inline(always)]
    pub(super) fn send(&mut self, link: Link, head: &[u8], tail: &[u8]) {
        while !self.outlets[link].cut && !self.pages.push(&mut self.outlets[link].queue, head, tail)
        {
            self.cut_largest();
        }
        self.list(link);
    }

    /// Queues a connection's last message, even if it has been cut.
    pub(super) fn send_last(&mut self, link: Link, head: &[u8], tail: &[u8]) {
        while !self.outlets[link].severed
            && !self.pages.push(&mut self.outlets[link].queue, head, tail)
        {
            self.cut_largest();
        }
        self.list(link);
    }

    #[cold]
    fn cut_largest(&mut self) {
        let largest = (0..self.outlets.len()).max_by_key(|&link| self.outlets[link].queue.pages());
        largest.into_iter().for_each(|link| self.cut(link));
    }

    /// Drops what a connection has waiting, but for the messages that it may have begun to get.
    pub(super) fn cut(&mut self, link: Link) {
        self.pages.keep_first(&mut self.outlets[link].queue);
        self.outlets[link].cut = true;
        self.list(link);
    }

    /// Lets a connection have what it has waiting, and nothing more.
    pub(super) fn sever(&mut self, link: Link) {
        (self.outlets[link].cut, self.outlets[link].severed) = (true, true);
        self.list(link);
    }

    pub(super) fn is_severed(&self, link: Link) -> bool {
        self.outlets[link].severed
    }

    #[inline]
    pub(super) fn is_cut(&self, link: Link) -> bool {
        self.outlets[link].cut
    }

    #[inline]
    pub(super) fn is_backed_up(&self, link: Link) -> bool {
        self.outlets[link].queue.pages() >= self.pause_pages
    }

    #[inline]
    pub(super) fn is_empty(&self, link: Link) -> bool {
        self.outlets[link].queue.pages() == 0
    }

    /// Asks the shell to look at a connection.
    #[inline(always)]
    pub(super) fn list(&mut self, link: Link) {
        if !std::mem::replace(&mut self.outlets[link].listed, true) {
            self.to_write.push(link);
        }
    }

    #[inline]
    pub(super) fn next_listed(&mut self) -> Option<Link> {
        self.to_write.pop().inspect(|&link| self.outlets[link].listed = false)
    }

    #[inline]
    pub(super) fn unsent(&self, link: Link) -> impl Iterator<Item = &[u8]> {
        self.pages.slices(self.outlets[link].queue)
    }

    #[inline]
    pub(super) fn take(&mut self, link: Link, bytes: usize) {
        self.pages.take(&mut self.outlets[link].queue, bytes);
    }

    /// Makes a connection's slot ready for the next.
    pub(super) fn reset(&mut self, link: Link) {
        self.take(link, usize::MAX);
        (self.outlets[link].cut, self.outlets[link].severed) = (false, false);
    }
}
