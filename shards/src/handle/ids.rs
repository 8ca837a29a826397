//! A fixed table from a session and client id to a dense number.
//!
//! Its buckets are all allocated at the start, but it uses only as many as its busiest moment has
//! needed, and gains one at a time (linear hashing). So a small book stays in the cache, and no
//! insert stops to rehash.

use std::hash::BuildHasher;
use std::hint::select_unpredictable;

use strikebook_engine::{ClientId, SessionId, SetupError, empty_touched, touched};

const NIL: u32 = u32::MAX;

/// A session and id with their hash.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Name {
    hash: u32,
    pub(super) session: SessionId,
    id: ClientId,
}

#[derive(Debug, Clone, Copy)]
#[repr(align(64))]
struct Entry<T> {
    name: Name,
    next: u32,
    value: T,
}

#[derive(Debug)]
pub(super) struct IdTable<T> {
    /// It is seeded afresh in each process, so that no client can choose ids that collide. No
    /// event depends on it.
    hasher: foldhash::fast::RandomState,
    buckets: Vec<u32>,
    /// The least run of one bits that covers the number of buckets.
    mask: usize,
    entries: Vec<Entry<T>>,
    free: Vec<u32>,
}

impl<T: Copy> IdTable<T> {
    /// Buckets in use for each entry in use.
    const SPREAD: usize = 4;

    pub(super) fn new(capacity: usize, blank: T) -> Result<Self, SetupError> {
        let what = "client order ids";
        let name = Name { hash: 0, session: SessionId(0), id: ClientId::default() };
        let mut buckets = empty_touched(Self::SPREAD * capacity + 1, NIL, what)?;
        buckets.push(NIL);
        let mut free = empty_touched(capacity, 0, what)?;
        free.extend((0..capacity as u32).rev());
        let entries = touched(capacity, Entry { name, next: NIL, value: blank }, what)?;
        Ok(Self { hasher: Default::default(), buckets, mask: 1, entries, free })
    }

    pub(super) fn capacity(&self) -> usize {
        self.entries.len()
    }

    #[inline(always)]
    pub(super) fn name(&self, session: SessionId, id: ClientId) -> Name {
        let ([low, high], rest): ([u64; 2], u32) = {
            let words: [u32; 5] = zerocopy::transmute!(id.bytes());
            (zerocopy::transmute!([words[0], words[1], words[2], words[3]]), words[4])
        };
        let hash = self.hasher.hash_one((low, high, u64::from(rest) << 16 | u64::from(session.0)));
        Name { hash: (hash >> 32 ^ hash) as u32, session, id }
    }

    #[inline(always)]
    fn bucket(&self, hash: u32) -> usize {
        let bucket = hash as usize & self.mask;
        select_unpredictable(bucket < self.buckets.len(), bucket, bucket & self.mask >> 1)
    }

    #[inline(always)]
    pub(super) fn find(&self, name: &Name) -> Option<u32> {
        let mut index = self.buckets[self.bucket(name.hash)];
        loop {
            let entry = self.entries.get(index as usize)?;
            if entry.name == *name {
                return Some(index);
            }
            index = entry.next;
        }
    }

    /// Adds a name that is not in the table, if there is room.
    #[inline(always)]
    pub(super) fn insert(&mut self, name: Name, value: T) -> Option<u32> {
        let index = self.free.pop()?;
        while self.buckets.len() < Self::SPREAD * (self.entries.len() - self.free.len()) {
            self.split();
        }
        self.entries[index as usize].value = value;
        self.list(index, name);
        Some(index)
    }

    /// Adds one bucket, and moves to it those of its twin's entries that now belong there.
    #[cold]
    fn split(&mut self) {
        let twin = self.bucket(self.buckets.len() as u32);
        let mut index = std::mem::replace(&mut self.buckets[twin], NIL);
        self.buckets.push(NIL);
        self.mask |= self.buckets.len();
        while let Some(&Entry { name, next, .. }) = self.entries.get(index as usize) {
            self.list(index, name);
            index = next;
        }
    }

    /// Makes an entry that is not listed findable under `name`.
    #[inline(always)]
    pub(super) fn list(&mut self, index: u32, name: Name) {
        let bucket = self.bucket(name.hash);
        let entry = &mut self.entries[index as usize];
        (entry.name, entry.next) = (name, std::mem::replace(&mut self.buckets[bucket], index));
    }

    /// Frees a listed entry's name, and returns it. The entry stays taken.
    #[inline(always)]
    pub(super) fn unlist(&mut self, index: u32) -> Name {
        let Entry { name, next, .. } = self.entries[index as usize];
        let bucket = self.bucket(name.hash);
        let mut before = self.buckets[bucket];
        if before == index {
            self.buckets[bucket] = next;
            return name;
        }
        while self.entries[before as usize].next != index {
            before = self.entries[before as usize].next;
        }
        self.entries[before as usize].next = next;
        name
    }

    /// Gives back an entry that is not listed.
    #[inline(always)]
    pub(super) fn release(&mut self, index: u32) {
        self.free.push(index);
    }

    #[inline(always)]
    pub(super) fn value(&mut self, index: u32) -> &mut T {
        &mut self.entries[index as usize].value
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn the_table_agrees_with_a_map(steps in prop::collection::vec((0..3_u16, 0..60_u64), 1..400)) {
            const CAPACITY: usize = 70;
            let mut table = IdTable::new(CAPACITY, ()).unwrap();
            let (mut plain, room) = (HashMap::new(), table.buckets.capacity());
            for (session, id) in steps {
                let name = table.name(SessionId(session), id.into());
                prop_assert_eq!(table.find(&name), plain.get(&(session, id)).copied());
                if let Some(index) = plain.remove(&(session, id)) {
                    prop_assert_eq!(table.unlist(index), name);
                    table.release(index);
                } else {
                    let inserted = table.insert(name, ());
                    prop_assert_eq!(inserted.is_some(), plain.len() < CAPACITY);
                    plain.extend(inserted.map(|index| ((session, id), index)));
                }
            }
            prop_assert_eq!(table.buckets.capacity(), room);
        }
    }
}
