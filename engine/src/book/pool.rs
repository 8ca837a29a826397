//! Memory that is taken once. All but what only a worst case needs is touched then too.

use std::hint::black_box;
use std::ops::{Index, IndexMut};

use crate::SetupError;

/// `length` copies of `value`, with every page written so that none faults later.
pub fn touched<T: Clone>(
    length: usize,
    value: T,
    what: &'static str,
) -> Result<Vec<T>, SetupError> {
    reserved(length, length, value, what)
}

/// The same, with untouched room to grow to `capacity`.
pub(super) fn reserved<T: Clone>(
    length: usize,
    capacity: usize,
    value: T,
    what: &'static str,
) -> Result<Vec<T>, SetupError> {
    let mut items = Vec::new();
    items.try_reserve_exact(capacity).map_err(|_| SetupError::OutOfMemory(what))?;
    super::huge_pages::advise(&mut items.spare_capacity_mut()[..length]);
    // Otherwise an allocation that is filled with zeros may become a lazy one.
    black_box(items.as_mut_ptr());
    items.resize(length, value);
    black_box(items.as_mut_ptr());
    Ok(items)
}

/// An empty list with touched room for `capacity` items.
pub fn empty_touched<T: Clone>(
    capacity: usize,
    filler: T,
    what: &'static str,
) -> Result<Vec<T>, SetupError> {
    let mut items = touched(capacity, filler, what)?;
    items.clear();
    Ok(items)
}

/// How much is touched of a list that only an extreme command or book would fill.
const USUAL: usize = 32_768;

/// An empty list for one command's work. Only a command that passes [`USUAL`] items, for the first
/// time, waits for new pages.
pub(crate) fn scratch<T: Clone>(
    capacity: usize,
    filler: T,
    what: &'static str,
) -> Result<Vec<T>, SetupError> {
    let mut items = reserved(capacity.min(USUAL), capacity, filler, what)?;
    items.clear();
    Ok(items)
}

/// A slab that hands out its most recently freed item first, which is the likeliest to be cached.
#[derive(Debug)]
pub(super) struct Pool<T> {
    items: Vec<T>,
    free: Vec<u32>,
}

impl<T: Clone> Pool<T> {
    pub(super) fn new(capacity: u32, filler: T, what: &'static str) -> Result<Self, SetupError> {
        let mut free = empty_touched(capacity as usize, 0, what)?;
        free.extend((0..capacity).rev());
        Ok(Self { items: touched(capacity as usize, filler, what)?, free })
    }

    /// A pool that seldom needs more than a part of its room. Use [`Pool::take_or_grow`] on it.
    pub(super) fn growing(
        capacity: u32,
        filler: T,
        what: &'static str,
    ) -> Result<Self, SetupError> {
        let (capacity, length) = (capacity as usize, (capacity as usize).min(USUAL));
        let mut free = scratch(capacity, 0, what)?;
        free.extend((0..length as u32).rev());
        Ok(Self { items: reserved(length, capacity, filler, what)?, free })
    }

    #[inline(always)]
    pub(super) fn take_or_grow(&mut self) -> u32 {
        self.free.pop().unwrap_or_else(|| self.grow())
    }

    #[cold]
    fn grow(&mut self) -> u32 {
        debug_assert!(self.items.len() < self.items.capacity());
        self.items.extend_from_within(..1);
        self.items.len() as u32 - 1
    }

    #[inline(always)]
    pub(super) fn is_full(&self) -> bool {
        self.free.is_empty()
    }

    pub(super) fn free(&self) -> usize {
        self.free.len()
    }

    pub(super) fn in_use(&self) -> usize {
        self.items.len() - self.free.len()
    }

    /// Takes an item, as its last user left it. The caller has reserved room for it.
    #[inline(always)]
    pub(super) fn take(&mut self) -> u32 {
        self.free.pop().expect("room is reserved when an order is accepted")
    }

    #[inline(always)]
    pub(super) fn release(&mut self, index: u32) {
        debug_assert!(self.free.len() < self.items.len());
        self.free.push(index);
    }
}

impl<T> Pool<T> {
    #[inline(always)]
    pub(super) fn get(&self, index: u32) -> Option<&T> {
        self.items.get(index as usize)
    }

    #[inline(always)]
    pub(super) fn items(&self) -> &[T] {
        &self.items
    }
}

impl<T> Index<u32> for Pool<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, index: u32) -> &T {
        &self.items[index as usize]
    }
}

impl<T> IndexMut<u32> for Pool<T> {
    #[inline(always)]
    fn index_mut(&mut self, index: u32) -> &mut T {
        &mut self.items[index as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_growing_pool_gives_out_all_its_room_without_moving() {
        let capacity = USUAL as u32 + 100;
        let mut pool = Pool::growing(capacity, 0_u8, "items").unwrap();
        let places = (pool.items.as_ptr(), pool.free.as_ptr());
        assert!((0..capacity).all(|index| pool.take_or_grow() == index));
        assert_eq!(pool.in_use(), capacity as usize);
        (0..capacity).for_each(|index| pool.release(index));
        assert_eq!((pool.in_use(), pool.take_or_grow()), (0, capacity - 1));
        assert_eq!((pool.items.as_ptr(), pool.free.as_ptr()), places);
    }
}
