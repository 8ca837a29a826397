//! Queues of messages that share one fixed pool of pages.
//!
//! A message never spans two pages, so a queue can be cut at any page and still be read.

use strikebook_shards::{SetupError, touched};

pub(super) const PAGE_BYTES: usize = 4_096;
const NIL: u32 = u32::MAX;

#[derive(Debug, Clone, Copy)]
struct PageInfo {
    next: u32,
    filled: u32,
}

/// Messages, oldest first.
#[derive(Debug, Clone, Copy)]
pub(super) struct Queue {
    head: u32,
    tail: u32,
    /// How much of the first page has been taken.
    taken: u32,
    pages: u32,
}

impl Queue {
    pub(super) const EMPTY: Self = Self { head: NIL, tail: NIL, taken: 0, pages: 0 };

    #[inline]
    pub(super) fn pages(&self) -> usize {
        self.pages as usize
    }
}

/// The pool. It hands out its most recently freed page first, which is the likeliest to be cached.
#[derive(Debug)]
pub(super) struct Pages {
    bytes: Vec<[u8; PAGE_BYTES]>,
    info: Vec<PageInfo>,
    free: u32,
}

impl Pages {
    pub(super) fn new(count: usize, what: &'static str) -> Result<Self, SetupError> {
        let next = |page: usize| if page + 1 < count { page as u32 + 1 } else { NIL };
        Ok(Self {
            bytes: touched(count.max(1), [0; PAGE_BYTES], what)?,
            info: (0..count.max(1)).map(|page| PageInfo { next: next(page), filled: 0 }).collect(),
            free: 0,
        })
    }

    /// Appends the message `head` then `tail`. Returns false if it needs a page and none is free.
    #[inline(always)]
    pub(super) fn push(&mut self, queue: &mut Queue, head: &[u8], tail: &[u8]) -> bool {
        let size = head.len() + tail.len();
        let fits = self
            .info
            .get(queue.tail as usize)
            .is_some_and(|last| last.filled as usize + size <= PAGE_BYTES);
        if !fits && !self.add_page(queue) {
            return false;
        }
        let info = &mut self.info[queue.tail as usize];
        let place = &mut self.bytes[queue.tail as usize][info.filled as usize..][..size];
        place[..head.len()].copy_from_slice(head);
        place[head.len()..].copy_from_slice(tail);
        info.filled += size as u32;
        true
    }

    #[inline]
    fn add_page(&mut self, queue: &mut Queue) -> bool {
        let page = self.free;
        let Some(info) = self.info.get_mut(page as usize) else { return false };
        self.free = std::mem::replace(info, PageInfo { next: NIL, filled: 0 }).next;
        match self.info.get_mut(queue.tail as usize) {
            Some(last) => last.next = page,
            None => queue.head = page,
        }
        (queue.tail, queue.pages) = (page, queue.pages + 1);
        true
    }

    /// What a queue holds, a page at a time.
    #[inline]
    pub(super) fn slices(&self, queue: Queue) -> impl Iterator<Item = &[u8]> {
        let (mut page, mut start) = (queue.head as usize, queue.taken as usize);
        std::iter::from_fn(move || {
            let info = self.info.get(page)?;
            let slice = &self.bytes[page][std::mem::take(&mut start)..info.filled as usize];
            page = info.next as usize;
            Some(slice)
        })
    }

    /// Takes up to `bytes` from the front of a queue.
    #[inline]
    pub(super) fn take(&mut self, queue: &mut Queue, mut bytes: usize) {
        while let Some(info) = self.info.get_mut(queue.head as usize) {
            let Some(rest) = bytes.checked_sub((info.filled - queue.taken) as usize) else {
                return queue.taken += bytes as u32;
            };
            let next = std::mem::replace(&mut info.next, self.free);
            self.free = std::mem::replace(&mut queue.head, next);
            (bytes, queue.taken, queue.pages) = (rest, 0, queue.pages - 1);
        }
        queue.tail = NIL;
    }

    /// Drops all of a queue but its first page.
    pub(super) fn keep_first(&mut self, queue: &mut Queue) {
        let Some(first) = self.info.get_mut(queue.head as usize) else { return };
        let head = std::mem::replace(&mut first.next, NIL);
        self.take(&mut Queue { head, taken: 0, ..*queue }, usize::MAX);
        (queue.tail, queue.pages) = (queue.head, 1);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::with_cases(64)
        })]

        #[test]
        fn queues_agree_with_plain_bytes(
            steps in prop::collection::vec((0..2_usize, 0..10_u8, 1..1_400_usize), 1..200),
        ) {
            const PAGES: usize = 5;
            let mut pages = Pages::new(PAGES, "a test").unwrap();
            let (mut queues, mut plain) = ([Queue::EMPTY; 2], [Vec::new(), Vec::new()]);
            for (step, (which, action, size)) in steps.into_iter().enumerate() {
                let in_use = queues[0].pages() + queues[1].pages();
                let (queue, plain) = (&mut queues[which], &mut plain[which]);
                if action == 0 {
                    plain.truncate(pages.slices(*queue).next().map_or(0, <[u8]>::len));
                    pages.keep_first(queue);
                } else if action < 3 {
                    pages.take(queue, 2 * size);
                    plain.drain(..plain.len().min(2 * size));
                } else if pages.push(queue, &vec![step as u8; size], &[action]) {
                    plain.extend(vec![step as u8; size].into_iter().chain([action]));
                } else {
                    prop_assert_eq!(in_use, PAGES);
                }
                prop_assert_eq!(&pages.slices(*queue).collect::<Vec<_>>().concat(), plain);
                prop_assert_eq!(pages.slices(*queue).count(), queue.pages());
            }
        }
    }
}
