//! Checked uses of the caller's pointers to objects, text and results.

use std::ffi::{CStr, c_char};
use std::fmt;
use std::mem::MaybeUninit;
use std::sync::{Mutex, MutexGuard};

use zerocopy::TryFromBytes;

use super::{Fault, Outcome, fail};

pub(super) fn null(name: &str) -> Fault {
    fail!(SB_BAD_ARGUMENT, "{name} is NULL")
}

/// # Safety
/// `pointer` is null, or an object of this library that has not been freed.
#[inline(always)]
pub(crate) unsafe fn object<'a, T>(pointer: *mut T, name: &str) -> Outcome<&'a T> {
    // SAFETY: the caller says so.
    unsafe { pointer.as_ref() }.ok_or_else(|| null(name))
}

pub(crate) fn lock<'a, T>(value: &'a Mutex<T>, name: &str) -> Outcome<MutexGuard<'a, T>> {
    value.lock().map_err(|_| fail!(SB_PANIC, "an earlier call on this {name} panicked"))
}

/// # Safety
/// `pointer` is null, or an object of this library that nobody will use again.
pub(crate) unsafe fn free<T>(pointer: *mut T) -> Outcome {
    if !pointer.is_null() {
        // SAFETY: every object is made by `Box::into_raw`.
        drop(unsafe { Box::from_raw(pointer) });
    }
    Ok(())
}

/// # Safety
/// `pointer` is null, or points to text that ends in a NUL.
pub(crate) unsafe fn text<'a>(pointer: *const c_char, name: &str) -> Outcome<&'a str> {
    if pointer.is_null() {
        return Err(null(name));
    }
    // SAFETY: the caller says so.
    let text = unsafe { CStr::from_ptr(pointer) };
    text.to_str().map_err(|_| fail!(SB_BAD_ARGUMENT, "{name} is not UTF-8"))
}

/// A one-byte enum that C passed by value, and that may hold any number.
///
/// # Safety
/// `value` is initialised.
pub(crate) unsafe fn word<T: TryFromBytes>(value: MaybeUninit<T>, name: &str) -> Outcome<T> {
    const { assert!(size_of::<T>() == 1) };
    // SAFETY: it is one initialised byte.
    let byte = unsafe { value.as_ptr().cast::<u8>().read() };
    T::try_read_from_bytes(&[byte])
        .map_err(|_| fail!(SB_BAD_ARGUMENT, "{name} is {byte}, which its type does not have"))
}

/// Where a result goes. It is made before the work is done, so that a null one changes nothing.
pub(crate) struct Out<T>(*mut T);

impl<T> Out<T> {
    /// # Safety
    /// `pointer` is null, or has room for a `T` for as long as this lives.
    pub(crate) unsafe fn needed(pointer: *mut T, name: &str) -> Outcome<Self> {
        if pointer.is_null() { Err(null(name)) } else { Ok(Self(pointer)) }
    }

    /// For a result that the caller may do without.
    ///
    /// # Safety
    /// As for [`Out::needed`].
    #[inline(always)]
    pub(crate) unsafe fn optional(pointer: *mut T) -> Self {
        Self(pointer)
    }

    #[inline(always)]
    pub(crate) fn put(&self, value: impl Into<T>) -> Outcome {
        if !self.0.is_null() {
            // SAFETY: whoever made this promised the room.
            unsafe { self.0.write_unaligned(value.into()) };
        }
        Ok(())
    }
}

impl Out<usize> {
    /// For a count that the caller may do without, and that is zero if the call fails.
    ///
    /// # Safety
    /// As for [`Out::needed`].
    #[inline(always)]
    pub(crate) unsafe fn zeroed(pointer: *mut usize) -> Self {
        let out = Self(pointer);
        let _ = out.put(0_usize);
        out
    }
}

impl<T> Out<*mut T> {
    /// For a new object. The place holds null until there is one, so it is always safe to free.
    ///
    /// # Safety
    /// As for [`Out::needed`].
    pub(crate) unsafe fn object(pointer: *mut *mut T, name: &str) -> Outcome<Self> {
        // SAFETY: the caller's promise is the one that this needs.
        let out = unsafe { Self::needed(pointer, name) }?;
        out.put(std::ptr::null_mut())?;
        Ok(out)
    }

    pub(crate) fn put_boxed(&self, object: T) -> Outcome {
        self.put(Box::into_raw(Box::new(object)))
    }
}

/// Counts the bytes of a text, and copies them for as long as they and a NUL fit.
struct Filler {
    buffer: *mut u8,
    capacity: usize,
    length: usize,
}

impl fmt::Write for Filler {
    fn write_str(&mut self, part: &str) -> fmt::Result {
        if self.length + part.len() < self.capacity {
            // SAFETY: `write_text` was promised `capacity` bytes, and this ends before the last.
            unsafe { part.as_ptr().copy_to(self.buffer.add(self.length), part.len()) };
        }
        self.length += part.len();
        Ok(())
    }
}

/// Prints `value` and a NUL, or leaves the buffer empty. It does not allocate.
///
/// # Safety
/// `buffer` is null, or has room for `capacity` bytes.
pub(crate) unsafe fn write_text(
    value: impl fmt::Display,
    buffer: *mut c_char,
    capacity: usize,
) -> Outcome {
    if buffer.is_null() {
        return Err(null("text"));
    }
    let mut filler = Filler { buffer: buffer.cast(), capacity, length: 0 };
    let _ = fmt::Write::write_fmt(&mut filler, format_args!("{value}"));
    let needed = filler.length + 1;
    if capacity > 0 {
        // SAFETY: the place is below `capacity`.
        unsafe { buffer.add(if needed <= capacity { filler.length } else { 0 }).write(0) };
    }
    if needed > capacity {
        return Err(fail!(SB_BAD_ARGUMENT, "the text needs {needed} bytes, but has {capacity}"));
    }
    Ok(())
}
