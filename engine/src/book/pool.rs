//! Memory that is taken, and touched, once.

use std::hint::black_box;
use std::ops::{Index, IndexMut};

use crate::SetupError;

/// `length` copies of `value`, with every page written so that none faults later.
pub fn touched<T: Clone>(
    length: usize,
    value: T,
    what: &'static str,
) -> Result<Vec<T>, SetupError> {
    let mut items = Vec::new();
    items.try_reserve_exact(length).map_err(|_| SetupError::OutOfMemory(what))?;
    super::huge_pages::advise(items.spare_capacity_mut());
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
