//! The size rule. A struct begins with its size, so that it can grow.
//!
//! The caller's bytes are copied and checked before they become a value, so an enum or a `bool`
//! that holds any other number is an error.

use std::ffi::c_void;
use std::slice;

use zerocopy::{Immutable, IntoBytes, TryFromBytes};

use super::pointers::null;
use super::{Outcome, fail, guard, sb_result};

/// No struct will be larger, so a larger `size` was never set.
const LARGEST: usize = 4_096;

/// A reserved byte. The header calls it `uint8_t`.
/// cbindgen:ignore
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable)]
#[repr(u8)]
pub enum Zero {
    /// All that it may hold.
    #[default]
    Zero = 0,
}

/// A struct that the caller owns. It has no padding and no pointer, and its first field is `size`.
pub(crate) trait Crossing: Sized + TryFromBytes + IntoBytes + Immutable {
    const NAME: &str;

    /// What the fields hold that a shorter struct lacks, if not zero.
    fn defaults() -> Option<Self> {
        None
    }

    /// The name of a field that holds a value which its type does not have.
    fn bad_field(bytes: &[u8]) -> Option<&'static str>;
}

/// Implements [`Crossing`], given the struct's enums, `bool`s and reserved bytes.
macro_rules! crossing {
    ($name:ident $(= $defaults:expr)?; $($field:ident),*) => {
        const _: () = assert!(std::mem::offset_of!($name, size) == 0);
        const _: () = assert!(size_of::<$name>() % 8 == 0);

        impl $crate::Crossing for $name {
            const NAME: &str = stringify!($name);

            $(fn defaults() -> Option<Self> {
                Some($defaults)
            })?

            fn bad_field(bytes: &[u8]) -> Option<&'static str> {
                $(let offset = std::mem::offset_of!(Self, $field);
                if !$crate::is_valid(&bytes[offset..], |it: &Self| &it.$field) {
                    return Some(stringify!($field));
                })*
                None
            }
        }
    };
}
pub(crate) use crossing;

/// Whether `bytes` begin with a value of the field's type.
pub(crate) fn is_valid<T, Field: TryFromBytes>(bytes: &[u8], _: fn(&T) -> &Field) -> bool {
    Field::try_read_from_prefix(bytes).is_ok()
}

/// What goes in a struct's first field.
pub(crate) const fn size<T>() -> u32 {
    size_of::<T>() as u32
}

#[inline(always)]
fn checked_size(name: &str, size: usize) -> Outcome<usize> {
    if (size_of::<u32>()..=LARGEST).contains(&size) {
        return Ok(size);
    }
    Err(fail!(SB_BAD_ARGUMENT, "the size of {name} is {size}: set it to sizeof the struct"))
}

/// # Safety
/// `pointer` is null, or points to a `size` and as many readable bytes as it says.
#[inline(always)]
unsafe fn bytes_of<'a, T: Crossing>(pointer: *const T) -> Outcome<&'a [u8]> {
    if pointer.is_null() {
        return Err(null(T::NAME));
    }
    // SAFETY: the caller promises the first field, and then the bytes that it counts.
    unsafe {
        let size = checked_size(T::NAME, pointer.cast::<u32>().read_unaligned() as usize)?;
        Ok(slice::from_raw_parts(pointer.cast(), size))
    }
}

#[inline(always)]
fn decode<T: Crossing>(bytes: &[u8]) -> Outcome<T> {
    T::try_read_from_bytes(bytes).or_else(|_| decode_other(bytes))
}

/// A struct of another version, or one with a fault to name.
#[cold]
fn decode_other<T: Crossing>(bytes: &[u8]) -> Outcome<T> {
    let (name, ours) = (T::NAME, size_of::<T>());
    let (known, tail) = bytes.split_at(ours.min(bytes.len()));
    if let Some(place) = tail.iter().position(|&byte| byte != 0) {
        return Err(fail!(
            SB_BAD_ARGUMENT,
            "byte {} of {name} is not zero, but this library knows only the first {ours}",
            ours + place
        ));
    }
    let whole = &mut [0; LARGEST][..ours];
    if let Some(defaults) = T::defaults() {
        whole.copy_from_slice(defaults.as_bytes());
    }
    whole[..known.len()].copy_from_slice(known);
    T::try_read_from_bytes(whole).map_err(|_| match T::bad_field(whole) {
        Some("reserved") => fail!(SB_BAD_ARGUMENT, "{name}.reserved is not zero"),
        Some(field) => fail!(SB_BAD_ARGUMENT, "{name}.{field} is not a value of its type"),
        None => fail!(SB_BAD_ARGUMENT, "a field of {name} is not a value of its type"),
    })
}

/// Copies the caller's struct, of whatever version.
///
/// # Safety
/// `pointer` is null, or points to a `size` and as many readable bytes as it says.
#[inline(always)]
pub(crate) unsafe fn read<T: Crossing>(pointer: *const T) -> Outcome<T> {
    // SAFETY: the caller's promise is the one that this needs.
    decode(unsafe { bytes_of(pointer) }?)
}

/// Gives `take` each struct of an array, whose stride is the `size` of its first.
///
/// # Safety
/// `first` is null, or points to `count` structs that are each as long as the first says.
#[inline(always)]
pub(crate) unsafe fn read_each<T: Crossing>(
    first: *const T,
    count: usize,
    mut take: impl FnMut(T) -> Outcome,
) -> Outcome {
    if count == 0 {
        return Ok(());
    }
    // SAFETY: there is a first struct.
    let head = unsafe { bytes_of(first) }?;
    let (name, stride) = (T::NAME, head.len());
    (0..count).try_for_each(|index| {
        // SAFETY: the caller promises `count` strides.
        let bytes =
            unsafe { slice::from_raw_parts(first.cast::<u8>().add(index * stride), stride) };
        if bytes[..size_of::<u32>()] != head[..size_of::<u32>()] {
            return Err(fail!(
                SB_BAD_ARGUMENT,
                "the size of {name} [{index}] is not {stride}, as that of [0] is"
            ));
        }
        take(decode(bytes)?)
    })
}

/// Fills `size` bytes with that size, as much of `bytes` as follows it and fits, and then zeros.
///
/// # Safety
/// `pointer` is null, or has room for `size` bytes.
unsafe fn fill(pointer: *mut u8, size: usize, bytes: &[u8], name: &str) -> Outcome {
    if pointer.is_null() {
        return Err(null(name));
    }
    checked_size(name, size)?;
    // SAFETY: none of these is longer than `size`.
    unsafe {
        pointer.write_bytes(0, size);
        pointer.copy_from(bytes.as_ptr(), size.min(bytes.len()));
        pointer.cast::<u32>().write_unaligned(size as u32);
    }
    Ok(())
}

/// Writes `value` into the caller's struct, of whatever version.
///
/// # Safety
/// `pointer` is null, or has room for `size` bytes.
pub(crate) unsafe fn write<T: Crossing>(value: T, pointer: *mut T, size: usize) -> Outcome {
    // SAFETY: the caller's promise is the one that this needs.
    unsafe { fill(pointer.cast(), size, value.as_bytes(), T::NAME) }
}

/// Zeroes a struct of `size` bytes, and sets its `size`. `SB_INIT` calls it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_init(any_struct: *mut c_void, size: usize) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    guard(|| unsafe { fill(any_struct.cast(), size, &[], "the struct") })
}
